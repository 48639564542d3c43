//! Which variables and constants can stand at a hole.

use ordelf_catalog::{Entry, Printer, Style};
use ordelf_core::{Constant, Stop, Tag, Value};
use ordelf_unify::Solver;
use rustc_hash::FxHashSet;

use crate::state::Meta;

/// How well a name fits a hole, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// It has the hole's type.
    Exact,
    /// It has that type once it is given arguments.
    Applied,
    Unknown,
    /// Its type does not fit, or it has no value yet.
    No,
}

/// One hole, ready to try names at.
pub struct Fitting<'s, 'a> {
    solver: &'s mut Solver<'a>,
    /// The hole's type, as text.
    pub goal: String,
    ty: Value,
    family: Option<Constant>,
    bound: Vec<Value>,
    in_hand: Vec<Value>,
    /// Those of the declaration and the bound ones, the innermost last.
    variables: Vec<Value>,
}

impl Meta {
    /// For the hole of `entry` at the position `hole`.
    pub fn fitting<'s, 'a>(
        &self,
        solver: &'s mut Solver<'a>,
        entry: &Entry<'a>,
        hole: usize,
    ) -> Result<Fitting<'s, 'a>, Stop> {
        let mut open = solver.open_holes_of(entry)?;
        let situation = self.situations(solver, entry, &open)?.swap_remove(hole);
        let hole = open.holes.swap_remove(hole);
        let mut printer = Printer::for_declaration(entry, Style::GOAL, &open.variables);
        let goal = printer.term(solver, hole.goal)?;
        let fixed = solver.metavariables_of(&situation.fixed)?.unwrap_or_default();
        let fixed: FxHashSet<_> = fixed.into_iter().collect();
        for &variable in open.variables.iter().filter(|&it| !fixed.contains(it)) {
            let name = solver.name(variable);
            solver.set_rigid(variable, !name.is_empty() && !name.starts_with('?'));
        }
        Ok(Fitting {
            family: solver.target(hole.goal)?,
            solver,
            goal,
            ty: hole.goal,
            variables: [&open.variables[..], &hole.bound].concat(),
            bound: hole.bound,
            in_hand: situation.in_hand,
        })
    }
}

impl Fitting<'_, '_> {
    pub fn variable(&mut self, name: &str) -> Fit {
        match self.variables.iter().rfind(|&&variable| self.solver.name(variable) == name) {
            Some(&variable) if self.in_hand.contains(&variable) => self.head(variable, 0),
            Some(_) => Fit::No,
            None => Fit::Unknown,
        }
    }

    pub fn constant(&mut self, constant: Constant) -> Fit {
        match self.solver.entry(constant) {
            entry if entry.is_family || entry.target != self.family => Fit::No,
            entry => self.head(Value::constant(constant), entry.implicit),
        }
    }

    fn head(&mut self, head: Value, implicit: u32) -> Fit {
        self.solver.budget().renew();
        let mark = self.solver.mark();
        let fit = self.apply(head, implicit).unwrap_or(Fit::Unknown);
        self.solver.rollback(mark);
        fit
    }

    /// Gives `head` one argument after another, until its type unifies with the hole's.
    fn apply(&mut self, head: Value, implicit: u32) -> Result<Fit, Stop> {
        let (mut ty, mut count) = (self.solver.type_of(head)?, 0);
        loop {
            let mark = self.solver.mark();
            if count >= implicit && self.solver.unify(ty, self.ty)? {
                return Ok(if count == implicit { Fit::Exact } else { Fit::Applied });
            }
            self.solver.rollback(mark);
            let pi = self.solver.expand(ty)?;
            if pi.tag() != Tag::Pi {
                return Ok(Fit::No);
            }
            let domain = self.solver.domain(pi)?;
            let argument = self.solver.flexible("", &self.bound, domain)?;
            (ty, count) = (self.solver.codomain(pi, argument)?, count + 1);
        }
    }
}
