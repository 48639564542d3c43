//! Pairs the challenge's constants with the solution's, as they are needed.
//!
//! Invariant: no constant is in two pairs. With the paired constants put for the challenge's, the
//! two of a pair have equal classifiers, and equal definitions unless they are a goal.

use std::collections::VecDeque;

use ordelf_certifier::Block;
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Closed, Constant, Ordered, StoredTerm, deeper};
use ordelf_kernel::Kernel;
use rustc_hash::FxHashMap;

use crate::challenge::{Body, Challenge, Kept};
use crate::development::{Constructors, Development};
use crate::unmet::{Asked, Difference, Unmet};

/// The constants that may be compared: they have one name and, if they are constructors, one
/// family. Those of a group are paired in order, so that one which hides another stays behind it.
type Group<'t> = (&'t str, Option<Constant>);

pub(crate) struct Pairing<'p, 't> {
    challenge: &'p Challenge,
    solution: Development<'p, 't>,
    pub constructors: Constructors,
    kernel: Kernel<'p, 't, Ordered<'t>>,
    arena: &'t Bump,
    by_name: FxHashMap<&'t str, Vec<Constant>>,
    unpaired: FxHashMap<Group<'t>, VecDeque<Constant>>,
    partners: FxHashMap<Asked, Result<Constant, Unmet>>,
    originals: FxHashMap<Constant, Asked>,
}

impl<'p, 't> Pairing<'p, 't> {
    pub fn new(
        challenge: &'p Challenge,
        solution: Development<'p, 't>,
        engine: Ordered<'t>,
        arena: &'t Bump,
    ) -> Self {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        let mut unpaired = FxHashMap::<_, VecDeque<_>>::default();
        let constructors = solution.constructors();
        for constant in solution.signature.constants_from(0) {
            let name = solution.signature.get(constant).name;
            if challenge.by_name.contains_key(name) {
                by_name.entry(name).or_default().push(constant);
                let group = (name, constructors.family(constant));
                unpaired.entry(group).or_default().push_back(constant);
            }
        }
        let (partners, originals) = Default::default();
        let kernel = Kernel::new(solution.signature, engine);
        Pairing {
            challenge,
            solution,
            constructors,
            kernel,
            arena,
            by_name,
            unpaired,
            partners,
            originals,
        }
    }

    /// The solution's constant that is the same as `asked`.
    pub fn partner(&mut self, asked: Asked) -> Result<Constant, Unmet> {
        if let Some(known) = self.partners.get(&asked) {
            return known.clone();
        }
        let found = deeper(|| self.find_partner(asked));
        self.originals.extend(found.as_ref().ok().map(|&partner| (partner, asked)));
        self.partners.insert(asked, found.clone());
        found
    }

    /// The challenge's constant that is the same as `constant`, if there is one.
    pub fn original(&mut self, constant: Constant) -> Option<Asked> {
        if !self.originals.contains_key(&constant) {
            let name = self.solution.signature.get(constant).name;
            for &namesake in self.challenge.by_name.get(name)? {
                _ = self.partner(Asked(namesake));
            }
        }
        self.originals.get(&constant).copied()
    }

    /// Whether two blocks allow the same assumptions. No term mentions a block, so it has no pair.
    pub fn is_same_block(&mut self, asked: Block, found: Block) -> Result<bool, Unmet> {
        let wanted = self.translate(&self.challenge.kept[&asked.constant].classifier)?;
        let classifier = self.solution.signature.get(found.constant).classifier;
        Ok(asked.some == found.some && self.kernel.are_equal(wanted, classifier)?)
    }

    fn find_partner(&mut self, asked: Asked) -> Result<Constant, Unmet> {
        let challenge = self.challenge;
        let kept = &challenge.kept[&asked.0];
        let Some((&name, namesakes)) = self.by_name.get_key_value(&*kept.name) else {
            return Err(Unmet::Missing(asked));
        };
        let mut namesakes = namesakes.iter().copied().filter(|&it| self.solution.can_hide(it));
        let last = kept.later_namesakes.map(|later| namesakes.nth_back(later));
        let family = challenge.constructors.family(asked.0);
        if let Some(hidden) = kept.hides {
            _ = self.partner(Asked(hidden));
        }
        let classifier = self.translate(&kept.classifier)?;
        let definiens = match &kept.body {
            Body::Defined(definiens) => Some(self.translate(definiens)?),
            _ => None,
        };
        let group = (name, family.map(|it| self.partner(Asked(it))).transpose()?);
        let mut nearest = None;
        for at in 0.. {
            let candidate = match last {
                Some(last) => last.filter(|it| at == 0 && !self.originals.contains_key(it)),
                None => self.unpaired.get(&group).and_then(|list| list.get(at).copied()),
            };
            let Some(found) = candidate else { break };
            if self.originals.contains_key(&found) {
                continue;
            }
            match self.difference(kept, (classifier, definiens), found)? {
                Some(difference) => nearest = Some(Unmet::Differs { asked, found, difference }),
                None if last.is_some() => return Ok(found),
                None => {
                    self.unpaired.entry(group).or_default().remove(at);
                    return Ok(found);
                }
            }
        }
        Err(nearest.unwrap_or(Unmet::Missing(asked)))
    }

    /// How `found` differs from `kept`, whose terms are given in the solution's constants.
    fn difference(
        &mut self,
        kept: &Kept,
        (classifier, definiens): (Closed<'t>, Option<Closed<'t>>),
        found: Constant,
    ) -> Result<Option<Difference>, Unmet> {
        let (signature, is_definition) =
            (self.solution.signature, self.solution.is_definition(found));
        let has_role = match &kept.body {
            Body::Undefined(meaning) => {
                !is_definition && meaning.as_ref() == signature.primitive(found)
            }
            Body::Defined(_) | Body::Free => is_definition,
            Body::Unfinished => false,
        };
        let declaration = signature.get(found);
        Ok(match (definiens, declaration.definiens) {
            _ if !has_role => Some(Difference::Role),
            _ if !self.kernel.are_equal(classifier, declaration.classifier)? => {
                Some(Difference::Classifier)
            }
            (None, _) => None,
            (Some(wanted), Some(body)) if self.kernel.are_equal(wanted, body)? => None,
            (Some(_), _) => Some(Difference::Definiens),
        })
    }

    fn translate(&mut self, term: &StoredTerm) -> Result<Closed<'t>, Unmet> {
        term.restore(self.arena, |constant| self.partner(Asked(constant)))
    }
}
