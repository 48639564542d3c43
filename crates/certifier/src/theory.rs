//! Subordination and the claims so far.
//!
//! A claim *seals* its family and all below it. Proofs rely only on sealed families, so the claims
//! hold in the final signature if no sealed family has changed.
//! Invariant: whatever is below a sealed family is sealed.

use std::mem::discriminant;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use fixedbitset::FixedBitSet;
use ordelf_core::{Constant, Declaration, Signature, Term, deeper};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::claim::{Claim, ClaimId, Statement};
use crate::refusal::{AuditError, Checked, Fault, require};
use crate::shape::{Shape, outermost};

#[derive(Clone, Default)]
struct Family {
    /// Its position in the sets `below`.
    number: usize,
    /// The undefined constants whose types end in it.
    constructors: Vec<Constant>,
    /// The other families that are directly below it, sorted.
    lower: Vec<Constant>,
    claims: Vec<ClaimId>,
    is_sealed: bool,
    /// The transitive closure of `lower`, once it is sealed and someone has asked.
    below: OnceLock<FixedBitSet>,
}

pub(crate) struct Entry {
    pub claim: Claim,
    /// The first of the claims that were stated with it, and that may cite each other.
    pub group: ClaimId,
    is_assumed: AtomicBool,
    pub is_certified: AtomicBool,
}

/// What is claimed about one signature. It holds no term, and a clone takes constant time: a check
/// runs on a clone, and a clone is a mark to go back to.
#[derive(Clone, Default)]
pub struct Theory {
    families: rpds::HashTrieMapSync<Constant, Family, FxBuildHasher>,
    /// The defined families whose bodies have been entered.
    unfolded: rpds::HashTrieSetSync<Constant, FxBuildHasher>,
    entries: rpds::VectorSync<Entry>,
    /// The number of constants that it has seen.
    seen: usize,
    /// The first family that changed while it was sealed.
    extended: Option<Constant>,
}

impl Theory {
    /// Enters the constants that are new in `signature`. A definition adds no term, so its type
    /// counts for subordination only if `counts` says so.
    pub fn catch_up(&mut self, signature: &Signature<'_>, counts: impl Fn(Constant) -> bool) {
        let mut edges = FxHashSet::default();
        for constant in signature.constants_from(self.seen) {
            self.seen += 1;
            let Declaration { classifier, definiens, .. } = *signature.get(constant);
            let family = Shape::of(signature, classifier.term()).family(signature).ok();
            if definiens.is_none() || counts(constant) {
                let end = family.or(definiens.is_none().then_some(constant));
                self.gather(signature, classifier.term(), end, &mut edges);
            }
            let listed = family.filter(|&it| definiens.is_none() && !signature.has_literals(it));
            listed.into_iter().for_each(|it| self.change(it).constructors.push(constant));
        }
        edges.into_iter().for_each(|(lower, upper)| self.relate(lower, upper));
    }

