//! `%mode`, `%theorem`, output freeness and `%unique`.

use ordelf::{Checker, Verdict};

use crate::twins::{check_with, codes, twins};

const PLUS: &str = "
    plus : nat -> nat -> nat -> type.
    %mode plus +M +N -P.
    plus/z : plus z N N.
    plus/s : plus (s M) N (s P) <- plus M N P.
";

const TOTAL: &str = "%worlds () (plus _ _ _). %total M (plus M _ _).";

#[test]
fn an_output_must_be_ground() {
    let error = twins(
        "output-not-ground",
        "p : nat -> nat -> type. %mode p +M -N.\nc : p M (s «M¦Other»).",
    );
    assert!(error.message.starts_with("`Other`"));
    assert_eq!(error.location.column(), 12);
}

#[test]
fn clauses_before_the_mode_are_checked() {
    twins("output-not-ground", "p : nat -> nat -> type. c : p M «M¦N». %mode p +M -N.");
}

#[test]
fn the_premise_nearest_to_the_head_runs_first() {
    let error = twins(
        "input-not-ground",
        &format!(
            "{PLUS} triple : nat -> nat -> type. %mode triple +N -P.
             c : triple N Q «<- plus N N P <- plus P N Q¦<- plus P N Q <- plus N N P»."
        ),
    );
    assert!(error.message.contains("`P`") && error.message.contains("argument 1 of `plus`"));
}

#[test]
fn a_premise_needs_a_mode() {
    twins("missing-mode", "q : type. «%mode q.¦» p : type. %mode p. c : p <- q. d : p <- q.");
}

#[test]
fn a_vacuous_quantifier_is_a_premise() {
    twins("missing-mode", "p : nat -> type. %mode p +N. c : {n:nat} p «n¦z».");
}

#[test]
fn a_variable_that_an_abbreviation_drops_is_a_premise() {
    twins(
        "missing-mode",
        "%abbrev k : nat -> nat = [n] «n¦z». p : nat -> type. %mode p +N. c : {n:nat} p (k n).",
    );
}

#[test]
fn a_star_argument_grounds_nothing() {
    twins("output-not-ground", "p : nat -> nat -> type. %mode p «+¦*»M -N. c : p M M.");
}

#[test]
fn only_a_pattern_is_grounded() {
    for pattern in ["F x x", "F x (lam [z] y)"] {
        twins(
            "output-not-ground",
            &format!(
                "p : exp -> (exp -> exp -> exp) -> type. %mode p +E -F.
                 c : p (lam [x] lam [y] «F y x¦{pattern}») F."
            ),
        );
    }
}

#[test]
fn an_argument_of_a_variable_is_not_grounded() {
    twins(
        "output-not-ground",
        "p : (exp -> exp) -> exp -> exp -> type. %mode p +F +E -R. c : p F («app E E¦F E») E.",
    );
}

#[test]
fn a_parameter_is_ground_and_makes_a_pattern() {
    twins(
        "output-not-ground",
        "p : exp -> exp -> type. %mode p +E -F. c : p (lam E) (lam F) <- {x} p (E x) (F «x¦(E x)»).",
    );
}

#[test]
fn a_hypothesis_is_checked_as_a_clause() {
    twins(
        "output-not-ground",
        "of : exp -> tp -> type. %mode of +E -T.
         c : of (lam E) (arr o U) <- {x} of x «o¦T» -> of (E x) U.",
    );
}

#[test]
fn a_hypothesis_grounds_nothing_outside_itself() {
    twins(
        "output-not-ground",
        "q : nat -> type. %mode q +N. p : nat -> type. %mode p -N. c : p «z¦N» <- (q N -> q z).",
    );
}

#[test]
fn an_implicit_argument_takes_the_earliest_mode_of_its_uses() {
    twins(
        "output-not-ground",
        "is : nat -> type. any : {n} is n.
         p : is N -> is N -> type. %mode p «+¦-»D -E. c : p (any N) (any N).",
    );
}

#[test]
fn a_type_mentions_no_later_argument() {
    let family = "is : nat -> type. p : {n:nat} is n -> type.";
    twins("inconsistent-modes", &format!("{family} %mode p «+¦-»N +D."));
    twins("inconsistent-modes", &format!("{family} %mode p «-¦*»N -D."));
    twins("inconsistent-modes", &format!("{family} %mode «+¦-»{{N:nat}} +{{D:is N}} p N D."));
}

#[test]
fn the_full_form_gives_implicit_arguments_their_modes() {
    twins(
        "output-not-ground",
        "is : nat -> type. any : {n} is n. p : is N -> type.
         %mode «+¦-»{N:nat} -{D:is N} p D. c : p (any N).",
    );
}

#[test]
fn a_mode_declaration_must_fit_its_family() {
    let family = "p : nat -> nat -> type.";
    for (good, bad) in [
        ("p +M -N", "p +M"),
        ("p +M -N", "p +M -N -P"),
        ("p +M -N", "p +M -M"),
        ("p +M -N", "p +M -1N"),
        ("+{M:nat} -{N:nat} p M N", "+{M:nat} p M z"),
    ] {
        twins("malformed-directive", &format!("{family} %mode «{good}¦{bad}»."));
    }
}

#[test]
fn a_theorem_has_modes() {
    twins("output-not-ground", "%theorem t : forall {M:nat} exists {N:nat} true. c : t «M z¦z N».");
}

#[test]
fn a_clause_under_a_second_name_keeps_its_family_s_mode() {
    twins(
        "output-not-ground",
        "p : nat -> type. %mode p -N. q : nat -> type = [n] p n. c : q «z¦N».",
    );
}

#[test]
fn any_two_words_give_the_third() {
    twins(
        "input-not-ground",
        "%use word32. less : word32 -> word32 -> type. %mode less +M -N. c : less M N <- + N «1¦K» M.",
    );
}

