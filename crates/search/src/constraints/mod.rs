//! The goals of constraint domains. One that cannot be decided yet waits, and is looked at again
//! only when one of its metavariables is solved.

mod inequalities;
mod integers;
mod simplex;
mod waiting;
mod words;

pub use self::waiting::{Constraint, Waiting, WaitingMark};

use ordelf_core::Stop;
use ordelf_core::domain::Relation;
use ordelf_unify::Solver;

use crate::builtins::Builtins;

impl Waiting {
    /// Solves the goals whose metavariables were solved, as far as it can. False if they cannot all
    /// hold.
    #[inline]
    pub fn wake(&mut self, solver: &mut Solver<'_>, builtins: &Builtins<'_>) -> Result<bool, Stop> {
        if self.is_idle() { Ok(true) } else { self.propagate(solver, builtins) }
    }

    #[inline(never)]
    fn propagate(
        &mut self,
        solver: &mut Solver<'_>,
        builtins: &Builtins<'_>,
    ) -> Result<bool, Stop> {
        loop {
            let holds = match self.next_woken(solver)? {
                Some(constraint) => self.post(solver, builtins, constraint)?,
                None if self.is_unchecked => self.check_inequalities(solver, builtins)?,
                None => return Ok(true),
            };
            if !holds {
                return Ok(false);
            }
        }
    }

    /// Solves a goal, or lets it wait. False if it has no solution.
    pub fn post(
        &mut self,
        solver: &mut Solver<'_>,
        builtins: &Builtins<'_>,
        constraint: Constraint,
    ) -> Result<bool, Stop> {
        match constraint.relation {
            Relation::Greater | Relation::AtLeast => {
                self.post_inequality(solver, builtins, constraint)
            }
            _ => self.post_word_goal(solver, builtins, constraint),
        }
    }
}
