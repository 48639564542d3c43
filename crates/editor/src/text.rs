//! A file's text, and the protocol's positions in it.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use lsp_types::{Position, TextDocumentContentChangeEvent};
use ordelf_session::ask::Outline;
use ordelf_syntax::{LineIndex, Unit};

/// What the editor counts columns in.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl Encoding {
    pub fn name(self) -> &'static str {
        match self {
            Encoding::Utf8 => "utf-8",
            Encoding::Utf16 => "utf-16",
            Encoding::Utf32 => "utf-32",
        }
    }

    pub fn from_name(name: &str) -> Option<Encoding> {
        [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32].into_iter().find(|it| it.name() == name)
    }

    fn unit(self) -> Unit {
        match self {
            Encoding::Utf8 => Unit::Byte,
            Encoding::Utf16 => Unit::Utf16,
            Encoding::Utf32 => Unit::Character,
        }
    }
}

pub(crate) struct Text {
    /// As the editor has it.
    shown: Arc<String>,
    /// Of the text as the checker reads it, which has the same offsets.
    pub outline: Arc<Outline>,
    lines: OnceLock<LineIndex>,
}

impl Text {
    pub fn new(shown: Arc<String>) -> Arc<Text> {
        let read = as_read(&shown).map_or_else(|| Arc::clone(&shown), Arc::new);
        Arc::new(Text { shown, outline: Arc::new(Outline::new(read)), lines: OnceLock::new() })
    }

    /// What the checker is given.
    pub fn content(&self) -> &Arc<String> {
        self.outline.text()
    }

    pub fn changed(&self, change: TextDocumentContentChangeEvent, encoding: Encoding) -> Arc<Text> {
        let Some(range) = change.range else { return Text::new(Arc::new(change.text)) };
        let Range { start, end } = self.offsets(range, encoding);
        Text::new(Arc::new([&self.shown[..start], &change.text, &self.shown[end..]].concat()))
    }

    /// A position past the end of its line, or of the text, stands for that end.
    pub fn offset(&self, position: Position, encoding: Encoding) -> usize {
        let position = (position.line as usize, position.character as usize);
        self.lines().offset(&self.shown, position, encoding.unit())
    }

    pub fn offsets(&self, range: lsp_types::Range, encoding: Encoding) -> Range<usize> {
        let [start, end] = [range.start, range.end].map(|it| self.offset(it, encoding));
        start.min(end)..start.max(end)
    }

    pub fn range(&self, range: Range<usize>, encoding: Encoding) -> lsp_types::Range {
        lsp_types::Range::new(
            self.position(range.start, encoding),
            self.position(range.end, encoding),
        )
    }

    /// Where `range` of `old` is in this text. `None` unless all changes lie on one side of it.
    pub fn moved_from(&self, old: &Text, range: Range<usize>) -> Option<Range<usize>> {
        let (old, new) = (old.shown.as_bytes(), self.shown.as_bytes());
        // The neighbours must stay too, or the place would be part of another word.
        if new.starts_with(&old[..old.len().min(range.end + 1)]) {
            return Some(range);
        }
        let rest = &old[range.start.saturating_sub(1)..];
        new.ends_with(rest)
            .then(|| range.start + new.len() - old.len()..range.end + new.len() - old.len())
    }

    /// `new` with the line ends that this text has.
    pub fn in_its_style(&self, new: &str) -> String {
        match self.shown[self.lines().line(&self.shown, 0).end..].starts_with("\r\n") {
            true => new.replace("\r\n", "\n").replace('\n', "\r\n"),
            false => new.to_owned(),
        }
    }

    fn position(&self, offset: usize, encoding: Encoding) -> Position {
        let (lines, offset) = (self.lines(), self.shown.floor_char_boundary(offset));
        // No position lies between `\r` and `\n`.
        let offset = offset.min(lines.line(&self.shown, lines.line_of(offset)).end);
        let (line, column) = lines.position(&self.shown, offset, encoding.unit());
        Position::new(line as u32, column as u32)
    }

    fn lines(&self) -> &LineIndex {
        self.lines.get_or_init(|| LineIndex::with_lone_returns(&self.shown))
    }
}

/// What decoding a file would remove from a buffer becomes white space, so that offsets stay: a
/// byte-order mark at the start of a line, a `\r` on its own, a closing Ctrl-Z.
fn as_read(shown: &str) -> Option<String> {
    const MARK: &str = "\u{feff}";
    let bytes = shown.as_bytes();
    let starts_line = |at: usize| at == 0 || matches!(bytes[at - 1], b'\n' | b'\r');
    let marks = memchr::memmem::find_iter(bytes, MARK).filter(|&at| starts_line(at));
    let returns = memchr::memchr_iter(b'\r', bytes)
        .filter(|&at| !matches!(bytes.get(at + 1), Some(b'\r' | b'\n')));
    let trimmed = shown.trim_ascii_end();
    let closing = trimmed.trim_end_matches('\x1a').len()..trimmed.len();
    let blanks = marks.map(|at| (at, "   ")).chain(closing.map(|at| (at, " ")));
    let mut read = None;
    for (at, blank) in blanks.chain(returns.map(|at| (at, "\n"))) {
        read.get_or_insert_with(|| shown.to_owned()).replace_range(at..at + blank.len(), blank);
    }
    read
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_place_follows_changes_on_one_side_of_it() {
        let text = |text: &str| Text::new(Arc::new(text.to_owned()));
        for (new, expected) in [
            ("a : t = ?. b : t.", Some(8..9)),
            ("% é\na : t = ?.", Some(13..14)),
            ("a = ?.", Some(4..5)),
            ("a : t = ?x.", None),
            ("a : t = s?.", None),
            ("b : t = ?. c : t.", None),
            ("", None),
        ] {
            assert_eq!(text(new).moved_from(&text("a : t = ?."), 8..9), expected, "in `{new}`");
        }
    }
}
