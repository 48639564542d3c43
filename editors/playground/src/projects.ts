// The ways to another project: saved work, examples, links and files. None overwrites anything.

import { ask, attempt, button, dismissNotice, element, notify, part } from "./dom";
import { examples, firstExample, TUTORIAL } from "./examples";
import { fragmentOf, PREFIX, projectOf } from "./link";
import { openStep } from "./panes/tutorial";
import { newProject, type Project, Refusal } from "./project";
import { keyOf, latestKey, nameAt, savedKeys, Slot } from "./storage";
import { chosen, download, dropped, type Given, projectFrom } from "./transfer";
import type { Workbench } from "./workbench";

const UNREADABLE = "The saved project cannot be opened, and is left as it is.";

export function firstSlot(): Slot {
  const key = latestKey();
  try {
    if (key !== undefined) return Slot.load(key);
  } catch (error) {
    notify(`${UNREADABLE} ${error instanceof Refusal ? error.message : ""}`);
  }
  return new Slot(firstExample());
}

/** Saves what comes from outside, unless just that is saved already. */
function adopt(workbench: Workbench, project: Project) {
  workbench.save();
  const key = keyOf(project);
  const isOpen = workbench.switchTo(key === undefined ? new Slot(project) : Slot.load(key));
  if (isOpen && key === undefined) workbench.save("if unchanged");
}

function openLink(workbench: Workbench) {
  const fragment = location.hash;
  if (!fragment.startsWith(PREFIX)) return;
  attempt("The link cannot be opened.", async () => {
    adopt(workbench, await projectOf(fragment));
    // A reload is to show the work since then, and not the link again.
    history.replaceState(null, "", location.pathname + location.search);
  });
}

async function share({ project }: Workbench) {
  const link = location.href.replace(/#.*/, "") + (await fragmentOf(project));
  if ((await ask("This link holds all the files", "Copy", link)) === undefined) return;
  await navigator.clipboard.writeText(link);
  notify("The link is copied.");
}

function setUpChoice(workbench: Workbench) {
  const choice = part("select", "project");
  workbench.on(["project"], () => {
    const { slot, hasFailedToSave } = workbench;
    const keys = savedKeys();
    const options = keys.map((key) => new Option(nameAt(key), key, false, key === slot.key));
    if (!keys.includes(slot.key ?? ""))
      options.push(new Option(slot.project.name, "", false, true));
    choice.replaceChildren(...options);
    part("div", "unsaved").hidden = !hasFailedToSave;
  });
  choice.onchange = () => {
    const key = choice.value;
    attempt(UNREADABLE, () => {
      choice.value = workbench.slot.key ?? "";
      workbench.switchTo(Slot.load(key));
    });
  };
}

function setUpOpening(workbench: Workbench) {
  const open = (given: Given[] | Promise<Given[]>) => {
    dismissNotice();
    attempt("Nothing was opened.", async () =>
      adopt(workbench, await projectFrom(await given, notify)),
    );
  };
  for (const kind of ["files", "folder"]) {
    const input = part("input", `${kind}-input`);
    part("button", `open-${kind}`).onclick = () => input.click();
    input.onchange = () => {
      if (input.files) open(chosen(input.files));
      input.value = "";
    };
  }
  addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    open(dropped(event.dataTransfer));
  });
}

export function setUpProjects(workbench: Workbench) {
  setUpChoice(workbench);
  setUpOpening(workbench);
  const fresh = ({ files, ...rest }: Project) => new Slot({ ...rest, files: new Map(files) });
  part("div", "examples").append(
    ...examples().map((it) => button(it.name, () => workbench.switchTo(fresh(it)))),
    element("h2", {}, "Tutorial"),
    ...TUTORIAL.map(({ title }, at) => button(title, () => openStep(workbench, at))),
  );
  for (const menu of [part("div", "examples"), part("div", "menu")]) {
    menu.addEventListener("click", () => menu.hidePopover(), { capture: true });
  }
  part("button", "new-project").onclick = () =>
    workbench.switchTo(new Slot(newProject("Untitled", [["main.elf", ""]])));
  part("button", "rename-project").onclick = async () => {
    const name = await ask("Project name", "Rename", workbench.project.name);
    if (name) workbench.rearrange((project) => (project.name = name));
  };
  part("button", "delete-project").onclick = async () => {
    const question = `Delete “${workbench.project.name}” and all its files?`;
    if ((await ask(question, "Delete")) !== undefined) workbench.discard(firstSlot);
  };
  part("button", "download").onclick = () => download(workbench.project);
  part("button", "share").onclick = () => attempt("No link was copied.", () => share(workbench));
  addEventListener("hashchange", () => openLink(workbench));
  openLink(workbench);
}
