//! The verdict on a signature. It follows from the audits, and no diagnostic has a say in a
//! success.

use ordelf_kernel::WellTyped;
use ordelf_meta::Audited;

use crate::record::Tally;

#[derive(Clone, Copy, Debug, Default)]
pub enum Verdict {
    Verified(Verified),
    /// Nothing is known to be wrong, but an audit has not passed.
    #[default]
    Unverified,
    Error,
}

/// Evidence that the signature is all that the text declares, and that it is proved.
#[derive(Clone, Copy, Debug)]
pub struct Verified(());

impl Verified {
    /// `is_open` if a hole is, or if any check has ended without a success.
    pub(crate) fn new(_: WellTyped, _: Audited, tally: &Tally, is_open: bool) -> Option<Verified> {
        let is_whole = tally.halt.is_none() && tally.accepted == tally.declarations;
        (is_whole && tally.faults == 0 && !is_open).then_some(Verified(()))
    }
}
