//! Terms for the variables of a clause that neither its inputs nor a premise's outputs provide.

use ordelf_catalog::claim::Mode;
use ordelf_certifier::{Witness, WitnessHead};
use ordelf_core::{Stop, Tag, Value, bounded};
use ordelf_unify::Solver;

use crate::coverage::{Checker, Clause};
use crate::modes::inhabitant;
use crate::tables::Tables;
use crate::walk;

/// The witnesses of `clause` by position, each built from what is known when it is first needed.
pub(crate) fn witnesses(
    checker: &mut Checker<'_, '_>,
    tables: &Tables,
    clause: &Clause,
) -> Result<Vec<(usize, Witness)>, Stop> {
    let (mark, mut witnesses) = (checker.solver.mark(), Vec::new());
    let inputs = arguments(checker.solver, tables, clause.head, true)?;
    let mut known = checker.metavariables(&inputs)?;
    let mut supply = |checker: &mut Checker<'_, '_>, needed: &[Value], known: &[Value]| {
        let needed = checker.metavariables(needed)?;
        for (position, &variable) in clause.variables.iter().enumerate() {
            let is_supplied = witnesses.iter().any(|&(at, _)| at == position);
            if needed.contains(&variable) && !known.contains(&variable) && !is_supplied {
                let found = witness(checker.solver, tables, clause, known, variable)?;
                witnesses.extend(found.map(|witness| (position, witness)));
            }
        }
        Ok::<_, Stop>(())
    };
    let mut left = clause.variables.clone();
    for &(position, premise) in clause.premises.iter().rev() {
        let mut parameters = Vec::new();
        let atom = walk::with_parameters(checker.solver, premise, &mut parameters)?;
        let types = parameters.into_iter().map(|parameter| checker.solver.type_of(parameter));
        let types = types.collect::<Result<Vec<_>, _>>()?;
        supply(checker, &types, &known)?;
        let outputs = arguments(checker.solver, tables, atom, false)?;
        known.extend(checker.metavariables(&outputs)?);
        left.remove(position);
    }
    supply(checker, &left, &known)?;
    checker.solver.rollback(mark);
    Ok(witnesses)
}

/// The inputs of `atom`, or its other arguments.
fn arguments(
    solver: &mut Solver<'_>,
    tables: &Tables,
    atom: Value,
    are_inputs: bool,
) -> Result<Vec<Value>, Stop> {
    let modes = solver.target(atom)?.and_then(|family| tables.modes(family));
    let args = solver.cells(solver.spine(atom).1).iter();
    let args = args.zip(modes.map_or(&[][..], |modes| &modes.arguments));
    Ok(args
        .filter(|(_, mode)| (**mode == Mode::Input) == are_inputs)
        .map(|(&arg, _)| arg)
        .collect())
}

fn witness(
    solver: &mut Solver<'_>,
    tables: &Tables,
    clause: &Clause,
    known: &[Value],
    variable: Value,
) -> Result<Option<Witness>, Stop> {
    let heads: Vec<_> = clause.variables.iter().copied().filter(|it| known.contains(it)).collect();
    let ty = solver.type_of(variable)?;
    let Some(term) = inhabitant(solver, tables, &heads, ty)? else { return Ok(None) };
    describe(solver, clause, &[], term, ty)
}

/// `None` if the head of `term` belongs to a block, so that only a type can have put it there.
fn describe(
    solver: &mut Solver<'_>,
    clause: &Clause,
    outer: &[Value],
    term: Value,
    ty: Value,
) -> Result<Option<Witness>, Stop> {
    solver.budget().step()?;
    let mut bound = outer.to_vec();
    walk::with_parameters(solver, ty, &mut bound)?;
    let body = solver.apply(term, &bound[outer.len()..])?;
    let body = solver.whnf(body)?;
    let (head, args) = solver.spine(body);
    if head.tag() == Tag::Literal {
        return Ok(Some(Witness { head: WitnessHead::Literal, arguments: Vec::new() }));
    }
    let among = |values: &[Value]| values.iter().position(|&value| value == head);
    let named = head.as_constant().map(WitnessHead::Constant);
    let named = named.or(among(&bound).map(WitnessHead::Bound));
    let Some(named) = named.or(among(&clause.variables).map(WitnessHead::Variable)) else {
        return Ok(None);
    };
    let (mut ty, mut arguments) = (solver.type_of(head)?, Vec::new());
    for at in 0..args.len() {
        let (pi, arg) = (solver.expand(ty)?, solver.cell(args, at));
        let domain = solver.domain(pi)?;
        arguments.push(bounded(|| describe(solver, clause, &bound, arg, domain))?);
        ty = solver.codomain(pi, arg)?;
    }
    Ok(Some(Witness { head: named, arguments }))
}
