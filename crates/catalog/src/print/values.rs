//! What the printer asks of whoever holds the values.

use ordelf_core::{Budget, Cells, Closed, Constant, Stop, Value};

use crate::catalog::Lookup;

/// Values with named parameters and metavariables. Each method is documented on the unifier.
pub trait Values<'a> {
    fn catalog(&self) -> &'a dyn Lookup;
    fn budget(&mut self) -> &mut Budget;
    fn resolve(&mut self, value: Value) -> Result<Value, Stop>;
    fn expand(&mut self, value: Value) -> Result<Value, Stop>;
    fn spine(&self, value: Value) -> (Value, Cells);
    fn cell(&self, cells: Cells, position: usize) -> Value;
    fn name(&self, head: Value) -> &'a str;
    fn type_of(&mut self, head: Value) -> Result<Value, Stop>;
    fn target(&mut self, ty: Value) -> Result<Option<Constant>, Stop>;
    fn eval(&mut self, term: Closed<'a>) -> Result<Value, Stop>;
    fn apply(&mut self, fun: Value, args: &[Value]) -> Result<Value, Stop>;
    fn open(&mut self, closure: Value) -> Result<(Value, Value), Stop>;
    fn binder_name(&self, closure: Value) -> &'a str;
    fn domain(&mut self, pi: Value) -> Result<Value, Stop>;
    fn codomain(&mut self, pi: Value, arg: Value) -> Result<Value, Stop>;
    fn is_dependent(&self, pi: Value) -> bool;
    fn parameter(&mut self, name: &'a str, ty: Value) -> Result<Value, Stop>;
    fn untyped_parameter(&mut self) -> Result<Value, Stop>;
    fn is_abbreviation(&mut self, constant: Constant) -> Result<bool, Stop>;
}