#[test]
fn a_total_premise_s_output_must_be_free() {
    twins(
        "output-not-free",
        &format!(
            "{PLUS} {TOTAL} p : nat -> type. %mode p +N. c : p N <- plus N z «P¦N».
             %worlds () (p _). %total {{}} (p _)."
        ),
    );
}

#[test]
fn an_output_may_repeat_what_its_type_fixes() {
    twins(
        "output-not-free",
        "is : nat -> type. any : {n} is n.
         make : {n} is n -> type. %mode make +N -D. make/any : make N (any N).
         %worlds () (make _ _). %total {} (make _ _).
         p : is N -> type. %mode p +D. c : p (D : is N) <- make N «(any N)¦D».
         %worlds () (p _). %total {} (p _).",
    );
}

#[test]
fn a_block_s_clause_is_checked_for_modes() {
    twins(
        "output-not-ground",
        "void : type. p : exp -> tp -> type. %mode p +E -T. c : p (app _ _) o. d : p (lam _) o.
         bad : void -> tp.
         %block b : block {x:exp} {u : «p x o¦{v} p x (bad v)»}.
         %worlds (b) (p _ _). %total {} (p _ _).",
    );
}

#[test]
fn unique_clauses_must_not_overlap() {
    let error = twins(
        "clauses-overlap",
        &format!("{PLUS} «¦extra : plus M z M.» %worlds () (plus _ _ _). %unique plus +M +N -1P."),
    );
    assert!(error.message.contains("`plus/z` and `extra`"));
}

#[test]
fn unique_needs_worlds() {
    twins("missing-worlds", &format!("{PLUS} «%worlds () (plus _ _ _).¦» %unique plus +M +N -1P."));
}

#[test]
fn a_unique_output_comes_from_unique_premises() {
    let text = |unique: &str| {
        format!(
            "{PLUS} %worlds () (plus _ _ _). {unique}
             p : nat -> nat -> type. c : p N P <- plus N N P. %worlds () (p _ _). %unique p +N -1P."
        )
    };
    twins("output-not-unique", &text("%unique plus +M +N «-1¦-»P."));
    twins("missing-unique", &text("«%unique plus +M +N -1P.¦»"));
}

#[test]
fn unique_assumptions_must_not_overlap() {
    let family = "of : exp -> tp -> type.";
    for world in [
        "%block b : some {T:tp} «block {x:exp}¦{x:exp} block» {u:of x T}. %worlds (b)",
        "%block b : block {x:exp} {u:of x o} «¦{v:of x (arr o o)}». %worlds (b)",
        "c : of «(lam E)¦E» (arr o o). %block b : block {x:exp} {u:of x o}. %worlds (b)",
    ] {
        twins("clauses-overlap", &format!("{family} {world} (of _ _). %unique of +E -1T."));
    }
}

#[test]
fn a_later_block_may_overlap_with_an_earlier_one_s_parameter() {
    twins(
        "clauses-overlap",
        "r : exp -> exp -> tp -> type.
         %block a : some {y:exp} block {x:exp} {u:r «x y¦y x» o}.
         %block b : block {x:exp} {u: {e} r x e (arr o o)}.
         %worlds (a | b) (r _ _ _). %unique r +X +Y -1T.",
    );
}

#[test]
fn a_variable_without_a_value_needs_an_inhabited_type() {
    for (full, empty) in [("nat", "void"), ("void -> void", "nat -> void"), ("box z", "box (s z)")]
    {
        twins(
            "variable-without-value",
            &format!(
                "void : type. box : nat -> type. full : exp -> box z. empty : void -> box (s z).
                 holds : («{full}¦{empty}») -> type. %mode holds +X.
                 %block b : some {{X}} block {{h: holds X}}.
                 true : type. %mode true. yes : true. %subord (holds true).
                 %worlds (b) (true). %total {{}} (true).
                 any : type. %mode any. c : any <- (holds X -> true).
                 %worlds () (any). %total {{}} (any)."
            ),
        );
    }
}

#[test]
fn a_call_cannot_return_the_term_that_its_context_needs() {
    let with = |constant: &str| {
        let text = format!(
            "thing : type. {constant} v : type. holds : thing -> type. %mode holds +X.
             get : v -> thing -> type. %mode get +V -X. %subord (holds get).
             %block b : some {{X}} block {{x:v}} {{h: holds X}}.
             %worlds (b) (get _ _). %trustme %total {{}} (get _ _).
             any : type. %mode any. c : any <- ({{x}} holds X -> get x X).
             %worlds () (any). %total {{}} (any)."
        );
        check_with(Checker::new().allow_unsafe(true), &text)
    };
    assert_eq!(with("one : thing.").verdict, Verdict::Verified);
    assert_eq!(codes(&with("")), ["variable-without-value"]);
}

#[test]
fn a_unique_output_needs_unique_assumptions() {
    twins(
        "output-not-unique",
        "v : type. get : v -> nat -> type. note : get X N -> type.
         %block b : some {N:nat} block {x:v} {u: get x N} {w: note u}. %subord (note get).
         %worlds (b) (get _ _) (note _). %unique note +D. %unique get +X -1N.
         p : nat -> type. c : p M <- ({x} {u: get x «z¦N»} note u -> get x M).
         %worlds () (p _). %unique p -1M.",
    );
}

#[test]
fn a_definition_s_type_keeps_to_the_mode_and_its_body_s_variables_are_no_premises() {
    twins(
        "output-not-ground",
        "q : tp -> type. %mode q *T. any : q T. p : nat -> type. %mode p -N. c : p z <- q T.
         %abbrev d : p «z¦N» = «c (any : q T)¦D».",
    );
}
