//! Runs one search under its limit.

use ordelf_catalog::{Catalog, Code, Failure, Finding, Origin, Severity};
use ordelf_core::{Budget, Constant, Limits, Stop};
use ordelf_unify::Solver;
use rustc_hash::FxHashSet;

use crate::hints::Hints;
use crate::machine::{Machine, Recording};
use crate::memory::{USUAL_STEPS, most_bytes};
use crate::program::Program;
use crate::solution::{Goal, Strategy};

/// The steps that one search may take, unless it is told otherwise.
pub const DEFAULT_STEPS: u64 = USUAL_STEPS;

/// Runs the searches of one signature, each on the clauses that the catalog has by then.
/// Apart from its [`Hints`] it is a cache, which costs nothing until the first search.
pub struct Search<'c, 't> {
    program: Program<'c, 't>,
    steps: u64,
    /// Whether tabled search lets a goal use the table of a more general one.
    pub uses_subsumption: bool,
}

impl<'c, 't> Search<'c, 't> {
    /// Each search stops after `steps` steps of resolution and unification.
    pub fn new(catalog: &'c Catalog<'t>, steps: u64, hints: Hints) -> Self {
        Search { program: Program::new(catalog, hints), steps, uses_subsumption: false }
    }

    pub fn hints(&self) -> &Hints {
        &self.program.hints
    }

    pub fn into_hints(self) -> Hints {
        self.program.hints
    }

    /// From now on, a goal of `family` has only its first solution.
    pub fn make_deterministic(&mut self, family: Constant) {
        self.program.hints.deterministic.push(family);
    }

    /// From now on, tabled search keeps tables for the goals of `family`.
    pub fn make_tabled(&mut self, family: Constant) {
        self.program.hints.tabled.push(family);
    }

    /// Notes that a clause of one of `families` failed to check. A later search that reaches one
    /// of them and fails is not reported.
    pub fn declaration_failed(&mut self, families: &[Constant]) {
        self.program.hints.incomplete.extend(families);
    }

    /// Lets `work` search for `goal`, with the search's step limit in place of the solver's.
    pub(crate) fn run<'a, T>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        recording: Recording,
        work: impl FnOnce(&mut Machine<'_, 'c, 't>, &mut Solver<'a>) -> Result<T, Stop>,
    ) -> Result<T, Failure> {
        self.program.catch_up(solver)?;
        let start = solver.mark();
        let ty = solver.with_exact_binders(goal.ty, true)?.unwrap_or(goal.ty);
        let limits = Limits { steps: self.steps, ..solver.budget().limits().clone() };
        let own = std::mem::replace(solver.budget(), Budget::new(limits));
        self.program.begin_search();
        let mut machine = Machine::new(&mut self.program, ty, recording);
        let (result, assumed) = (work(&mut machine, solver), machine.assumed_domain);
        drop(machine);
        (*solver.budget(), self.program.allowance) = (own, Default::default());
        result.or_else(|stop| {
            solver.rollback(start);
            if let Some(family) = assumed {
                return Err(Finding::assumed_domain(goal.origin, solver.entry(family).name));
            }
            if stop == Stop::IllTyped && goal.strategy != Strategy::DepthFirst {
                return Err(Finding::bug(goal.origin, "tabled search found an ill-typed proof"));
            }
            Err(self.blame(self.stopped(stop, goal.origin, &goal.text(solver)?)))
        })
    }

    fn stopped(&self, stop: Stop, origin: Origin, goal: &str) -> Failure {
        let unfinished = |why: &str| {
            let message = format!("not verified: the search for `{goal}` {why}");
            Finding::new(Severity::Unverified, Code::SearchLimit, origin, message)
                .with_help("if the search should end, raise the limit with `--search-limit`")
        };
        match stop {
            Stop::Steps => unfinished(&format!("reached the limit of {} steps", self.steps)),
            Stop::Memory | Stop::Depth => {
                let mebibytes = most_bytes(self.steps) >> 20;
                unfinished(&format!(
                    "ran out of memory ({mebibytes} MiB for a limit of {} steps)",
                    self.steps
                ))
            }
            _ => Finding::stopped(stop, origin),
        }
    }

    /// Silences a failure of the latest search if a clause that it needed may be missing.
    pub fn blame(&self, mut failure: Failure) -> Failure {
        let target = |family| self.program.catalog.get(family).target.unwrap_or(family);
        let reached: FxHashSet<_> = self.program.reached.iter().copied().map(target).collect();
        if self.hints().incomplete.iter().any(|family| reached.contains(family)) {
            failure.severity = Severity::FollowOn;
        }
        failure
    }
}
