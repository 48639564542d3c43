//! The paper's theorems (section 5), on seeded random terms.

use ordelf_core::bumpalo::Bump;
use ordelf_core::named::{Name, Named, parse, print};
use ordelf_core::{
    Budget, Builder, Cells, Closed, Code, Engine, Limits, Ordered, Shape, Tag, Term, Value,
};

use crate::random::{Terms, Tree};
use crate::substitution::{Normaliser, alpha_equal};

const SEEDS: u64 = 2000;

fn engine<'t>() -> Ordered<'t> {
    Ordered::new(Budget::new(Limits::default()))
}

fn ordered<'t>(named: Tree<'_>, arena: &'t Bump) -> Closed<'t> {
    parse(named, &mut Builder::sharing(arena)).unwrap()
}

#[test]
fn print_after_parse_is_the_identity_up_to_alpha() {
    for seed in 0..SEEDS {
        let arena = Bump::new();
        let named = Terms::new(&arena, seed).any(7);
        assert!(alpha_equal(print(ordered(named, &arena), &arena), named), "seed {seed}");
    }
}

#[test]
fn parse_after_print_is_the_identity() {
    for seed in 0..SEEDS {
        let arena = Bump::new();
        let term = ordered(Terms::new(&arena, seed).any(7), &arena);
        assert_eq!(term.term().free_dots(), Some(0), "seed {seed}");
        assert_eq!(parse(print(term, &arena), &mut Builder::new(&arena)), Ok(term), "seed {seed}");
    }
}

#[test]
fn ordered_terms_are_equal_just_when_named_ones_are_alpha_equal() {
    let arena = Bump::new();
    let terms: Vec<_> = (0..200).map(|seed| Terms::new(&arena, seed).any(2)).collect();
    let terms: Vec<_> = terms.into_iter().map(|named| (named, ordered(named, &arena))).collect();
    for (left, right) in terms.iter().flat_map(|left| terms.iter().map(move |right| (left, right)))
    {
        assert_eq!(left.1 == right.1, alpha_equal(left.0, right.0), "{} and {}", left.1, right.1);
    }
}

/// Walks a term as the kernel does, and counts each subterm's environment.
fn assert_exact<'t>(engine: &mut Ordered<'t>, code: Code<'t>) {
    assert_eq!(code.term.free_dots(), Some(code.env.len() as u32));
    let (domain, scope) = match engine.shape(code).unwrap() {
        Shape::App(fun, arg) => {
            return [fun, arg].into_iter().for_each(|c| assert_exact(engine, c));
        }
        Shape::Lam(domain, scope) => (domain, scope),
        Shape::Pi(domain, scope) => (Some(domain), scope),
        _ => return,
    };
    let body = engine.enter(scope, Value::variable(0).unwrap()).unwrap();
    domain.into_iter().chain([body]).for_each(|code| assert_exact(engine, code));
}

#[test]
fn a_subterm_has_as_many_values_as_free_dots() {
    for seed in 0..SEEDS {
        let arena = Bump::new();
        let term = ordered(Terms::new(&arena, seed).any(6), &arena).term();
        assert_exact(&mut engine(), Code { term, env: Cells::EMPTY });
    }
}

/// Reads a value back. Every closure on the way must hold exactly what its body needs.
fn normal_form<'n>(
    engine: &mut Ordered<'_>,
    value: Value,
    depth: u32,
    arena: &'n Bump,
) -> Tree<'n> {
    if value.tag() == Tag::Lam {
        let closure = engine.heap().closure(value);
        assert_eq!(Term::Lam(closure.binder).free_dots(), Some(closure.env.len() as u32));
        let body = engine.apply(value, &[Value::variable(depth as usize).unwrap()]).unwrap();
        return arena.alloc(Named::Lam(
            Name(depth),
            None,
            normal_form(engine, body, depth + 1, arena),
        ));
    }
    let (head, args) = engine.heap().spine(value);
    let head =
        head.as_constant().map_or(Named::Variable(Name(head.index() as u32)), Named::Constant);
    (0..args.len()).fold(arena.alloc(head), |fun: Tree<'n>, at| {
        let arg = engine.heap().cell(args, at);
        arena.alloc(Named::App(fun, normal_form(engine, arg, depth, arena)))
    })
}

#[test]
fn evaluation_agrees_with_substitution_and_keeps_closures_exact() {
    let mut betas = 0;
    for seed in 0..SEEDS {
        let arena = Bump::new();
        let named = Terms::new(&arena, seed).well_typed(10);
        let (mut engine, mut naive) = (engine(), Normaliser::new(&arena));
        let value = engine.eval_closed(ordered(named, &arena)).unwrap();
        let found = normal_form(&mut engine, value, 0, &arena);
        assert!(alpha_equal(found, naive.normal_form(named)), "seed {seed}");
        betas += naive.betas;
    }
    assert!(betas > 5 * SEEDS as usize, "the terms must have redexes, but had {betas}");
}
