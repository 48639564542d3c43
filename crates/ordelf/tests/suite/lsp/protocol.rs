//! Positions, URIs, the life cycle, and messages that are wrong.

use serde_json::{Value, json};

use super::client::{ENDLESS, Editor, NO_LIMIT, PLUS, STEP, TOTAL};
use crate::support::NAT;

fn edit(line: u32, start: u32, end: u32, text: &str) -> Value {
    let at = |character| json!({ "line": line, "character": character });
    json!({ "range": { "start": at(start), "end": at(end) }, "text": text })
}

#[test]
fn columns_count_in_the_agreed_encoding() {
    for (offered, agreed, column) in
        [("", "utf-16", 7), ("utf-8", "utf-8", 10), ("utf-32", "utf-32", 6)]
    {
        let general = json!({ "positionEncodings": [offered, "utf-16"] });
        let mut editor = Editor::with(&[], &[], json!({ "capabilities": { "general": general } }));
        assert_eq!(editor.capabilities["positionEncoding"], agreed);
        let expected = format!("undeclared 1:{column}-1:{}", column + 1);
        assert_eq!(editor.check("a.elf", "t : type.\r\n𝔸é1 : u.\r\n"), [expected]);
        editor.change("a.elf", 100, json!([edit(1, column, column + 1, "t")]));
        assert!(editor.published("a.elf", |it| it["version"] == 100).is_empty());
    }
}

#[test]
fn incremental_changes_apply_in_order_and_stay_within_the_text() {
    let mut editor = Editor::new(&[]);
    editor.check("a.elf", "t : type.\r\na : t\r\n");
    let changes =
        [edit(1, 99, 99, "."), edit(7, 0, 0, "b : t."), edit(0, 0, 0, "\n"), edit(3, 5, 4, "u")];
    editor.change("a.elf", 100, json!(changes));
    assert_eq!(editor.published("a.elf", |it| it["version"] == 100), ["undeclared 3:4-3:5"]);
}

#[test]
fn a_buffer_is_read_as_its_file_would_be() {
    let text = "\u{feff}t : type. % old Macintosh\ra : u.\r\x1a";
    assert_eq!(Editor::new(&[]).check("a.elf", text), ["undeclared 1:4-1:5"]);
}

#[test]
fn paths_may_hold_spaces_and_percent_signs() {
    let name = |file| format!("my é 100%20/{file}");
    let mut editor = Editor::new(&[(&name("sources.cfg"), "a.elf\nb.elf"), (&name("a.elf"), NAT)]);
    let found = editor.ask("definition", &name("b.elf"), "one = ‸s z.", json!({}));
    assert_eq!(editor.place(&found["result"]), "my%20%C3%A9%20100%2520/a.elf 2:0-2:1");
    assert!(editor.next(&name("b.elf")).is_empty());
}

#[test]
#[cfg(unix)]
fn a_file_is_known_through_a_link() {
    let mut editor = Editor::new(&[("sources.cfg", "a.elf\nb.elf"), ("a.elf", NAT), ("b.elf", "")]);
    std::os::unix::fs::symlink("b.elf", editor.folder.path("link.elf")).unwrap();
    assert!(
        editor.check("b.elf", "").len() == 1 && editor.check("link.elf", "a : nat.").is_empty()
    );
    editor.change("b.elf", 100, json!([edit(0, 0, 0, "(")]));
    editor.change("link.elf", 101, json!([edit(0, 4, 5, "")]));
    assert_eq!(editor.published("link.elf", |it| it["version"] == 101), ["undeclared 0:4-0:6"]);
}

#[test]
#[cfg(unix)]
fn a_buffer_counts_again_when_its_link_is_closed() {
    let mut editor = Editor::new(&[("a.elf", "")]);
    std::os::unix::fs::symlink("a.elf", editor.folder.path("link.elf")).unwrap();
    assert_eq!(editor.check("a.elf", "a : b."), ["undeclared 0:4-0:5"]);
    assert!(editor.check("link.elf", NAT).is_empty() && editor.next("a.elf").is_empty());
    editor.close("link.elf");
    assert_eq!(editor.next("a.elf"), ["undeclared 0:4-0:5"]);
    assert_eq!(editor.check("a.elf", "a : bb."), ["undeclared 0:4-0:6"]);
}

#[test]
#[cfg(unix)]
fn the_server_ends_with_the_editor_s_process() {
    let mut parent = std::process::Command::new("sleep").arg("600").spawn().unwrap();
    let mut editor = Editor::with(&[], &[], json!({ "processId": parent.id() }));
    assert!(editor.check("a.elf", NAT).is_empty());
    parent.kill().and_then(|()| parent.wait()).unwrap();
    assert_eq!(editor.ending(), Some(1));
}

