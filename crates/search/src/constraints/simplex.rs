//! Decides whether linear inequalities have a rational solution, as they come and go.
//!
//! Each inequality `e ≥ 0` has a *slack* variable `s = e - δ`, which must not be negative; `δ` is
//! positive and smaller than any number. A *basic* variable has a row, which gives it in terms of
//! the others. Those are zero in the current solution. Pivots follow Bland's rule, and so end.
//!
//! Through `δ` every inequality is tried as a strict one. If only that fails, the row that shows it
//! names inequalities that are equations in every solution.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::mem;

use ordelf_core::domain::Number;
use ordelf_core::{Budget, Stop};
use rustc_hash::FxHashMap;

pub type Variable = u32;

/// Rows, with those kept for backtracking, have at most this many entries in all.
const MOST_ENTRIES: usize = 1 << 23;

/// `constant + margin·δ + Σ coefficient·variable`, sorted by variable.
#[derive(Clone, Default)]
struct Row {
    constant: Number,
    margin: Number,
    terms: Vec<(Variable, Number)>,
}

#[derive(Default)]
struct State {
    is_slack: bool,
    /// How many inequalities need it. At none its value does not matter, and it is free.
    holders: u32,
    row: Option<Row>,
    /// The variables whose rows mention this one.
    column: BTreeSet<Variable>,
}

enum Change {
    Variable,
    Holders(Variable, u32),
    Row(Variable, Option<Row>),
}

pub enum Outcome {
    Feasible,
    Infeasible,
    /// The inequalities of these slacks are equations in every solution, if there is one.
    Tight(Vec<Variable>),
}

#[derive(Default)]
pub struct Simplex {
    variables: Vec<State>,
    /// The basic slacks that are negative, and the other basic variables that are no integers.
    negative: BTreeSet<Variable>,
    fractional: BTreeSet<Variable>,
    trail: Vec<Change>,
    entries: usize,
}

impl Row {
    fn coefficient(&self, variable: Variable) -> Option<&Number> {
        let at = self.terms.binary_search_by_key(&variable, |term| term.0).ok()?;
        Some(&self.terms[at].1)
    }

    /// `self + factor·other`
    fn plus(&self, factor: &Number, other: &Row, budget: &mut Budget) -> Result<Row, Stop> {
        budget.steps_at_once(4 * (self.terms.len() + other.terms.len()) as u64)?;
        let mut add =
            |own: &Number, added: &Number| own.plus(&factor.times(added, budget)?, budget);
        let (constant, margin) =
            (add(&self.constant, &other.constant)?, add(&self.margin, &other.margin)?);
        let mut terms = Vec::with_capacity(self.terms.len() + other.terms.len());
        let mut own = self.terms.iter().peekable();
        for (variable, added) in &other.terms {
            terms.extend(std::iter::from_fn(|| own.next_if(|term| term.0 < *variable)).cloned());
            let sum = add(
                own.next_if(|term| term.0 == *variable).map_or(&Number::ZERO, |it| &it.1),
                added,
            )?;
            terms.extend((sum != Number::ZERO).then_some((*variable, sum)));
        }
        terms.extend(own.cloned());
        Ok(Row { constant, margin, terms })
    }

    fn of(variable: Variable) -> Row {
        Row { terms: vec![(variable, Number::ONE)], ..Row::default() }
    }
}

impl Simplex {
    /// A variable with no bounds.
    pub fn variable(&mut self) -> Variable {
        self.variables.push(State::default());
        self.trail.push(Change::Variable);
        self.variables.len() as Variable - 1
    }

    /// A variable must be held while an inequality mentions it.
    pub fn hold(&mut self, variable: Variable) {
        self.set_holders(variable, self.state(variable).holders + 1);
    }

    /// To release a slack is to take its inequality back.
    pub fn release(&mut self, variable: Variable) {
        self.set_holders(variable, self.state(variable).holders - 1);
        if !self.is_held(variable) && self.state(variable).row.is_some() {
            self.set_row(variable, None);
        }
    }

    pub fn is_held(&self, variable: Variable) -> bool {
        self.state(variable).holders > 0
    }

    /// Adds `constant + Σ coefficient·variable ≥ 0`, and returns its slack.
    pub fn require(
        &mut self,
        constant: Number,
        terms: &[(Variable, Number)],
        budget: &mut Budget,
    ) -> Result<Variable, Stop> {
        let mut row = Row { constant, margin: (-1).into(), terms: Vec::new() };
        for (variable, coefficient) in terms {
            let own = Row::of(*variable);
            row =
                row.plus(coefficient, self.state(*variable).row.as_ref().unwrap_or(&own), budget)?;
        }
        let slack = self.variable();
        self.variables[slack as usize].is_slack = true;
        self.hold(slack);
        self.set_row(slack, Some(row));
        Ok(slack)
    }

    /// Whether the inequalities have a solution. If so, the current one is such.
    pub fn check(&mut self, budget: &mut Budget) -> Result<bool, Stop> {
        Ok(self.repair(|row| row.constant.sign() == Ordering::Less, budget)?.is_none())
    }

    pub fn check_strictly(&mut self, budget: &mut Budget) -> Result<Outcome, Stop> {
        let Some(slack) = self.repair(|_| true, budget)? else { return Ok(Outcome::Feasible) };
        Ok(match self.row(slack) {
            row if row.constant.sign() == Ordering::Less => Outcome::Infeasible,
            row => Outcome::Tight(row.terms.iter().map(|term| term.0).chain([slack]).collect()),
        })
    }

