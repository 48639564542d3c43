//! Totality: each clause that covers some inputs is run as a program, until all its variables have
//! values. It is run once, on any values of the variables that the match gave it.

use ordelf_core::domain::Primitive;
use ordelf_core::{Engine, Tag, Value, bounded};

use crate::certificate::{Bodies, Body, Call, Cover, Rule, Witness, WitnessHead};
use crate::checker::{Checker, Comparison};
use crate::claim::{Claim, ClaimId, Mode, Order, Relation, Statement};
use crate::refusal::{Checked, Fault, require};
use crate::terms::{Kind, Telescope, Terms};

/// A clause as it runs.
struct Run<'r> {
    clause: &'r Telescope,
    body: &'r Body,
    order: &'r Order<usize>,
}

impl Checker<'_, '_> {
    /// The rule `total`.
    pub fn total(&mut self, order: &Order<usize>, cover: &Cover, bodies: &Bodies<Body>) -> Checked {
        order.try_map(&mut |&position| {
            let is_input = self.claim.modes.get(position) == Some(&Mode::Input);
            require(is_input, "claim", "the order is on an argument that is no input")
        })?;
        let empty = Body::default();
        for (rule, has_value) in self.cover_inputs(cover)? {
            let rule = rule.ok_or(Fault::Step("match", "the pattern is no clause"))?;
            self.about(rule, |checker| {
                let ty = checker.instantiate(rule)?.1;
                let clause = &checker.terms.open_as(ty, Kind::Wanted)?;
                checker.grant(clause, &has_value);
                let body = bodies.get(&rule).unwrap_or(&empty);
                checker.run(&Run { clause, body, order })
            })?;
        }
        Ok(())
    }

    fn grant(&mut self, clause: &Telescope, has_value: &[bool]) {
        for (&(variable, _), &has_value) in clause.variables.iter().zip(has_value) {
            if has_value && self.terms.is_wanted(variable) {
                self.terms.grant(variable);
            }
        }
    }

    /// The rule `finish`: after the calls, a witness gives a value to each variable that is left.
    fn run(&mut self, run: &Run<'_>) -> Checked {
        for call in &run.body.calls {
            if !self.call(run, call)? {
                return Ok(());
            }
        }
        run.clause.variables.iter().try_for_each(|&(variable, _)| self.supply(run, variable))
    }

    /// The rule `call`. False if the call has no result, so that the rest is never reached.
    fn call(&mut self, run: &Run<'_>, call: &Call) -> Checked<bool> {
        let ((derivation, ty), mut context) = (self.binding(run.clause, call.position)?, vec![]);
        require(self.terms.is_wanted(derivation), "call", "the premise has a value already")?;
        let atom = self.terms.open_bound(ty, &mut context)?;
        let entry = self.cite(self.id, call.claim, atom)?;
        let Claim { statement: Statement::Total(order), .. } = &entry.claim else {
            return Err(Fault::Step("call", "the claim is not one of totality"));
        };
        self.subsume(call.claim, &entry.claim)?;
        self.fit(&context, &entry.claim, &call.context)?;
        let inputs = entry.claim.positions(Mode::Input).map(|at| self.terms.argument(atom, at));
        let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        let needed = self.strengthen(&mut context, call.claim, inputs)?;
        needed.into_iter().try_for_each(|value| self.supply(run, value))?;
        if entry.group == self.theory.entry(self.id)?.group {
            self.aside(|checker| checker.recurse(run, call, ty, order))?;
        }
        let uses = self.cover_outputs((run.clause, atom), &context, &entry.claim, &call.outputs)?;
        require(uses.len() <= 1, "call", "the cases give values to different variables")?;
        let Some((_, has_value)) = uses.first() else { return Ok(false) };
        self.grant(run.clause, has_value);
        self.terms.grant(derivation);
        if !call.lemma.claims.is_empty() {
            self.learn(self.id, ty, &call.lemma)?;
            call.lemma.claims.iter().try_for_each(|&id| self.worlds_keep(id))?;
        }
        Ok(true)
    }

    /// The rule `strengthen`: a call does without each assumption that is no clause for `callee` and
    /// that nothing `needed` mentions. The types of the others are needed too.
    fn strengthen(
        &mut self,
        context: &mut [Value],
        callee: ClaimId,
        mut needed: Vec<Value>,
    ) -> Checked<Vec<Value>> {
        for variable in context.iter_mut().rev() {
            let ty = self.terms.type_of(*variable);
            let mut is_needed = self.is_clause_for(callee, self.terms.family(ty)?);
            for &value in needed.iter().rev() {
                is_needed = is_needed || self.terms.find(value, |_, it| it == *variable)?.is_some();
            }
            if is_needed { needed.push(ty) } else { *variable = Value::TYPE }
        }
        Ok(needed)
    }

