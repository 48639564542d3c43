//! The claims about a signature, and which of them a proof may cite.

use std::mem::discriminant;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use ordelf_core::{Constant, Signature};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::claim::{Claim, ClaimId, Statement};
use crate::families::{Families, Usage};
use crate::refusal::{Checked, Fault, require};

/// A claim. All clones of a theory share it, so each learns that it is certified.
pub(crate) struct Entry {
    pub claim: Claim,
    /// The first of the claims that were stated with it, and that may cite each other.
    pub group: ClaimId,
    pub is_assumed: AtomicBool,
    /// The claims that its proof uses, once its certificate is accepted.
    pub cited: OnceLock<Box<[ClaimId]>>,
}

/// The claims about one family.
#[derive(Clone, Default)]
pub(crate) struct Subject {
    claims: Vec<ClaimId>,
    /// The claims before this one were made before the family was thawed.
    pub thawed_at: usize,
    /// The claims before this one were made before the family changed under its seal.
    pub extended_at: usize,
}

/// What is claimed about one signature. It holds no term, and a clone takes constant time: a check
/// runs on a clone, and a clone is a mark to roll back to.
#[derive(Clone, Default)]
pub struct Theory {
    pub(crate) families: Families,
    pub(crate) subjects: rpds::HashTrieMapSync<Constant, Subject, FxBuildHasher>,
    pub(crate) entries: rpds::VectorSync<Entry>,
    /// How often a claim has been stated, or stated again.
    pub(crate) statements: usize,
    /// The first family that changed while it was sealed.
    pub(crate) extended: Option<Constant>,
}

impl Theory {
    /// Enters the constants that are new in `signature`.
    pub fn catch_up(&mut self, signature: &Signature<'_>, usage: impl Fn(Constant) -> Usage) {
        let unsealed = self.families.catch_up(signature, usage);
        self.note_extension(&unsealed);
    }

    /// Lets terms of `lower` occur in those of `upper`. That can only make proofs harder.
    pub fn relate(&mut self, lower: Constant, upper: Constant) {
        let unsealed = self.families.relate(lower, upper);
        self.note_extension(&unsealed);
    }

    fn note_extension(&mut self, unsealed: &[Constant]) {
        self.extended = self.extended.or(unsealed.first().copied());
        for family in unsealed {
            if let Some(subject) = self.subjects.get_mut(family) {
                subject.extended_at = self.entries.len();
            }
        }
    }

    /// Lets `family` and all above it grow. It is *assumed* that the claims so far survive that.
    pub fn thaw(&mut self, family: Constant) {
        for family in self.families.unseal(family) {
            if let Some(subject) = self.subjects.get_mut(&family) {
                subject.thawed_at = self.entries.len();
            }
        }
    }

    /// Enters claims that may cite each other, and any before them. Each needs a certificate.
    pub fn state(&mut self, group: Vec<Claim>) -> Vec<ClaimId> {
        group.iter().for_each(|claim| self.families.seal(claim.family));
        self.statements += group.len();
        self.add(group, false)
    }

    /// Counts the claim `id` once more, for a directive that names its family twice.
    pub fn restate(&mut self, id: ClaimId) {
        self.statements += usize::from(self.entry(id).is_ok());
    }

    /// Enters claims that are taken on trust.
    pub fn assume(&mut self, group: Vec<Claim>) -> Vec<ClaimId> {
        self.add(group, true)
    }

    /// Takes on trust a claim that was stated, here and in all clones.
    pub fn waive(&self, id: ClaimId) {
        self.entry(id).iter().for_each(|entry| entry.is_assumed.store(true, Ordering::Release));
    }

    fn add(&mut self, claims: Vec<Claim>, is_assumed: bool) -> Vec<ClaimId> {
        let group = ClaimId(self.entries.len());
        let add = |claim: Claim| {
            let id = ClaimId(self.entries.len());
            let mut subject = self.subjects.get(&claim.family).cloned().unwrap_or_default();
            subject.claims.push(id);
            self.subjects.insert_mut(claim.family, subject);
            let is_assumed = AtomicBool::new(is_assumed);
            self.entries.push_back_mut(Entry { claim, group, is_assumed, cited: OnceLock::new() });
            id
        };
        claims.into_iter().map(add).collect()
    }

    /// All claims, in order.
    pub fn claims(&self) -> impl Iterator<Item = ClaimId> + use<> {
        (0..self.entries.len()).map(ClaimId)
    }

    pub fn claim(&self, id: ClaimId) -> Option<&Claim> {
        self.entry(id).ok().map(|entry| &entry.claim)
    }

    /// The claims about `family` that the proof of `id` may cite, and that are of its own kind.
    pub fn citable(&self, id: ClaimId, family: Constant) -> impl Iterator<Item = ClaimId> {
        self.of_same_kind(id, family).filter(move |&other| self.may_cite(id, other).is_ok())
    }

    /// The claims about `family` that are of the kind of `id`, and of no later group.
    fn of_same_kind(&self, id: ClaimId, family: Constant) -> impl Iterator<Item = ClaimId> {
        let claims = self.subjects.get(&family).map_or(&[][..], |subject| &subject.claims);
        claims.iter().copied().filter(move |&other| {
            let (Ok(own), Ok(other)) = (self.entry(id), self.entry(other)) else { return false };
            discriminant(&own.claim.statement) == discriminant(&other.claim.statement)
                && other.group <= own.group
        })
    }

    /// Whether the lists of premises lead from the reduction `user` to `cited`.
    fn leads_to(&self, user: ClaimId, cited: ClaimId) -> bool {
        let mut seen = FxHashSet::from_iter([user]);
        let mut waiting = vec![user];
        while !seen.contains(&cited) {
            let Some(id) = waiting.pop() else { return false };
            let statement = self.claim(id).map(|claim| &claim.statement);
            if let Some(Statement::Reduces { premises, .. }) = statement {
                let reductions = premises.iter().flat_map(|&family| self.of_same_kind(id, family));
                waiting.extend(reductions.filter(|&other| seen.insert(other)));
            }
        }
        true
    }

    pub(crate) fn entry(&self, id: ClaimId) -> Checked<&Entry> {
        self.entries.get(id.0).ok_or(Fault::Step("cite", "the claim does not exist"))
    }

    /// The rule `cite`: the entry of `cited`, if the proof of `user` may use it.
    pub(crate) fn may_cite(&self, user: ClaimId, cited: ClaimId) -> Checked<&Entry> {
        let (own, other) = (self.entry(user)?, self.entry(cited)?);
        require(other.group <= own.group, "cite", "the claim comes later")?;
        let is_subordinate = self.families.may_occur(other.claim.family, own.claim.family);
        require(is_subordinate, "cite", "the claim's family is not subordinate to this one")?;
        let is_reduction = matches!(own.claim.statement, Statement::Reduces { .. });
        require(!is_reduction || self.leads_to(user, cited), "cite", "the claim is not listed")?;
        Ok(other)
    }
}
