// CodeMirror, with a state and a history for each file.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { search, searchKeymap } from "@codemirror/search";
import { type ChangeSpec, EditorState, type Extension, type Text } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";
import type * as lsp from "vscode-languageserver-protocol";

export function offsetOf(doc: Text, { line, character }: lsp.Position): number {
  if (line >= doc.lines) return doc.length;
  const { from, to } = doc.line(line + 1);
  return Math.min(from + character, to);
}

export function spanOf(doc: Text, { start, end }: lsp.Range) {
  return { from: offsetOf(doc, start), to: offsetOf(doc, end) };
}

export function positionOf(doc: Text, offset: number): lsp.Position {
  const { number, from } = doc.lineAt(offset);
  return { line: number - 1, character: offset - from };
}

const BASICS = [
  lineNumbers(),
  highlightActiveLineGutter(),
  highlightSpecialChars(),
  history(),
  drawSelection(),
  bracketMatching(),
  closeBrackets(),
  search({ top: true }),
  EditorView.lineWrapping,
  EditorView.contentAttributes.of({ "aria-label": "Source text" }),
  // A dropped file is opened by the page, and not pasted.
  EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
  EditorState.languageData.of(() => [
    { commentTokens: { line: "%%" }, closeBrackets: { brackets: ["(", "[", "{"] } },
  ]),
  // Tab is left alone, so that it moves on through the page.
  keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...searchKeymap, ...historyKeymap]),
];

export class Editor {
  readonly view: EditorView;
  private path?: string;
  /** Those of the other files that have been shown or edited. */
  private readonly states = new Map<string, EditorState>();

  constructor(
    parent: HTMLElement,
    private readonly features: Extension,
  ) {
    this.view = new EditorView({ parent });
  }

  /** Forgets every file. */
  clear() {
    this.path = undefined;
    this.states.clear();
  }

  show(path: string, text: string) {
    if (this.path !== undefined) this.states.set(this.path, this.view.state);
    this.path = path;
    this.view.setState(this.stateOf(path, text));
    this.view.dispatch({ scrollIntoView: true });
  }

  /** Edits a file, shown or not, as one step of its history. Returns the new text. */
  edit(path: string, text: string, edits: lsp.TextEdit[]): string {
    const state = path === this.path ? this.view.state : this.stateOf(path, text);
    const changes: ChangeSpec = edits.map((it) => ({
      ...spanOf(state.doc, it.range),
      insert: it.newText,
    }));
    const transaction = state.update({ changes, userEvent: "action" });
    if (path === this.path) this.view.dispatch(transaction);
    else this.states.set(path, transaction.state);
    return transaction.newDoc.toString();
  }

  moveTo(position: lsp.Position) {
    const anchor = offsetOf(this.view.state.doc, position);
    this.view.dispatch({
      selection: { anchor },
      effects: EditorView.scrollIntoView(anchor, { y: "center" }),
    });
    this.view.focus();
  }

  private stateOf(path: string, doc: string): EditorState {
    const kept = this.states.get(path);
    if (kept?.doc.toString() === doc) return kept;
    return EditorState.create({ doc, extensions: [this.features, BASICS] });
  }
}
