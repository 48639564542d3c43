//! The editor is sent only what it has announced.

use serde_json::{Value, json};

use super::client::{ENDLESS, Editor, NO_LIMIT, PLUS, modern};
use crate::support::NAT;

fn announcing(text_document: Value) -> Editor {
    Editor::with(&[], &[], json!({ "capabilities": { "textDocument": text_document } }))
}

#[test]
fn options_objects_need_the_editor_s_support() {
    let plain = &Editor::new(&[]).capabilities;
    assert_eq!([&plain["codeActionProvider"], &plain["renameProvider"]], [true, true]);
    let able = &announcing(json!({ "rename": { "prepareSupport": true } })).capabilities;
    assert_eq!(able["renameProvider"]["prepareProvider"], true);
    assert_eq!(
        Editor::modern(&[]).capabilities["codeActionProvider"]["codeActionKinds"][0],
        "quickfix"
    );
}

#[test]
fn without_action_literals_a_mend_is_a_command() {
    let params = json!({ "capabilities": { "workspace": { "applyEdit": true } } });
    let (mut editor, context) = (Editor::with(&[], &[], params), json!({ "diagnostics": [] }));
    let actions =
        editor.ask("codeAction", "a.elf", "t : type.\n‸%mdoe t.", json!({ "context": context }));
    let command = &actions["result"][0];
    assert!(command["command"].is_string() && command.get("edit").is_none(), "{command}");
    editor.request("workspace/executeCommand", command.clone());
    assert_eq!(editor.applied("a.elf"), "t : type.\n%mode t.");
}

#[test]
fn newer_kinds_need_a_value_set() {
    let kinds = |mut editor: Editor| {
        let marked = "t : type.  %block b : block {x:t}.  %worlds (‸";
        let symbols = editor.ask("documentSymbol", "a.elf", marked, json!({}));
        let names = editor.ask("completion", "a.elf", marked, json!({}));
        [symbols["result"][1]["kind"].clone(), names["result"]["items"][0]["kind"].clone()]
    };
    assert_eq!(kinds(Editor::new(&[])), [3, 9]);
    let all = json!({ "valueSet": (1..=25).collect::<Vec<_>>() });
    let able = json!({
        "documentSymbol": { "symbolKind": all },
        "completion": { "completionItemKind": all },
    });
    assert_eq!(kinds(announcing(able)), [23, 22]);
}

#[test]
fn a_refused_token_gets_no_progress() {
    let mut editor = Editor::with(&[], &NO_LIMIT, modern());
    editor.put("a.elf", ENDLESS);
    editor.answer_progress(json!({ "error": { "code": -32603, "message": "no" } }));
    assert!(editor.check("a.elf", NAT).is_empty());
    editor.request("shutdown", Value::Null);
    assert!(!editor.unread.iter().any(|it| it["method"] == "$/progress"));
}

#[test]
fn hover_comes_in_the_format_that_is_preferred() {
    for formats in [["plaintext", "markdown"], ["markdown", "plaintext"]] {
        let mut editor = announcing(json!({ "hover": { "contentFormat": formats } }));
        let hover = editor.ask("hover", "a.elf", "‸t : type.", json!({}));
        assert_eq!(hover["result"]["contents"]["kind"], formats[0]);
    }
}

#[test]
fn edits_carry_the_versions_of_open_files() {
    let mut editor = Editor::modern(&[("sources.cfg", "a.elf\nb.elf"), ("a.elf", NAT)]);
    let version = editor.put("b.elf", "") + 1;
    let edit = editor.ask("rename", "b.elf", "a = ‸z.", json!({ "newName": "o" }));
    let version_of = |at: usize| &edit["result"]["documentChanges"][at]["textDocument"]["version"];
    assert_eq!([version_of(0), version_of(1)], [&Value::Null, &json!(version)]);
    assert_eq!(editor.edited("b.elf", &edit["result"]), "a = o.");
}

#[test]
fn related_places_go_into_the_message_unless_they_can_be_shown() {
    let diagnostic = |mut editor: Editor| {
        editor.put("a.elf", &format!("{PLUS}%mode plus +M +N -P.\n- : plus z z P."));
        editor.wait(|it| it["params"]["diagnostics"].is_array())["params"]["diagnostics"][0].take()
    };
    let plain = diagnostic(Editor::new(&[]));
    assert!(plain["message"].as_str().unwrap().contains("\na.elf:7: "), "{plain}");
    assert!(plain.get("relatedInformation").is_none());
    let able =
        diagnostic(announcing(json!({ "publishDiagnostics": { "relatedInformation": true } })));
    assert!(able["relatedInformation"].is_array(), "{able}");
}
