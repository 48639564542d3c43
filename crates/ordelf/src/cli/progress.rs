//! The progress bar, which only long runs on a terminal get.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use ordelf_session::Control;

use super::{output, threads};

const CHECKING: &str = "checking";
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Counts finished work, in any unit.
#[derive(Default)]
pub(super) struct Progress {
    pub done: AtomicU64,
    /// The bytes that this check has read count as done too.
    check: Control,
    bar: Mutex<Option<ProgressBar>>,
}

impl Progress {
    /// Runs `work`, which counts up to `total`.
    pub fn show<T>(total: usize, is_wanted: bool, work: impl FnOnce(&Progress) -> T) -> T {
        Progress::titled(CHECKING, total, is_wanted, work)
    }

    /// Like [`show`](Self::show), with another word before the bar.
    pub fn titled<T>(
        title: &'static str,
        total: usize,
        is_wanted: bool,
        work: impl FnOnce(&Progress) -> T,
    ) -> T {
        Progress::default().run(title, total, is_wanted, work)
    }

    /// Runs `work`, in which `check` reads `total` bytes.
    pub fn of_check<T>(
        check: &Control,
        total: usize,
        is_wanted: bool,
        work: impl FnOnce(&Progress) -> T,
    ) -> T {
        Progress { check: check.clone(), ..Progress::default() }
            .run(CHECKING, total, is_wanted, work)
    }

    fn run<T>(
        &self,
        title: &'static str,
        total: usize,
        is_wanted: bool,
        work: impl FnOnce(&Progress) -> T,
    ) -> T {
        if !is_wanted || !output::is_screen(&io::stderr()) {
            return work(self);
        }
        thread::scope(|scope| {
            let (_working, finished) = mpsc::channel::<()>();
            threads::spawn(scope, move || {
                let mut pause = DELAY;
                while finished.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                    let done = self.done.load(Ordering::Relaxed) + self.check.progress();
                    self.bar().get_or_insert_with(|| new_bar(title, total)).set_position(done);
                    pause = TICK;
                }
                self.bar().take().inspect(ProgressBar::finish_and_clear);
            });
            work(self)
        })
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match &*self.bar() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn new_bar(title: &'static str, total: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{prefix} [{bar:40}] {percent}% {elapsed}");
    let style = style.expect("the template is well formed").progress_chars("=> ");
    ProgressBar::new(total as u64).with_style(style).with_prefix(title).with_elapsed(DELAY)
}
