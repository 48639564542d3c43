//! Totality: in each of its worlds, a family has a derivation for all ground inputs.
//!
//! That holds if its calls terminate, which the caller has checked; its clauses cover all inputs;
//! each premise calls a total family; and no premise can fail on what its call returns, because its
//! outputs are free and cover every result.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Code, Failure, Finding, Origin};
use ordelf_certifier::{Body, Call, Proof, Rule};
use ordelf_core::{Constant, Stop, Tag};
use ordelf_unify::Solver;
use rustc_hash::FxHashMap;

use crate::clause::part;
use crate::coverage::{Checker, Clause, open_clause};
use crate::modes::check_output_freeness;
use crate::tables::Tables;
use crate::termination::{Descent, Descents};
use crate::witness::witnesses;
use crate::worlds::parts_of_premise;

/// Checks what `%total` at `origin` claims about `family`. `descents` are taken into the proof.
pub(crate) fn check_total(
    checker: &mut Checker<'_, '_>,
    tables: &Tables,
    origin: Origin,
    family: Constant,
    descents: &mut Descents,
) -> Result<Proof, Failure> {
    let modes = definite_modes(checker.solver, tables, origin, family)?;
    let clauses = checker.clauses(family)?;
    let cover = checker.cover_inputs(family, modes, &clauses)?;
    let valueless = check_output_freeness(checker.solver, tables, family)?;
    let mut bodies = FxHashMap::default();
    let mut check =
        |checker: &mut Checker<'_, '_>, rule, clause: &Clause, place: &dyn Fn(usize) -> Origin| {
            let descents = descents.remove(&rule).unwrap_or_default();
            let calls = check_premises(checker, tables, origin, clause, descents, place)?;
            let witnesses = if valueless.contains(&rule) {
                witnesses(checker, tables, clause)?
            } else {
                Vec::new()
            };
            bodies.insert(rule, Body { calls, witnesses });
            Ok::<_, Failure>(())
        };
    for (&constant, clause) in tables.clauses(family).iter().zip(&clauses) {
        let entry = checker.solver.entry(constant);
        check(checker, Rule::Constant(constant), clause, &|position| part(entry, position))?;
    }
    // An assumption of a block covers inputs as a clause does, so its premises must hold too.
    for &block in checker.enter_worlds(family)? {
        for assumption in checker.assumed_clauses(block, family)? {
            let clause = Clause {
                assumed: Some(assumption),
                ..open_clause(checker.solver, assumption.ty, 0)?
            };
            let place = part(checker.solver.entry(block), assumption.position);
            check(checker, Rule::Assumed(block, assumption.place), &clause, &|_| place)?;
        }
    }
    Ok(Proof::Total(cover, bodies))
}

/// The modes of `family`, each of which is `+` or `-`.
fn definite_modes<'t>(
    solver: &Solver<'_>,
    tables: &'t Tables,
    origin: Origin,
    family: Constant,
) -> Result<&'t [Mode], Failure> {
    // A `%total` without a `%mode` has been reported already.
    let modes = tables.modes(family).ok_or_else(|| Finding::follow_on(origin))?;
    if modes.arguments.contains(&Mode::Unrestricted) {
        let name = solver.entry(family).name;
        let message = format!("`{name}` cannot be total: one of its arguments has the mode `*`");
        return Err(Finding::error(Code::IndefiniteMode, origin, message)
            .with_label(modes.origin, "each argument must be `+` or `-`"));
    }
    Ok(&modes.arguments)
}

/// The calls of `clause`. `place` gives the source of the premise at each position.
fn check_premises(
    checker: &mut Checker<'_, '_>,
    tables: &Tables,
    origin: Origin,
    clause: &Clause,
    descents: Vec<Descent>,
    place: &dyn Fn(usize) -> Origin,
) -> Result<Vec<Call>, Failure> {
    let (mut calls, mut descents) = (Vec::new(), descents.into_iter().peekable());
    // The premise nearest to the head runs first.
    for &(position, premise) in clause.premises.iter().rev() {
        let family = checker.solver.target(premise)?.ok_or(Stop::IllTyped)?;
        let Some(claim) = tables.family(family).total else {
            if tables.is_damaged(family) {
                return Err(Finding::follow_on(origin));
            }
            let name = checker.solver.entry(family).name;
            let message = format!("this premise calls `{name}`, which is not known to be total");
            return Err(Finding::error(Code::PremiseNotTotal, place(position), message)
                .with_label(origin, "needed for this")
                .with_help(format!("declare `%total` for `{name}` first, or for both together")));
        };
        let modes = tables.modes(family).ok_or_else(|| Finding::follow_on(origin))?;
        let outputs =
            checker.cover_outputs(family, &modes.arguments, clause, premise, place(position))?;
        let context = match checker.solver.expand(premise)?.tag() {
            Tag::Pi => parts_of_premise(checker.solver, tables, premise, family)?,
            _ => Vec::new(),
        };
        let descent = descents.next_if(|descent| descent.position == position);
        let (decrease, lemma) = descent.map(|it| (it.decrease, it.lemma)).unwrap_or_default();
        checker.cited.push(claim);
        calls.push(Call { position, claim, context, decrease, outputs, lemma });
    }
    Ok(calls)
}
