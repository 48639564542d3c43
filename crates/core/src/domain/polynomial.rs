//! Polynomials over atoms: the normal forms of integers, rationals and booleans.
//!
//! That of a boolean is its algebraic normal form: a sum modulo 2 of products of distinct atoms.
//! Its constant is 0 or 1, and each coefficient is 1.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::mem;

use super::number::Number;
use crate::{Budget, Stop, Value};

const MOST_TERMS: usize = 1 << 17;
const HIGHEST_DEGREE: usize = 1 << 10;

/// A product of at least one atom, sorted.
pub type Monomial = Vec<Value>;

/// `constant + Σ coefficient · monomial`, where no coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Polynomial {
    pub constant: Number,
    terms: BTreeMap<Monomial, Number>,
}

impl From<Number> for Polynomial {
    #[inline]
    fn from(constant: Number) -> Self {
        Polynomial { constant, terms: BTreeMap::new() }
    }
}

impl Polynomial {
    pub fn atom(atom: Value) -> Self {
        Polynomial { constant: Number::ZERO, terms: BTreeMap::from([(vec![atom], Number::ONE)]) }
    }

    #[inline]
    pub fn terms(&self) -> &BTreeMap<Monomial, Number> {
        &self.terms
    }

    /// Takes a monomial out, and returns its coefficient.
    pub fn remove(&mut self, monomial: &[Value]) -> Number {
        self.terms.remove(monomial).unwrap_or_default()
    }

    pub fn plus(mut self, mut other: Polynomial, budget: &mut Budget) -> Result<Self, Stop> {
        if self.terms.len() < other.terms.len() {
            mem::swap(&mut self, &mut other);
        }
        self.constant = self.constant.plus(&other.constant, budget)?;
        for (monomial, coefficient) in other.terms {
            self.add_term(monomial, coefficient, budget)?;
        }
        Ok(self)
    }

    pub fn minus(self, other: Polynomial, budget: &mut Budget) -> Result<Self, Stop> {
        self.plus(other.scaled(&(-1).into(), budget)?, budget)
    }

    pub fn scaled(mut self, factor: &Number, budget: &mut Budget) -> Result<Self, Stop> {
        if *factor == Number::ZERO {
            return Ok(Polynomial::default());
        }
        budget.steps_at_once(self.terms.len() as u64)?;
        for number in self.terms.values_mut().chain([&mut self.constant]) {
            *number = number.times(factor, budget)?;
        }
        Ok(self)
    }

    /// One with integer coefficients, not constant, divided by their greatest common divisor; and
    /// that divisor. Its constant may become a fraction.
    pub fn reduced(self, budget: &mut Budget) -> Result<(Self, Number), Stop> {
        let divisor = self.terms.values().try_fold(Number::ZERO, |all, it| all.gcd(it, budget))?;
        Ok((self.scaled(&divisor.reciprocal().ok_or(Stop::IllTyped)?, budget)?, divisor))
    }

    pub fn times(self, other: Polynomial, budget: &mut Budget) -> Result<Self, Stop> {
        if other.terms.is_empty() {
            return self.scaled(&other.constant, budget);
        }
        let mut product = self.clone().scaled(&other.constant, budget)?;
        for (right, factor) in other.terms {
            for (left, coefficient) in &self.terms {
                let mut monomial = [&left[..], &right].concat();
                monomial.sort();
                product.add_term(monomial, coefficient.times(&factor, budget)?, budget)?;
            }
            product.add_term(right, self.constant.times(&factor, budget)?, budget)?;
        }
        Ok(product)
    }

    /// The exclusive or of two booleans.
    pub fn xor(mut self, mut other: Polynomial, budget: &mut Budget) -> Result<Self, Stop> {
        if self.terms.len() < other.terms.len() {
            mem::swap(&mut self, &mut other);
        }
        other.summands().try_for_each(|summand| self.toggle(summand.to_vec(), budget))?;
        Ok(self)
    }

    /// The conjunction of two booleans.
    pub fn and(self, other: Polynomial, budget: &mut Budget) -> Result<Self, Stop> {
        let mut product = Polynomial::default();
        for left in self.summands() {
            for right in other.summands() {
                let mut monomial = [left, right].concat();
                monomial.sort();
                monomial.dedup();
                product.toggle(monomial, budget)?;
            }
        }
        Ok(product)
    }

    /// The products that a boolean is the sum of. The constant 1 is the empty product.
    pub fn summands(&self) -> impl Iterator<Item = &[Value]> {
        let one = (self.constant == Number::ONE).then_some(&[][..]);
        one.into_iter().chain(self.terms.keys().map(Vec::as_slice))
    }

    /// Adds a sorted product of distinct atoms to a boolean, modulo 2.
    pub fn toggle(&mut self, product: Vec<Value>, budget: &mut Budget) -> Result<(), Stop> {
        if product.is_empty() {
            self.constant = i64::from(self.constant == Number::ZERO).into();
            return budget.step();
        }
        let change = if self.terms.contains_key(&product) { -1 } else { 1 };
        self.add_term(product, change.into(), budget)
    }

    /// Adds `coefficient · monomial`.
    pub fn add_term(
        &mut self,
        monomial: Monomial,
        coefficient: Number,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        budget.steps_at_once(4 * (1 + monomial.len() as u64))?;
        if self.terms.len() > MOST_TERMS || monomial.len() > HIGHEST_DEGREE {
            return Err(Stop::Magnitude);
        }
        match self.terms.entry(monomial) {
            _ if coefficient == Number::ZERO => {}
            Entry::Vacant(entry) => _ = entry.insert(coefficient),
            Entry::Occupied(mut entry) => match entry.get().plus(&coefficient, budget)? {
                sum if sum == Number::ZERO => _ = entry.remove(),
                sum => _ = entry.insert(sum),
            },
        }
        Ok(())
    }
}
