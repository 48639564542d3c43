//! Tries whether a declaration would be accepted, without adding it.

use ordelf_catalog::Failure;
use ordelf_syntax::{
    Binder, CallPattern, DeclarationKind as Kind, Definition, ModeDeclaration, Name, TermId,
};

use crate::{Elaborator, Input};

impl Elaborator<'_, '_> {
    /// Lets `work` take at most `steps` for each declaration, and makes its errors cheap: they
    /// suggest no names.
    pub fn in_trial<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let usual = self.limits.steps;
        self.limits.steps = usual.min(steps);
        self.scope.suggests_nothing = true;
        let result = work(self);
        self.scope.suggests_nothing = false;
        self.limits.steps = usual;
        result
    }

    /// Whether the names of a declaration are in scope and its terms well typed. Nothing is
    /// declared, proved or run.
    pub fn try_out(&mut self, input: Input<'_>, kind: &Kind) -> Result<(), Failure> {
        match kind {
            Kind::Constant { ty, .. } => self.reconstruct(input, Some(*ty), None).map(drop),
            Kind::Definition(it) | Kind::Abbreviation(it) | Kind::Clause(it) => {
                self.reconstruct(input, it.ty, Some(it.body)).map(drop)
            }
            Kind::Block { block, .. } => self.block_kind(input, block).map(drop),
            Kind::BlockUnion { blocks, .. } => self.plain_blocks(input, blocks).map(drop),
            Kind::Theorem(theorem) => {
                let binders = [&theorem.implicit[..], &theorem.forall, &theorem.exists].concat();
                self.telescope(input, &binders, None).map(drop)
            }
            Kind::Mode(modes) | Kind::Unique(modes) | Kind::Covers(modes) => {
                modes.iter().try_for_each(|mode| self.try_mode(input, mode))
            }
            Kind::Worlds { blocks, patterns } => {
                self.plain_blocks(input, blocks)?;
                self.try_patterns(input, patterns)
            }
            Kind::Total(termination)
            | Kind::Terminates(termination)
            | Kind::Prove { termination, .. }
            | Kind::Establish { termination, .. } => {
                self.try_patterns(input, &termination.patterns)
            }
            Kind::Reduces { patterns, .. } | Kind::Assert(patterns) => {
                self.try_patterns(input, patterns)
            }
            Kind::Query { query, .. } | Kind::QueryTabled { query, .. } | Kind::FQuery(query) => {
                self.try_goal(input, query.goal, &[])
            }
            Kind::Solve { defines, goal, .. } => self.try_goal(input, *goal, defines),
            Kind::Fixity { name, .. } => self.constant(input, *name).map(drop),
            Kind::NamePreference { family, .. }
            | Kind::Tabled(family)
            | Kind::KeepTable(family) => self.try_families(input, [*family]),
            Kind::Freeze(names) | Kind::Thaw(names) | Kind::Deterministic(names) => {
                self.try_families(input, names.iter().copied())
            }
            Kind::Subord(pairs) => {
                self.try_families(input, pairs.iter().flat_map(|&(one, other)| [one, other]))
            }
            Kind::Use(_) | Kind::Compile(_) | Kind::Module(_) => Ok(()),
        }
    }

    fn try_mode(&mut self, input: Input<'_>, mode: &ModeDeclaration) -> Result<(), Failure> {
        match mode {
            ModeDeclaration::Short { family, .. } => self.try_families(input, [*family]),
            ModeDeclaration::Full { binders, head, .. } => {
                let binders: Vec<Binder> = binders.iter().map(|&(_, binder)| binder).collect();
                self.telescope(input, &binders, Some(*head)).map(drop)
            }
        }
    }

    fn try_goal(
        &mut self,
        input: Input<'_>,
        goal: TermId,
        defines: &[Definition],
    ) -> Result<(), Failure> {
        self.reconstructing(input, |reconstruction| reconstruction.goal(goal, defines).map(drop))
    }

    fn try_patterns(&mut self, input: Input<'_>, patterns: &[CallPattern]) -> Result<(), Failure> {
        self.try_families(input, patterns.iter().map(|pattern| pattern.family))
    }

    fn try_families(
        &mut self,
        input: Input<'_>,
        names: impl IntoIterator<Item = Name>,
    ) -> Result<(), Failure> {
        names.into_iter().try_for_each(|name| self.family(input, name).map(drop))
    }
}
