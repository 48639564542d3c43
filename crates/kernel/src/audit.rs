//! The record of what the kernel has accepted, and the audit of a signature against it.

use ordelf_core::{Constant, Engine, Signature, Slots, Stamp};

use crate::{Kernel, Rejection};

/// The declarations that a kernel has accepted. Nothing else can add to it.
#[derive(Default)]
pub struct Acceptances {
    stamps: Slots<Stamp>,
    /// The audit has passed the constants before this position.
    audited: usize,
}

/// Evidence that the kernel has accepted every constant of a signature. Only an audit makes it.
#[derive(Clone, Copy, Debug)]
pub struct WellTyped(());

impl<'t, E: Engine<'t>> Kernel<'_, 't, E> {
    /// Like [`verify`](Self::verify), and records a success.
    pub fn accept(&mut self, constant: Constant, record: &Acceptances) -> Result<(), Rejection> {
        let stamp = self.signature.stamp(constant).ok_or(Rejection::NotYetDeclared)?;
        self.verify(constant).map(|()| record.stamps.fill(constant.index(), stamp))
    }
}

impl Acceptances {
    /// Whether the kernel has accepted the very declaration that `constant` has now.
    pub fn contains(&self, signature: &Signature<'_>, constant: Constant) -> bool {
        self.stamps.get(constant.index()).is_some_and(|&it| signature.stamp(constant) == Some(it))
    }

    /// Fails with the first constant that the kernel has not accepted.
    pub fn audit(&mut self, signature: &Signature<'_>) -> Result<WellTyped, Constant> {
        // A signature changes only at its end: if one constant is the same, so are those before it.
        let last = self.audited.checked_sub(1).and_then(|it| signature.constants_from(it).next());
        if !last.is_some_and(|last| self.contains(signature, last)) {
            self.audited = 0;
        }
        for constant in signature.constants_from(self.audited) {
            if !self.contains(signature, constant) {
                return Err(constant);
            }
            self.audited += 1;
        }
        Ok(WellTyped(()))
    }

    /// Makes room for other declarations, before `signature` is cut to its first `len` constants.
    pub fn truncate(&mut self, signature: &Signature<'_>, len: usize) {
        self.stamps.clear(len..signature.reserved());
        self.audited = self.audited.min(len);
    }
}

#[cfg(test)]
mod tests {
    use ordelf_core::bumpalo::Bump;
    use ordelf_core::{Budget, Builder, Declaration, Limits, Ordered};

    use super::*;

    fn accept(signature: &Signature<'_>, constant: Constant, record: &Acceptances) -> bool {
        let engine = Ordered::new(Budget::new(Limits::default()));
        Kernel::new(signature, engine).accept(constant, record).is_ok()
    }

    #[test]
    fn the_audit_finds_a_constant_that_was_skipped_rejected_or_replaced() {
        let arena = Bump::new();
        let mut builder = Builder::new(&arena);
        let (mut signature, mut record) = (Signature::default(), Acceptances::default());
        let of = |classifier: Option<_>| Declaration {
            name: "",
            classifier: classifier.unwrap(),
            definiens: None,
        };
        let nat = signature.declare(of(builder.sort_type().closed())).unwrap();
        let z = signature.declare(of(builder.constant(nat).closed())).unwrap();
        assert!(accept(&signature, z, &record));
        assert_eq!(record.audit(&signature).err(), Some(nat));
        assert!(accept(&signature, nat, &record) && record.audit(&signature).is_ok());

        let odd = signature.declare(of(builder.constant(z).closed())).unwrap();
        assert!(!accept(&signature, odd, &record));
        assert_eq!(record.audit(&signature).err(), Some(odd));

        signature.truncate(1);
        let other = signature.declare(of(builder.constant(z).closed())).unwrap();
        assert_eq!(record.audit(&signature).err(), Some(other));
    }
}
