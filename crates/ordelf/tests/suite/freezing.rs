//! Subordination and freezing.

use crate::twins::twins;

#[test]
fn a_frozen_family_takes_no_constant() {
    let error = twins("frozen", "%freeze «tp¦nat». infinity : nat.");
    assert!(error.message.contains("`infinity` extends `nat`"));
}

#[test]
fn freezing_reaches_down_and_not_up() {
    twins(
        "frozen",
        "list : type. cons : nat -> list -> list. %freeze «nat¦list». «nil : list¦w : nat».",
    );
}

#[test]
fn subordination_is_transitive_whichever_edge_comes_last() {
    twins("frozen", "a : type. b : type. c : type. bc : b -> c. «¦ab : a -> b.» %freeze c. x : a.");
}

#[test]
fn a_domain_inside_a_domain_is_subordinate() {
    twins("frozen", "%freeze nat. box : type. make : («nat¦tp» -> nat) -> box.");
}

#[test]
fn an_abbreviation_hides_no_dependency() {
    twins("frozen", "%abbrev f = «nat¦tp» -> nat. %freeze nat. box : type. make : f -> box.");
}

#[test]
fn worlds_terminates_and_reduces_freeze() {
    let family = "p : nat -> nat -> type. %mode p +M -N.";
    for directive in ["%worlds () (p _ _).", "%terminates M (p M _).", "%reduces N <= M (p M N)."] {
        twins("frozen", &format!("{family} «¦{directive}» p/z : p z z."));
    }
}

#[test]
fn a_definition_extends_no_family() {
    twins("frozen", "%freeze nat. one : nat« = s z¦».");
}

#[test]
fn subord_admits_a_later_dependency() {
    twins("frozen", "«%subord (tp nat).¦» %freeze nat. %abbrev size : tp -> nat = [t] z.");
}

#[test]
fn subord_cannot_change_a_frozen_family() {
    twins("frozen", "%freeze nat. %subord «(nat tp)¦(tp nat)».");
}

#[test]
fn a_block_cannot_change_a_frozen_family() {
    twins("frozen", "%freeze nat. %block b : block {f : «nat¦tp» -> nat}.");
}

#[test]
fn a_frozen_family_takes_no_worlds() {
    twins("frozen", "p : nat -> type. %freeze «nat¦p». %worlds () (p _).");
}

#[test]
fn a_frozen_family_keeps_its_mode() {
    twins("frozen", "p : nat -> type. %mode p +N. «¦%freeze p.» %mode p -N.");
}

#[test]
fn coverage_refuses_a_family_with_a_second_name() {
    twins(
        "defined-family",
        "«%abbrev¦» number : type = nat.
         p : nat -> type. %mode p +N. p/any : p N. %worlds () (p _). %total {} (p _).",
    );
}
