//! What constraint domains add: the types of their constants, and `M = N` by normal form.

use ordelf_core::domain::{Literal, Normalizer, Operands, Operator, Part, Primitive};
use ordelf_core::{Budget, Declaration, Engine, Signature, Stop, Term, Value};

use crate::Kernel;

/// Whether a declaration, which is well formed, agrees with what its constant is said to mean.
pub(crate) fn agrees(signature: &Signature, declaration: Declaration, meaning: &Primitive) -> bool {
    let meaning_of = |term: &Term| match *term {
        Term::Constant(constant) => signature.primitive(constant),
        _ => None,
    };
    let (mut end, mut domains, mut args) =
        (declaration.classifier.term(), Vec::<&Term>::new(), Vec::new());
    while let Term::Pi(binder) = *end {
        domains.extend(binder.domain);
        end = binder.body;
    }
    while let Term::App { fun, arg, .. } = *end {
        args.insert(0, meaning_of(arg).cloned());
        end = fun;
    }
    match (meaning, meaning_of(end)) {
        (Primitive::Type(_), _) => domains.is_empty() && *end == Term::Type,
        (Primitive::Relation(_), _) => *end == Term::Type,
        (Primitive::Operator(operator), Some(Primitive::Type(domain))) => {
            domain.operators().contains(operator) && domains == vec![end; operator.arity()]
        }
        (Primitive::Literal(literal), Some(Primitive::Type(domain))) => {
            domains.is_empty() && domain.contains(literal)
        }
        (Primitive::Literal(Literal::Fact(fact, left, right)), Some(Primitive::Relation(of))) => {
            let literal = |number| Some(Primitive::Literal(Literal::Number(number)));
            let is_written = |numbers: Vec<_>| numbers.into_iter().map(literal).eq(args);
            domains.is_empty() && fact == of && fact.instance(left, right).is_some_and(is_written)
        }
        (Primitive::Value(_), _) => declaration.definiens.is_some(),
        _ => false,
    }
}

impl<'t, E: Engine<'t>> Kernel<'_, 't, E> {
    ///  M and N have the same normal form
    ///  ─────────────────────────────────  one of them is an operation
    ///               M = N
    #[inline(never)]
    pub(crate) fn equal_in_domain(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        // η: an operator that lacks an operand is a function, and so is the other side.
        if self.lacks_operand(left) || self.lacks_operand(right) {
            let variable = [self.context.fresh(Value::KIND)?];
            let sides = (self.engine.apply(left, &variable)?, self.engine.apply(right, &variable)?);
            return self.decide(sides.0, sides.1);
        }
        let (operator, mut normal) = match (self.part(left)?, self.part(right)?) {
            (Part::Literal(left), Part::Literal(right)) => return Ok(left == right),
            (Part::Operation(operator, ..), _) | (_, Part::Operation(operator, ..)) => {
                (operator, Normalizer::default())
            }
            _ => return Ok(false),
        };
        Ok(match operator {
            Operator::Concatenate => normal.letters(self, left)? == normal.letters(self, right)?,
            _ => normal.polynomial(self, left)? == normal.polynomial(self, right)?,
        })
    }

    fn lacks_operand(&self, value: Value) -> bool {
        let (head, args) = self.engine.heap().spine(value);
        let primitive = head.as_constant().and_then(|head| self.signature.primitive(head));
        matches!(primitive, Some(Primitive::Operator(operator)) if args.len() < operator.arity())
    }

    #[inline]
    pub(crate) fn is_operator(&self, head: Value) -> bool {
        head.as_constant().is_some_and(|constant| self.signature.is_operator(constant))
    }
}

impl<'t, E: Engine<'t>> Operands for Kernel<'_, 't, E> {
    fn part(&mut self, mut value: Value) -> Result<Part, Stop> {
        loop {
            let heap = self.engine.heap();
            let (head, args) = heap.spine(value);
            let primitive = head.as_constant().and_then(|head| self.signature.primitive(head));
            if let Some(part) = primitive.and_then(|it| Part::of(it, heap.cells(args))) {
                return Ok(part);
            }
            match self.unfold(value)? {
                Some(unfolded) => value = unfolded,
                None => return Ok(Part::Atom { value, head }),
            }
        }
    }

