//! What tabled search asks of the machine: jobs that stop at each goal of a tabled family.
//!
//! A job may start on top of a paused one. A barrier is a choice point with nothing to try, so
//! backtracking goes no further.

use std::mem::{replace, take};

use ordelf_core::{Constant, Stop, Value};
use ordelf_unify::Solver;

use super::proof::{Decision, Step};
use super::scope::Scope;
use super::{Goal, Machine, Task, Untried};
use crate::constraints::Waiting;
use crate::program::{NONE, push};

/// A job that takes this many steps from one barrier on is [long](Event::Long).
const LONG_JOB: u64 = 1 << 15;

pub enum Event {
    /// No goal is left.
    Solved,
    /// An atomic goal of a tabled family.
    Call(Goal, Constant),
    /// Backtracking has come to the last barrier, and has removed it.
    Exhausted,
    /// Nothing has happened, but it is time to see to other work.
    Long,
}

/// The state of the job that another started on top of.
pub struct Outer {
    choices: usize,
    waiting: Waiting,
    first_equation: usize,
    first_step: usize,
}

impl<'t> Machine<'_, '_, 't> {
    /// Goes on up to the next event. It first backtracks, unless the present state `holds`.
    pub fn run<'a>(&mut self, solver: &mut Solver<'a>, mut holds: bool) -> Result<Event, Stop>
    where
        't: 'a,
    {
        loop {
            self.turn(solver)?;
            holds = holds && self.waiting.wake(solver, &self.program.builtins)?;
            if holds && solver.budget().steps() > self.rested + LONG_JOB {
                self.rested = solver.budget().steps();
                return Ok(Event::Long);
            }
            holds = match self.tasks.get(self.next as usize) {
                _ if !holds => match self.backtrack(solver).ok_or(Stop::IllTyped)? {
                    (goal, Untried::Nothing) => {
                        self.next = goal.then;
                        return Ok(Event::Exhausted);
                    }
                    (goal, untried) => self.resume(solver, goal, untried)?,
                },
                Some(&Task::Solve(mut goal)) => {
                    let head = self.make_atomic(solver, &mut goal)?;
                    let family = self.program.reach(solver, head)?.0;
                    match family.builtin {
                        Some(builtin) => self.compute(solver, goal, builtin)?,
                        None if family.is_tabled => return Ok(Event::Call(goal, head)),
                        None => self.resolve(solver, goal)?,
                    }
                }
                Some(Task::Commit { .. }) => return Err(Stop::IllTyped),
                None => match self.waiting.solve_fixed(solver)? {
                    Some(holds) => holds,
                    None => return Ok(Event::Solved),
                },
            };
        }
    }

    /// Uses the first assumption or clause that applies to an atomic goal. False if none does.
    pub fn resolve<'a>(&mut self, solver: &mut Solver<'a>, goal: Goal) -> Result<bool, Stop>
    where
        't: 'a,
    {
        self.resume(solver, goal, Untried::Assumptions(goal.scope.assumption))
    }

    /// When backtracking comes here, the task to do next is again what it is now.
    pub fn place_barrier(&mut self, solver: &mut Solver<'_>) {
        self.rested = solver.budget().steps();
        let goal = Goal { then: self.next, ..Goal::closed(Value::TYPE) };
        self.offer(goal, Untried::Nothing, solver.mark());
    }

    /// From here on, there are no constraints and no decisions.
    pub fn begin_job(&mut self, solver: &mut Solver<'_>) -> Outer {
        let outer = Outer {
            choices: self.choices.len(),
            waiting: take(&mut self.waiting),
            first_equation: replace(&mut self.first_equation, solver.equation_count()),
            first_step: replace(&mut self.first_step, self.trace.steps.len()),
        };
        self.place_barrier(solver);
        outer
    }

    /// Returns to where the last job began.
    pub fn end_job(&mut self, solver: &mut Solver<'_>, outer: Outer) {
        self.rested = solver.budget().steps();
        self.choices.truncate(outer.choices + 1);
        self.next = self.backtrack(solver).map_or(NONE, |(goal, _)| goal.then);
        Outer {
            waiting: self.waiting,
            first_equation: self.first_equation,
            first_step: self.first_step,
            ..
        } = outer;
    }

    /// Counts the equations that were postponed before the job as its own.
    pub fn heed_equations_of(&mut self, outer: &Outer) {
        self.first_equation = outer.first_equation;
    }

    pub fn ignore_earlier_equations(&mut self, solver: &Solver<'_>) {
        self.first_equation = solver.equation_count();
    }

    /// The job's decisions on the way to the present state.
    pub fn decisions(&self) -> impl Iterator<Item = Decision> {
        self.trace.steps[self.first_step..].iter().filter_map(|step| match *step {
            Step::Decision(decision) => Some(decision),
            _ => None,
        })
    }

    pub fn decide(&mut self, decisions: impl IntoIterator<Item = Decision>) {
        self.trace.steps.extend(decisions.into_iter().map(Step::Decision));
    }

    /// How many goals of a domain have had to wait in this job.
    pub fn delay_count(&self) -> usize {
        self.waiting.count()
    }

    pub fn next_task(&self) -> u32 {
        self.next
    }

    /// Takes `goal` as solved.
    pub fn go_on_after(&mut self, goal: Goal) {
        self.next = goal.then;
    }

    /// The goals that are left from the task `first` on.
    pub fn goals_from(&self, first: u32) -> impl Iterator<Item = Goal> {
        let goal_at = |at: u32| match self.tasks.get(at as usize) {
            Some(&Task::Solve(goal)) => Some(goal),
            _ => None,
        };
        std::iter::successors(goal_at(first), move |goal| goal_at(goal.then))
    }

    /// Makes these types, each in its scope, all that is left to solve.
    pub fn set_goals(&mut self, goals: &[(Value, Scope)]) {
        self.next = goals.iter().rfold(NONE, |then, &(ty, scope)| {
            push(&mut self.tasks, Task::Solve(Goal { ty, scope, then }))
        });
    }

    /// Adds a goal of a domain's relation to those that wait. False if it cannot hold.
    pub fn wait_for(&mut self, solver: &mut Solver<'_>, ty: Value) -> Result<bool, Stop> {
        let family = solver.spine(ty).0.as_constant().ok_or(Stop::IllTyped)?;
        let builtin = self.program.builtins.family(family).ok_or(Stop::IllTyped)?;
        Ok(self.compute(solver, Goal { then: self.next, ..Goal::closed(ty) }, builtin)?
            && self.waiting.wake(solver, &self.program.builtins)?)
    }
}
