//! A session that does one task after another, and the texts that it has checked.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ordelf_session::{Control, Outcome, Session, Settings, Text};

/// Clones share the desk. It is away while a job works at it.
#[derive(Clone)]
pub(crate) struct Worker(Arc<Mutex<Option<Desk>>>);

/// What a task works with.
pub(crate) struct Desk {
    pub session: Session,
    /// The texts that the session has checked to their ends.
    held: Vec<Text>,
}

impl Worker {
    pub fn new(settings: Settings) -> Worker {
        let settings = Settings { marks_each_declaration: true, ..settings };
        Worker(Arc::new(Mutex::new(Some(Desk::new(settings)))))
    }

    pub fn desk(&self) -> MutexGuard<'_, Option<Desk>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is(&self, other: &Worker) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Desk {
    pub fn new(settings: Settings) -> Desk {
        Desk { session: Session::new(settings), held: Vec::new() }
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
        let texts = &texts[..count.max(self.held.len())];
        let outcome = self.session.update(texts, control);
        if !outcome.is_cancelled {
            self.held = texts.to_vec();
        }
        outcome
    }
}
