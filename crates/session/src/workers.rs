//! Where tasks run: on a pool of threads, or at once if there is only one.

use rayon::iter::{ParallelBridge, ParallelIterator};
use rayon::{ScopeFifo, ThreadPool, ThreadPoolBuilder};

use crate::times::as_task;

/// Less text than this is checked sooner than threads start.
const FEWEST_PARALLEL_BYTES: usize = 1 << 13;
const MOST_THREADS: usize = 256;

/// A pool that starts when it is first worth it.
#[derive(Default)]
pub(crate) struct Threads(Option<ThreadPool>);

impl Threads {
    /// Runs `work`, which reads `bytes` of text, and tells it whether it is in a pool.
    pub fn run<T: Send>(
        &mut self,
        jobs: usize,
        bytes: usize,
        work: impl FnOnce(bool) -> T + Send,
    ) -> T {
        if self.0.is_none() && jobs > 1 && bytes >= FEWEST_PARALLEL_BYTES {
            // A system that refuses threads still gets its answer.
            self.0 = ThreadPoolBuilder::new().num_threads(jobs.min(MOST_THREADS)).build().ok();
        }
        match &self.0 {
            Some(pool) => pool.install(|| work(true)),
            None => work(false),
        }
    }
}

/// Runs `work`, and waits for every task that it spawns.
pub(crate) fn scope<'s, T>(is_parallel: bool, work: impl FnOnce(Workers<'_, 's>) -> T) -> T {
    match is_parallel {
        true => rayon::in_place_scope_fifo(|scope| work(Workers(Some(scope)))),
        false => work(Workers(None)),
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Workers<'w, 's>(Option<&'w ScopeFifo<'s>>);

impl<'s> Workers<'_, 's> {
    pub fn spawn(self, task: impl FnOnce() + Send + 's) {
        match self.0 {
            Some(scope) => scope.spawn_fifo(|_| as_task(task)),
            None => as_task(task),
        }
    }

    /// Does `task` for each of `items`, and waits for all. Threads take them in order, and the
    /// results come in any. The first counts as serial, so it should be the longest.
    pub fn map<I: Send, T: Send>(self, items: Vec<I>, task: impl Fn(I) -> T + Sync) -> Vec<T> {
        let task = |(at, item)| if at == 0 { task(item) } else { as_task(|| task(item)) };
        match self.0.is_some() && items.len() > 1 {
            true => items.into_iter().enumerate().par_bridge().map(task).collect(),
            false => items.into_iter().enumerate().map(task).collect(),
        }
    }
}
