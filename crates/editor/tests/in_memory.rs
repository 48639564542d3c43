//! The server on a host that has no thread, no disk and no clock, as a browser's worker might.

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use ordelf_editor::{File, Host, Known, Loaded, Options, Place, Problem, Server};
use ordelf_session::{Outcome, Reported, Settings};
use serde_json::{Value, json};

#[derive(Default)]
struct Memory {
    sent: Mutex<Vec<Value>>,
}

impl Host for Memory {
    fn send(&self, message: &str) {
        self.sent.lock().unwrap().push(serde_json::from_str(message).unwrap());
    }

    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn load(&self, path: &Path, known: Known<'_>) -> Loaded {
        let file = known(path).map(|text| File { path: path.to_owned(), text });
        Loaded { sources: file.into_iter().collect(), problems: Vec::new() }
    }

    fn problems(&self, files: &[File], outcome: Outcome) -> Vec<Problem> {
        let problem = |Reported { finding, .. }| Problem {
            is_error: true,
            code: finding.code.name(),
            message: finding.message,
            place: Place { file: files[0].clone(), range: finding.origin.span.range() },
            labels: Vec::new(),
            mends: Vec::new(),
        };
        outcome.findings.into_iter().map(problem).collect()
    }
}

const URI: &str = "file:///nowhere/a.elf";

/// Its query takes millions of steps.
const SLOW: &str = "b : type.  0 : b.  1 : b.  never : type.
    bit : b -> type.  bit/0 : bit 0.  bit/1 : bit 1.
    four : type.  - : four <- bit _ <- bit _ <- bit _ <- bit _.
    lots : type.  - : lots <- four <- four <- four <- four <- never.
    %query 0 * lots.  c : oops.";

fn with_open(text: &str) -> (Server, Arc<Memory>) {
    let (host, settings) =
        (Arc::new(Memory::default()), Settings { jobs: 1, ..Settings::default() });
    let mut server =
        Server::new(Arc::clone(&host) as _, Options { settings, ..Options::default() });
    let document = json!({ "uri": URI, "languageId": "twelf", "version": 1, "text": text });
    server.receive(br#"{ "id": 1, "method": "initialize", "params": {} }"#);
    let open = json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    server.receive(open.to_string().as_bytes());
    server.tick();
    (server, host)
}

/// Lets the next job ask `polls` times before it must pause. Returns whether there was one.
fn run_slice(server: &mut Server, polls: u32) -> bool {
    let asked = AtomicU32::new(0);
    let must_pause = move || asked.fetch_add(1, Ordering::Relaxed) >= polls;
    let has_run = server.next_job().map(|job| job.run_until(must_pause)).is_some();
    server.tick();
    has_run
}

/// The version and the codes of each publication.
fn published(host: &Memory) -> Vec<Value> {
    let brief = |message: &Value| {
        let codes = message["params"]["diagnostics"].as_array()?.iter().map(|it| &it["code"]);
        Some(json!([message["params"]["version"], codes.collect::<Vec<_>>()]))
    };
    host.sent.lock().unwrap().iter().filter_map(brief).collect()
}

#[test]
fn a_check_in_growing_slices_ends_as_if_it_had_never_paused() {
    let (mut server, host) = with_open(SLOW);
    let slices = (0..31).take_while(|&slice| run_slice(&mut server, 1 << slice)).count();
    assert!(slices > 1);
    assert_eq!(published(&host), [json!([1, ["undeclared"]])]);
}

#[test]
fn an_edit_between_slices_replaces_the_check() {
    let (mut server, host) = with_open(SLOW);
    assert!(run_slice(&mut server, 1));
    let document = json!({ "uri": URI, "version": 2 });
    let params = json!({ "textDocument": document, "contentChanges": [{ "text": "b : type." }] });
    server.receive(
        json!({ "method": "textDocument/didChange", "params": params }).to_string().as_bytes(),
    );
    server.tick();
    while run_slice(&mut server, u32::MAX) {}
    assert_eq!(published(&host), [json!([2, []])]);
}
