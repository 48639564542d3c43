//! Completion, code actions and rename.

use serde_json::{Value, json};

use super::client::{Editor, PLUS, STEP, TOTAL, range};
use crate::support::NAT;

/// Each as its label and its type.
fn completions(editor: &mut Editor, marked: &str) -> Vec<String> {
    let response = editor.ask("completion", "a.elf", &format!("{NAT}{marked}"), json!({}));
    let show = |it: &Value| {
        format!("{} : {}", it["label"].as_str().unwrap(), it["detail"].as_str().unwrap_or("?"))
    };
    response["result"]["items"].as_array().into_iter().flatten().map(show).collect()
}

#[test]
fn completion_lists_what_is_in_scope_with_types() {
    let mut editor = Editor::new(&[]);
    let (z, s, nat) = ("z : nat", "s : nat -> nat", "nat : type");
    for (marked, expected) in [
        ("a = ‸ .  later : nat.", &[s, z, nat][..]),
        ("a = [x:nat] [f:nat -> nat] s (‸", &["x : nat", z, "f : nat -> nat", s, nat]),
        ("a = ([gone:nat] z) (([x] s x ‸) z).", &["x : nat", s, z, nat]),
        ("a : nat -> nat = [x] ‸\n%mode nat.", &["x : nat", z, s, nat]),
        ("p : nat -> type.  a : p ‸ <- p N.", &["N : nat", z, s, "p : nat -> type", nat]),
    ] {
        assert_eq!(completions(&mut editor, marked), expected, "in `{marked}`");
    }
    assert_eq!(
        completions(&mut editor, "z : type.  a = [s:z] ‸"),
        ["s : z", "z : type", "nat : type"]
    );
    assert!(completions(&mut editor, "a = z. % ‸").is_empty());
}

#[test]
fn completion_replaces_the_word_and_offers_directives() {
    let mut editor = Editor::new(&[]);
    let items = &editor.ask("completion", "a.elf", "t : type.\n%to‸", json!({}))["result"]["items"];
    let total = items.as_array().unwrap().iter().find(|it| it["label"] == "%total").unwrap();
    assert_eq!(range(&total["textEdit"]["range"]), "1:0-1:3");
    assert!(!items.to_string().contains("\"t\""));
}

#[test]
fn a_percent_sign_does_not_trigger_completion() {
    assert_eq!(Editor::modern(&[]).capabilities["completionProvider"], json!({}));
}

#[test]
fn completion_in_a_large_signature_lists_the_best_matches() {
    let many: String = (0..500).map(|number| format!("c/{number} : nat.\n")).collect();
    let mut editor = Editor::new(&[]);
    let found = completions(&mut editor, &format!("{many}a = c/49‸"));
    assert_eq!(found[..2], ["c/49 : nat", "c/499 : nat"]);
    assert!(found.iter().all(|it| it.contains('4') && it.contains('9')));
    let many: String = (0..500).map(|number| format!("[x{number}:nat] ")).collect();
    let found = completions(&mut editor, &format!("a = {many}x‸"));
    assert_eq!((found[0].as_str(), found.len()), ("x499 : nat", 203));
}

/// The text after the first mend at the cursor, which must leave no diagnostic.
fn mended(marked: &str) -> String {
    let mut editor = Editor::modern(&[]);
    let context = json!({ "context": { "diagnostics": [] } });
    let actions = editor.ask("codeAction", "a.elf", marked, context);
    let text = editor.edited("a.elf", &actions["result"][0]["edit"]);
    assert_eq!(editor.check("a.elf", &text), [""; 0], "{text}");
    text
}

#[test]
fn a_code_action_applies_a_mend() {
    assert_eq!(mended("t : type.\n‸%mdoe t."), "t : type.\n%mode t.");
    let elsewhere = Editor::modern(&[]).ask(
        "codeAction",
        "a.elf",
        "‸t : type.\n%mdoe t.",
        json!({ "context": { "diagnostics": [] } }),
    );
    assert_eq!(elsewhere["result"], json!([]));
}

#[test]
fn a_code_action_inserts_the_missing_cases_with_the_file_s_line_ends() {
    let marked = format!("{PLUS}{}", TOTAL.replace("%total", "‸%total")).replace('\n', "\r\n");
    let mut editor = Editor::modern(&[]);
    let actions =
        editor.ask("codeAction", "a.elf", &marked, json!({ "context": { "diagnostics": [] } }));
    let text = editor.edited("a.elf", &actions["result"][0]["edit"]);
    assert!(text.contains("plus (s ") && !text.replace("\r\n", "").contains('\n'), "{text}");
    let found = editor.check("a.elf", &text);
    assert!(
        !found.iter().any(|it| it.starts_with("syntax") || it.starts_with("missing-case")),
        "{found:?}"
    );
}

