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
        let (free, bound) =
            context.split_at(context.partition_point(|it| it.tag() != Tag::Variable));
        let mut hypotheses = self.hypotheses(values, free)?;
        // Of two namesakes, the source can mention only the inner one, so that keeps its name.
        for &variable in bound.iter().rev() {
            self.variable(values, variable)?;
        }
        hypotheses.extend(self.hypotheses(values, bound)?);
        let ty = self.term(values, ty)?;
        let value = value.map(|value| self.term(values, value)).transpose()?;
        bound.iter().for_each(|&variable| self.names.release(variable));
        Ok(Goal { name: name.to_owned(), ty, value, context: hypotheses })
    }

    fn hypotheses(
        &mut self,
        values: &mut dyn Values<'_>,
        variables: &[Value],
    ) -> Result<Vec<Hypothesis>, Stop> {
        let hypothesis = |&variable: &Value| {
            let ty = values.type_of(variable).and_then(|ty| self.term(values, ty))?;
            Ok(Hypothesis { name: self.variable(values, variable)?, ty })
        };
        variables.iter().map(hypothesis).collect()
    }
}
