//! The server's life cycle, and the notifications that change its files and settings.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, DidSaveTextDocumentParams, TextDocumentItem,
};
use serde_json::{Value, from_value, json};

use crate::client::{Capabilities, Client};
use crate::commands::{self, Running};
use crate::host::Host;
use crate::jobs::{Job, Queue};
use crate::message::{self, Code, Message};
use crate::options::{Options, Sent};
use crate::project::{Context, Project};
use crate::workspace::Workspace;
use crate::{requests, uri};

/// How often it ticks while a check runs, and how often it looks at the disk.
const BUSY_INTERVAL: Duration = Duration::from_millis(20);
const DISK_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

pub struct Server {
    stage: Stage,
    has_exited: bool,
    parent: Option<u32>,
    flags: Options,
    sent: Sent,
    workspace: Workspace,
    commands: Vec<Running>,
    looked_at_disk: Duration,
}

impl Server {
    pub fn new(host: Arc<dyn Host>, flags: Options) -> Server {
        let looked_at_disk = host.now();
        let (client, queue) = (Client::new(host), Queue::default());
        Server {
            stage: Stage::Starting,
            has_exited: false,
            parent: None,
            workspace: Workspace::new(Context { client, options: flags.clone(), queue }),
            commands: Vec::new(),
            flags,
            sent: Sent::default(),
            looked_at_disk,
        }
    }

    /// Takes one JSON-RPC message, without a header. An edit starts its check at the next tick, so
    /// that a burst of them starts only one.
    pub fn receive(&mut self, message: &[u8]) {
        if !self.has_exited {
            self.surviving_bugs(|server| server.handle(message::parse(message)));
        }
    }

    /// Starts the checks that are due, and publishes what jobs have found. It is to be called after
    /// messages, after a job, and at the latest after the time that it returns.
    pub fn tick(&mut self) -> Duration {
        self.surviving_bugs(|Server { workspace, commands: running, looked_at_disk, .. }| {
            let now = workspace.context.host().now();
            if now >= *looked_at_disk + DISK_INTERVAL {
                workspace.look_at_disk();
                *looked_at_disk = now;
            }
            workspace.refresh();
            for checked in workspace.context.queue.take_news() {
                workspace.receive(checked);
            }
            workspace.projects.values_mut().for_each(Project::tick);
            commands::tick(workspace, running);
        });
        let is_busy =
            self.workspace.projects.values().any(Project::is_busy) || !self.commands.is_empty();
        if is_busy { BUSY_INTERVAL } else { DISK_INTERVAL }
    }

    /// Jobs that are out at the same time may run side by side.
    pub fn next_job(&mut self) -> Option<Job> {
        self.workspace.context.queue.next_job()
    }

    /// How long a waiting request can do without a tick. Only progress reports and the look at the
    /// disk suffer if a job on the server's own thread takes that long.
    pub fn answer_due_in(&self) -> Option<Duration> {
        let deadline = self.workspace.projects.values().filter_map(Project::deadline).min()?;
        Some(deadline.saturating_sub(self.client().host.now()))
    }

    /// The editor's process, if it has named one. The server should not outlive it.
    pub fn parent(&self) -> Option<u32> {
        self.parent
    }

    /// Whether the editor has said `exit`.
    pub fn has_exited(&self) -> bool {
        self.has_exited
    }

    /// Whether the editor has asked for a `shutdown`, as it should before it exits.
    pub fn is_shut_down(&self) -> bool {
        self.stage == Stage::ShutDown
    }

    fn surviving_bugs(&mut self, work: impl FnOnce(&mut Server)) {
        if catch_unwind(AssertUnwindSafe(|| work(self))).is_err() {
            self.client().warn("ordelf has met a bug of its own, and goes on".to_owned());
        }
    }

    fn client(&self) -> &Client {
        &self.workspace.context.client
    }

    fn handle(&mut self, message: Message) {
        match message {
            Message::Request { id, method, mut params } => {
                uri::tidy(&mut params);
                self.request(id, &method, params);
            }
            Message::Notification { method, .. } if method == "exit" => self.has_exited = true,
            Message::Notification { method, mut params } => {
                uri::tidy(&mut params);
                if self.stage == Stage::Serving
                    && let Err(error) = self.notification(&method, params)
                {
                    self.client().warn(format!("ordelf cannot read a `{method}`: {error}"));
                }
            }
            Message::Malformed { id, error } => self.client().reply_to(id).send(Err(error)),
            Message::Response { is_error: true, .. } => {}
            Message::Response { id, .. } => {
                let checks = self.workspace.projects.values_mut().flat_map(|it| &mut it.progress);
                let commands = self.commands.iter_mut().map(|it| &mut it.progress);
                checks.chain(commands).for_each(|progress| progress.grant(&id));
            }
        }
    }

