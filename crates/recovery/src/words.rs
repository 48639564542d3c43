//! Names in a text, and their wording in a message.

use ordelf_catalog::{Origin, Span};
use ordelf_syntax::tokens;

pub(crate) fn text_at<'a>(texts: &[&'a str], place: Origin) -> Option<&'a str> {
    texts.get(place.file as usize)?.get(place.span.range())
}

/// Whether `word` is one of the tokens of `text`, or several that stand together.
pub(crate) fn mentions(text: &str, word: &str) -> bool {
    let spans = || tokens(text, Span::between(0, text.len())).map(|token| token.span);
    let mut starts = spans().filter(|span| text[span.start as usize..].starts_with(word));
    let ends_token = |start: Span| {
        let end = start.start + word.len() as u32;
        start.end == end || word.contains(is_reserved) && spans().any(|span| span.end == end)
    };
    text.contains(word) && starts.any(ends_token)
}

/// Whether no name can hold the character.
pub(crate) fn is_reserved(letter: char) -> bool {
    ":.()[]{}%\"".contains(letter)
}

/// The word for a message: in backquotes, on one line, and cut if it is long.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown: String = text.chars().take(LONGEST).collect();
    let cut = if shown.len() < text.len() { "…" } else { "" };
    format!("`{}{cut}`", shown.split_ascii_whitespace().collect::<Vec<_>>().join(" "))
}
