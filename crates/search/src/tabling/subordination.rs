//! Which assumptions a goal can come to use. The others are left out of its table's context.

use std::collections::hash_map::Entry;

use ordelf_core::{Constant, Stop, Tag, Value, bounded};
use ordelf_unify::Solver;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::machine::Assumption;
use crate::program::Program;

/// For each family that was asked about, those whose goals its clauses can lead to, and itself.
#[derive(Default)]
pub struct Subordination {
    subordinates: FxHashMap<Constant, FxHashSet<Constant>>,
    /// The families of the premises of each family's clauses.
    premises: FxHashMap<Constant, Vec<Constant>>,
    entries: usize,
}

impl Subordination {
    /// Keeps those of `assumptions` that a goal of `family` can use, in any order.
    pub fn strengthen(
        &mut self,
        solver: &mut Solver<'_>,
        program: &mut Program<'_, '_>,
        family: Constant,
        assumptions: &mut Vec<Assumption>,
    ) -> Result<(), Stop> {
        // The first `kept` are usable, and the premises of the first `read` are among `goals`.
        let (mut next, mut goals, mut kept, mut read) = (Some(family), Vec::new(), 0, 0);
        while let Some(family) = next.filter(|_| kept < assumptions.len()) {
            let subordinates = self.subordinates(solver, program, family)?;
            let others = kept..assumptions.len();
            solver.budget().steps_at_once(others.len() as u64)?;
            for at in others {
                if subordinates.contains(&assumptions[at].family) {
                    assumptions.swap(kept, at);
                    kept += 1;
                }
            }
            while read < kept && kept < assumptions.len() {
                add_goals(solver, assumptions[read].ty, false, &mut goals)?;
                read += 1;
            }
            goals.retain(|goal| !subordinates.contains(goal));
            next = goals.pop();
        }
        assumptions.truncate(kept);
        Ok(())
    }

    fn subordinates(
        &mut self,
        solver: &mut Solver<'_>,
        program: &mut Program<'_, '_>,
        family: Constant,
    ) -> Result<&FxHashSet<Constant>, Stop> {
        if !self.subordinates.contains_key(&family) {
            let (mut found, mut unread) = (FxHashSet::default(), vec![family]);
            while let Some(family) = unread.pop() {
                solver.budget().step()?;
                if found.insert(family) {
                    unread.extend(self.premises(solver, program, family)?);
                }
            }
            self.entries += found.capacity();
            self.subordinates.insert(family, found);
        }
        Ok(&self.subordinates[&family])
    }

    fn premises(
        &mut self,
        solver: &mut Solver<'_>,
        program: &mut Program<'_, '_>,
        family: Constant,
    ) -> Result<&[Constant], Stop> {
        let entry = match self.premises.entry(family) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(entry) => entry,
        };
        let mut goals = Vec::new();
        for clause in &program.reach(solver, family)?.0.clauses {
            let mark = solver.mark();
            let ty = clause.ty(solver)?;
            add_goals(solver, ty, false, &mut goals)?;
            solver.rollback(mark);
        }
        goals.sort();
        goals.dedup();
        Ok(entry.insert(goals))
    }

    pub fn footprint(&self) -> usize {
        self.entries * size_of::<Constant>()
    }
}

/// Adds the family of each goal in `ty`, which is itself a goal or else a clause.
fn add_goals(
    solver: &mut Solver<'_>,
    mut ty: Value,
    is_goal: bool,
    goals: &mut Vec<Constant>,
) -> Result<(), Stop> {
    loop {
        solver.budget().step()?;
        ty = solver.whnf(ty)?;
        if ty.tag() != Tag::Pi {
            goals.extend(solver.spine(ty).0.as_constant().filter(|_| is_goal));
            return Ok(());
        }
        if !solver.is_dependent(ty) {
            let domain = solver.domain(ty)?;
            bounded(|| add_goals(solver, domain, !is_goal, goals))?;
        }
        let parameter = solver.untyped_parameter()?;
        ty = solver.codomain(ty, parameter)?;
    }
}
