//! The goals of a challenge, with a copy of all that a solution is compared with.

use std::collections::BTreeMap;

use ordelf_certifier::{Basis, Claim, ClaimId, Statement};
use ordelf_core::domain::Primitive;
use ordelf_core::{Constant, Declaration, StoredTerm};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::development::{Constructors, Development, Flaw};

/// What a solution must prove. It holds nothing of the development that it was made from.
#[derive(Default)]
pub struct Challenge {
    pub(crate) goals: Vec<Goal>,
    /// The undefined constants, the goals, and all that these mention.
    pub(crate) kept: BTreeMap<Constant, Kept>,
    /// The kept constants of each name, in order.
    pub(crate) by_name: FxHashMap<Box<str>, Vec<Constant>>,
    pub(crate) constructors: Constructors,
    pub(crate) assumed: Vec<(ClaimId, Claim)>,
    /// The families that miss a case or have a clause with a hole.
    pub(crate) incomplete: FxHashSet<Constant>,
    /// Those, and the other families whose clauses are the proof of a goal.
    pub(crate) free: FxHashSet<Constant>,
}

#[derive(Clone, Debug)]
pub enum Goal {
    Definition(Constant),
    Claim(ClaimId, Claim),
}

pub(crate) struct Kept {
    pub name: Box<str>,
    pub classifier: StoredTerm,
    pub body: Body,
    pub mentions: Vec<Constant>,
    /// The last kept constant before it with its name and, if it is a constructor, its family.
    pub hides: Option<Constant>,
    /// For a goal or its family: how many later constants have its name.
    pub later_namesakes: Option<usize>,
}

pub(crate) enum Body {
    Undefined(Option<Primitive>),
    Defined(StoredTerm),
    /// A definition that is a goal.
    Free,
    /// A clause with a hole. No constant is the same as it.
    Unfinished,
}

impl Goal {
    /// The definition, or the family of the claim.
    pub fn subject(&self) -> Constant {
        match self {
            Goal::Definition(constant) => *constant,
            Goal::Claim(_, claim) => claim.family,
        }
    }
}

impl Challenge {
    /// `development` must have no fault but holes and missing cases.
    pub fn new(development: Development<'_, '_>) -> Challenge {
        let Development { signature, provenance, .. } = development;
        let constructors = development.constructors();
        let mut challenge = Challenge { constructors, ..Challenge::default() };
        for constant in signature.constants_from(0) {
            if provenance.is_stand_in(constant) {
                challenge.goals.push(Goal::Definition(constant));
            } else if provenance.flaw(constant) == Some(Flaw::Hole) {
                challenge.incomplete.extend(challenge.constructors.family(constant));
            }
        }
        challenge.keep_constants(development);
        challenge.sort_claims(development);
        challenge.count_later_namesakes(development);
        challenge
    }

    /// The definitions in order, and then the claims in order.
    pub fn goals(&self) -> &[Goal] {
        &self.goals
    }

    fn keep_constants(&mut self, development: Development<'_, '_>) {
        let Development { signature, provenance, .. } = development;
        let all = signature.constants_from(0);
        let mut waiting: Vec<_> = all.filter(|&it| signature.get(it).definiens.is_none()).collect();
        while let Some(constant) = waiting.pop() {
            if self.kept.contains_key(&constant) {
                continue;
            }
            let Declaration { name, classifier, definiens } = *signature.get(constant);
            let body = match definiens {
                Some(definiens) => Body::Defined(StoredTerm::new(definiens)),
                None if provenance.is_stand_in(constant) => Body::Free,
                None if provenance.flaw(constant).is_some() => Body::Unfinished,
                None => Body::Undefined(signature.primitive(constant).cloned()),
            };
            let (classifier, mentions) =
                (StoredTerm::new(classifier), development.mentions(constant));
            waiting.extend(&mentions);
            let (name, hides, later_namesakes) = (name.into(), None, None);
            let kept = Kept { name, classifier, body, mentions, hides, later_namesakes };
            self.kept.insert(constant, kept);
        }
        let mut last = FxHashMap::default();
        for (&constant, kept) in &mut self.kept {
            let group = (signature.get(constant).name, self.constructors.family(constant));
            kept.hides = last.insert(group, constant);
            self.by_name.entry(kept.name.clone()).or_default().push(constant);
        }
    }

    /// A claim is assumed, or a goal, or holds whatever a solution adds.
    fn sort_claims(&mut self, development: Development<'_, '_>) {
        let theory = development.theory;
        let claims = || theory.claims().filter_map(|id| Some((id, theory.claim(id)?)));
        let is_open = |id| matches!(theory.basis(id), Basis::Open);
        let is_proved_by_clauses =
            |claim: &Claim| matches!(claim.statement, Statement::Total(_) | Statement::Covers);
        let missing = claims().filter(|&(id, claim)| is_open(id) && is_proved_by_clauses(claim));
        self.incomplete.extend(missing.map(|(_, claim)| claim.family));
        self.free.clone_from(&self.incomplete);
        let unsettled = self.unsettled();
        let is_unsettled = |&(id, _): &(ClaimId, _)| {
            is_open(id) || theory.claim(id).is_some_and(|it| unsettled.contains(&it.family))
        };
        for (id, claim) in claims() {
            if matches!(theory.basis(id), Basis::Assumed) {
                self.assumed.push((id, claim.clone()));
            } else if development.support(id).iter().any(is_unsettled) {
                self.free.extend(is_proved_by_clauses(claim).then_some(claim.family));
                self.goals.push(Goal::Claim(id, claim.clone()));
            }
        }
    }

    /// The constants whose meaning a solution has a part in: they reach an incomplete family or a
    /// definition that is a goal.
    fn unsettled(&self) -> FxHashSet<Constant> {
        let mut users = FxHashMap::<_, Vec<_>>::default();
        for (&constant, kept) in &self.kept {
            kept.mentions.iter().for_each(|&it| users.entry(it).or_default().push(constant));
            users.entry(constant).or_default().extend(self.constructors.family(constant));
        }
        let mut waiting: Vec<_> = self.goals.iter().map(Goal::subject).collect();
        waiting.extend(&self.incomplete);
        let mut unsettled = FxHashSet::default();
        while let Some(constant) = waiting.pop() {
            unsettled.insert(constant);
            waiting.extend(users.remove(&constant).unwrap_or_default());
        }
        unsettled
    }

    fn count_later_namesakes(&mut self, development: Development<'_, '_>) {
        let (signature, mut namesakes) = (development.signature, FxHashMap::<_, Vec<_>>::default());
        for constant in signature.constants_from(0).filter(|&it| development.can_hide(it)) {
            namesakes.entry(signature.get(constant).name).or_default().push(constant);
        }
        for subject in self.goals.iter().map(Goal::subject) {
            let all = namesakes.entry(signature.get(subject).name).or_default();
            let later = all.len() - all.partition_point(|&it| it <= subject);
            self.kept.entry(subject).and_modify(|kept| kept.later_namesakes = Some(later));
        }
    }
}
