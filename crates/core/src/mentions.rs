//! The constants that a term mentions.

use std::ptr;

use rustc_hash::FxHashSet;

use crate::{Closed, Constant, Term};

/// A walk that has visited this many subterms remembers each, in case they are shared.
pub(crate) const LONG_WALK: usize = 1 << 12;

impl Closed<'_> {
    /// Each constant in it, once and in the order of the signature.
    pub fn constants(self) -> Vec<Constant> {
        let (mut found, mut waiting) = (FxHashSet::default(), vec![self.term()]);
        let (mut visits, mut seen) = (0, FxHashSet::default());
        while let Some(term) = waiting.pop() {
            visits += 1;
            match *term {
                Term::Type | Term::Dot => {}
                Term::Constant(constant) => _ = found.insert(constant),
                _ if visits > LONG_WALK && !seen.insert(ptr::from_ref(term)) => {}
                Term::App { fun, arg, .. } => waiting.extend([fun, arg]),
                Term::Lam(binder) | Term::Pi(binder) => {
                    waiting.push(binder.body);
                    waiting.extend(binder.domain);
                }
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }
}
