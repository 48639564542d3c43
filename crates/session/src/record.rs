//! What reading has noted so far. Its lists only grow, so a mark is their lengths.

use std::sync::Arc;

use ordelf_catalog::{Failure, Finding, Lookup, Origin, Severity};
use ordelf_core::Constant;
use ordelf_search::Solution;

/// A byte offset in one of the session's texts. Places compare in the order of reading.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: u32,
    pub offset: u32,
}

impl Place {
    pub fn new(file: usize, offset: usize) -> Place {
        Place { file: file as u32, offset: offset as u32 }
    }

    pub fn start_of(origin: Origin) -> Place {
        Place { file: origin.file, offset: origin.span.start }
    }

    /// The constants whose declarations start before it, the latest first.
    pub(crate) fn constants_before(self, catalog: &dyn Lookup) -> impl Iterator<Item = Constant> {
        ordelf_catalog::declared_before(catalog, self.file, self.offset)
    }

    /// After every offset in `file`, however it may be edited.
    pub(crate) fn end_of(file: u32) -> Place {
        Place { file, offset: u32::MAX }
    }

    pub(crate) fn origin(self) -> Origin {
        Origin::new(self.file, self.offset as usize..self.offset as usize)
    }
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// Where reading goes on.
    pub next: Place,
    /// The length of the files before that one.
    pub bytes_before: usize,
    /// Nothing depends on the text from here on. It can lie past `next`, as reading looks ahead.
    pub unseen: Place,
    pub declarations: u32,
    /// The declarations that passed as they are written.
    pub accepted: u32,
    /// The claims among those that need a certificate.
    pub claims: usize,
    /// The errors that the reader found itself. Those of the totality checks come too late to stop
    /// it.
    pub errors: u32,
    /// The same, with what it left unverified.
    pub faults: u32,
    pub skipped: u32,
    pub halt: Option<Halt>,
}

/// Why no more is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Halt {
    TooManyErrors,
    /// The rest would seem wrong without a feature that ordelf lacks.
    Unreadable,
}

#[derive(Default)]
pub(crate) struct Record {
    pub tally: Tally,
    pub findings: Vec<Finding>,
    /// The declarations that were checked as error recovery mended them, not as they are written.
    pub guessed: Vec<Origin>,
    /// Names for the directives and the failed declarations, in order.
    pub names: Vec<(Origin, String)>,
    /// The answers to queries, if they are to be echoed.
    pub answers: Vec<(Origin, String)>,
    pub solutions: Vec<(Origin, Arc<[Solution]>)>,
}

#[derive(Clone, Copy)]
pub(crate) struct RecordMark {
    pub tally: Tally,
    findings: u32,
    names: u32,
    answers: u32,
}

impl Record {
    #[expect(clippy::boxed_local, reason = "findings are made boxed")]
    pub fn report(&mut self, failure: Failure) {
        self.tally.errors += u32::from(failure.severity == Severity::Error);
        self.tally.faults += u32::from(failure.severity != Severity::Warning);
        self.findings.push(*failure);
    }

    pub fn mark(&self) -> RecordMark {
        RecordMark {
            tally: self.tally,
            findings: self.findings.len() as u32,
            names: self.names.len() as u32,
            answers: self.answers.len() as u32,
        }
    }

    pub fn rollback(&mut self, mark: RecordMark) {
        self.tally = mark.tally;
        self.findings.truncate(mark.findings as usize);
        self.guessed
            .truncate(self.guessed.partition_point(|&it| Place::start_of(it) < mark.tally.next));
        self.names.truncate(mark.names as usize);
        self.answers.truncate(mark.answers as usize);
        let kept = self.solutions.partition_point(|it| Place::start_of(it.0) < mark.tally.next);
        self.solutions.truncate(kept);
    }
}
