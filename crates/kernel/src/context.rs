//! The variables of Γ. Each binder gets one that has never been used.

use ordelf_core::{Stop, Value};

#[derive(Clone, Copy)]
struct Variable {
    /// It never changes.
    ty: Value,
    /// The argument that a redex gave it, set only after its λ's body has been checked.
    argument: Option<Value>,
}

#[derive(Default)]
pub(crate) struct Context {
    variables: Vec<Variable>,
}

impl Context {
    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn clear(&mut self) {
        self.variables.clear();
    }

    #[inline]
    pub fn ty(&self, variable: Value) -> Value {
        self.variables[variable.index()].ty
    }

    #[inline]
    pub fn argument(&self, variable: Value) -> Option<Value> {
        self.variables[variable.index()].argument
    }

    pub fn define(&mut self, variable: Value, argument: Value) {
        self.variables[variable.index()].argument = Some(argument);
    }

    /// It may outlive its binder.
    #[inline]
    pub fn fresh(&mut self, ty: Value) -> Result<Value, Stop> {
        let variable = Value::variable(self.variables.len())?;
        self.variables.push(Variable { ty, argument: None });
        Ok(variable)
    }
}
