//! The prover in the editor.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::actions::after;
use super::client::{ENDLESS, Editor, NO_LIMIT, PLUS, STEP, TOTAL, modern};

const ZERO: &str = "zero : {N} plus N z N -> type.  %mode zero +N -D.\n";
const CLAIMS: &str = "%worlds () (zero _ _).\n%total N (zero N _).\n";
const CASES: &str = "- : zero z ‸?. % The base.\n- : zero (s N) ?.\n";

fn after_plus() -> Editor {
    after(&format!("{PLUS}{STEP}{TOTAL}"))
}

#[test]
fn a_hole_is_filled_and_the_others_stay() {
    let mut editor = after_plus();
    let text = editor.act("b.elf", &format!("{ZERO}{CASES}{CLAIMS}"), "Fill this hole");
    assert_eq!(text, format!("{ZERO}- : zero z plus/z. % The base.\n- : zero (s N) ?.\n{CLAIMS}"));
    assert_eq!(editor.codes("b.elf", &text), ["hole"]);
    assert!(!editor.unread.iter().any(|it| it["method"] == "window/showMessage"));
}

#[test]
fn whole_proofs_are_found() {
    let mut editor = after_plus();
    for (marked, title) in [
        (format!("{ZERO}{CASES}{CLAIMS}"), "Fill all holes of `zero`"),
        (format!("{ZERO}{}", CLAIMS.replace("%total", "‸%total")), "Prove the missing cases"),
        ("d : plus (s z) z (s z) = ‸?.".to_owned(), "Fill this hole"),
    ] {
        let text = editor.act("b.elf", &marked, title);
        assert_eq!(editor.codes("b.elf", &text), [""; 0], "{text}");
    }
}

#[test]
fn a_hole_that_cannot_be_filled_gets_a_message() {
    let mut editor = after_plus();
    let action = editor.action("b.elf", "d : plus z z (s z) = ‸?.", "Fill this hole");
    editor.request("workspace/executeCommand", action["command"].clone());
    assert_eq!(editor.shown(), "The prover found no proof.");
    assert!(!editor.unread.iter().any(|it| it["method"] == "workspace/applyEdit"));
}

/// The prover must first read this file, and never gets to its end.
fn proving_for_ever() -> (Editor, i64, Value) {
    let mut editor = Editor::with(&[], &NO_LIMIT, modern());
    editor.put("a.elf", &format!("{ENDLESS}d : b = ?."));
    editor.answer_progress(json!({ "error": { "code": 0, "message": "not the check's" } }));
    let document = json!({ "uri": editor.uri("a.elf") });
    let place = json!({ "textDocument": document, "position": { "line": 6, "character": 8 } });
    let command = json!({ "command": "ordelf.prove", "arguments": [place] });
    let id = editor.start("workspace/executeCommand", command);
    let token = editor.answer_progress(json!({ "result": null }));
    (editor, id, token)
}

#[test]
fn the_prover_shows_progress_holds_up_nothing_and_can_be_cancelled() {
    let ways: [fn(&mut Editor, i64, Value); 3] = [
        |editor, id, _| editor.notify("$/cancelRequest", json!({ "id": id })),
        |editor, _, token| {
            editor.notify("window/workDoneProgress/cancel", json!({ "token": token }))
        },
        |editor, _, _| {
            let stop = editor.action("a.elf", "‸b : type.", "Stop the prover");
            editor.request("workspace/executeCommand", stop["command"].clone());
        },
    ];
    for cancel in ways {
        let (mut editor, id, token) = proving_for_ever();
        let begin = editor.wait(|it| it["params"]["token"] == token)["params"]["value"].take();
        assert_eq!([&begin["title"], &begin["cancellable"]], [&json!("Proving"), &json!(true)]);
        assert_eq!(editor.codes("a.elf", "a : c."), ["undeclared"]);
        let text = editor.act("a.elf", "t : type.  c : t.  d : t = ‸?.", "Fill this hole");
        assert!(text.ends_with("= c."), "{text}");
        cancel(&mut editor, id, token.clone());
        assert_eq!(editor.wait(|it| it["id"] == id)["error"]["code"], -32800);
        editor.wait(|it| it["params"]["token"] == token && it["params"]["value"]["kind"] == "end");
    }
}

#[test]
fn preservation_for_system_f_is_built_by_actions_alone() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/cases/probes/system-f");
    let base = ["syntax.elf", "statics.elf", "dynamics.elf", "substitution.thm"];
    let mut editor =
        after(&base.map(|name| fs::read_to_string(folder.join(name)).unwrap()).concat());
    let statement = "‸pres : of E T -> step E E' -> of E' T -> type.\n";
    let mut text = editor.act("b.elf", statement, "Start a proof by induction on argument 2");
    let holes = text.matches('?').count();
    assert_eq!(editor.codes("b.elf", &text), vec!["hole"; holes], "{text}");
    for _ in 0..holes {
        text = editor.act("b.elf", &text.replacen('?', "‸?", 1), "Fill this hole");
    }
    let hover = editor.ask_checked("hover", "b.elf", &format!("‸{text}"));
    assert!(hover["contents"]["value"].as_str().unwrap().contains("Proved total."), "{text}");
    assert_eq!(editor.codes("b.elf", &text), [""; 0]);
}
