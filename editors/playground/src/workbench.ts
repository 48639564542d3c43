// The open project, and what keeps the editor, the server and the saved copy in step with it.

import { EditorState } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import type * as lsp from "vscode-languageserver-protocol";
import { pathOf } from "./core/module";
import { attempt, notify, part } from "./dom";
import { Editor } from "./editor";
import { features, highlight, showDiagnostics } from "./features";
import { MOST_CHARACTERS, type Project, sizeOf, TOO_LARGE } from "./project";
import { Server } from "./server";
import { Slot } from "./storage";

/** Milliseconds from an edit to its saving. Leaving the page saves at once. */
const SAVING_DELAY = 200;

/** `project`: its name, its files' names or the saved projects. `check`: status or diagnostics. */
type Topic = "project" | "check" | "cursor";

export class Workbench {
  readonly server: Server;
  readonly editor: Editor;
  /** Whether storage has refused the latest changes. */
  hasFailedToSave = false;
  private isChanged = false;
  private timer?: ReturnType<typeof setTimeout>;
  private readonly topics = new EventTarget();

  constructor(public slot: Slot) {
    this.server = new Server({
      onStatus: () => this.announce("check"),
      onDiagnostics: (path) => {
        if (path === this.openPath()) this.markProblems();
        this.announce("check");
      },
      onEdit: (edit) => this.applyEdit(edit),
      onNotice: notify,
    });
    const listener = EditorView.updateListener.of(({ docChanged, selectionSet, state }) => {
      if (docChanged) this.change(({ files, open }) => files.set(open, state.doc.toString()));
      if (docChanged || selectionSet) this.announce("cursor");
    });
    const limit = EditorState.changeFilter.of(({ newDoc, startState }) => {
      const growth = newDoc.length - startState.doc.length;
      const fits = growth <= 0 || sizeOf(this.project.files) + growth <= MOST_CHARACTERS;
      if (!fits) notify(TOO_LARGE);
      return fits;
    });
    this.editor = new Editor(part("div", "editor"), [features(this), listener, limit]);
    this.load(slot);

    addEventListener("storage", ({ key, newValue }) => this.follow(key, newValue));
    addEventListener("pagehide", () => this.save());
    addEventListener("blur", () => this.save());
    document.addEventListener("visibilitychange", () => this.save());
    addEventListener("beforeunload", (event) => {
      if (!this.save()) event.preventDefault();
    });
  }

  get project(): Project {
    return this.slot.project;
  }

  openPath(): string {
    return this.project.open;
  }

  /** Calls `listener` now, and at each piece of news. */
  on(topics: Topic[], listener: () => void) {
    for (const topic of topics) this.topics.addEventListener(topic, listener);
    listener();
  }

  /** Turns to another project, unless that would lose changes to this one. */
  switchTo(slot: Slot): boolean {
    const mayLeave = this.save() || confirm("Your changes could not be saved. Leave them?");
    if (mayLeave) this.load(slot);
    else this.announce("project");
    return mayLeave;
  }

  /** Deletes this project, and turns to the one that `next` then gives. */
  discard(next: () => Slot) {
    this.slot.remove();
    this.load(next());
  }

  /** For a change to anything but the text in the editor. */
  rearrange(action: (project: Project) => unknown) {
    const { unsafe } = this.project;
    this.change(action);
    if (unsafe !== this.project.unsafe) this.server.start();
    this.save();
    this.showOpenFile();
  }

  open(path: string) {
    if (path === this.openPath() || !this.project.files.has(path)) return;
    this.project.open = path;
    this.server.update(this.project);
    this.showOpenFile();
  }

  reveal(path: string, position: lsp.Position) {
    this.open(path);
    if (path === this.openPath()) this.editor.moveTo(position);
  }

  /** Returns whether every change is in storage. */
  save(even: "if changed" | "if unchanged" = "if changed"): boolean {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.isChanged && even === "if changed") return true;
    const [key, result] = [this.slot.key, this.slot.save()];
    const hadFailed = this.hasFailedToSave;
    this.isChanged = this.hasFailedToSave = result === "failed";
    if (result === "copied") {
      notify(`Another tab has changed this project, so yours is now “${this.project.name}”.`);
    }
    if (key !== this.slot.key || hadFailed !== this.hasFailedToSave) this.announce("project");
    return !this.hasFailedToSave;
  }

  private load(slot: Slot) {
    this.slot = slot;
    this.isChanged = this.hasFailedToSave = false;
    this.editor.clear();
    this.server.start(this.project);
    this.showOpenFile();
  }

  private change(action: (project: Project) => unknown) {
    action(this.project);
    this.isChanged = true;
    this.timer ??= setTimeout(() => this.save(), SAVING_DELAY);
    this.server.update(this.project);
  }

  /** Takes over what another tab has saved, unless this one has changes of its own. */
  private follow(key: string | null, json: string | null) {
    if (key !== this.slot.key || json === null || this.isChanged) return this.announce("project");
    attempt("Another tab's changes cannot be read.", () => {
      const { open } = this.project;
      this.slot = Slot.load(key);
      if (this.project.files.has(open)) this.project.open = open;
      this.server.start(this.project);
      this.showOpenFile();
    });
  }

  private applyEdit({ documentChanges }: lsp.WorkspaceEdit) {
    for (const { textDocument, edits } of documentChanges as lsp.TextDocumentEdit[]) {
      const path = pathOf(textDocument.uri);
      const old = this.project.files.get(path);
      if (old === undefined) continue;
      const text = this.editor.edit(path, old, edits as lsp.TextEdit[]);
      if (path !== this.openPath()) this.change(({ files }) => files.set(path, text));
    }
    void highlight(this, this.editor.view);
  }

  private showOpenFile() {
    const { files, open } = this.project;
    this.editor.show(open, files.get(open) ?? "");
    this.markProblems();
    this.announce("project");
    this.announce("cursor");
  }

  private markProblems() {
    showDiagnostics(this.editor.view, this.server.diagnostics.get(this.openPath()) ?? []);
  }

  private announce(topic: Topic) {
    this.topics.dispatchEvent(new Event(topic));
  }
}
