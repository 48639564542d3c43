// The solutions of a goal, as they are found.

import { element, part } from "../dom";
import type { Workbench } from "../workbench";
import { setUpAsking } from "./asking";

/** The browser would take long to lay out more of one solution. */
const LONGEST = 20_000;

export function setUpQuery(workbench: Workbench) {
  const solutions = part("ol", "solutions");
  const add = (text: string) => {
    const shown = text.length > LONGEST ? text.slice(0, LONGEST) + "…" : text;
    solutions.append(element("li", {}, element("pre", {}, shown)));
  };
  setUpAsking(workbench, "query", (about) => {
    solutions.replaceChildren();
    const limit = part("input", "query-limit").valueAsNumber;
    const [proof, tabled] = [
      part("input", "query-proof").checked,
      part("input", "query-tabled").checked,
    ];
    return [{ ...about, kind: "query", limit, proof, tabled }, add];
  });
}
