//! Values with variables as a sequence of words, which outlives backtracking.
//!
//! Variables are numbered as they are met, so two snapshots are equal if their values are variants:
//! equal up to renaming. A value is its [term](super::terms), and then a word for each free dot.

use ordelf_core::{Stop, Tag, Value, bounded};
use ordelf_unify::Solver;

use super::terms::{TermId, Terms};
use crate::program::{NONE, Program};

// The word for a dot. Any smaller one is the number of a variable that was met before.
/// A new metavariable. Its type follows.
const METAVARIABLE: u32 = u32::MAX;
/// A new parameter. Its type follows.
const PARAMETER: u32 = u32::MAX - 1;
/// A new parameter with no type, as a postponed equation may have.
const UNTYPED: u32 = u32::MAX - 2;
/// Added to the index of a computed literal.
const LITERAL: u32 = 1 << 31;

/// In place of the number of a variable whose type is being written.
const DECLARING: u32 = NONE - 1;

/// Parameters and metavariables are each numbered from 0, so they take turns.
#[inline]
fn slot(variable: Value) -> usize {
    2 * variable.index() + usize::from(variable.tag() == Tag::Variable)
}

/// A snapshot being written. It is used again and again.
#[derive(Default)]
pub struct Snapshot {
    pub words: Vec<u32>,
    /// By number. Each comes after those of its type.
    pub variables: Vec<Value>,
    /// By [`slot`]. It is [`NONE`] for a variable that was not met, or [`DECLARING`].
    numbers: Vec<u32>,
    /// A measure of which only finitely many snapshots have less than a given one.
    pub size: u64,
}

pub struct Writer<'w, 'a, 'c, 't> {
    pub solver: &'w mut Solver<'a>,
    pub program: &'w Program<'c, 't>,
    pub terms: &'w mut Terms<'a>,
    pub snapshot: &'w mut Snapshot,
}

/// A term whose dots are in [`Terms::dots`], from `start` on.
#[derive(Clone, Copy)]
pub struct Stored {
    pub term: TermId,
    start: usize,
}

impl<'w, 'a, 'c, 't> Writer<'w, 'a, 'c, 't> {
    pub fn new(
        solver: &'w mut Solver<'a>,
        program: &'w Program<'c, 't>,
        terms: &'w mut Terms<'a>,
        snapshot: &'w mut Snapshot,
    ) -> Self {
        terms.begin_snapshot();
        snapshot.variables.drain(..).for_each(|variable| snapshot.numbers[slot(variable)] = NONE);
        snapshot.words.clear();
        snapshot.size = 0;
        Writer { solver, program, terms, snapshot }
    }

    #[inline]
    pub fn word(&mut self, word: usize) {
        self.snapshot.words.push(word as u32);
    }

    pub fn value(&mut self, value: Value) -> Result<(), Stop> {
        let stored = self.store(value)?;
        self.stored(stored)?;
        self.terms.dots.truncate(stored.start);
        Ok(())
    }

    /// Prepares `value` to be compared, and then written or not.
    pub fn store(&mut self, value: Value) -> Result<Stored, Stop> {
        let start = self.terms.dots.len();
        Ok(Stored { term: self.terms.store(self.solver, self.program, value)?, start })
    }

    /// What to sort by. It depends on the variables' handles only if they are not yet numbered.
    pub fn order(&self, stored: Stored) -> impl Iterator<Item = (u32, Value)> {
        let dots = &self.terms.dots[stored.start..][..self.terms.dot_count(stored.term)];
        dots.iter().map(|&dot| (self.snapshot.number(dot), dot))
    }

    pub fn stored(&mut self, Stored { term, start }: Stored) -> Result<(), Stop> {
        self.snapshot.words.push(term);
        self.snapshot.size += u64::from(self.terms.size(term));
        let end = start + self.terms.dot_count(term);
        (start..end).try_for_each(|at| self.dot(self.terms.dots[at]))
    }

    #[inline]
    fn dot(&mut self, dot: Value) -> Result<(), Stop> {
        if dot.tag() == Tag::Literal {
            self.snapshot.size += dot.index() as u64;
            self.snapshot.words.push(LITERAL + dot.index() as u32);
            return Ok(());
        }
        match self.snapshot.number(dot) {
            DECLARING => return Err(Stop::IllTyped),
            NONE => bounded(|| self.declare(dot))?,
            number => self.snapshot.words.push(number),
        }
        Ok(())
    }

