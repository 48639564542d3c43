//! Where new lines go, so that comments stay with what they describe.

use ordelf_syntax::{Span, extents, starts_line, tokens};

/// `source` without its comments and line breaks.
pub(super) fn on_one_line(source: &str) -> String {
    extents(source).next().map_or(String::new(), |extent| extent.on_one_line(source))
}

/// The white space before `declaration`, if it starts its line.
pub(super) fn indentation(text: &str, declaration: Span) -> &str {
    let before = &text[..declaration.start as usize];
    match starts_line(text, declaration) {
        true => &before[before.trim_end_matches([' ', '\t']).len()..],
        false => "",
    }
}

/// The end of the last line of `declaration` if only comments follow it there, or else its own.
pub(super) fn end_of_line(text: &str, declaration: Span) -> usize {
    let end = declaration.end as usize;
    let line_end = end + text[end..].lines().next().unwrap_or_default().len();
    // A comment that goes on below is unclosed here, and that is a token.
    if tokens(text, Span::between(end, line_end)).next().is_none() { line_end } else { end }
}
