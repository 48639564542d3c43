//! Whether a context is in a cited claim's worlds.
//!
//! Both rules compare types whose variables no unification has refined. So every head has the type
//! that it was declared with, and what a match finds is well typed wherever it finds it.

use ordelf_core::{Constant, Engine, Value};

use crate::certificate::Fit;
use crate::certifier::Certifier;
use crate::claim::{Block, Claim, ClaimId, Statement};
use crate::refusal::{Checked, Fault, require};
use crate::terms::Kind;

fn block_of(claim: &Claim, constant: Constant) -> Option<Block> {
    let at = claim.blocks.binary_search_by_key(&constant, |block| block.constant).ok()?;
    Some(claim.blocks[at])
}

impl Certifier<'_, '_> {
    /// The rule `fit`: as far as the claim `id` can see, `context` consists of the instances
    /// `fits`. Returns, for each assumption, whether that claim requires it.
    pub fn fit(&mut self, context: &[Value], id: ClaimId, fits: &[Fit]) -> Checked<Vec<bool>> {
        let callee = &self.theory.entry(id)?.claim;
        let positions: Vec<_> = fits.iter().flat_map(|fit| &fit.positions).copied().collect();
        let are_in_order = positions.is_sorted_by(|one, next| one < next)
            && positions.last().is_none_or(|&last| last < context.len());
        require(are_in_order, "fit", "the instances are not in order")?;
        for (position, &assumption) in context.iter().enumerate() {
            let is_seen = self.families.may_occur(self.terms.family_of(assumption)?, callee.family);
            let is_matched = positions.binary_search(&position).is_ok();
            require(is_matched || !is_seen, "fit", "an assumption belongs to no block")?;
        }
        let mut is_required = vec![false; context.len()];
        for Fit { block, positions } in fits {
            let foreign = Fault::Step("fit", "the block is not in the claim's worlds");
            let block = block_of(callee, *block).ok_or(foreign)?;
            let is_instance = self.aside(|this| this.is_instance(context, block, positions))?;
            require(is_instance, "fit", "the assumptions are no instance of their block")?;
            for (place, &position) in positions.iter().enumerate() {
                let family = self.terms.family_of(context[position])?;
                is_required[position] = self.is_required(id, block, place, family)?;
            }
        }
        Ok(is_required)
    }

    /// Whether the assumptions at `positions` are the parameters of an instance of `block`.
    fn is_instance(
        &mut self,
        context: &[Value],
        block: Block,
        positions: &[usize],
    ) -> Checked<bool> {
        require(self.families.has_seen(block.constant), "claim", "a block is not declared")?;
        let mut rest = self.terms.classifier(block.constant)?;
        let width = self.terms.shape(rest).map_or(0, |it| it.domains(self.terms.signature).count());
        if width.checked_sub(block.some) != Some(positions.len()) {
            return Ok(false);
        }
        let before = &context[..positions.first().copied().unwrap_or(0)];
        let first = self.terms.metavariable_count();
        for _ in 0..block.some {
            let some = self.terms.metavariable(Kind::Existential)?;
            let some = self.terms.engine.apply(some, before)?;
            rest = self.terms.engine.codomain(rest, some)?;
        }
        let mut equations = Vec::new();
        for &position in positions {
            let expected = self.terms.engine.domain(rest)?;
            equations.push((expected, self.terms.type_of(context[position])?));
            rest = self.terms.engine.codomain(rest, context[position])?;
        }
        Ok(self.terms.matches_loosely(first, &equations)?)
    }

    /// The rule `subsume`: every context of this claim's worlds is in those of the claim `id`.
    pub fn subsume(&mut self, id: ClaimId) -> Checked {
        if !self.worlds.subsuming.insert(id) {
            return Ok(());
        }
        let callee = &self.theory.entry(id)?.claim;
        // A proof of uniqueness lists no parameters but clauses, and needs none to be there.
        let is_uniqueness = matches!(callee.statement, Statement::Unique);
        for &block in &self.claim.blocks {
            self.terms.budget().step()?;
            let places = &self.worlds.blocks[&block.constant].places;
            let matters = places.iter().any(|place| match is_uniqueness {
                true => self.is_clause_for(id, place.family),
                false => self.families.may_occur(place.family, callee.family),
            });
            if !matters || block_of(callee, block.constant) == Some(block) {
                continue;
            }
            let fits = self.certificate.subsumptions.get(&(id, block.constant));
            let is_required = self.aside(|this| {
                let mut parameters = Vec::new();
                this.open_instance(block, &mut parameters)?;
                this.fit(&parameters, id, fits.map_or(&[], Vec::as_slice))
            })?;
            let is_present = &self.worlds.blocks[&block.constant].is_present[block.some..];
            let has_all = is_required.iter().zip(is_present).all(|(&needs, &has)| has || !needs);
            require(has_all || is_uniqueness, "subsume", "a required parameter may be missing")?;
        }
        Ok(())
    }

    /// Adds bound variables for the parameters of `block` to `context`. Its `some` variables are
    /// universal, and may depend on what `context` holds already.
    pub fn open_instance(&mut self, block: Block, context: &mut Vec<Value>) -> Checked {
        let kind = self.terms.classifier(block.constant)?;
        self.terms.open(kind, |terms, position, pi| {
            if position < block.some {
                let some = terms.metavariable(Kind::Universal)?;
                return terms.engine.apply(some, context);
            }
            let parameter = terms.bind_domain(pi)?;
            context.push(parameter);
            Ok(parameter)
        })?;
        Ok(())
    }

    /// This claim's block `constant`.
    pub fn own_block(&self, constant: Constant) -> Block {
        Block { constant, some: self.worlds.blocks[&constant].some }
    }
}
