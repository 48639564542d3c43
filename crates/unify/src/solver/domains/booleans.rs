//! Equations between booleans: `p ≐ false`, for an algebraic normal form `p`.
//!
//! A metavariable that is a summand of its own, and in no other, is eliminated. An atom that only
//! one truth value will do for gets that value. The rest is postponed.

use ordelf_core::domain::{Normalizer, Number, Operator, Polynomial};
use ordelf_core::{Constant, Stop, Value};

use super::Carrier;
use crate::solver::Solver;

impl Carrier {
    /// `true` or `false`. They are declared right after the operators.
    pub(super) fn truth(self, holds: bool) -> Result<Value, Stop> {
        let index = self.ty.index() + 1 + self.domain.operators().len() + usize::from(holds);
        Constant::from_index(index).map(Value::constant)
    }
}

impl Solver<'_> {
    pub(super) fn equate_booleans(
        &mut self,
        carrier: Carrier,
        left: Value,
        right: Value,
    ) -> Result<bool, Stop> {
        self.clash = None;
        loop {
            let mut normal = Normalizer::default();
            let sides = (normal.polynomial(self, left)?, normal.polynomial(self, right)?);
            let zero = sides.0.xor(sides.1, self.budget())?;
            if zero.terms().is_empty() {
                return Ok(zero.constant == Number::ZERO);
            }
            let mut atoms: Vec<_> = zero.terms().keys().flatten().copied().collect();
            atoms.sort();
            let mut first = None;
            for metavariable in self.lone_metavariables(&zero, &atoms) {
                let mut rest = zero.clone();
                rest.remove(&[metavariable]);
                let solution = self.boolean_value(carrier, &rest)?;
                if self.solve_at_once(metavariable, solution)? {
                    return Ok(true);
                }
                first = first.or(Some((metavariable, solution)));
            }
            if let [&[one], &[other]] = zero.summands().take(3).collect::<Vec<_>>()[..] {
                return self.equate(one, other);
            }
            atoms.dedup();
            if let Some((metavariable, solution)) = first {
                return self
                    .watching(&atoms, |solver| solver.solve_or_postpone(metavariable, solution));
            }
            let Some((atom, holds)) = self.forced_atom(&zero, &atoms)? else {
                return self.wait(left, right, &atoms);
            };
            let (equations, truth) = (self.equations.len(), carrier.truth(holds)?);
            if !self.equate(atom, truth)? {
                return Ok(false);
            }
            // The atom is no pattern, so it has not gone from the normal form.
            if self.equations.len() > equations {
                return Ok(atoms.len() == 1 || self.wait(left, right, &atoms)?);
            }
        }
    }

    /// Those that are a summand, and in no other. `atoms` has each occurrence, sorted.
    fn lone_metavariables(&self, zero: &Polynomial, atoms: &[Value]) -> Vec<Value> {
        let occurs_once =
            |atom: &Value| atoms.get(atoms.partition_point(|it| it < atom) + 1) != Some(atom);
        self.linear_metavariables(zero).into_iter().map(|it| it.0).filter(occurs_once).collect()
    }

    /// An atom with the value that it must have, since the other value makes `zero` true.
    fn forced_atom(
        &mut self,
        zero: &Polynomial,
        atoms: &[Value],
    ) -> Result<Option<(Value, bool)>, Stop> {
        for (&atom, holds) in atoms.iter().flat_map(|atom| [(atom, false), (atom, true)]) {
            let mut instance = Polynomial::default();
            for summand in zero.summands().filter(|it| holds || !it.contains(&atom)) {
                let others = summand.iter().copied().filter(|&other| other != atom);
                instance.toggle(others.collect(), self.budget())?;
            }
            self.budget().steps_at_once(zero.terms().len() as u64)?;
            if instance == Number::ONE.into() {
                return Ok(Some((atom, !holds)));
            }
        }
        Ok(None)
    }

    /// A polynomial modulo 2 as a value. A constant summand is written as a negation.
    pub(super) fn boolean_value(
        &mut self,
        carrier: Carrier,
        polynomial: &Polynomial,
    ) -> Result<Value, Stop> {
        let is_odd = |number: &Number| number.as_word().is_some_and(|word| word % 2 == 1);
        let mut sum = None;
        for (atoms, _) in polynomial.terms().iter().filter(|(_, factor)| is_odd(factor)) {
            self.budget().steps_at_once(atoms.len() as u64)?;
            let mut product = atoms[0];
            for &atom in &atoms[1..] {
                product = self.operation(carrier, Operator::And, &[product, atom])?;
            }
            sum = Some(match sum {
                Some(sum) => self.operation(carrier, Operator::Xor, &[sum, product])?,
                None => product,
            });
        }
        match (sum, is_odd(&polynomial.constant)) {
            (None, holds) => carrier.truth(holds),
            (Some(sum), true) => self.operation(carrier, Operator::Not, &[sum]),
            (Some(sum), false) => Ok(sum),
        }
    }
}
