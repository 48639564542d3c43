//! The work that waits for a session. The host decides on which thread it runs, and for how long.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ordelf_session::Control;

use crate::checked::Checked;
use crate::worker::{Desk, Worker};

const FIRST_SLICE: Duration = Duration::from_millis(50);

/// Shared by the server and its jobs.
#[derive(Clone, Default)]
pub(crate) struct Queue(Arc<Mutex<Pending>>);

#[derive(Default)]
struct Pending {
    tasks: VecDeque<Task>,
    news: Vec<Checked>,
}

struct Task {
    worker: Worker,
    /// Present for long work, which can be cancelled, and paused.
    control: Option<Control>,
    work: Box<Work>,
    /// How often the host has paused it.
    pauses: u32,
}

type Work = dyn FnMut(&mut Desk, &Turn<'_>) -> Step + Send;

#[derive(PartialEq, Eq)]
pub(crate) enum Step {
    Done,
    /// The work is to be called again.
    Paused,
}

/// One call of a task's work.
pub(crate) struct Turn<'a> {
    /// It is cancelled with the task, or for a pause.
    pub control: Control,
    /// Present if the server cannot run during this turn.
    is_paused: Option<Arc<AtomicBool>>,
    queue: &'a Queue,
    wake: &'a dyn Fn(),
}

impl Turn<'_> {
    /// Whether a pause is why `control` was cancelled.
    pub fn is_paused(&self) -> bool {
        self.is_paused.as_ref().is_some_and(|it| it.load(Ordering::Relaxed))
    }

    /// Whether news have to wait until the turn ends.
    pub fn holds_up_server(&self) -> bool {
        self.is_paused.is_some()
    }

    pub fn report(&self, news: Checked) {
        self.queue.pending().news.push(news);
        (self.wake)();
    }
}

impl Queue {
    /// Adds work that bounds its own time.
    pub fn add_brief(&self, worker: &Worker, work: impl FnOnce(&mut Desk) + Send + 'static) {
        let mut work = Some(work);
        let work = Box::new(move |desk: &mut Desk, _: &Turn<'_>| {
            work.take().into_iter().for_each(|work| work(desk));
            Step::Done
        });
        self.pending().tasks.push_back(Task {
            worker: worker.clone(),
            control: None,
            work,
            pauses: 0,
        });
    }

    /// Adds work that is dropped once `control` is cancelled.
    pub fn add_long(
        &self,
        worker: &Worker,
        control: &Control,
        work: impl FnMut(&mut Desk, &Turn<'_>) -> Step + Send + 'static,
    ) {
        let (worker, control) = (worker.clone(), Some(control.clone()));
        self.pending().tasks.push_back(Task { worker, control, work: Box::new(work), pauses: 0 });
    }

    /// The first task whose worker is free, with brief ones before long ones, and then those that
    /// were paused least. Each worker's tasks keep their order.
    pub fn next_job(&self) -> Option<Job> {
        let tasks = &mut self.pending().tasks;
        tasks.retain(|task| !task.control.as_ref().is_some_and(Control::is_cancelled));
        let is_ready = |&at: &usize| {
            let worker = &tasks[at].worker;
            worker.desk().is_some() && !tasks.range(..at).any(|it| it.worker.is(worker))
        };
        let ready: Vec<_> = (0..tasks.len()).filter(is_ready).collect();
        let at =
            *ready.iter().min_by_key(|&&at| (tasks[at].control.is_some(), tasks[at].pauses))?;
        let task = tasks.remove(at)?;
        let desk = task.worker.desk().take()?;
        Some(Job { task, desk, queue: self.clone(), has_rivals: ready.len() > 1 })
    }

    pub fn take_news(&self) -> Vec<Checked> {
        std::mem::take(&mut self.pending().news)
    }

    fn pending(&self) -> MutexGuard<'_, Pending> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Work on one session. It must be run, and the server must [tick](crate::Server::tick) afterwards.
#[must_use]
pub struct Job {
    task: Task,
    desk: Desk,
    queue: Queue,
    has_rivals: bool,
}

impl Job {
    /// Whether other jobs are ready too, so that on one thread this one should take a
    /// [slice](Self::slice) and no more.
    pub fn has_rivals(&self) -> bool {
        self.has_rivals
    }

    /// How long to let it run before a pause by the clock. Work goes on from the start of a
    /// declaration, so this doubles with each pause.
    pub fn slice(&self) -> Duration {
        FIRST_SLICE * (1 << self.task.pauses.min(20))
    }

    /// For a thread beside the server's. `wake` says that the server has something to do.
    pub fn run(self, wake: &dyn Fn()) {
        let control = self.task.control.clone().unwrap_or_default();
        self.take_turn(control, None, wake);
    }

    /// For the server's own thread. Long work asks `must_pause` every few thousand steps, and a
    /// later job goes on with it.
    pub fn run_until(self, must_pause: impl Fn() -> bool + Send + Sync + 'static) {
        let is_paused = Arc::new(AtomicBool::new(false));
        let noted = Arc::clone(&is_paused);
        let control = Control::polling(move || {
            noted.fetch_or(must_pause(), Ordering::Relaxed);
            noted.load(Ordering::Relaxed)
        });
        self.take_turn(control, Some(is_paused), &|| {});
    }

    fn take_turn(self, control: Control, is_paused: Option<Arc<AtomicBool>>, wake: &dyn Fn()) {
        let Job { mut task, mut desk, queue, .. } = self;
        let turn = Turn { control, is_paused, queue: &queue, wake };
        let step = catch_unwind(AssertUnwindSafe(|| (task.work)(&mut desk, &turn)));
        if step.is_err() {
            // After a panic nothing in the session can be relied on.
            desk = Desk::new(desk.session.settings().clone());
        }
        *task.worker.desk() = Some(desk);
        if step.is_ok_and(|step| step == Step::Paused) {
            task.pauses += u32::from(turn.is_paused());
            queue.pending().tasks.push_front(task);
        }
    }
}
