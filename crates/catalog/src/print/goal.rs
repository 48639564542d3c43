//! Prints the goal of a hole, with what is in hand there.

use ordelf_core::{Stop, Tag, Value};
use ordelf_diagnostic::{Goal, Hypothesis};

use super::{Printer, Values};

impl Printer {
    /// The goal `name : ty = value`. `context` ends with its bound variables, the innermost last.
    pub fn goal(
        &mut self,
        values: &mut dyn Values<'_>,
        name: &str,
        (ty, value): (Value, Option<Value>),
        context: &[Value],
    ) -> Result<Goal, Stop> {
        // Of two namesakes, the source can mention only the inner one, so that keeps its name.
        for &variable in context.iter().rev() {
            self.variable(values, variable)?;
        }
        let mut hypotheses = Vec::with_capacity(context.len());
        for &variable in context {
            let ty = values.type_of(variable).and_then(|ty| self.term(values, ty))?;
            hypotheses.push(Hypothesis { name: self.variable(values, variable)?, ty });
        }
        let ty = self.term(values, ty)?;
        let value = value.map(|value| self.term(values, value)).transpose()?;
        let bound = context.iter().filter(|variable| variable.tag() == Tag::Variable);
        bound.for_each(|&variable| self.names.release(variable));
        Ok(Goal { name: name.to_owned(), ty, value, context: hypotheses })
    }
}
