//! Shows the solver's values to the catalog's printer.

use ordelf_catalog::{Lookup, Values};
use ordelf_core::{Budget, Cells, Closed, Constant, Stop, Value};

use super::Solver;

impl<'a> Values<'a> for Solver<'a> {
    fn catalog(&self) -> &'a dyn Lookup {
        Solver::catalog(self)
    }

    fn budget(&mut self) -> &mut Budget {
        Solver::budget(self)
    }

    fn resolve(&mut self, value: Value) -> Result<Value, Stop> {
        let resolved = Solver::resolve(self, value)?;
        // What the user wrote stays. A normal form that is too large is no reason to show nothing.
        let is_computed = value.may_mention_metavariable() && self.is_operation(resolved);
        Ok(if is_computed { self.simplify(resolved).unwrap_or(resolved) } else { resolved })
    }

    fn expand(&mut self, value: Value) -> Result<Value, Stop> {
        Solver::expand(self, value)
    }

    fn spine(&self, value: Value) -> (Value, Cells) {
        Solver::spine(self, value)
    }

    fn cell(&self, cells: Cells, position: usize) -> Value {
        Solver::cell(self, cells, position)
    }

    fn name(&self, head: Value) -> &'a str {
        Solver::name(self, head)
    }

    fn type_of(&mut self, head: Value) -> Result<Value, Stop> {
        Solver::type_of(self, head)
    }

    fn target(&mut self, ty: Value) -> Result<Option<Constant>, Stop> {
        Solver::target(self, ty)
    }

    fn eval(&mut self, term: Closed<'a>) -> Result<Value, Stop> {
        Solver::eval(self, term)
    }

    fn apply(&mut self, fun: Value, args: &[Value]) -> Result<Value, Stop> {
        Solver::apply(self, fun, args)
    }

    fn open(&mut self, closure: Value) -> Result<(Value, Value), Stop> {
        Solver::open(self, closure)
    }

    fn binder_name(&self, closure: Value) -> &'a str {
        Solver::binder_name(self, closure)
    }

    fn domain(&mut self, pi: Value) -> Result<Value, Stop> {
        Solver::domain(self, pi)
    }

    fn codomain(&mut self, pi: Value, arg: Value) -> Result<Value, Stop> {
        Solver::codomain(self, pi, arg)
    }

    fn is_dependent(&self, pi: Value) -> bool {
        Solver::is_dependent(self, pi)
    }

    fn parameter(&mut self, name: &'a str, ty: Value) -> Result<Value, Stop> {
        Solver::parameter(self, name, ty)
    }

    fn untyped_parameter(&mut self) -> Result<Value, Stop> {
        Solver::untyped_parameter(self)
    }

    fn is_abbreviation(&mut self, constant: Constant) -> Result<bool, Stop> {
        Solver::is_abbreviation(self, constant)
    }
}
