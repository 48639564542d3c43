//! Depth-first search, as a loop over explicit stacks.
//!
//! Tasks, scopes and assumptions are lists linked by position, which are only ever extended.
//! So a choice point is a few lengths, and backtracking cuts each stack back to its length.

mod builtin;
mod head;
mod jobs;
mod proof;
mod replay;
mod resolve;
mod scope;

use ordelf_core::{Constant, Stop, Tag, Value};
use ordelf_unify::{Equation, Mark, Solver};

use crate::constraints::{Waiting, WaitingMark};
use crate::program::{Candidates, NONE, Program, push};
use crate::solution::Found;
use head::Matcher;
pub use jobs::{Event, Outer};
use proof::Trace;
pub use proof::{Decision, Recording};
pub use scope::Assumption;
use scope::{Scope, Scopes, ScopesMark};

/// After this many steps, the solver starts to share the terms that it makes.
const LONG_SEARCH: u64 = 1 << 16;

/// Memory is measured once in this many turns of the loop.
const MEASURE_EVERY: u32 = 64;

/// A type to find a proof of.
#[derive(Clone, Copy)]
pub struct Goal {
    pub ty: Value,
    pub scope: Scope,
    /// The task to go on with once it is solved.
    pub then: u32,
}

impl Goal {
    /// With an empty scope, and nothing to do after it.
    pub fn closed(ty: Value) -> Goal {
        Goal { ty, scope: Scope::EMPTY, then: NONE }
    }
}

#[derive(Clone, Copy)]
enum Task {
    Solve(Goal),
    /// A deterministic goal is solved: keep only so many choice points.
    Commit {
        choices: u32,
        then: u32,
    },
}

/// The ways to solve an atomic goal that have not been tried.
#[derive(Clone, Copy)]
enum Untried {
    /// This assumption and the older ones, then every clause.
    Assumptions(u32),
    Clauses(Candidates),
    /// The literal for this number, and the later ones.
    Literals(u32),
    /// The choice point is a [barrier](jobs).
    Nothing,
}

struct Choice {
    goal: Goal,
    untried: Untried,
    solver: Mark,
    scopes: ScopesMark,
    waiting: WaitingMark,
    tasks: u32,
    trace: usize,
}

/// One search for the solutions of one goal.
pub struct Machine<'p, 'c, 't> {
    pub program: &'p mut Program<'c, 't>,
    tasks: Vec<Task>,
    /// The task to do next; [`NONE`] at a solution.
    next: u32,
    choices: Vec<Choice>,
    pub scopes: Scopes,
    waiting: Waiting,
    matcher: Matcher,
    trace: Trace,
    /// The equations and steps before these belong to other [jobs].
    first_equation: usize,
    first_step: usize,
    turns: u32,
    /// The step at which a job last let others run.
    rested: u64,
    /// The memory that the search holds beside the machine and the solver.
    pub other_bytes: usize,
    is_long: bool,
    /// Set if the search was stopped because a goal assumes this family of a domain.
    pub assumed_domain: Option<Constant>,
}

impl<'p, 'c, 't> Machine<'p, 'c, 't> {
    /// `goal` is closed and has exact binders, and `program` has caught up with the signature.
    pub fn new(program: &'p mut Program<'c, 't>, goal: Value, recording: Recording) -> Self {
        let (choices, scopes, waiting, matcher) = Default::default();
        let (tasks, trace) =
            (vec![Task::Solve(Goal::closed(goal))], Trace { steps: vec![], recording });
        Machine {
            program,
            tasks,
            next: 0,
            choices,
            scopes,
            waiting,
            matcher,
            trace,
            first_equation: 0,
            first_step: 0,
            turns: 0,
            rested: 0,
            other_bytes: 0,
            is_long: false,
            assumed_domain: None,
        }
    }

