//! Types, comments and verdicts.

use serde_json::json;

use super::client::{Editor, PLUS, STEP, TOTAL};

/// `marked` follows the first clause of `plus`. The check ends before the request is made.
fn hover(editor: &mut Editor, marked: &str) -> String {
    let text = format!("{PLUS}{marked}");
    editor.check("a.elf", &text.replace('‸', ""));
    let response = editor.ask("hover", "a.elf", &text, json!({}));
    response["result"]["contents"]["value"].as_str().unwrap_or("nothing").to_owned()
}

fn assert_hovers(cases: &[(&str, &str)]) {
    let mut editor = Editor::new(&[]);
    for &(marked, expected) in cases {
        assert_eq!(hover(&mut editor, marked), expected, "in `{marked}`");
    }
}

#[test]
fn a_constant_shows_its_reconstructed_type_and_its_comment() {
    assert_hovers(&[
        ("d = ‸plus/z : plus z z z.", "plus/z : {N:nat} plus z N N."),
        ("% Far.\n\n%% One,\n%% not two.\n‸one = s z.", "one : nat = s z.\n\nOne,\nnot two."),
        ("a : nat. % Of a.\nb‸ : nat. % Of b.", "b : nat.\n\nOf b."),
        ("%{ A\n\nblock. }%\n‸a : nat.", "a : nat.\n\nA\n\nblock."),
        ("z : type.  a : ‸z.  z : nat.", "z : type."),
        ("bad : s.  a : ‸bad.", "bad : s."),
        ("%use word32.  a : ‸word32.", "word32 : type."),
        ("a : nat. % ‸nat", "nothing"),
    ]);
}

#[test]
fn a_family_shows_its_directives_and_whether_it_is_total() {
    let expected = |total: &str, verdict| {
        format!("plus : nat -> nat -> nat -> type.\n{total}\n{verdict}\n\nAddition.")
    };
    let (trusted, unclaimed) =
        (TOTAL.replace("%total", "%trustme %total"), "%mode plus +M +N -P.\n");
    let mut editor = Editor::with(&[], &["--unsafe"], json!({}));
    for (clauses, total, verdict) in [
        (STEP, TOTAL, "Proved total."),
        ("", TOTAL, "Not proved: its `%total` fails."),
        ("", &trusted, "Assumed total, without proof."),
        (STEP, unclaimed, "It has no `%total`."),
    ] {
        let marked = format!("{clauses}{}", total.replacen("plus", "‸plus", 1));
        assert_eq!(hover(&mut editor, &marked), expected(total, verdict));
    }
}

#[test]
fn variables_and_holes_show_their_types() {
    assert_hovers(&[
        ("p : plus z M N -> type.  c : p (D : plus z z _) -> p ‸D.", "D : plus z z X1"),
        ("f : nat -> nat = [x] s ‸x.", "x : nat"),
        ("c : {x:nat} {x:plus x z x} plus z z z -> {y:nat} plus ‸y y y.", "y : nat"),
        ("c : {x:nat} {‸x:plus x z x} nat.", "x : plus x z x"),
        ("d : plus z (s z) ‸_ = plus/z.", "_ : nat = s z"),
        ("c : plus ‸_ z z.", "_ : nat"),
        ("%block b : some {n} block {d:plus ‸n z z}.", "n : nat"),
        ("%query 1 * plus z z ‸N.", "N : nat"),
        ("%query 1 * ‸D : plus z z N.", "D : plus z z N"),
        ("p : {n} plus n M M -> type.  %mode p +A -‸D.", "D : plus A M M"),
        ("p : {n} plus n M M -> type.  %terminates ‸D (p M D).", "D : plus M M1 M1"),
        ("%infix none 1 plus.  c : (‸M plus z) z.", "M : nat"),
    ]);
}

#[test]
fn types_are_known_on_both_sides_of_an_error() {
    assert_hovers(&[
        ("c : plus ‸M nat N.", "M : nat"),
        ("c : plus M nat ‸N.", "N : nat"),
        ("c : plus oops (s z z) ‸_.", "_ : nat"),
        ("c : plus ‸M z z <- oops X <- nat z.", "M : nat"),
        ("c : oops X <- plus ‸M z z.", "M : nat"),
        ("c : {x:oops} {y} plus ‸y z z.", "y : nat"),
        ("c : plus ‸M z\nd : nat.", "M : nat"),
        ("c : {x} plus (s ‸x", "x : nat"),
        ("c : plus ‸M z z -> .", "M : nat"),
    ]);
}

#[test]
fn code_is_fenced_for_an_editor_that_shows_markdown() {
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut editor = Editor::with(&[], &[], json!({ "capabilities": capabilities }));
    assert_eq!(hover(&mut editor, "‸``` : nat."), "````twelf\n``` : nat.\n````");
}

#[test]
fn a_comment_is_never_markup() {
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut editor = Editor::with(&[], &[], json!({ "capabilities": capabilities }));
    assert_eq!(
        hover(&mut editor, "% a*b*c <e>\n% ```\n% ![](picture.png)\n‸a : nat."),
        "```twelf\na : nat.\n```\n\n````text\na*b*c <e>\n```\n![](picture.png)\n````"
    );
}
