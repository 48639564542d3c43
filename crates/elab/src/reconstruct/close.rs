//! Closes a declaration: what is still unsolved becomes its implicit parameters.

use ordelf_catalog::{Draft, Failure, Hidden};
use ordelf_core::{Closed, Stop, Value};
use ordelf_syntax::Span;
use ordelf_unify::{Circular, Quantifier, Solver};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Reconstruction;
use crate::Elaborator;

/// A definition with this many compound terms in it is long.
const LONG_DEFINITION: u32 = 64;

impl<'t> Reconstruction<'_, '_, 't> {
    /// The declaration `c : classifier = body`, with all that is unsolved as implicit parameters.
    pub fn close(&mut self, classifier: Value, body: Option<Value>) -> Result<Draft<'t>, Failure> {
        self.require_solved(Some(&[classifier, body.unwrap_or(Value::TYPE)]))?;
        let body = if self.loses_body()? { None } else { body };
        let mut variables = self.unsolved_in(&[classifier])?;
        let written = variables.len();
        let stays_folded = body.map_or(Ok(false), |body| self.may_stay_folded(&variables, body))?;
        if let Some(body) = body.filter(|_| !stays_folded) {
            variables = self.unsolved_in(&[classifier, body])?;
        }
        // This comes first, since it gives names to the variables that stand for holes.
        let holes = self.close_holes(&variables)?;
        let classifier = self.generalize(Quantifier::Pi, &variables, classifier, false)?;
        let definiens =
            body.map(|body| self.generalize(Quantifier::Lam, &variables, body, stays_folded));
        Ok(Draft {
            holes,
            hidden: Hidden {
                sources: self.sources_of(&variables[written..])?,
                is_type_written: self.is_type_written,
            },
            blanks: self.dependent_blanks(&variables)?,
            ..Draft::new(classifier, definiens.transpose()?, variables.len() as u32)
        })
    }

    /// The metavariables of `values`, each after those of its type.
    pub(super) fn unsolved_in(&mut self, values: &[Value]) -> Result<Vec<Value>, Failure> {
        match self.solver.metavariables_of(values)? {
            Ok(metavariables) => Ok(metavariables),
            Err(Circular(variable)) => Err(self.circular(variable)?),
        }
    }

    pub(super) fn generalize(
        &mut self,
        quantifier: Quantifier,
        variables: &[Value],
        value: Value,
        stays_folded: bool,
    ) -> Result<Closed<'t>, Stop> {
        let Elaborator { catalog, builder, domains, .. } = &mut *self.elaborator;
        let origin = self.input.whole();
        let mut declare =
            |builder: &mut _, literal| domains.constant((catalog, builder, origin), literal);
        let mut generalize = |solver: &mut Solver<'_>| {
            solver.generalize_with(builder, &mut declare, quantifier, variables, value)
        };
        match stays_folded {
            true => self.solver.keeping_abbreviations(generalize),
            false => generalize(&mut self.solver),
        }
    }

    /// Whether a definition's `body` is long, and has no metavariable but those `of_type`.
    /// Unfolding its abbreviations could then drop no implicit parameter, and might double it at
    /// each of them.
    fn may_stay_folded(&mut self, of_type: &[Value], body: Value) -> Result<bool, Stop> {
        if self.compounds < LONG_DEFINITION || self.is_query {
            return Ok(false);
        }
        let of_type: FxHashSet<_> = of_type.iter().collect();
        let of_body =
            self.solver.keeping_abbreviations(|solver| solver.metavariables_of(&[body]))?;
        Ok(of_body.is_ok_and(|of_body| of_body.iter().all(|it| of_type.contains(it))))
    }

    /// The blanks that are among `variables`, and are applied to bound variables.
    fn dependent_blanks(&mut self, variables: &[Value]) -> Result<&'t [(u32, Span)], Stop> {
        let (mut found, mut positions) = (Vec::new(), None);
        for (span, blank) in std::mem::take(&mut self.blanks) {
            let (head, args) = self.solver.resolve(blank).map(|it| self.solver.spine(it))?;
            if !args.is_empty() && self.solver.is_flexible(head) {
                let positions: &FxHashMap<_, _> =
                    positions.get_or_insert_with(|| variables.iter().zip(0..).collect());
                found.extend(positions.get(&head).map(|&position| (position, span)));
            }
        }
        Ok(self.elaborator.builder.arena().alloc_slice_copy(&found))
    }

    /// The name or the first `_` that stands for each of a definition's `hidden` variables, or else
    /// the whole declaration.
    fn sources_of(&mut self, hidden: &[Value]) -> Result<&'t [Span], Stop> {
        if hidden.is_empty() || !self.is_definition {
            return Ok(&[]);
        }
        let mut sources = FxHashMap::default();
        for (span, blank) in self.blanks.clone().into_iter().rev() {
            sources.insert(self.head_under_lambdas(blank)?.0, span);
        }
        sources.extend(self.variables().into_iter().map(|(name, value)| (value, name.span)));
        let source = |variable| sources.get(variable).copied().unwrap_or(self.input.span);
        Ok(self.elaborator.builder.arena().alloc_slice_fill_iter(hidden.iter().map(source)))
    }
}
