//! What the module imports from the page: a way to send it JSON, and a clock.

// Imported names count as unsafe. The page only reads the bytes that it is shown.
#![allow(unsafe_code)]

use std::time::Duration;

use serde_json::{Value, json};

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    safe fn deliver(json: *const u8, length: usize);
    safe fn milliseconds() -> f64;
}

pub(crate) fn send(json: &str) {
    deliver(json.as_ptr(), json.len());
}

pub(crate) fn notify(method: &str, params: Value) {
    send(&json!({ "method": method, "params": params }).to_string());
}

pub(crate) fn now() -> Duration {
    Duration::from_secs_f64(milliseconds() / 1000.0)
}
