//! Where the time goes, by phase and by declaration.

use std::cell::Cell;
use std::cmp::Reverse;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indexmap::IndexMap;
use ordelf_catalog::Origin;

use crate::clock::Instant;

use crate::outcome::Stats;

#[derive(Clone, Copy)]
pub(crate) enum Phase {
    Parsing,
    Reconstruction,
    Kernel,
    Totality,
    Search,
}

const PHASE_NAMES: [&str; 5] = ["parsing", "reconstruction", "kernel", "totality", "search"];
const SLOWEST_LISTED: usize = 10;

thread_local! {
    /// All that this thread has charged, so that nested work is charged once.
    static CHARGED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
    static IS_IN_TASK: Cell<bool> = const { Cell::new(false) };
}

/// Holds `None`, and costs nothing, unless times are wanted.
pub(crate) struct Clock(Option<Mutex<Times>>);

#[derive(Default)]
struct Times {
    phases: [Duration; PHASE_NAMES.len()],
    serial: Duration,
    declarations: IndexMap<(u32, u32), (Origin, Duration)>,
}

/// Runs work that any thread could do.
pub(crate) fn as_task<T>(work: impl FnOnce() -> T) -> T {
    let was_in_task = IS_IN_TASK.replace(true);
    let result = work();
    IS_IN_TASK.set(was_in_task);
    result
}

impl Clock {
    pub fn new(is_wanted: bool) -> Clock {
        Clock(is_wanted.then(Mutex::default))
    }

    #[inline]
    pub fn timed<T>(&self, phase: Phase, work: impl FnOnce() -> T) -> T {
        self.timed_at(phase, Origin::END, work)
    }

    /// Charges `work` to a phase and a declaration, less what is timed inside it.
    #[inline]
    pub fn timed_at<T>(&self, phase: Phase, origin: Origin, work: impl FnOnce() -> T) -> T {
        let start = self.0.as_ref().map(|times| (times, Instant::now(), CHARGED.get()));
        let result = work();
        if let Some((times, start, before)) = start {
            let spent = start.elapsed();
            let own = spent.saturating_sub(CHARGED.replace(before + spent) - before);
            times.lock().unwrap_or_else(PoisonError::into_inner).charge(phase, origin, own);
        }
        result
    }

    pub fn stats(&self, name_at: impl Fn(Origin) -> String) -> Stats {
        let Some(times) = &self.0 else { return Stats::default() };
        let times = times.lock().unwrap_or_else(PoisonError::into_inner);
        let mut slowest: Vec<_> = times.declarations.values().copied().collect();
        slowest.sort_by_key(|&(_, spent)| Reverse(spent));
        let named = |&(origin, spent)| (origin, name_at(origin), spent);
        Stats {
            phases: PHASE_NAMES.into_iter().zip(times.phases).collect(),
            serial: times.serial,
            slowest: slowest.iter().take(SLOWEST_LISTED).map(named).collect(),
        }
    }
}

impl Times {
    fn charge(&mut self, phase: Phase, origin: Origin, spent: Duration) {
        self.phases[phase as usize] += spent;
        if !IS_IN_TASK.get() {
            self.serial += spent;
        }
        if origin != Origin::END {
            let key = (origin.file, origin.span.start);
            self.declarations.entry(key).or_insert((origin, Duration::ZERO)).1 += spent;
        }
    }
}
