//! Has all threads elaborate and check the constants of a window, level by level.
//!
//! The kernel checks a level before the next one starts, so reconstruction sees only well-typed
//! constants. A result counts only if every task before it succeeds; after a failure, later tasks
//! are given up. A batch depends on the text alone and starts from a fresh state, so no result
//! depends on the number of threads.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bumpalo::Bump;
use ordelf_catalog::{Code, Failure};
use ordelf_core::{Builder, Constant, Interrupt, Limits};
use ordelf_elab::{Ahead, Elaborated, Resolver, TablePool};

use crate::settings::Text;
use crate::store::Arenas;
use crate::times::Phase;
use crate::verifier::Verifier;
use crate::window::{Content, Task, Window};
use crate::workers::Workers;

/// A level is cut into about this many batches, unless they would be smaller than is worth it.
const BATCHES: usize = 64;
const SMALLEST_BATCH: usize = 1 << 9;
/// Explicit proofs repeat their terms. Within a batch, those are stored once and checked once.
const EXPLICIT_ELABORATION_BATCH: usize = 1 << 17;
const EXPLICIT_KERNEL_BATCH: usize = 1 << 16;
/// A guess at the size of the term that a byte of text comes to, if it is reconstructed.
const RECONSTRUCTED_GROWTH: usize = 6;

/// What has come of a task.
pub(crate) enum Checked {
    /// The kernel has accepted its constant.
    Accepted { is_explicit: bool, warning: Option<Failure> },
    /// It has reached a limit, and would again.
    Stopped(Failure),
    /// It has failed or was given up. Its declaration is checked again in its turn, when an error
    /// can be worded in full.
    Failed,
}

pub(crate) struct Scheduler<'s, 'c, 't> {
    pub window: &'s Window,
    pub texts: &'s [Text],
    pub resolver: Resolver<'s, 't>,
    pub tables: &'s TablePool,
    pub verifier: &'s Verifier<'c, 't>,
    /// The lowest position of a constant whose task has failed.
    pub first_failure: Arc<AtomicUsize>,
}

/// A constant, and whether it was only translated.
type Found<'t> = (Elaborated<'t>, bool);

/// Tasks of one level, by their places in the window and in that order.
#[derive(Clone, Copy)]
struct Batch<'b> {
    tasks: &'b [usize],
    bytes: usize,
}

