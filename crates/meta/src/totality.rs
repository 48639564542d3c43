//! Totality: in each of its worlds, a family has a derivation for all ground inputs.
//!
//! That holds if its calls terminate; its clauses cover all inputs; each premise calls a total
//! family; and no premise can fail on what its call returns, because its outputs are free and cover
//! every result. A failure of one of these checks does not stop the others.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Code, Failure, Finding, Origin};
use ordelf_certifier::{Bodies, Body, Call, ClaimId, Proof, Rule, Witness};
use ordelf_core::{Constant, Stop, Tag, Value};
use rustc_hash::FxHashSet;

use crate::clause::{Context, Source, part};
use crate::coverage::{Checker, Clause, open_clause};
use crate::modes::{self, Discipline};
use crate::tables::Tables;
use crate::termination::{Descent, Descents};
use crate::witness::witnesses;
use crate::worlds::fit_premise;

/// The witnesses of each clause whose outputs are free.
type Witnesses = Bodies<Vec<(usize, Witness)>>;

/// Checks all but termination for the `claim` that `family` is total. Returns its proof, with
/// `descents` taken in, and the claims that it cites.
pub(crate) fn check_total(
    context: &mut Context<'_, '_>,
    family: Constant,
    claim: ClaimId,
    descents: Descents,
) -> Result<(Proof, Vec<ClaimId>), Vec<Failure>> {
    let (tables, origin) = (context.tables, context.directive);
    let modes = definite_modes(context, family).map_err(|failure| vec![failure])?;
    let (witnesses, failures) = check_freeness(context, family, claim);
    if failures.iter().any(has_stopped) {
        return Err(failures);
    }
    let checker = Checker::new(context.solver, tables, origin, claim);
    let not_total = FxHashSet::default();
    let mut clauses = Clauses { checker, tables, origin, descents, witnesses, failures, not_total };
    match clauses.check(family, modes) {
        Ok(Some(proof)) if clauses.failures.is_empty() => Ok((proof, clauses.checker.cited)),
        outcome => Err(clauses.failures.into_iter().chain(outcome.err()).collect()),
    }
}

/// After a [`Stop`], the solver is of no more use.
pub(crate) fn has_stopped(failure: &Failure) -> bool {
    failure.origin == Origin::END
}

/// The modes of `family`, each of which is `+` or `-`.
fn definite_modes<'s>(context: &Context<'s, '_>, family: Constant) -> Result<&'s [Mode], Failure> {
    // A `%total` without a `%mode` has been reported already.
    let origin = context.directive;
    let modes = context.tables.modes(family).ok_or_else(|| Finding::follow_on(origin))?;
    if modes.arguments.contains(&Mode::Unrestricted) {
        let name = context.name(family);
        let message = format!("`{name}` cannot be total: one of its arguments has the mode `*`");
        return Err(Finding::error(Code::IndefiniteMode, origin, message)
            .with_label(modes.origin, "each argument must be `+` or `-`"));
    }
    Ok(&modes.arguments)
}

/// Checks that each premise accepts any output that fits its pattern.
fn check_freeness(
    context: &mut Context<'_, '_>,
    family: Constant,
    claim: ClaimId,
) -> (Witnesses, Vec<Failure>) {
    context.each_rule_apart(family, |context, ty, source| {
        context.valueless.clear();
        modes::check_clause(context, Discipline::Free, ty, source)?;
        let has_holes = matches!(source, Source::Constant(_, entry) if entry.holes.is_some());
        match !context.valueless.is_empty() && !has_holes {
            true => Ok(witnesses(context, claim, ty, source)?),
            false => Ok(Vec::new()),
        }
    })
}

struct Clauses<'s, 'a> {
    checker: Checker<'s, 'a>,
    tables: &'s Tables,
    origin: Origin,
    descents: Descents,
    witnesses: Witnesses,
    failures: Vec<Failure>,
    /// The families that have been reported as not total.
    not_total: FxHashSet<Constant>,
}

