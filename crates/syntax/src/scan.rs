//! The tokens and comments of any stretch of text, without a parser. With the white space between
//! them, they are the whole text.

use crate::Span;
use crate::lexer::{Comment, Cursor, Token, TokenKind, reserved_words};

/// The tokens within `span`, which starts outside a comment. Their symbols belong to no parser, but
/// equal names have equal ones.
pub fn tokens(text: &str, span: Span) -> impl Iterator<Item = Token> {
    let mut cursor = Cursor::resume(&text[..span.end as usize], span.start as usize);
    let (mut interner, mut is_over) = (reserved_words(), false);
    let declarations = std::iter::from_fn(move || {
        let mut tokens = Vec::new();
        (!is_over).then(|| cursor.read_declaration(&mut interner, &mut tokens))?;
        is_over = tokens.pop_if(|last| last.kind == TokenKind::End).is_some();
        Some(tokens)
    });
    declarations.flatten()
}

/// The comments within `span`, which starts outside one.
pub fn comments(text: &str, span: Span) -> impl Iterator<Item = Comment> {
    let mut start = span.start;
    tokens(text, span).map(|token| token.span).chain([span.after()]).flat_map(move |next| {
        let gap = Span { start: std::mem::replace(&mut start, next.end), end: next.start };
        let mut cursor = Cursor::resume(&text[..gap.end as usize], gap.start as usize);
        std::iter::from_fn(move || cursor.comment())
    })
}

impl Comment {
    /// Its lines, without its marks and indentation.
    pub fn lines(self, text: &str) -> impl Iterator<Item = &str> {
        let whole = self.span.text(text);
        let inner = match self.is_block {
            true => whole[2..whole.len() - 2].trim_matches('!'),
            false => whole.trim_end().trim_matches('%'),
        };
        inner.split('\n').map(str::trim)
    }
}

/// The names that the declarations of `text` seem to declare: each starts a declaration or a line,
/// and `:` or `=` follows it.
pub fn declared_names(text: &str, span: Span) -> impl Iterator<Item = Span> {
    let mut earlier = [None::<Token>; 2];
    tokens(text, span).filter_map(move |token| {
        let [before, name] = earlier;
        earlier = [name, Some(token)];
        let name = name.filter(|_| matches!(token.kind, TokenKind::Colon | TokenKind::Equal))?;
        let starts = |before: Token| {
            matches!(before.kind, TokenKind::Dot | TokenKind::Keyword(_))
                || text[..name.span.start as usize].ends_with('\n')
        };
        (name.is_identifier() && before.is_none_or(starts)).then_some(name.span)
    })
}
