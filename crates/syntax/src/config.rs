//! Configurations: `.cfg` files, which name one file a line.

use nom::bytes::complete::{take_till, take_till1, take_while};
use nom::combinator::iterator;
use nom::sequence::delimited;
use nom::{IResult, Offset, Parser};

use crate::Span;

/// The paths that a configuration names: the first word of each line that is not a comment.
pub fn config_entries(text: &str) -> Vec<Span> {
    iterator(text, first_word)
        .filter(|word| !word.starts_with('%'))
        .map(|word| Span::between(text.offset(word), text.offset(word) + word.len()))
        .collect()
}

/// Skips blank lines, and the rest of the word's own.
fn first_word(input: &str) -> IResult<&str, &str> {
    let is_space = |c: char| c.is_ascii_whitespace();
    delimited(take_while(is_space), take_till1(is_space), take_till(|c| c == '\n')).parse(input)
}
