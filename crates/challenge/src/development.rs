//! A checked signature with its claims: a challenge, or a solution.

use ordelf_certifier::{Basis, ClaimId, Theory};
use ordelf_core::{Constant, Declaration, Signature, Term};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
pub struct Development<'d, 't> {
    pub signature: &'d Signature<'t>,
    /// It has seen the whole signature.
    pub theory: &'d Theory,
    pub provenance: &'d dyn Provenance,
}

/// How the constants and claims came into a development.
pub trait Provenance {
    /// Whether `constant` is a definition that has lost its body, to a hole or an error.
    fn is_stand_in(&self, constant: Constant) -> bool;

    /// `None` only if `constant` is whole, was read as written, and is accepted by the kernel.
    fn flaw(&self, constant: Constant) -> Option<Flaw>;

    /// Whether error recovery had a part in stating the claim.
    fn is_guessed(&self, claim: ClaimId) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Hole,
    Error,
}

/// The undefined constants of each undefined family, other than literals.
#[derive(Default)]
pub(crate) struct Constructors {
    lists: FxHashMap<Constant, Vec<Constant>>,
    families: FxHashMap<Constant, Constant>,
}

impl Constructors {
    pub fn of(&self, family: Constant) -> &[Constant] {
        self.lists.get(&family).map_or(&[], Vec::as_slice)
    }

    /// `None` if `constant` is no constructor.
    pub fn family(&self, constant: Constant) -> Option<Constant> {
        self.families.get(&constant).copied()
    }
}

impl Development<'_, '_> {
    pub(crate) fn is_definition(&self, constant: Constant) -> bool {
        self.signature.get(constant).definiens.is_some() || self.provenance.is_stand_in(constant)
    }

    /// Whether `constant` counts as a later namesake of a goal. A clause called `-` hides nothing.
    pub(crate) fn can_hide(&self, constant: Constant) -> bool {
        self.signature.get(constant).name != "-" || self.is_definition(constant)
    }

    /// The constants in the classifier and the definiens of `constant`.
    pub(crate) fn mentions(&self, constant: Constant) -> Vec<Constant> {
        let Declaration { classifier, definiens, .. } = *self.signature.get(constant);
        let mut mentions = classifier.constants();
        mentions.extend(definiens.into_iter().flat_map(|term| term.constants()));
        mentions
    }

    pub(crate) fn constructors(&self) -> Constructors {
        let (mut constructors, mut unfolded) = (Constructors::default(), FxHashMap::default());
        for constant in self.signature.constants_from(0) {
            let Declaration { classifier, definiens, .. } = *self.signature.get(constant);
            let family = |term| head(term).map(|it| *unfolded.get(&it).unwrap_or(&it));
            match (family(classifier.term()), definiens) {
                (None, Some(definiens)) => {
                    let target = family(definiens.term());
                    unfolded.extend(target.map(|target| (constant, target)));
                }
                (Some(_), None) if self.signature.literal(constant).is_some() => {}
                (Some(family), None) if !self.provenance.is_stand_in(constant) => {
                    constructors.lists.entry(family).or_default().push(constant);
                    constructors.families.insert(constant, family);
                }
                _ => {}
            }
        }
        constructors
    }

    /// `claim` and all that its proof cites, to any depth, the nearest first. Each comes with the
    /// position of a claim that cites it.
    pub(crate) fn support(&self, claim: ClaimId) -> Vec<(ClaimId, Option<usize>)> {
        let (mut support, mut seen) = (vec![(claim, None)], FxHashSet::from_iter([claim]));
        let mut next = 0;
        while let Some(&(user, _)) = support.get(next) {
            if let Basis::Certified(cited) = self.theory.basis(user) {
                let fresh = cited.iter().filter(|&&id| seen.insert(id));
                support.extend(fresh.map(|&id| (id, Some(next))));
            }
            next += 1;
        }
        support
    }
}

/// The constant that a type or a family ends in. A kind has none.
fn head<'t>(mut term: &'t Term<'t>) -> Option<Constant> {
    loop {
        term = match *term {
            Term::App { fun, .. } => fun,
            Term::Lam(binder) | Term::Pi(binder) => binder.body,
            Term::Constant(head) => return Some(head),
            Term::Type | Term::Dot => return None,
        };
    }
}
