// The module under Node, driven as the page drives it, and the native program beside it.

import { spawnSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { Ordelf, uriOf, type Result, type Verdict } from "../src/core/module";

export function setting(name: string): string {
  const path = process.env[name];
  if (path === undefined) throw new Error(`set ${name}, as docs/playground.md says`);
  return resolve(path);
}

export function compile(): Promise<WebAssembly.Module> {
  const path = new URL("../../../target/playground-module/ordelf.wasm", import.meta.url);
  return WebAssembly.compile(readFileSync(path));
}

/** The bytes of `entry`, and of every file that a word in a configuration may name. */
export function gather(entry: string): Map<string, Buffer> {
  const files = new Map([[entry, readFileSync(entry)]]);
  for (const [path, bytes] of files) {
    for (const word of path.endsWith(".cfg") ? bytes.toString().split(/[\s%]+/) : []) {
      const named = resolve(dirname(path), word);
      if (statSync(named, { throwIfNoEntry: false })?.isFile())
        files.set(named, readFileSync(named));
    }
  }
  return files;
}

/** Checks the first of `files`. */
export async function check(module: WebAssembly.Module, files: Map<string, Buffer>, settings = {}) {
  const heard = new Map<string | undefined, unknown>();
  const ordelf = await Ordelf.start(module, ({ method, params }) => heard.set(method, params));
  const texts = [...files].map(([path, bytes]) => {
    ordelf.decode(bytes);
    const result = heard.get("playground/result") as Result;
    return [path, "text" in result ? result.text : null] as const;
  });
  ordelf.write(Object.fromEntries(texts));
  const [path = "", text] = texts[0] ?? [];
  const textDocument = { uri: uriOf(path.slice(1)), languageId: "twelf", version: 1, text };
  ordelf.receive({ id: 1, method: "initialize", params: { initializationOptions: settings } });
  ordelf.receive({ method: "textDocument/didOpen", params: { textDocument } });
  while (ordelf.work());
  ordelf.verdict();
  return heard.get("playground/verdict") as Verdict;
}

export function checkNatively(entry: string, flags: string[] = []) {
  const command = ["check", "--jobs", "1", "--format", "json", ...flags, entry];
  const { status, stdout } = spawnSync(setting("ORDELF"), command, { maxBuffer: 2 ** 30 });
  const summary = stdout.toString().trimEnd().split("\n").at(-1) ?? "";
  const { certified } = JSON.parse(summary) as { certified: number };
  return { verdict: ["verified", "error", "error", "unverified"][status ?? -1], certified };
}
