//! Goals `A ≥ B` and `A > B`. One whose difference is a number is decided and proved. The others
//! wait, and must have a common solution, with each monomial taken as a variable.

use std::cmp::Ordering;

use ordelf_core::domain::{Domain, Literal, Monomial, Number, Operator, Relation};
use ordelf_core::{Stop, Tag, Value};
use ordelf_unify::Solver;

use super::integers::{Point, integer_point, is_feasible, other_point};
use super::simplex::{Outcome, Variable};
use super::waiting::{Bound, Constraint, Waiting};
use crate::builtins::Builtins;

impl Waiting {
    pub(super) fn post_inequality(
        &mut self,
        solver: &mut Solver<'_>,
        builtins: &Builtins<'_>,
        constraint: Constraint,
    ) -> Result<bool, Stop> {
        let (left, right) = sides(solver, constraint)?;
        let mut difference = solver.difference(left, right)?;
        if difference.terms().is_empty() {
            return conclude(solver, builtins, constraint, difference.constant);
        }
        let mut least = Number::ZERO;
        if constraint.carrier.domain == Domain::Integer {
            // `2x ≥ 1` is `x ≥ 1`, where the difference is at least 1.
            let divisor;
            (difference, divisor) = difference.reduced(solver.budget())?;
            let floor = difference.constant.floor();
            least = difference.constant.plus(&floor.negated(), solver.budget())?;
            (least, difference.constant) = (least.times(&divisor, solver.budget())?, floor);
        }
        let atoms: Vec<_> = difference.terms().keys().flatten().copied().collect();
        let at = self.add(solver, constraint, &atoms)?;
        let mut terms = Vec::new();
        for (monomial, coefficient) in difference.terms() {
            terms.push((self.variable(solver, monomial)?, coefficient.clone()));
        }
        let slack = self.simplex.require(difference.constant, &terms, solver.budget())?;
        let variables = terms.into_iter().map(|(variable, _)| variable).collect();
        self.delays[at].bound = Some(Bound { slack, variables, least });
        self.slacks.push((slack, at));
        self.is_unchecked = true;
        Ok(true)
    }

    /// The variable for a monomial, which this holds until it is released.
    fn variable(&mut self, solver: &mut Solver<'_>, monomial: &[Value]) -> Result<Variable, Stop> {
        let mut key = Monomial::new();
        for &atom in monomial {
            key.push(self.first_equal(solver, atom)?);
        }
        key.sort();
        let variable = *self.monomials.entry(key).or_insert_with(|| self.simplex.variable());
        self.simplex.hold(variable);
        Ok(variable)
    }

    /// Equal atoms with arguments need not have one handle.
    fn first_equal(&mut self, solver: &mut Solver<'_>, atom: Value) -> Result<Value, Stop> {
        if atom.tag() == Tag::Application {
            for &known in self.monomials.keys().flatten() {
                solver.budget().step()?;
                if solver.spine(known).0 == solver.spine(atom).0
                    && solver.convertible(known, atom)?
                {
                    return Ok(known);
                }
            }
        }
        Ok(atom)
    }

