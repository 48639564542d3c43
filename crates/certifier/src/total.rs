//! Totality: each clause that covers some inputs is run as a program, until all its variables have
//! values. The run is on any values of the variables that are in hand, so all goals share it.

use std::collections::BTreeSet;

use ordelf_core::Value;

use crate::certificate::{Bodies, Body, Call, Cover};
use crate::certifier::{Certifier, Comparison};
use crate::claim::{Claim, Mode, Order, Relation, Statement};
use crate::matching::InHand;
use crate::refusal::{Checked, Fault, require};
use crate::terms::{Kind, Telescope};

/// A clause as it runs.
struct Run<'r> {
    clause: &'r Telescope,
    body: &'r Body,
    order: &'r Order<usize>,
}

impl Certifier<'_, '_> {
    /// The rule `total`.
    pub fn total(&mut self, order: &Order<usize>, cover: &Cover, bodies: &Bodies<Body>) -> Checked {
        let empty = Body::default();
        for (rule, states) in self.cover_inputs(cover)? {
            self.about(rule, |this| {
                let ty = this.instantiate(rule)?.1;
                let clause = &this.terms.open_as(ty, Kind::Existential)?;
                let body = bodies.get(&rule).unwrap_or(&empty);
                this.run(&Run { clause, body, order }, states)
            })?;
        }
        Ok(())
    }

    /// Makes each call from each state that can be reached. Then the rule `finish`: a witness gives
    /// a value to each variable that is left.
    fn run(&mut self, run: &Run<'_>, mut states: BTreeSet<InHand>) -> Checked {
        for call in &run.body.calls {
            let mut reached = BTreeSet::new();
            for state in &states {
                reached.append(&mut self.aside(|this| this.call(run, call, state))?);
            }
            states = reached;
            if !states.is_empty() && !call.lemma.claims.is_empty() {
                let premise = self.binding(run.clause, call.position)?.1;
                self.learn(self.id, premise, &call.lemma)?;
                call.lemma.claims.iter().try_for_each(|&id| self.worlds_keep(id))?;
            }
        }
        states.iter().try_for_each(|state| {
            self.aside(|this| {
                this.resume(run.clause, state)?;
                let mut variables = run.clause.variables.iter();
                variables.try_for_each(|&(it, _)| this.supply(run.clause, &run.body.witnesses, it))
            })
        })
    }

    /// Makes the variables of `clause` universal that are in hand in `state`.
    fn resume(&mut self, clause: &Telescope, state: &InHand) -> Checked {
        self.terms.budget().steps_at_once(state.len() as u64)?;
        for (&(variable, _), &is_in_hand) in clause.variables.iter().zip(state) {
            if is_in_hand {
                self.terms.grant(variable);
            }
        }
        Ok(())
    }

    /// The rule `call`. Returns the states after it: none if the call can have no result.
    fn call(&mut self, run: &Run<'_>, call: &Call, state: &InHand) -> Checked<BTreeSet<InHand>> {
        self.resume(run.clause, state)?;
        let (derivation, premise) = self.binding(run.clause, call.position)?;
        let mut context = Vec::new();
        let atom = self.terms.open_bound(premise, &mut context)?;
        let entry = self.cite(self.id, call.claim, atom)?;
        let Claim { statement: Statement::Total(order), .. } = &entry.claim else {
            return Err(Fault::Step("call", "the claim is not one of totality"));
        };
        self.subsume(call.claim)?;
        let is_required = self.fit(&context, call.claim, &call.context)?;
        let inputs = entry.claim.positions(Mode::Input).map(|at| self.terms.argument(atom, at));
        let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        for value in self.strengthen(&context, &is_required, inputs)? {
            self.supply(run.clause, &run.body.witnesses, value)?;
        }
        require(self.terms.is_existential(derivation), "call", "the premise has a value already")?;
        if entry.group == self.theory.entry(self.id)?.group {
            self.aside(|this| this.recurse(run, call, premise, order))?;
        }
        let states = self.cover_outputs(run.clause, &context, atom, &entry.claim, &call.outputs)?;
        let with_derivation = |mut state: InHand| {
            state[call.position] = true;
            state
        };
        Ok(states.into_iter().map(with_derivation).collect())
    }

    /// The rule `strengthen`: a call omits each assumption that the callee does not require and
    /// that nothing `needed` mentions. Returns `needed` with the types of the other assumptions.
    fn strengthen(
        &mut self,
        context: &[Value],
        is_required: &[bool],
        mut needed: Vec<Value>,
    ) -> Checked<Vec<Value>> {
        for (&variable, &is_required) in context.iter().zip(is_required).rev() {
            let mut is_kept = is_required;
            for &value in needed.iter().rev() {
                if is_kept {
                    break;
                }
                is_kept = self.terms.find(value, |_, head| head == variable)?.is_some();
            }
            match is_kept {
                true => needed.push(self.terms.type_of(variable)?),
                false => self.path.omitted.push(variable),
            }
        }
        Ok(needed)
    }

    /// The rule `recurse`: `premise` is smaller than the clause's head. For an earlier claim of the
    /// group it need only be no larger.
    fn recurse(
        &mut self,
        run: &Run<'_>,
        call: &Call,
        premise: Value,
        order: &Order<usize>,
    ) -> Checked {
        let reason = call.decrease.as_ref().ok_or(Fault::Step("recurse", "no reason is given"))?;
        let relation = if call.claim < self.id { Relation::LessOrEqual } else { Relation::Less };
        let atom = self.terms.open_with_parameters(premise)?.atom;
        let smaller = self.select(order, atom)?;
        let larger = self.select(run.order, run.clause.atom)?;
        self.follows(&Comparison { smaller, relation, larger }, reason)
    }
}
