//! The variables of Γ.
//!
//! Once the check has left a binder, its variable serves the next binder of the very same type, so
//! that what is known about it is used again. It is fresh there: a check returns no value that
//! mentions the variables of the binders inside it, and a variable's type mentions only those of
//! the binders around it.

use ordelf_core::{LossyCache, Stop, Value};

#[derive(Clone, Copy)]
struct Variable {
    /// It never changes.
    ty: Value,
    /// The argument that a redex gave it, set only after its λ's body has been checked.
    argument: Option<Value>,
    /// While it is spare: the next spare variable of its type.
    next_spare: Option<Value>,
}

#[derive(Default)]
pub(crate) struct Context {
    variables: Vec<Variable>,
    /// For a type, the first of its variables whose binder has been left.
    spare: LossyCache<Value, Option<Value>>,
}

impl Context {
    pub fn len(&self) -> usize {
        self.variables.len()
    }

    pub fn clear(&mut self) {
        self.variables.clear();
        self.spare.clear();
    }

    #[inline]
    pub fn ty(&self, variable: Value) -> Value {
        self.variables[variable.index()].ty
    }

    #[inline]
    pub fn argument(&self, variable: Value) -> Option<Value> {
        self.variables[variable.index()].argument
    }

    /// Only for a variable from [`fresh`](Self::fresh).
    pub fn define(&mut self, variable: Value, argument: Value) {
        self.variables[variable.index()].argument = Some(argument);
    }

    /// A variable that has never been used. It may outlive its binder.
    #[inline]
    pub fn fresh(&mut self, ty: Value) -> Result<Value, Stop> {
        let variable = Value::variable(self.variables.len())?;
        self.variables.push(Variable { ty, argument: None, next_spare: None });
        Ok(variable)
    }

    /// A variable that is not in use, for a binder that the check will [`leave`](Self::leave).
    #[inline]
    pub fn enter(&mut self, ty: Value) -> Result<Value, Stop> {
        let Some(variable) = self.spare.get(ty).flatten() else { return self.fresh(ty) };
        self.spare.insert(ty, self.variables[variable.index()].next_spare);
        Ok(variable)
    }

    #[inline]
    pub fn leave(&mut self, variable: Value) {
        let Variable { ty, next_spare, .. } = &mut self.variables[variable.index()];
        *next_spare = self.spare.get(*ty).flatten();
        self.spare.insert(*ty, Some(variable));
    }
}
