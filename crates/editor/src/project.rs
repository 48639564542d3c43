//! One signature: its sessions, and the questions that wait for them.
//!
//! The checker's session answers questions when it is idle. A question that cannot wait that long
//! goes to the scout, a second session that checks only types, so neither holds the other up.
//! Commands, and questions that need the claims too, go to further sessions, the assistants.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use ordelf_session::{Control, Settings, Text};
use serde_json::Value;

use crate::check::Check;
use crate::checked::Checked;
use crate::client::{Client, Reply};
use crate::features::Knowledge;
use crate::host::Host;
use crate::jobs::Queue;
use crate::options::Options;
use crate::progress::Progress;
use crate::snapshot::Snapshot;
use crate::worker::Worker;

/// How long after it came a question is answered with what is known by then.
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// The scout runs `%solve`, which declares constants, but not for long.
const SCOUT_SEARCH_STEPS: u64 = 1_000_000;

/// What every project works with.
#[derive(Clone)]
pub(crate) struct Context {
    pub client: Client,
    pub options: Options,
    pub queue: Queue,
}

impl Context {
    pub fn host(&self) -> &Arc<dyn Host> {
        &self.client.host
    }
}

pub(crate) struct Question {
    /// The last one that a session must have read.
    pub file: u32,
    pub needs: Needs,
    pub came: Duration,
    /// How long it waits for the check.
    pub patience: Duration,
    pub answer: Box<dyn FnOnce(Knowledge<'_>) -> Value + Send>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Needs {
    /// Those of its file, and no session.
    Problems,
    Types,
    Claims,
}

pub(crate) struct Project {
    context: Context,
    pub snapshot: Arc<Snapshot>,
    pub texts: Arc<[Text]>,
    checker: Worker,
    scout: Option<Worker>,
    assistants: Vec<Worker>,
    control: Control,
    /// Present while a check is under way.
    pub progress: Option<Progress>,
    /// The latest news of the check of `snapshot`.
    checked: Option<Arc<Checked>>,
    waiting: Vec<(Question, Reply)>,
}

impl Project {
    pub fn new(context: &Context) -> Project {
        Project {
            context: context.clone(),
            snapshot: Arc::new(Snapshot::new(Vec::new())),
            texts: Arc::default(),
            checker: Worker::new(context.options.settings.clone()),
            scout: None,
            assistants: Vec::new(),
            control: Control::default(),
            progress: None,
            checked: None,
            waiting: Vec::new(),
        }
    }

    /// Drops the check under way for one of `snapshot`. `open` lists the files that the editor
    /// shows, each with whether it has changed.
    pub fn check(&mut self, snapshot: Arc<Snapshot>, mut open: Vec<(u32, bool)>) {
        self.release(true);
        std::mem::take(&mut self.control).cancel();
        let Context { client, options, queue } = &self.context;
        let trusted: Vec<PathBuf> =
            options.trusted.iter().map(|path| client.host.identity(path)).collect();
        let texts = snapshot.files.iter().map(|file| Text {
            content: Arc::clone(file.text.content()),
            is_trusted: trusted.contains(&file.identity),
            answer_style: None,
            uses_subsumption: false,
        });
        (self.texts, self.checked) = (texts.collect(), None);
        self.snapshot = Arc::clone(&snapshot);
        self.progress.get_or_insert_with(|| Progress::start(client, "Checking", false));
        open.sort_unstable();
        let (host, texts) = (Arc::clone(&client.host), Arc::clone(&self.texts));
        let mut check =
            Check { host, snapshot, texts, timeout: options.timeout, open: open.into() };
        queue.add_long(&self.checker, &self.control, move |desk, turn| check.run(desk, turn));
    }

    pub fn receive(&mut self, checked: Checked) {
        if checked.file.is_none() {
            self.progress = None;
        }
        self.checked = Some(Arc::new(checked));
        self.release(false);
    }

    pub fn ask(&mut self, question: Question, reply: Reply) {
        self.waiting.push((question, reply));
        self.release(false);
    }

