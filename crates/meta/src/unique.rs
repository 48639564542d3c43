//! Uniqueness: a call's inputs determine its `-1` outputs.
//!
//! That holds if no two clauses apply to the same inputs, be they constants or assumptions of the
//! family's worlds, and each clause's inputs determine its outputs, which `modes` checks.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Code, Failure, Finding, Origin};
use ordelf_certifier::Agreement;
use ordelf_core::{Constant, Stop, Tag, Value};
use ordelf_unify::Solver;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clause::{Context, Source, part, some_count};
use crate::walk;
use crate::worlds::fit_premise;

/// The premises of the clause `ty` that call unique families, in the order in which they run.
pub(crate) fn agreements(
    context: &mut Context<'_, '_>,
    ty: Value,
    source: Source<'_>,
) -> Result<Vec<Agreement>, Stop> {
    let mut agreements = Vec::new();
    for (position, premise) in context.open_clause(ty, source)?.premises() {
        let (tables, callee) = (context.tables, context.target(premise)?);
        if let Some(unique) = tables.unique(callee) {
            let context = fit_premise(context.solver, tables, premise, callee)?;
            agreements.push(Agreement { position, claim: unique.id, context });
        }
    }
    Ok(agreements)
}

/// An input's position, and each clause's constant there.
type Column = (usize, Vec<Option<Constant>>);

/// A clause, and where it is written.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    ty: Value,
    name: &'a str,
    origin: Origin,
}

pub(crate) struct Overlaps<'s, 'a> {
    pub solver: &'s mut Solver<'a>,
    pub family: Constant,
    pub modes: &'s [Mode],
    pub directive: Origin,
}

impl<'a> Overlaps<'_, 'a> {
    /// Returns the input at which most of the `clauses` have different constants.
    pub fn check(
        &mut self,
        clauses: &[Constant],
        blocks: &[Constant],
    ) -> Result<Option<usize>, Failure> {
        let mut constants = Vec::with_capacity(clauses.len());
        for &clause in clauses {
            let (entry, ty) = (self.solver.entry(clause), self.solver.classifier(clause)?);
            constants.push(Candidate { ty, name: entry.name, origin: entry.origin });
        }
        let key = self.among(&constants, &[])?;
        for &first in blocks {
            let (mark, mut context) = (self.solver.mark(), Vec::new());
            let assumed = self.instantiate(first, &mut context)?;
            self.among(&assumed, &context)?;
            self.between(&assumed, &constants, &context)?;
            // A later block may mention the parameters of an earlier one, so the order matters.
            for &second in blocks.iter().filter(|_| !assumed.is_empty()) {
                let mut context = context.clone();
                let later = self.instantiate(second, &mut context)?;
                self.between(&assumed, &later, &context)?;
            }
            self.solver.rollback(mark);
        }
        Ok(key)
    }

    /// Adds any instance of `block` to `context`, and returns its clauses for the family.
    fn instantiate(
        &mut self,
        block: Constant,
        context: &mut Vec<Value>,
    ) -> Result<Vec<Candidate<'a>>, Stop> {
        let (entry, mut kind) = (self.solver.entry(block), self.solver.classifier(block)?);
        let (mut assumed, mut position) = (Vec::new(), 0);
        while kind.tag() == Tag::Pi {
            let (name, ty) = (self.solver.binder_name(kind), self.solver.domain(kind)?);
            let variable = if position < some_count(entry) {
                self.solver.flexible(name, context, ty)?
            } else {
                if self.solver.target(ty)? == Some(self.family) {
                    assumed.push(Candidate { ty, name, origin: part(entry, position) });
                }
                let parameter = self.solver.parameter(name, ty)?;
                context.push(parameter);
                parameter
            };
            (kind, position) = (self.solver.codomain(kind, variable)?, position + 1);
        }
        Ok(assumed)
    }

    /// Clauses with different constants in one input cannot overlap, so they are not compared.
    fn among(
        &mut self,
        clauses: &[Candidate<'a>],
        context: &[Value],
    ) -> Result<Option<usize>, Failure> {
        let (position, keys) = self.keys(clauses, context)?.unzip();
        let keys = keys.unwrap_or_else(|| vec![None; clauses.len()]);
        let (mut keyed, mut general) = (FxHashMap::<_, Vec<_>>::default(), Vec::new());
        for (at, key) in keys.into_iter().enumerate() {
            let clause = &clauses[at..=at];
            if let Some(key) = key {
                let alike = keyed.entry(key).or_default();
                self.between(clause, alike, context)?;
                self.between(clause, &general, context)?;
                alike.push(clauses[at]);
            } else {
                self.between(clause, &clauses[..at], context)?;
                general.push(clauses[at]);
            }
        }
        Ok(position)
    }

    /// The input where most of the clauses differ, and each one's constant there, if it has one.
    fn keys(
        &mut self,
        clauses: &[Candidate<'a>],
        context: &[Value],
    ) -> Result<Option<Column>, Stop> {
        let inputs = (0..self.modes.len()).filter(|&at| self.modes[at] == Mode::Input);
        let mut columns: Vec<_> = inputs.map(|at| (at, Vec::new())).collect();
        for clause in clauses {
            let head = self.head(clause.ty, context)?;
            for (at, column) in &mut columns {
                let input = self.solver.expand(self.solver.cell(self.solver.spine(head).1, *at))?;
                // A function may be η-expanded in one clause and not in another: a λ has no key.
                let head = self.solver.spine(input).0;
                column.push(head.as_constant().filter(|_| !self.solver.is_computed(head)));
            }
        }
        let variety =
            |(_, column): &Column| column.iter().flatten().collect::<FxHashSet<_>>().len();
        Ok(columns.into_iter().max_by_key(variety))
    }

    fn between(
        &mut self,
        ones: &[Candidate<'a>],
        others: &[Candidate<'a>],
        context: &[Value],
    ) -> Result<(), Failure> {
        for one in ones {
            let head = self.head(one.ty, context)?;
            for other in others {
                let mark = self.solver.mark();
                let other_head = self.head(other.ty, context)?;
                if self.inputs_unify(head, other_head)? {
                    return Err(self.overlap(one, other));
                }
                self.solver.rollback(mark);
            }
        }
        Ok(())
    }

    /// The head of the clause `ty`, with new metavariables for its variables.
    fn head(&mut self, ty: Value, context: &[Value]) -> Result<Value, Stop> {
        Ok(walk::to_head(self.solver, ty, |solver, _, ty| solver.flexible("", context, ty))?.atom)
    }

    /// An equation that is only postponed counts as solvable.
    fn inputs_unify(&mut self, one: Value, other: Value) -> Result<bool, Stop> {
        let (one, other) = (self.solver.spine(one).1, self.solver.spine(other).1);
        for at in (0..self.modes.len()).filter(|&at| self.modes[at] == Mode::Input) {
            if !self.solver.unify(self.solver.cell(one, at), self.solver.cell(other, at))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn overlap(&self, one: &Candidate<'_>, other: &Candidate<'_>) -> Failure {
        let message = format!(
            "`{}` may have several outputs: `{}` and `{}` apply to the same inputs",
            self.solver.entry(self.family).name,
            other.name,
            one.name
        );
        Finding::error(Code::ClausesOverlap, self.directive, message)
            .with_label(other.origin, "this clause")
            .with_label(one.origin, "overlaps with this one")
    }
}
