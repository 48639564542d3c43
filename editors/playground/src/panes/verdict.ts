// The verdict on the open file's signature, and the button that stops or restarts the work.

import type { Verdict } from "../core/module";
import { counted, part } from "../dom";
import type { Server } from "../server";
import type { Workbench } from "../workbench";

const TITLES = {
  verified: "Verified",
  unverified: "Not verified",
  error: "Rejected",
  unchecked: "Not checked",
};

function counts({
  verdict,
  declarations,
  certified,
  assumed,
  errors,
  unverified,
}: Verdict): string {
  if (verdict === "unchecked") return "No configuration names this file, or it names no file.";
  const details = [
    counted(declarations, "declaration"),
    `${counted(certified, "claim")} certified`,
    errors > 0 && counted(errors, "error"),
    unverified > 0 && `${unverified} unverified`,
    assumed > 0 && `${assumed} assumed`,
  ];
  return details.filter(Boolean).join(", ");
}

function wording({ status, isProving }: Server): [state: string, title: string, details?: string] {
  if (isProving) return ["busy", "Proving…"];
  if (status.kind === "checking") return ["busy", "Checking…"];
  if (status.kind === "stopped") return ["stopped", "Not checked", status.reason];
  return [status.verdict.verdict, TITLES[status.verdict.verdict], counts(status.verdict)];
}

export function setUpVerdict(workbench: Workbench) {
  const { server } = workbench;
  const [stop, again] = [part("button", "stop"), part("button", "check-again")];
  stop.onclick = () => server.stop();
  again.onclick = () => server.start();
  workbench.on(["check"], () => {
    const [state, title, details] = wording(server);
    part("div", "verdict").dataset.state = state;
    part("strong", "verdict-title").textContent = title;
    // The old counts stay during a check, so that typing does not make the page jump.
    if (details !== undefined) part("span", "verdict-details").textContent = details;
    stop.hidden = state !== "busy";
    again.hidden = state !== "stopped";
  });
  const unsafe = part("input", "unsafe");
  unsafe.onchange = () => workbench.rearrange((project) => (project.unsafe = unsafe.checked));
  workbench.on(["project"], () => (unsafe.checked = workbench.project.unsafe));
}
