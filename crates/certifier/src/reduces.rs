//! Reduction, by induction on a derivation.
//!
//! A reduction holds in every context whose assumptions *keep* it, and keep the reductions that it
//! may [cite](crate::Theory::citable).

use ordelf_core::{Engine, Value, bounded};

use crate::certificate::{Keeping, Lemma, Rule};
use crate::certifier::{Certifier, Comparison};
use crate::claim::{ClaimId, Statement};
use crate::refusal::{Checked, Fault};
use crate::terms::Kind;

const UNKEPT: Fault = Fault::Step("keep", "a clause or an assumption is not shown to reduce");

impl<'t> Certifier<'_, 't> {
    /// The rule `reduces`: each constant keeps the reduction, and so do the claim's worlds.
    pub fn reduces(&mut self) -> Checked {
        for &clause in self.families.constructors(self.claim.family) {
            self.rule_keeps(self.id, Rule::Constant(clause))?;
        }
        self.worlds_keep(self.id)
    }

    /// Checks that the reduction `id` holds in this claim's worlds.
    pub fn worlds_keep(&mut self, id: ClaimId) -> Checked {
        if !self.worlds.kept.insert(id) {
            return Ok(());
        }
        let theory = self.theory;
        for block in &self.claim.blocks {
            for place in 0..self.worlds.blocks[&block.constant].places.len() {
                let family = self.worlds.blocks[&block.constant].places[place].family;
                for reduction in theory.citable(id, family) {
                    self.rule_keeps(reduction, Rule::Assumed(block.constant, place))?;
                }
            }
        }
        Ok(())
    }

    fn rule_keeps(&mut self, id: ClaimId, rule: Rule) -> Checked {
        self.about(rule, |this| {
            let keeping = this.certificate.kept.get(&(id, rule)).ok_or(UNKEPT)?;
            let ty = this.instantiate(rule)?.1;
            this.keeps(id, ty, keeping)
        })
    }

    /// The rule `keep`: the head of the clause `ty` has the reduction `id` if its premises have
    /// theirs.
    fn keeps(&mut self, id: ClaimId, ty: Value, keeping: &Keeping) -> Checked {
        self.aside(|this| {
            let clause = this.terms.open_as(ty, Kind::Universal)?;
            for (position, lemma) in &keeping.lemmas {
                let premise = this.binding(&clause, *position)?.1;
                this.learn(id, premise, lemma)?;
            }
            let goal = this.reduction(id, id, clause.atom)?;
            this.follows(&goal, &keeping.reason)
        })
    }

    /// The rule `learn`: a derivation of `premise` has reductions, if its assumptions keep them.
    pub fn learn(&mut self, user: ClaimId, premise: Value, lemma: &Lemma) -> Checked {
        let theory = self.theory;
        let premise = self.terms.open_with_parameters(premise)?;
        let learnt = lemma.claims.iter().map(|&id| self.reduction(user, id, premise.atom));
        let learnt = learnt.collect::<Checked<Vec<_>>>()?;
        for (position, &(_, pi)) in premise.variables.iter().enumerate() {
            let ty = self.terms.engine.domain(pi)?;
            let family = self.terms.family(ty)?;
            for id in lemma.claims.iter().flat_map(|&id| theory.citable(id, family)) {
                let found = lemma.hypotheses.iter().find(|it| (it.0, it.1) == (position, id));
                let (_, _, keeping) = found.ok_or(UNKEPT)?;
                bounded(|| self.keeps(id, ty, keeping))?;
            }
        }
        self.path.facts.extend(learnt);
        Ok(())
    }

    /// What the reduction `id` says about `atom`, in the proof of `user`.
    fn reduction(&mut self, user: ClaimId, id: ClaimId, atom: Value) -> Checked<Comparison<'t>> {
        let statement = &self.cite(user, id, atom)?.claim.statement;
        let Statement::Reduces { smaller, relation, larger, .. } = statement else {
            return Err(Fault::Step("learn", "the claim is no reduction"));
        };
        let (smaller, larger) = (self.select(smaller, atom)?, self.select(larger, atom)?);
        Ok(Comparison { smaller, relation: *relation, larger })
    }
}
