//! Which signature a file belongs to, and what is published when.

use serde_json::{Value, json};

use super::client::{ENDLESS, Editor, NO_LIMIT, PLUS, STEP, TOTAL};
use crate::support::NAT;

const NONE: [&str; 0] = [];

fn two_files() -> Editor {
    Editor::new(&[("sources.cfg", "a.elf\nb.elf\n"), ("a.elf", NAT), ("b.elf", "one = s z.\n")])
}

#[test]
fn an_error_in_a_buffer_comes_and_goes() {
    let mut editor = two_files();
    assert_eq!(editor.check("b.elf", "one = s zero."), ["undeclared 0:8-0:12"]);
    assert_eq!(editor.check("b.elf", "one = s z."), NONE);
    assert_eq!(editor.check("b.elf", "one = s z."), NONE);
}

#[test]
fn later_files_follow_the_edited_one_and_closing_returns_to_the_disk() {
    let mut editor = two_files();
    editor.check("b.elf", "one = s z.\n");
    editor.put("a.elf", "nat : type.  s : nat -> nat.");
    let first = editor.wait(|it| it["method"] == "textDocument/publishDiagnostics");
    assert_eq!(first["params"]["uri"], editor.uri("a.elf"));
    assert_eq!(editor.next("b.elf"), ["undeclared 0:8-0:9"]);
    editor.close("a.elf");
    assert_eq!(editor.next("b.elf"), NONE);
}

#[test]
fn closing_the_last_file_takes_its_signature_s_diagnostics_back() {
    let mut editor = two_files();
    editor.check("a.elf", "nat : type.  s : nat -> nat.");
    assert_eq!(editor.next("b.elf").len(), 1);
    editor.close("a.elf");
    assert_eq!(editor.next("b.elf"), NONE);
}

#[test]
fn the_first_publication_has_what_a_later_directive_finds_in_the_file() {
    let files = [("sources.cfg", "a.elf\nb.elf\nc.elf"), ("b.elf", TOTAL), ("c.elf", "c : type.")];
    let mut editor = Editor::new(&files);
    let found = editor.check("a.elf", &format!("{PLUS}plus/s : plus (s M) N P <- plus (s M) N P."));
    assert!(matches!(&found[..], [one] if one.contains(" 6:")), "{found:?}");
    assert_eq!(editor.check("a.elf", &format!("{PLUS}{STEP}")), NONE);
}

#[test]
fn the_nearest_configuration_that_names_the_file_counts() {
    let mut editor = Editor::new(&[
        ("sources.cfg", "nat.elf\nsub/outer.elf\nsub/inner.elf"),
        ("nat.elf", NAT),
        ("sub/sources.cfg", "o.elf\ninner.elf"),
        ("sub/o.elf", "o : type."),
    ]);
    assert_eq!(editor.check("sub/inner.elf", "a : o.  b : nat."), ["undeclared 0:12-0:15"]);
    assert_eq!(editor.check("sub/outer.elf", "a : o.  b : nat."), ["undeclared 0:4-0:5"]);
    assert_eq!(editor.check("sub/alone.elf", "a : o.  b : nat.").len(), 2);
}

#[test]
fn a_setting_names_another_configuration() {
    let mut editor = Editor::new(&[("all.cfg", "a.elf\nb.elf"), ("a.elf", NAT)]);
    assert_eq!(editor.check("b.elf", "b : nat.").len(), 1);
    let settings = json!({ "settings": { "ordelf": { "configuration": "all.cfg" } } });
    editor.notify("workspace/didChangeConfiguration", settings);
    assert_eq!(editor.next("b.elf"), NONE);
}

#[test]
fn changes_on_disk_are_noticed() {
    let mut editor = Editor::new(&[("a.elf", NAT)]);
    assert_eq!(editor.check("b.elf", "one = z.").len(), 1);
    editor.folder.write("sources.cfg", "a.elf\nb.elf\n");
    editor.published("b.elf", |it| it["diagnostics"] == json!([]));
    editor.folder.write("a.elf", NAT.replace('z', "o"));
    assert_eq!(editor.next("b.elf"), ["undeclared 0:6-0:7"]);
}

#[test]
fn a_missing_file_is_reported_in_the_configuration_and_in_open_files() {
    let mut editor = Editor::new(&[("sources.cfg", "gone.elf\na.elf\n")]);
    assert_eq!(editor.check("a.elf", NAT), ["unreadable-file 0:0-0:0"]);
    assert_eq!(editor.next("sources.cfg"), ["unreadable-file 0:0-0:8"]);
    assert_eq!(editor.check("sources.cfg", "a.elf\n"), NONE);
    assert_eq!(editor.next("a.elf"), NONE);
}

