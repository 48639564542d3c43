//! One file's text, and positions in it.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use ordelf_syntax::{LineIndex, Unit};

/// One file's text, in which every line ends with `\n`, perhaps after some `\r`.
pub(crate) struct Source {
    pub name: String,
    pub text: Arc<String>,
    /// The canonical path, if the text is a file's.
    pub file: Option<PathBuf>,
    /// Made when a position is first needed.
    lines: OnceLock<LineIndex>,
}

/// Both count from 1; columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub line: usize,
    pub column: usize,
}

impl Source {
    /// Takes `text` as it is.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Source::of_file(name, Arc::new(text.into()), None)
    }

    pub fn of_file(
        name: impl Into<String>,
        text: Arc<String>,
        file: Option<PathBuf>,
    ) -> Arc<Source> {
        Arc::new(Source { name: name.into(), text, file, lines: OnceLock::new() })
    }

    pub fn position(&self, offset: usize) -> Position {
        let lines = self.lines.get_or_init(|| LineIndex::new(&self.text));
        let (line, column) = lines.position(&self.text, offset, Unit::Character);
        Position { line: line + 1, column: column + 1 }
    }

    /// Where the line of `offset` starts, looking back at most `reach` bytes.
    pub fn line_start(&self, offset: usize, reach: usize) -> usize {
        let from = self.text.ceil_char_boundary(offset.saturating_sub(reach));
        self.text[from..offset].rfind('\n').map_or(from, |at| from + at + 1)
    }

    /// Where the line of `offset` ends, looking ahead at most `reach` bytes.
    pub fn line_end(&self, offset: usize, reach: usize) -> usize {
        let to = self.text.floor_char_boundary(offset + reach);
        self.text[offset..to].find(['\r', '\n']).map_or(to, |at| offset + at)
    }
}
