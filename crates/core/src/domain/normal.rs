//! Reads the values of a domain as normal forms: numbers as polynomials, by the laws of a
//! commutative ring; booleans likewise, by those of a Boolean ring; and strings as sequences, by
//! those of a monoid.

use rustc_hash::FxHashMap;

use super::number::Number;
use super::polynomial::Polynomial;
use super::primitive::{Literal, Operator, Primitive};
use crate::{Budget, Stop, Value, bounded};

/// No string has more characters and atoms.
pub const MOST_LETTERS: usize = 1 << 22;

/// A reading of this many operations starts to remember them, in case they are shared.
const LONG_READING: usize = 32;

/// The outermost form of a value, with every definition at its head unfolded.
pub enum Part {
    Literal(Literal),
    /// An operator with all its operands. The operand of a unary one stands twice.
    Operation(Operator, Value, Value),
    /// Anything else: a large application, and its head.
    Atom {
        value: Value,
        head: Value,
    },
}

impl Part {
    /// What a constant that means `primitive` is, with these arguments, unless it is an atom.
    #[inline]
    pub fn of(primitive: &Primitive, args: &[Value]) -> Option<Part> {
        match *primitive {
            Primitive::Literal(ref literal) => Some(Part::Literal(literal.clone())),
            Primitive::Value(ref number) => Some(Part::Literal(Literal::Number(number.clone()))),
            Primitive::Operator(operator) if args.len() == operator.arity() => {
                Some(Part::Operation(operator, args[0], args[args.len() - 1]))
            }
            _ => None,
        }
    }
}

/// Whoever holds the values that a [`Normalizer`] reads.
pub trait Operands {
    fn part(&mut self, value: Value) -> Result<Part, Stop>;

    /// True only if two atoms with one head are equal.
    fn same_atom(&mut self, left: Value, right: Value) -> Result<bool, Stop>;

    fn budget(&mut self) -> &mut Budget;
}

/// One place of a string's normal form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Letter {
    Character(char),
    Atom(Value),
}

impl Letter {
    pub fn as_atom(self) -> Option<Value> {
        if let Letter::Atom(atom) = self { Some(atom) } else { None }
    }
}

/// Both sequences without their common beginning and end.
pub fn cancel<'l>(one: &'l [Letter], other: &'l [Letter]) -> (&'l [Letter], &'l [Letter]) {
    let start = one.iter().zip(other).take_while(|(a, b)| a == b).count();
    let (one, other) = (&one[start..], &other[start..]);
    let end = one.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count();
    (&one[..one.len() - end], &other[..other.len() - end])
}

/// In all normal forms that one normalizer gives, equal atoms have the same handle.
#[derive(Default)]
pub struct Normalizer {
    /// The different atoms with arguments, by head.
    atoms: FxHashMap<Value, Vec<Value>>,
    operations: usize,
    /// The values that were read; with the result, from the second time on.
    read: FxHashMap<Value, Option<Polynomial>>,
    is_rereading: bool,
}

impl Normalizer {
    pub fn polynomial(
        &mut self,
        host: &mut impl Operands,
        value: Value,
    ) -> Result<Polynomial, Stop> {
        host.budget().step()?;
        let is_long = self.operations > LONG_READING;
        if is_long && let Some(Some(known)) = self.read.get(&value) {
            host.budget().steps_at_once(8 * known.terms().len() as u64)?;
            return Ok(known.clone());
        }
        let (operator, left, right) = match host.part(value)? {
            Part::Literal(Literal::Number(number)) => return Ok(number.into()),
            Part::Literal(_) => return Err(Stop::IllTyped),
            Part::Atom { value, head } => {
                return Ok(Polynomial::atom(self.atom(host, value, head)?));
            }
            Part::Operation(operator, left, right) => (operator, left, right),
        };
        self.operations += 1;
        // To keep each part of a long sum that is read again would take quadratic time.
        let is_kept = is_long && self.read.insert(value, None).is_some() && !self.is_rereading;
        self.is_rereading |= is_kept;
        host.budget().steps_at_once(if is_long { 8 } else { 0 })?;
        let polynomial = bounded(|| self.operate(host, operator, left, right))?;
        if is_kept {
            host.budget().steps_at_once(16 * polynomial.terms().len() as u64)?;
            self.read.insert(value, Some(polynomial.clone()));
            self.is_rereading = false;
        }
        Ok(polynomial)
    }

