//! Errors in text that looks right name their cause.

use ordelf::{Checker, Verdict};

use crate::support::NAT;

fn first_error(text: &str) -> String {
    Checker::new().check_text("a.elf", format!("{NAT}{text}")).diagnostics[0].to_string()
}

#[test]
fn pasted_characters_are_named() {
    let cases = [
        ("f : nat\u{a0}-> nat.", "a no-break space (U+00A0)"),
        ("f :\u{a0}Nat.", "a no-break space"),
        ("f\u{a0}: nat.\ng : nat = f.", "a no-break space"),
        ("\u{a0} f : nat.", "a no-break space"),
        ("f : nat = s\u{200b} z.", "a zero-width space"),
        ("f : nat → nat.", "write `->` instead"),
        ("f : nat –> nat.", "a typeset dash"),
        ("z' : nat.\nf : nat = z’.", "a curly quote"),
        ("f : nat -> nat = λx. s x.", "write `[x:A] M` instead"),
    ];
    for (text, cause) in cases {
        let error = first_error(text);
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn such_characters_are_good_names_when_declared() {
    let text = "→ : nat -> nat -> nat. %infix right 5 →. z’ : nat = z → z.";
    let report = Checker::new().check_text("a.elf", format!("{NAT}{text}"));
    assert_eq!(report.verdict, Verdict::Verified);
    assert!(!first_error(&format!("{text} c : nat = z → s.")).contains("U+"));
    assert!(!first_error("c : nat = s s. % a\u{a0}remark").contains("U+"));
}

#[test]
fn each_marker_of_a_merge_conflict_is_named() {
    let text = "<<<<<<< HEAD\none : nat = s z.\n=======\n\none : nat.\n>>>>>>> 1a2b (A fix)\n";
    let report = Checker::new().check_text("a.elf", format!("{NAT}{text}"));
    let found: Vec<_> = report.diagnostics.iter().map(|it| (it.code, it.location.line())).collect();
    assert_eq!(found, [4, 6, 9].map(|line| ("merge-conflict", line)));
}
