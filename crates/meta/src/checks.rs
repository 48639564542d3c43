//! The checks that directives ask for, as tasks for any thread.

use std::sync::Arc;

use ordelf_catalog::claim::{Modes, Reduction};
use ordelf_catalog::{Failure, Lookup, Origin};
use ordelf_certifier::{Certificate, ClaimId};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Constant, Limits, Value};
use ordelf_unify::Solver;

use crate::certification::{CertificationError, submit};
use crate::clause::{Context, Source};
use crate::modes::{self, Discipline};
use crate::proofs::{self, Proved};
use crate::reports::{Refused, Report, Reports};
use crate::tables::{Claimed, Measure, Tables};
use crate::termination::{check_added_clause, check_hypotheses, check_termination};
use crate::worlds;

/// What is to be checked about a family.
pub(crate) enum Check {
    /// The modes of these clauses.
    Modes(Vec<Constant>),
    /// These clauses, and the hypotheses in them, keep every mode that binds them.
    EveryMode(Vec<Constant>),
    /// These `%clause`s keep what was claimed about searching their frozen family.
    Added(Vec<Constant>),
    Unique(Arc<Claimed<Modes>>),
    Covers(Claimed<Modes>),
    Worlds,
    Terminates,
    /// It terminates by an earlier call pattern of a directive that names it again.
    OtherOrder(Arc<Measure>),
    Reduces(Arc<Claimed<Reduction>>),
    /// The hypotheses in its clauses keep a new reduction of a family below it.
    Hypotheses(Arc<Claimed<Reduction>>),
    Total,
}

/// One check of one family, on the signature as it stood at its directive.
#[must_use = "the directive is not verified until its task has run"]
pub struct Task<'c> {
    pub(crate) catalog: &'c dyn Lookup,
    pub(crate) tables: Tables,
    pub(crate) limits: Limits,
    pub(crate) reports: Arc<Reports>,
    pub(crate) number: usize,
    pub(crate) directive: Origin,
    pub(crate) family: Constant,
    pub(crate) check: Check,
}

