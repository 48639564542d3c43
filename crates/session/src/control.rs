//! How another thread follows and stops one operation of a session.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::Duration;

use ordelf_catalog::{Code, Failure, Finding, Origin, Severity};
use ordelf_core::Limits;

/// Clones share their state. Once cancelled it stays so: take a new one for the next operation.
#[derive(Clone, Debug, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    progress: Arc<AtomicU64>,
    /// The time limit, if that is what cancelled it.
    expired: Arc<OnceLock<Duration>>,
    parts: Arc<Mutex<Vec<Control>>>,
}

impl Control {
    /// Stops the operation within milliseconds, also if it has not begun yet.
    pub fn cancel(&self) {
        let parts = self.parts();
        self.cancelled.store(true, Ordering::Relaxed);
        parts.iter().for_each(Control::cancel);
    }

    /// A control that is cancelled with this one, but has its own progress and time limit.
    pub fn part(&self) -> Control {
        let (part, mut parts) = (Control::default(), self.parts());
        part.cancelled.store(self.is_cancelled(), Ordering::Relaxed);
        parts.push(part.clone());
        part
    }

    fn parts(&self) -> MutexGuard<'_, Vec<Control>> {
        self.parts.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// How many bytes of the signature's texts have been read, by this operation or before it.
    pub fn progress(&self) -> u64 {
        self.progress.load(Ordering::Relaxed)
    }

    /// Cancels if `work` takes longer than `timeout`.
    pub fn within<T>(&self, timeout: Option<Duration>, work: impl FnOnce() -> T) -> T {
        let Some(timeout) = timeout else { return work() };
        thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            scope.spawn(move || {
                if finished.recv_timeout(timeout) == Err(RecvTimeoutError::Timeout) {
                    self.expired.get_or_init(|| timeout);
                    self.cancel();
                }
            });
            work()
        })
    }

    /// Says why the work at `origin` was stopped.
    pub fn failure(&self, origin: Origin) -> Failure {
        let message = match self.expired.get() {
            Some(timeout) => {
                format!("not verified: the time limit of {timeout:?} was reached here")
            }
            None => "not verified: the check was cancelled here".to_owned(),
        };
        Finding::new(Severity::Unverified, Code::Timeout, origin, message)
    }

    pub(crate) fn set_progress(&self, bytes: usize) {
        self.progress.store(bytes as u64, Ordering::Relaxed);
    }

    /// `limits`, for tasks that this can stop.
    pub fn over(&self, limits: &Limits) -> Limits {
        let (cancelled, superseded) = (Arc::clone(&self.cancelled), Arc::default());
        Limits { cancelled, superseded, ..limits.clone() }
    }
}
