//! Configurations: `.cfg` files, which name one file a line.

use nom::bytes::complete::{take_till, take_while1};
use nom::combinator::{iterator, opt, verify};
use nom::sequence::delimited;
use nom::{IResult, Offset, Parser};

use crate::Span;

/// The paths that a configuration names: the first word of each line, up to any `%`.
pub fn config_entries(text: &str) -> Vec<Span> {
    iterator(text, first_word)
        .filter(|word| !word.is_empty())
        .map(|word| Span::between(text.offset(word), text.offset(word) + word.len()))
        .collect()
}

/// Skips blank lines, and the rest of the word's own. A line of comment has an empty word.
fn first_word(input: &str) -> IResult<&str, &str> {
    let word = take_till(|c: char| c.is_whitespace() || c == '%');
    let line = delimited(opt(take_while1(char::is_whitespace)), word, take_till(|c| c == '\n'));
    verify(line, |_: &str| !input.is_empty()).parse(input)
}
