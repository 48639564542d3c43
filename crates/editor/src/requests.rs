//! Sends each request to where it can be answered.

use std::time::Duration;

use lsp_types::{
    CodeActionParams, DocumentSymbolParams, ExecuteCommandParams, Position, RenameParams,
    TextDocumentPositionParams, Uri, WorkspaceSymbolParams,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::client::{Capabilities, Client};
use crate::features::{Knowledge, Spot, actions, completion, hover, navigation, rename, symbols};
use crate::message::{Code, Error};
use crate::project::{Answer, Project, Question};
use crate::workspace::Workspace;

/// How long a request waits for a check that would only save the scout some work, and for one whose
/// verdict it needs.
const BRIEFLY: Duration = Duration::from_millis(20);
const FOR_VERDICT: Duration = Duration::from_secs(1);

pub(crate) fn capabilities(can: Capabilities) -> Value {
    let if_understood = |is_understood, options| if is_understood { options } else { json!(true) };
    let kinds = json!({ "codeActionKinds": [actions::QUICK_FIX] });
    json!({
        "positionEncoding": can.encoding.name(),
        "textDocumentSync": { "openClose": true, "change": 2, "save": { "includeText": false } },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        // `%` is no trigger: it may start a comment, and Enter would then accept a directive.
        "completionProvider": {},
        "codeActionProvider": if_understood(can.take_action_literals, kinds),
        "renameProvider": if_understood(can.prepare_rename, json!({ "prepareProvider": true })),
        "executeCommandProvider": { "commands": [actions::APPLY] },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

pub(crate) fn dispatch(workspace: &mut Workspace, id: Value, method: &str, params: Value) {
    let client = workspace.context.client.clone();
    let reply = client.reply_to(id);
    workspace.look_at_disk();
    workspace.refresh();
    match (Request { workspace, client, params }).handle(method) {
        Ok(Handled::Now(result)) => reply.send(Ok(result)),
        Ok(Handled::Later(project, question)) => project.ask(question, reply),
        Err(error) => reply.send(Err(error)),
    }
}

struct Request<'w> {
    workspace: &'w mut Workspace,
    client: Client,
    params: Value,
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
            "workspace/symbol" => {
                let WorkspaceSymbolParams { query, .. } = self.params()?;
                Ok(Handled::Now(json!(symbols::matching(
                    &self.workspace.signatures(),
                    &query,
                    &self.client
                ))))
            }
            "textDocument/hover" => self.with_session(
                |spot| if hover::needs_verdict(spot) { FOR_VERDICT } else { BRIEFLY },
                |spot, session| json!(hover::hover(spot, session)),
            ),
            "textDocument/completion" => self.with_session(
                |_| BRIEFLY,
                |spot, session| json!(completion::completion(spot, session)),
            ),
            "textDocument/codeAction" => self.code_actions(),
            "workspace/executeCommand" => self.command(),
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

    /// A file whose signature has no open file is answered for without a session.
    fn with_session(
        self,
        patience: fn(&Spot) -> Duration,
        answer: impl FnOnce(&Spot, Option<Knowledge<'_>>) -> Value + Send + 'static,
    ) -> Result<Handled<'w>, Error> {
        let TextDocumentPositionParams { text_document, position } = self.params()?;
        Ok(match self.spot(&text_document.uri, position) {
            Some((spot, Some(project))) => {
                let (file, came, patience) = (spot.file, spot.client.host.now(), patience(&spot));
                let answer = Answer::FromSession(Box::new(move |known| answer(&spot, Some(known))));
                Handled::Later(project, Question { file, came, patience, answer })
            }
            Some((spot, None)) => Handled::Now(answer(&spot, None)),
            None => Handled::Now(Value::Null),
        })
    }

    fn command(self) -> Result<Handled<'w>, Error> {
        let ExecuteCommandParams { command, arguments, .. } = self.params()?;
        match (command.as_str(), &arguments[..]) {
            (actions::APPLY, [edit]) => self.client.apply_edit("ordelf", edit),
            _ => return Err(Code::InvalidParams.because(format!("ordelf cannot run `{command}`"))),
        }
        Ok(Handled::Now(Value::Null))
    }

    fn code_actions(self) -> Result<Handled<'w>, Error> {
        let CodeActionParams { text_document, range, context, .. } = self.params()?;
        let wants_mends = context
            .only
            .is_none_or(|kinds| kinds.iter().any(|it| actions::QUICK_FIX.starts_with(it.as_str())));
        let Some((spot, Some(project))) =
            self.spot(&text_document.uri, range.start).filter(|_| wants_mends)
        else {
            return Ok(Handled::Now(json!([])));
        };
        let (file, came) = (spot.file, spot.client.host.now());
        let answer = Answer::FromProblems(Box::new(move |problems| {
            let mends = actions::mends(&spot, range, problems).into_iter();
            mends.filter_map(|action| action.for_client(&spot.client)).collect()
        }));
        Ok(Handled::Later(project, Question { file, came, patience: FOR_VERDICT, answer }))
    }
}
