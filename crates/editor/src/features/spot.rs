//! What every feature starts from, and the helpers that several share.

use std::sync::Arc;

use lsp_types::{Location, Range};
use ordelf_catalog::{Goal, Origin};
use ordelf_session::ask::{Index, Occurrence};
use ordelf_session::{Control, Session};
use ordelf_syntax::word_at;

use crate::checked::Checked;
use crate::client::Client;
use crate::host::Problem;
use crate::snapshot::{File, Snapshot};
use crate::worker::Desk;

/// The place that a request is about.
#[derive(Clone)]
pub(crate) struct Spot {
    pub client: Client,
    pub snapshot: Arc<Snapshot>,
    pub file: u32,
    pub offset: usize,
}

/// What a check has to say about the spot's signature, as far as time allowed.
#[derive(Default)]
pub(crate) struct Knowledge<'a> {
    pub checked: Option<Arc<Checked>>,
    /// Its session has read the spot's file.
    pub desk: Option<&'a mut Desk>,
    /// Whether that session has checked the whole signature's theorems.
    pub has_theorems: bool,
    pub control: Control,
}

impl Knowledge<'_> {
    pub fn session(&mut self) -> Option<(&mut Session, &Control)> {
        Some((&mut self.desk.as_mut()?.session, &self.control))
    }

    pub fn problems(&self) -> &[Problem] {
        self.checked.as_ref().map_or(&[], |checked| &checked.problems)
    }

    pub fn goals(&self) -> &[(Origin, Goal)] {
        self.checked.as_ref().map_or(&[], |checked| &checked.goals)
    }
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

    /// The word that it touches, if that is spelt like a hole.
    pub fn hole(&self) -> Option<Origin> {
        let text = self.source().text.content();
        let span = word_at(text, self.offset);
        span.text(text).starts_with('?').then_some(Origin { file: self.file, span })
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
