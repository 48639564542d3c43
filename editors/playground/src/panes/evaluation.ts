// Steps through the lines of `ordelf eval --trace`.

import { element, part } from "../dom";
import type { Workbench } from "../workbench";
import { setUpAsking } from "./asking";

/** The browser would take long to lay out more of one term. */
const LONGEST = 20_000;

const RULES: Record<string, string | undefined> = {
  "rule 1": "A constant is its own value, and its environment is empty.",
  "rule 2": "A dot takes the one value in its environment.",
  "rule 3": "An application splits its environment between the function and the argument.",
  "rule 4": "An abstraction and its environment form a closure.",
  "rule 5": "A value that is no closure takes one more argument.",
  "rule 6": "A closure puts its argument into its environment, once for each occurrence.",
  unfold: "A defined constant at the head gives way to its definition.",
};

const FACTS: Record<string, string | undefined> = {
  ordered: "Ordered form",
  value: "Value",
  whnf: "Weak head normal form",
  type: "Type",
};

/** Raises the gaps and splits, and marks each environment: a bracket after `⟧` or `)`. */
function notation(text: string): HTMLElement {
  const whole = element("pre", { className: "notation" });
  const open: HTMLElement[] = [];
  const cut = text.length > LONGEST ? text.slice(0, LONGEST) + "…" : text;
  for (const [piece] of cut.matchAll(/(?<=[λΠ ])\^(?:\d+|\[[\d,]*\])|(?<=[⟧)])\[|[^^[\]]+|./gu)) {
    const inner = open.at(-1) ?? whole;
    if (piece.length > 1 && piece.startsWith("^")) inner.append(element("sup", {}, piece.slice(1)));
    else if (piece === "[")
      open.push(inner.appendChild(element("span", { className: "environment" }, piece)));
    else inner.append(piece);
    if (piece === "]") open.pop();
  }
  return whole;
}

export function setUpEvaluation(workbench: Workbench) {
  const [slider, facts] = [part("input", "step"), part("dl", "facts")];
  let steps: [rule: string, equation: string][] = [];
  const show = () => {
    const at = slider.valueAsNumber;
    const [rule = "", equation = ""] = steps[at - 1] ?? [];
    const [before = "", after = ""] = equation.split("  =  ");
    part("div", "stepper").hidden = steps.length === 0;
    part("output", "step-count").textContent = `${at} of ${steps.length}`;
    part("div", "step-shown").replaceChildren(
      element("p", {}, element("strong", { className: "rule" }, rule), " ", RULES[rule] ?? ""),
      notation(before),
      element("div", { className: "hint" }, "="),
      notation(after),
    );
  };
  const add = (line: string) => {
    const [label = "", text = ""] = line.split(/ {2,}(.*)/);
    const fact = FACTS[label];
    if (fact) facts.append(element("dt", {}, fact), element("dd", {}, notation(text)));
    else slider.max = String(steps.push([label, text]));
    show();
  };
  slider.oninput = show;
  part("button", "step-back").onclick = () => (slider.stepDown(), show());
  part("button", "step-on").onclick = () => (slider.stepUp(), show());
  setUpAsking(workbench, "evaluation", (about) => {
    [steps, slider.value] = [[], "1"];
    facts.replaceChildren();
    show();
    const typed = part("input", "evaluation-typed").checked;
    return [{ ...about, files: typed ? about.files : [], kind: "evaluation", typed }, add];
  });
}
