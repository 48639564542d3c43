//! The way back to an earlier state of the solver, and work that leaves it as it was.

use ordelf_core::{Budget, Engine, HeapMark, Limits, Value};
use rustc_hash::FxHashMap;

use super::{Change, DEFERRED, Mentions, Solver};

/// A state to which a [`Solver`] can return.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    heap: HeapMark,
    parameters: usize,
    metavariables: usize,
    equations: usize,
    trail: usize,
}

#[cold]
#[inline(never)]
fn forget(mentions: &mut FxHashMap<Value, (Mentions, u64)>, value: Value) {
    mentions.remove(&value);
}

impl Solver<'_> {
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            heap: self.engine.heap().mark(),
            parameters: self.parameters.len(),
            metavariables: self.metavariables.len(),
            equations: self.equations.len(),
            trail: self.trail.len(),
        }
    }

    /// Takes back every solution since `mark`, and frees every value, parameter and metavariable
    /// made since. Their handles must not be used again.
    #[inline]
    pub fn rollback(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.trail..) {
            match change {
                Change::Solved(metavariable) => {
                    let metavariable = &mut self.metavariables[metavariable as usize];
                    (metavariable.solution, metavariable.instance) = (None, None);
                }
                Change::Woken(equation) => self.equations[equation as usize].is_woken = false,
                Change::Built(binder) => {
                    self.metavariables[binder as usize].solution = Some(DEFERRED)
                }
                Change::Scanned(value) => forget(&mut self.mentions, value),
                Change::Literal => _ = self.domains.literals.pop(),
                Change::Watch => self.domains.watches.truncate(self.domains.watches.count() - 1),
            }
        }
        self.engine.heap_mut().release(mark.heap);
        self.parameters.truncate(mark.parameters);
        self.opened.clear();
        if self.equations.len() > mark.equations {
            self.forget_equations(mark.equations);
        }
        self.metavariables.truncate(mark.metavariables);
        self.uncaptured = self.uncaptured.min(mark.metavariables);
    }

    /// Runs `work` with every metavariable that exists now taken as rigid: unification becomes
    /// matching.
    pub fn freezing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let frozen = std::mem::replace(&mut self.frozen, self.metavariables.len());
        let result = work(self);
        self.frozen = frozen;
        result
    }

    /// Takes the first `count` metavariables as rigid from now on, and returns the previous count.
    pub fn freeze(&mut self, count: usize) -> usize {
        std::mem::replace(&mut self.frozen, count)
    }

    /// Runs `work` on a budget of its own, and rolls it back. It is for results that are shared:
    /// whoever asks first must not pay, or a verdict would depend on the order of tasks.
    pub fn unmetered<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let limits = Limits { steps: self.step_limit, ..self.budget().limits().clone() };
        let budget = std::mem::replace(self.budget(), Budget::new(limits));
        let (mark, opened) = (self.mark(), std::mem::take(&mut self.opened));
        let result = work(self);
        self.rollback(mark);
        (*self.budget(), self.opened) = (budget, opened);
        result
    }
}