/// The three files afterwards, or the reason for the refusal.
fn renamed(marked: &str, new: &str) -> Result<[String; 3], String> {
    let mut editor = Editor::new(&[
        ("sources.cfg", "a.elf\nb.elf\nc.elf"),
        ("a.elf", NAT),
        ("c.elf", "c = s z."),
    ]);
    let response = editor.ask("rename", "b.elf", marked, json!({ "newName": new }));
    match response["error"]["message"].as_str() {
        Some(reason) => Err(reason.to_owned()),
        None => {
            Ok(["a.elf", "b.elf", "c.elf"].map(|name| editor.edited(name, &response["result"])))
        }
    }
}

#[test]
fn a_constant_is_renamed_in_every_file_but_not_its_namesakes() {
    let [a, b, c] = renamed("b = [z] s z. % z\nd = b ‸z.  %freeze nat.", "zero").unwrap();
    assert_eq!(
        [a, b, c],
        [&NAT.replace('z', "zero"), "b = [z] s z. % z\nd = b zero.  %freeze nat.", "c = s zero."]
    );
    for (marked, new, expected) in [
        (
            "‸p : nat -> type. %mode p +P. %name p P p. %total P (p P).",
            "q",
            "q : nat -> type. %mode q +P. %name q P p. %total P (q P).",
        ),
        ("‸a = z. b = a. o : nat. d = o.", "o", "o = z. b = o. o : nat. d = o."),
        ("a = [‸x] ([x] s x) x.", "y", "a = [y] ([x] s x) y."),
        (
            "p : nat -> type. a : p ‸N -> p N. b : p N.",
            "M",
            "p : nat -> type. a : p M -> p M. b : p N.",
        ),
    ] {
        assert_eq!(renamed(marked, new).unwrap()[1], expected);
    }
}

#[test]
fn a_rename_that_would_change_a_meaning_is_refused() {
    for (marked, new, reason) in [
        ("a = ‸z.", "Zero", "different cases"),
        ("‸A = z.", "a", "different cases"),
        ("a = ‸z.", "a b", "not a name"),
        ("a = ‸z.", "type", "not a name"),
        ("a = ‸z.", "", "not a name"),
        ("a = [x:nat] ‸z.", "x", "a bound `x` would capture this use (b.elf:1)"),
        ("o : nat.  a = ‸z.", "o", "a later constant"),
        ("‸a = z.", "s", "capture another `s` (c.elf:1)"),
        ("‸A = z.  p : nat -> type.  b : p N.", "N", "capture another"),
        ("‸+ : nat -> nat.  %prefix 1 +.  a = [x:nat] x.", "x", "operator"),
        ("a = ‸z.  b = (z.", "o", "syntax error"),
        ("a = s\nz : nat.  b = ‸z.", "o", "syntax error"),
        ("%use word32.  a : ‸word32.", "word", "built in"),
        ("a = [‸x:nat] s x.", "s", "in its scope"),
        ("M : nat.  p : nat -> type.  a : p ‸N.", "M", "read as a constant"),
    ] {
        let refusal = renamed(marked, new).unwrap_err();
        assert!(refusal.contains(reason), "`{marked}` to `{new}`: {refusal}");
    }
}

#[test]
fn completion_at_a_hole_puts_what_fits_first() {
    let marked = format!(
        "{PLUS}{STEP}p : plus M N P -> plus M z P -> plus M z P -> type.  %mode p +D +E -F.\n\
        - : p (Other : plus (s A) (s B) C) Fitting ‸?out."
    );
    let items = &Editor::new(&[]).ask_checked("completion", "a.elf", &marked)["items"];
    let labels: Vec<_> = items.as_array().unwrap().iter().map(|it| &it["label"]).collect();
    assert_eq!(labels[0], "Fitting");
    assert!(!labels.contains(&&json!("-")));
    assert_eq!(range(&items[0]["textEdit"]["range"]), "8:43-8:47");
    assert_eq!(items[0]["filterText"], "?outFitting");
}

#[test]
fn completion_offers_no_anonymous_clause_and_only_blocks_as_worlds() {
    let mut editor = Editor::new(&[]);
    let before = "%block b : block {n:nat}.  - : nat.  ";
    assert_eq!(completions(&mut editor, &format!("{before}%worlds (‸")), ["b : ?"]);
    let names = completions(&mut editor, &format!("{before}a = ‸"));
    assert_eq!(names, ["s : nat -> nat", "z : nat", "nat : type"]);
}
