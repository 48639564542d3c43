//! The paper's two worked examples (sections 2 to 4), with their exact ordered forms.

use ordelf_core::bumpalo::Bump;
use ordelf_core::named::{Name, Named, parse};
use ordelf_core::{Budget, Builder, Closed, Constant, Engine, Limits, Ordered, Term, Value};

const LETTERS: [&str; 5] = ["a", "b", "f", "g", "n"];
const NAMES: [Name; 3] = [Name(0), Name(1), Name(2)];

fn constants() -> [Constant; 5] {
    std::array::from_fn(|index| Constant::from_index(index).unwrap())
}

fn written(term: Closed<'_>) -> String {
    let mut text = String::new();
    term.term().write(&mut text, &|constant| LETTERS[constant.index()].to_owned()).unwrap();
    text
}

#[test]
fn the_s_combinator() {
    let [x, y, z] = NAMES.map(Named::Variable);
    let body = Named::App(&Named::App(&x, &z), &Named::App(&y, &z));
    let s =
        Named::Lam(NAMES[0], None, &Named::Lam(NAMES[1], None, &Named::Lam(NAMES[2], None, &body)));
    let arena = Bump::new();
    let s = parse(&s, &mut Builder::new(&arena)).unwrap();
    assert_eq!(written(s), "λ^[0]. λ^[1]. λ^[1,1]. • ^1 • ^2 (• ^1 •)");

    let [_, _, f, g, n] = constants().map(Value::constant);
    let mut engine = Ordered::new(Budget::new(Limits::default()));
    let s = engine.eval_closed(s).unwrap();
    let partial = engine.apply(s, &[g, f]).unwrap();
    let closure = engine.heap().closure(partial);
    assert_eq!(engine.heap().cells(closure.env), [g, f]);
    let body = engine.enter(closure, n).unwrap();
    assert_eq!(engine.heap().cells(body.env), [g, n, f, n]);

    let result = engine.eval(body).unwrap();
    let heap = engine.heap();
    let (head, args) = heap.spine(result);
    let &[first, second] = heap.cells(args) else { panic!("`g` has two arguments") };
    let (inner, inner_args) = heap.spine(second);
    assert_eq!((head, first, inner, heap.cells(inner_args)), (g, n, f, &[n][..]));
}

#[test]
fn an_unused_argument_is_not_kept() {
    let [a, b, f, g, _] = constants().map(Named::Constant);
    let body = Named::App(&Named::App(&a, &b), &Named::Variable(NAMES[1]));
    let partial = Named::App(&Named::Lam(NAMES[0], None, &Named::Lam(NAMES[1], None, &body)), &g);
    let arena = Bump::new();
    let whole = parse(&Named::App(&partial, &f), &mut Builder::new(&arena)).unwrap();
    assert_eq!(written(whole), "(λ^[]. λ^[0]. a ^0 b ^0 •) ^0 g ^0 f");

    let mut engine = Ordered::new(Budget::new(Limits::default()));
    let closure = engine.eval_closed(parse(&partial, &mut Builder::new(&arena)).unwrap()).unwrap();
    assert!(engine.heap().closure(closure).env.is_empty());
    let result = engine.eval_closed(whole).unwrap();
    let (head, args) = engine.heap().spine(result);
    let [a, b, f, ..] = constants().map(Value::constant);
    assert_eq!((head, engine.heap().cells(args)), (a, &[b, f][..]));
}

#[test]
fn a_wrong_split_is_not_well_formed() {
    let app = |split| Term::App { fun: &Term::Dot, split, arg: &Term::Dot }.free_dots();
    assert_eq!([0, 1, 2].map(app), [None, Some(2), None]);
}

#[test]
fn an_unbound_variable_has_no_ordered_form() {
    let named = Named::Lam(NAMES[0], None, &Named::Variable(NAMES[1]));
    assert_eq!(parse(&named, &mut Builder::new(&Bump::new())), Err(NAMES[1]));
}
