//! How each answer was found: the decisions of the search, from which its proof can be made again.

use super::interner::Sequences;
use super::schedule::AnswerId;
use crate::machine::Decision;
use crate::program::NONE;

pub type DerivationId = u32;

/// A derivation goes on from an earlier one, which is that of a consumer, or from [`NONE`].
#[derive(Default)]
pub struct Derivations {
    decisions: Sequences<Decision>,
    /// For each: the earlier one, and how many resolutions it has as a tree, up to 255.
    links: Vec<(DerivationId, u8)>,
    of_answers: Vec<DerivationId>,
}

impl Derivations {
    pub fn add(
        &mut self,
        earlier: DerivationId,
        decisions: impl Iterator<Item = Decision>,
    ) -> DerivationId {
        let derivation = self.decisions.push(decisions);
        let size_of = |decision: &Decision| match *decision {
            Decision::Context(_) => 0,
            Decision::Answer(answer) => self.size(self.of_answer(answer)),
            _ => 1,
        };
        let sizes = self.decisions.get(derivation).iter().map(size_of);
        let size = sizes.fold(self.size(earlier), u8::saturating_add);
        self.links.push((earlier, size));
        derivation
    }

    /// Answers are numbered in the order in which they are added.
    pub fn add_answer(&mut self, derivation: DerivationId) {
        self.of_answers.push(derivation);
    }

    pub fn of_answer(&self, answer: AnswerId) -> DerivationId {
        self.of_answers[answer as usize]
    }

    pub fn size(&self, derivation: DerivationId) -> u8 {
        self.links.get(derivation as usize).map_or(0, |link| link.1)
    }

    /// All its decisions, from the last to the first.
    pub fn backwards(&self, derivation: DerivationId) -> impl Iterator<Item = Decision> {
        let earlier = |&it: &DerivationId| Some(self.links[it as usize].0).filter(|&it| it != NONE);
        let parts = std::iter::successors(Some(derivation), earlier);
        parts.flat_map(|part| self.decisions.get(part).iter().rev().copied())
    }

    pub fn footprint(&self) -> usize {
        self.decisions.footprint()
            + size_of_val(&self.links[..])
            + size_of_val(&self.of_answers[..])
    }
}