    /// Adds to `edges` the family of each Π's domain in `term`, with the family that the Π ends in.
    fn gather<'t>(
        &mut self,
        signature: &Signature<'t>,
        mut term: &'t Term<'t>,
        end: Option<Constant>,
        edges: &mut FxHashSet<(Constant, Constant)>,
    ) {
        while let Term::Pi(binder) = *outermost(term) {
            if let Some(domain) = binder.domain {
                let lower = Shape::of(signature, domain).family(signature).ok();
                edges.extend(lower.zip(end));
                deeper(|| self.gather(signature, domain, lower, edges));
            }
            term = binder.body;
        }
        if let Term::Constant(head) = *outermost(term)
            && let Some(definiens) = signature.get(head).definiens
            && !self.unfolded.contains(&head)
        {
            self.unfolded.insert_mut(head);
            deeper(|| self.gather(signature, definiens.term(), end, edges));
        }
    }

    /// Lets terms of `lower` occur in those of `upper`. That can only make proofs harder.
    pub fn relate(&mut self, lower: Constant, upper: Constant) {
        let known = self.families.get(&upper).map_or(Err(0), |it| it.lower.binary_search(&lower));
        if let Err(at) = known
            && !self.is_below(lower, upper)
        {
            self.add_family(lower);
            self.change(upper).lower.insert(at, lower);
        }
    }

    fn add_family(&mut self, family: Constant) {
        if !self.families.contains_key(&family) {
            let number = self.families.size();
            self.families.insert_mut(family, Family { number, ..Family::default() });
        }
    }

    fn record(&mut self, family: Constant) -> &mut Family {
        self.add_family(family);
        self.families.get_mut(&family).expect("it has just been added")
    }

    /// The record of a family that is about to grow.
    fn change(&mut self, family: Constant) -> &mut Family {
        if self.families.get(&family).is_some_and(|known| known.is_sealed) {
            self.extended.get_or_insert(family);
            self.thaw(family);
        }
        self.record(family)
    }

    /// Lets `family` and all above it grow. It is *assumed* that the claims so far survive that.
    pub fn thaw(&mut self, family: Constant) {
        let mut above = FxHashMap::<_, Vec<_>>::default();
        for (&upper, known) in self.families.iter().filter(|(_, known)| known.is_sealed) {
            known.lower.iter().for_each(|&lower| above.entry(lower).or_default().push(upper));
        }
        let mut waiting = vec![family];
        while let Some(family) = waiting.pop() {
            let known = self.record(family);
            (known.is_sealed, known.below) = (false, OnceLock::new());
            waiting.extend(above.remove(&family).unwrap_or_default());
        }
    }

    /// Enters claims that may cite each other, and any before them. Each needs a certificate.
    pub fn state(&mut self, group: Vec<Claim>) -> Vec<ClaimId> {
        let mut waiting: Vec<_> = group.iter().map(|claim| claim.family).collect();
        while let Some(family) = waiting.pop() {
            if !self.families.get(&family).is_some_and(|known| known.is_sealed) {
                let known = self.record(family);
                known.is_sealed = true;
                waiting.extend(&known.lower);
            }
        }
        self.add(group, false)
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
            let (id, is_certified) = (ClaimId(self.entries.len()), AtomicBool::new(false));
            self.record(claim.family).claims.push(id);
            let is_assumed = AtomicBool::new(is_assumed);
            self.entries.push_back_mut(Entry { claim, group, is_assumed, is_certified });
            id
        };
        claims.into_iter().map(add).collect()
    }

    /// Succeeds only if every claim holds in `signature`, given the assumed ones.
    pub fn audit(&self, signature: &Signature<'_>) -> Result<(), AuditError> {
        if !self.entries.is_empty() && self.seen != signature.len() {
            return Err(AuditError::Behind);
        }
        if let Some(family) = self.extended {
            return Err(AuditError::Extended(family));
        }
        let is_settled = |it: &Entry| it.is_certified() || it.is_assumed.load(Ordering::Acquire);
        let open = self.entries.iter().position(|entry| !is_settled(entry));
        open.map_or(Ok(()), |at| Err(AuditError::Uncertified(ClaimId(at))))
    }

    /// The number of claims whose certificates have been accepted.
    pub fn certified(&self) -> usize {
        self.entries.iter().filter(|entry| entry.is_certified()).count()
    }

    pub fn is_certified(&self, id: ClaimId) -> bool {
        self.entry(id).is_ok_and(Entry::is_certified)
    }

    pub fn claim(&self, id: ClaimId) -> Option<&Claim> {
        self.entry(id).ok().map(|entry| &entry.claim)
    }

    /// The claims about `family` that `id` may rest on, of its own kind.
    pub fn footing(&self, id: ClaimId, family: Constant) -> impl Iterator<Item = ClaimId> {
        self.like(id, family).filter(move |&other| self.may_cite(id, other).is_ok())
    }

    /// The claims about `family` that are of the kind of `id`, and no later.
    fn like(&self, id: ClaimId, family: Constant) -> impl Iterator<Item = ClaimId> {
        let key = |id| self.entry(id).ok().map(|it| (discriminant(&it.claim.statement), it.group));
        let claims = self.families.get(&family).map_or(&[][..], |known| &known.claims);
        claims.iter().copied().filter(move |&other| {
            key(other).zip(key(id)).is_some_and(|(other, own)| other.0 == own.0 && other.1 <= own.1)
        })
    }

    /// Whether the lists of premises lead from the reduction `user` to `cited`.
    fn leads_to(&self, user: ClaimId, cited: ClaimId) -> bool {
        let (mut seen, mut waiting) = (FxHashSet::default(), vec![user]);
        while let Some(id) = waiting.pop().filter(|_| user != cited && !seen.contains(&cited)) {
            let statement = self.claim(id).map(|claim| &claim.statement);
            if let Some(Statement::Reduces { premises, .. }) = statement {
                let reductions = premises.iter().flat_map(|&family| self.like(id, family));
                waiting.extend(reductions.filter(|&other| seen.insert(other)));
            }
        }
        user == cited || seen.contains(&cited)
    }

    pub(crate) fn entry(&self, id: ClaimId) -> Checked<&Entry> {
        self.entries.get(id.0).ok_or(Fault::Step("cite", "the claim does not exist"))
    }

    /// The entry of `cited`, if the proof of `user` may use it.
    pub(crate) fn may_cite(&self, user: ClaimId, cited: ClaimId) -> Checked<&Entry> {
        let (ids, user, cited) = ((user, cited), self.entry(user)?, self.entry(cited)?);
        require(cited.group <= user.group, "cite", "the claim comes later")?;
        let is_below = self.may_occur(cited.claim.family, user.claim.family);
        require(is_below, "cite", "the claim's family is not below this one")?;
        let is_reduction = matches!(user.claim.statement, Statement::Reduces { .. });
        require(!is_reduction || self.leads_to(ids.0, ids.1), "cite", "the claim is not listed")?;
        Ok(cited)
    }

    pub(crate) fn constructors(&self, family: Constant) -> &[Constant] {
        self.families.get(&family).map_or(&[], |known| &known.constructors)
    }

    pub(crate) fn has_seen(&self, constant: Constant) -> bool {
        constant.index() < self.seen
    }

    pub(crate) fn is_sealed(&self, family: Constant) -> bool {
        self.families.get(&family).is_some_and(|known| known.is_sealed)
    }

    /// True only if `lower ≤ upper`.
    pub(crate) fn is_below(&self, lower: Constant, upper: Constant) -> bool {
        self.compare(lower, upper) == Some(true)
    }

    /// False only if `lower ≰ upper`, now and in the final signature.
    pub(crate) fn may_occur(&self, lower: Constant, upper: Constant) -> bool {
        self.compare(lower, upper) != Some(false)
    }

    /// Whether `lower ≤ upper`, if that is settled.
    fn compare(&self, lower: Constant, upper: Constant) -> Option<bool> {
        if lower == upper {
            return Some(true);
        }
        let upper = self.families.get(&upper).filter(|known| known.is_sealed)?;
        let below = upper.below.get_or_init(|| self.closure(upper));
        Some(self.families.get(&lower).is_some_and(|lower| below.contains(lower.number)))
    }

    fn closure(&self, upper: &Family) -> FixedBitSet {
        let (mut below, mut waiting) = (FixedBitSet::new(), upper.lower.clone());
        while let Some(family) = waiting.pop() {
            let known = &self.families[&family];
            if !below.contains(known.number) {
                below.grow_and_insert(known.number);
                match known.below.get() {
                    Some(lower) => below.union_with(lower),
                    None => waiting.extend(&known.lower),
                }
            }
        }
        below
    }
}

impl Entry {
    fn is_certified(&self) -> bool {
        self.is_certified.load(Ordering::Acquire)
    }
}
