//! Values of the constraint domains, and the way into their solvers.
//!
//! An equation with an operation on either side is solved on normal forms. A literal that solving
//! computes is no constant: it is a [`Tag::Literal`], which a rollback frees.

mod booleans;
mod numbers;
mod strings;
mod watches;

use ordelf_catalog::Role;
use ordelf_core::domain::{
    Domain, Literal, Normalizer, Number, Operands, Operator, Part, Primitive,
};
use ordelf_core::{Budget, Constant, Engine, Stop, Tag, Value};
use rustc_hash::FxHashSet;

pub use self::watches::Watches;
use super::{Change, ClashKind, Solver};

/// An operation with this many operators is shared, and not copied into a normal form.
const LARGE_OPERATION: usize = 32;

#[derive(Default)]
pub(super) struct Domains {
    pub has_operators: bool,
    /// The computed literals, each with its family.
    pub literals: Vec<(Constant, Literal)>,
    /// For the equations that wait for more than two metavariables.
    pub watches: Watches,
}

/// The type of a domain's values.
#[derive(Clone, Copy, Debug)]
pub struct Carrier {
    pub ty: Constant,
    pub domain: Domain,
}

impl Operands for Solver<'_> {
    #[inline]
    fn part(&mut self, mut value: Value) -> Result<Part, Stop> {
        loop {
            value = self.resolve(value)?;
            let (head, args) = self.spine(value);
            let Some(constant) = head.as_constant() else {
                let literal = self.computed(head).map(|(_, literal)| literal.clone());
                return Ok(literal.map_or(Part::Atom { value, head }, Part::Literal));
            };
            let (entry, args) = (self.entry(constant), self.cells(args));
            let mut part = entry.primitive.as_ref().and_then(|it| Part::of(it, args));
            if entry.definiens.is_some() {
                self.catalog.with_signature(&mut |signature| {
                    part = signature.primitive(constant).and_then(|it| Part::of(it, args));
                });
            }
            if let Some(part) = part {
                return Ok(part);
            }
            match self.unfold(value)? {
                Some(unfolded) => value = unfolded,
                None => return Ok(Part::Atom { value, head }),
            }
        }
    }

    fn same_atom(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        self.convertible(left, right)
    }

    #[inline]
    fn budget(&mut self) -> &mut Budget {
        Solver::budget(self)
    }
}

