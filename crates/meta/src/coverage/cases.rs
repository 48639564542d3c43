//! The splitting of coverage, for a caller that chooses the splits itself.

use ordelf_catalog::{Failure, Origin};
use ordelf_certifier::Pattern;
use ordelf_core::{Constant, Stop, Value};
use ordelf_unify::Solver;

use super::checker::Checker;
use super::goal::{Goal, Reach};
use super::numbering::Numbering;
use super::opening::open_clause;
use super::search::Search;
use super::split::{Case, Head, Split};
use crate::goals::Claims;

/// The most general call of a total family, and the splits that refine it.
///
/// Its variables are flexible metavariables of the solver. A split solves them in place, and the
/// caller rolls it back.
pub struct Cases<'s, 'a> {
    checker: Checker<'s, 'a>,
    goal: Goal<'s>,
    patterns: Vec<(Pattern, Value)>,
}

/// What the family's clauses make of the goal as it stands.
pub enum Coverage {
    /// The coverage checker needs no further clause for it.
    Covered,
    /// It needs some. A clause that it has may apply once one of these variables is split.
    Missing(Vec<Value>),
}

impl<'s, 'a> Cases<'s, 'a> {
    /// Only the clauses that `count` cover. If `family` has no mode, the goal has no arguments.
    pub fn new(
        solver: &'s mut Solver<'a>,
        claims: &'s Claims,
        family: Constant,
        counts: impl Fn(Constant) -> bool,
    ) -> Result<Self, Failure> {
        let tables = &claims.tables;
        let claim = tables.family(family).total.or(claims.placeholder).ok_or(Stop::IllTyped)?;
        let mut checker = Checker::new(solver, tables, Origin::END, claim);
        let (modes, mut patterns) = (claims.modes(family).unwrap_or_default(), Vec::new());
        for &name in tables.clauses(family).iter().filter(|&&it| counts(it)) {
            let ty = checker.solver.classifier(name)?;
            patterns
                .push((Pattern::Clause(name), open_clause(checker.solver, ty, usize::MAX)?.head));
        }
        let blocks =
            if tables.worlds(family).is_some() { checker.enter_worlds(family)? } else { &[] };
        let goal = checker.input_goal(family, modes, blocks)?;
        Ok(Cases { checker, goal, patterns })
    }

    #[inline]
    pub fn solver(&mut self) -> &mut Solver<'a> {
        self.checker.solver
    }

    /// The family, applied to a variable for each argument.
    pub fn atom(&self) -> Value {
        self.goal.atom
    }

    /// The unsolved variables of `values` and of their types, each after those of its type.
    /// Instances of blocks are left out.
    pub fn variables(&mut self, values: &[Value]) -> Result<Vec<Value>, Stop> {
        let mut variables = self.checker.variables(values, Reach::Types)?;
        variables.retain(|&variable| self.checker.block_of(variable).is_none());
        Ok(variables)
    }

    /// Those of the [`variables`](Self::variables) that stand in `values` themselves.
    pub fn occurring(&mut self, values: &[Value]) -> Result<Vec<Value>, Stop> {
        self.checker.variables(values, Reach::Terms)
    }

    /// If `head` selects a parameter of a block, how many of its arguments name the instance.
    pub fn instance_arguments(&self, head: Value) -> Option<usize> {
        let is_metavariable = head.tag() == ordelf_core::Tag::Metavariable;
        is_metavariable.then(|| self.checker.blocks.instance_arguments(head)).flatten()
    }

    /// The type of the parameter that `selector` takes from the unsolved `instance`.
    pub fn assumed_type(&mut self, selector: Value, instance: Value) -> Result<Value, Stop> {
        let block = self.checker.block_of(instance).ok_or(Stop::IllTyped)?;
        let place = self.checker.blocks.selectors(block).position(|it| it == selector);
        Ok(self.checker.assumption(instance, place.ok_or(Stop::IllTyped)?)?.ty)
    }

    /// `None` if a constraint domain provides the values of `variable`.
    pub fn split(&mut self, variable: Value) -> Result<Option<Split>, Stop> {
        self.checker.split(variable, self.goal.blocks)
    }

    /// Gives the split's variable the head of this number. The caller rolls back in any case.
    pub fn enter(&mut self, split: &Split, number: usize) -> Result<Case, Stop> {
        Ok(self.checker.enter(split, split.heads[number])?.0)
    }

    /// Whether the coverage checker would find by itself that no values for `inputs` exist.
    pub fn is_empty(&mut self, inputs: &[Value]) -> Result<bool, Stop> {
        let blocks = self.goal.blocks;
        let goal = Goal {
            locals: Vec::new(),
            matched: Vec::new(),
            matched_domains: inputs.to_vec(),
            parts: inputs.to_vec(),
            given: Vec::new(),
            has_unique_output: false,
            side: super::goal::Side::Output,
            blocks,
            ..self.goal
        };
        Ok(matches!(probe(&mut self.checker, &goal, &[])?, Coverage::Covered))
    }

    /// No metavariable that is newer than the goal may be rigid.
    pub fn coverage(&mut self) -> Result<Coverage, Stop> {
        probe(&mut self.checker, &self.goal, &self.patterns)
    }
}

fn probe<'s>(
    checker: &mut Checker<'s, '_>,
    goal: &Goal<'s>,
    patterns: &[(Pattern, Value)],
) -> Result<Coverage, Stop> {
    let (mark, mut numbering) = (checker.solver.mark(), Numbering::default());
    for variable in checker.variables(&goal.parts, Reach::Types)? {
        if checker.block_of(variable).is_some() {
            numbering.add_instance(checker.solver, variable, &[]);
            continue;
        }
        let binders = checker.solver.cells(checker.solver.declaration_of(variable).0).to_vec();
        numbering.extend([Some(checker.solver.apply(variable, &binders)?)], &binders);
    }
    let stuck = Search::new(checker, goal, numbering, patterns.iter().copied()).probe()?;
    checker.solver.rollback(mark);
    Ok(stuck.map_or(Coverage::Covered, Coverage::Missing))
}

impl Split {
    /// The number of heads that may fit.
    pub fn head_count(&self) -> usize {
        self.heads.len()
    }

    /// Whether the head of this number is a parameter of a block, which no clause can name.
    pub fn is_assumed(&self, number: usize) -> bool {
        matches!(self.heads[number], Head::Assumed(..))
    }
}
