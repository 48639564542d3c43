//! Analyse: splits what calls have returned, in a new lemma.
//!
//! The lemma is first proved with all that may matter as its inputs. Its statement then keeps those
//! that some clause uses. It is not recursive: it gets the results of the induction as inputs.

use std::sync::Arc;

use ordelf_core::{Stop, Value};
use ordelf_meta::goals::Typed;

use crate::clause::{Clause, Lemma};
use crate::search::{Goal, Search};
use crate::split::{FEWEST_STEPS, Node};
use crate::types;

/// How many new lemmas may lie within one another.
const DEEPEST: usize = 2;
/// How many results are looked at, and how many with one case, or with several, go to a lemma.
const MOST_RESULTS: usize = 48;
const MOST_EQUATIONS: usize = 8;
const MOST_CHOICES: usize = 4;
const MOST_CASES: usize = 8;

impl Search<'_, '_> {
    /// A clause for `goal` that ends in a call of a new lemma.
    pub fn analyse(&mut self, goal: &Goal, steps: u64) -> Result<Option<Clause>, Stop> {
        if goal.depth == DEEPEST || self.has_reductions() {
            return Ok(None);
        }
        self.freezing(0, |search| {
            let Some(inner) = search.lemma_goal(goal)? else { return Ok(None) };
            let mut node = Node::default();
            if !search.deepen(&inner, &mut node, (steps / 4).max(FEWEST_STEPS))? {
                return Ok(None);
            }
            search.call_lemma(goal, &inner, node.proof.unwrap_or_default())
        })
    }

    /// `None` if there is nothing to analyse.
    fn lemma_goal(&mut self, goal: &Goal) -> Result<Option<Goal>, Stop> {
        let own = self.input_variables(goal)?;
        let (mut calls, mut results) = (self.hand.calls.clone(), Vec::new());
        calls.sort_by_key(|call| call.cost);
        if self.hand.is_absurd {
            calls.splice(..0, self.hand.calls.last().cloned());
        }
        let (mut equations, mut choices, mut looked_at) = (0, 0, Vec::new());
        for call in &calls {
            for variable in self.cases.occurring(&call.outputs)? {
                if own.contains(&variable) || looked_at.contains(&variable) {
                    continue;
                }
                if looked_at.len() == MOST_RESULTS || !self.is_derivation(variable)? {
                    continue;
                }
                looked_at.push(variable);
                let is_recent = call.is_recursive || call.cost <= 6;
                let most = if is_recent && choices < MOST_CHOICES { MOST_CASES } else { 1 };
                let is_wanted = match self.count_cases(variable, most)? {
                    Some(count) if count.heads.len() <= 1 => {
                        equations += 1;
                        equations <= MOST_EQUATIONS
                    }
                    Some(_) => {
                        choices += 1;
                        true
                    }
                    None => call.is_recursive,
                };
                results.extend((is_wanted || call.is_recursive).then_some(variable));
            }
        }
        if equations + choices == 0 && !self.cases.is_empty(&own)? {
            return Ok(None);
        }
        let mut inputs = Vec::new();
        for fact in &self.hand.facts {
            let head = self.cases.solver().spine(fact.term.value).0;
            inputs.extend(self.cases.instance_arguments(head).map(|_| fact.term));
        }
        let first_result = inputs.len() + own.len();
        let mut results = self.cases.variables(&results)?;
        results.retain(|variable| !own.contains(variable));
        for value in own.into_iter().chain(results) {
            inputs.push(Typed { value, ty: self.solver().type_of(value)? });
        }
        let (first_result, depth) = (Some(first_result), goal.depth + 1);
        Ok(Some(Goal { inputs, wanted: goal.wanted, first_result, depth }))
    }

    /// If the coverage checker finds the goal of a lemma empty: which inputs it takes for that.
    pub fn refute(&mut self, goal: &Goal) -> Result<Option<Clause>, Stop> {
        let mut inputs: Vec<_> = goal.inputs.iter().map(|input| input.value).collect();
        if !self.cases.is_empty(&inputs)? {
            return Ok(None);
        }
        let mut needs = Vec::new();
        for at in 0..inputs.len() {
            let input = std::mem::replace(&mut inputs[at], Value::TYPE);
            let is_needed = !self.cases.is_empty(&inputs)?;
            inputs[at] = if is_needed { input } else { Value::TYPE };
            needs.push(is_needed);
        }
        Ok(Some(Clause::refutation(needs)))
    }

    /// The clause for `goal` that calls a lemma for `inner` with these `clauses`.
    fn call_lemma(
        &mut self,
        goal: &Goal,
        inner: &Goal,
        mut clauses: Vec<Clause>,
    ) -> Result<Option<Clause>, Stop> {
        let outputs = self.variables_for(goal.wanted, &[])?;
        let is_needed = |at: usize| clauses.iter().any(|clause| clause.needs[at]);
        let needed = inner.inputs.iter().enumerate().filter(|(at, _)| is_needed(*at));
        let needed: Vec<_> = needed.map(|(_, input)| input.value).collect();
        let roots: Vec<_> = needed.iter().copied().chain([goal.wanted]).collect();
        let mentioned = self.cases.variables(&roots)?;
        let is_kept = |it: &Typed| needed.contains(&it.value) || mentioned.contains(&it.value);
        let kept: Vec<_> = inner.inputs.iter().filter(|it| is_kept(it)).copied().collect();
        let [mut inferred, mut returned] = [Vec::new(), Vec::new()];
        kept.iter()
            .try_for_each(|input| types::add_strict(self.solver(), input.ty, &mut inferred))?;
        outputs
            .iter()
            .try_for_each(|output| types::add_strict(self.solver(), output.ty, &mut returned))?;
        let all = [&inner.inputs[..], &outputs].concat();
        let mut is_explicit = Vec::new();
        for (at, argument) in all.iter().enumerate() {
            let is_input = at < inner.inputs.len();
            let family = types::family_of(self.solver(), argument.ty)?;
            let is_implicit = !types::is_judgement(self.library.catalog, family)
                && if is_input { &inferred } else { &returned }.contains(&argument.value);
            is_explicit.push(!is_implicit && (!is_input || is_kept(argument)));
        }
        clauses.retain(|clause| !clause.is_refutation);
        clauses.iter_mut().for_each(|clause| clause.keep_arguments(&is_explicit));
        let explicit = all.iter().enumerate().filter(|(at, _)| is_explicit[*at]);
        let (inputs, arguments): (Vec<_>, Vec<_>) =
            explicit.map(|(at, &argument)| (at < inner.inputs.len(), argument)).unzip();
        let statement = self.quote_statement(&arguments)?;
        let lemma = Arc::new(Lemma { statement, inputs, clauses });
        let terms: Vec<_> = kept.iter().map(|input| input.value).collect();
        let Some(calls) = self.calls_for(&terms, None)? else { return Ok(None) };
        let head = self.head_arguments(goal, &outputs);
        self.quote_clause(goal, &head, &calls, Some((lemma, &arguments))).map(Some)
    }
}