    fn operate(
        &mut self,
        host: &mut impl Operands,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Result<Polynomial, Stop> {
        let left = self.polynomial(host, left)?;
        let operation = match operator {
            Operator::Negate => return left.scaled(&(-1).into(), host.budget()),
            Operator::Add => Polynomial::plus,
            Operator::Subtract => Polynomial::minus,
            Operator::Multiply => Polynomial::times,
            Operator::Concatenate => return Err(Stop::IllTyped),
            Operator::Not => return not(left, host.budget()),
            Operator::Xor => Polynomial::xor,
            Operator::And => Polynomial::and,
            Operator::Or => or,
            Operator::Implies => |a, b, budget: &mut _| or(not(a, budget)?, b, budget),
            Operator::Iff => |a, b, budget: &mut _| not(a, budget)?.xor(b, budget),
        };
        let right = self.polynomial(host, right)?;
        operation(left, right, host.budget())
    }

    pub fn letters(&mut self, host: &mut impl Operands, value: Value) -> Result<Vec<Letter>, Stop> {
        let (mut letters, mut unread) = (Vec::new(), vec![value]);
        while let Some(value) = unread.pop() {
            host.budget().step()?;
            match host.part(value)? {
                Part::Literal(Literal::Text(text)) => {
                    host.budget().steps_at_once(text.len() as u64 / 4)?;
                    letters.extend(text.chars().map(Letter::Character));
                }
                Part::Operation(Operator::Concatenate, left, right) => unread.extend([right, left]),
                Part::Atom { value, head } => {
                    letters.push(Letter::Atom(self.atom(host, value, head)?));
                }
                _ => return Err(Stop::IllTyped),
            }
            if letters.len() > MOST_LETTERS {
                return Err(Stop::Magnitude);
            }
        }
        Ok(letters)
    }

    /// The first atom that was met of those that equal `value`.
    fn atom(&mut self, host: &mut impl Operands, value: Value, head: Value) -> Result<Value, Stop> {
        if value == head {
            return Ok(value);
        }
        let earlier = self.atoms.entry(head).or_default();
        for &atom in earlier.iter() {
            if atom == value || host.same_atom(atom, value)? {
                return Ok(atom);
            }
        }
        earlier.push(value);
        Ok(value)
    }
}

fn not(operand: Polynomial, budget: &mut Budget) -> Result<Polynomial, Stop> {
    operand.xor(Number::ONE.into(), budget)
}

fn or(left: Polynomial, right: Polynomial, budget: &mut Budget) -> Result<Polynomial, Stop> {
    let neither = not(left, budget)?.and(not(right, budget)?, budget)?;
    not(neither, budget)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;
    use crate::domain::Domain;

    /// Value number `n` is `parts[n]`, or an atom if that is `None`.
    struct Formulas {
        parts: Vec<Option<(Operator, Value, Value)>>,
        budget: Budget,
    }

    impl Operands for Formulas {
        fn part(&mut self, value: Value) -> Result<Part, Stop> {
            Ok(match self.parts[value.index()] {
                Some((operator, left, right)) => Part::Operation(operator, left, right),
                None => Part::Atom { value, head: value },
            })
        }

        fn same_atom(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
            Ok(left == right)
        }

        fn budget(&mut self) -> &mut Budget {
            &mut self.budget
        }
    }

    #[test]
    fn booleans_have_one_normal_form_exactly_if_they_have_one_truth_table() -> Result<(), Stop> {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut tables = vec![0xaaaa_u16, 0xcccc, 0xf0f0, 0xff00];
        let budget = Budget::new(Limits::default());
        let mut formulas = Formulas { parts: vec![None; tables.len()], budget };
        while tables.len() < 400 {
            let operator = *rng.choice(Domain::Boolean.operators()).unwrap();
            let (left, right) = (rng.usize(..tables.len()), rng.usize(..tables.len()));
            let (a, b) = (tables[left], tables[right]);
            tables.push(match operator {
                Operator::Not => !a,
                Operator::Xor => a ^ b,
                Operator::And => a & b,
                Operator::Or => a | b,
                Operator::Implies => !a | b,
                _ => !(a ^ b),
            });
            formulas.parts.push(Some((operator, Value::variable(left)?, Value::variable(right)?)));
        }
        let (mut normal, mut forms) = (Normalizer::default(), Vec::new());
        for (at, table) in tables.iter().enumerate() {
            let form = normal.polynomial(&mut formulas, Value::variable(at)?)?;
            for (other_form, other_table) in forms.iter().zip(&tables) {
                assert_eq!(form == *other_form, table == other_table);
            }
            forms.push(form);
        }
        Ok(())
    }
}
