//! Watches the work of one operation: charges its time, and notes where it was stopped.

use std::sync::{Mutex, MutexGuard, PoisonError};

use ordelf_catalog::Origin;
use ordelf_core::Limits;

use crate::times::{Clock, Phase};

pub(crate) struct Monitor {
    pub limits: Limits,
    pub clock: Clock,
    stopped: Mutex<Stopped>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Stopped {
    /// The first declaration whose check is not finished.
    pub unfinished: Option<Origin>,
    /// The first whose check was under way when it was stopped.
    pub interrupted: Option<Origin>,
}

impl Monitor {
    pub fn new(limits: Limits, clock: Clock) -> Self {
        Monitor { limits, clock, stopped: Mutex::default() }
    }

    pub fn stopped(&self) -> MutexGuard<'_, Stopped> {
        self.stopped.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does a part of the check of the declaration at `origin`. If a stop comes before its end,
    /// that declaration counts as unfinished, whatever `work` made of it.
    #[inline]
    pub fn attempt<T>(&self, phase: Phase, origin: Origin, work: impl FnOnce() -> T) -> T {
        let was_stopped = self.limits.is_stopped();
        let result = self.clock.timed_at(phase, origin, work);
        if self.limits.is_stopped() {
            self.leave_unfinished(origin);
            if !was_stopped {
                keep_first(&mut self.stopped().interrupted, origin);
            }
        }
        result
    }

    pub fn leave_unfinished(&self, origin: Origin) {
        keep_first(&mut self.stopped().unfinished, origin);
    }
}

fn keep_first(first: &mut Option<Origin>, origin: Origin) {
    *first = Some(first.map_or(origin, |first| first.min(origin)));
}
