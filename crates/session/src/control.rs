//! How one operation of a session is followed and stopped. The work polls, so no thread watches it.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};
use std::time::Duration;

use ordelf_catalog::{Code, Failure, Finding, Origin, Severity};
use ordelf_core::{Interrupt, Limits};

use crate::clock::Instant;

/// Clones share their state. Once cancelled it stays so: take a new one for the next operation.
#[derive(Clone, Debug, Default)]
pub struct Control(Arc<Shared>);

#[derive(Default)]
struct Shared {
    cancelled: AtomicBool,
    progress: AtomicU64,
    /// Spares most polls the lock of `deadline`.
    has_deadline: AtomicBool,
    /// When a time limit began, and its length.
    deadline: RwLock<Option<(Instant, Duration)>>,
    /// The time limit, if that is what cancelled it.
    expired: OnceLock<Duration>,
    poll: Option<Box<dyn Fn() -> bool + Send + Sync>>,
}

impl Control {
    /// A control that asks `should_cancel` every few thousand steps, on the threads that work.
    pub fn polling(should_cancel: impl Fn() -> bool + Send + Sync + 'static) -> Control {
        Control(Arc::new(Shared { poll: Some(Box::new(should_cancel)), ..Shared::default() }))
    }

    /// Stops the operation within milliseconds, also if it has not begun yet.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }

    /// A control that is cancelled with this one, but has its own progress and time limit.
    pub fn part(&self) -> Control {
        let whole = self.clone();
        Control::polling(move || whole.is_cancelled())
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.is_requested()
    }

    /// How many bytes of the signature's texts have been read, by this operation or before it.
    pub fn progress(&self) -> u64 {
        self.0.progress.load(Ordering::Relaxed)
    }

    /// Cancels if `work` takes longer than `timeout`.
    pub fn within<T>(&self, timeout: Option<Duration>, work: impl FnOnce() -> T) -> T {
        let Some(timeout) = timeout else { return work() };
        let outer = self.replace_deadline(Some((Instant::now(), timeout)));
        let result = work();
        self.replace_deadline(outer);
        result
    }

    fn replace_deadline(&self, new: Option<(Instant, Duration)>) -> Option<(Instant, Duration)> {
        let mut deadline = self.0.deadline.write().unwrap_or_else(PoisonError::into_inner);
        self.0.has_deadline.store(new.is_some(), Ordering::Relaxed);
        std::mem::replace(&mut deadline, new)
    }

    /// Says why the work at `origin` was stopped.
    pub fn failure(&self, origin: Origin) -> Failure {
        let message = match self.0.expired.get() {
            Some(timeout) => {
                format!("not verified: the time limit of {timeout:?} was reached here")
            }
            None => "not verified: the check was cancelled here".to_owned(),
        };
        Finding::new(Severity::Unverified, Code::Timeout, origin, message)
    }

    pub(crate) fn set_progress(&self, bytes: usize) {
        self.0.progress.store(bytes as u64, Ordering::Relaxed);
    }

    /// `limits`, for tasks that this can stop.
    pub fn over(&self, limits: &Limits) -> Limits {
        Limits { interrupt: Some(self.0.clone()), ..limits.clone() }
    }
}

impl Shared {
    fn has_expired(&self) -> bool {
        let deadline = *self.deadline.read().unwrap_or_else(PoisonError::into_inner);
        let passed = deadline.filter(|(start, timeout)| start.elapsed() >= *timeout);
        passed.map(|(_, timeout)| self.expired.get_or_init(|| timeout)).is_some()
    }
}

impl Interrupt for Shared {
    fn is_requested(&self) -> bool {
        if !self.cancelled.load(Ordering::Relaxed)
            && (self.has_deadline.load(Ordering::Relaxed) && self.has_expired()
                || self.poll.as_ref().is_some_and(|should_cancel| should_cancel()))
        {
            self.cancelled.store(true, Ordering::Relaxed);
        }
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl fmt::Debug for Shared {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Shared").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}
