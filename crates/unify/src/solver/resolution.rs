//! What proof search needs to make the instances of a compiled clause, and to keep values in
//! tables.

use std::ops::Range;

use ordelf_core::{Builder, Cells, Closure, Code, Engine, Stop, Term, Value};

use super::{Equation, Solver};

impl<'a> Solver<'a> {
    /// The large application of `head`, which is no λ, to `args`.
    #[inline]
    pub fn application(
        &mut self,
        head: Value,
        args: impl ExactSizeIterator<Item = Value>,
    ) -> Result<Value, Stop> {
        self.engine.heap_mut().extend(head, args)
    }

    /// The value of `term`, with one of `env` for each of its free dots.
    #[inline]
    pub fn eval_in(&mut self, term: &'a Term<'a>, env: &[Value]) -> Result<Value, Stop> {
        let env = self.engine.heap_mut().new_cells(env)?;
        self.engine.eval(Code { term, env })
    }

    /// The binder and the environment of a λ or Π.
    #[inline]
    pub fn closure(&self, value: Value) -> Closure<'a> {
        self.engine.heap().closure(value)
    }

    /// A metavariable's type, as the parameters that it was raised over and the type under them.
    pub fn raised_type(&self, metavariable: Value) -> (Cells, Value) {
        let metavariable = &self.metavariables[metavariable.index()];
        (metavariable.context, metavariable.ty)
    }

    /// How many equations have been postponed, whether or not they still are.
    #[inline]
    pub fn equation_count(&self) -> usize {
        self.equations.len()
    }

    /// Those of the equations with these numbers that are still postponed.
    pub fn constraints_in(&self, numbers: Range<usize>) -> impl Iterator<Item = Equation> {
        self.equations[numbers].iter().copied().filter(|equation| !equation.is_woken)
    }

    /// From now on stores equal terms once. A rollback frees no term, and a long search under
    /// binders makes the same few over and over.
    pub fn share_terms(&mut self) {
        self.builder = Builder::sharing(self.arena());
    }

    /// About how many bytes the solver holds.
    pub fn footprint(&self) -> usize {
        self.engine.heap().size() * size_of::<Value>()
            + (self.arena().allocated_bytes() - self.arena().chunk_capacity())
            + size_of_val(&self.parameters[..])
            + size_of_val(&self.metavariables[..])
            + size_of_val(&self.equations[..])
            + size_of_val(&self.trail[..])
    }
}
