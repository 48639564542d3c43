//! Finds where definitions begin and end without reading them, so that threads can share them out.

use crate::lexer::{Cursor, RESERVED, is_letter, word_end};
use crate::{Keyword, Span};

/// What looks like `c : … = … .` or `%abbrev c : … = … .`
#[derive(Clone, Copy, Debug)]
pub struct Sketch {
    /// With the dot.
    pub span: Span,
    pub name: Span,
    pub is_abbreviation: bool,
    /// Just after the colon.
    pub(crate) classifier: u32,
}

impl Cursor<'_> {
    /// Passes over the next declaration. `None` if that has another form or holds a string, and at
    /// the end; the cursor is then of no more use.
    pub fn sketch(&mut self) -> Option<Sketch> {
        let (bytes, first) = (self.text.as_bytes(), self.skip_blanks()?);
        let start = self.at;
        let is_abbreviation = first == b'%';
        if is_abbreviation {
            self.at = word_end(bytes, start + 1);
            Keyword::from_text(&self.text[start..self.at]).filter(|&it| it == Keyword::Abbrev)?;
            self.skip_blanks()?;
        }
        let name = Span::between(self.at, word_end(bytes, self.at));
        let word = name.text(self.text);
        self.at = name.end as usize;
        let is_name = !word.is_empty() && RESERVED.iter().all(|&(reserved, _)| reserved != word);
        if !is_name || self.skip_blanks()? != b':' {
            return None;
        }
        let classifier = self.at as u32 + 1;
        while bytes[self.at] != b'.' {
            self.at += 1 + memchr::memchr3(b'.', b'%', b'"', &bytes[self.at + 1..])?;
            // After a comment, any character may follow. A `%` that begins none is no term's.
            self.skip_blanks().filter(|byte| !matches!(byte, b'%' | b'"'))?;
        }
        self.at += 1;
        let span = Span::between(start, self.at);
        let may_qualify = bytes.get(self.at).is_some_and(|&byte| is_letter(byte));
        // A colon comes before these bytes, and a dot ends them.
        let has_body = memchr::memchr_iter(b'=', &bytes[classifier as usize..self.at])
            .map(|at| classifier as usize + at)
            .any(|at| !is_letter(bytes[at - 1]) && !is_letter(bytes[at + 1]));
        (has_body && !may_qualify).then_some(Sketch { span, name, is_abbreviation, classifier })
    }
}
