//! Matches patterns against a goal.
//!
//! A first pass compares heads only. Where the pattern has a rigid head and the goal a variable,
//! the pair is *stuck*, and that variable is worth splitting; after a split, the pass goes on from
//! there. Once nothing is stuck, unification with the goal's variables held rigid has the last
//! word.

use std::ops::Range;

use ordelf_core::{Stop, Tag, Value, bounded};
use ordelf_unify::Solver;

use super::checker::Checker;
use super::goal::Goal;

/// Parts of a goal and of a pattern that stand at the same place.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub goal: Value,
    pub pattern: Value,
}

impl Checker<'_, '_> {
    /// Adds to `stuck` the places within `pair` that wait for a split. False if the heads clash
    /// anywhere. The metavariables with the indices `wild` are the pattern's own.
    pub(super) fn compare(
        &mut self,
        pair: Pair,
        wild: &Range<usize>,
        stuck: &mut Vec<Pair>,
    ) -> Result<bool, Stop> {
        let Pair { mut goal, mut pattern } = pair;
        loop {
            let head = self.solver.spine(pattern).0;
            if head.tag() == Tag::Metavariable {
                if wild.contains(&head.index()) && self.blocks.instance_arguments(head).is_none() {
                    return Ok(true);
                }
                if self.solver.solution_of(head).is_some() {
                    pattern = self.solver.resolve(pattern)?;
                    continue;
                }
            }
            self.solver.budget().step()?;
            goal = self.solver.resolve(goal)?;
            if goal == pattern {
                return Ok(true);
            }
            if goal.tag() == Tag::Lam || pattern.tag() == Tag::Lam {
                let parameter = [self.solver.untyped_parameter()?];
                goal = self.solver.apply(goal, &parameter)?;
                pattern = self.solver.apply(pattern, &parameter)?;
                continue;
            }
            let goal_head = self.solver.spine(goal).0;
            if self.solver.is_computed(head) || self.solver.is_computed(goal_head) {
                // Heads tell nothing here, and no split helps.
                return Ok(true);
            }
            if goal_head == head && !self.is_abbreviation(head)? {
                return bounded(|| self.compare_arguments(Pair { goal, pattern }, wild, stuck));
            }
            if let Some(unfolded) = self.solver.unfold(pattern)? {
                pattern = unfolded;
            } else if let Some(unfolded) = self.solver.unfold(goal)? {
                goal = unfolded;
            } else {
                let can_split =
                    self.solver.is_flexible(goal_head) && self.block_of(goal_head).is_none();
                stuck.extend(can_split.then_some(Pair { goal, pattern }));
                return Ok(can_split);
            }
        }
    }

    fn is_abbreviation(&mut self, head: Value) -> Result<bool, Stop> {
        head.as_constant().map_or(Ok(false), |constant| self.solver.is_abbreviation(constant))
    }

    fn compare_arguments(
        &mut self,
        pair: Pair,
        wild: &Range<usize>,
        stuck: &mut Vec<Pair>,
    ) -> Result<bool, Stop> {
        let (goals, patterns) = (self.solver.spine(pair.goal).1, self.solver.spine(pair.pattern).1);
        for at in 0..goals.len().min(patterns.len()) {
            let (goal, pattern) = (self.solver.cell(goals, at), self.solver.cell(patterns, at));
            if !self.compare(Pair { goal, pattern }, wild, stuck)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// [`compare`](Self::compare) on the matched arguments of the goal and of the atom `pattern`.
    pub(super) fn compare_atoms(
        &mut self,
        goal: &Goal<'_>,
        pattern: Value,
        wild: &Range<usize>,
        stuck: &mut Vec<Pair>,
    ) -> Result<bool, Stop> {
        let args = self.solver.spine(pattern).1;
        for &(position, goal) in &goal.matched {
            let pattern = self.solver.cell(args, position);
            if !self.compare(Pair { goal, pattern }, wild, stuck)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether some values for the flexible metavariables make `pattern` agree with the goal, with
    /// no constraint left. The caller holds the goal's variables rigid, and rolls back.
    pub(super) fn matches(
        solver: &mut Solver<'_>,
        goal: &Goal<'_>,
        pattern: Value,
    ) -> Result<bool, Stop> {
        let args = solver.spine(pattern).1;
        for &(position, arg) in &goal.matched {
            if !solver.unify(solver.cell(args, position), arg)? {
                return Ok(false);
            }
        }
        Ok(solver.constraints().next().is_none())
    }
}
