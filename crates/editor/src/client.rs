//! The editor at the other end: what it can do, and the way to write to it from any thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lsp_types::notification::{Notification, ShowMessage};
use lsp_types::{MessageType, ShowMessageParams};
use serde_json::{Value, json};

use crate::host::Host;
use crate::message::{Code, Error};
use crate::text::Encoding;

#[derive(Clone)]
pub(crate) struct Client {
    pub host: Arc<dyn Host>,
    pub can: Capabilities,
    names: Arc<AtomicU64>,
}

/// What the editor has announced. It is sent nothing that needs more.
#[derive(Clone, Copy, Default)]
pub(crate) struct Capabilities {
    pub encoding: Encoding,
    pub show_markdown: bool,
    pub show_progress: bool,
    pub show_related_places: bool,
    pub nest_symbols: bool,
    /// The kinds that the protocol's first version lacks.
    pub show_newer_document_symbols: bool,
    pub show_newer_workspace_symbols: bool,
    pub show_newer_completion_kinds: bool,
    pub prepare_rename: bool,
    pub take_action_literals: bool,
    pub prefer_actions: bool,
    pub apply_edits: bool,
    pub edit_versions: bool,
}

impl Capabilities {
    /// Only what matters is read, so that an oddity in the rest is harmless.
    pub fn read(announced: &Value) -> Capabilities {
        let has = |pointer| announced.pointer(pointer) == Some(&Value::Bool(true));
        let is_list = |pointer| announced.pointer(pointer).is_some_and(Value::is_array);
        let list = |pointer| {
            let list = announced.pointer(pointer).and_then(Value::as_array);
            list.into_iter().flatten().filter_map(Value::as_str)
        };
        let encoding = list("/general/positionEncodings").find_map(Encoding::from_name);
        let format = list("/textDocument/hover/contentFormat")
            .find(|format| matches!(*format, "markdown" | "plaintext"));
        Capabilities {
            encoding: encoding.unwrap_or_default(),
            show_markdown: format == Some("markdown"),
            show_progress: has("/window/workDoneProgress"),
            show_related_places: has("/textDocument/publishDiagnostics/relatedInformation"),
            nest_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            show_newer_document_symbols: is_list(
                "/textDocument/documentSymbol/symbolKind/valueSet",
            ),
            show_newer_workspace_symbols: is_list("/workspace/symbol/symbolKind/valueSet"),
            show_newer_completion_kinds: is_list(
                "/textDocument/completion/completionItemKind/valueSet",
            ),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            take_action_literals: announced
                .pointer("/textDocument/codeAction/codeActionLiteralSupport")
                .is_some_and(Value::is_object),
            prefer_actions: has("/textDocument/codeAction/isPreferredSupport"),
            apply_edits: has("/workspace/applyEdit"),
            edit_versions: has("/workspace/workspaceEdit/documentChanges"),
        }
    }
}

/// It is sent when it is dropped, so that even a panic leaves no request open.
pub(crate) struct Reply {
    client: Client,
    pub id: Value,
    result: Result<Value, Error>,
}

impl Reply {
    pub fn send(mut self, result: Result<Value, Error>) {
        self.result = result;
    }

    pub fn cancel(self) {
        self.send(Err(Code::RequestCancelled.because("the request was cancelled")));
    }
}

impl Drop for Reply {
    fn drop(&mut self) {
        self.client.send(match &mut self.result {
            Ok(result) => json!({ "id": self.id, "result": result.take() }),
            Err(Error { code, message }) => {
                json!({ "id": self.id, "error": { "code": *code as i32, "message": message } })
            }
        });
    }
}

impl Client {
    pub fn new(host: Arc<dyn Host>) -> Client {
        Client { host, can: Capabilities::default(), names: Arc::default() }
    }

    /// The duty to answer the request with this `id`.
    pub fn reply_to(&self, id: Value) -> Reply {
        let bug = Code::Internal.because("this is a bug in ordelf: the request was dropped");
        Reply { client: self.clone(), id, result: Err(bug) }
    }

    /// An id or a token that has not been used.
    pub fn fresh_name(&self) -> Value {
        format!("ordelf/{}", self.names.fetch_add(1, Ordering::Relaxed)).into()
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.send(json!({ "method": N::METHOD, "params": params }));
    }

    pub fn warn(&self, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::WARNING, message });
    }

    pub fn inform(&self, message: String) {
        self.notify::<ShowMessage>(ShowMessageParams { typ: MessageType::INFO, message });
    }

    pub fn apply_edit(&self, edit: &Value) {
        let params = json!({ "label": "ordelf", "edit": edit });
        let id = self.fresh_name();
        self.send(json!({ "id": id, "method": "workspace/applyEdit", "params": params }));
    }

    pub fn send(&self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.host.send(&message.to_string());
    }
}
