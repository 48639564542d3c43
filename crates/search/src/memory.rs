//! The memory that the searches of one process share.
//!
//! Only one search at a time may be large. Another that grows waits for its turn, and then has the
//! whole limit. So no verdict depends on what else is running.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use ordelf_core::{Limits, Stop};

/// The steps that go with the least allowance of memory.
pub const USUAL_STEPS: u64 = 200_000_000;

/// Any number of searches may hold this many bytes each.
const SMALL: u64 = 16 << 20;

/// How often a search that waits looks whether it is cancelled.
const POLL: Duration = Duration::from_millis(10);

static IS_TAKEN: Mutex<bool> = Mutex::new(false);
static RELEASED: Condvar = Condvar::new();

/// The memory that a search of at most `steps` steps may hold: 512 MiB for each [`USUAL_STEPS`].
pub fn most_bytes(steps: u64) -> u64 {
    steps.div_ceil(USUAL_STEPS).max(1).saturating_mul(512 << 20)
}

/// One search's claim on the shared memory. It ends when this is dropped.
#[derive(Default)]
pub struct Allowance {
    is_large: bool,
}

impl Allowance {
    /// Returns once the search may hold `bytes`.
    pub fn claim(&mut self, bytes: u64, limits: &Limits) -> Result<(), Stop> {
        if bytes > most_bytes(limits.steps) {
            return Err(Stop::Memory);
        }
        if bytes > SMALL && !self.is_large {
            let mut is_taken = IS_TAKEN.lock().unwrap_or_else(PoisonError::into_inner);
            while *is_taken {
                if limits.is_stopped() {
                    return Err(Stop::Cancelled);
                }
                let woken = RELEASED.wait_timeout(is_taken, POLL);
                is_taken = woken.unwrap_or_else(PoisonError::into_inner).0;
            }
            (*is_taken, self.is_large) = (true, true);
        }
        Ok(())
    }
}

impl Drop for Allowance {
    fn drop(&mut self) {
        if self.is_large {
            *IS_TAKEN.lock().unwrap_or_else(PoisonError::into_inner) = false;
            RELEASED.notify_one();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use super::*;

    #[test]
    fn only_one_search_at_a_time_is_large() {
        // A search that had to wait shows it by seeing that it is cancelled.
        let limits =
            Limits { interrupt: Some(Arc::new(AtomicBool::new(true))), ..Limits::default() };
        let [mut first, mut second] = [(); 2].map(|()| Allowance::default());
        assert_eq!(first.claim(SMALL + 1, &limits), Ok(()));
        assert_eq!(second.claim(SMALL, &limits), Ok(()));
        assert_eq!(second.claim(SMALL + 1, &limits), Err(Stop::Cancelled));
        assert_eq!(first.claim(most_bytes(limits.steps) + 1, &limits), Err(Stop::Memory));
        drop(first);
        assert_eq!(second.claim(most_bytes(limits.steps), &limits), Ok(()));
    }
}
