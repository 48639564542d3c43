//! Places in a signature's sources.

use std::ops::Range;

use crate::span::Span;

/// A place in a signature's sources. Places compare in the order in which they are read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    /// The file's position among the signature's files.
    pub file: u32,
    pub span: Span,
}

impl Origin {
    /// After everything else.
    pub const END: Origin = Origin { file: u32::MAX, span: Span { start: 0, end: 0 } };

    #[inline]
    pub fn new(file: u32, range: Range<usize>) -> Origin {
        Origin { file, span: range.into() }
    }

    /// Another place in the same file.
    pub fn at(self, span: Span) -> Origin {
        Origin { file: self.file, span }
    }
}