    fn declare(&mut self, variable: Value) -> Result<(), Stop> {
        let numbers = &mut self.snapshot.numbers;
        numbers.resize(numbers.len().max(slot(variable) + 1), NONE);
        numbers[slot(variable)] = DECLARING;
        let start = self.terms.dots.len();
        match self.terms.store_type_of(self.solver, self.program, variable)? {
            Some(term) => {
                let is_parameter = variable.tag() == Tag::Variable;
                self.snapshot.words.push(if is_parameter { PARAMETER } else { METAVARIABLE });
                self.stored(Stored { term, start })?;
                self.terms.dots.truncate(start);
            }
            None => self.snapshot.words.push(UNTYPED),
        }
        self.snapshot.numbers[slot(variable)] = self.snapshot.variables.len() as u32;
        self.snapshot.variables.push(variable);
        Ok(())
    }
}

impl Snapshot {
    #[inline]
    fn number(&self, dot: Value) -> u32 {
        self.numbers.get(slot(dot)).copied().filter(|_| dot.tag() != Tag::Literal).unwrap_or(NONE)
    }

    pub fn parameters(&self) -> impl Iterator<Item = Value> {
        self.variables.iter().copied().filter(|it| it.tag() == Tag::Variable)
    }

    pub fn metavariables(&self) -> impl Iterator<Item = Value> {
        self.variables.iter().copied().filter(|it| it.tag() == Tag::Metavariable)
    }
}

/// What a [`Reader`] puts for each metavariable.
#[derive(Clone, Copy)]
pub enum Instance<'r> {
    Flexible,
    Parameters,
    Given(&'r [Value]),
}

/// Reads a snapshot back, with new variables unless it is given others.
pub struct Reader<'r, 'a> {
    pub solver: &'r mut Solver<'a>,
    terms: &'r mut Terms<'a>,
    words: std::slice::Iter<'r, u32>,
    pub instance: Instance<'r>,
    pub given_parameters: &'r [Value],
    /// What stands for those that were read so far.
    pub parameters: Vec<Value>,
    pub metavariables: Vec<Value>,
    variables: Vec<Value>,
    env: Vec<Value>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(solver: &'r mut Solver<'a>, terms: &'r mut Terms<'a>, words: &'r [u32]) -> Self {
        let (given_parameters, parameters, metavariables, variables, env) = Default::default();
        let (words, instance) = (words.iter(), Instance::Flexible);
        Reader {
            solver,
            terms,
            words,
            instance,
            given_parameters,
            parameters,
            metavariables,
            variables,
            env,
        }
    }

    #[inline]
    pub fn word(&mut self) -> Result<u32, Stop> {
        self.words.next().copied().ok_or(Stop::IllTyped)
    }

    pub fn value(&mut self) -> Result<Value, Stop> {
        let (term, base) = (self.word()?, self.env.len());
        for _ in 0..self.terms.dot_count(term) {
            let dot = self.dot()?;
            self.env.push(dot);
        }
        let value = self.terms.value(self.solver, term, &self.env[base..]);
        self.env.truncate(base);
        value
    }

    pub fn values(&mut self, count: usize) -> Result<Vec<Value>, Stop> {
        (0..count).map(|_| self.value()).collect()
    }

    #[inline]
    fn dot(&mut self) -> Result<Value, Stop> {
        match self.word()? {
            number @ ..LITERAL => Ok(self.variables[number as usize]),
            word @ LITERAL..UNTYPED => self.terms.literal(self.solver, (word - LITERAL) as usize),
            word => bounded(|| self.declare(word)),
        }
    }

    fn declare(&mut self, kind: u32) -> Result<Value, Stop> {
        let variable = match kind {
            UNTYPED => self.solver.untyped_parameter()?,
            PARAMETER => {
                let ty = self.value()?;
                let parameter = match self.given_parameters.get(self.parameters.len()) {
                    Some(&given) => given,
                    None => self.solver.parameter("", ty)?,
                };
                self.parameters.push(parameter);
                parameter
            }
            _ => {
                let ty = self.value()?;
                let value = match self.instance {
                    Instance::Flexible => self.solver.flexible("", &[], ty)?,
                    Instance::Parameters => self.solver.parameter("", ty)?,
                    Instance::Given(values) => values[self.metavariables.len()],
                };
                self.metavariables.push(value);
                value
            }
        };
        self.variables.push(variable);
        Ok(variable)
    }
}
