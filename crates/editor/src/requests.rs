//! Sends each request to where it can be answered.

use std::time::Duration;

use lsp_types::{
    CallHierarchyIncomingCallsParams, CodeActionParams, DocumentSymbolParams, ExecuteCommandParams,
    Position, RenameParams, TextDocumentPositionParams, Uri, WorkspaceSymbolParams,
};
use ordelf_session::dependencies::Direction;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::client::{Capabilities, Client};
use crate::commands::{self, Command, Running};
use crate::features::actions::{self, Wish};
use crate::features::{
    Knowledge, Spot, calls, completion, highlighting, hover, navigation, rename, symbols,
};
use crate::message::{Code, Error};
use crate::project::{Needs, Project, Question};
use crate::workspace::Workspace;

/// How long a request waits for a check that would only save the scout some work, and for one whose
/// verdict it needs.
const BRIEFLY: Duration = Duration::from_millis(20);
const FOR_VERDICT: Duration = Duration::from_secs(1);

/// Nobody asks for a call hierarchy in passing, and it needs the whole signature.
const FOR_GRAPH: Duration = Duration::from_secs(10);

pub(crate) fn capabilities(can: Capabilities) -> Value {
    let if_understood = |is_understood, options| if is_understood { options } else { json!(true) };
    let kinds = json!({ "codeActionKinds": actions::KINDS });
    json!({
        "positionEncoding": can.encoding.name(),
        "textDocumentSync": { "openClose": true, "change": 2, "save": { "includeText": false } },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "semanticTokensProvider": { "legend": highlighting::legend(), "full": true, "range": true },
        "callHierarchyProvider": true,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        // `%` is no trigger: it may start a comment, and Enter would then accept a directive.
        "completionProvider": {},
        "codeActionProvider": if_understood(can.take_action_literals, kinds),
        "renameProvider": if_understood(can.prepare_rename, json!({ "prepareProvider": true })),
        "executeCommandProvider": { "commands": commands::ALL },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

pub(crate) fn dispatch(
    workspace: &mut Workspace,
    running: &mut Vec<Running>,
    id: Value,
    method: &str,
    params: Value,
) {
    let client = workspace.context.client.clone();
    let reply = client.reply_to(id);
    workspace.look_at_disk();
    workspace.refresh();
    if method == "workspace/executeCommand" {
        let command = ExecuteCommandParams::deserialize(&params).map_err(|it| it.to_string());
        return match command.and_then(Command::read) {
            Ok(command) => command.run(workspace, running, reply),
            Err(error) => reply.send(Err(Code::InvalidParams.because(error))),
        };
    }
    let is_proving = running.iter().any(|command| command.is_proving);
    match (Request { workspace, client, params, is_proving }).handle(method) {
        Ok(Handled::Now(result)) => reply.send(Ok(result)),
        Ok(Handled::Later(project, question)) => project.ask(question, reply),
        Err(error) => reply.send(Err(error)),
    }
}

struct Request<'w> {
    workspace: &'w mut Workspace,
    client: Client,
    params: Value,
    is_proving: bool,
}

enum Handled<'w> {
    Now(Value),
    Later(&'w mut Project, Question),
}

impl<'w> Request<'w> {
    fn handle(self, method: &str) -> Result<Handled<'w>, Error> {
        match method {
            "textDocument/definition" => {
                self.at_once(|spot| Ok(json!(navigation::definition(spot))))
            }
            "textDocument/references" => {
                let with_definition = self.params["context"]["includeDeclaration"] != false;
                self.at_once(|spot| Ok(json!(navigation::references(spot, with_definition))))
            }
            "textDocument/documentHighlight" => {
                self.at_once(|spot| Ok(json!(navigation::highlights(spot))))
            }
            "textDocument/prepareRename" => self.at_once(|spot| Ok(json!(rename::prepare(spot)))),
            "textDocument/rename" => {
                let RenameParams { new_name, .. } = self.params()?;
                self.at_once(|spot| Ok(json!(rename::rename(spot, &new_name)?)))
            }
            "textDocument/documentSymbol" => {
                let DocumentSymbolParams { text_document, .. } = self.params()?;
                let spot = self.spot(&text_document.uri, Position::default());
                Ok(Handled::Now(json!(spot.map(|(spot, _)| symbols::of_file(&spot)))))
            }
            "textDocument/semanticTokens/full" | "textDocument/semanticTokens/range" => {
                let DocumentSymbolParams { text_document, .. } = self.params()?;
                let range = Deserialize::deserialize(&self.params["range"]);
                let range = range.map_err(|error| Code::InvalidParams.because(error))?;
                let spot = self.spot(&text_document.uri, Position::default());
                let tokens = spot.map(|(spot, _)| highlighting::semantic_tokens(&spot, range));
                Ok(Handled::Now(tokens.into()))
            }
            "workspace/symbol" => {
                let WorkspaceSymbolParams { query, .. } = self.params()?;
                Ok(Handled::Now(json!(symbols::matching(
                    &self.workspace.signatures(),
                    &query,
                    &self.client
                ))))
            }
            "textDocument/hover" => self.with_types(
                |spot| if hover::needs_verdict(spot) { FOR_VERDICT } else { BRIEFLY },
                |spot, known| json!(hover::hover(spot, known)),
            ),
            "textDocument/completion" => self.with_types(
                |spot| if spot.hole().is_some() { FOR_VERDICT } else { BRIEFLY },
                |spot, known| json!(completion::completion(spot, known)),
            ),
            "textDocument/codeAction" => self.code_actions(),
            "textDocument/prepareCallHierarchy" => {
                let TextDocumentPositionParams { text_document, position } = self.params()?;
                Ok(self.with_graph(&text_document.uri, position, calls::prepare))
            }
            "callHierarchy/incomingCalls" => self.calls(Direction::Users),
            "callHierarchy/outgoingCalls" => self.calls(Direction::Uses),
            "ordelf/isSource" => {
                let DocumentSymbolParams { text_document, .. } = self.params()?;
                Ok(Handled::Now(self.workspace.find(&text_document.uri).is_some().into()))
            }
            _ => Err(Code::MethodNotFound.because(format!("ordelf has no `{method}`"))),
        }
    }

    fn params<P: DeserializeOwned>(&self) -> Result<P, Error> {
        P::deserialize(&self.params).map_err(|error| Code::InvalidParams.because(error))
    }

    fn spot(self, uri: &Uri, position: Position) -> Option<(Spot, Option<&'w mut Project>)> {
        let (snapshot, file, project) = self.workspace.find(uri)?;
        let offset = snapshot.files[file as usize].text.offset(position, self.client.can.encoding);
        Some((Spot { client: self.client, snapshot, file, offset }, project))
    }

    fn at_once(
        self,
        answer: impl FnOnce(&Spot) -> Result<Value, Error>,
    ) -> Result<Handled<'w>, Error> {
        let TextDocumentPositionParams { text_document, position } = self.params()?;
        let spot = self.spot(&text_document.uri, position);
        spot.map_or(Ok(Value::Null), |(spot, _)| answer(&spot)).map(Handled::Now)
    }

    fn with_types(
        self,
        patience: fn(&Spot) -> Duration,
        answer: fn(&Spot, Knowledge<'_>) -> Value,
    ) -> Result<Handled<'w>, Error> {
        let TextDocumentPositionParams { text_document, position } = self.params()?;
        let found = self.spot(&text_document.uri, position);
        Ok(ask(found, |spot| (Needs::Types, spot.file, patience(spot)), answer))
    }

    fn with_graph(
        self,
        uri: &Uri,
        position: Position,
        answer: impl FnOnce(&Spot, Knowledge<'_>) -> Value + Send + 'static,
    ) -> Handled<'w> {
        let last = |spot: &Spot| spot.snapshot.files.len() as u32 - 1;
        ask(self.spot(uri, position), |spot| (Needs::Claims, last(spot), FOR_GRAPH), answer)
    }

    fn calls(self, direction: Direction) -> Result<Handled<'w>, Error> {
        let CallHierarchyIncomingCallsParams { item, .. } = self.params()?;
        let answer = move |spot: &Spot, known: Knowledge<'_>| calls::edges(spot, known, direction);
        Ok(self.with_graph(&item.uri, item.selection_range.start, answer))
    }

    fn code_actions(self) -> Result<Handled<'w>, Error> {
        let CodeActionParams { text_document, range, context, .. } = self.params()?;
        let wish = Wish { lines: range, kinds: context.only, is_proving: self.is_proving };
        let found = self.spot(&text_document.uri, range.start);
        let needs = match &found {
            Some((spot, _)) if wish.may_split(spot) => Needs::Claims,
            Some(_) => Needs::Problems,
            None => return Ok(Handled::Now(json!([]))),
        };
        let answer = move |spot: &Spot, known: Knowledge<'_>| wish.actions(spot, known).into();
        Ok(ask(found, |spot| (needs, spot.file, FOR_VERDICT), answer))
    }
}

/// `terms` says what the question needs, up to which file, and how long it waits for the check. A
/// file whose signature has no open file is answered for without a session.
fn ask(
    found: Option<(Spot, Option<&mut Project>)>,
    terms: impl FnOnce(&Spot) -> (Needs, u32, Duration),
    answer: impl FnOnce(&Spot, Knowledge<'_>) -> Value + Send + 'static,
) -> Handled<'_> {
    match found {
        Some((spot, Some(project))) => {
            let ((needs, file, patience), came) = (terms(&spot), spot.client.host.now());
            let answer = Box::new(move |known: Knowledge<'_>| answer(&spot, known));
            Handled::Later(project, Question { file, needs, came, patience, answer })
        }
        Some((spot, None)) => Handled::Now(answer(&spot, Knowledge::default())),
        None => Handled::Now(Value::Null),
    }
}
