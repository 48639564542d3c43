// What the panes for queries and for evaluation share: a form whose question runs in its own worker.

import type { Question } from "../core/module";
import { runAlone } from "../core/process";
import { element, part } from "../dom";
import type { Workbench } from "../workbench";

/** `begin` is given the signature, and returns the question and what to do with each output. */
export function setUpAsking(
  workbench: Workbench,
  id: string,
  begin: (
    about: Pick<Question, "files" | "text" | "unsafe">,
  ) => [Question, (output: string) => void],
) {
  const [stop, ending] = [part("button", `${id}-stop`), part("div", `${id}-ending`)];
  let running = new AbortController();
  const run = async () => {
    running.abort();
    const own = (running = new AbortController());
    const { server, project } = workbench;
    const { files, open, unsafe } = project;
    const text = part("input", `${id}-text`).value;
    const signature = server.signature.length > 0 ? server.signature : ["/" + open];
    const [question, onOutput] = begin({ files: signature, text, unsafe });
    const writes = Object.fromEntries([...files].map(([path, content]) => ["/" + path, content]));
    ending.replaceChildren(element("p", { className: "hint" }, "Running…"));
    stop.hidden = false;
    const [result] = await runAlone({ writes, question }, onOutput, own.signal);
    if (own !== running || !result) return;
    stop.hidden = true;
    ending.replaceChildren(
      "error" in result
        ? element("pre", { className: "failure" }, result.error)
        : element("p", { className: "hint" }, result.text),
    );
  };
  stop.onclick = () => running.abort();
  part("form", `${id}-form`).onsubmit = (event) => {
    event.preventDefault();
    void run();
  };
}
