// Saved work: each project under a key of its own in `localStorage`, which all tabs share.
// A tab overwrites only the state that it has seen, and nothing that it cannot read.

import { deserialize, type Project, serialize } from "./project";

const PROJECT = "ordelf/project/";
const LATEST = "ordelf/latest";

/** A browser may deny all storage. */
function quietly<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

export function savedKeys(): string[] {
  const keys = quietly(() => Object.keys(localStorage)) ?? [];
  return keys.filter((key) => key.startsWith(PROJECT)).sort();
}

/** That of this tab's project, or else of the one that any tab used last. */
export function latestKey(): string | undefined {
  const keys = savedKeys();
  const noted = quietly(() => [sessionStorage.getItem(LATEST), localStorage.getItem(LATEST)]);
  return noted?.find((key) => key !== null && keys.includes(key)) ?? keys.at(-1);
}

export function nameAt(key: string): string {
  return quietly(() => deserialize(localStorage.getItem(key) ?? "").name) ?? "(unreadable)";
}

export function keyOf(project: Project): string | undefined {
  const json = serialize(project);
  return savedKeys().find((key) => localStorage.getItem(key) === json);
}

function freshName(name: string): string {
  const taken = new Set(savedKeys().map(nameAt));
  let fresh = name;
  for (let number = 2; taken.has(fresh); number++) fresh = `${name} ${number}`;
  return fresh;
}

/** A project's place in storage. It has none until it is first saved. */
export class Slot {
  key?: string;
  /** What this tab last read or wrote there. */
  private seen: string | null = null;

  constructor(readonly project: Project) {}

  static load(key: string): Slot {
    const json = localStorage.getItem(key);
    const slot = new Slot(deserialize(json ?? ""));
    [slot.key, slot.seen] = [key, json];
    slot.noteAsLatest();
    return slot;
  }

  /** If another tab has written here meanwhile, both states are kept, and this one is the copy. */
  save(): "saved" | "copied" | "failed" {
    const attempt = () => {
      const stored = this.key === undefined ? null : localStorage.getItem(this.key);
      const isOvertaken = stored !== null && stored !== this.seen;
      let key = this.key;
      if (key === undefined || isOvertaken) {
        key = `${PROJECT}${Date.now()}-${Math.random().toString(36).slice(2)}`;
        this.project.name = freshName(this.project.name);
      }
      const json = serialize(this.project);
      localStorage.setItem(key, json);
      [this.key, this.seen] = [key, json];
      this.noteAsLatest();
      return isOvertaken ? "copied" : "saved";
    };
    return quietly(attempt) ?? "failed";
  }

  remove() {
    if (this.key !== undefined) localStorage.removeItem(this.key);
  }

  private noteAsLatest() {
    quietly(() =>
      [sessionStorage, localStorage].forEach((it) => it.setItem(LATEST, this.key ?? "")),
    );
  }
}
