//! All that reading changes, and the way back to an earlier point.

use std::mem::take;
use std::sync::atomic::{AtomicU64, Ordering};

use ordelf_catalog::Lookup;
use ordelf_core::Limits;
use ordelf_elab::{Elaborator, Names, ScopeMark};
use ordelf_kernel::Acceptances;
use ordelf_meta::Meta;
use ordelf_search::{Hints, HintsMark, Search};
use ordelf_syntax::{Parser, ParserMark};

use crate::loaded::Loaded;
use crate::record::{Record, RecordMark};
use crate::store::{Arenas, Store};

/// A point between declarations. It belongs to one session, and lasts until that goes back past it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(u64);

/// Only `store` holds terms. So nothing else can point to one that a return has freed.
#[derive(Default)]
pub(crate) struct State {
    pub store: Store,
    pub meta: Meta,
    pub record: Record,
    parser: Parser,
    names: Names,
    hints: Hints,
}

/// What it takes to return to a [`Mark`].
pub(crate) struct Checkpoint {
    pub mark: Mark,
    pub record: RecordMark,
    pub parser: ParserMark,
    pub scope: ScopeMark,
    constants: usize,
    hints: HintsMark,
    meta: ordelf_meta::Mark,
}

impl Mark {
    /// Greater than every mark before it, in any session.
    fn fresh() -> Mark {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Mark(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Checkpoint {
    /// The commit point, while the state is open. The parser stood there at `parser`.
    pub fn of(loaded: &Loaded<'_, '_>, record: &Record, parser: ParserMark) -> Checkpoint {
        Checkpoint {
            mark: Mark::fresh(),
            record: record.mark(),
            parser,
            scope: loaded.elaborator.mark(),
            constants: loaded.catalog.count(),
            hints: loaded.search.hints().mark(),
            meta: loaded.meta.mark(),
        }
    }
}

impl State {
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            mark: Mark::fresh(),
            record: self.record.mark(),
            parser: self.parser.mark(),
            scope: self.names.mark(),
            constants: self.store.catalog().count(),
            hints: self.hints.mark(),
            meta: self.meta.mark(),
        }
    }

    /// No task may be running.
    pub fn rollback(&mut self, checkpoint: &Checkpoint) {
        self.record.rollback(checkpoint.record);
        self.parser.rollback(checkpoint.parser);
        self.names.rollback(checkpoint.scope, checkpoint.constants);
        self.hints.rollback(checkpoint.hints);
        self.meta.rollback(&checkpoint.meta);
        self.store.truncate(checkpoint.constants, checkpoint.record.tally.next.origin());
    }

    /// Lets `work` read on. What the elaborator and search remember of terms ends with the call.
    pub fn open<T>(
        &mut self,
        limits: &Limits,
        search_steps: u64,
        work: impl for<'t> FnOnce(Loaded<'_, 't>, &mut Record, &Acceptances, Arenas<'t>) -> T,
    ) -> T {
        let State { store, meta, record, parser, names, hints } = self;
        store.open(|catalog, acceptances, arenas| {
            let mut elaborator =
                Elaborator::new(catalog, take(names), arenas.current(), limits.clone());
            let mut search = Search::new(catalog, search_steps, take(hints));
            let loaded =
                Loaded { catalog, parser, elaborator: &mut elaborator, search: &mut search, meta };
            let result = work(loaded, record, acceptances, arenas);
            (*names, *hints) = (elaborator.into_names(), search.into_hints());
            result
        })
    }
}