    /// One that is free. Only one idle assistant is kept, since each holds a whole signature.
    pub fn assistant(&mut self) -> Worker {
        let idle: Vec<_> = self.assistants.extract_if(.., |it| it.is_idle()).collect();
        let worker = idle.into_iter().next();
        let worker = worker.unwrap_or_else(|| Worker::new(self.context.options.settings.clone()));
        self.assistants.push(worker.clone());
        worker
    }

    /// Gives up the request with this `id`, if it is waiting.
    pub fn cancel(&mut self, id: &Value) {
        let cancelled = self.waiting.extract_if(.., |(_, reply)| reply.id == *id);
        cancelled.for_each(|(_, reply)| reply.cancel());
    }

    pub fn is_busy(&self) -> bool {
        self.progress.is_some()
    }

    /// When the first of the waiting questions runs out of patience.
    pub fn deadline(&self) -> Option<Duration> {
        self.waiting.iter().map(|(question, _)| question.came + question.patience).min()
    }

    /// To be called often while it is busy.
    pub fn tick(&mut self) {
        self.release(false);
        let Some(progress) = &mut self.progress else { return };
        let (done, mut total, mut current) = (self.control.progress(), 0, None);
        for file in &self.snapshot.files {
            current = if total <= done { file.path.file_name() } else { current };
            total += file.text.content().len() as u64;
        }
        progress.report(
            100 * done.min(total) / total.max(1),
            &current.unwrap_or_default().to_string_lossy(),
        );
    }

    /// Answers the questions that need not, or cannot, wait any longer.
    fn release(&mut self, is_last_chance: bool) {
        let now = self.context.host().now();
        for (question, reply) in std::mem::take(&mut self.waiting) {
            let has_problems =
                |it: &Arc<Checked>| it.file.is_some_and(|file| question.file <= file);
            let is_ready = !self.is_busy()
                || question.needs == Needs::Problems
                    && self.checked.as_ref().is_some_and(has_problems);
            if is_last_chance && !is_ready && question.needs == Needs::Claims {
                // An answer for the old texts is not worth a second check of them.
                self.answer(Question { needs: Needs::Problems, ..question }, reply);
            } else if is_ready || is_last_chance || now >= question.came + question.patience {
                self.answer(question, reply);
            } else {
                self.waiting.push((question, reply));
            }
        }
    }

    fn answer(&mut self, Question { file, needs, came, answer, .. }: Question, reply: Reply) {
        let checked = self.checked.clone();
        let is_checked = !self.is_busy() && !self.control.is_cancelled();
        let worker = match needs {
            Needs::Problems => {
                return reply.send(Ok(answer(Knowledge { checked, ..Knowledge::default() })));
            }
            _ if is_checked => self.checker.clone(),
            Needs::Types => self.scout(),
            Needs::Claims => self.assistant(),
        };
        let has_theorems = is_checked && !self.context.options.settings.types_only;
        let (texts, host) = (Arc::clone(&self.texts), Arc::clone(self.context.host()));
        self.context.queue.add_brief(&worker, move |desk| {
            let left = || (came + LONGEST_WAIT).saturating_sub(host.now()).max(LONGEST_WAIT / 20);
            if !is_checked {
                let control = Control::default();
                control.within(Some(left()), || desk.reach(&texts, file as usize + 1, &control));
            }
            let control = Control::default();
            let known =
                Knowledge { checked, desk: Some(desk), has_theorems, control: control.clone() };
            reply.send(Ok(control.within(Some(left()), || answer(known))));
        });
    }

    fn scout(&mut self) -> Worker {
        let settings = &self.context.options.settings;
        let search_steps = settings.search_steps.min(SCOUT_SEARCH_STEPS);
        let settings = Settings { types_only: true, jobs: 1, search_steps, ..settings.clone() };
        self.scout.get_or_insert_with(|| Worker::new(settings)).clone()
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        self.release(true);
        self.control.cancel();
    }
}