    /// False if the inequalities have no solution. Those that can hold only as equations become so.
    pub(super) fn check_inequalities(
        &mut self,
        solver: &mut Solver<'_>,
        builtins: &Builtins<'_>,
    ) -> Result<bool, Stop> {
        let slacks = match self.simplex.check_strictly(solver.budget())? {
            Outcome::Infeasible => return Ok(false),
            Outcome::Tight(slacks) => slacks,
            Outcome::Feasible => {
                self.is_unchecked = false;
                return Ok(!self.is_integral() || is_feasible(&mut self.simplex, solver.budget())?);
            }
        };
        for slack in slacks {
            let at = self.slacks[self.slacks.partition_point(|&(known, _)| known < slack)].1;
            let delay = &self.delays[at];
            let (constraint, least) =
                (delay.constraint, delay.bound.as_ref().map(|it| it.least.clone()));
            let (least, (left, right)) = (least.ok_or(Stop::IllTyped)?, sides(solver, constraint)?);
            self.end(at);
            let gap = solver.literal(constraint.carrier.ty, Literal::Number(least.clone()))?;
            let right = solver.operation(constraint.carrier, Operator::Add, &[right, gap])?;
            if !conclude(solver, builtins, constraint, least)? || !solver.unify(left, right)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_integral(&self) -> bool {
        let carrier = |&(_, at): &(_, usize)| self.delays[at].constraint.carrier;
        self.slacks.last().map(carrier).is_some_and(|it| it.domain == Domain::Integer)
    }

    /// Solves a metavariable that has only one integer value left, if there is one. This costs too
    /// much for each step, so it is done for a solution. `Some(false)` if another constraint then
    /// fails.
    pub fn solve_fixed(&mut self, solver: &mut Solver<'_>) -> Result<Option<bool>, Stop> {
        if self.is_idle() || !self.is_integral() {
            return Ok(None);
        }
        let Some(point) = integer_point(&mut self.simplex, solver.budget())? else {
            return Ok(Some(false));
        };
        let ty = self.delays[self.slacks[0].1].constraint.carrier.ty;
        let value_at = |point: &Point, variable| point.get(&variable).cloned().unwrap_or_default();
        let mut candidates = Vec::new();
        for (monomial, &variable) in &self.monomials {
            if let [atom] = monomial[..]
                && self.simplex.is_held(variable)
                && is_solvable(solver, atom)?
            {
                candidates.push((atom, variable, value_at(&point, variable)));
            }
        }
        while let Some((atom, variable, value)) = candidates.pop() {
            solver.budget().steps_at_once(self.monomials.len() as u64)?;
            match other_point(&mut self.simplex, variable, &value, solver.budget()) {
                Ok(Some(other)) => {
                    candidates.retain(|(_, it, value)| value_at(&other, *it) == *value)
                }
                Ok(None) => {
                    let value = solver.literal(ty, Literal::Number(value))?;
                    return solver.unify(atom, value).map(Some);
                }
                Err(Stop::Magnitude) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }
}

fn is_solvable(solver: &mut Solver<'_>, atom: Value) -> Result<bool, Stop> {
    let (head, args) = solver.spine(atom);
    Ok(solver.is_flexible(head)
        && solver.resolve(atom)? == atom
        && solver.as_pattern(args)?.is_some())
}

fn sides(solver: &Solver<'_>, constraint: Constraint) -> Result<(Value, Value), Stop> {
    match *solver.cells(solver.spine(constraint.goal).1) {
        [left, right] => Ok((left, right)),
        _ => Err(Stop::IllTyped),
    }
}

/// Decides an inequality whose sides differ by `gap`, and proves it if that is asked for:
/// `gap > 0` or `gap ≥ 0` is a fact, and a rule adds the right side to both of its own.
fn conclude(
    solver: &mut Solver<'_>,
    builtins: &Builtins<'_>,
    constraint: Constraint,
    gap: Number,
) -> Result<bool, Stop> {
    let Constraint { relation, carrier, .. } = constraint;
    if gap.sign() == Ordering::Less || gap == Number::ZERO && relation == Relation::Greater {
        return Ok(false);
    }
    let Some(wanted) = constraint.proof else { return Ok(true) };
    let is_strict = carrier.domain == Domain::Rational && gap != Number::ZERO;
    let known = if is_strict { Relation::Greater } else { Relation::AtLeast };
    let mut proof = builtins.fact(solver, known, &gap, &Number::ZERO)?;
    let gap = solver.literal(carrier.ty, Literal::Number(gap))?;
    let zero = solver.literal(carrier.ty, Literal::Number(Number::ZERO))?;
    if known != relation {
        proof = solver.apply(builtins.named(">>=")?, &[gap, zero, proof])?;
    }
    let right = sides(solver, constraint)?.1;
    if !solver.convertible(right, zero)? {
        let rule = builtins.named(if relation == Relation::Greater { "+>" } else { "+>=" })?;
        proof = solver.apply(rule, &[gap, zero, right, proof])?;
    }
    solver.unify(wanted, proof)
}
