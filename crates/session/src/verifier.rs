//! Hands every constant of the signature to the kernel.
//!
//! Reconstruction, search and the totality checks may see only well-typed constants. A
//! reconstructed one is taken to be so, and the kernel confirms it later, in a batch. An explicit
//! one is checked before it joins the signature, except in a long run of them, as machines write:
//! there it joins at once, and a rejection has the text read again, without such haste.

use std::sync::atomic::{AtomicUsize, Ordering};

use bumpalo::Bump;
use ordelf_catalog::{Catalog, Code, Draft, Finding, Role, Severity};
use ordelf_core::{Budget, Constant, Declaration, Engine, Limits, Signature, Stop};
use ordelf_engines::{Kind, Translations, WithEngine};
use ordelf_kernel::{Kernel, Rejection};
use ordelf_unify::{NonStrict, Solver};

use crate::ledger::Ledger;
use crate::times::Phase;
use crate::workers::Workers;

/// A batch ends with the declaration that takes it past this much source.
const BATCH_BYTES: usize = 1 << 16;
/// A run of explicit declarations is long from this much source on.
const LONG_RUN_BYTES: usize = 1 << 14;
/// Flat environments are copied, which can take quadratic space. Past this, trees take over.
const MOST_FLAT_CELLS: usize = 1 << 24;

/// What all the kernel's tasks share.
pub(crate) struct Context<'c, 't> {
    catalog: &'c Catalog<'t>,
    translations: &'c Translations<'t>,
    engine: Kind,
    limits: &'c Limits,
    ledger: &'c Ledger<'c>,
    /// The speculative batches that have not ended.
    in_doubt: AtomicUsize,
}

#[derive(Default)]
struct Batch {
    /// Each constant, and whether the kernel has yet to see it.
    constants: Vec<(Constant, bool)>,
    bytes: usize,
    is_speculative: bool,
    /// Whether search found these. Nobody wrote them, so they get no warning.
    is_found: bool,
}

pub(crate) struct Verifier<'w, 'c, 't> {
    context: &'c Context<'c, 't>,
    workers: Workers<'w, 'c>,
    speculates: bool,
    batch: Batch,
    /// The constants before this one are in a batch.
    next: usize,
    /// The size of the current run of explicit declarations.
    run_bytes: usize,
}

impl<'w, 'c, 't> Verifier<'w, 'c, 't> {
    pub fn new(context: &'c Context<'c, 't>, workers: Workers<'w, 'c>, speculates: bool) -> Self {
        let next = context.catalog.signature().len();
        Verifier { context, workers, speculates, batch: Batch::default(), next, run_bytes: 0 }
    }

    /// Whether an explicit declaration of this size may join the signature. It must do so next.
    pub fn admit(&mut self, draft: Draft<'t>, bytes: usize) -> Result<(), Rejection> {
        self.run_bytes += bytes;
        if self.long_run().is_some() {
            self.batch.is_speculative = true;
            return Ok(());
        }
        let context = self.context;
        let declaration =
            Declaration { name: "", classifier: draft.classifier, definiens: draft.definiens };
        let admission = Admission { signature: context.catalog.signature(), declaration };
        context.ledger.clock.timed(Phase::Kernel, || context.alone(admission))?;
        self.collect();
        self.batch.constants.push((Constant::from_index(self.next)?, false));
        self.next += 1;
        Ok(())
    }

    /// The size of the current run of explicit declarations, if they join before they are checked.
    pub fn long_run(&self) -> Option<usize> {
        (self.speculates && self.run_bytes > LONG_RUN_BYTES).then_some(self.run_bytes)
    }

    /// Waits until every constant is known to be well typed; `false` if one is not.
    pub fn settle(&mut self) -> bool {
        self.run_bytes = 0;
        if self.batch.is_speculative {
            self.flush();
        }
        let is_settled = || self.context.in_doubt.load(Ordering::Acquire) == 0;
        if !is_settled() {
            self.context.ledger.clock.waiting(|| self.workers.help_until(is_settled));
        }
        !self.context.limits.is_stopped()
    }

    /// Takes on the constants that a declaration of this size has added.
    pub fn schedule(&mut self, bytes: usize) {
        self.collect();
        self.batch.bytes += bytes;
        if self.batch.bytes > BATCH_BYTES {
            self.flush();
        }
    }

    /// Checks the constants that search has just added, before anything can use them.
    pub fn verify_now(&mut self) {
        let constants = self.context.catalog.signature().constants_from(self.next);
        let constants: Vec<_> = constants.map(|constant| (constant, true)).collect();
        self.next += constants.len();
        self.context.check(&Batch { constants, is_found: true, ..Batch::default() });
    }

    pub fn flush(&mut self) {
        self.collect();
        let (context, batch) = (self.context, std::mem::take(&mut self.batch));
        context.in_doubt.fetch_add(batch.is_speculative.into(), Ordering::Relaxed);
        self.workers.spawn(move || {
            let _done = Countdown(&context.in_doubt, batch.is_speculative.into());
            context.check(&batch);
        });
    }

    fn collect(&mut self) {
        for constant in self.context.catalog.signature().constants_from(self.next) {
            self.batch.constants.push((constant, true));
            self.next += 1;
        }
    }
}