    /// The newest variable whose current value is no integer, and that value rounded down.
    pub fn fractional(&self) -> Option<(Variable, Number)> {
        self.fractional.last().map(|&variable| (variable, self.row(variable).constant.floor()))
    }

    /// The current values of the basic variables.
    pub fn point(&self) -> FxHashMap<Variable, Number> {
        let rows = (0..).zip(&self.variables).filter_map(|(at, it)| Some((at, it.row.as_ref()?)));
        rows.map(|(variable, row)| (variable, row.constant.clone())).collect()
    }

    /// Pivots until no negative slack `matters`. Returns one that nothing can raise, if it is met.
    fn repair(
        &mut self,
        matters: fn(&Row) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<Variable>, Stop> {
        while let Some(slack) = self.negative.iter().copied().find(|&it| matters(self.row(it))) {
            budget.steps_at_once(self.negative.len() as u64 / 16)?;
            if self.entries > MOST_ENTRIES {
                return Err(Stop::Magnitude);
            }
            let terms = self.row(slack).terms.iter();
            let is_free =
                |&variable: &Variable| !self.state(variable).is_slack || !self.is_held(variable);
            // A free variable never leaves the basis, so any may enter: the cheapest does.
            let free = terms.clone().map(|term| term.0).filter(is_free);
            let raising =
                terms.filter(|term| term.1.sign() == Ordering::Greater).map(|term| term.0);
            match free.min_by_key(|&it| self.state(it).column.len()).or(raising.min()) {
                Some(entering) => self.pivot(slack, entering, budget)?,
                None => return Ok(Some(slack)),
            }
        }
        Ok(None)
    }

    fn pivot(
        &mut self,
        leaving: Variable,
        entering: Variable,
        budget: &mut Budget,
    ) -> Result<(), Stop> {
        let row = self.row(leaving);
        let factor =
            row.coefficient(entering).and_then(Number::reciprocal).ok_or(Stop::IllTyped)?;
        // This is zero, and has the coefficient -1 for `entering`.
        let zero = row.plus(&(-1).into(), &Row::of(leaving), budget)?;
        let zero = Row::default().plus(&factor.negated(), &zero, budget)?;
        self.set_row(leaving, None);
        for other in self.state(entering).column.clone() {
            let row = self.row(other);
            let row = row.plus(row.coefficient(entering).ok_or(Stop::IllTyped)?, &zero, budget)?;
            self.set_row(other, Some(row));
        }
        if self.is_held(entering) {
            self.set_row(entering, Some(Row::of(entering).plus(&Number::ONE, &zero, budget)?));
        }
        Ok(())
    }

    fn state(&self, variable: Variable) -> &State {
        &self.variables[variable as usize]
    }

    fn row(&self, basic: Variable) -> &Row {
        self.state(basic).row.as_ref().expect("a basic variable has a row")
    }

    fn set_holders(&mut self, variable: Variable, holders: u32) {
        let old = mem::replace(&mut self.variables[variable as usize].holders, holders);
        self.trail.push(Change::Holders(variable, old));
    }

    fn set_row(&mut self, variable: Variable, row: Option<Row>) {
        self.entries += row.as_ref().map_or(0, |row| row.terms.len());
        let old = self.replace_row(variable, row);
        self.trail.push(Change::Row(variable, old));
    }

    /// Keeps the columns and the two sets true.
    fn replace_row(&mut self, variable: Variable, new: Option<Row>) -> Option<Row> {
        let old = self.variables[variable as usize].row.take();
        for lost in only_in(&old, &new) {
            self.variables[lost as usize].column.remove(&variable);
        }
        for gained in only_in(&new, &old) {
            self.variables[gained as usize].column.insert(variable);
        }
        let state = &mut self.variables[variable as usize];
        let (set, is_flaw): (_, fn(&Row) -> bool) = match state.is_slack {
            true => (&mut self.negative, |row| row.constant.sign().then(row.margin.sign()).is_lt()),
            false => (&mut self.fractional, |row| !row.constant.is_integer()),
        };
        _ = if new.as_ref().is_some_and(is_flaw) {
            set.insert(variable)
        } else {
            set.remove(&variable)
        };
        state.row = new;
        old
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn rollback(&mut self, mark: usize) {
        while self.trail.len() > mark {
            match self.trail.pop() {
                Some(Change::Holders(variable, old)) => {
                    self.variables[variable as usize].holders = old
                }
                Some(Change::Row(variable, old)) => {
                    self.entries -=
                        self.replace_row(variable, old).map_or(0, |row| row.terms.len());
                }
                _ => _ = self.variables.pop(),
            }
        }
    }

    pub fn footprint(&self) -> usize {
        self.entries * 48 + size_of_val(&self.variables[..]) + size_of_val(&self.trail[..])
    }
}

/// The variables that one row mentions and the other does not.
fn only_in(one: &Option<Row>, other: &Option<Row>) -> impl Iterator<Item = Variable> {
    let variables = one.iter().flat_map(|row| &row.terms).map(|term| term.0);
    variables.filter(move |&it| other.as_ref().is_none_or(|row| row.coefficient(it).is_none()))
}
