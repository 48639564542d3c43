//! Text that is still being typed: the word at a place, and ways to end a declaration.

use crate::Span;
use crate::lexer::{Bracket, Cursor, TokenKind, is_letter, reserved_words};

/// What a declaration, a `%block` or a `%theorem` may still lack once its brackets are closed.
const ENDINGS: [&str; 5] = [" .", " _ .", " block {_:_} .", " true .", " exists {_:_} true ."];

/// The run of a name's letters that holds or touches `offset`. It may be empty.
pub fn word_at(text: &str, offset: usize) -> Span {
    let (before, after) = text.as_bytes().split_at(offset);
    let start = offset - before.iter().rev().take_while(|&&byte| is_letter(byte)).count();
    Span::between(start, offset + after.iter().take_while(|&&byte| is_letter(byte)).count())
}

/// Texts that start with `begun` and may be whole declarations, the likeliest first. There are
/// none if `begun` ends in a comment, or holds a dot or something that is no token.
pub fn finishings(begun: &str) -> impl Iterator<Item = String> {
    let closed = closed(begun);
    ENDINGS.into_iter().filter_map(move |ending| Some(closed.clone()? + ending))
}

fn closed(begun: &str) -> Option<String> {
    let (mut text, mut tokens) = (format!("{begun} ."), Vec::new());
    Cursor::new(&text).read_declaration(&mut reserved_words(), &mut tokens);
    let (dot, tokens) = tokens.split_last()?;
    if dot.kind != TokenKind::Dot || dot.span.end as usize != text.len() {
        return None;
    }
    text.truncate(begun.len());
    let mut open = Vec::new();
    for token in tokens {
        match token.kind {
            TokenKind::Open(bracket) => open.push(bracket),
            TokenKind::Close(_) => _ = open.pop(),
            TokenKind::Invalid(_) => return None,
            _ => {}
        }
    }
    use TokenKind::{Close, Lower, Type, Underscore, Upper};
    let last = tokens.last()?.kind;
    let mut lacks_term = !matches!(last, Lower | Upper | Underscore | Type | Close(Bracket::Round));
    for bracket in open.into_iter().rev() {
        text += if lacks_term { " _" } else { "" };
        text.push(match bracket {
            Bracket::Round => ')',
            Bracket::Square => ']',
            Bracket::Curly => '}',
        });
        lacks_term = bracket != Bracket::Round;
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Parser;

    fn finished(begun: &str) -> Option<String> {
        finishings(begun).find(|text| Parser::new().declarations(text).all(|it| it.is_ok()))
    }

    #[test]
    fn half_a_declaration_is_finished() {
        for (begun, rest) in [
            ("c : p (f ([x] g x", ")) ."),
            ("c : p (f [x:a", "] _) ."),
            ("c : a ->", " _ ."),
            ("c : {x:", " _} _ ."),
            ("%block b : some {x:a", "} block {_:_} ."),
        ] {
            assert_eq!(finished(begun), Some(format!("{begun}{rest}")));
        }
    }

    #[test]
    fn nothing_is_finished_in_a_comment_or_after_a_dot() {
        for begun in ["c : a % b", "c : %{ a", "c : a. d : b", "c : \"a", ""] {
            assert_eq!(finished(begun), None);
        }
    }
}
