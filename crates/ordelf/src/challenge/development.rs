//! Hands a checked session to the comparison. This file is part of the trusted base.

use ordelf_catalog::Role;
use ordelf_certifier::{ClaimId, Theory};
use ordelf_challenge::{Development, Flaw, Provenance};
use ordelf_core::Constant;
use ordelf_session::{Outcome, Session};

use super::guesses::Guesses;

/// A session whose check has ended, with the certifier's record of its claims.
pub(super) struct Checked<'s> {
    pub session: &'s Session,
    pub theory: Theory,
    pub guesses: Guesses<'s>,
}

impl<'s> Checked<'s> {
    pub fn new(session: &'s Session, outcome: &Outcome) -> Self {
        let theory = session.meta().final_theory(session.catalog());
        Checked { session, theory, guesses: Guesses::new(session, outcome) }
    }

    pub fn lend<T>(&self, mut work: impl FnMut(Development<'_, '_>) -> T) -> T {
        let mut result = None;
        self.session.catalog().with_signature(&mut |signature| {
            result = Some(work(Development { signature, theory: &self.theory, provenance: self }));
        });
        result.expect("the signature is always lent")
    }
}

impl Provenance for Checked<'_> {
    fn is_stand_in(&self, constant: Constant) -> bool {
        let entry = self.session.catalog().entry(constant);
        let is_definition =
            matches!(entry.role, Role::Defined | Role::Clause | Role::Abbreviation | Role::Opaque);
        is_definition && entry.definiens.is_none()
    }

    fn flaw(&self, constant: Constant) -> Option<Flaw> {
        if self.session.catalog().entry(constant).holes.is_some() {
            return Some(Flaw::Hole);
        }
        let is_sound = self.session.is_accepted(constant) && !self.is_stand_in(constant);
        (!is_sound || self.guesses.has_constant(constant)).then_some(Flaw::Error)
    }

    fn is_guessed(&self, id: ClaimId) -> bool {
        self.theory.claim(id).is_none_or(|claim| self.guesses.has_claim(id, claim))
    }
}
