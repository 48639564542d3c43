//! Evaluation ends, whatever the term.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use ordelf_core::bumpalo::Bump;
use ordelf_core::named::{Name, Named, parse};
use ordelf_core::{Budget, Builder, Limits, Ordered, Stop};

fn evaluate(named: &Named<'_>, limits: Limits) -> Result<(), Stop> {
    let arena = Bump::new();
    let term = parse(named, &mut Builder::new(&arena)).unwrap();
    Ordered::new(Budget::new(limits)).eval_closed(term).map(drop)
}

const X: Named<'_> = Named::Variable(Name(0));
const SELF_APPLY: Named<'_> = Named::Lam(Name(0), None, &Named::App(&X, &X));
const OMEGA: Named<'_> = Named::App(&SELF_APPLY, &SELF_APPLY);

#[test]
fn a_loop_stops_at_the_first_limit_that_it_reaches() {
    assert_eq!(evaluate(&OMEGA, Limits { steps: 10_000, ..Limits::default() }), Err(Stop::Steps));
    assert_eq!(evaluate(&OMEGA, Limits { cells: 10_000, ..Limits::default() }), Err(Stop::Memory));
    let limits = Limits { interrupt: Some(Arc::new(AtomicBool::new(true))), ..Limits::default() };
    assert_eq!(evaluate(&OMEGA, limits), Err(Stop::Cancelled));
}

#[test]
fn a_sort_takes_no_argument() {
    let term = Named::App(&Named::Type, &Named::Type);
    assert_eq!(evaluate(&term, Limits::default()), Err(Stop::IllTyped));
}