    /// The rule `recurse`: the premise `ty` is smaller than the clause's head. For an earlier claim
    /// of the group it need only be no larger.
    fn recurse(&mut self, run: &Run<'_>, call: &Call, ty: Value, order: &Order<usize>) -> Checked {
        let reason = call.decrease.as_ref().ok_or(Fault::Step("recurse", "no reason is given"))?;
        let relation = if call.claim < self.id { Relation::LessOrEqual } else { Relation::Less };
        let atom = self.terms.open_with_parameters(ty)?.atom;
        let larger = self.select(run.order, run.clause.atom)?;
        self.follows(&Comparison { smaller: self.select(order, atom)?, relation, larger }, reason)
    }

    /// Gives a value to each of the clause's variables in `value` that still lacks one.
    fn supply(&mut self, run: &Run<'_>, value: Value) -> Checked {
        while let Some(variable) = self.terms.find(value, Terms::is_wanted)? {
            let position = run.clause.variables.iter().position(|&(own, _)| own == variable);
            let witness = run.body.witnesses.iter().find(|(at, _)| Some(*at) == position);
            let (at, witness) = witness.ok_or(Fault::Step("finish", "a variable has no value"))?;
            let ty = self.binding(run.clause, *at)?.1;
            bounded(|| self.supply(run, ty))?;
            self.aside(|checker| {
                let first = checker.terms.unknown_count();
                let term = checker.inhabit(run.clause, first, &[], ty, witness)?;
                let has_hole = checker.terms.find(term, Terms::is_wanted)?.is_some();
                require(!has_hole, "inhabit", "an argument has no value")
            })?;
            self.terms.grant(variable);
        }
        Ok(())
    }

    /// The rule `inhabit`: the term of type `ty`, under `outer`, that `witness` describes. The
    /// arguments that it leaves out are the wanted variables from the index `first` on.
    fn inhabit(
        &mut self,
        clause: &Telescope,
        first: usize,
        outer: &[Value],
        ty: Value,
        witness: &Witness,
    ) -> Checked<Value> {
        let (mut context, unknown) = (outer.to_vec(), Fault::Step("inhabit", "a head is unknown"));
        let atom = self.terms.open_bound(ty, &mut context)?;
        let primitive = self.terms.signature.primitive(self.terms.family(atom)?);
        let is_domain = matches!(primitive, Some(Primitive::Type(_)));
        let (head, mut ty) = match witness.head {
            WitnessHead::Constant(it)
                if !self.theory.families.has_seen(it)
                    || self.theory.families.unfinished.contains(&it) =>
            {
                return Err(unknown);
            }
            WitnessHead::Constant(it) => self.instantiate(Rule::Constant(it))?,
            WitnessHead::Bound(at) => {
                context.get(at).map(|&it| (it, self.terms.type_of(it))).ok_or(unknown)?
            }
            WitnessHead::Literal if is_domain => (self.terms.unknown(Kind::Given)?, atom),
            WitnessHead::Literal => return Err(unknown),
            WitnessHead::Variable(position) => self.binding(clause, position)?,
        };
        require(!self.terms.is_wanted(head), "inhabit", "a head has no value")?;
        let mut args = Vec::new();
        for argument in &witness.arguments {
            let pi = self.terms.expand(ty)?;
            require(pi.tag() == Tag::Pi, "inhabit", "the head has too many arguments")?;
            let (domain, hole) = (self.terms.engine.domain(pi)?, self.terms.unknown(Kind::Wanted)?);
            let arg = match argument {
                Some(inner) => bounded(|| self.inhabit(clause, first, &context, domain, inner))?,
                None => self.terms.engine.apply(hole, &context)?,
            };
            args.push(arg);
            ty = self.terms.engine.codomain(pi, arg)?;
        }
        let has_type = self.terms.shape(ty)?.is_same(self.terms.shape(atom)?, self.terms.signature)
            && self.find_values(first, &[(ty, atom)])?;
        require(has_type, "inhabit", "the term has another type")?;
        // A solved unknown serves as the λ.
        let (function, engine) = (self.terms.unknown(Kind::Given)?, &mut self.terms.engine);
        let variables = engine.heap_mut().new_cells(&context)?;
        let body = engine.apply(head, &args)?;
        self.terms.solve(function, variables, body);
        Ok(self.terms.engine.apply(function, outer)?)
    }
}
