//! Where declarations start and end, found from their tokens alone.

use crate::Span;
use crate::lexer::{Cursor, TokenKind, reserved_words};

/// The tokens up to a dot, or up to the end of the text.
pub struct Extent {
    /// There is at least one.
    tokens: Vec<Span>,
    pub has_dot: bool,
}

/// Needs no fixities, and so none of the text that came before.
pub fn extents(text: &str) -> impl Iterator<Item = Extent> {
    let (mut cursor, mut interner, mut tokens) = (Cursor::new(text), reserved_words(), Vec::new());
    std::iter::from_fn(move || {
        cursor.read_declaration(&mut interner, &mut tokens);
        let has_dot = tokens.pop_if(|last| last.kind == TokenKind::End).is_none();
        let tokens: Vec<_> = tokens.iter().map(|token| token.span).collect();
        (!tokens.is_empty()).then_some(Extent { tokens, has_dot })
    })
}

impl Extent {
    pub fn span(&self) -> Span {
        Span { start: self.tokens[0].start, end: self.tokens[self.tokens.len() - 1].end }
    }

    pub fn first_token<'t>(&self, text: &'t str) -> &'t str {
        self.tokens[0].text(text)
    }

    /// As it is written, but on one line and without comments.
    pub fn on_one_line(&self, text: &str) -> String {
        let mut line = self.first_token(text).to_owned();
        for pair in self.tokens.windows(2) {
            line.extend((pair[0].end < pair[1].start).then_some(' '));
            line += pair[1].text(text);
        }
        line
    }
}
