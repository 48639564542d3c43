//! Reads one JSON-RPC message.

use serde_json::Value;

pub(crate) enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// To a request of ours.
    Response {
        id: Value,
        is_error: bool,
    },
    Malformed {
        id: Value,
        error: Error,
    },
}

/// Why a request has no result.
pub(crate) struct Error {
    pub code: Code,
    pub message: String,
}

#[derive(Clone, Copy)]
pub(crate) enum Code {
    Parse = -32700,
    InvalidRequest = -32600,
    MethodNotFound = -32601,
    InvalidParams = -32602,
    Internal = -32603,
    NotInitialized = -32002,
    RequestCancelled = -32800,
    RequestFailed = -32803,
}

impl Code {
    pub fn because(self, message: impl ToString) -> Error {
        Error { code: self, message: message.to_string() }
    }
}

pub(crate) fn parse(bytes: &[u8]) -> Message {
    match serde_json::from_slice(bytes).or_else(|_| serde_json::from_str(&repaired(bytes))) {
        Ok(value) => classify(value),
        Err(error) => Message::Malformed { id: Value::Null, error: Code::Parse.because(error) },
    }
}

/// With U+FFFD for each stray byte and lone surrogate. A buffer may hold those, and to drop an edit
/// would leave our copy of it wrong for good.
fn repaired(bytes: &[u8]) -> String {
    let mut text = String::from_utf8_lossy(bytes).into_owned();
    let unit = |text: &str, at: usize| {
        u16::from_str_radix(text.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok()
    };
    let mut at = 0;
    while let Some(found) = text.as_bytes().get(at..).and_then(|rest| memchr::memchr(b'\\', rest)) {
        at += found;
        match (unit(&text, at), unit(&text, at + 6)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => at += 6,
            (Some(0xD800..0xE000), _) => text.replace_range(at..at + 6, "\\ufffd"),
            _ => {}
        }
        at += 2;
    }
    text
}

fn classify(mut value: Value) -> Message {
    let mut field = |name| value.get_mut(name).map(Value::take);
    let (result, error) = (field("result"), field("error"));
    let (id, params) = (field("id"), field("params").unwrap_or_default());
    match (id, field("method")) {
        (Some(id), Some(Value::String(method))) => Message::Request { id, method, params },
        (None, Some(Value::String(method))) => Message::Notification { method, params },
        (id, None) if result.is_some() || error.is_some() => {
            let is_error = error.is_some_and(|error| !error.is_null());
            Message::Response { id: id.unwrap_or_default(), is_error }
        }
        (id, _) => {
            let error = Code::InvalidRequest.because("a message needs a method");
            Message::Malformed { id: id.unwrap_or_default(), error }
        }
    }
}
