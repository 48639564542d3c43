//! The time, for timeouts and statistics. A bare WebAssembly module has no clock but its host's.

use std::sync::OnceLock;
use std::time::Duration;

static CLOCK: OnceLock<fn() -> Duration> = OnceLock::new();

/// Gives the time since any fixed moment. Only the first call counts, and it must come before any
/// check. Where the system has no clock, time stands still without it.
pub fn set_clock(now: fn() -> Duration) {
    CLOCK.get_or_init(|| now);
}

fn system_clock() -> Duration {
    static START: OnceLock<std::time::Instant> = OnceLock::new();
    if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        return Duration::ZERO;
    }
    START.get_or_init(std::time::Instant::now).elapsed()
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant(Duration);

impl Instant {
    pub fn now() -> Instant {
        Instant(CLOCK.get().map_or_else(system_clock, |now| now()))
    }

    pub fn elapsed(self) -> Duration {
        Instant::now().0.saturating_sub(self.0)
    }
}
