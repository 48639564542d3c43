// The manual's tutorial, a step at a time.

import { TUTORIAL } from "../examples";
import { element, part } from "../dom";
import { newProject } from "../project";
import { Slot } from "../storage";
import type { Workbench } from "../workbench";
import { showPane } from "./tabs";

function showText() {
  const step = TUTORIAL[part("select", "tutorial-step").selectedIndex];
  // The build has made this from docs/tutorial.md. It is the only markup that the page sets.
  part("article", "tutorial-text").innerHTML = step?.html ?? "";
}

export function openStep(workbench: Workbench, at: number) {
  const step = TUTORIAL[at];
  if (!step || !workbench.switchTo(new Slot(newProject(step.title, [[step.file, step.text]]))))
    return;
  part("select", "tutorial-step").selectedIndex = at;
  showText();
  showPane("tutorial");
  workbench.editor.moveTo({ line: step.line, character: 0 });
}

export function setUpTutorial(workbench: Workbench) {
  const choice = part("select", "tutorial-step");
  choice.append(...TUTORIAL.map(({ title }) => element("option", {}, title)));
  choice.onchange = showText;
  part("button", "tutorial-open").onclick = () => openStep(workbench, choice.selectedIndex);
  showText();
}
