//! `M = N`, as a question from outside.

use ordelf_core::{Closed, Engine, Ordered, Stop};

use crate::Kernel;

impl<'t> Kernel<'_, 't, Ordered<'t>> {
    /// Whether two terms are equal by β, η and the signature's definitions. Both must be kinds, or
    /// types, or well-typed terms of one classifier. Each call has a budget of its own.
    pub fn are_equal(&mut self, left: Closed<'t>, right: Closed<'t>) -> Result<bool, Stop> {
        if self.engine.heap().size() + self.context.len() > crate::CELLS_KEPT {
            self.forget();
        }
        self.engine.heap_mut().budget.renew();
        let mut compare = || {
            let (left, right) = (self.engine.eval_closed(left)?, self.engine.eval_closed(right)?);
            self.convertible(left, right)
        };
        compare().inspect_err(|_| self.forget())
    }
}
