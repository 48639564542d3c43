//! What an analysis by cases needs: it solves metavariables itself, and matches older ones against
//! them.

use ordelf_core::{Cells, Stop, Value};

use super::{Mentions, Solver};

impl Solver<'_> {
    /// The index that the next metavariable will get.
    #[inline]
    pub fn metavariable_count(&self) -> usize {
        self.metavariables.len()
    }

    /// The names of all the metavariables so far. One that the source does not name has an empty
    /// one.
    pub fn metavariable_names(&self) -> impl Iterator<Item = &str> {
        self.metavariables.iter().map(|metavariable| metavariable.name)
    }

    /// The parameters and the type that `metavariable` was made with.
    #[inline]
    pub fn declaration_of(&self, metavariable: Value) -> (Cells, Value) {
        let metavariable = &self.metavariables[metavariable.index()];
        (metavariable.context, metavariable.ty)
    }

    #[inline]
    pub fn solution_of(&self, metavariable: Value) -> Option<Value> {
        self.metavariables[metavariable.index()].solution
    }

    /// Solves the unsolved `metavariable` by `solution`, which mentions neither it nor a parameter.
    /// No postponed equation is woken.
    #[inline]
    pub fn define(&mut self, metavariable: Value, solution: Value) {
        self.release_constant(metavariable);
        self.uncaptured = self.metavariables.len();
        self.record(
            metavariable,
            solution,
            Mentions::within(self.metavariables[metavariable.index()].level),
        );
    }

    /// Makes `metavariable` rigid or flexible. A rollback does not take this back.
    #[inline]
    pub fn set_rigid(&mut self, metavariable: Value, is_rigid: bool) {
        self.release_constant(metavariable);
        self.metavariables[metavariable.index()].is_rigid = is_rigid;
    }

    /// Runs `work` with the metavariables from index `first` on, which are all flexible, taken as
    /// rigid.
    pub fn holding<T>(
        &mut self,
        first: usize,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let held = first..self.metavariables.len();
        self.metavariables[held.clone()]
            .iter_mut()
            .for_each(|metavariable| metavariable.is_rigid = true);
        let result = work(self);
        self.metavariables[held].iter_mut().for_each(|metavariable| metavariable.is_rigid = false);
        result
    }
}
