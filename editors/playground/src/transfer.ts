// Files on their way from and to the user's disk.

import { zipSync } from "fflate";
import { runAlone } from "./core/process";
import { element } from "./dom";
import {
  MOST_CHARACTERS,
  MOST_FILES,
  newProject,
  type Project,
  Refusal,
  TOO_LARGE,
} from "./project";

/** What is taken from a folder. A file that is given by itself may have any name. */
const SOURCE = /^[^.].*\.(elf|thm|quy|lf|cfg)$/i;

export type Given = [path: string, file: File];

export function chosen(files: FileList): Given[] {
  const all = [...files].map((file): Given => [file.webkitRelativePath || file.name, file]);
  return all.filter(([path, file]) => !path.includes("/") || SOURCE.test(file.name));
}

/** Must be called during the event, after which the browser withdraws the items. */
export async function dropped(transfer: DataTransfer): Promise<Given[]> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (entries.length === 0) return chosen(transfer.files);
  const given: Given[] = [];
  for (const entry of entries) {
    if (given.length > MOST_FILES) throw new Refusal(TOO_LARGE);
    if (entry.isFile) {
      const file = await new Promise<File>((ok, fail) =>
        (entry as FileSystemFileEntry).file(ok, fail),
      );
      given.push([entry.fullPath.slice(1), file]);
      continue;
    }
    const reader = (entry as FileSystemDirectoryEntry).createReader();
    const next = () => new Promise<FileSystemEntry[]>((ok, fail) => reader.readEntries(ok, fail));
    for (let batch = await next(); batch.length > 0; batch = await next()) {
      entries.push(
        ...batch.filter((it) => (it.isFile ? SOURCE.test(it.name) : it.name[0] !== ".")),
      );
    }
  }
  return given;
}

/** Decodes as `check` does. A file that is no text is left out, and `complain` hears why. */
export async function projectFrom(given: Given[], complain: (text: string) => void) {
  given.sort(([a], [b]) => (a < b ? -1 : 1));
  const name = given[0]?.[0].split("/")[0];
  if (name === undefined) throw new Refusal("It holds no .elf, .thm or .cfg file.");
  const size = given.reduce((sum, [, file]) => sum + file.size, 0);
  // UTF-32 takes four bytes for a character.
  if (given.length > MOST_FILES || size > 4 * MOST_CHARACTERS) throw new Refusal(TOO_LARGE);
  const read = async ([, file]: Given) => new Uint8Array(await file.arrayBuffer());
  const results = await runAlone({ decode: await Promise.all(given.map(read)) });
  const folder = given.every(([path]) => path.startsWith(name + "/")) ? name.length + 1 : 0;
  const [files, faults]: [[string, string][], string[]] = [[], []];
  given.forEach(([path], at) => {
    const result = results[at] ?? { error: "it was not read" };
    if ("text" in result) files.push([path.slice(folder), result.text]);
    else faults.push(`${path}: ${result.error}.`);
  });
  if (files.length === 0) throw new Refusal(faults.join(" "));
  if (faults.length > 0) complain(`Left out ${faults.join(" ")}`);
  return newProject(name, files);
}

/** One file as it is, and several as a zip archive. */
export function download({ name, files, open }: Project) {
  const encoded = [...files].map(([path, text]) => [path, new TextEncoder().encode(text)] as const);
  const [content, download] =
    files.size === 1
      ? [files.get(open) ?? "", open.split("/").at(-1)]
      : [zipSync(Object.fromEntries(encoded), { level: 0 }), `${name}.zip`];
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
