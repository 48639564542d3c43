// The language server's features inside CodeMirror. Nothing here knows the language.

import { autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { type Extension, RangeSetBuilder, StateEffect, StateField } from "@codemirror/state";
import {
  activateHover,
  Decoration,
  type DecorationSet,
  EditorView,
  hoverTooltip,
  type KeyBinding,
  keymap,
  type Tooltip,
  ViewPlugin,
} from "@codemirror/view";
import type * as lsp from "vscode-languageserver-protocol";
import { pathOf, uriOf } from "./core/module";
import { ask, element, notify, paragraphs } from "./dom";
import { offsetOf, positionOf, spanOf } from "./editor";
import type { Server } from "./server";

export interface Surroundings {
  server: Server;
  openPath(): string;
  reveal(path: string, position: lsp.Position): void;
}

function placeOf(page: Surroundings, { state }: EditorView, offset = state.selection.main.head) {
  return { textDocument: { uri: uriOf(page.openPath()) }, position: positionOf(state.doc, offset) };
}

export async function describe(page: Surroundings, view: EditorView, offset: number) {
  const hover = await page.server.request<lsp.Hover>(
    "textDocument/hover",
    placeOf(page, view, offset),
  );
  return (
    hover && { range: hover.range, parts: paragraphs((hover.contents as lsp.MarkupContent).value) }
  );
}

export function messageOf({ message }: lsp.Diagnostic): string {
  return typeof message === "string" ? message : message.value;
}

export function severityOf({ severity, code }: lsp.Diagnostic) {
  if (code === "hole") return "info";
  return severity === 1 ? "error" : "warning";
}

export function showDiagnostics(view: EditorView, diagnostics: lsp.Diagnostic[]) {
  const marks = diagnostics.map(
    (it) =>
      ({
        ...spanOf(view.state.doc, it.range),
        severity: severityOf(it),
        message: messageOf(it),
      }) as const,
  );
  view.dispatch(setDiagnostics(view.state, marks));
}

const setColours = StateEffect.define<DecorationSet>();

const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) =>
    effects.find((it) => it.is(setColours))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** Colours what can be seen, by the server's semantic tokens. */
export async function highlight(page: Surroundings, view: EditorView) {
  const { state, viewport } = view;
  const { textDocument, position: start } = placeOf(page, view, viewport.from);
  const params = { textDocument, range: { start, end: positionOf(state.doc, viewport.to) } };
  const tokens = await page.server.request<lsp.SemanticTokens>(
    "textDocument/semanticTokens/range",
    params,
  );
  if (!tokens || view.state.doc !== state.doc) return;
  const marks = new RangeSetBuilder<Decoration>();
  let [line, character] = [0, 0];
  for (let at = 0; at < tokens.data.length; at += 5) {
    const [lines = 0, columns = 0, length = 0, type = 0, modifiers] = tokens.data.slice(at, at + 5);
    [line, character] = [line + lines, lines === 0 ? character + columns : columns];
    const from = offsetOf(state.doc, { line, character });
    const name = `token-${page.server.tokenTypes[type] ?? ""}${modifiers ? " declared" : ""}`;
    marks.add(from, from + length, Decoration.mark({ class: name }));
  }
  view.dispatch({ effects: setColours.of(marks.finish()) });
}

function highlighting(page: Surroundings): Extension {
  const plugin = ViewPlugin.define((view) => {
    let timer = setTimeout(() => void highlight(page, view));
    return {
      update({ docChanged, viewportChanged }) {
        if (!docChanged && !viewportChanged) return;
        clearTimeout(timer);
        timer = setTimeout(() => void highlight(page, view), 20);
      },
      destroy: () => clearTimeout(timer),
    };
  });
  return [colours, plugin];
}

function bind(key: string, action: (view: EditorView) => unknown): KeyBinding {
  return { key, run: (view) => (action(view), true) };
}

