//! Equations on which a domain's operator stands, by their normal forms.

use ordelf_core::domain::{Operands, Operator, Part, Primitive};
use ordelf_core::{Budget, Constant, Engine, Stop, Tag, Term, Value};

use crate::reduct::{Reduct, reduce};
use crate::terms::Terms;

impl Operands for Terms<'_, '_> {
    fn part(&mut self, mut value: Value) -> Result<Part, Stop> {
        loop {
            value = self.resolve(value)?;
            let (head, args) = self.spine(value);
            let primitive = head.as_constant().and_then(|it| self.signature.primitive(it));
            let literal = (head.tag() == Tag::Literal).then(|| self.literals[head.index()].clone());
            let literal = literal.map(Part::Literal);
            if let Some(part) = literal.or_else(|| Part::of(primitive?, self.cells(args))) {
                return Ok(part);
            }
            let Some(unfolded) = self.unfold(value)? else { return Ok(Part::Atom { value, head }) };
            value = unfolded;
        }
    }

    fn same_atom(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        self.are_equal(&[(left, right)])
    }

    fn budget(&mut self) -> &mut Budget {
        Terms::budget(self)
    }
}

impl Terms<'_, '_> {
    /// Applies an operator of the type `ty`. A type's operators are declared right after it.
    pub fn operate(
        &mut self,
        ty: Constant,
        operator: Operator,
        args: [Value; 2],
    ) -> Result<Value, Stop> {
        let meaning = Primitive::Operator(operator);
        let mut later = self.signature.constants_from(ty.index()).take(5);
        let head = later.find(|&it| self.signature.primitive(it) == Some(&meaning));
        self.budget().step()?;
        self.engine.apply(Value::constant(head.ok_or(Stop::IllTyped)?), &args)
    }

    /// `None` unless a side is an operation, or both are literals. Both are expanded.
    pub fn reduce(&mut self, left: Value, right: Value) -> Result<Option<Reduct>, Stop> {
        let operation = match (self.part(left)?, self.part(right)?) {
            (Part::Literal(a), Part::Literal(b)) if a == b => return Ok(Some(Reduct::All(vec![]))),
            (Part::Literal(_), Part::Literal(_)) => return Ok(Some(Reduct::Different)),
            (Part::Operation(..), _) => left,
            (_, Part::Operation(..)) => right,
            _ => return Ok(None),
        };
        if let Some(operator) = self.spine(operation).0.as_constant()
            && let Term::Pi(binder) = self.signature.get(operator).classifier.term()
            && let Some(&Term::Constant(ty)) = binder.domain
            && let Some(&Primitive::Type(domain)) = self.signature.primitive(ty)
        {
            return reduce(self, ty, domain, left, right).map(Some);
        }
        Err(Stop::IllTyped)
    }
}
