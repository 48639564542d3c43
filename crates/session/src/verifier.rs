//! Hands constants to the kernel, on the engine that was chosen.

use bumpalo::Bump;
use ordelf_catalog::{Catalog, Code, Draft, Failure, Finding, Role, Severity};
use ordelf_core::{Budget, Constant, Declaration, Engine, Limits, Signature, Stop};
use ordelf_engines::{Kind, Translations, WithEngine};
use ordelf_kernel::{Acceptances, Kernel, Rejection};
use ordelf_unify::{NonStrict, Solver};

use crate::monitor::Monitor;
use crate::times::Phase;

/// Flat environments are copied, which can take quadratic space. Past this, trees take over.
const MOST_FLAT_CELLS: usize = 1 << 24;

pub(crate) struct Verifier<'c, 't> {
    pub catalog: &'t Catalog<'t>,
    pub acceptances: &'c Acceptances,
    pub translations: Translations<'t>,
    pub engine: Kind,
    pub monitor: &'c Monitor,
}

/// Checks one constant after another, and gives the warning that each deserves.
pub(crate) type Check<'k> = &'k mut dyn FnMut(Constant) -> Result<Option<Failure>, Failure>;

type Accept<'k> = &'k mut dyn FnMut(Constant) -> Result<(), Rejection>;

impl<'t> Verifier<'_, 't> {
    /// Whether `draft` may be the signature's next constant.
    pub fn admit(&self, draft: Draft<'t>) -> Result<(), Rejection> {
        let declaration =
            Declaration { name: "", classifier: draft.classifier, definiens: draft.definiens };
        let admit = |engine| {
            let admission = Admission { signature: self.catalog.signature(), declaration };
            self.run(engine, &self.monitor.limits, admission)
        };
        let verdict = || self.or_with_trees(admit(self.engine), || admit(Kind::OrderedTree));
        self.monitor.clock.timed(Phase::Kernel, verdict)
    }

    /// Lends `work` a fresh kernel, which records what it accepts.
    pub fn with_kernel(&self, limits: &Limits, work: &mut dyn FnMut(Check<'_>)) {
        let scratch = Bump::new();
        let mut solver = None;
        self.accepting(self.engine, limits, &mut |accept| {
            work(&mut |constant| {
                let entry = self.catalog.get(constant);
                let verify =
                    || self.or_with_trees(accept(constant), || self.retry(limits, constant));
                match self.monitor.attempt(Phase::Kernel, entry.origin, verify) {
                    Ok(()) => {}
                    Err(Rejection::Stopped(stop)) => {
                        return Err(Finding::stopped(stop, entry.origin));
                    }
                    Err(rejection) => {
                        let what = format!("the kernel rejects what was inferred, as {rejection}");
                        return Err(Finding::bug(entry.origin, what));
                    }
                }
                if !matches!(entry.role, Role::Defined | Role::Clause) || entry.name == "_" {
                    return Ok(None);
                }
                let solver = solver
                    .get_or_insert_with(|| Solver::new(self.catalog, &scratch, limits.clone()));
                Ok(self.monitor.clock.timed(Phase::Reconstruction, || not_strict(solver, constant)))
            });
        });
    }

    fn retry(&self, limits: &Limits, constant: Constant) -> Result<(), Rejection> {
        let mut verdict = Err(Stop::Memory.into());
        self.accepting(Kind::OrderedTree, limits, &mut |accept| verdict = accept(constant));
        verdict
    }

    fn or_with_trees(
        &self,
        verdict: Result<(), Rejection>,
        retry: impl FnOnce() -> Result<(), Rejection>,
    ) -> Result<(), Rejection> {
        let is_too_flat = self.engine == Kind::Ordered && verdict == Err(Stop::Memory.into());
        if is_too_flat { retry() } else { verdict }
    }

    fn accepting(&self, engine: Kind, limits: &Limits, work: &mut dyn FnMut(Accept<'_>)) {
        let (signature, acceptances) = (self.catalog.signature(), self.acceptances);
        self.run(engine, limits, Accepting { signature, acceptances, work });
    }

    fn run<W: WithEngine<'t>>(&self, engine: Kind, limits: &Limits, work: W) -> W::Output {
        let most = if engine == Kind::Ordered { MOST_FLAT_CELLS } else { usize::MAX };
        let budget = Budget::new(Limits { cells: limits.cells.min(most), ..limits.clone() });
        engine.with_engine(budget, &self.translations, work)
    }
}

/// If this reaches a limit, so will anything that needs the answer.
fn not_strict(solver: &mut Solver<'_>, constant: Constant) -> Option<Failure> {
    let argument = |name: &str| match name {
        "" => "an argument".to_owned(),
        _ => format!("the argument `{name}`"),
    };
    let reason = match solver.non_strict(constant).ok()?? {
        NonStrict::FlexibleHead(name) => format!("its body's head is {}", argument(name)),
        NonStrict::NoStrictOccurrence(name) => {
            format!("{} has no strict occurrence", argument(name))
        }
    };
    let entry = solver.entry(constant);
    let message = format!("`{}` is not strict, so it is an abbreviation: {reason}", entry.name);
    let warning = Finding::new(Severity::Warning, Code::NotStrict, entry.origin, message);
    Some(warning.with_help("write `%abbrev` in front, as Twelf requires"))
}

struct Accepting<'a, 't> {
    signature: &'a Signature<'t>,
    acceptances: &'a Acceptances,
    work: &'a mut dyn FnMut(Accept<'_>),
}

impl<'t> WithEngine<'t> for Accepting<'_, 't> {
    type Output = ();

    fn run<E: Engine<'t>>(self, engine: E) {
        let mut kernel = Kernel::new(self.signature, engine);
        (self.work)(&mut |constant| kernel.accept(constant, self.acceptances));
    }
}

struct Admission<'s, 't> {
    signature: &'s Signature<'t>,
    declaration: Declaration<'t>,
}

impl<'t> WithEngine<'t> for Admission<'_, 't> {
    type Output = Result<(), Rejection>;

    fn run<E: Engine<'t>>(self, engine: E) -> Self::Output {
        Kernel::new(self.signature, engine).admit(self.declaration)
    }
}
