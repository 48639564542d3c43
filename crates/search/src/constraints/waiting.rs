//! The goals that wait, and the metavariables that they wait for.

use indexmap::IndexMap;
use ordelf_core::domain::{Monomial, Number, Relation};
use ordelf_core::{Stop, Value};
use ordelf_unify::{Carrier, Solver, Watches};
use rustc_hash::FxBuildHasher;

use super::simplex::{Simplex, Variable};

/// A goal of a domain's relation.
#[derive(Clone, Copy)]
pub struct Constraint {
    pub relation: Relation,
    pub carrier: Carrier,
    /// Its first arguments are the operands.
    pub goal: Value,
    /// What must equal its proof, if anything must.
    pub proof: Option<Value>,
}

/// An inequality `A ≥ B` or `A > B` as the simplex has it.
pub(super) struct Bound {
    pub slack: Variable,
    pub variables: Vec<Variable>,
    /// `A - B` where the slack is zero.
    pub least: Number,
}

pub(super) struct Delay {
    pub constraint: Constraint,
    pub bound: Option<Bound>,
    pub is_waiting: bool,
}

#[derive(Default)]
pub struct Waiting {
    pub(super) delays: Vec<Delay>,
    /// The delays that have stopped waiting, in that order.
    ended: Vec<u32>,
    watches: Watches,
    /// The solver's changes that have been looked at.
    seen: usize,
    /// Goals that were woken, and are yet to be looked at.
    woken: Vec<Constraint>,
    pub(super) simplex: Simplex,
    /// The simplex's variable for each monomial.
    pub(super) monomials: IndexMap<Monomial, Variable, FxBuildHasher>,
    /// The delay of each slack, in order.
    pub(super) slacks: Vec<(Variable, usize)>,
    /// Whether an inequality was added since they were last found to have a solution.
    pub(super) is_unchecked: bool,
    /// The states that choice points can return to. A search without constraints has none.
    marks: Vec<State>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct State {
    delays: usize,
    ended: usize,
    watches: usize,
    seen: usize,
    simplex: usize,
    monomials: usize,
}

#[derive(Clone, Copy)]
pub struct WaitingMark(u32);

impl Waiting {
    #[inline]
    pub(super) fn is_idle(&self) -> bool {
        self.delays.len() == self.ended.len() && self.woken.is_empty()
    }

    /// How many goals wait, or have done so.
    pub fn count(&self) -> usize {
        self.delays.len()
    }

    /// From the newest.
    pub fn goals(&self) -> impl Iterator<Item = Value> {
        let waiting = self.delays.iter().rev().filter(|delay| delay.is_waiting);
        waiting.map(|delay| delay.constraint.goal)
    }

    /// Lets a goal wait until a metavariable in one of `atoms` is solved. Returns its number.
    pub(super) fn add(
        &mut self,
        solver: &mut Solver<'_>,
        constraint: Constraint,
        atoms: &[Value],
    ) -> Result<usize, Stop> {
        if self.delays.len() == self.ended.len() {
            self.seen = solver.changes();
        }
        for metavariable in solver.flexible_within(atoms)? {
            self.watches.add(metavariable, self.delays.len() as u32);
        }
        self.delays.push(Delay { constraint, bound: None, is_waiting: true });
        Ok(self.delays.len() - 1)
    }

    pub(super) fn end(&mut self, at: usize) {
        self.delays[at].is_waiting = false;
        self.ended.push(at as u32);
        if let Some(bound) = &self.delays[at].bound {
            bound.variables.iter().chain([&bound.slack]).for_each(|&it| self.simplex.release(it));
        }
    }

    /// Takes out a goal of which a metavariable was solved.
    pub(super) fn next_woken(
        &mut self,
        solver: &mut Solver<'_>,
    ) -> Result<Option<Constraint>, Stop> {
        while let Some(metavariable) = solver.next_solved(&mut self.seen) {
            for at in self.watches.of(metavariable.index()).collect::<Vec<_>>() {
                solver.budget().step()?;
                if self.delays[at as usize].is_waiting {
                    self.end(at as usize);
                    self.woken.push(self.delays[at as usize].constraint);
                }
            }
        }
        Ok(self.woken.pop())
    }

    /// No goal is woken and unsolved.
    #[inline]
    pub fn mark(&mut self) -> WaitingMark {
        if !self.delays.is_empty() {
            let state = State {
                delays: self.delays.len(),
                ended: self.ended.len(),
                watches: self.watches.count(),
                seen: self.seen,
                simplex: self.simplex.mark(),
                monomials: self.monomials.len(),
            };
            if self.marks.last() != Some(&state) {
                self.marks.push(state);
            }
        }
        WaitingMark(self.marks.len() as u32)
    }

    #[inline]
    pub fn rollback(&mut self, mark: WaitingMark) {
        if !self.delays.is_empty() {
            self.marks.truncate(mark.0 as usize);
            self.restore(self.marks.last().copied().unwrap_or_default());
        }
    }

    fn restore(&mut self, state: State) {
        for at in self.ended.drain(state.ended..) {
            self.delays[at as usize].is_waiting = true;
        }
        self.delays.truncate(state.delays);
        self.watches.truncate(state.watches);
        self.simplex.rollback(state.simplex);
        self.monomials.truncate(state.monomials);
        self.slacks.truncate(self.slacks.partition_point(|&(_, delay)| delay < state.delays));
        self.woken.clear();
        (self.seen, self.is_unchecked) = (state.seen, false);
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.delays[..])
            + size_of_val(&self.marks[..])
            + self.watches.count() * 16
            + self.monomials.len() * 64
            + self.simplex.footprint()
    }
}