    fn request(&mut self, id: Value, method: &str, params: Value) {
        let result = match (self.stage, method) {
            (Stage::Starting, "initialize") => Ok(self.initialize(&params)),
            (Stage::Starting, _) => {
                Err(Code::NotInitialized.because("`initialize` must come first"))
            }
            (Stage::ShutDown, _) => Err(Code::InvalidRequest.because("the server has shut down")),
            (_, "initialize") => Err(Code::InvalidRequest.because("the server is initialized")),
            (_, "shutdown") => {
                self.stage = Stage::ShutDown;
                self.commands.clear();
                self.workspace = Workspace::new(self.workspace.context.clone());
                Ok(Value::Null)
            }
            _ => {
                return requests::dispatch(
                    &mut self.workspace,
                    &mut self.commands,
                    id,
                    method,
                    params,
                );
            }
        };
        self.client().reply_to(id).send(result);
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.stage = Stage::Serving;
        self.parent = params["processId"].as_u64().and_then(|id| id.try_into().ok());
        self.workspace.context.client.can = Capabilities::read(&params["capabilities"]);
        self.workspace.folders = folders(&params["workspaceFolders"]);
        if self.workspace.folders.is_empty() {
            self.workspace.folders.extend(params["rootUri"].as_str().and_then(uri::to_path));
        }
        self.sent = Sent::initial(&params["initializationOptions"]);
        self.configure();
        json!({
            "serverInfo": { "name": "ordelf", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": requests::capabilities(self.client().can),
        })
    }

    /// Other settings need other sessions, so every signature starts again.
    fn configure(&mut self) {
        let workspace = &mut self.workspace;
        let mut folders = workspace.folders.clone();
        if folders.is_empty() {
            folders.push(workspace.context.host().current_folder());
        }
        let (options, mut warnings) = self.sent.over(&self.flags, &folders);
        if let Some(first) = options.configurations.first()
            && !options.configurations.iter().any(|path| workspace.files.exists(path))
        {
            warnings.push(format!("ordelf cannot find the configuration `{}`", first.display()));
        }
        warnings.into_iter().for_each(|warning| workspace.context.client.warn(warning));
        workspace.context.options = options;
        workspace.projects.clear();
        workspace.files.documents.values_mut().for_each(|document| document.is_owed = true);
    }

    fn notification(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        let (encoding, files) = (self.client().can.encoding, &mut self.workspace.files);
        match method {
            "textDocument/didOpen" => {
                let DidOpenTextDocumentParams { text_document } = from_value(params)?;
                let TextDocumentItem { uri, version, text, .. } = text_document;
                files.open(uri, version, text);
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, content_changes } =
                    from_value(params)?;
                files.change(&text_document.uri, text_document.version, |text| {
                    for change in content_changes {
                        *text = text.changed(change, encoding);
                    }
                });
            }
            "textDocument/didClose" => {
                files.close(&from_value::<DidCloseTextDocumentParams>(params)?.text_document.uri);
            }
            "textDocument/didSave" => {
                let DidSaveTextDocumentParams { text_document, .. } = from_value(params)?;
                files.invalidate(&text_document.uri);
            }
            "workspace/didChangeWatchedFiles" => {
                let DidChangeWatchedFilesParams { changes } = from_value(params)?;
                changes.iter().for_each(|change| files.invalidate(&change.uri));
            }
            "workspace/didChangeConfiguration" => {
                if self.sent.replace(&params["settings"]) {
                    self.configure();
                }
            }
            "workspace/didChangeWorkspaceFolders" => {
                let removed = folders(&params["event"]["removed"]);
                self.workspace.folders.retain(|folder| !removed.contains(folder));
                self.workspace.folders.extend(folders(&params["event"]["added"]));
                self.configure();
            }
            "$/cancelRequest" => {
                self.workspace.projects.values_mut().for_each(|it| it.cancel(&params["id"]));
                self.commands.retain(|it| !it.is_for(&params["id"]));
                return Ok(());
            }
            "window/workDoneProgress/cancel" => {
                self.commands.retain(|it| it.progress.token != params["token"]);
                return Ok(());
            }
            _ => return Ok(()),
        }
        self.workspace.is_stale = true;
        Ok(())
    }
}

fn folders(list: &Value) -> Vec<PathBuf> {
    let uris = list.as_array().into_iter().flatten().filter_map(|it| it["uri"].as_str());
    uris.filter_map(uri::to_path).collect()
}
