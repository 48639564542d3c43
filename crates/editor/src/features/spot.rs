//! What every feature starts from, and the helpers that several share.

use std::sync::Arc;

use lsp_types::{Location, Range};
use ordelf_catalog::Origin;
use ordelf_session::ask::{Index, Occurrence};
use ordelf_session::{Control, Session};

use crate::client::Client;
use crate::snapshot::{File, Snapshot};

/// The place that a request is about.
pub(crate) struct Spot {
    pub client: Client,
    pub snapshot: Arc<Snapshot>,
    pub file: u32,
    pub offset: usize,
}

/// A session that has read the spot's file, as far as time allowed.
pub(crate) struct Knowledge<'a> {
    pub session: &'a mut Session,
    /// Whether it has checked the whole signature's theorems.
    pub has_theorems: bool,
    pub control: &'a Control,
}

impl Spot {
    pub fn index(&self) -> Index<'_> {
        self.snapshot.index()
    }

    pub fn source(&self) -> &File {
        &self.snapshot.files[self.file as usize]
    }

    pub fn occurrence(&self) -> Option<Occurrence<'_>> {
        self.index().at(self.file, self.offset)
    }

    pub fn location(&self, origin: Origin) -> Location {
        self.snapshot.location(origin, self.client.can.encoding)
    }

    pub fn range(&self, origin: Origin) -> Range {
        self.location(origin).range
    }
}

/// How well `name` matches what was typed, the best first: it is that, starts with it, holds it, or
/// has its letters in order.
pub(super) fn rank(typed: &str, name: &str) -> Option<u8> {
    let mut letters = name.chars();
    let is_in_order =
        typed.chars().all(|wanted| letters.any(|it| it.eq_ignore_ascii_case(&wanted)));
    is_in_order.then(|| match name.find(typed) {
        Some(0) => u8::from(name.len() > typed.len()),
        Some(_) => 2,
        None => 3,
    })
}
