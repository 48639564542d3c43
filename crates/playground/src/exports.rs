//! The module's interface. The page writes a function's input to the [`inbox`], and hears of its
//! results in messages. `editors/playground/src/core/module.ts` is the other side.

// Exported names count as unsafe. No pointer is read here.
#![allow(unsafe_code)]

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Duration;

use ordelf::embedding;
use ordelf_editor::{Options, Server};
use serde_json::{Value, json};

use crate::host::Browser;
use crate::page::{notify, now};
use crate::questions;

/// A paused job starts its declaration again, so shorter slices would waste more.
const SHORTEST_SLICE: Duration = Duration::from_millis(100);

thread_local! {
    static INBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static HOST: Arc<Browser> = Arc::default();
    static SERVER: RefCell<Server> = Server::new(HOST.with(Arc::clone), Options::default()).into();
}

fn json_input() -> Value {
    serde_json::from_slice(&INBOX.take()).expect("the page writes JSON")
}

/// To be called first. A panic cannot unwind here, so the page gets its words before the trap.
#[unsafe(no_mangle)]
extern "C" fn start() {
    ordelf_session::set_clock(now);
    std::panic::set_hook(Box::new(|panic| notify("playground/panic", panic.to_string().into())));
}

/// Where to write the next input, which has `length` bytes.
#[unsafe(no_mangle)]
extern "C" fn inbox(length: usize) -> *mut u8 {
    INBOX.set(vec![0; length]);
    INBOX.with_borrow_mut(|bytes| bytes.as_mut_ptr())
}

/// Takes an object that maps paths to their new texts, or to `null` for deletion.
#[unsafe(no_mangle)]
extern "C" fn write_files() {
    for (path, text) in json_input().as_object().into_iter().flatten() {
        HOST.with(|host| host.write(path.into(), text.as_str()));
    }
}

/// Takes a message for the language server.
#[unsafe(no_mangle)]
extern "C" fn receive() {
    SERVER.with_borrow_mut(|server| server.receive(&INBOX.take()));
}

/// Runs a slice of the server's work. Returns whether there was any.
#[unsafe(no_mangle)]
extern "C" fn work() -> bool {
    SERVER.with_borrow_mut(|server| {
        server.tick();
        let Some(job) = server.next_job() else { return false };
        let end = now() + job.slice().max(SHORTEST_SLICE);
        job.run_until(move || now() >= end);
        server.tick();
        true
    })
}

/// Sends the verdict on the open file's signature. There must be one open file, and no work.
#[unsafe(no_mangle)]
extern "C" fn verdict() {
    notify("playground/verdict", HOST.with(|host| host.verdict()));
}

/// Takes the bytes of a file, and sends its text.
#[unsafe(no_mangle)]
extern "C" fn decode() {
    finish(embedding::decode(INBOX.take()).map(|text| text.to_string()));
}

/// Takes a question about the files, and sends its answer.
#[unsafe(no_mangle)]
extern "C" fn ask() {
    finish(HOST.with(|host| questions::answer(host, &json_input())));
}

fn finish(result: Result<String, String>) {
    let result = result.map_or_else(|error| json!({ "error": error }), |it| json!({ "text": it }));
    notify("playground/result", result);
}