#[test]
fn trust_comes_from_flags_or_settings() {
    let text = format!("{PLUS}{}", TOTAL.replace("%total", "%trustme %total"));
    let is_accepted = |flags: &[&str], options: Value| {
        let params = json!({ "capabilities": {}, "initializationOptions": options });
        let mut editor = Editor::with(&[("a.elf", ""), ("b.elf", "")], flags, params);
        editor.notify("workspace/didChangeConfiguration", json!({ "settings": {} }));
        editor.check("a.elf", &text).is_empty()
    };
    assert!(!is_accepted(&[], Value::Null));
    assert!(is_accepted(&["--unsafe"], json!({ "unsafe": null })));
    assert!(is_accepted(&[], json!({ "unsafe": true })));
    assert!(is_accepted(&["--trust", "a.elf"], Value::Null));
    assert!(is_accepted(&[], json!({ "trust": ["a.elf"] })));
    assert!(!is_accepted(&[], json!({ "trust": ["b.elf"] })));
}

#[test]
fn limits_end_a_query() {
    for options in [json!({ "searchLimit": 1000 }), json!({ "timeout": 0.2 })] {
        let params = json!({ "capabilities": {}, "initializationOptions": options });
        assert_eq!(Editor::with(&[], &NO_LIMIT, params).check("a.elf", ENDLESS).len(), 1);
    }
}

#[test]
fn an_endless_query_shows_progress_blocks_nothing_and_yields_to_an_edit() {
    let capabilities = json!({ "capabilities": { "window": { "workDoneProgress": true } } });
    let mut editor = Editor::with(&[], &NO_LIMIT, capabilities);
    let hover = editor.ask("hover", "a.elf", &format!("{ENDLESS}c : bit ‸X -> never."), json!({}));
    assert_eq!(hover["result"]["contents"]["value"], "X : b");
    editor.answer_progress(json!({ "result": null }));
    editor.wait(|it| it["params"]["value"]["kind"] == "begin");
    assert_eq!(editor.check("other.elf", NAT), NONE);
    assert!(!editor.unread.iter().any(|it| it["params"]["uri"] == editor.uri("a.elf")));
    assert_eq!(editor.check("a.elf", NAT), NONE);
    editor.wait(|it| it["params"]["value"]["kind"] == "end");
}

#[test]
fn a_file_does_not_wait_for_a_query_in_a_later_one() {
    let files = [("sources.cfg", "a.elf\nb.elf"), ("b.elf", ENDLESS)];
    let mut editor = Editor::with(&files, &NO_LIMIT, json!({}));
    assert_eq!(editor.check("a.elf", NAT), NONE);
    assert_eq!(editor.check("a.elf", "a : c."), ["undeclared 0:4-0:5"]);
}

#[test]
#[cfg(unix)]
fn a_change_on_disk_that_keeps_size_and_time_is_noticed() {
    let mut editor = two_files();
    let (path, long_ago) = (editor.folder.path("a.elf"), std::time::SystemTime::UNIX_EPOCH);
    let backdate = || std::fs::File::open(&path).unwrap().set_modified(long_ago).unwrap();
    backdate();
    assert_eq!(editor.check("b.elf", "one = z."), NONE);
    editor.folder.write("a.elf", NAT.replace('z', "o"));
    backdate();
    assert_eq!(editor.next("b.elf"), ["undeclared 0:6-0:7"]);
}

#[test]
fn a_binary_buffer_gets_one_diagnostic() {
    let program = format!("\x7fELF\x02\x01\0\0{}", "\u{fffd}\x01 . (\0".repeat(200));
    assert_eq!(Editor::new(&[]).check("a.elf", &program), ["binary-file 0:0-0:0"]);
}

#[test]
fn a_thm_file_is_checked_only_if_a_configuration_names_it() {
    let mut editor = Editor::new(&[("sources.cfg", "a.thm"), ("a.thm", "")]);
    assert_eq!(editor.check("paper.thm", "\\contentsline {theorem}{1.1}{3}%"), NONE);
    assert_eq!(editor.check("a.thm", "a : b."), ["undeclared 0:4-0:5"]);
    for (name, is_source) in [("paper.thm", false), ("a.thm", true)] {
        let params = json!({ "textDocument": { "uri": editor.uri(name) } });
        assert_eq!(editor.request("ordelf/isSource", params)["result"], is_source);
    }
}