function hover(page: Surroundings): Extension {
  const tooltipAt = async (view: EditorView, offset: number): Promise<Tooltip | null> => {
    const { doc } = view.state;
    const found = await describe(page, view, offset);
    if (!found?.range || view.state.doc !== doc) return null;
    const { from, to } = spanOf(doc, found.range);
    const dom = element("div", { className: "description" }, ...found.parts);
    return { pos: from, end: to, create: () => ({ dom }) };
  };
  // CodeMirror drops an awaited tooltip at any update, so the key fetches its own beforehand.
  let fetched: Tooltip | null = null;
  const showAtCursor = async (view: EditorView) => {
    const { head } = view.state.selection.main;
    fetched = await tooltipAt(view, head);
    if (fetched) activateHover(view, head, 1, { tooltip });
    fetched = null;
  };
  const tooltip = hoverTooltip((view, offset) => fetched ?? tooltipAt(view, offset), {
    hideOnChange: true,
  });
  return [tooltip, keymap.of([bind("Mod-i", showAtCursor)])];
}

function completion(page: Surroundings): Extension {
  const source: CompletionSource = async (context) => {
    // After `%` alone, Enter is more likely to end a comment than to choose a directive.
    if (!context.view || !(context.explicit || context.matchBefore(/[^\s%:.()[\]{}?_<>=-]/)))
      return null;
    const place = placeOf(page, context.view, context.pos);
    const list = await page.server.request<lsp.CompletionList>("textDocument/completion", place);
    const edit = list?.items[0]?.textEdit as lsp.TextEdit | undefined;
    if (!list || !edit) return null;
    const { from, to } = spanOf(context.state.doc, edit.range);
    const typed = context.state.sliceDoc(from, context.pos).toLowerCase();
    const fitting = list.items.filter((it) =>
      (it.filterText ?? it.label).toLowerCase().includes(typed),
    );
    // Enter after a finished name starts a line.
    if (!context.explicit && fitting.some((it) => it.label.toLowerCase() === typed)) return null;
    return {
      from,
      to,
      filter: false,
      options: fitting.map(({ label, detail }) => ({ label, detail })),
    };
  };
  return autocompletion({ override: [source], icons: false });
}

export async function goToDefinition(page: Surroundings, view: EditorView, offset?: number) {
  const place = placeOf(page, view, offset);
  const found = await page.server.request<lsp.Location | lsp.Location[]>(
    "textDocument/definition",
    place,
  );
  const [location] = [found ?? []].flat();
  if (location) page.reveal(pathOf(location.uri), location.range.start);
  else notify("No name is at the cursor.");
}

export async function rename(page: Surroundings, view: EditorView) {
  const [{ server }, place] = [page, placeOf(page, view)];
  const found = await server.request<lsp.Range | { range: lsp.Range }>(
    "textDocument/prepareRename",
    place,
  );
  if (!found) return notify("No name that can be changed is at the cursor.");
  const { from, to } = spanOf(view.state.doc, "range" in found ? found.range : found);
  const newName = await ask("New name", "Rename", view.state.sliceDoc(from, to));
  view.focus();
  if (!newName) return;
  const edit = await server.request<lsp.WorkspaceEdit>(
    "textDocument/rename",
    { ...place, newName },
    notify,
  );
  if (edit) server.apply(edit);
}

export function features(page: Surroundings): Extension {
  const keys = keymap.of([
    bind("F12", (view) => goToDefinition(page, view)),
    bind("F2", (view) => rename(page, view)),
    ...lintKeymap.filter(({ key }) => key === "F8"),
  ]);
  const clicks = EditorView.domEventHandlers({
    mousedown(event, view) {
      if (!event.ctrlKey && !event.metaKey) return false;
      void goToDefinition(page, view, view.posAtCoords(event, false));
      return true;
    },
  });
  return [highlighting(page), hover(page), completion(page), lintGutter(), keys, clicks];
}
