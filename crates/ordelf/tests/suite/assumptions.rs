//! What is taken on trust, and what rests on a failure.

use ordelf::{Checker, Report, Severity, Verdict};

use crate::twins::{check, check_with, codes};

/// A lemma that lacks its case for `s`.
const LEMMA: &str = "lemma : nat -> type. %mode lemma +N. lemma/z : lemma z. %worlds () (lemma _).";

fn theorem(name: &str, uses: &str) -> String {
    format!(
        "{name} : nat -> type. %mode {name} +N. {name}/a : {name} N <- {uses} N <- {uses} z.
         {name}/b : {name} z <- {uses} z. %worlds () ({name} _). %total {{}} ({name} _).\n"
    )
}

fn check_unsafely(text: &str) -> Report {
    check_with(Checker::new().allow_unsafe(true), text)
}

#[test]
fn each_assumption_needs_the_flag_and_is_listed() {
    for directive in ["%trustme %total N (lemma N).", "%thaw lemma.", "%assert (lemma _)."] {
        let text = format!("{LEMMA} {directive}");
        assert_eq!(codes(&check(&text)), ["needs-unsafe"]);
        let report = check_unsafely(&text);
        assert_eq!(report.verdict, Verdict::Verified);
        let listed: Vec<_> = report.assumptions.iter().map(|it| &it.description).collect();
        assert_eq!(listed, [directive]);
    }
}

#[test]
fn a_trusted_lemma_may_be_used_and_an_asserted_one_may_not() {
    let with =
        |directive| check_unsafely(&format!("{LEMMA} {directive} {}", theorem("t", "lemma")));
    assert_eq!(with("%trustme %total N (lemma N).").verdict, Verdict::Verified);
    assert_eq!(with("%assert (lemma _).").verdict, Verdict::Error);
}

#[test]
fn thawing_admits_constants_and_a_new_total_sees_them() {
    let proved = format!("{LEMMA} %trustme %total N (lemma N). %thaw nat. infinity : nat.");
    assert_eq!(check_unsafely(&proved).verdict, Verdict::Verified);
    let again = |clause| check_unsafely(&format!("{proved} {clause} %total N (lemma N)."));
    assert_eq!(again("any : lemma N.").verdict, Verdict::Verified);
    assert_eq!(codes(&again("lemma/s : lemma (s N).")), ["missing-case"]);
    assert_eq!(
        codes(&again("any : lemma N. c : lemma (s N) <- {n:nat} lemma n -> lemma N.")),
        ["world-violation"]
    );
}

#[test]
fn each_theorem_above_a_failed_lemma_is_reported_once() {
    let (first, second) = (theorem("first", "lemma"), theorem("second", "first"));
    let report = check(&format!("{LEMMA} %total N (lemma N). {first} {second}"));
    assert_eq!(codes(&report), ["missing-case", "rests-on", "rests-on"]);
    assert_eq!(report.count(Severity::Error), 1);
    assert!(report.diagnostics[2].message.contains("`second` rests on `first`"));
}

#[test]
fn a_malformed_total_is_one_error() {
    let report = check(&format!("{LEMMA} %total M (lemma N). {}", theorem("t", "lemma")));
    assert_eq!(codes(&report), ["malformed-directive", "rests-on"]);
}

#[test]
fn an_ill_moded_clause_is_one_error() {
    let report = check(
        "p : nat -> type. %mode p +N. p/z : p z. p/s : p (s N) <- p M.
         %worlds () (p _). %total N (p N).",
    );
    assert_eq!(codes(&report), ["input-not-ground"]);
}

#[test]
fn an_ill_typed_clause_leaves_no_case_missing() {
    let report = check(&format!(
        "lemma : nat -> type. %mode lemma +N. lemma/z : lemma z. lemma/s : lemma (s o).
         %worlds () (lemma _). %total N (lemma N). {}",
        theorem("t", "lemma")
    ));
    assert_eq!(codes(&report), ["type-mismatch", "rests-on"]);
}

#[test]
fn every_failed_theorem_is_reported_whatever_the_number_of_jobs() {
    let failed = |at| LEMMA.replace("lemma", &format!("l{at}")) + &format!("%total N (l{at} N).\n");
    let text: String = (0..8).map(failed).collect();
    let shown = |jobs| {
        let report = check_with(Checker::new().jobs(jobs), &text);
        report.diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>()
    };
    assert_eq!(shown(1).len(), 8);
    assert_eq!(shown(1), shown(4));
}
