//! The last step of a run: whether every claim that the text makes holds in the final signature.

use std::sync::atomic::Ordering;

use ordelf_core::{Constant, Signature};

use crate::claim::ClaimId;
use crate::theory::{Entry, Theory};

/// Evidence that [`Theory::audit`] has succeeded. Nothing else can make one.
#[derive(Debug, PartialEq, Eq)]
pub struct Audited(());

/// Why [`Theory::audit`] fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AuditError {
    /// The text makes another number of claims than were stated.
    Miscounted {
        made: usize,
        stated: usize,
    },
    /// The theory has not seen the whole signature.
    Behind,
    /// This definition lacks its body.
    Unfinished(Constant),
    /// This family gained a constant or a subordinate family after a claim came to rest on it.
    Extended(Constant),
    Uncertified(ClaimId),
}

/// What one claim rests on, in the signature that the theory has seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis<'a> {
    /// It holds if these claims do. Those of its own group may cite it in turn.
    Certified(&'a [ClaimId]),
    /// It is taken on trust, or its family has been thawed since.
    Assumed,
    /// It has no accepted certificate, or its family has changed under it.
    Open,
}

impl Theory {
    /// Succeeds only if `made` claims were stated, and each holds in `signature`, given the assumed
    /// ones. The caller counts `made` in the text, apart from the code that states the claims.
    pub fn audit(&self, signature: &Signature<'_>, made: usize) -> Result<Audited, AuditError> {
        if made != self.statements {
            return Err(AuditError::Miscounted { made, stated: self.statements });
        }
        if self.entries.is_empty() {
            return Ok(Audited(()));
        }
        if self.families.seen != signature.len() {
            return Err(AuditError::Behind);
        }
        if let Some(&definition) = self.families.unfinished.iter().min() {
            return Err(AuditError::Unfinished(definition));
        }
        if let Some(family) = self.extended {
            return Err(AuditError::Extended(family));
        }
        match self.entries.iter().position(|it| it.cited.get().is_none() && !it.is_assumed()) {
            Some(at) => Err(AuditError::Uncertified(ClaimId(at))),
            None => Ok(Audited(())),
        }
    }

    pub fn basis(&self, id: ClaimId) -> Basis<'_> {
        let Ok(entry) = self.entry(id) else { return Basis::Open };
        let subject = &self.subjects[&entry.claim.family];
        match entry.cited.get() {
            _ if entry.is_assumed() => Basis::Assumed,
            None => Basis::Open,
            Some(_) if id.0 < subject.extended_at => Basis::Open,
            Some(_) if id.0 < subject.thawed_at => Basis::Assumed,
            Some(cited) => Basis::Certified(cited),
        }
    }

    /// The claims that the proof of `id` uses, if its certificate has been accepted.
    pub fn cited(&self, id: ClaimId) -> Option<&[ClaimId]> {
        self.entry(id).ok()?.cited.get().map(Box::as_ref)
    }

    /// How often a claim has been stated.
    pub fn statements(&self) -> usize {
        self.statements
    }

    /// The number of claims whose certificates have been accepted.
    pub fn certified(&self) -> usize {
        self.entries.iter().filter(|entry| entry.cited.get().is_some()).count()
    }

    pub fn is_certified(&self, id: ClaimId) -> bool {
        self.cited(id).is_some()
    }
}

impl Entry {
    fn is_assumed(&self) -> bool {
        self.is_assumed.load(Ordering::Acquire)
    }
}
