use crate::support::{Folder, Run};

const S: &str = r"(\x y z. x z (y z))";
const OMEGA: &str = "(λx. x x) ([x] x x)";

fn eval(options: &str, term: &str) -> Run {
    let folder = Folder::after_nat("twice : (nat -> nat) -> nat -> nat = [f] [n] f (f n).\n");
    folder.feed(&format!("eval {options}-"), term)
}

fn labelled<'r>(run: &'r Run, label: &str) -> Vec<&'r str> {
    run.out.lines().filter_map(|line| line.strip_prefix(label)).map(str::trim).collect()
}

#[test]
fn a_closure_is_shown_with_its_environment_and_with_names() {
    let expected = "\
ordered  (λ^[0]. λ^[1]. λ^[1,1]. • ^1 • ^2 (• ^1 •)) ^0 g ^0 f
value    (λ^[1,1]. • ^1 • ^2 (• ^1 •))[g, f]
whnf     λz. g z (f z)
";
    assert_eq!(eval("", &format!("{S} g f")).out, expected);
}

#[test]
fn the_trace_has_the_environments_of_the_paper() {
    let run = eval("--trace ", &format!("{S} g f n"));
    let environments: Vec<_> =
        labelled(&run, "rule 6").iter().map(|step| step.rsplit_once('⟧').unwrap().1).collect();
    assert_eq!(environments, ["[g]", "[g, f]", "[g, n, f, n]"]);
    let split = "⟦• ^1 • ^2 (• ^1 •)⟧[g, n, f, n]  =  ⟦• ^1 •⟧[g, n] @ ⟦• ^1 •⟧[f, n]";
    assert!(labelled(&run, "rule 3").contains(&split));
    assert_eq!(labelled(&run, "whnf"), ["g n (f n)"]);
}

#[test]
fn printing_captures_no_variable_and_reduces_under_no_binder() {
    assert_eq!(labelled(&eval("", r"(\x y. x y) y"), "whnf"), ["λy1. y y1"]);
    assert_eq!(labelled(&eval("", r"\x. (\x. x) x"), "whnf"), ["λx. (λx1. x1) x"]);
}

#[test]
fn a_term_that_does_not_terminate_stops_with_exit_3() {
    assert_eq!(eval("", OMEGA).code, 3);
    let traced = eval("--trace --step-limit 20 ", OMEGA);
    assert_eq!((traced.code, labelled(&traced, "rule").len()), (3, 20));
    assert!(traced.err.contains("step limit"));
}

#[test]
fn deep_terms_are_read_evaluated_and_printed() {
    let numeral = format!("{}s z{}", "s (".repeat(100_000), ")".repeat(100_000));
    assert_eq!(labelled(&eval("", &format!("([z] {numeral}) z")), "whnf"), [numeral]);
}

#[test]
fn a_malformed_term_is_an_error_with_a_position() {
    for (term, place) in [("(f x", "1:5"), (r"\. x", "1:2"), ("f )", "1:3"), ("[x:nat] x", "1:3")] {
        let run = eval("", term);
        assert!(run.code == 1 && run.err.contains(&format!("<term>:{place}")), "{}", run.err);
    }
}

#[test]
fn an_lf_term_is_unfolded_and_given_its_type() {
    let run = eval("--signature a.elf --trace ", "twice s z");
    assert_eq!((labelled(&run, "whnf"), labelled(&run, "type")), (vec!["s (s z)"], vec!["nat"]));
    assert_eq!(labelled(&run, "unfold").len(), 1);
    assert_eq!(eval("--signature a.elf ", "twice z s").code, 1);
}
