//! Positions in a file's text.

use std::ops::Range;

/// A range of byte offsets in one file's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    #[inline]
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }

    /// The empty span at its start.
    pub fn before(self) -> Span {
        Span { end: self.start, ..self }
    }

    /// The empty span at its end.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The text under the span, given the text that it was parsed from.
    #[inline]
    pub fn text(self, source: &str) -> &str {
        &source[self.range()]
    }

    /// Offsets fit, because the parser refuses texts longer than 2 GiB.
    #[inline]
    pub fn between(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }
}

impl From<Range<usize>> for Span {
    #[inline]
    fn from(range: Range<usize>) -> Span {
        Span::between(range.start, range.end)
    }
}
