//! Finds one clause for a goal, without splitting it: invert, call, fill, and else analyse.

use std::mem::take;

use ordelf_core::Stop;
use ordelf_meta::goals::Typed;

use crate::alternatives::Subgoal;
use crate::clause::Clause;
use crate::fill::Route;
use crate::search::{Goal, Search};

/// No term is sought that costs more than this.
const MOST_FUEL: i32 = 60;
/// The least and the most steps for finding a clause again with fewer inversions.
const POLISH: (u64, u64) = (10_000, 200_000);
const MOST_POLISHED: usize = 16;

/// For each stage of a search: the highest priority of its calls, their share of the steps, and
/// that of fill, both in sixteenths.
const STAGES: [(u32, u64, u64); 4] = [(0, 0, 1), (4, 2, 1), (9, 2, 2), (u32::MAX, 3, 3)];

impl Search<'_, '_> {
    /// A clause for `goal`, if about `steps` find one. Nothing may be frozen.
    pub fn close(&mut self, goal: &Goal, steps: u64) -> Result<Option<Clause>, Stop> {
        let began = self.steps();
        let (inversions, found) = self.probe(|search| {
            let inversions = search.invert(goal, &[])?;
            Ok((inversions, search.close_as_it_is(goal, steps, true)?))
        })?;
        let Some(mut clause) = found else { return Ok(None) };
        if inversions > 0 || clause.matches_outputs {
            let allowed = self.theorem.allowed.replace(clause.callees());
            let matches_outputs = self.theorem.matches_outputs;
            let steps = (2 * (self.steps() - began)).clamp(POLISH.0, POLISH.1);
            // A clause that has been found is worth its polish, even past the deadline.
            let deadline = std::mem::replace(&mut self.deadline, u64::MAX);
            if clause.matches_outputs {
                self.drop_output_patterns(goal, &mut clause, steps)?;
            }
            self.probe(|search| search.generalise(goal, &mut clause, steps))?;
            self.theorem.matches_outputs = matches_outputs;
            (self.deadline, self.theorem.allowed) = (deadline, allowed);
        }
        clause.callees().into_iter().for_each(|callee| self.theorem.note_call(callee));
        Ok(Some(clause))
    }

    /// Replaces `clause` by one whose premises take their outputs in variables, if there is one.
    fn drop_output_patterns(
        &mut self,
        goal: &Goal,
        clause: &mut Clause,
        steps: u64,
    ) -> Result<(), Stop> {
        self.theorem.matches_outputs = false;
        let other = self.probe(|search| {
            search.invert(goal, &[])?;
            search.close_as_it_is(goal, steps, clause.has_lemma())
        })?;
        match other.filter(|other| other.length() <= clause.length()) {
            Some(other) => *clause = other,
            None => self.theorem.matches_outputs = true,
        }
        Ok(())
    }

    /// Replaces `clause` by one without each inversion that it can do without.
    fn generalise(&mut self, goal: &Goal, clause: &mut Clause, steps: u64) -> Result<(), Stop> {
        let mut kept = Vec::new();
        for _ in 0..MOST_POLISHED {
            let Some((variable, head)) = self.next_inversion(goal, &kept)? else { break };
            kept.push(variable);
            let other = self.probe(|search| {
                search.invert(goal, &kept)?;
                search.close_as_it_is(goal, steps, clause.analysis.is_some())
            })?;
            match other.filter(|other| other.length() <= clause.length()) {
                Some(other) => *clause = other,
                None => {
                    kept.pop();
                    self.enter(variable, head)?;
                }
            }
        }
        Ok(())
    }

    /// Runs `work` with the inputs of `goal` as the only facts, and takes back what it did.
    pub fn with_inputs<T>(
        &mut self,
        goal: &Goal,
        work: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let outer = take(&mut self.hand);
        let result = self.probe(|search| {
            search.freezing(0, |search| {
                if goal.first_result.is_none() {
                    let outputs = search.variables_for(goal.wanted, &[])?;
                    search.hand.head = Some(search.head_arguments(goal, &outputs));
                }
                search.freeze_all();
                goal.inputs.iter().try_for_each(|&input| search.add_facts(input, 0))?;
                work(search)
            })
        });
        self.hand = outer;
        result
    }

    fn close_as_it_is(
        &mut self,
        goal: &Goal,
        steps: u64,
        may_analyse: bool,
    ) -> Result<Option<Clause>, Stop> {
        self.with_inputs(goal, |search| {
            let found = search.in_stages(steps, |search, fuel| search.fill(goal, fuel))?;
            match found {
                None if may_analyse => search.within(steps / 2, |it| it.analyse(goal, steps / 4)),
                found => Ok(found),
            }
        })
    }

    /// Makes more and more calls, and tries `fill` between them with more and more fuel.
    pub fn in_stages<T>(
        &mut self,
        steps: u64,
        mut fill: impl FnMut(&mut Self, i32) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        let (mut fuel, mut facts) = (0, 0);
        for (stage, (priority, calls, terms)) in STAGES.into_iter().enumerate() {
            self.within(steps * calls / 16, |search| search.saturate(priority))?;
            if std::mem::replace(&mut facts, self.hand.facts.len()) < facts {
                fuel = 0;
            }
            // Before the induction hypothesis is in hand, only the plainest terms are worth a look.
            let most = if stage == 0 { 3 } else { MOST_FUEL };
            let found = self.within(steps * terms / 16, |search| {
                while fuel <= most {
                    (search.is_cut, search.guess_cost) = (false, 0);
                    if let Some(found) = fill(search, fuel)? {
                        return Ok(Some(found));
                    }
                    if search.is_late() {
                        break;
                    }
                    fuel = if search.is_cut { fuel + 1 + fuel / 6 } else { i32::MAX };
                }
                Ok(None)
            })?;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn fill(&mut self, goal: &Goal, fuel: i32) -> Result<Option<Clause>, Stop> {
        let mut found = None;
        self.attempt(|search| {
            let (start, mut wanted) = (search.start(), goal.wanted);
            let outputs = search.variables_for(wanted, &[])?;
            let is_own = goal.first_result.is_none();
            let (is_indifferent, mut subgoals) = (!(is_own && search.has_reductions()), Vec::new());
            for output in &outputs {
                let subgoal = Subgoal { term: output.value, is_dependent: false, is_indifferent };
                subgoals.extend((!search.solver().is_dependent(wanted)).then_some(subgoal));
                wanted = search.solver().codomain(wanted, output.value)?;
            }
            let terms: Vec<_> = outputs.iter().map(|output| output.value).collect();
            let head = search.head_arguments(goal, &outputs);
            search.solve_all(&subgoals, Route::new(fuel), &mut |search, left| {
                search.finish(&terms, start, Route::new(left), &mut |search, _| {
                    let own_head = is_own.then_some(&head[..]);
                    let Some(calls) = search.calls_for(&terms, own_head)? else { return Ok(false) };
                    found = Some(search.quote_clause(goal, &head, &calls, None)?);
                    Ok(true)
                })
            })
        })?;
        Ok(found)
    }

    /// The clause for `goal` that has a hole for each output.
    pub fn unfinished(&mut self, goal: &Goal) -> Result<Clause, Stop> {
        self.probe(|search| {
            search.invert(goal, &[])?;
            let outputs: Vec<Typed> = search.variables_for(goal.wanted, &[])?;
            search.quote_unfinished(goal, &outputs)
        })
    }
}