    /// Goes on to the next solution, which stays in the solver until the next call.
    pub fn advance<'a>(&mut self, solver: &mut Solver<'a>) -> Result<bool, Stop>
    where
        't: 'a,
    {
        let mut holds = self.next != NONE;
        loop {
            self.turn(solver)?;
            holds = holds && self.waiting.wake(solver, &self.program.builtins)?;
            holds = match self.tasks.get(self.next as usize) {
                _ if !holds => match self.backtrack(solver) {
                    Some((goal, untried)) => self.resume(solver, goal, untried)?,
                    None => return Ok(false),
                },
                Some(&Task::Solve(goal)) => self.solve(solver, goal)?,
                Some(&Task::Commit { choices, then }) => {
                    self.choices.truncate(choices as usize);
                    self.next = then;
                    true
                }
                None => match self.waiting.solve_fixed(solver)? {
                    Some(holds) => holds,
                    None => return Ok(true),
                },
            };
        }
    }

    #[inline]
    fn turn(&mut self, solver: &mut Solver<'_>) -> Result<(), Stop> {
        self.turns = self.turns.wrapping_add(1);
        if self.turns.is_multiple_of(MEASURE_EVERY) { self.mind_memory(solver) } else { Ok(()) }
    }

    fn mind_memory(&mut self, solver: &mut Solver<'_>) -> Result<(), Stop> {
        if !self.is_long && solver.budget().steps() > LONG_SEARCH {
            self.is_long = true;
            solver.share_terms();
        }
        let bytes = self.footprint() + solver.footprint() + self.other_bytes;
        self.program.allowance.claim(bytes as u64, solver.budget().limits())
    }

    /// The current solution, with its proof if the machine was asked to record that.
    pub fn found(&self, solver: &mut Solver<'_>) -> Result<Found, Stop> {
        let proof = self.trace.is_for_proof().then(|| self.trace.proof(solver)).transpose()?;
        let (equations, waiting) = (self.equations(solver), self.waiting().collect());
        Ok(Found { proof, lemmas: Vec::new(), equations, waiting })
    }

    /// The equations that are still postponed in the current solution.
    pub fn equations(&self, solver: &Solver<'_>) -> Vec<Equation> {
        solver.constraints_in(self.first_equation..solver.equation_count()).collect()
    }

    /// The goals of a domain that still wait in the current solution.
    pub fn waiting(&self) -> impl Iterator<Item = Value> {
        self.waiting.goals()
    }

    /// Takes the first step on a goal. False if there is none to take.
    #[inline]
    fn solve<'a>(&mut self, solver: &mut Solver<'a>, mut goal: Goal) -> Result<bool, Stop>
    where
        't: 'a,
    {
        let family = self.make_atomic(solver, &mut goal)?;
        let search = self.program.search;
        let family = self.program.reach(solver, family)?.0;
        let assumption = if family.assumed_in == search { goal.scope.assumption } else { NONE };
        if let Some(builtin) = family.builtin {
            return self.compute(solver, goal, builtin);
        }
        if family.is_deterministic {
            let commit = Task::Commit { choices: self.choices.len() as u32, then: goal.then };
            goal.then = push(&mut self.tasks, commit);
        }
        self.resume(solver, goal, Untried::Assumptions(assumption))
    }

    /// Takes up the task at hand: enters its goal's Πs, and returns the family that is left.
    #[inline(always)]
    fn make_atomic(&mut self, solver: &mut Solver<'_>, goal: &mut Goal) -> Result<Constant, Stop> {
        solver.budget().step()?;
        self.drop_current_task();
        loop {
            match solver.spine(goal.ty).0.as_constant() {
                Some(head) if self.program.rigid[head.index()] => return Ok(head),
                _ => goal.ty = solver.whnf(goal.ty)?,
            }
            if goal.ty.tag() != Tag::Pi {
                return solver.spine(goal.ty).0.as_constant().ok_or(Stop::IllTyped);
            }
            self.introduce(solver, goal, solver.is_dependent(goal.ty))?;
        }
    }

    #[inline]
    fn resume<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: Goal,
        untried: Untried,
    ) -> Result<bool, Stop>
    where
        't: 'a,
    {
        match untried {
            Untried::Assumptions(first) => Ok(first != NONE
                && self.try_assumptions(solver, goal, first)?
                || self.try_clauses(solver, goal, None)?),
            Untried::Clauses(candidates) => self.try_clauses(solver, goal, Some(candidates)),
            Untried::Literals(count) => {
                let ty = solver.spine(goal.ty).0.as_constant().and_then(|ty| solver.carrier(ty));
                self.try_literal(solver, goal, ty.ok_or(Stop::IllTyped)?, count)
            }
            Untried::Nothing => Ok(false),
        }
    }

    /// Frees the task at hand if it is the newest and no choice point can come back to it.
    #[inline]
    fn drop_current_task(&mut self) {
        let kept = self.choices.last().map_or(0, |choice| choice.tasks);
        if self.next >= kept && self.next as usize + 1 == self.tasks.len() {
            self.tasks.pop();
        }
    }

    /// Leaves a choice point. Since `solver` was marked, only the solver may have changed.
    #[inline]
    fn offer(&mut self, goal: Goal, untried: Untried, solver: Mark) {
        let (scopes, waiting) = (self.scopes.mark(), self.waiting.mark());
        let (tasks, trace) = (self.tasks.len() as u32, self.trace.steps.len());
        self.choices.push(Choice { goal, untried, solver, scopes, waiting, tasks, trace });
    }

    #[inline]
    fn backtrack(&mut self, solver: &mut Solver<'_>) -> Option<(Goal, Untried)> {
        let choice = self.choices.pop()?;
        solver.rollback(choice.solver);
        self.scopes.rollback(choice.scopes);
        self.waiting.rollback(choice.waiting);
        self.tasks.truncate(choice.tasks as usize);
        self.trace.steps.truncate(choice.trace);
        Some((choice.goal, choice.untried))
    }

    fn footprint(&self) -> usize {
        size_of_val(&self.tasks[..])
            + size_of_val(&self.choices[..])
            + size_of_val(&self.trace.steps[..])
            + self.scopes.footprint()
            + self.waiting.footprint()
    }
}
