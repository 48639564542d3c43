//! The rule `inhabit`: a value for a variable that neither an input nor an output provides.

use ordelf_core::domain::{Literal, Number, Primitive};
use ordelf_core::{Engine, Tag, Value, bounded};

use crate::certificate::{Witness, WitnessHead};
use crate::certifier::Certifier;
use crate::refusal::{Checked, Fault, require};
use crate::terms::{Kind, Telescope, Terms};

const UNKNOWN_HEAD: Fault = Fault::Step("inhabit", "a head is unknown");

impl Certifier<'_, '_> {
    /// Gives a value to each variable of `clause` in `value` that still lacks one.
    pub fn supply(
        &mut self,
        clause: &Telescope,
        witnesses: &[(usize, Witness)],
        value: Value,
    ) -> Checked {
        while let Some(variable) = self.terms.find(value, Terms::is_existential)? {
            let position = clause.variables.iter().position(|&(own, _)| own == variable);
            let witness = witnesses.iter().find(|(at, _)| Some(*at) == position);
            let (at, witness) = witness.ok_or(Fault::Step("finish", "a variable has no value"))?;
            let ty = self.binding(clause, *at)?.1;
            bounded(|| self.supply(clause, witnesses, ty))?;
            self.aside(|this| {
                let term = this.build(clause, this.terms.metavariable_count(), &[], ty, witness)?;
                this.number(clause);
                require(this.check_type(term, ty)?, "inhabit", "a head may have no value")
            })?;
            self.terms.grant(variable);
        }
        Ok(())
    }

    /// The simply typed term, under `outer`, that `witness` describes for the type `ty`. The
    /// arguments that it leaves out are the existential variables from the index `first` on.
    fn build(
        &mut self,
        clause: &Telescope,
        first: usize,
        outer: &[Value],
        ty: Value,
        witness: &Witness,
    ) -> Checked<Value> {
        let mut context = outer.to_vec();
        let atom = self.terms.open_bound(ty, &mut context)?;
        let (head, mut rest) = match witness.head {
            WitnessHead::Constant(constant) if self.families.has_seen(constant) => {
                (Value::constant(constant), self.terms.classifier(constant)?)
            }
            WitnessHead::Constant(_) => return Err(UNKNOWN_HEAD),
            WitnessHead::Variable(position) => self.binding(clause, position)?,
            // An assumed clause runs with its own instance first on the path.
            WitnessHead::Block(position) => self.member(0, position)?,
            WitnessHead::Bound(at) => {
                let &variable = context.get(at).ok_or(UNKNOWN_HEAD)?;
                (variable, self.terms.type_of(variable)?)
            }
            WitnessHead::Literal => (self.first_literal(atom)?, atom),
        };
        let mut args = Vec::new();
        for argument in &witness.arguments {
            let pi = self.terms.expand(rest)?;
            require(pi.tag() == Tag::Pi, "inhabit", "the head has too many arguments")?;
            let domain = self.terms.engine.domain(pi)?;
            let arg = match argument {
                Some(inner) => bounded(|| self.build(clause, first, &context, domain, inner))?,
                None => {
                    let omitted = self.terms.metavariable(Kind::Existential)?;
                    self.terms.engine.apply(omitted, &context)?
                }
            };
            args.push(arg);
            rest = self.terms.engine.codomain(pi, arg)?;
        }
        let signature = self.terms.signature;
        let has_type = self.terms.shape(rest)?.is_same(self.terms.shape(atom)?, signature)
            && self.terms.matches_loosely(first, &[(rest, atom)])?;
        require(has_type, "inhabit", "the term has another type")?;
        // A solved metavariable serves as the λ.
        let function = self.terms.metavariable(Kind::Universal)?;
        let variables = self.terms.engine.heap_mut().new_cells(&context)?;
        let body = self.terms.engine.apply(head, &args)?;
        self.terms.solve(function, variables, body);
        Ok(self.terms.engine.apply(function, outer)?)
    }

    /// Zero or the empty string, whichever is of the type `atom`.
    fn first_literal(&mut self, atom: Value) -> Checked<Value> {
        let primitive = self.terms.signature.primitive(self.terms.family(atom)?);
        let Some(Primitive::Type(domain)) = primitive else { return Err(UNKNOWN_HEAD) };
        let literals = [Literal::Number(Number::ZERO), Literal::Text("".into())];
        let literal = literals.into_iter().find(|literal| domain.contains(literal));
        Ok(self.terms.literal(literal.ok_or(UNKNOWN_HEAD)?)?)
    }
}
