//! Types, comments and verdicts.

use serde_json::json;

use super::client::{Editor, PLUS, STEP, TOTAL};

/// `marked` follows the first clause of `plus`. The check ends before the request is made.
fn hover(editor: &mut Editor, marked: &str) -> String {
    let text = format!("{PLUS}{marked}");
    let hover = editor.ask_checked("hover", "a.elf", &text);
    hover["contents"]["value"].as_str().unwrap_or("nothing").to_owned()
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
        ("z : type.  a : ‸z.  z : nat.", "z : type.\n\na : z."),
        ("bad : s.  a : ‸bad.", "bad : s."),
        ("%use word32.  a : ‸word32.", "word32 : type."),
        ("a : nat. % ‸nat", "nothing"),
    ]);
}

#[test]
fn a_family_shows_its_directives_its_rules_and_whether_it_is_total() {
    let expected = |clauses: &str, total: &str, verdict| {
        let rules = format!("plus/z : plus z N N.\n{}", if clauses == STEP { STEP } else { "" });
        format!(
            "plus : nat -> nat -> nat -> type.\n{total}\n{verdict}\n\nAddition.\n\n{}",
            rules.trim()
        )
    };
    let (trusted, unclaimed) =
        (TOTAL.replace("%total", "%trustme %total"), "%mode plus +M +N -P.\n");
    let mut editor = Editor::with(&[], &["--unsafe"], json!({}));
    for (clauses, total, verdict) in [
        (STEP, TOTAL, "Proved total."),
        ("", TOTAL, "Not proved: its `%total` fails."),
        ("- : plus (s M) N ?.\n", TOTAL, "Not proved yet: its proof has a hole."),
        ("", &trusted, "Assumed total, without proof."),
        (STEP, unclaimed, "It has no `%total`."),
    ] {
        let marked = format!("{clauses}{}", total.replacen("plus", "‸plus", 1));
        assert_eq!(hover(&mut editor, &marked), expected(clauses, total, verdict));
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

#[test]
fn a_theorem_that_rests_on_a_failure_names_it() {
    let marked = format!(
        "{TOTAL}‸twice : nat -> nat -> type.  %mode twice +N -M.  - : twice N M <- plus N N M.\n\
        %worlds () (twice _ _).  %total {{}} (twice _ _)."
    );
    let shown = hover(&mut Editor::new(&[]), &marked);
    assert!(shown.ends_with("Not proved: its own proof is right, but rests on `plus`."), "{shown}");
}

#[test]
fn a_hole_shows_its_goal_and_what_is_in_hand() {
    let statement = "p : plus M N P -> plus M N P -> type.  %mode p +D -E.\n";
    assert_hovers(&[
        ("d : plus z z z = ‸?.", "? : plus z z z"),
        ("d : plus z (s z) ?su‸m = plus/z.", "?sum : nat = s z"),
        ("? : nat.  d = ‸?.", "? : nat."),
        (
            &format!("{statement}- : p (D : plus A B C) ‸?."),
            "? : plus A B C\n\nIn hand:\n\nA : nat\nB : nat\nC : nat\nD : plus A B C",
        ),
    ]);
}

#[test]
fn variables_of_different_types_are_told_apart() {
    let clause = "both : plus A B C -> plus D E F -> type.  - : both ";
    let mut editor = Editor::new(&[]);
    let [first, second] = ["‸X Y.", "X ‸Y."].map(|it| hover(&mut editor, &format!("{clause}{it}")));
    assert_ne!(first.strip_prefix("X : ").unwrap(), second.strip_prefix("Y : ").unwrap());
}

#[test]
fn a_hole_has_its_type_beside_an_error() {
    assert_hovers(&[("c : plus ‸? oops z.", "? : nat")]);
}
