//! Limits on steps and memory, so that no input makes a check run for ever.

use std::fmt::Debug;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Stop, Value};

/// What one task, such as the check of one declaration, may spend.
#[derive(Clone, Debug)]
pub struct Limits {
    /// Bounds the β-steps, and separately all other steps.
    pub steps: u64,
    /// Bounds the heap, in cells of four bytes.
    pub cells: usize,
    pub interrupt: Option<Arc<dyn Interrupt>>,
}

/// Stops a task from outside. The task polls it, so it needs no second thread.
pub trait Interrupt: Debug + Send + Sync {
    /// Once true, it stays so.
    fn is_requested(&self) -> bool;
}

impl Interrupt for AtomicBool {
    fn is_requested(&self) -> bool {
        self.load(Ordering::Relaxed)
    }
}

impl Default for Limits {
    fn default() -> Self {
        Limits { steps: 200_000_000, cells: Value::CAPACITY, interrupt: None }
    }
}

impl Limits {
    pub fn is_stopped(&self) -> bool {
        self.interrupt.as_ref().is_some_and(|interrupt| interrupt.is_requested())
    }
}

/// Counts steps against [`Limits`].
#[derive(Clone, Debug)]
pub struct Budget {
    limits: Limits,
    betas_left: u64,
    steps_left: u64,
}

/// Cancellation is looked at once in this many steps.
const POLL: u64 = 1 << 12;

impl Budget {
    pub fn new(limits: Limits) -> Self {
        Budget { betas_left: limits.steps, steps_left: limits.steps, limits }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Starts the count afresh, for the next task. Short tasks never reach a poll, so this is one.
    pub fn renew(&mut self) {
        let steps = if self.limits.is_stopped() { 0 } else { self.limits.steps };
        (self.betas_left, self.steps_left) = (steps, steps);
    }

    /// The β-steps of this task so far.
    pub fn betas(&self) -> u64 {
        self.limits.steps - self.betas_left
    }

    /// The other steps of this task so far.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.limits.steps - self.steps_left
    }

    #[inline]
    pub fn beta(&mut self) -> Result<(), Stop> {
        spend(&mut self.betas_left, &self.limits)
    }

    #[inline]
    pub fn step(&mut self) -> Result<(), Stop> {
        spend(&mut self.steps_left, &self.limits)
    }

    /// Counts work that is worth `count` steps.
    #[inline]
    pub fn steps_at_once(&mut self, count: u64) -> Result<(), Stop> {
        (0..count).try_for_each(|_| self.step())
    }
}

#[inline]
fn spend(left: &mut u64, limits: &Limits) -> Result<(), Stop> {
    if left.is_multiple_of(POLL) {
        poll(*left, limits)?;
    }
    *left -= 1;
    Ok(())
}

#[cold]
fn poll(left: u64, limits: &Limits) -> Result<(), Stop> {
    match left {
        _ if limits.is_stopped() => Err(Stop::Cancelled),
        0 => Err(Stop::Steps),
        _ => Ok(()),
    }
}