/// Counts down when it is dropped, so that a task that panics leaves nobody waiting.
struct Countdown<'c>(&'c AtomicUsize, usize);

impl Drop for Countdown<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(self.1, Ordering::Release);
    }
}

impl<'c, 't> Context<'c, 't> {
    pub fn new(
        catalog: &'c Catalog<'t>,
        translations: &'c Translations<'t>,
        engine: Kind,
        ledger: &'c Ledger<'c>,
    ) -> Self {
        let limits = ledger.limits;
        Context { catalog, translations, engine, limits, ledger, in_doubt: AtomicUsize::new(0) }
    }

    fn budget(&self, engine: Kind) -> Budget {
        let most = if engine == Kind::Ordered { MOST_FLAT_CELLS } else { usize::MAX };
        Budget::new(Limits { cells: self.limits.cells.min(most), ..self.limits.clone() })
    }

    fn check(&self, batch: &Batch) {
        let work = Checks { context: self, batch };
        self.engine.with_engine(self.budget(self.engine), self.translations, work);
    }

    /// Does one check with an engine of its own.
    fn alone<W>(&self, work: W) -> Result<(), Rejection>
    where
        W: WithEngine<'t, Output = Result<(), Rejection>> + Copy,
    {
        let verdict = self.engine.with_engine(self.budget(self.engine), self.translations, work);
        self.or_with_trees(verdict, work)
    }

    fn or_with_trees<W>(&self, verdict: Result<(), Rejection>, work: W) -> Result<(), Rejection>
    where
        W: WithEngine<'t, Output = Result<(), Rejection>>,
    {
        if self.engine != Kind::Ordered || verdict != Err(Stop::Memory.into()) {
            return verdict;
        }
        Kind::OrderedTree.with_engine(self.budget(Kind::OrderedTree), &Default::default(), work)
    }

    fn reject(&self, constant: Constant, rejection: Rejection, batch: &Batch) {
        let origin = self.catalog.get(constant).origin;
        match rejection {
            Rejection::Stopped(Stop::Cancelled) => {}
            _ if batch.is_speculative => self.limits.superseded.store(true, Ordering::Relaxed),
            Rejection::Stopped(stop) => self.ledger.report(Finding::stopped(stop, origin)),
            _ => {
                let what = format!("the kernel rejects what was reconstructed, as {rejection}");
                self.ledger.report(Finding::bug(origin, what));
            }
        }
    }

    fn warn_unless_strict(&self, solver: &mut Solver<'_>, constant: Constant) {
        let entry = self.catalog.get(constant);
        if !matches!(entry.role, Role::Defined | Role::Clause) || entry.name == "_" {
            return;
        }
        // If this reaches a limit, so will anything that needs the answer.
        let reason = match solver.non_strict(constant) {
            Ok(Some(NonStrict::FlexibleHead(name))) => {
                format!("its body's head is {}", argument(name))
            }
            Ok(Some(NonStrict::NoStrictOccurrence(name))) => {
                format!("{} has no strict occurrence", argument(name))
            }
            Ok(None) | Err(_) => return,
        };
        let message = format!("`{}` is not strict, so it is an abbreviation: {reason}", entry.name);
        let warning = Finding::new(Severity::Warning, Code::NotStrict, entry.origin, message);
        self.ledger.report(warning.with_help("write `%abbrev` in front, as Twelf requires"));
    }
}

fn argument(name: &str) -> String {
    if name.is_empty() { "an argument".to_owned() } else { format!("the argument `{name}`") }
}

struct Checks<'a, 'c, 't> {
    context: &'a Context<'c, 't>,
    batch: &'a Batch,
}

impl<'t> WithEngine<'t> for Checks<'_, '_, 't> {
    type Output = ();

    fn run<E: Engine<'t>>(self, engine: E) {
        let Checks { context, batch } = self;
        let (signature, ledger, scratch) =
            (context.catalog.signature(), context.ledger, Bump::new());
        let mut kernel = Kernel::new(signature, engine);
        let mut solver = Solver::new(context.catalog, &scratch, context.limits.clone());
        for &(constant, is_unchecked) in &batch.constants {
            ledger.attempt(Phase::Kernel, context.catalog.get(constant).origin, || {
                let one = One { signature, constant };
                let verdict = match is_unchecked {
                    _ if context.limits.is_stopped() => Err(Stop::Cancelled.into()),
                    true => context.or_with_trees(kernel.verify(constant), one),
                    false => Ok(()),
                };
                match verdict {
                    Ok(()) if batch.is_found => {}
                    Ok(()) => ledger.clock.timed(Phase::Reconstruction, || {
                        context.warn_unless_strict(&mut solver, constant);
                    }),
                    Err(rejection) => context.reject(constant, rejection, batch),
                }
            });
            if context.limits.is_stopped() {
                return ledger.leave_unfinished(context.catalog.get(constant).origin);
            }
        }
    }
}

struct One<'s, 't> {
    signature: &'s Signature<'t>,
    constant: Constant,
}

impl<'t> WithEngine<'t> for One<'_, 't> {
    type Output = Result<(), Rejection>;

    fn run<E: Engine<'t>>(self, engine: E) -> Self::Output {
        Kernel::new(self.signature, engine).verify(self.constant)
    }
}

#[derive(Clone, Copy)]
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
