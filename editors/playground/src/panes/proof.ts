// The goal and the actions at the cursor, and the problems with their mends.

import type * as lsp from "vscode-languageserver-protocol";
import { uriOf } from "../core/module";
import { button, counted, element, part, withCode } from "../dom";
import { positionOf, spanOf } from "../editor";
import { describe, goToDefinition, messageOf, rename, severityOf } from "../features";
import type { Workbench } from "../workbench";

const MOST_LISTED = 100;
/** Later problems show their mends when the cursor is on them. */
const MOST_WITH_MENDS = 10;

async function actionsAt({ server, project }: Workbench, range: lsp.Range) {
  const params = {
    textDocument: { uri: uriOf(project.open) },
    range,
    context: { diagnostics: [] },
  };
  return (await server.request<lsp.CodeAction[]>("textDocument/codeAction", params)) ?? [];
}

function actionButton({ server, editor }: Workbench, action: lsp.CodeAction) {
  const revision = server.revision;
  const perform = () => {
    editor.view.focus();
    // A command names a position, which an edit may have moved.
    if (revision === server.revision) void server.perform(action);
  };
  return button(action.title, perform, "action");
}

async function showCursor(workbench: Workbench) {
  const { server, editor, project } = workbench;
  const [{ doc, selection }, revision] = [editor.view.state, server.revision];
  const { head } = selection.main;
  const position = positionOf(doc, head);
  const holes = server.diagnostics.get(project.open)?.filter((it) => it.code === "hole") ?? [];
  const spans = holes.map((it) => spanOf(doc, it.range));
  const hole =
    spans.find(({ from, to }) => from <= head && head <= to) ??
    spans.find(({ from }) => doc.lineAt(from).number === position.line + 1);
  const [goal, actions] = await Promise.all([
    hole && describe(workbench, editor.view, hole.from),
    actionsAt(workbench, { start: position, end: position }),
  ]);
  if (revision !== server.revision || head !== editor.view.state.selection.main.head) return;
  const hint = element(
    "p",
    { className: "hint" },
    ...withCode("Write `?` for a term, and its goal shows here."),
  );
  part("div", "goal").replaceChildren(...(goal?.parts ?? [hint]));
  part("div", "actions").replaceChildren(...actions.map((it) => actionButton(workbench, it)));
}

function problemItem(workbench: Workbench, path: string, problem: lsp.Diagnostic) {
  const { start } = problem.range;
  const place = button("", () => workbench.reveal(path, start), "place");
  place.textContent = `${path}:${start.line + 1}`;
  const [first = "", ...notes] = messageOf(problem).split("\n");
  return element(
    "li",
    { className: severityOf(problem) },
    element(
      "div",
      { className: "row" },
      place,
      element("span", { className: "code" }, String(problem.code)),
    ),
    element("p", {}, ...withCode(first)),
    ...notes.map((note) => element("p", { className: "note" }, ...withCode(note))),
  );
}

function showProblems(workbench: Workbench) {
  const { server, project } = workbench;
  const rank = (path: string) =>
    path === project.open ? -2 : server.signature.indexOf("/" + path);
  const files = [...server.diagnostics].sort(([a], [b]) => rank(a) - rank(b));
  const problems = files.flatMap(([path, list]) => list.map((problem) => ({ path, problem })));
  const items = problems.slice(0, MOST_LISTED).map(({ path, problem }, at) => {
    const item = problemItem(workbench, path, problem);
    if (path === project.open && at < MOST_WITH_MENDS) {
      const isItsOwn = ({ diagnostics }: lsp.CodeAction) =>
        diagnostics?.some((it) => it.message === problem.message) ?? problem.code === "hole";
      void actionsAt(workbench, problem.range).then((actions) => {
        const mends = actions.filter((it) => it.kind === "quickfix" && isItsOwn(it));
        item.append(
          element("div", { className: "row" }, ...mends.map((it) => actionButton(workbench, it))),
        );
      });
    }
    return item;
  });
  const more = problems.length - items.length;
  if (more > 0)
    items.push(element("li", { className: "hint" }, `And ${counted(more, "more problem")}.`));
  if (items.length === 0 && server.status.kind === "checked")
    items.push(element("li", { className: "hint" }, "None."));
  part("ul", "problems").replaceChildren(...items);
}

function debounced(action: () => unknown, delay: number) {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, delay);
  };
}

export function setUpProof(workbench: Workbench, showPane: () => void) {
  const { view } = workbench.editor;
  let isChoosing = false;
  const refreshCursor = debounced(async () => {
    const hadFocus = part("div", "actions").contains(document.activeElement);
    await showCursor(workbench);
    if (isChoosing || hadFocus) part("div", "at-cursor").querySelector("button")?.focus();
    isChoosing = false;
  }, 60);
  workbench.on(["cursor", "check"], refreshCursor);
  workbench.on(
    ["check"],
    debounced(() => showProblems(workbench), 30),
  );
  part("button", "definition").onclick = () => void goToDefinition(workbench, view);
  part("button", "rename").onclick = () => void rename(workbench, view);
  addEventListener("keydown", (event) => {
    if (event.key === "." && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      showPane();
      isChoosing = true;
      refreshCursor();
    } else if (event.key === "Escape" && part("aside", "side").contains(document.activeElement)) {
      view.focus();
    }
  });
}