impl Task<'_> {
    /// Runs the check. [`Meta::verdicts`](crate::Meta::verdicts) tells what it found.
    pub fn run(mut self) {
        let mut failures = self.in_context(Self::failures);
        for failure in &mut failures {
            failure.place_by_default(self.directive);
        }
        let bears_on_totality = !matches!(self.check, Check::Unique(_) | Check::Covers(_));
        let (number, family) = (self.number, Some(self.family));
        self.reports.file(Report { number, family, bears_on_totality, failures });
    }

    /// The certificate that [`run`](Self::run) would submit, if the check is of a claim that has
    /// one. It is neither checked nor reported.
    pub fn certificate(mut self) -> Option<(ClaimId, Certificate)> {
        self.in_context(Self::prove)?.ok()
    }

    fn in_context<T>(&mut self, work: impl FnOnce(&Self, &mut Context<'_, '_>) -> T) -> T {
        // The directive may name the family again, and the tables hold only its last claim.
        match &self.check {
            Check::Unique(modes) => {
                self.tables.update(self.family, |family| family.unique = Some(Arc::clone(modes)));
            }
            Check::OtherOrder(measure) => {
                self.tables.update(self.family, |it| it.measure = Some(Arc::clone(measure)));
            }
            _ => {}
        }
        let arena = Bump::new();
        let mut solver = Solver::new(self.catalog, &arena, self.limits.clone());
        work(self, &mut Context::new(&mut solver, &self.tables, self.directive))
    }

    fn prove(&self, context: &mut Context<'_, '_>) -> Option<Proved> {
        Some(match &self.check {
            Check::Unique(modes) => proofs::unique(context, modes),
            Check::Covers(modes) => proofs::covers(context, modes),
            Check::Reduces(reduction) => proofs::reduces(context, reduction),
            Check::Total => proofs::total(context, self.family),
            _ => return None,
        })
    }

    fn failures(&self, context: &mut Context<'_, '_>) -> Vec<Failure> {
        let (tables, family) = (&self.tables, self.family);
        let clauses = tables.clauses(family);
        match &self.check {
            Check::Modes(clauses) => context.each_clause(clauses, |context, ty, source| {
                modes::check_clause(context, Discipline::Ground, ty, source)
            }),
            Check::EveryMode(clauses) => context.each_clause(clauses, |context, ty, source| {
                modes::check_clause(context, Discipline::Every, ty, source)
            }),
            Check::Added(clauses) => self.added(context, clauses),
            Check::Worlds => match tables.worlds(family) {
                Some(worlds) => worlds::WorldChecker::new(family, worlds).check(context),
                None => Vec::new(),
            },
            Check::Terminates | Check::OtherOrder(_) => {
                context.each_clause(clauses, |context, ty, source| {
                    check_inputs(context, ty, source)?;
                    check_termination(context, ty, source).map(drop)
                })
            }
            Check::Hypotheses(reduction) => context.each_clause(clauses, |context, ty, source| {
                check_hypotheses(context, reduction, ty, source)
            }),
            Check::Unique(_) | Check::Covers(_) | Check::Reduces(_) | Check::Total => {
                let outcome = self.prove(context);
                let doubts = std::mem::take(&mut context.doubts);
                match outcome {
                    Some(Ok((id, certificate))) => self.certify(id, &certificate, doubts),
                    Some(Err(failures)) => failures.into_iter().chain(doubts).collect(),
                    None => doubts,
                }
            }
        }
    }

    /// Has the certifier check a proof. A refusal that the `doubts` do not explain is filed apart,
    /// as another failure may.
    fn certify(
        &self,
        id: ClaimId,
        certificate: &Certificate,
        doubts: Vec<Failure>,
    ) -> Vec<Failure> {
        let (tables, origin) = (&self.tables, self.directive);
        // A trusted `%total` is trusted only where each variable of a context has a value.
        if !doubts.is_empty() && tables.rests_on_trusted_total(self.family) {
            return doubts;
        }
        let refused = match submit(self.catalog, tables, &self.limits, (id, origin), certificate) {
            Ok(()) => return Vec::new(),
            Err(CertificationError::Stopped(failure)) => return vec![failure],
            Err(CertificationError::Refused(_)) if !doubts.is_empty() => return doubts,
            Err(CertificationError::Refused(_)) if tables.rests_on_trust(self.family) => {
                tables.theory.waive(id);
                let name = self.catalog.entry(self.family).name;
                Refused::Waived(origin, format!("the claim about `{name}`, from what is trusted"))
            }
            Err(CertificationError::Refused(failure)) => Refused::Reported(failure),
        };
        self.reports.file_refusal(self.number, refused);
        Vec::new()
    }

    /// A `%clause` makes no new derivation, so the claims about derivations stand.
    fn added(&self, context: &mut Context<'_, '_>, clauses: &[Constant]) -> Vec<Failure> {
        let (tables, family) = (&self.tables, self.family);
        let mut worlds =
            tables.worlds(family).map(|worlds| worlds::WorldChecker::new(family, worlds));
        context.each_clause(clauses, |context, ty, source| {
            if let Some(worlds) = &mut worlds {
                worlds.clause(context, ty, source)?;
            }
            if tables.measure(family).is_some() {
                check_inputs(context, ty, source)?;
                check_added_clause(context, ty, source)?;
            }
            Ok(())
        })
    }
}

/// An order is on the ground inputs of an undefined family. A premise may have been checked against
/// another mode: an older one, or that of a second name.
fn check_inputs(
    context: &mut Context<'_, '_>,
    ty: Value,
    source: Source<'_>,
) -> Result<(), Failure> {
    match context.tables.modes_have_changed {
        true => modes::check_clause(context, Discipline::Unfolded, ty, source),
        false => Ok(()),
    }
}