impl Clauses<'_, '_> {
    /// Checks coverage of the inputs, and of each premise's outputs. An error ends the whole check.
    fn check(&mut self, family: Constant, modes: &[Mode]) -> Result<Option<Proof>, Failure> {
        let blocks = self.checker.enter_worlds(family)?;
        let clauses = self.checker.clauses(family)?;
        let cover = self.checker.cover_inputs(family, modes, &clauses);
        let cover = self.note(cover)?;
        let mut bodies = Bodies::default();
        for (&constant, clause) in self.tables.clauses(family).iter().zip(&clauses) {
            let (rule, entry) = (Rule::Constant(constant), self.checker.solver.entry(constant));
            bodies.insert(rule, self.body(rule, clause, |position| part(entry, position))?);
        }
        // An assumption of a block covers inputs as a clause does, so its premises must hold too.
        for &block in blocks {
            for assumption in self.checker.assumed_clauses(block, family)? {
                let opened = open_clause(self.checker.solver, assumption.ty, 0)?;
                let clause = Clause { assumed: Some(assumption), ..opened };
                let place = part(self.checker.solver.entry(block), assumption.position);
                let rule = Rule::Assumed(block, assumption.place);
                bodies.insert(rule, self.body(rule, &clause, |_| place)?);
            }
        }
        Ok(cover.map(|cover| Proof::Total(cover, bodies)))
    }

    /// Keeps a failure for the end, unless nothing can be checked after it.
    fn note<T>(&mut self, outcome: Result<T, Failure>) -> Result<Option<T>, Failure> {
        match outcome {
            Ok(found) => Ok(Some(found)),
            Err(failure) if has_stopped(&failure) => Err(failure),
            Err(failure) => {
                self.failures.push(failure);
                Ok(None)
            }
        }
    }

    /// How `clause` runs. `place` gives the source of the premise at each position.
    fn body(
        &mut self,
        rule: Rule,
        clause: &Clause,
        place: impl Fn(usize) -> Origin,
    ) -> Result<Body, Failure> {
        // Coverage of outputs means nothing where they are not free.
        let Some(witnesses) = self.witnesses.remove(&rule) else { return Ok(Body::default()) };
        let mut descents = self.descents.remove(&rule).unwrap_or_default().into_iter().peekable();
        let mut calls = Vec::new();
        // The premise nearest to the head runs first.
        for &(position, premise) in clause.premises.iter().rev() {
            let descent = descents.next_if(|descent| descent.position == position);
            let call = self.call(clause, (position, premise), descent, place(position));
            calls.extend(self.note(call)?);
        }
        Ok(Body { calls, witnesses })
    }

    fn call(
        &mut self,
        clause: &Clause,
        (position, premise): (usize, Value),
        descent: Option<Descent>,
        place: Origin,
    ) -> Result<Call, Failure> {
        let tables = self.tables;
        let family = self.checker.solver.target(premise)?.ok_or(Stop::IllTyped)?;
        let Some(claim) = tables.family(family).total else {
            return Err(self.not_total(family, place));
        };
        let modes = tables.modes(family).ok_or_else(|| Finding::follow_on(self.origin))?;
        let outputs =
            self.checker.cover_outputs(family, &modes.arguments, clause, premise, place)?;
        let context = match self.checker.solver.expand(premise)?.tag() {
            Tag::Pi => fit_premise(self.checker.solver, tables, premise, family)?,
            _ => Vec::new(),
        };
        let (decrease, lemma) = descent.map(|it| (it.decrease, it.lemma)).unwrap_or_default();
        self.checker.cited.push(claim);
        Ok(Call { position, claim, context, decrease, outputs, lemma })
    }

    #[cold]
    fn not_total(&mut self, family: Constant, place: Origin) -> Failure {
        if self.tables.is_damaged(family) || !self.not_total.insert(family) {
            return Finding::follow_on(self.origin);
        }
        let name = self.checker.solver.entry(family).name;
        let message = format!("this premise calls `{name}`, which is not known to be total");
        Finding::error(Code::PremiseNotTotal, place, message)
            .with_label(self.origin, "needed for this")
            .with_help(format!("declare `%total` for `{name}` first, or for both together"))
    }
}
