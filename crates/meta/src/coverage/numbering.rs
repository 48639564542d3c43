//! The numbers by which a certificate names a goal's variables.
//!
//! Variables are numbered as they are made, so that the certifier, which makes the same ones, need
//! not solve them in the same way. One that unification has made goes by a variable that it solved.

use std::rc::Rc;

use ordelf_core::{Stop, Value};
use ordelf_unify::Solver;

use crate::walk;

#[derive(Clone)]
struct Numbered {
    /// The variable, applied to the parameters that may occur in it.
    term: Value,
    /// All the binders around it.
    binders: Option<Rc<[Value]>>,
}

#[derive(Clone, Default)]
pub(crate) struct Numbering {
    /// `None` for a variable that may have no value, so that nothing follows from its type.
    variables: Vec<Option<Numbered>>,
    instances: Vec<Value>,
}

impl Numbering {
    pub(super) fn mark(&self) -> (usize, usize) {
        (self.variables.len(), self.instances.len())
    }

    pub(super) fn rollback(&mut self, (variables, instances): (usize, usize)) {
        self.variables.truncate(variables);
        self.instances.truncate(instances);
    }

    /// Gives the next numbers to `terms`, which stand under `binders`.
    pub(super) fn extend(
        &mut self,
        terms: impl IntoIterator<Item = Option<Value>>,
        binders: &[Value],
    ) {
        let binders = (!binders.is_empty()).then(|| Rc::from(binders));
        let numbered = |term| Numbered { term, binders: binders.clone() };
        self.variables.extend(terms.into_iter().map(|term| term.map(numbered)));
    }

    /// Numbers an instance of a block and its `some` variables, of which those `shown` have values.
    pub(super) fn add_instance(&mut self, solver: &Solver<'_>, instance: Value, shown: &[bool]) {
        let some = solver.cells(solver.spine(solver.declaration_of(instance).1).1);
        self.extend(some.iter().zip(shown).map(|(&it, is_shown)| is_shown.then_some(it)), &[]);
        self.instances.push(instance);
    }

    pub(super) fn of_instance(&self, instance: Value) -> Option<usize> {
        self.instances.iter().position(|&known| known == instance)
    }

    /// The number of the unsolved `variable`, if it has a value.
    pub(super) fn of(
        &self,
        solver: &mut Solver<'_>,
        variable: Value,
    ) -> Result<Option<usize>, Stop> {
        let is_own = |it: &Numbered| solver.spine(it.term).0 == variable;
        if let Some(number) = self.variables.iter().rposition(|it| it.as_ref().is_some_and(is_own))
        {
            return Ok(Some(number));
        }
        for (number, numbered) in self.variables.iter().enumerate().rev() {
            let Some(numbered) = numbered else { continue };
            let mark = solver.mark();
            let body = numbered.open(solver)?.1;
            let (head, args) = solver.spine(body);
            let is_renaming = head == variable && solver.as_pattern(args)?.is_some();
            solver.rollback(mark);
            if is_renaming {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// The binders around the variable of this `number`, its own included, in terms of the
    /// `parameters` of the unsolved variable that it stands for. One that this lacks is `type`.
    pub(super) fn binders(
        &self,
        solver: &mut Solver<'_>,
        number: usize,
        parameters: &[Value],
    ) -> Result<Vec<Value>, Stop> {
        let numbered = self.variables[number].as_ref().ok_or(Stop::IllTyped)?;
        let (mut binders, body) = numbered.open(solver)?;
        let args = solver.as_pattern(solver.spine(body).1)?.ok_or(Stop::IllTyped)?;
        for binder in &mut binders {
            let at = solver.cells(args).iter().position(|arg| arg == binder);
            *binder = at.and_then(|at| parameters.get(at)).copied().unwrap_or(Value::TYPE);
        }
        Ok(binders)
    }
}

impl Numbered {
    /// Its binders, with its own, and its value under them.
    fn open(&self, solver: &mut Solver<'_>) -> Result<(Vec<Value>, Value), Stop> {
        let mut binders = self.binders.as_deref().unwrap_or_default().to_vec();
        let (outer, ty) = (binders.len(), solver.declaration_of(solver.spine(self.term).0).1);
        walk::with_parameters(solver, ty, &mut binders)?;
        let body = solver.apply(self.term, &binders[outer..])?;
        Ok((binders, solver.expand(body)?))
    }
}