impl<'s, 't> Scheduler<'s, '_, 't> {
    /// The result of each task of the window.
    pub fn run(&self, workers: Workers<'_, '_>, arenas: &Arenas<'t>) -> Vec<Checked> {
        let tasks = &self.window.tasks;
        let mut results: Vec<_> = tasks.iter().map(|_| Checked::Failed).collect();
        let mut by_level: Vec<_> = (0..tasks.len()).collect();
        by_level.sort_by_key(|&task| tasks[task].level);
        let mut is_explicit = vec![false; tasks.len()];
        for level in by_level.chunk_by(|&one, &other| tasks[one].level == tasks[other].level) {
            let batches =
                self.batches(level, EXPLICIT_ELABORATION_BATCH).into_iter().map(|batch| {
                    (batch, arenas.aside(tasks[batch.tasks[0]].constant, self.arena_size(batch)))
                });
            let found =
                workers.map(batches.collect(), |(batch, arena)| self.elaborate(batch, arena));
            self.verifier.monitor.clock.timed(Phase::Reconstruction, || {
                let mut found: Vec<_> = found.into_iter().flatten().collect();
                found.sort_unstable_by_key(|&(task, _)| task);
                for (task, result) in found {
                    match result {
                        Ok((elaborated, was_translated)) if self.is_wanted(task) => {
                            elaborated.fill(self.verifier.catalog, tasks[task].constant);
                            is_explicit[task] = was_translated;
                        }
                        Ok(_) => {}
                        Err(checked) => results[task] = checked,
                    }
                }
            });
            let verify = |batch| self.verify(batch, &is_explicit);
            let checked = workers.map(self.batches(level, EXPLICIT_KERNEL_BATCH), verify);
            checked.into_iter().flatten().for_each(|(task, checked)| results[task] = checked);
        }
        results
    }

    /// Cuts the tasks of `level` that are still wanted into batches, in the order to start them.
    fn batches<'b>(&self, level: &'b [usize], explicit_bytes: usize) -> Vec<Batch<'b>> {
        let size = |&task: &usize| self.window.items[self.task(task).item].span.range().len();
        let mut rest = &level[..level.partition_point(|&task| self.is_wanted(task))];
        let target = match self.window.is_explicit {
            true => explicit_bytes,
            false => SMALLEST_BATCH.max(rest.iter().map(size).sum::<usize>() / BATCHES),
        };
        let mut batches = Vec::new();
        while !rest.is_empty() {
            let (mut length, mut bytes) = (0, 0);
            while length < rest.len() && bytes < target {
                (length, bytes) = (length + 1, bytes + size(&rest[length]));
            }
            batches.push(Batch { tasks: &rest[..length], bytes });
            rest = &rest[length..];
        }
        // Unusually large ones go first. The rest keep their order, so a failure is met early.
        batches.sort_by_key(|batch| Reverse(batch.bytes / target));
        batches
    }

    /// The allocator keeps pages for each size, so few sizes are asked for.
    fn arena_size(&self, batch: Batch<'_>) -> usize {
        match self.window.is_explicit {
            true => batch.bytes,
            false => (batch.bytes * RECONSTRUCTED_GROWTH).next_power_of_two(),
        }
    }

    /// The constant of each task, up to the first that fails.
    fn elaborate(
        &self,
        batch: Batch<'_>,
        arena: &'t Bump,
    ) -> Vec<(usize, Result<Found<'t>, Checked>)> {
        let (monitor, (limits, cutoff)) = (self.verifier.monitor, self.limits());
        let builder = Builder::sharing_among(arena, batch.bytes / 4);
        let mut found = Vec::with_capacity(batch.tasks.len());
        self.resolver.task(self.tables, builder, limits, |ahead| {
            for &task in batch.tasks.iter().take_while(|&&task| self.is_wanted(task)) {
                let Task { item, constant, .. } = self.task(task);
                let item = &self.window.items[item];
                let input = item.input(&self.texts[item.file as usize].content);
                let phase = item.declaration().map_or(Phase::Parsing, |_| Phase::Reconstruction);
                cutoff.position.store(constant.index(), Ordering::Relaxed);
                let result = monitor.attempt(phase, input.whole(), || self.constant(ahead, task));
                item.name().into_iter().for_each(|it| ahead.declare(it.text(input.text), constant));
                found.push((task, result.map_err(|failure| self.fail(task, failure))));
            }
        });
        found
    }

    fn constant(
        &self,
        ahead: &mut Ahead<'s, 't>,
        task: usize,
    ) -> Result<Found<'t>, Option<Failure>> {
        let Task { item, constant, .. } = self.task(task);
        let item = &self.window.items[item];
        let input = item.input(&self.texts[item.file as usize].content);
        let translated = match &item.content {
            &Content::Sketch(sketch, name) => ahead.translate(input, (sketch, name), constant),
            Content::Parsed(declaration) => {
                let elaborator = ahead.elaborator(declaration, constant);
                let translated = elaborator.translate(input, &declaration.kind);
                if translated.is_none() && !self.window.is_explicit {
                    return Ok((elaborator.elaborate(input, &declaration.kind)?, false));
                }
                translated
            }
            Content::Malformed(_) | Content::EndOfFile => None,
        };
        Ok((translated.ok_or(None)?, true))
    }

    /// Has the kernel check the constants of a batch, and the literals that come with them.
    fn verify(&self, batch: Batch<'_>, is_explicit: &[bool]) -> Vec<(usize, Checked)> {
        let ((limits, cutoff), mut found) = (self.limits(), Vec::with_capacity(batch.tasks.len()));
        self.verifier.with_kernel(&limits, &mut |kernel| {
            for &task in batch.tasks.iter().take_while(|&&task| self.is_wanted(task)) {
                let Task { constant, literals, .. } = self.task(task);
                cutoff.position.store(constant.index(), Ordering::Relaxed);
                let mut constants = (literals..=constant.index()).flat_map(Constant::from_index);
                let checked = match constants.try_fold(None, |_, constant| kernel(constant)) {
                    Ok(warning) => Checked::Accepted { is_explicit: is_explicit[task], warning },
                    Err(failure) => self.fail(task, Some(failure)),
                };
                found.push((task, checked));
            }
        });
        found
    }

    fn task(&self, task: usize) -> Task {
        self.window.tasks[task]
    }

    fn is_wanted(&self, task: usize) -> bool {
        self.task(task).constant.index() < self.first_failure.load(Ordering::Relaxed)
    }

    fn fail(&self, task: usize, failure: Option<Failure>) -> Checked {
        self.first_failure.fetch_min(self.task(task).constant.index(), Ordering::Relaxed);
        failure.filter(|it| it.code == Code::Limit).map_or(Checked::Failed, Checked::Stopped)
    }

    /// The limits of one batch.
    fn limits(&self) -> (Limits, Arc<Cutoff>) {
        let outer = self.verifier.monitor.limits.clone();
        let (first_failure, position) = (Arc::clone(&self.first_failure), AtomicUsize::new(0));
        let cutoff = Arc::new(Cutoff { outer: outer.clone(), first_failure, position });
        (Limits { interrupt: Some(cutoff.clone()), ..outer }, cutoff)
    }
}

/// Stops a batch once an earlier task has failed. The kernel might loop on what that left behind.
#[derive(Debug)]
struct Cutoff {
    outer: Limits,
    first_failure: Arc<AtomicUsize>,
    /// That of the constant that the batch is at.
    position: AtomicUsize,
}

impl Interrupt for Cutoff {
    fn is_requested(&self) -> bool {
        self.first_failure.load(Ordering::Relaxed) < self.position.load(Ordering::Relaxed)
            || self.outer.is_stopped()
    }
}
