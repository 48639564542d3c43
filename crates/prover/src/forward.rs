//! Call: applies lemmas and the induction hypothesis to what is in hand, the likeliest first.
//!
//! A fact *triggers* each input that it fits. Fill then finds the other inputs, in a first pass
//! from facts alone and in later ones with more fuel. A call is kept only if it returns something
//! new.

use std::cmp::Reverse;

use std::hash::BuildHasher;

use ordelf_core::{Stop, Value};
use ordelf_meta::goals::{Case, Typed};
use rustc_hash::FxBuildHasher;

use crate::agenda::Trigger;
use crate::alternatives::Subgoal;
use crate::fill::{Route, align};
use crate::library::Slot;
use crate::scope::Demand;
use crate::search::{Call, Search};
use crate::shape::Shape;
use crate::theorem::Affinity;
use crate::types::{self, Parameter};

/// For each pass: its fuel, what it adds to a trigger's priority, and the steps that it may take.
const PASSES: [(i32, u32, u64); 4] =
    [(0, 0, 4_000), (3, 3, 8_000), (6, 7, 20_000), (10, 12, 60_000)];
/// One trigger gives at most this many calls in one pass.
const MOST_CALLS: usize = 6;
/// The outputs of one call are inverted at most this often.
const MOST_INVERSIONS: usize = 8;
/// The fuel that it takes to apply a lemma to a term that nothing asks for.
const GUESS: i32 = 3;

impl Search<'_, '_> {
    /// Makes calls of at most this `priority`, until the deadline or an absurdity. Returns whether
    /// none is left of any priority.
    pub fn saturate(&mut self, priority: u32) -> Result<bool, Stop> {
        while !self.hand.is_absurd && !self.is_late() {
            while self.hand.agenda.entered < self.hand.facts.len() {
                self.enter_triggers(self.hand.agenda.entered)?;
                self.hand.agenda.entered += 1;
            }
            let Some(&Reverse(trigger)) = self.hand.agenda.waiting.peek() else { return Ok(true) };
            if trigger.priority > priority {
                break;
            }
            self.hand.agenda.waiting.pop();
            self.is_cut = false;
            self.within(PASSES[trigger.pass].2, |search| search.fire(trigger))?;
            if let Some(&(_, later, _)) = PASSES.get(trigger.pass + 1).filter(|_| self.is_cut) {
                let priority = trigger.priority + later - PASSES[trigger.pass].1;
                let again = Trigger { priority, pass: trigger.pass + 1, ..trigger };
                self.hand.agenda.waiting.push(Reverse(again));
            }
        }
        Ok(false)
    }

    fn enter_triggers(&mut self, number: usize) -> Result<(), Stop> {
        let library = self.library;
        let slots = library.inputs(self.hand.facts[number].family);
        self.solver().budget().steps_at_once(slots.len() as u64 / 4)?;
        for &slot in slots {
            let (fact, input) = (&self.hand.facts[number], library.argument(slot));
            let Some(overlap) = input.shape.overlap(&fact.shape) else { continue };
            let Some(affinity) = self.theorem.affinity(self.cases.solver(), slot.lemma)? else {
                continue;
            };
            let (lemma, is_recursive) =
                (&library.lemmas[slot.lemma], affinity == Affinity::Recursive);

            let is_useful = match is_recursive {
                true => self.hand.head.is_some() && (input.is_premise() || input.is_measure),
                false if !lemma.has_premise => true,
                false => input.is_premise() && lemma.is_determined,
            };
            // A lemma about functions has nothing to say of a constant one.
            let is_vacuous = !input.binders.is_empty()
                && !input.binders.iter().any(|family| fact.binders.contains(family));
            if !is_useful || is_vacuous {
                continue;
            }
            let mut outputs = lemma.arguments.iter().filter(|it| !it.is_input);
            let refutes = outputs.any(|output| library.is_falsehood(output.family));
            let weight: u32 = match affinity {
                Affinity::Recursive => 0,
                Affinity::Called => 2,
                Affinity::Neighbour => 3,
                Affinity::Near => 4,
                Affinity::Far => 5,
                Affinity::Entangling => 9,
            };
            let weight = match is_recursive {
                true => weight,
                false if !lemma.has_premise => weight + 5,
                false => weight.saturating_sub(overlap.min(2) + u32::from(refutes)).max(1),
            };
            let (priority, slot) = (fact.cost + weight, Reverse(slot));
            let trigger = Trigger { priority, fact: number, slot, pass: 0, weight, is_recursive };
            self.hand.agenda.waiting.push(Reverse(trigger));
        }
        Ok(())
    }

