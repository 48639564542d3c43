//! The directives that declare something or set notation: fixities, `%name`, `%block`, `%theorem`.

use indexmap::IndexSet;
use ordelf_catalog::{Code, Draft, Failure, Finding, Lookup, Preference, Role};
use ordelf_core::Constant;
use ordelf_syntax::{Block, Fixity, Name, Theorem};
use rustc_hash::FxHashSet;

use crate::fixities::printed;
use crate::{Elaborator, Input};

impl<'t> Elaborator<'_, 't> {
    /// An operator must take as many explicit arguments as it has operands.
    pub fn fixity(&mut self, input: Input<'_>, name: Name, fixity: Fixity) -> Result<(), Failure> {
        let constant = self.constant(input, name)?;
        let entry = self.catalog.get(constant);
        let arity = self
            .reconstructing(input, |reconstruction| Ok(reconstruction.solver.arity(constant)?))?;
        let (needed, operands) = match fixity {
            Fixity::Infix(..) => (2, "an infix operator needs two explicit arguments"),
            _ => (1, "a prefix or postfix operator needs an explicit argument"),
        };
        let explicit = arity - entry.implicit as usize;
        if explicit < needed {
            let message = format!("{operands}, but `{}` takes {explicit}", entry.name);
            return Err(Finding::error(Code::FixityArity, input.origin(name.span), message)
                .with_label(entry.origin, "it is declared here"));
        }
        self.catalog.notation().set_fixity(constant, input.whole(), printed(fixity));
        Ok(())
    }

    /// `%name family Existential universal.`
    pub fn prefer_names(
        &mut self,
        input: Input<'_>,
        family: Name,
        existential: &[Name],
        universal: &[Name],
    ) -> Result<(), Failure> {
        let family = self.family(input, family)?;
        let first = |names: &[Name]| names.first().map(|name| name.text(input.text).to_owned());
        if let (Some(target), Some(existential)) =
            (self.catalog.get(family).target, first(existential))
        {
            let universal = first(universal).unwrap_or_else(|| existential.to_lowercase());
            let preference = Preference { existential, universal };
            self.catalog.notation().set_preference(target, input.whole(), preference);
        }
        Ok(())
    }

    /// The blocks that `names` stand for, each once, with every union replaced by its members.
    pub fn plain_blocks(
        &mut self,
        input: Input<'_>,
        names: &[Name],
    ) -> Result<IndexSet<Constant>, Failure> {
        let mut waiting = self.blocks(input, names)?;
        waiting.reverse();
        let (mut blocks, mut unions) = (IndexSet::new(), FxHashSet::default());
        while let Some(block) = waiting.pop() {
            match self.catalog.get(block).role {
                Role::BlockUnion(members) if unions.insert(block) => {
                    waiting.extend(members.iter().rev());
                }
                Role::BlockUnion(_) => {}
                _ => _ = blocks.insert(block),
            }
        }
        Ok(blocks)
    }

    pub(crate) fn blocks(
        &mut self,
        input: Input<'_>,
        names: &[Name],
    ) -> Result<Vec<Constant>, Failure> {
        names.iter().map(|&name| self.block(input, name)).collect()
    }

    /// A theorem is a family with one argument for each of its quantifiers.
    pub(crate) fn theorem_kind(
        &mut self,
        input: Input<'_>,
        theorem: &Theorem,
    ) -> Result<Draft<'t>, Failure> {
        for block in &theorem.blocks {
            self.block_kind(input, block)?;
        }
        let binders = [&theorem.implicit[..], &theorem.forall, &theorem.exists].concat();
        let mut draft = self.reconstructing(input, |reconstruction| {
            let kind = reconstruction.telescope(&binders, None)?;
            let draft = reconstruction.close(kind, None)?;
            if draft.implicit > 0 { Err(reconstruction.open_theorem(kind)?) } else { Ok(draft) }
        })?;
        draft.implicit = theorem.implicit.len() as u32;
        Ok(draft)
    }

    pub(crate) fn block_kind(
        &mut self,
        input: Input<'_>,
        block: &Block,
    ) -> Result<Draft<'t>, Failure> {
        let binders = [&block.some[..], &block.parameters].concat();
        self.reconstructing(input, |reconstruction| {
            let kind = reconstruction.telescope(&binders, None)?;
            let draft = reconstruction.close(kind, None)?;
            if draft.implicit > 0 { Err(reconstruction.open_block(kind)?) } else { Ok(draft) }
        })
    }
}
