// Starts `ordelf lsp` and hands it the settings. All else is the server's work.

import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { promisify } from "node:util";
import { commands, type ExtensionContext, languages, type TextDocument, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const SECTION = "ordelf";
const LANGUAGES = ["twelf", "twelf-sources"];

/** Set once a document has needed the server. It gives `undefined` if that could not start. */
let client: Promise<LanguageClient | undefined> | undefined;

/** The program inside the extension, if it was packed for one platform. */
let bundled: string | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const packed = context.asAbsolutePath(process.platform === "win32" ? "bin/ordelf.exe" : "bin/ordelf");
  bundled = existsSync(packed) ? packed : undefined;
  const watcher = workspace.createFileSystemWatcher("**/*.{elf,thm,quy,cfg}");
  const changed = async (uri: { toString(): string }) => {
    const changes = [{ uri: uri.toString(), type: 2 }];
    await (await client)?.sendNotification("workspace/didChangeWatchedFiles", { changes });
  };
  context.subscriptions.push(
    watcher,
    watcher.onDidChange(changed),
    workspace.onDidOpenTextDocument(serve),
    commands.registerCommand("ordelf.restart", restart),
    workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration(`${SECTION}.path`)) {
        await restart();
      } else if (change.affectsConfiguration(SECTION)) {
        await (await client)?.sendNotification("workspace/didChangeConfiguration", { settings: settings() });
      }
    }),
  );
  await Promise.all(workspace.textDocuments.map(serve));
}

export async function deactivate(): Promise<void> {
  const stopping = client;
  client = undefined;
  const running = await stopping;
  if (running?.isRunning()) {
    await running.dispose();
  }
}

function settings(): unknown {
  return { [SECTION]: workspace.getConfiguration().get(SECTION) };
}

async function restart(): Promise<void> {
  await deactivate();
  await Promise.all(workspace.textDocuments.map(serve));
}

/** LaTeX writes `.thm` files too, so one is Twelf's only if a configuration names it. */
async function serve(document: TextDocument): Promise<void> {
  if (LANGUAGES.includes(document.languageId)) {
    await (client ??= start());
  } else if (document.uri.scheme === "file" && /\.thm$/i.test(document.fileName)) {
    const textDocument = { uri: document.uri.toString() };
    if (await (await (client ??= start()))?.sendRequest<boolean>("ordelf/isSource", { textDocument })) {
      await languages.setTextDocumentLanguage(document, "twelf");
    }
  }
}

function program(): string {
  const section = workspace.getConfiguration(SECTION);
  const path = section.inspect<string>("path");
  const isSet = (path?.workspaceValue ?? path?.globalValue) !== undefined;
  return (isSet ? undefined : bundled) ?? section.get("path", "ordelf");
}

async function start(): Promise<LanguageClient | undefined> {
  const command = program();
  try {
    // A client that fails to start shows messages of its own, which offer no way on.
    await promisify(execFile)(command, ["--version"], { cwd: workspace.workspaceFolders?.[0]?.uri.fsPath });
  } catch {
    void offerSetting(command);
    return undefined;
  }
  const started = new LanguageClient(
    SECTION,
    "ordelf",
    { command, args: ["lsp"] },
    {
      documentSelector: [
        ...LANGUAGES.map((language) => ({ scheme: "file", language })),
        { scheme: "untitled", language: "twelf" },
      ],
      initializationOptions: settings,
    },
  );
  return started.start().then(
    () => started,
    () => undefined,
  );
}

async function offerSetting(command: string): Promise<void> {
  const message = `Cannot start "${command} lsp". Install ordelf, or say where it is.`;
  if (await window.showErrorMessage(message, "Set the path")) {
    await commands.executeCommand("workbench.action.openSettings", `${SECTION}.path`);
  }
}
