// Files that belong together, and the form in which they are saved and sent.

export const MOST_CHARACTERS = 8_000_000;
export const MOST_FILES = 1000;
export const TOO_LARGE = "A project may hold at most 1,000 files and 8 million characters.";
export const CONFIGURATION = "sources.cfg";

/** Saved work and links both carry it. Every later release must read every earlier version. */
const VERSION = 1;

export interface Project {
  name: string;
  /** Texts by relative path. There is at least one, and lines end with `\n` alone. */
  files: Map<string, string>;
  open: string;
  /** Whether `%trustme` and its kin are allowed. */
  unsafe: boolean;
}

/** Its message is for the user. */
export class Refusal extends Error {}

export function isPath(path: string): boolean {
  const isName = (name: string) => !/^\.{0,2}$|[\\:\p{Cc}]/u.test(name);
  return path.length <= 300 && path.isWellFormed() && path.split("/").every(isName);
}

export function sizeOf(files: Map<string, string>): number {
  return [...files.values()].reduce((sum, text) => sum + text.length, 0);
}

export function newProject(name: string, entries: [string, string][], open?: string): Project {
  const files = new Map(entries.map(([path, text]) => [path, text.replace(/\r+\n?/g, "\n")]));
  const paths = [...files.keys()];
  const first =
    paths.find((path) => path === open) ?? paths.find((it) => !it.endsWith(".cfg")) ?? paths[0];
  if (first === undefined) throw new Refusal("There is no file in it.");
  const unfit = paths.find((path) => !isPath(path));
  if (unfit !== undefined) throw new Refusal(`A file cannot be called “${unfit.slice(0, 80)}”.`);
  if (files.size < entries.length) throw new Refusal("Two of its files have the same name.");
  if (files.size > MOST_FILES || sizeOf(files) > MOST_CHARACTERS) throw new Refusal(TOO_LARGE);
  return { name: name.slice(0, 100), files, open: first, unsafe: false };
}

export function serialize({ name, files, open, unsafe }: Project): string {
  return JSON.stringify({ version: VERSION, name, open, unsafe, files: [...files] });
}

export function deserialize(json: string): Project {
  const damaged = new Refusal("It is damaged.");
  let record: Record<string, unknown>;
  try {
    record = { ...(JSON.parse(json) as object) };
  } catch {
    throw damaged;
  }
  const { version, name, open, unsafe, files } = record;
  if (typeof version === "number" && version > VERSION) {
    throw new Refusal("It comes from a later version of this page.");
  }
  const isFile = (it: unknown): it is [string, string] =>
    Array.isArray(it) && it.length === 2 && it.every((part) => typeof part === "string");
  if (version !== VERSION || typeof name !== "string" || typeof open !== "string") throw damaged;
  if (!Array.isArray(files) || !files.every(isFile)) throw damaged;
  return { ...newProject(name, files, open), unsafe: unsafe === true };
}
