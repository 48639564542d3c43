//! A session that does one task after another, and the texts that it has checked.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ordelf_session::ask::Index;
use ordelf_session::dependencies::Graph;
use ordelf_session::{Control, Outcome, Session, Settings, Text};

/// Clones share the desk. It is away while a job works at it.
#[derive(Clone)]
pub(crate) struct Worker(Arc<Mutex<Option<Desk>>>);

/// What a task works with.
pub(crate) struct Desk {
    pub session: Session,
    /// The texts that the session has checked to their ends.
    held: Vec<Text>,
    /// That of `held`, once it has been asked for.
    graph: Option<Graph>,
}

impl Worker {
    pub fn new(settings: Settings) -> Worker {
        let settings = Settings { marks_each_declaration: true, ..settings };
        Worker(Arc::new(Mutex::new(Some(Desk::new(settings)))))
    }

    pub fn desk(&self) -> MutexGuard<'_, Option<Desk>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether no task has it.
    pub fn is_idle(&self) -> bool {
        Arc::strong_count(&self.0) == 1
    }

    pub fn is(&self, other: &Worker) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Desk {
    pub fn new(settings: Settings) -> Desk {
        Desk { session: Session::new(settings), held: Vec::new(), graph: None }
    }

    /// How many of `texts` need no checking.
    pub fn kept(&self, texts: &[Text]) -> usize {
        let is_same =
            |(a, b): &(&Text, &Text)| a.is_trusted == b.is_trusted && a.content == b.content;
        self.held.iter().zip(texts).take_while(is_same).count()
    }

    /// Checks at least the first `count` texts. It never gives up later ones that still hold.
    pub fn reach(&mut self, texts: &[Text], count: usize, control: &Control) -> Outcome {
        self.held.truncate(self.kept(texts));
        self.graph = None;
        let texts = &texts[..count.max(self.held.len())];
        let outcome = self.session.update(texts, control);
        if !outcome.is_cancelled {
            self.held = texts.to_vec();
        }
        outcome
    }

    /// For work that gives the session texts of its own.
    pub fn scratch(&mut self) -> &mut Session {
        (self.held, self.graph) = (Vec::new(), None);
        &mut self.session
    }

    /// `None` unless the session has checked all the texts of `index`.
    pub fn graph(&mut self, index: Index<'_>) -> Option<&Graph> {
        let is_whole = self.held.len() == index.0.len();
        is_whole.then(|| &*self.graph.get_or_insert_with(|| Graph::new(&self.session, index)))
    }
}
