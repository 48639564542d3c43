//! What `%solve` and the queries ask of a search, and what they report.

use std::ops::ControlFlow;

use ordelf_catalog::{Code, Failure, Finding, Origin, Severity, Style};
use ordelf_core::{Stop, Value};
use ordelf_unify::Solver;

use crate::machine::{Machine, Recording};
use crate::search::Search;
use crate::solution::{Found, Goal, Solution, Strategy};
use crate::tabling::{Progress, Prover, TabledSearch};

/// A wrong count shows this many solutions at most, and counts at most this many too many.
const SHOWN: u64 = 10;

/// Gives the rest of the solution at hand. A search that only counts never pays for that.
type Source<'s> = &'s mut dyn FnMut(&mut Solver<'_>) -> Result<Found, Stop>;

/// Why a search has no further solution to give.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    /// None was asked for.
    Enough,
    Exhausted,
    /// Its last stage has ended.
    Bounded,
}

impl<'t> Search<'_, 't> {
    /// Lends each solution to `each`, until that breaks.
    fn enumerate<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        wants_proof: bool,
        mut each: impl FnMut(&mut Solver<'a>, Source<'_>) -> Result<ControlFlow<()>, Stop>,
    ) -> Result<Ending, Failure>
    where
        't: 'a,
    {
        let Strategy::Tabled { stages } = goal.strategy else {
            let recording = if wants_proof { Recording::Proof } else { Recording::Nothing };
            return self.run(solver, goal, recording, |machine, solver| {
                while machine.advance(solver)? {
                    if each(solver, &mut |solver| machine.found(solver))?.is_break() {
                        return Ok(Ending::Enough);
                    }
                }
                Ok(Ending::Exhausted)
            });
        };
        let (start, uses_subsumption) = (solver.mark(), self.uses_subsumption);
        let ending = self.run(solver, goal, Recording::Decisions, |machine, solver| {
            let mut prover = Prover::new(solver, first_goal(machine)?, wants_proof);
            let mut search = TabledSearch::new(solver, machine, stages, uses_subsumption)?;
            loop {
                let derivation = match search.advance(solver, machine)? {
                    Progress::Solution(derivation) => derivation,
                    Progress::Complete => return Ok(Ending::Exhausted),
                    Progress::Bounded => return Ok(Ending::Bounded),
                };
                let show = |solver: &mut _, found: Found| each(solver, &mut |_| Ok(found.clone()));
                if prover
                    .prove((solver, machine.program), &mut search, derivation, show)?
                    .is_break()
                {
                    return Ok(Ending::Enough);
                }
            }
        });
        solver.rollback(start);
        ending
    }

    /// Hands each solution to `each` as it is found, until that breaks or there are no more.
    pub fn solutions<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        style: Style,
        mut each: impl FnMut(Solution) -> ControlFlow<()>,
    ) -> Result<(), Failure>
    where
        't: 'a,
    {
        let ending = self.enumerate(solver, goal, goal.proof.is_some(), |solver, source| {
            let mark = solver.mark();
            let solution = goal.solution(source(solver)?, solver, style)?;
            solver.rollback(mark);
            Ok(each(solution))
        });
        ending.map(drop)
    }

    /// The first proof of `goal`, whose text is at `place`. Its solution stays in the solver.
    pub fn prove<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        place: Origin,
    ) -> Result<Value, Failure>
    where
        't: 'a,
    {
        let start = solver.mark();
        let found = self.run(solver, goal, Recording::Proof, |machine, solver| {
            machine.advance(solver)?.then(|| machine.found(solver)).transpose()
        })?;
        let failure = match found.and_then(|it| Some((it.proof?, it.waiting.first().copied()))) {
            Some((proof, None)) => return Ok(proof),
            Some((_, Some(waiting))) => {
                let waiting = goal.show(solver, waiting)?;
                let message = format!("the solution leaves `{waiting}` waiting for its operands");
                Finding::error(Code::DelayedGoal, place, message)
            }
            None => {
                solver.rollback(start);
                let message = format!("`{}` has no solution", goal.text(solver)?);
                let mut failure = Finding::error(Code::NoSolution, place, message);
                failure.notes.extend(goal.note_on_braces(solver)?);
                failure
            }
        };
        Err(self.blame(failure))
    }

    /// Checks that a search which stops after `tries` solutions finds `expected`, or else `tries`.
    pub fn count<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        expected: Option<u64>,
        tries: Option<u64>,
    ) -> Result<(), Failure>
    where
        't: 'a,
    {
        let wanted = expected.into_iter().chain(tries).min();
        let most = tries.unwrap_or(u64::MAX);
        let enough = wanted.map_or(most, |wanted| most.min(wanted.saturating_add(SHOWN)));
        let (found, ending) = self.count_up_to(solver, goal, enough);
        let is_too_many = wanted.is_some_and(|wanted| found > wanted);
        let failure = match ending {
            Ok(_) if Some(found) == wanted => return Ok(()),
            Ok(_) => self.blame(wrong_count(goal, wanted, found, found == enough && enough < most)),
            Err(failure) if failure.code == Code::SearchLimit && is_too_many => {
                self.blame(wrong_count(goal, wanted, found, true))
            }
            Err(failure) => failure,
        };
        Err(self.explain(solver, goal, found, failure))
    }

    /// Checks that tabled search finds the `expected` solutions, and stops there; or that it finds
    /// none, if 0 are expected. Returns how many it found.
    pub fn count_tabled<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        expected: Option<u64>,
    ) -> Result<u64, Failure>
    where
        't: 'a,
    {
        let enough = expected.map_or(u64::MAX, |expected| expected.max(1));
        let (found, ending) = self.count_up_to(solver, goal, enough);
        let failure = match ending {
            Ok(_) if expected.is_none_or(|expected| expected == found) => return Ok(found),
            Ok(Ending::Bounded) => self.blame(too_few_stages(goal, enough, found)),
            Ok(ending) => self.blame(wrong_count(goal, expected, found, ending == Ending::Enough)),
            Err(failure) => failure,
        };
        Err(self.explain(solver, goal, found, failure))
    }

    fn count_up_to<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        enough: u64,
    ) -> (u64, Result<Ending, Failure>)
    where
        't: 'a,
    {
        if enough == 0 {
            return (0, Ok(Ending::Enough));
        }
        let (start, mut found) = (solver.mark(), 0);
        let ending = self.enumerate(solver, goal, false, |_, _| {
            found += 1;
            Ok(if found < enough { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        });
        solver.rollback(start);
        (found, ending)
    }

    /// Adds to the failure of a query what it has `found`, or why it may have found nothing.
    fn explain<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        found: u64,
        mut failure: Failure,
    ) -> Failure
    where
        't: 'a,
    {
        if found > 0 && failure.severity != Severity::FollowOn {
            failure.notes = self.first_solutions(solver, goal, found);
        } else if failure.code == Code::WrongSolutionCount {
            failure.notes.extend(goal.note_on_braces(solver).unwrap_or_default());
        }
        failure
    }

    /// The first of `found` solutions, one a line. It searches again, so that a query that holds
    /// pays nothing for proofs or printing.
    pub fn first_solutions<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: &Goal<'_>,
        found: u64,
    ) -> Vec<String>
    where
        't: 'a,
    {
        let mut notes = Vec::new();
        // If printing reaches a limit, the count still stands, with the solutions so far.
        let _ = self.solutions(solver, goal, Style::BRIEF, |solution| {
            notes.push(format!("solution {}: {solution}", notes.len() + 1));
            match notes.len() as u64 == found.min(SHOWN) {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        let hidden = found - notes.len() as u64;
        notes.extend((hidden > 0).then(|| format!("and {hidden} more")));
        notes
    }
}

fn wrong_count(goal: &Goal<'_>, wanted: Option<u64>, found: u64, is_cut_short: bool) -> Failure {
    let wanted = match wanted {
        None => "infinitely many solutions".to_owned(),
        Some(0) => "no solution".to_owned(),
        Some(1) => "1 solution".to_owned(),
        Some(count) => format!("{count} solutions"),
    };
    let found = if found == 0 { "none".to_owned() } else { found.to_string() };
    let bound = if is_cut_short { "at least " } else { "" };
    let message = format!("expected {wanted}, but found {bound}{found}");
    Finding::error(Code::WrongSolutionCount, goal.origin, message)
}

fn too_few_stages(goal: &Goal<'_>, expected: u64, found: u64) -> Failure {
    let plural = if expected == 1 { "" } else { "s" };
    let message = format!(
        "not verified: the last stage ended with {found} of {expected} expected solution{plural}"
    );
    Finding::new(Severity::Unverified, Code::SearchLimit, goal.origin, message)
        .with_help("raise the second number, which bounds the stages, or write `*` for it")
}

/// The goal of a machine that has not started, as search reads it.
fn first_goal(machine: &Machine<'_, '_, '_>) -> Result<Value, Stop> {
    Ok(machine.goals_from(machine.next_task()).next().ok_or(Stop::IllTyped)?.ty)
}