    fn fire(&mut self, trigger: Trigger) -> Result<(), Stop> {
        if trigger.pass == 0 && !self.has_candidates(trigger.slot.0) {
            self.is_cut = true;
            return Ok(());
        }
        self.guess_cost = if trigger.is_recursive { 0 } else { GUESS };
        for _ in 0..MOST_CALLS {
            let (facts, calls) = (self.hand.facts.len(), self.hand.calls.len());
            let first = self.solver().metavariable_count();
            self.hand.spent = self.hand.facts[trigger.fact].cost;
            if !self.attempt(|search| search.call_by(trigger))? {
                break;
            }
            self.hand.facts.truncate(facts);
            self.take_outputs(calls, first)?;
        }
        Ok(())
    }

    /// Whether each other premise of the lemma may be met at no cost.
    fn has_candidates(&self, slot: Slot) -> bool {
        let arguments = self.library.lemmas[slot.lemma].arguments.iter().enumerate();
        let mut others = arguments.filter(|(at, it)| *at != slot.position && it.is_premise());
        others.all(|(_, premise)| {
            let fits = |shape: &Shape| shape.overlap(&premise.shape).is_some();
            let is_assumed = |binders: &[_]| binders.contains(&premise.family);
            let mut constructors = self.library.constructors(premise.family).iter();
            self.hand.facts.iter().any(|fact| fits(&fact.shape) || is_assumed(&fact.binders))
                || constructors.any(|it| it.premises == 0 && fits(&it.shape))
        })
    }

    /// Makes a new call with the trigger's fact. The binders of that which the input lacks become
    /// the scope of the call, or else get arguments.
    fn call_by(&mut self, trigger: Trigger) -> Result<bool, Stop> {
        let Trigger { slot: Reverse(slot), is_recursive, pass, .. } = trigger;
        let (fact, input) = (self.hand.facts[trigger.fact].term, self.library.argument(slot));
        let mut binders = Vec::new();
        let atom = types::open(self.solver(), fact.ty, &mut binders)?;
        if binders.is_empty() {
            return self.call_with(trigger, &[], fact, true);
        }
        let body = self.solver().apply(fact.value, &types::values(&binders))?;
        let (callee, breadth) = (self.library.lemmas[slot.lemma].family, 1 + pass);
        let demand = Demand { callee, is_recursive, independent: None, breadth };
        for chosen in types::selections(&types::families(&binders), &input.binders) {
            let Some([outer, inner]) = self.divide(&binders, &chosen)? else { continue };
            if !outer.iter().all(|parameter| self.may_assume(demand, parameter.family)) {
                continue;
            }
            let (solver, inner) = (self.solver(), types::values(&inner));
            let term = Typed { value: solver.lam(&inner, body)?, ty: solver.pi(&inner, atom)? };
            let mut call = |search: &mut Self, scope: &[Parameter]| {
                search.call_with(trigger, scope, term, true)
            };
            if self.attempt(|search| search.complete_scope(&outer, demand, &mut call))? {
                return Ok(true);
            }
        }
        self.is_cut |= pass == 0;
        Ok(pass > 0 && self.call_with(trigger, &[], fact, false)?)
    }

    fn call_with(
        &mut self,
        trigger: Trigger,
        scope: &[Parameter],
        term: Typed,
        is_aligned: bool,
    ) -> Result<bool, Stop> {
        let Trigger { slot: Reverse(slot), is_recursive, .. } = trigger;
        let (start, fuel) = (self.start(), PASSES[trigger.pass].0);
        let call = self.new_call(slot.lemma, is_recursive, scope)?;
        let subgoal = |at: usize| {
            let is_dependent = self.library.lemmas[slot.lemma].arguments[at].is_dependent;
            Subgoal { term: call.arguments[at].value, is_dependent, is_indifferent: !is_recursive }
        };
        let arguments = self.library.lemmas[slot.lemma].arguments.iter().enumerate();
        let others = arguments.filter(|(at, it)| *at != slot.position && it.is_premise());
        let (others, own): (Vec<_>, _) =
            (others.map(|it| subgoal(it.0)).collect(), subgoal(slot.position));
        let Some(goal) = self.open_subgoal(own)? else { return Ok(false) };
        let mut aligned = Vec::new();
        if is_aligned {
            let mut binders = Vec::new();
            types::open(self.solver(), term.ty, &mut binders)?;
            aligned = align(&types::families(&binders), &goal.parameters[goal.outer..]);
        }
        let is_measure = self.library.argument(slot).is_measure;
        self.apply_head(&goal, term, &aligned, &[], Route::new(fuel), &mut |search, fuel| {
            if is_measure && !search.may_decrease(&call)? {
                return Ok(false);
            }
            search.solve_all(&others, Route::new(fuel), &mut |search, fuel| {
                search.attempt(|search| {
                    let at = search.hand.calls.len();
                    search.hand.calls.push(call.clone());
                    search.finish(&[], start, Route::new(fuel), &mut |search, left| {
                        let used = (PASSES[trigger.pass].0 - left) as u32;
                        let cost = search.hand.spent + trigger.weight + PASSES[trigger.pass].1;
                        search.hand.calls[at].cost = cost + used / 3 + u32::from(is_recursive);
                        search.is_news(&call)
                    })
                })
            })
        })
    }

