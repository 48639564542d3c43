//! Equations between integers or rationals: `p ≐ 0`, for a polynomial `p`.
//!
//! A metavariable that occurs only linearly is eliminated. Over the integers its coefficient must
//! be ±1, which changes of variable bring about, as in Euclid's algorithm. The rest is postponed.

use std::cmp::{Ordering, Reverse};

use ordelf_core::domain::{Domain, Literal, Normalizer, Number, Operator, Polynomial};
use ordelf_core::{Stop, Value};

use super::Carrier;
use crate::solver::{ClashKind, Solver};

/// A flexible atom, and its coefficient as a monomial of its own.
type Linear = (Value, Number);

impl Solver<'_> {
    /// The normal form of `left - right`.
    pub fn difference(&mut self, left: Value, right: Value) -> Result<Polynomial, Stop> {
        let mut normal = Normalizer::default();
        let (left, right) = (normal.polynomial(self, left)?, normal.polynomial(self, right)?);
        left.minus(right, self.budget())
    }

    pub(super) fn equate_numbers(
        &mut self,
        carrier: Carrier,
        left: Value,
        right: Value,
    ) -> Result<bool, Stop> {
        self.clash = None;
        loop {
            let mut zero = self.difference(left, right)?;
            if zero.terms().is_empty() {
                return Ok(zero.constant == Number::ZERO);
            }
            if carrier.domain == Domain::Integer {
                zero = zero.reduced(self.budget())?.0;
                if !zero.constant.is_integer() {
                    return Ok(false);
                }
            }
            let linear = self.linear_metavariables(&zero);
            let is_pivot = |(_, coefficient): &&Linear| {
                carrier.domain == Domain::Rational || magnitude(coefficient) == Number::ONE
            };
            let mut first = None;
            for (metavariable, _) in linear.iter().filter(is_pivot) {
                let solution = self.isolate(carrier, *metavariable, zero.clone())?;
                if self.solve_at_once(*metavariable, solution)? {
                    return Ok(true);
                }
                first = first.or(Some((*metavariable, solution)));
            }
            let atoms: Vec<_> = zero.terms().keys().flatten().copied().collect();
            if let Some((one, other)) = as_pair(&zero) {
                return self.equate(one, other);
            }
            if let Some((metavariable, solution)) = first {
                // The other metavariables may see more than this one, and then one of them must go.
                let others: Vec<_> = linear.iter().filter(|it| !is_pivot(it)).cloned().collect();
                if others.len() > 1 && self.lessen_coefficients(carrier, &others)? {
                    continue;
                }
                return self
                    .watching(&atoms, |solver| solver.solve_or_postpone(metavariable, solution));
            }
            let others =
                zero.terms().keys().filter(|monomial| !self.is_linear_metavariable(monomial));
            let others: Vec<_> = others.flatten().copied().collect();
            if !self.flexible_within(&others)?.is_empty() {
                return self.wait(left, right, &atoms);
            }
            // All the other terms are rigid, so a common divisor of the metavariables' must divide
            // them.
            let divisor =
                linear.iter().try_fold(Number::ZERO, |all, it| all.gcd(&it.1, self.budget()))?;
            if divisor != Number::ONE {
                return Ok(self.fail(left, right, ClashKind::Heads));
            }
            if !self.lessen_coefficients(carrier, &linear)? {
                return self.wait(left, right, &atoms);
            }
        }
    }

    fn is_linear_metavariable(&self, monomial: &[Value]) -> bool {
        matches!(*monomial, [atom] if self.is_flexible(self.spine(atom).0))
    }

    /// The youngest comes first, so that the user's variables are the last to be solved.
    pub(super) fn linear_metavariables(&self, polynomial: &Polynomial) -> Vec<Linear> {
        let terms =
            polynomial.terms().iter().filter(|(atoms, _)| self.is_linear_metavariable(atoms));
        let mut linear: Vec<_> = terms.map(|(atoms, factor)| (atoms[0], factor.clone())).collect();
        linear.sort_by_key(|&(atom, _)| Reverse(self.spine(atom).0.index()));
        linear
    }

    /// What `metavariable` is, given that `zero` is so.
    fn isolate(
        &mut self,
        carrier: Carrier,
        metavariable: Value,
        mut zero: Polynomial,
    ) -> Result<Value, Stop> {
        let factor = zero.remove(&[metavariable]).negated().reciprocal().ok_or(Stop::IllTyped)?;
        let solution = zero.scaled(&factor, self.budget())?;
        self.number_value(carrier, solution)
    }

    /// With `a` the least coefficient and `X` its metavariable, solves `X` by `X' - Σ ⌊aᵢ/a⌋ Xᵢ`.
    /// That loses no solution, and leaves each other coefficient less than `a`.
    fn lessen_coefficients(&mut self, carrier: Carrier, linear: &[Linear]) -> Result<bool, Stop> {
        let least = linear.iter().min_by_key(|(_, coefficient)| magnitude(coefficient));
        let (metavariable, least) = least.ok_or(Stop::IllTyped)?;
        let (head, args) = self.spine(*metavariable);
        let (ty, args) = (self.type_of(head)?, self.cells(args).to_vec());
        let fresh = self.new_metavariable("", self.metavariables[head.index()].level, ty)?;
        let mut solution = Polynomial::atom(self.apply(fresh, &args)?);
        let inverse = least.reciprocal().ok_or(Stop::IllTyped)?;
        for (other, coefficient) in linear.iter().filter(|(other, _)| other != metavariable) {
            let quotient = coefficient.times(&inverse, self.budget())?.floor();
            solution.add_term(vec![*other], quotient.negated(), self.budget())?;
        }
        let solution = self.number_value(carrier, solution)?;
        self.solve_at_once(*metavariable, solution)
    }

    /// A polynomial as a value, in the form in which one would write it.
    pub fn number_value(
        &mut self,
        carrier: Carrier,
        polynomial: Polynomial,
    ) -> Result<Value, Stop> {
        if carrier.domain == Domain::Boolean {
            return self.boolean_value(carrier, &polynomial);
        }
        if polynomial.terms().is_empty() {
            return self.literal(carrier.ty, Literal::Number(polynomial.constant));
        }
        let constant =
            (polynomial.constant != Number::ZERO).then_some((&[][..], &polynomial.constant));
        let terms = polynomial.terms().iter().map(|(atoms, factor)| (&atoms[..], factor));
        let mut terms: Vec<_> = terms.chain(constant).collect();
        terms.sort_by_key(|(_, factor)| factor.sign() == Ordering::Less);
        let mut sum = self.term_value(carrier, terms[0].0, terms[0].1)?;
        for &(atoms, factor) in &terms[1..] {
            let term = self.term_value(carrier, atoms, &magnitude(factor))?;
            let is_negative = factor.sign() == Ordering::Less;
            let operator = if is_negative { Operator::Subtract } else { Operator::Add };
            sum = self.operation(carrier, operator, &[sum, term])?;
        }
        Ok(sum)
    }

    fn term_value(
        &mut self,
        carrier: Carrier,
        atoms: &[Value],
        factor: &Number,
    ) -> Result<Value, Stop> {
        self.budget().step()?;
        let (mut product, rest) = match atoms.split_first() {
            Some((&first, rest)) if *factor == Number::ONE => (first, rest),
            Some((&first, rest)) if factor.negated() == Number::ONE => {
                (self.operation(carrier, Operator::Negate, &[first])?, rest)
            }
            _ => (self.literal(carrier.ty, Literal::Number(factor.clone()))?, atoms),
        };
        for &atom in rest {
            product = self.operation(carrier, Operator::Multiply, &[product, atom])?;
        }
        Ok(product)
    }
}

fn magnitude(number: &Number) -> Number {
    if number.sign() == Ordering::Less { number.negated() } else { number.clone() }
}

/// The two atoms of `c·a - c·b`, which is zero exactly if they are equal.
fn as_pair(polynomial: &Polynomial) -> Option<(Value, Value)> {
    let mut terms = polynomial.terms().iter();
    let (Some((one, plus)), Some((other, minus)), None) =
        (terms.next(), terms.next(), terms.next())
    else {
        return None;
    };
    let is_pair = polynomial.constant == Number::ZERO && *plus == minus.negated();
    (is_pair && one.len() == 1 && other.len() == 1).then(|| (one[0], other[0]))
}
