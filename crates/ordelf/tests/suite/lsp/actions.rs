//! The steps of a proof. Each result is checked.

use super::client::{Editor, PLUS, STEP};
use crate::support::NAT;

pub const LAMBDA: &str = "tp : type.  %name tp T.  o : tp.  arr : tp -> tp -> tp.\n\
    tm : type.  %name tm E x.  lam : (tm -> tm) -> tm.  app : tm -> tm -> tm.\n\
    of : tm -> tp -> type.  %name of D d.\n\
    of/lam : ({x} of x A -> of (E x) B) -> of (lam E) (arr A B).\n\
    of/app : of E (arr A B) -> of F A -> of (app E F) B.\n";

/// An editor whose `b.elf` comes after `base`.
pub fn after(base: &str) -> Editor {
    Editor::modern(&[("sources.cfg", "a.elf\nb.elf"), ("a.elf", base)])
}

/// The text after the action, which must leave nothing open but holes.
fn acted(base: &str, marked: &str, title: &str) -> String {
    let mut editor = after(base);
    let text = editor.act("b.elf", marked, title);
    let codes = editor.codes("b.elf", &text);
    assert!(codes.iter().all(|code| code == "hole"), "{codes:?} in\n{text}");
    text
}

#[test]
fn a_proof_by_induction_starts_with_its_directives_and_cases() {
    let marked = "‸double : nat -> nat -> type. % Twice.\nlater : type.\n";
    assert_eq!(
        acted(NAT, marked, "Start a proof by induction on argument 1, `nat`"),
        "double : nat -> nat -> type. % Twice.\n%mode double +N1 -N2.\n\n\
        - : double z ?.\n- : double (s X) ?.\n\n\
        %worlds () (double _ _).\n%total N1 (double N1 _).\nlater : type.\n"
    );
}

#[test]
fn an_induction_keeps_the_mode_and_the_clauses_that_are_there() {
    let marked =
        "‸add : nat -> nat -> nat -> type.\r\nadd/z : add N z N.\r\n%mode add +A +B -C.\r\n";
    let text = acted(NAT, marked, "Start a proof by induction on argument 2");
    assert!(text.starts_with(&marked.replace('‸', "")) && text.matches("%mode").count() == 1);
    assert!(text.ends_with("\r\n%total B (add _ B _).\r\n") && text.contains(" (s "), "{text}");
}

#[test]
fn an_induction_is_offered_on_each_input_of_a_family_without_claims() {
    let mut editor = after(PLUS);
    let titles = editor.offers("b.elf", "p : {N} plus N z M\n  -> ‸plus z N M -> type.");
    let start = "Start a proof by induction on argument";
    assert_eq!(titles, [format!("{start} 1, `{{N}}`"), format!("{start} 2, `plus N z M`")]);
    for marked in ["‸t : type.", "‸c : nat.", "‸p : nat -> type.  %worlds () (p _)."] {
        assert_eq!(editor.offers("b.elf", marked), [""; 0], "in `{marked}`");
    }
}

#[test]
fn a_split_keeps_the_clause_s_layout_and_comments() {
    let marked = "le : nat -> nat -> type.  %mode le +A +B.\n\
        \x20 le/any : le ‸N %{ any }% M\n    <- le M (N).\n";
    assert_eq!(
        acted(NAT, marked, "Split `N` into 2 cases"),
        "le : nat -> nat -> type.  %mode le +A +B.\n\
        \x20 le/any : le z %{ any }% M\n    <- le M (z).\n\
        \x20 le/any-2 : le (s X) %{ any }% M\n    <- le M (s X).\n"
    );
}

#[test]
fn an_input_with_one_case_is_inverted_and_one_with_none_goes() {
    let (base, mode) = (format!("{PLUS}{STEP}"), "%mode p +N +D -E.\n");
    let marked = format!("p : {{N}} plus (s z) z N -> nat -> type.  {mode}- : p N ‸D ?.");
    let text = acted(&base, &marked, "Invert `D`");
    assert!(text.contains("- : p (s ") && text.contains(") (plus/s "), "{text}");
    let marked = format!("p : {{N}} plus (s N) z z -> nat -> type.  {mode}- : p N ‸D ?.");
    assert!(acted(&base, &marked, "Remove this clause").ends_with(mode));
}

#[test]
fn a_variable_under_binders_is_split_without_redexes() {
    let marked = "p : ({x} of x A -> of (E x) B) -> type.  %mode p +D.\n- : p ([y] [e] ‸D y e).";
    let text = acted(LAMBDA, marked, "Split `D` into");
    assert!(
        text.contains("- : p ([y] [e] e).") && text.contains("- : p ([y] [e] of/lam (D1 y e))."),
        "{text}"
    );
}

#[test]
fn a_case_that_needs_an_ascription_gets_it() {
    let marked =
        "%freeze of.\np : of (lam E) T -> type.  %mode p +D.\n- : p (of/lam ‸D) %{ kept }%.";
    let text = acted(LAMBDA, marked, "Split `D`");
    let case = text.lines().find(|line| line.contains("of/app")).unwrap();
    assert!(case.contains(" : of ") && case.ends_with(" %{ kept }%."), "{text}");
}

#[test]
fn only_an_input_can_be_split() {
    let mut editor = after(NAT);
    let before = "p : nat -> nat -> type.  %mode p +A -B.\n";
    for clause in ["- : p (s N) ‸M <- p N M.", "- : p N z <- {x} p ‸x z.", "- : p ‸z z."] {
        assert_eq!(editor.offers("b.elf", &format!("{before}{clause}")), [""; 0], "in `{clause}`");
    }
}

#[test]
fn a_call_pattern_gets_the_right_number_of_blanks() {
    for (wrong, right) in [("(plus _)", "(plus _ _ _)"), ("(plus _ _ _ _ _)", "(plus _ _ _)")] {
        assert_eq!(
            acted(PLUS, &format!("%worlds () ‸{wrong}."), "Write"),
            format!("%worlds () {right}.")
        );
    }
}

#[test]
fn a_world_gets_the_block_that_fits_or_a_new_one() {
    let marked = "%mode of +E *T.\n%worlds () (of _ _).";
    let declared = format!("%block typed : some {{T:tp}} block {{x:tm}} {{d:of x T}}.\n{marked}");
    for (directives, title, worlds) in [
        (marked, "Write a block", "%block "),
        (&declared, "Add `typed`", "%worlds (typed) (of _ _)."),
    ] {
        let marked = LAMBDA.replace("of/lam :", "‸of/lam :") + directives;
        assert!(acted(NAT, &marked, title).contains(worlds));
    }
}

#[test]
fn a_lemma_s_world_is_widened_for_its_caller() {
    let marked = "%block var : block {x:tm}.\n\
        inner : tm -> type.  %mode inner +E.  - : inner E.  %worlds () (inner _).\n\
        outer : tm -> type.  %mode outer +E.\n- : outer E <- ‸inner E.\n%worlds (var) (outer _).";
    assert!(acted(LAMBDA, marked, "Add `var`").contains("%worlds (var) (inner _)."));
}

#[test]
fn a_case_analysis_on_an_output_moves_into_a_lemma() {
    let marked = "bit : type.  o : bit.  i : bit.\nodd : nat -> bit -> type.\n%mode odd +N -B.\n\
        - : odd z o.\n- : odd (s N) i <- ‸odd N o.\n- : odd (s N) o <- odd N i.\n\
        %worlds () (odd _ _).\n%total N (odd N _).\n";
    let text = acted(NAT, marked, "Move the case analysis into a new lemma");
    assert!(!text.contains('?') && text.contains("<- odd-cases"), "{text}");
}