    /// Whether no earlier call was like `call`, and the facts do not have its outputs already.
    fn is_news(&mut self, call: &Call) -> Result<bool, Stop> {
        let (mut keys, mut subgoals) = (vec![call.lemma as u64], Vec::new());
        let arguments = call.arguments.iter().zip(&self.library.lemmas[call.lemma].arguments);
        for (&Typed { value, ty }, argument) in arguments.filter(|it| !it.1.is_input) {
            keys.push(Shape::new(self.solver(), &call.scope, usize::MAX, ty)?.key);
            let subgoal = Subgoal { term: value, is_dependent: false, is_indifferent: true };
            subgoals.extend((!argument.is_dependent).then_some(subgoal));
        }
        let reduces = self.reduces(call);
        if reduces {
            for need in self.needs_of(call)? {
                keys.push(Shape::new(self.solver(), &call.scope, usize::MAX, need)?.key);
            }
        }
        if !self.hand.seen.insert(FxBuildHasher.hash_one(keys)) {
            return Ok(false);
        }
        let was_cut = self.is_cut;
        let is_known = self.probe(|search| {
            search.solve_all(&subgoals, Route::new(0), &mut |search, _| {
                Ok(search.solver().constraints().next().is_none())
            })
        })?;
        self.is_cut = was_cut;
        // A call may be made for its `%reduces` alone.
        Ok(!is_known || reduces && (call.is_recursive || call.outputs.is_empty()))
    }

    /// Makes facts of the outputs of the calls from this number on, whose metavariables start at
    /// `first`. An output with one case is matched in its premise.
    fn take_outputs(&mut self, from: usize, first: usize) -> Result<(), Stop> {
        let calls = self.hand.calls[from..].to_vec();
        let cost = calls.iter().map(|call| call.cost).max().unwrap_or(0);
        let main = calls.iter().position(|call| call.cost == cost).unwrap_or(0);
        let others = calls.iter().enumerate().filter(|(at, _)| *at != main);
        let others: Vec<_> = others.flat_map(|(_, call)| call.outputs.clone()).collect();
        self.invert_outputs(&calls[main], &others, first)?;
        self.freeze_all();
        for (at, call) in calls.iter().enumerate() {
            self.hand.calls[from + at].cost = cost;
            for &value in &call.outputs {
                let ty = self.solver().type_of(value)?;
                let size = Shape::new(self.solver(), &[], 0, ty)?.size() as u32;
                self.add_facts(Typed { value, ty }, cost + size / 24)?;
            }
        }
        self.hand.failures.clear();
        self.hand.lacks.clear();
        Ok(())
    }

    /// A premise can match an output only if that says nothing new about older variables: those
    /// before `first`, and the `others`.
    fn invert_outputs(&mut self, call: &Call, others: &[Value], first: usize) -> Result<(), Stop> {
        let hold = |search: &mut Self, is_rigid| {
            others.iter().for_each(|&other| search.solver().set_rigid(other, is_rigid));
        };
        hold(self, false);
        if !self.theorem.matches_outputs {
            return Ok(());
        }
        let (outputs, mut passed, mut waiting) = (&call.outputs, others.to_vec(), Vec::new());
        for _ in 0..MOST_INVERSIONS {
            // The coverage checker may split the outputs in another order. So a variable counts
            // only if it has one case as soon as it appears.
            let mut own = self.cases.occurring(outputs)?;
            own.retain(|it| it.index() >= first && !passed.contains(it));
            for variable in own {
                passed.push(variable);
                waiting
                    .extend(self.freezing(0, |it| it.find_invertible(&[variable]))?.map(|it| it.0));
            }
            let Some(variable) = waiting.pop() else { break };
            if self.solver().solution_of(variable).is_some() {
                continue;
            }
            let Some((_, head)) = self.freezing(0, |it| it.find_invertible(&[variable]))? else {
                continue;
            };
            let Some(head) = head else {
                self.hand.is_absurd = true;
                break;
            };
            hold(self, true);
            self.attempt(|search| {
                let Some(split) = search.cases.split(variable)? else { return Ok(false) };
                Ok(search.cases.enter(&split, head)? == Case::Entered
                    && search.has_free_outputs(call, others, first)?)
            })?;
            hold(self, false);
        }
        Ok(())
    }

    /// An older variable may stand in an output only if the call's inputs determine it.
    fn has_free_outputs(
        &mut self,
        call: &Call,
        others: &[Value],
        first: usize,
    ) -> Result<bool, Stop> {
        let mut older = self.cases.occurring(&call.outputs)?;
        older.retain(|it| it.index() < first || others.contains(it));
        let mut determined = Vec::new();
        for (argument, known) in
            call.arguments.iter().zip(&self.library.lemmas[call.lemma].arguments)
        {
            if known.is_input && !older.is_empty() {
                types::add_strict(self.solver(), argument.value, &mut determined)?;
            }
        }
        Ok(older.iter().all(|variable| determined.contains(variable)))
    }
}
