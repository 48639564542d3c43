//! Coverage of several values at once, for a lemma that is not declared yet.

use ordelf_certifier::Pattern;
use ordelf_core::{Constant, Stop, Value};

use super::checker::Checker;
use super::goal::{Goal, Side};
use super::numbering::Numbering;
use super::search::Search;

impl Checker<'_, '_> {
    /// Whether, in the worlds of `family`, all values of `variables` match one of the `patterns`,
    /// whatever the `known` variables stand for. `variables` are the newest metavariables.
    pub fn covers_tuple(
        &mut self,
        family: Constant,
        variables: &[Value],
        known: &[Value],
        patterns: &[Vec<Value>],
    ) -> Result<bool, Stop> {
        let Some(first) = variables.first() else { return Ok(true) };
        // Only the arguments are compared, so any head will do.
        let head = Value::constant(family);
        let goal = Goal {
            side: Side::Output,
            family,
            blocks: self.tables.blocks(family),
            locals: Vec::new(),
            atom: self.solver.apply(head, variables)?,
            matched: variables.iter().copied().enumerate().collect(),
            matched_domains: Vec::new(),
            parts: [known, variables].concat(),
            given: known.to_vec(),
            first_variable: first.index(),
            has_unique_output: false,
        };
        let mut numbering = Numbering::default();
        numbering.extend(goal.parts.iter().copied().map(Some), &[]);
        let pattern = |args: &Vec<Value>| Ok((Pattern::Premise, self.solver.apply(head, args)?));
        let patterns = patterns.iter().map(pattern).collect::<Result<Vec<_>, Stop>>()?;
        Ok(Search::new(self, &goal, numbering, patterns).probe()?.is_none())
    }
}
