//! The search for the missing cases of one family, from start to end.

use ordelf_catalog::{Failure, Origin};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Constant, Limits};
use ordelf_meta::goals::Cases;
use ordelf_unify::Solver;

use crate::clause::Clause;
use crate::library::Library;
use crate::search::{Hand, Search};
use crate::split::{FEWEST_STEPS, Node};
use crate::theorem::Theorem;

/// The share of the effort that goes to the other cases, once one has failed.
const SALVAGE_SHARE: u64 = 8;

/// What is to be proved.
#[derive(Clone, Copy)]
pub struct Task {
    /// It has a mode, worlds and an order.
    pub family: Constant,
    /// Where the new clauses go. They may use what is declared before it.
    pub place: Origin,
    /// About how many steps the search may take.
    pub steps: u64,
}

impl Library<'_> {
    /// Runs `work` on a search for the task's family, in which only the clauses that `count` cover.
    pub(crate) fn searching<T>(
        &self,
        task: Task,
        counts: impl Fn(Constant) -> bool,
        work: impl FnOnce(&mut Search<'_, '_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let arena = Bump::new();
        // The search stops by itself at its deadline. This ends a single step that runs away.
        let steps = task.steps.saturating_mul(2).saturating_add(self.limits.steps / 16);
        let mut solver = Solver::new(self.catalog, &arena, Limits { steps, ..self.limits.clone() });
        solver.share_terms();
        let theorem = Theorem::new(self, &mut solver, task.family, task.place)?;
        let cases = Cases::new(&mut solver, &self.claims, task.family, counts)?;
        work(&mut Search {
            cases,
            library: self,
            theorem,
            hand: Hand::default(),
            deadline: task.steps,
            is_cut: false,
            guess_cost: 0,
        })
    }

    /// Clauses for the cases that the family lacks. Those that it cannot prove have holes.
    pub fn prove(&self, task: Task) -> Result<Vec<Clause>, Failure> {
        self.searching(
            task,
            |_| true,
            |search| {
                let (goal, mut root) = (search.goal_of(search.cases.atom())?, Node::default());
                let reserve = task.steps / SALVAGE_SHARE;
                search.within(task.steps - reserve, |it| {
                    it.deepen(&goal, &mut root, 2 * FEWEST_STEPS)
                })?;
                Ok(search.salvage(&goal, &mut root, (reserve / 4, true))?)
            },
        )
    }

    /// Clauses for the cases that the family lacks, if all of them are found.
    pub fn establish(&self, task: Task) -> Result<Option<Vec<Clause>>, Failure> {
        self.searching(
            task,
            |_| true,
            |search| {
                let (goal, mut root) = (search.goal_of(search.cases.atom())?, Node::default());
                search.deepen(&goal, &mut root, 2 * FEWEST_STEPS)?;
                Ok(root.proof)
            },
        )
    }

    /// The cases that the family lacks, with holes for their outputs. Only an empty one is proved.
    pub fn outline(&self, task: Task) -> Result<Vec<Clause>, Failure> {
        self.searching(
            task,
            |_| true,
            |search| {
                let goal = search.goal_of(search.cases.atom())?;
                Ok(search.salvage(&goal, &mut Node::default(), (0, true))?)
            },
        )
    }
}
