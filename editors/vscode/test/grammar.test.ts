// Runs the grammar in the tokeniser that VS Code uses.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const wasm = readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new Registry({
  onigLib: loadWASM(wasm).then(() => ({ createOnigScanner, createOnigString })),
  loadGrammar: (scope) => {
    const path = scope === "source.twelf" ? "syntaxes/twelf.json" : "syntaxes/sources.json";
    return Promise.resolve(parseRawGrammar(readFileSync(path, "utf8"), path));
  },
});

/** The pieces of `text` whose innermost scope starts with `scope`. */
async function pieces(text: string, scope: string, language = "source.twelf"): Promise<string[]> {
  const grammar = await registry.loadGrammar(language);
  assert.ok(grammar);
  let state = INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens
      .filter((token) => token.scopes.at(-1)?.startsWith(scope))
      .map((token) => line.slice(token.startIndex, token.endIndex));
  });
}

const CASES: [what: string, text: string, scope: string, expected: string[]][] = [
  ["declared names", "nat : type. z : nat.\ns\n : nat\n -> nat.", "entity", ["nat", "z", "s"]],
  ["names of any letters", "⊢/∧-i' : o. + : o.", "entity", ["⊢/∧-i'", "+"]],
  ["names after directives", "%abbrev a = z. %trustme %block b : block {x}.", "entity", ["a", "b"]],
  ["no name in a claim", "%total M (plus M _ _). c : a.", "entity", ["c"]],
  ["free variables", "c : p N aB _x.", "variable.other", ["N", "_x"]],
  ["binders", "c : {x:a} p ([ y ] y).", "variable.parameter", ["x", "y"]],
  ["holes", "c : p _ a_ _b ? ?x a?.", "variable.language", ["_", "?", "?x"]],
  ["arrows only as whole words", "c : a->b <- =b -> d.", "keyword.operator", [":", "<-", "->"]],
  ["type only as a whole word", "c : types -> subtype -> type.", "storage.type", ["type"]],
  ["modes", "%mode p +M -1N *P -{q:a}. c : +M.", "storage.modifier", ["+", "-1", "*", "-"]],
  ["line comments", "% a\n%% b\n%\nc : a. %\td", "comment", ["% a", "%% b", "%", "%\td"]],
  ["nested comments", "%{ %{ a }% b : c. }% d : e.", "entity", ["d"]],
  ["the end of a file", "a : b.\n%.\nc : d.", "entity", ["a"]],
  ["an end within a comment", "a : b. % 100%.\nc : d.", "entity", ["a"]],
  ["strings", 'c : p "a. % b". d : e.', "string", ['"a. % b"']],
  ["unknown directives", "%totally M. %total M.", "invalid", ["%totally"]],
];

for (const [what, text, scope, expected] of CASES) {
  void test(what, async () => {
    assert.deepEqual(await pieces(text, scope), expected);
  });
}

void test("every directive of the parser", async () => {
  const parser = readFileSync("../../crates/syntax/src/keyword.rs", "utf8");
  const keywords = parser.match(/(?<=")%\w+(?=")/g) ?? [];
  assert.ok(keywords.length > 30);
  assert.deepEqual(await pieces(keywords.join(" x.\n"), "keyword.control"), keywords);
});

void test("configurations", async () => {
  const text = "% a.elf\n b.elf c.elf % d.elf";
  assert.deepEqual(await pieces(text, "string", "source.twelf-sources"), ["b.elf"]);
});
