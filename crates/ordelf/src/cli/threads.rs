//! Starts threads on a system that may have none to give.

use std::thread::{self, Builder, Scope};

/// Whether `work` has started. If not, it is dropped.
pub(super) fn spawn<'s>(scope: &'s Scope<'s, '_>, work: impl FnOnce() + Send + 's) -> bool {
    Builder::new().spawn_scoped(scope, work).is_ok()
}

/// Whether `count` more threads could run at once just now.
pub(super) fn are_available(count: usize) -> bool {
    count == 0
        || thread::scope(|scope| {
            let others = Builder::new().spawn_scoped(scope, || are_available(count - 1));
            others.is_ok_and(|others| others.join().unwrap_or(false))
        })
}
