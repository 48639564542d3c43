//! Worlds: each premise is called in a context that its family's `%worlds` describes.
//!
//! A context is in the worlds `(b₁ | … | bₙ)` of a family if it is a sequence of instances of
//! those blocks, once assumptions that are not subordinate to the family are dropped. A premise
//! `Π Δ. b M⃗` of a clause for `a` needs that of `Δ`, and of each block in the worlds of `a`.

mod matcher;
mod mends;
mod report;

use ordelf_catalog::claim::Worlds;
use ordelf_catalog::{Code, Failure, Finding, Origin, Severity, domains, target_of};
use ordelf_certifier::Fit;
use ordelf_core::{Constant, Stop, Tag, Term, Value, bounded};
use ordelf_unify::Solver;
use rustc_hash::FxHashSet;

use crate::clause::{Context, Quantifier, Source};
use crate::tables::Tables;
use matcher::{Matcher, Misfit};
pub(crate) use mends::unused_name;

/// Checks the clauses of one family.
pub(crate) struct WorldChecker<'w> {
    family: Constant,
    worlds: &'w Worlds,
    /// The families whose worlds are known to subsume `worlds`.
    subsuming: FxHashSet<Constant>,
}

impl<'w> WorldChecker<'w> {
    pub fn new(family: Constant, worlds: &'w Worlds) -> Self {
        WorldChecker { family, worlds, subsuming: FxHashSet::default() }
    }

    /// Checks the family's clauses, and those that the blocks of its worlds assume.
    pub fn check(&mut self, context: &mut Context<'_, '_>) -> Vec<Failure> {
        let (family, clauses) = (self.family, context.tables.clauses(self.family));
        let mut check = |context: &mut Context<'_, '_>, ty, source: Source<'_>| {
            self.clause(context, ty, source)
        };
        let mut failures = context.each_clause(clauses, &mut check);
        failures.extend(context.each_assumption(family, &mut check));
        failures
    }

    pub fn clause(
        &mut self,
        context: &mut Context<'_, '_>,
        ty: Value,
        source: Source<'_>,
    ) -> Result<(), Failure> {
        // Only an assumption that is itself a function can have premises.
        let plain = context.plain_type(source);
        let is_flat = |domain| domains(domain).all(|(_, inner)| !matches!(inner, Term::Pi(_)));
        let flat = plain.filter(|&clause| domains(clause).all(|(_, domain)| is_flat(domain)));
        if let Some(clause) = flat
            && self.makes_no_assumptions(context, clause)?
        {
            return Ok(());
        }
        let clause = context.open_clause(ty, source)?;
        for (position, binding) in clause.bindings.iter().enumerate().rev() {
            let (ty, place) = (context.solver.expand(binding.ty)?, source.part(position));
            if !binding.is_dependent {
                self.premise(context, ty, place)?;
            }
            if ty.tag() == Tag::Pi && flat.is_none() {
                for inner in context.open(ty, Quantifier::Parameter)?.bindings {
                    match bounded(|| self.clause(context, inner.ty, Source::Within(place))) {
                        Err(failure)
                            if binding.is_dependent && failure.severity == Severity::Error =>
                        {
                            return Err(report::in_variable(context, failure, binding, inner.ty)?);
                        }
                        outcome => outcome?,
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether each premise is atomic, and its family's worlds subsume those of the clause.
    fn makes_no_assumptions(
        &mut self,
        context: &mut Context<'_, '_>,
        clause: &Term<'_>,
    ) -> Result<bool, Stop> {
        for (_, premise) in domains(clause).filter(|&(is_dependent, _)| !is_dependent) {
            let callee = target_of(context.solver.catalog(), premise).ok_or(Stop::IllTyped)?;
            if matches!(premise, Term::Pi(_))
                || !self.subsuming.contains(&callee)
                    && !subsumes(context.solver, context.tables, &self.worlds.blocks, callee)?
            {
                return Ok(false);
            }
            self.subsuming.insert(callee);
        }
        Ok(true)
    }

    fn premise(
        &mut self,
        context: &mut Context<'_, '_>,
        ty: Value,
        place: Origin,
    ) -> Result<(), Failure> {
        let callee = context.target(ty)?;
        if context.tables.worlds(callee).is_none() {
            let help = format!("declare `%worlds` for `{}` before this", context.name(callee));
            return Err(context
                .lacks(Code::MissingWorlds, "`%worlds`", callee, place)
                .with_help(help));
        }
        let name = context.name(callee);
        let mut matcher = Matcher::new(context.solver, context.tables, callee);
        if self.subsuming.insert(callee) {
            for &block in &self.worlds.blocks {
                let Some(misfit) = matcher.block_misfit(block)? else { continue };
                let caller = matcher.solver.entry(self.family).name;
                let entry = matcher.solver.entry(block);
                let message = format!(
                    "`{name}` is called in the worlds of `{caller}`, but its own do not allow the \
                     block `{}`",
                    entry.name
                );
                let failure = Finding::error(Code::WorldNotSubsumed, place, message)
                    .with_label(entry.origin, "this block");
                return Err(matcher.explain(failure, &misfit, Some(block))?);
            }
        }
        let Some(misfit) = matcher.misfit(ty)? else { return Ok(()) };
        let message = format!("this premise makes assumptions outside the worlds of `{name}`");
        let failure = Finding::error(Code::WorldViolation, place, message);
        Err(matcher.explain(failure, &misfit, None)?)
    }
}

/// Whether every context made of `blocks` is in the worlds of `family`.
pub(crate) fn subsumes(
    solver: &mut Solver<'_>,
    tables: &Tables,
    blocks: &[Constant],
    family: Constant,
) -> Result<bool, Stop> {
    if tables.worlds(family).is_none() {
        return Ok(false);
    }
    let mut matcher = Matcher::new(solver, tables, family);
    for &block in blocks {
        let mark = matcher.solver.mark();
        let fits = matcher.block_misfit(block)?.is_none();
        matcher.solver.rollback(mark);
        if !fits {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The instances of the blocks of `callee` that the assumptions of `premise` form.
pub(crate) fn fit_premise(
    solver: &mut Solver<'_>,
    tables: &Tables,
    premise: Value,
    callee: Constant,
) -> Result<Vec<Fit>, Stop> {
    fits(solver, tables, callee, |matcher| matcher.misfit(premise))
}

/// The same for the parameters of `block`, unless it is one of those blocks.
pub(crate) fn fit_block(
    solver: &mut Solver<'_>,
    tables: &Tables,
    block: Constant,
    callee: Constant,
) -> Result<Vec<Fit>, Stop> {
    fits(solver, tables, callee, |matcher| matcher.block_misfit(block))
}

/// None are found for a misfit, which the check of a `%worlds` reports.
fn fits(
    solver: &mut Solver<'_>,
    tables: &Tables,
    callee: Constant,
    fit: impl FnOnce(&mut Matcher<'_, '_>) -> Result<Option<Misfit>, Stop>,
) -> Result<Vec<Fit>, Stop> {
    if tables.blocks(callee).is_empty() {
        return Ok(Vec::new());
    }
    let mark = solver.mark();
    let fits = solver.freezing(|solver| {
        let mut matcher = Matcher::new(solver, tables, callee);
        fit(&mut matcher).map(|_| matcher.fits)
    });
    solver.rollback(mark);
    fits
}
