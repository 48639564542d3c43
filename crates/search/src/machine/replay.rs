//! Runs the machine on decisions that an earlier search has made. Any failure is a bug.

use ordelf_core::{Stop, Value};
use ordelf_unify::Solver;

use super::proof::Decision;
use super::{Goal, Machine, Task, Untried};
use crate::builtins::Builtin;
use crate::program::{Candidates, NONE};

impl<'t> Machine<'_, '_, 't> {
    /// Reduces the first goal by this many parameters and then assumptions, whatever they bind.
    pub fn introduce_exactly(
        &mut self,
        solver: &mut Solver<'_>,
        parameters: usize,
        assumptions: usize,
    ) -> Result<(), Stop> {
        let Task::Solve(mut goal) = self.tasks[0] else { return Err(Stop::IllTyped) };
        for at in 0..parameters + assumptions {
            self.introduce(solver, &mut goal, at < parameters)?;
        }
        self.tasks[0] = Task::Solve(goal);
        Ok(())
    }

    /// Goes on to the next atomic goal that needs a decision. `None` at the solution.
    pub fn next_choice(&mut self, solver: &mut Solver<'_>) -> Result<Option<Goal>, Stop> {
        self.choices.clear();
        loop {
            self.turn(solver)?;
            require(self.waiting.wake(solver, &self.program.builtins)?)?;
            let Some(&Task::Solve(mut goal)) = self.tasks.get(self.next as usize) else {
                match self.waiting.solve_fixed(solver)? {
                    Some(holds) => require(holds)?,
                    None => return Ok(None),
                }
                continue;
            };
            let head = self.make_atomic(solver, &mut goal)?;
            match self.program.reach(solver, head)?.0.builtin {
                None | Some(Builtin::Values(_)) => return Ok(Some(goal)),
                Some(builtin) => require(self.compute(solver, goal, builtin)?)?,
            }
        }
    }

    pub fn follow<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: Goal,
        decision: Decision,
    ) -> Result<(), Stop>
    where
        't: 'a,
    {
        let untried = match decision {
            Decision::Clause(position) => Untried::Clauses(Candidates::Chains(position, NONE)),
            Decision::Assumption(position) => {
                Untried::Assumptions(self.scopes.assumption_at(goal.scope, position))
            }
            Decision::Literal(count) => Untried::Literals(count),
            Decision::Context(_) | Decision::Answer(_) => return Err(Stop::IllTyped),
        };
        require(self.resume(solver, goal, untried)?)
    }

    /// Takes `head` with `args` as the proof of `goal`.
    pub fn solve_by(&mut self, goal: Goal, head: Value, args: &[Value]) {
        self.trace.application(head, args);
        self.go_on_after(goal);
    }
}

fn require(holds: bool) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Stop::IllTyped) }
}
