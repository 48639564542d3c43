//! Small questions about types.

use ordelf_catalog::claim::Order;
use ordelf_catalog::{Lookup, Role, domains, target_of};
use ordelf_core::{Constant, Stop, Tag, Term, Value, bounded};
use ordelf_unify::Solver;

/// A parameter, and the family of its type.
#[derive(Clone, Copy)]
pub(crate) struct Parameter {
    pub value: Value,
    pub family: Constant,
}

pub(crate) fn values(parameters: &[Parameter]) -> Vec<Value> {
    parameters.iter().map(|parameter| parameter.value).collect()
}

pub(crate) fn families(parameters: &[Parameter]) -> Vec<Constant> {
    parameters.iter().map(|parameter| parameter.family).collect()
}

pub(crate) fn family_of(solver: &mut Solver<'_>, ty: Value) -> Result<Constant, Stop> {
    solver.target(ty)?.ok_or(Stop::IllTyped)
}

/// The atom that `ty` ends in. A new parameter for each of its Πs is added to `parameters`.
pub(crate) fn open(
    solver: &mut Solver<'_>,
    mut ty: Value,
    parameters: &mut Vec<Parameter>,
) -> Result<Value, Stop> {
    loop {
        ty = solver.expand(ty)?;
        if ty.tag() != Tag::Pi {
            return Ok(ty);
        }
        let value;
        (value, ty) = solver.open(ty)?;
        let domain = solver.type_of(value)?;
        parameters.push(Parameter { value, family: family_of(solver, domain)? });
    }
}

/// Whether the terms of `family` are derivations, as opposed to the syntax that they are about.
pub(crate) fn is_judgement(catalog: &dyn Lookup, family: Constant) -> bool {
    matches!(catalog.entry(family).classifier.term(), Term::Pi(_))
}

/// The number of a block's `some` variables, and the families of its parameters.
pub(crate) fn block_families(catalog: &dyn Lookup, block: Constant) -> (usize, Vec<Constant>) {
    let entry = catalog.entry(block);
    let some = if let Role::Block { some } = entry.role { some as usize } else { 0 };
    let parameters = domains(entry.classifier.term()).skip(some);
    (some, parameters.filter_map(|(_, ty)| target_of(catalog, ty)).collect())
}

/// The ways to choose, among binders of the families `all`, those that stand for `wanted`: the
/// last that fit, and the first. Each way says of each binder whether it is chosen.
pub(crate) fn selections(all: &[Constant], wanted: &[Constant]) -> Vec<Vec<bool>> {
    let greedy = |order: &mut dyn Iterator<Item = usize>, wanted: &[Constant]| {
        let (mut chosen, mut rest) = (vec![false; all.len()], wanted);
        for at in order {
            if let Some(found) = rest.iter().position(|&family| family == all[at]) {
                (chosen[at], rest) = (true, &rest[found + 1..]);
            }
        }
        chosen
    };
    let backwards: Vec<_> = wanted.iter().rev().copied().collect();
    let last = greedy(&mut (0..all.len()).rev(), &backwards);
    let first = greedy(&mut (0..all.len()), wanted);
    if first == last { vec![last] } else { vec![last, first] }
}

/// The positions of the arguments in `order`, the most significant first.
pub(crate) fn positions(order: &Order<usize>) -> Vec<usize> {
    match order {
        Order::Subterm(position) => vec![*position],
        Order::Lexicographic(parts) | Order::Simultaneous(parts) => {
            parts.iter().flat_map(positions).collect()
        }
    }
}

/// Adds the variables whose values can be read off any instance of `value`.
pub(crate) fn add_strict(
    solver: &mut Solver<'_>,
    value: Value,
    found: &mut Vec<Value>,
) -> Result<(), Stop> {
    solver.budget().step()?;
    let value = solver.expand(value)?;
    let (head, args) = solver.spine(value);
    let mut parts = Vec::new();
    if matches!(value.tag(), Tag::Pi | Tag::Lam) {
        parts.extend((value.tag() == Tag::Pi).then(|| solver.domain(value)).transpose()?);
        parts.push(solver.open(value)?.1);
    } else if head.tag() != Tag::Metavariable {
        parts.extend(solver.cells(args));
    } else if solver.as_pattern(args)?.is_some() {
        found.push(head);
    }
    parts.into_iter().try_for_each(|part| bounded(|| add_strict(solver, part, found)))
}
