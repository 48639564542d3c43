//! Contraction: two derivations of a `%unique` family with equal inputs have equal unique outputs.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{domains, target_of};
use ordelf_certifier::Contraction;
use ordelf_core::{Cells, Constant, Stop, Value};

use super::checker::Checker;
use super::numbering::Numbering;
use super::split::Case;
use crate::clause::some_count;
use crate::worlds::subsumes;

impl Checker<'_, '_> {
    /// Unifies the outputs that must be equal among the types of `variables`, in the worlds made of
    /// `blocks`. `None` if it finds no such outputs; if it gives [`Case::Constrained`], it has
    /// changed nothing.
    pub(super) fn contract(
        &mut self,
        variables: &[Value],
        numbering: &Numbering,
        blocks: &[Constant],
    ) -> Result<Option<(Case, Vec<Contraction>)>, Stop> {
        let mut derivations: Vec<(Constant, Cells, usize)> = Vec::new();
        let (mut equations, mut contractions) = (Vec::new(), Vec::new());
        for &variable in variables {
            let (context, ty) = self.solver.declaration_of(variable);
            if !context.is_empty() || self.block_of(variable).is_some() {
                continue;
            }
            let ty = self.solver.expand(ty)?;
            let (head, args) = self.solver.spine(ty);
            let Some(family) = head.as_constant() else { continue };
            let Some(unique) = self.tables.unique(family) else { continue };
            let Some(number) = numbering.of(self.solver, variable)? else { continue };
            for &(_, earlier, first) in derivations.iter().filter(|(other, ..)| *other == family) {
                let pairs = |mode| {
                    let args = self.solver.cells(args).iter().zip(self.solver.cells(earlier));
                    let args = args.zip(&unique.arguments).filter(|(_, own)| **own == mode);
                    args.map(|((&one, &other), _)| (one, other)).collect::<Vec<_>>()
                };
                let (inputs, outputs) = (pairs(Mode::Input), pairs(Mode::UniqueOutput));
                if self.all_equal(&inputs)? && self.stays_unique(family, blocks)? {
                    equations.extend(outputs);
                    contractions.push(Contraction { claim: unique.id, variables: [number, first] });
                    break;
                }
            }
            derivations.push((family, args, number));
        }
        if self.all_equal(&equations)? {
            return Ok(None);
        }
        let (mark, mut unifies) = (self.solver.mark(), true);
        for (one, other) in equations {
            unifies = unifies && self.solver.unify(one, other)?;
        }
        let case = self.conclude(unifies)?;
        if case == Case::Constrained {
            self.solver.rollback(mark);
        }
        self.cited.extend(contractions.iter().map(|contraction| contraction.claim));
        Ok(Some((case, contractions)))
    }

    /// Uniqueness was shown in the family's own worlds. It carries over to another block if that
    /// adds no clause to the family, or to one whose uniqueness it may rest on.
    fn stays_unique(&mut self, family: Constant, blocks: &[Constant]) -> Result<bool, Stop> {
        let (catalog, tables) = (self.solver.catalog(), self.tables);
        let matters = |it| tables.unique(it).is_some() && tables.is_subordinate(it, family);
        let has_clause = |&block: &Constant| {
            let entry = catalog.entry(block);
            let mut parameters = domains(entry.classifier.term()).skip(some_count(entry));
            parameters.any(|(_, ty)| target_of(catalog, ty).is_some_and(matters))
        };
        let with_clauses: Vec<_> = blocks.iter().copied().filter(has_clause).collect();
        subsumes(self.solver, self.tables, &with_clauses, family)
    }

    fn all_equal(&mut self, pairs: &[(Value, Value)]) -> Result<bool, Stop> {
        for &(one, other) in pairs {
            if !self.solver.convertible(one, other)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
