//! What the analyses must let pass in a clause with holes.

use ordelf_catalog::Entry;
use ordelf_certifier::Rule;
use ordelf_core::{Stop, Tag, Term, Value};

use crate::clause::Context;

impl Context<'_, '_> {
    /// Whether the current clause has holes, and one of `values` holds one or is a blank that a
    /// hole's term may determine. Comparing them can then show no mistake yet.
    pub(crate) fn awaits_hole(&mut self, values: &[Value]) -> Result<bool, Stop> {
        let Some(Rule::Constant(clause)) = self.rule else { return Ok(false) };
        if self.solver.entry(clause).holes.is_none() {
            return Ok(false);
        }
        for &value in values {
            let head = self.as_variable(value)?.unwrap_or(self.solver.spine(value).0);
            if head.tag() == Tag::Metavariable && self.solver.name(head).is_empty() {
                return Ok(true);
            }
        }
        for variable in self.solver.metavariables_of(values)?.unwrap_or_default() {
            for &value in values {
                if self.solver.name(variable).starts_with('?')
                    && self.solver.occurs(variable, value)?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// The parts of a classifier that count for subordination: the types of some implicit parameters,
/// and all that follows them. A hole may mention each variable in scope, but its term need not, so
/// what it supplies is left out.
pub(crate) fn settled_parts<'t>(entry: &Entry<'t>) -> (Vec<&'t Term<'t>>, &'t Term<'t>) {
    let (mut domains, mut rest) = (Vec::new(), entry.classifier.term());
    let Some(holes) = entry.holes else { return (domains, rest) };
    for position in 0..entry.implicit {
        let Term::Pi(binder) = *rest else { break };
        let is_inferred = binder.name.is_empty() || binder.name.starts_with('?');
        if !is_inferred || holes.supplied.binary_search(&position).is_err() {
            domains.extend(binder.domain);
        }
        rest = binder.body;
    }
    (domains, rest)
}
