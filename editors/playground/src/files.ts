// The row of the project's files, and the ways to add, rename and delete one.

import { ask, attempt, button, part } from "./dom";
import { CONFIGURATION, isPath, MOST_FILES, type Project, Refusal, TOO_LARGE } from "./project";
import type { Workbench } from "./workbench";

async function askForPath({ files }: Project, verb: string, suggestion: string) {
  const path = await ask("File name", verb, suggestion);
  if (!path) return undefined;
  if (!isPath(path)) throw new Refusal(`A file cannot be called “${path}”.`);
  if (files.has(path)) throw new Refusal(`“${path}” exists already.`);
  return path;
}

/** Rewrites the line of the top configuration that is just `path`. */
function relist({ files }: Project, path: string, replacement: string[]) {
  const lines = files.get(CONFIGURATION)?.split("\n");
  if (lines)
    files.set(
      CONFIGURATION,
      lines.flatMap((it) => (it.trim() === path ? replacement : it)).join("\n"),
    );
}

/** A new source file joins the signature, which gets a configuration if it has none. */
async function add(workbench: Workbench) {
  if (workbench.project.files.size >= MOST_FILES) throw new Refusal(TOO_LARGE);
  const path = await askForPath(workbench.project, "Add", "new.elf");
  if (path === undefined) return;
  workbench.rearrange((project) => {
    const { files, open } = project;
    const listed = files.get(CONFIGURATION) ?? open;
    if (!path.endsWith(".cfg") && !listed.split(/\s+/).includes(path)) {
      files.set(CONFIGURATION, `${listed.trimEnd()}\n${path}\n`);
    }
    files.set((project.open = path), "");
  });
  workbench.editor.view.focus();
}

async function rename(workbench: Workbench) {
  const old = workbench.openPath();
  const path = await askForPath(workbench.project, "Rename", old);
  if (path === undefined) return;
  workbench.rearrange((project) => {
    project.files = new Map(
      [...project.files].map(([name, text]) => [name === old ? path : name, text]),
    );
    project.open = path;
    relist(project, old, [path]);
  });
}

async function remove(workbench: Workbench) {
  const path = workbench.openPath();
  if ((await ask(`Delete “${path}”?`, "Delete")) === undefined) return;
  workbench.rearrange((project) => {
    const other = [...project.files.keys()].find((it) => it !== path);
    if (other === undefined) return;
    project.files.delete(path);
    project.open = other;
    relist(project, path, []);
  });
}

export function setUpFiles(workbench: Workbench) {
  const row = part("nav", "files");
  workbench.on(["project"], () => {
    const { files, open } = workbench.project;
    const hadFocus = row.contains(document.activeElement);
    const tabs = [...files.keys()].map((path) => {
      const tab = button("", () => workbench.open(path));
      [tab.textContent, tab.ariaCurrent] = [path, String(path === open)];
      return tab;
    });
    row.replaceChildren(...tabs);
    const current = tabs.find((tab) => tab.ariaCurrent === "true");
    if (current) row.scrollLeft = current.offsetLeft - row.offsetLeft - row.clientWidth / 3;
    if (hadFocus) current?.focus();
    part("button", "delete-file").disabled = files.size === 1;
  });
  part("button", "add-file").onclick = () => attempt("No file was added.", () => add(workbench));
  part("button", "rename-file").onclick = () => attempt("The name stays.", () => rename(workbench));
  part("button", "delete-file").onclick = () => void remove(workbench);
}