    fn same_atom(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        self.decide(left, right)
    }

    fn budget(&mut self) -> &mut Budget {
        &mut self.engine.heap_mut().budget
    }
}

#[cfg(test)]
mod tests {
    use ordelf_core::bumpalo::Bump;
    use ordelf_core::domain::{Domain, Number, Relation};
    use ordelf_core::{Budget, Builder, Constant, Limits, Ordered};

    use super::*;
    use crate::Rejection;

    /// A constant of type `domains → head arguments`, where no `head` stands for `type`.
    type Line = (Primitive, &'static [usize], Option<usize>, &'static [usize]);

    fn number(text: &str) -> Number {
        Number::parse(text).unwrap().unwrap()
    }

    fn literal(text: &str, ty: usize) -> Line {
        (Primitive::Literal(Literal::Number(number(text))), &[], Some(ty), &[])
    }

    fn fact(relation: Relation, left: &str, right: &str, arguments: &'static [usize]) -> Line {
        let fact = Literal::Fact(relation, number(left), number(right));
        (Primitive::Literal(fact), &[], Some(3), arguments)
    }

    /// The verdict on `last`, after `integer`, `string`, `word32`, `>=`, `0` and `1`.
    fn verdict(last: Line) -> Result<(), Rejection> {
        let types = [Domain::Integer, Domain::String, Domain::Word];
        let mut lines: Vec<Line> =
            types.map(|it| (Primitive::Type(it), &[][..], None, &[][..])).into();
        lines.push((Primitive::Relation(Relation::AtLeast), &[0, 0], None, &[]));
        lines.extend([literal("0", 0), literal("1", 0), last]);
        let arena = Bump::new();
        let (mut builder, signature) = (Builder::new(&arena), Signature::default());
        for (primitive, domains, head, arguments) in lines {
            let mut named = |index| builder.constant(Constant::from_index(index).unwrap());
            let [domains, arguments] = [domains, arguments]
                .map(|all| all.iter().copied().map(&mut named).collect::<Vec<_>>());
            let head = head.map(named).unwrap_or(builder.sort_type());
            let end = arguments.into_iter().fold(head, |fun, arg| builder.app(fun, arg));
            let ty = domains.into_iter().rfold(end, |body, domain| {
                builder.open();
                builder.pi("", domain, body)
            });
            let declaration =
                Declaration { name: "", classifier: ty.closed().unwrap(), definiens: None };
            signature.declare_as(declaration, Some(primitive.into()))?;
        }
        let mut kernel = Kernel::new(&signature, Ordered::new(Budget::new(Limits::default())));
        signature.constants_from(0).try_for_each(|constant| kernel.verify(constant))
    }

    #[test]
    fn a_constant_of_a_domain_must_have_its_true_type() {
        let add = || Primitive::Operator(Operator::Add);
        let right: [Line; 4] = [
            (add(), &[0, 0], Some(0), &[]),
            literal("~7", 0),
            literal("4294967295", 2),
            fact(Relation::AtLeast, "1", "0", &[5, 4]),
        ];
        let wrong: [Line; 11] = [
            (add(), &[0], Some(0), &[]),
            (add(), &[0, 1], Some(0), &[]),
            (add(), &[1, 1], Some(1), &[]),
            (Primitive::Type(Domain::Rational), &[0], None, &[]),
            (Primitive::Value(Number::ONE), &[], Some(0), &[]),
            literal("1/2", 0),
            literal("1", 1),
            literal("4294967296", 2),
            fact(Relation::AtLeast, "0", "1", &[4, 5]),
            fact(Relation::AtLeast, "1", "0", &[4, 5]),
            fact(Relation::Greater, "1", "0", &[5, 4]),
        ];
        assert_eq!(right.map(verdict), [Ok(()); 4]);
        assert_eq!(wrong.map(verdict), [Err(Rejection::FalsePrimitive); 11]);
    }
}
