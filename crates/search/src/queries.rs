//! What `%solve` and `%query` ask of a search, and what they report.

use std::ops::ControlFlow;

use ordelf_catalog::{Code, Failure, Finding, Origin, Severity, Style};
use ordelf_core::Value;
use ordelf_unify::Solver;

use crate::search::Search;
use crate::solution::{Goal, Solution};

/// A wrong count shows this many solutions at most, and counts at most this many too many.
const SHOWN: u64 = 10;

impl<'t> Search<'_, 't> {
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
        self.run(solver, goal, goal.proof.is_some(), |machine, solver| {
            while machine.advance(solver)?
                && each(goal.solution(machine, solver, style)?).is_continue()
            {}
            Ok(())
        })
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
        let found =
            self.run(solver, goal, true, |machine, solver| match machine.advance(solver)? {
                true => Ok(Some((machine.proof(solver)?, machine.waiting().next()))),
                false => Ok(None),
            })?;
        let failure = match found {
            Some((proof, None)) => return Ok(proof),
            Some((_, Some(waiting))) => {
                let waiting = goal.show(solver, waiting)?;
                let message = format!("the solution leaves `{waiting}` waiting for its operands");
                Finding::error(Code::DelayedGoal, place, message)
            }
            None => {
                solver.rollback(start);
                let message = format!("`{}` has no solution", goal.show(solver, goal.ty)?);
                Finding::error(Code::NoSolution, place, message)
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
        let (start, mut found) = (solver.mark(), 0);
        let ending = self.run(solver, goal, false, |machine, solver| {
            while found < enough && machine.advance(solver)? {
                found += 1;
            }
            Ok(())
        });
        solver.rollback(start);
        let is_too_many = wanted.is_some_and(|wanted| found > wanted);
        let mut failure = match ending {
            Ok(()) if Some(found) == wanted => return Ok(()),
            Ok(()) => {
                self.blame(wrong_count(goal, wanted, found, found == enough && enough < most))
            }
            Err(failure) if failure.code == Code::SearchLimit && is_too_many => {
                self.blame(wrong_count(goal, wanted, found, true))
            }
            Err(failure) => failure,
        };
        if found > 0 && failure.severity != Severity::FollowOn {
            failure.notes = self.first_solutions(solver, goal, found);
        }
        Err(failure)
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