impl Solver<'_> {
    /// Whether `head` is an operator or a computed literal: then only unification can tell whether
    /// a term with this head equals another.
    #[inline]
    pub fn is_computed(&self, head: Value) -> bool {
        head.tag() == Tag::Literal
            || self.domains.has_operators
                && head.as_constant().is_some_and(|head| self.entry(head).role == Role::Operator)
    }

    /// Whether the resolved `value` is an operator with all its operands.
    #[inline]
    pub fn is_operation(&self, value: Value) -> bool {
        self.domains.has_operators && self.operator_of(value).is_some()
    }

    pub(super) fn operator_of(&self, value: Value) -> Option<Operator> {
        let (head, args) = self.spine(value);
        match *self.entry(head.as_constant()?).primitive.as_deref()? {
            Primitive::Operator(operator) if operator.arity() == args.len() => Some(operator),
            _ => None,
        }
    }

    /// The family and the value of a computed literal.
    #[inline]
    pub fn computed(&self, value: Value) -> Option<&(Constant, Literal)> {
        (value.tag() == Tag::Literal).then(|| &self.domains.literals[value.index()])
    }

    pub fn literal(&mut self, family: Constant, literal: Literal) -> Result<Value, Stop> {
        if let Literal::Number(number) = &literal
            && let Some(carrier @ Carrier { domain: Domain::Boolean, .. }) = self.carrier(family)
        {
            return carrier.truth(*number == Number::ONE);
        }
        self.charge((size_of::<(Constant, Literal)>() + literal.bytes()) / size_of::<Value>())?;
        let value = Value::literal(self.domains.literals.len())?;
        self.domains.literals.push((family, literal));
        self.trail.push(Change::Literal);
        Ok(value)
    }

    fn charge(&mut self, cells: usize) -> Result<(), Stop> {
        self.engine.heap_mut().charge(cells)
    }

    pub fn carrier(&self, ty: Constant) -> Option<Carrier> {
        let &Primitive::Type(domain) = self.entry(ty).primitive.as_deref()? else { return None };
        Some(Carrier { ty, domain })
    }

    /// The type of a resolved operation or computed literal.
    pub(super) fn carrier_of(&self, value: Value) -> Option<Carrier> {
        self.carrier(match self.computed(value) {
            Some(&(family, _)) => family,
            None => self.entry(self.spine(value).0.as_constant()?).target?,
        })
    }

    pub fn operation(
        &mut self,
        carrier: Carrier,
        operator: Operator,
        operands: &[Value],
    ) -> Result<Value, Stop> {
        let position = carrier.domain.operators().iter().position(|&known| known == operator);
        let index = carrier.ty.index() + 1 + position.ok_or(Stop::IllTyped)?;
        self.apply(Value::constant(Constant::from_index(index)?), operands)
    }

    /// The normal form of a resolved operation.
    pub fn simplify(&mut self, operation: Value) -> Result<Value, Stop> {
        let carrier = self.carrier_of(operation).ok_or(Stop::IllTyped)?;
        if carrier.domain == Domain::String {
            let letters = Normalizer::default().letters(self, operation)?;
            return self.string_value(carrier, &letters);
        }
        let polynomial = Normalizer::default().polynomial(self, operation)?;
        self.number_value(carrier, polynomial)
    }

    /// Whether an equation between these resolved values is for a domain's solver.
    #[inline]
    pub(super) fn is_for_domain(&self, left: Value, right: Value, is_flexible: bool) -> bool {
        !is_flexible && (left.tag() == Tag::Literal || right.tag() == Tag::Literal)
            || self.is_operation(left)
            || self.is_operation(right)
    }

    #[inline(never)]
    pub(super) fn equate_in_domain(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        for (pattern, value) in [(left, right), (right, left)] {
            if self.is_flexible(self.spine(pattern).0)
                && self.is_worth_keeping(value)?
                && self.solve_at_once(pattern, value)?
            {
                return Ok(true);
            }
        }
        let carrier = match (self.part(left)?, self.part(right)?) {
            (Part::Literal(one), Part::Literal(other)) if one == other => return Ok(true),
            (Part::Operation(..), _) | (_, Part::Operation(..)) => {
                let is_left = left.tag() == Tag::Literal || self.is_operation(left);
                self.carrier_of(if is_left { left } else { right }).ok_or(Stop::IllTyped)?
            }
            _ => return Ok(self.fail(left, right, ClashKind::Heads)),
        };
        let holds = match carrier.domain {
            Domain::String => self.equate_strings(carrier, left, right)?,
            Domain::Boolean => self.equate_booleans(carrier, left, right)?,
            _ => self.equate_numbers(carrier, left, right)?,
        };
        let is_escape = self.clash.is_some_and(|clash| matches!(clash.kind, ClashKind::Escape(_)));
        Ok(holds || !is_escape && self.fail(left, right, ClashKind::Heads))
    }

    /// Whether an operation is better kept as it is, since it is large or has no literals to
    /// combine. The kernel then meets the same term on both sides, and needs no normal form.
    fn is_worth_keeping(&mut self, operation: Value) -> Result<bool, Stop> {
        let (mut unread, mut operations, mut leaves, mut literals) =
            (vec![operation], 0, Vec::new(), 0);
        while let Some(value) = unread.pop().filter(|_| operations < LARGE_OPERATION) {
            let value = self.resolve(value)?;
            if self.is_operation(value) {
                operations += 1;
                unread.extend(self.cells(self.spine(value).1));
            } else if let Part::Atom { value, .. } = self.part(value)? {
                leaves.push(value);
            } else {
                literals += 1;
            }
        }
        leaves.sort();
        let is_plain = literals < 2 && !leaves.is_empty() && leaves.is_sorted_by(|a, b| a < b);
        Ok(is_plain || operations == LARGE_OPERATION)
    }

    /// The metavariables in `atoms` whose solution may change them.
    pub fn flexible_within(&mut self, atoms: &[Value]) -> Result<Vec<Value>, Stop> {
        let (mut unread, mut read, mut found) = (atoms.to_vec(), FxHashSet::default(), Vec::new());
        while let Some(value) = unread.pop() {
            self.budget().step()?;
            let value = self.resolve(value)?;
            if !value.may_mention_metavariable()
                || value.tag() != Tag::Metavariable && !read.insert(value)
            {
                continue;
            }
            let (head, parts) = match value.tag() {
                Tag::Lam | Tag::Pi => (value, self.engine.heap().closure(value).env),
                _ => self.spine(value),
            };
            found.extend(self.is_flexible(head).then_some(head));
            unread.extend(self.cells(parts));
        }
        found.sort();
        found.dedup();
        Ok(found)
    }

    /// Runs `solve`. If that postpones an equation, it waits for every metavariable of `atoms`.
    fn watching(
        &mut self,
        atoms: &[Value],
        solve: impl FnOnce(&mut Self) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let (equation, metavariables) = (self.equations.len(), self.flexible_within(atoms)?);
        let holds = solve(self)?;
        if holds && self.equations.len() > equation {
            for metavariable in metavariables {
                self.charge(4)?;
                self.domains.watches.add(metavariable, self.equations.len() as u32 - 1);
                self.trail.push(Change::Watch);
            }
        }
        Ok(holds)
    }

    /// Postpones an equation between unequal normal forms, unless nothing can change them.
    fn wait(&mut self, left: Value, right: Value, atoms: &[Value]) -> Result<bool, Stop> {
        if self.flexible_within(atoms)?.is_empty() {
            return Ok(self.fail(left, right, ClashKind::Heads));
        }
        self.watching(atoms, |solver| Ok(solver.postpone(left, right, [Value::TYPE; 2])))
    }

    /// How many changes the solver has made that it can take back.
    #[inline]
    pub fn changes(&self) -> usize {
        self.trail.len()
    }

    /// The first metavariable that was solved after `seen` [changes](Self::changes), which it
    /// advances.
    #[inline]
    pub fn next_solved(&self, seen: &mut usize) -> Option<Value> {
        loop {
            let change = *self.trail.get(*seen)?;
            *seen += 1;
            if let Change::Solved(metavariable) = change {
                return Value::metavariable(metavariable as usize).ok();
            }
        }
    }
}
