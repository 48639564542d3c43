//! The threads that run the server's jobs. There are as many as have ever been busy at once.

use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use ordelf_editor::Job;

use super::input::{Event, Waker};
use crate::cli::memory;

/// A shorter job cannot have used much memory.
const LONG: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub(super) struct Pool {
    idle: Arc<Mutex<Vec<Sender<Job>>>>,
    waker: Waker,
}

impl Pool {
    pub fn new(waker: Waker) -> Pool {
        Pool { idle: Arc::default(), waker }
    }

    /// Gives the job back if the system has no thread for it.
    pub fn run(&self, job: Job) -> Option<Job> {
        let idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner).pop();
        match idle.or_else(|| self.spawn()) {
            Some(thread) => thread.send(job).err().map(|unsent| unsent.0),
            None => Some(job),
        }
    }

    fn spawn(&self) -> Option<Sender<Job>> {
        let (sender, jobs) = mpsc::channel::<Job>();
        let (Pool { idle, waker }, own) = (self.clone(), sender.clone());
        let work = move || {
            for job in jobs {
                releasing_memory(|| job.run(&|| waker.send(Event::Wake)));
                idle.lock().unwrap_or_else(PoisonError::into_inner).push(own.clone());
                waker.send(Event::Wake);
            }
        };
        thread::Builder::new().spawn(work).ok().map(|_| sender)
    }
}

/// Afterwards the system gets back what long `work` has freed.
pub(super) fn releasing_memory(work: impl FnOnce()) {
    let start = Instant::now();
    work();
    if start.elapsed() >= LONG {
        memory::release();
    }
}
