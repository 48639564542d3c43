//! Changes to a text that would put an error right.

use crate::Span;

/// A mend of the text at hand.
pub type Mend = ordelf_diagnostic::Mend<Span>;

/// A stretch of text with replacements made, and the way back to the offsets of the original.
pub(crate) struct Mended {
    pub text: String,
    /// Where each piece starts in `text`, what it stands for, and whether it is unchanged.
    pieces: Vec<(usize, Span, bool)>,
}

impl Mended {
    /// `None` unless the replacements lie within `span`, in order.
    pub fn new(source: &str, span: Span, replacements: &[(Span, String)]) -> Option<Mended> {
        let (mut text, mut pieces, mut start) = (String::new(), Vec::new(), span.start);
        let last = (span.after(), String::new());
        for (replaced, new) in replacements.iter().chain([&last]) {
            let kept = Span { start, end: replaced.start };
            pieces.push((text.len(), kept, true));
            text += source.get(kept.range())?;
            pieces.push((text.len(), *replaced, false));
            text += new;
            start = replaced.end;
        }
        Some(Mended { text, pieces })
    }

    /// What `span` stands for. New text stands for all that it replaced.
    pub fn original(&self, span: Span) -> Span {
        let byte = |at: usize| {
            let piece = self.pieces.partition_point(|&(start, ..)| start <= at) - 1;
            match self.pieces[piece] {
                (start, kept, true) => {
                    let at = kept.start as usize + at - start;
                    Span::between(at, at + 1)
                }
                (_, replaced, false) => replaced,
            }
        };
        let first = byte(span.start as usize);
        if span.start == span.end { first.before() } else { first.to(byte(span.end as usize - 1)) }
    }
}
