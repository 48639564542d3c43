// Runs the built extension against stand-ins for VS Code and for its client library.

import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { test } from "node:test";
import { compileFunction } from "node:vm";
import { buildSync } from "esbuild";

const code = buildSync({
  entryPoints: ["src/extension.ts"],
  platform: "node",
  format: "cjs",
  write: false,
}).outputFiles.map((file) => file.text).join("");

/** What the user sees after the extension starts with these files open. */
async function activate(program: string | undefined, files: Record<string, string>, packed = "./none"): Promise<string[]> {
  const seen: string[] = [];
  const ignore = () => undefined;
  const vscode = {
    commands: { registerCommand: ignore },
    languages: {
      setTextDocumentLanguage: (document: { fileName: string }, language: string) =>
        seen.push(`${document.fileName} is ${language}`),
    },
    window: { showErrorMessage: () => void seen.push("a pop-up") },
    workspace: {
      createFileSystemWatcher: () => ({ onDidChange: ignore }),
      getConfiguration: () => ({ get: () => program ?? "./not-on-the-path", inspect: () => ({ globalValue: program }) }),
      onDidChangeConfiguration: ignore,
      onDidOpenTextDocument: ignore,
      textDocuments: Object.entries(files).map(([fileName, languageId]) => ({
        fileName,
        languageId,
        uri: { scheme: "file", toString: () => fileName },
      })),
    },
  };
  class LanguageClient {
    start = () => Promise.resolve(seen.push("a server"));
    sendRequest = (_: string, params: { textDocument: { uri: string } }) =>
      Promise.resolve(params.textDocument.uri === "named.thm");
  }
  const modules: Record<string, unknown> = { vscode, "vscode-languageclient/node": { LanguageClient } };
  const load = (name: string): unknown => modules[name] ?? createRequire(resolve("package.json"))(name);
  const module = { exports: {} as { activate(context: unknown): Promise<void> } };
  Reflect.apply(compileFunction(code, ["require", "module"]), undefined, [load, module]);
  await module.exports.activate({ subscriptions: [], asAbsolutePath: () => packed });
  return seen;
}

void test("a missing program gives one pop-up", async () => {
  assert.deepEqual(await activate("./no-such-program", { "a.elf": "twelf", "b.elf": "twelf" }), ["a pop-up"]);
});

void test("a .thm file is claimed only if the server knows it", async () => {
  const files = { "named.thm": "plaintext", "paper.thm": "latex" };
  assert.deepEqual(await activate(process.execPath, files), ["a server", "named.thm is twelf"]);
});

void test("other files start no server", async () => {
  assert.deepEqual(await activate(process.execPath, { "paper.tex": "latex" }), []);
});

void test("a packed program is used unless the path is set", async () => {
  assert.deepEqual(await activate(undefined, { "a.elf": "twelf" }, process.execPath), ["a server"]);
  assert.deepEqual(await activate("./no-such-program", { "a.elf": "twelf" }, process.execPath), ["a pop-up"]);
});
