//! The goals of a declaration's holes, as values.

use ordelf_catalog::Entry;
use ordelf_core::{Constant, Stop, Value};

use super::Solver;

#[derive(Clone, Debug, Default)]
pub struct OpenHoles {
    /// Rigid metavariables. The first stand for the constant's implicit parameters.
    pub variables: Vec<Value>,
    /// One for each of the entry's holes.
    pub holes: Vec<OpenHole>,
}

#[derive(Clone, Debug)]
pub struct OpenHole {
    /// A typed parameter for each bound variable in scope, the outermost first.
    pub bound: Vec<Value>,
    pub goal: Value,
    /// Unless the hole is solved, its own variable, applied to what it may depend on.
    pub value: Value,
}

impl<'a> Solver<'a> {
    /// Empty if `constant` has no holes.
    pub fn open_holes(&mut self, constant: Constant) -> Result<OpenHoles, Stop> {
        self.open_holes_of(self.entry(constant))
    }

    /// Like [`open_holes`](Self::open_holes), for an entry that need not be in the catalog.
    pub fn open_holes_of(&mut self, entry: &Entry<'a>) -> Result<OpenHoles, Stop> {
        let mut open = OpenHoles::default();
        let Some(holes) = entry.holes else { return Ok(open) };
        let mut rest = self.eval(holes.goals)?;
        for _ in 0..holes.variables {
            let ty = self.domain(rest)?;
            let variable = self.rigid(self.binder_name(rest), ty)?;
            open.variables.push(variable);
            rest = self.codomain(rest, variable)?;
        }
        for hole in holes.list {
            let (mut goal, mut bound) = (self.domain(rest)?, Vec::new());
            for _ in 0..hole.bound {
                let parameter;
                (parameter, goal) = self.open(goal)?;
                bound.push(parameter);
            }
            rest = self.codomain(rest, Value::TYPE)?;
            let value = self.domain(rest).and_then(|function| self.apply(function, &bound))?;
            rest = self.codomain(rest, Value::TYPE)?;
            open.holes.push(OpenHole { bound, goal, value });
        }
        Ok(open)
    }
}
