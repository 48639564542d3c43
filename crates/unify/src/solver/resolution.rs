//! What proof search needs to make the instances of a compiled clause.

use ordelf_core::{Builder, Code, Engine, Stop, Term, Value};

use super::Solver;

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
