// The tabs beside the editor.

import { part } from "../dom";

const PANES = ["proof", "query", "evaluation", "tutorial"] as const;

export function showPane(shown: (typeof PANES)[number]) {
  for (const pane of PANES) {
    const tab = part("button", `${pane}-tab`);
    [tab.ariaSelected, tab.tabIndex] = [String(pane === shown), pane === shown ? 0 : -1];
    part("section", pane).hidden = pane !== shown;
  }
}

export function setUpTabs() {
  PANES.forEach((pane, at) => {
    const tab = part("button", `${pane}-tab`);
    tab.onclick = () => showPane(pane);
    tab.onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      const next = step && PANES.at((at + step) % PANES.length);
      if (!next) return;
      showPane(next);
      part("button", `${next}-tab`).focus();
    };
  });
  showPane("proof");
}
