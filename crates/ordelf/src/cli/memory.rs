//! Returns freed memory to the system. The allocator does so only during later allocations, which
//! an idle process never makes.

use mimalloc as _;

// SAFETY: this is the signature in `mimalloc.h`, and the function has no precondition.
#[expect(unsafe_code)]
unsafe extern "C" {
    safe fn mi_collect(force: bool);
}

/// Call it after long work only: the pages that it returns must be faulted in again.
pub(super) fn release() {
    mi_collect(true);
}
