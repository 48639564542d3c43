//! Who waits for which metavariable.

use ordelf_core::Value;

/// For each metavariable, a list of watchers, which are numbers. It only grows, or is cut back.
#[derive(Default)]
pub struct Watches {
    /// By metavariable: one more than the position of its newest watch.
    newest: Vec<u32>,
    all: Vec<Watch>,
}

struct Watch {
    metavariable: u32,
    watcher: u32,
    /// What `newest` was before.
    older: u32,
}

impl Watches {
    pub fn add(&mut self, metavariable: Value, watcher: u32) {
        if self.newest.len() <= metavariable.index() {
            self.newest.resize(metavariable.index() + 1, 0);
        }
        let older =
            std::mem::replace(&mut self.newest[metavariable.index()], self.all.len() as u32 + 1);
        self.all.push(Watch { metavariable: metavariable.index() as u32, watcher, older });
    }

    /// The watchers of the metavariable with this index, from the newest.
    #[inline]
    pub fn of(&self, metavariable: usize) -> impl Iterator<Item = u32> {
        let get = |position: u32| self.all.get((position as usize).checked_sub(1)?);
        let newest = self.newest.get(metavariable).and_then(|&position| get(position));
        std::iter::successors(newest, move |watch| get(watch.older)).map(|watch| watch.watcher)
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// Keeps the first `count` watches.
    pub fn truncate(&mut self, count: usize) {
        for watch in self.all.drain(count..).rev() {
            self.newest[watch.metavariable as usize] = watch.older;
        }
    }
}
