//! The type families of a signature: their constructors, and subordination.
//!
//! Proofs rely only on *sealed* families, so a claim holds in the final signature if its family
//! has stayed sealed. Invariant: whatever is subordinate to a sealed family is sealed.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use ordelf_core::{Constant, Declaration, Signature, Term, deeper};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::shape::{Shape, outermost};

/// How a constant counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Ordinary,
    /// A definition that nothing can mention, so its type adds nothing to subordination.
    Anonymous,
    /// A definition whose body is missing. It is no constructor, and it fails the audit.
    Unfinished,
}

#[derive(Clone, Default)]
struct Family {
    /// Its position in the sets `closure`.
    number: usize,
    /// The undefined constants whose types end in it.
    constructors: Vec<Constant>,
    /// The other families that are directly subordinate to it, sorted.
    subordinates: Vec<Constant>,
    is_sealed: bool,
    /// The transitive closure of `subordinates`, once it is sealed and someone has asked.
    closure: OnceLock<FixedBitSet>,
}

type ConstantSet = rpds::HashTrieSetSync<Constant, FxBuildHasher>;

/// A clone takes constant time.
#[derive(Clone, Default)]
pub(crate) struct Families {
    families: rpds::HashTrieMapSync<Constant, Family, FxBuildHasher>,
    /// The defined families whose bodies have been entered.
    unfolded: ConstantSet,
    pub unfinished: ConstantSet,
    /// The types of constraint domains that have operators.
    arithmetic: ConstantSet,
    /// The number of constants that have been entered.
    pub seen: usize,
}

impl Families {
    /// Enters the constants that are new in `signature`. Returns the families that this unseals.
    pub fn catch_up(
        &mut self,
        signature: &Signature<'_>,
        usage: impl Fn(Constant) -> Usage,
    ) -> Vec<Constant> {
        let mut edges = FxHashSet::default();
        let mut unsealed = Vec::new();
        for constant in signature.constants_from(self.seen) {
            self.seen += 1;
            let Declaration { classifier, definiens, .. } = *signature.get(constant);
            let family = Shape::of(signature, classifier.term()).family(signature).ok();
            let usage = usage(constant);
            if definiens.is_none() || usage != Usage::Anonymous {
                let end = family.or(definiens.is_none().then_some(constant));
                self.gather(signature, classifier.term(), end, &mut edges);
            }
            match family {
                _ if usage == Usage::Unfinished => self.unfinished.insert_mut(constant),
                Some(ty) if signature.is_operator(constant) => self.arithmetic.insert_mut(ty),
                Some(family) if definiens.is_none() && !signature.has_literals(family) => {
                    unsealed.extend(self.unseal(family));
                    self.record(family).constructors.push(constant);
                }
                _ => {}
            }
        }
        for (lower, upper) in edges {
            unsealed.extend(self.relate(lower, upper));
        }
        unsealed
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

    /// Makes `lower` subordinate to `upper`. Returns the families that this unseals.
    pub fn relate(&mut self, lower: Constant, upper: Constant) -> Vec<Constant> {
        let direct = self.families.get(&upper).map_or(&[][..], |known| &known.subordinates);
        let Err(at) = direct.binary_search(&lower) else { return Vec::new() };
        if self.is_subordinate(lower, upper) {
            return Vec::new();
        }
        let unsealed = self.unseal(upper);
        self.add(lower);
        self.record(upper).subordinates.insert(at, lower);
        unsealed
    }

    fn add(&mut self, family: Constant) {
        if !self.families.contains_key(&family) {
            let number = self.families.size();
            self.families.insert_mut(family, Family { number, ..Family::default() });
        }
    }

    fn record(&mut self, family: Constant) -> &mut Family {
        self.add(family);
        self.families.get_mut(&family).expect("it has just been added")
    }

    /// Seals `family` and all that is subordinate to it.
    pub fn seal(&mut self, family: Constant) {
        let mut waiting = vec![family];
        while let Some(family) = waiting.pop() {
            if !self.is_sealed(family) {
                let known = self.record(family);
                known.is_sealed = true;
                waiting.extend(&known.subordinates);
            }
        }
    }

    /// Unseals `family` and all that it is subordinate to. Returns those that were sealed.
    pub fn unseal(&mut self, family: Constant) -> Vec<Constant> {
        if !self.is_sealed(family) {
            return Vec::new();
        }
        let mut above = FxHashMap::<_, Vec<_>>::default();
        for (&upper, known) in self.families.iter().filter(|(_, known)| known.is_sealed) {
            known.subordinates.iter().for_each(|&it| above.entry(it).or_default().push(upper));
        }
        let mut waiting = vec![family];
        let mut unsealed = Vec::new();
        while let Some(family) = waiting.pop() {
            let known = self.record(family);
            if known.is_sealed {
                known.is_sealed = false;
                known.closure = OnceLock::new();
                unsealed.push(family);
                waiting.extend(above.remove(&family).unwrap_or_default());
            }
        }
        unsealed
    }

    pub fn constructors(&self, family: Constant) -> &[Constant] {
        self.families.get(&family).map_or(&[], |known| &known.constructors)
    }

    pub fn has_seen(&self, constant: Constant) -> bool {
        constant.index() < self.seen
    }

    pub fn is_sealed(&self, family: Constant) -> bool {
        self.families.get(&family).is_some_and(|known| known.is_sealed)
    }

    /// Whether an operator's result is of `family`.
    pub fn has_operators(&self, family: Constant) -> bool {
        self.arithmetic.contains(&family)
    }

    /// Whether a term of `inner` may stand in an operand, inside a term of `outer`.
    pub fn may_be_in_operand(&self, inner: Constant, outer: Constant) -> bool {
        self.arithmetic.iter().any(|&ty| self.may_occur(inner, ty) && self.may_occur(ty, outer))
    }

    /// True only if `lower ≤ upper`.
    pub fn is_subordinate(&self, lower: Constant, upper: Constant) -> bool {
        self.compare(lower, upper) == Some(true)
    }

    /// False only if `lower ≰ upper`, now and in the final signature.
    pub fn may_occur(&self, lower: Constant, upper: Constant) -> bool {
        self.compare(lower, upper) != Some(false)
    }

    /// Whether `lower ≤ upper`, if that can no longer change.
    fn compare(&self, lower: Constant, upper: Constant) -> Option<bool> {
        if lower == upper {
            return Some(true);
        }
        let upper = self.families.get(&upper).filter(|known| known.is_sealed)?;
        let closure = upper.closure.get_or_init(|| self.closure(upper));
        Some(self.families.get(&lower).is_some_and(|lower| closure.contains(lower.number)))
    }

    fn closure(&self, upper: &Family) -> FixedBitSet {
        let mut closure = FixedBitSet::new();
        let mut waiting = upper.subordinates.clone();
        while let Some(family) = waiting.pop() {
            let known = &self.families[&family];
            if !closure.contains(known.number) {
                closure.grow_and_insert(known.number);
                match known.closure.get() {
                    Some(lower) => closure.union_with(lower),
                    None => waiting.extend(&known.subordinates),
                }
            }
        }
        closure
    }
}
