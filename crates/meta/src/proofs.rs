//! Runs the analyses that a certified claim needs, and gathers their findings into its certificate.

use ordelf_catalog::claim::{Modes, Reduction};
use ordelf_catalog::{Code, Failure, Finding};
use ordelf_certifier::{Certificate, ClaimId, Proof};
use ordelf_core::Constant;

use crate::clause::Context;
use crate::modes::{self, Discipline};
use crate::tables::Claimed;
use crate::termination::{check_reduction, check_termination, check_worlds_keep};
use crate::unique::{self, Overlaps};
use crate::{coverage, totality, worlds};

/// A claim and its certificate, or why there is none.
pub(crate) type Proved = Result<(ClaimId, Certificate), Vec<Failure>>;

pub(crate) fn covers(context: &mut Context<'_, '_>, modes: &Claimed<Modes>) -> Proved {
    let (family, tables) = (modes.family, context.tables);
    let mut checker = coverage::Checker::new(context.solver, tables, context.directive, modes.id);
    let clauses = checker.clauses(family).map_err(alone)?;
    let cover = checker.cover_inputs(family, &modes.arguments, &clauses).map_err(alone)?;
    let cited = checker.cited;
    Ok((modes.id, citing(context, family, Proof::Covers(cover), cited)?))
}

pub(crate) fn unique(context: &mut Context<'_, '_>, claimed: &Claimed<Modes>) -> Proved {
    let (tables, family, directive) = (context.tables, claimed.family, context.directive);
    let Some(worlds) = tables.worlds(family) else {
        return Err(vec![context.lacks(Code::MissingWorlds, "`%worlds`", family, directive)]);
    };
    let (solver, modes) = (&mut *context.solver, &claimed.arguments);
    let mut overlaps = Overlaps { solver, family, modes, directive };
    let key = overlaps.check(tables.clauses(family), &worlds.blocks).map_err(alone)?;
    let bodies = context.each_rule(family, |context, ty, source| {
        modes::check_clause(context, Discipline::Unique, ty, source)?;
        Ok(unique::agreements(context, ty, source)?)
    })?;
    let cited = bodies.values().flatten().map(|agreement| agreement.claim).collect();
    Ok((claimed.id, citing(context, family, Proof::Unique(key, bodies), cited)?))
}

pub(crate) fn reduces(context: &mut Context<'_, '_>, reduction: &Claimed<Reduction>) -> Proved {
    let kept = context.each_rule(reduction.family, |context, ty, source| {
        check_reduction(context, reduction, ty, source)
    })?;
    let mut certificate = Certificate::new(Proof::Reduces);
    certificate.kept.extend(kept.into_iter().map(|(rule, it)| ((reduction.id, rule), it)));
    check_worlds_keep(context, reduction.family, &[reduction.id], &mut certificate)?;
    Ok((reduction.id, certificate))
}

pub(crate) fn total(context: &mut Context<'_, '_>, family: Constant) -> Proved {
    let (tables, directive) = (context.tables, context.directive);
    let id = tables.family(family).total.ok_or_else(|| alone(Finding::follow_on(directive)))?;
    // An assumption of a block covers inputs as a clause does, so it must run as one does.
    let (descents, mut failures) = context.each_rule_apart(family, check_termination);
    if let Some(worlds) = tables.worlds(family).filter(|_| tables.family(family).was_thawed) {
        failures.extend(worlds::WorldChecker::new(family, worlds).check(context));
    }
    if failures.iter().any(totality::has_stopped) {
        return Err(failures);
    }
    let lemmas = descents.values().flatten().flat_map(|descent| &descent.lemma.claims);
    let reductions: Vec<_> = lemmas.copied().collect();
    let (proof, cited) = match totality::check_total(context, family, id, descents) {
        Ok(proved) if failures.is_empty() => proved,
        outcome => {
            return Err(failures.into_iter().chain(outcome.err().into_iter().flatten()).collect());
        }
    };
    let mut certificate = citing(context, family, proof, cited)?;
    check_worlds_keep(context, family, &reductions, &mut certificate)?;
    Ok((id, certificate))
}

/// The certificate of `proof`, with how the worlds of `family` lie within each `cited` claim's.
fn citing(
    context: &mut Context<'_, '_>,
    family: Constant,
    proof: Proof,
    mut cited: Vec<ClaimId>,
) -> Result<Certificate, Vec<Failure>> {
    let (tables, mut certificate) = (context.tables, Certificate::new(proof));
    context.solver.budget().renew();
    cited.sort_unstable();
    cited.dedup();
    for &block in tables.blocks(family) {
        context.solver.budget().steps_at_once(cited.len() as u64).map_err(alone)?;
        for (id, callee) in cited.iter().filter_map(|&id| Some((id, tables.theory.claim(id)?))) {
            let fits =
                worlds::fit_block(context.solver, tables, block, callee.family).map_err(alone)?;
            if !fits.is_empty() {
                certificate.subsumptions.insert((id, block), fits);
            }
        }
    }
    Ok(certificate)
}

fn alone(failure: impl Into<Failure>) -> Vec<Failure> {
    vec![failure.into()]
}