#[test]
#[cfg(unix)]
fn with_no_thread_to_be_had_an_endless_query_still_blocks_nothing() {
    let editor = Editor::spawn(&[], |folder| {
        let mut command = folder.command(&[&["lsp"], &NO_LIMIT[..]].concat());
        // No system has room for such a stack.
        command.env("RUST_MIN_STACK", (usize::MAX / 4).to_string());
        command
    });
    let mut editor = editor.initialized(json!({}));
    let hover = editor.ask("hover", "a.elf", &format!("{ENDLESS}c : bit ‸X -> never."), json!({}));
    assert_eq!(hover["result"]["contents"]["value"], "X : b");
    assert_eq!(editor.check("other.elf", "a : b."), ["undeclared 0:4-0:5"]);
    assert!(editor.check("a.elf", NAT).is_empty());
    editor.configure(json!({ "timeout": 0.2 }));
    assert_eq!(editor.check("a.elf", ENDLESS).len(), 1);
    editor.request("shutdown", Value::Null);
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn a_buffer_that_is_no_file_stands_alone() {
    let mut editor = Editor::new(&[]);
    let document =
        json!({ "uri": "untitled:Untitled-1", "languageId": "", "version": 1, "text": "a : b." });
    editor.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let published = editor.wait(|it| it["params"]["uri"] == "untitled:Untitled-1");
    assert_eq!(published["params"]["diagnostics"][0]["code"], "undeclared");
}

#[test]
fn the_life_cycle_is_the_protocol_s() {
    let mut editor = Editor::uninitialized(&[], &["--stdio"]);
    assert_eq!(editor.request("workspace/symbol", json!({}))["error"]["code"], -32002);
    assert_eq!(editor.exit(), Some(1));
    let mut editor = Editor::new(&[]);
    assert_eq!(editor.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(editor.request("workspace/symbol", json!({}))["error"]["code"], -32600);
    assert_eq!(editor.exit(), Some(0));
}

#[test]
fn a_malformed_message_costs_only_itself() {
    let mut editor = Editor::new(&[]);
    for (body, code) in [
        ("{", -32700),
        ("", -32700),
        (&"[".repeat(100_000), -32700),
        ("[]", -32600),
        (r#"{"id":"a"}"#, -32600),
    ] {
        editor.send(body);
        editor.wait(|it| it["error"]["code"] == code);
    }
    editor.write(b"no header\r\n\r\nContent-Length: many\r\n\r\n\xff{}");
    editor.write("Content-Length: 99999999999999\r\n\r\n");
    editor.write("Content-Length: 1\r\n\r\n{\"too\":\"short\"}");
    editor.notify("textDocument/didOpen", json!(7));
    editor.change("unknown.elf", 1, json!([{ "text": "" }]));
    assert_eq!(editor.request("no/such", Value::Null)["error"]["code"], -32601);
    assert_eq!(editor.request("textDocument/hover", json!({}))["error"]["code"], -32602);
    let unknown = json!({ "textDocument": { "uri": editor.uri("x y.elf").replace("%20", " ") }, "position": { "line": 9, "character": 9 } });
    assert_eq!(editor.request("textDocument/hover", unknown).get("result"), Some(&Value::Null));
    assert!(editor.check("a.elf", NAT).is_empty());
}

#[test]
fn a_lone_surrogate_does_not_lose_the_edit() {
    let mut editor = Editor::new(&[]);
    let document =
        json!({ "uri": editor.uri("a.elf"), "languageId": "", "version": 1, "text": "LONE : u." });
    let message =
        json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    editor.send(&message.to_string().replace("LONE", r"\\ud800\ud800\ud835\udd38"));
    assert_eq!(editor.next("a.elf"), ["undeclared 0:12-0:13"]);
}

#[test]
fn every_request_is_answered_at_every_stage_of_typing() {
    let rest = "%block é : some {n:nat} block {x:plus n z n}.\n%{ a }% %infix left 1 plus.\n\
        d = [x:nat] (s _ : nat).  %solve e : (z plus z) _.  %use word32.  w = \"a\" 1.";
    let (text, mut editor) = (format!("{STEP}{TOTAL}{rest}"), Editor::new(&[]));
    let params = json!({ "newName": "n", "context": { "diagnostics": [] } });
    for (at, _) in text.char_indices() {
        let (before, after) = text.split_at(at);
        let methods = [
            "hover",
            "completion",
            "references",
            "prepareRename",
            "codeAction",
            "documentSymbol",
            "prepareCallHierarchy",
        ];
        for (method, after) in [(methods[at % 7], after), (methods[at % 2], "")] {
            let response =
                editor.ask(method, "a.elf", &format!("{PLUS}{before}‸{after}"), params.clone());
            assert!(response.get("result").is_some(), "{method} after `{before}`: {response}");
        }
    }
    assert!(!editor.unread.iter().any(|it| it.to_string().contains("bug")));
}
