// The language server as the page sees it. The page holds every text, so the server's worker can be
// ended at any moment and started again. The open file is a buffer, and the others are its disk.

import type * as lsp from "vscode-languageserver-protocol";
import { type Message, pathOf, uriOf, type Verdict, type Writes } from "./core/module";
import { Process } from "./core/process";
import type { Project } from "./project";

/** A check that lets an edit wait for this many milliseconds is abandoned. */
const PATIENCE = 1500;

const CAPABILITIES: lsp.ClientCapabilities = {
  workspace: { applyEdit: true, workspaceEdit: { documentChanges: true } },
  textDocument: {
    hover: { contentFormat: ["markdown"] },
    rename: { prepareSupport: true },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } } },
  },
};

export type Status =
  | { kind: "checking" }
  | { kind: "checked"; verdict: Verdict }
  | { kind: "stopped"; reason: string };

export interface Listener {
  /** `status` or `isProving` has changed. */
  onStatus(): void;
  onDiagnostics(path: string): void;
  onEdit(edit: lsp.WorkspaceEdit): void;
  onNotice(text: string): void;
}

export class Server {
  status: Status = { kind: "checking" };
  readonly diagnostics = new Map<string, lsp.Diagnostic[]>();
  tokenTypes: string[] = [];
  /** The files of the latest signature that was checked. */
  signature: string[] = [];
  /** Counts the changes to the files. */
  revision = 0;

  private process?: Process;
  private project?: Project;
  private disk = new Map<string, string>();
  private buffer?: { path: string; text: string };
  private readonly versions = new Map<string, number>();
  private readonly replies = new Map<number | string, (reply: Message) => void>();
  private lastId = 0;
  private heard = 0;
  private diedAt?: number;
  private commands = 0;

  constructor(private readonly listener: Listener) {}

  get isProving(): boolean {
    return this.commands > 0;
  }

  /** Starts afresh on `project`. */
  start(project = this.project) {
    this.end();
    if (!project) return;
    if (project !== this.project) this.signature = [];
    this.diagnostics.clear();
    this.process = new Process(this.hear.bind(this), this.onDeath.bind(this));
    const params = {
      capabilities: CAPABILITIES,
      initializationOptions: { unsafe: project.unsafe },
    };
    void this.request<lsp.InitializeResult>("initialize", params).then((result) => {
      if (result)
        this.tokenTypes = result.capabilities.semanticTokensProvider?.legend.tokenTypes ?? [];
    });
    this.sendChanges(project);
  }

  /** To be called after each change to the project's files, or to which is open. */
  update(project: Project) {
    if (!this.process) return this.start(project);
    this.sendChanges(project);
    const { revision, process } = this;
    setTimeout(() => {
      if (this.process === process && this.heard < revision && !this.isProving) this.start();
    }, PATIENCE);
  }

  /** Ends the prover if it runs, and otherwise the check. */
  stop() {
    if (this.isProving) return this.start();
    this.halt("The check was stopped.");
  }

  /** `null` also stands for a refusal, whose reason goes to `onRefusal`, and for a lost worker. */
  request<T>(method: string, params: unknown, onRefusal?: (reason: string) => void) {
    return new Promise<T | null>((resolve) => {
      if (!this.process) return resolve(null);
      const id = ++this.lastId;
      this.replies.set(id, ({ result, error }) => {
        if (error) onRefusal?.(error.message);
        resolve((result ?? null) as T | null);
      });
      this.process.send({ messages: [{ id, method, params }] });
    });
  }

  async perform({ edit, command }: lsp.CodeAction) {
    if (edit) this.apply(edit);
    if (!command) return;
    this.commands += 1;
    this.listener.onStatus();
    await this.request("workspace/executeCommand", command, (it) => this.listener.onNotice(it));
    this.commands -= 1;
    this.listener.onStatus();
  }

  /** Refuses an edit that typing has overtaken. */
  apply(edit: lsp.WorkspaceEdit): boolean {
    const isCurrent = ({ textDocument: { uri, version } }: lsp.TextDocumentEdit) =>
      version === null || version === this.versions.get(pathOf(uri));
    const applied = (edit.documentChanges as lsp.TextDocumentEdit[]).every(isCurrent);
    if (applied) this.listener.onEdit(edit);
    else this.listener.onNotice("The text has changed meanwhile: ask again.");
    return applied;
  }

  private sendChanges(project: Project) {
    this.project = project;
    const { files, open: path } = project;
    const [text, version] = [files.get(path) ?? "", ++this.revision];
    const writes: Writes = {};
    for (const name of new Set([...this.disk.keys(), ...files.keys()])) {
      const now = files.get(name);
      if (name === path || now === this.disk.get(name)) continue;
      writes["/" + name] = now ?? null;
      if (now === undefined) this.disk.delete(name);
      else this.disk.set(name, now);
    }
    const changes = Object.keys(writes).map((it) => ({ uri: uriOf(it.slice(1)), type: 2 }));
    const messages: Message[] = [
      { method: "workspace/didChangeWatchedFiles", params: { changes } },
    ];
    const about = (method: string, textDocument: object, more = {}) =>
      messages.push({ method: `textDocument/${method}`, params: { textDocument, ...more } });
    if (this.buffer?.path !== path) {
      if (this.buffer) about("didClose", { uri: uriOf(this.buffer.path) });
      about("didOpen", { uri: uriOf(path), languageId: "twelf", version, text });
      this.versions.set(path, version);
    } else if (this.buffer.text !== text) {
      about("didChange", { uri: uriOf(path), version }, { contentChanges: [{ text }] });
      this.versions.set(path, version);
    }
    this.buffer = { path, text };
    this.process?.send({ writes, messages, revision: version });
    this.setStatus({ kind: "checking" });
  }

  private hear(message: Message) {
    const { id, method, params } = message;
    if (method === undefined && id !== undefined) {
      this.replies.get(id)?.(message);
      this.replies.delete(id);
    } else if (method === "playground/heard") {
      this.heard = params as number;
    } else if (method === "playground/verdict" && params && this.heard === this.revision) {
      const verdict = params as Verdict;
      this.signature = verdict.files;
      this.setStatus({ kind: "checked", verdict });
    } else if (method === "textDocument/publishDiagnostics") {
      const { uri, version, diagnostics } = params as lsp.PublishDiagnosticsParams;
      const path = pathOf(uri);
      if (typeof version === "number" && version !== this.versions.get(path)) return;
      this.diagnostics.set(path, diagnostics);
      this.listener.onDiagnostics(path);
    } else if (method === "workspace/applyEdit") {
      const applied = this.apply((params as lsp.ApplyWorkspaceEditParams).edit);
      this.process?.send({ messages: [{ id, result: { applied } }] });
    } else if (method === "window/showMessage") {
      this.listener.onNotice((params as lsp.ShowMessageParams).message);
    }
  }

  /** If the same texts end a second worker, the next one waits for an edit. */
  private onDeath(reason: string) {
    if (this.diedAt === this.revision) return this.halt(reason);
    if (this.isProving) this.listener.onNotice(`The prover has stopped. ${reason}`);
    this.start();
    this.diedAt = this.revision;
  }

  private halt(reason: string) {
    this.end();
    this.diagnostics.clear();
    if (this.project) this.listener.onDiagnostics(this.project.open);
    this.setStatus({ kind: "stopped", reason });
  }

  private end() {
    this.process?.end();
    this.process = this.buffer = undefined;
    this.disk.clear();
    this.replies.forEach((reply) => reply({}));
    this.replies.clear();
  }

  private setStatus(status: Status) {
    this.status = status;
    this.listener.onStatus();
  }
}
