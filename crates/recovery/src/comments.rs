//! Comments that lack the space after `%`, or are written as in another language.

use ordelf_catalog::Code;
use ordelf_syntax::{Bracket, Invalid, Keyword, Mend, Span, TokenKind};

use crate::case::{Case, Guess, Reading};
use crate::words::quoted;

const LINE_OPENINGS: [&str; 4] = ["//", "--", "#", ";;"];
const BLOCKS: [(&str, &str); 3] = [("(*", "*)"), ("/*", "*/"), ("{-", "-}")];

/// How far the end of a block comment is looked for.
const LONGEST_BLOCK: usize = 4096;

pub(crate) fn guess(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let found = (0..case.tokens.len()).find_map(|at| Some((at, comment_at(case, at)?)));
    let (at, (mut mend, mut end)) = found?;
    // The lines of one comment are one mistake.
    while let Some((more, further)) = following(case.text, case.tokens[at].span.start, end) {
        mend.replacements.extend(more.replacements);
        end = further;
    }
    let opening = case.tokens[at].span;
    let error = match case.kind(at) {
        TokenKind::Invalid(_) if case.place() != opening => return None,
        TokenKind::Invalid(_) => case.bare_failure(),
        _ => {
            let opening = mend.replacements[0].0;
            let message = format!("{} does not start a comment", quoted(opening.text(case.text)));
            case.error(Code::Syntax, opening, message)
        }
    };
    let error = case.offering(error, &mend);
    if at > 0 {
        return Some(Guess::sure(error, case.fits_beyond(end, &mend)?));
    }
    // An unknown directive may have more lines, which are no declaration.
    let next = case.parser.tokens(case.text, end as usize);
    let is_followed_well = comment_opening(&case.text[next[0].span.start as usize..])
        || matches!(next[0].kind, TokenKind::Keyword(_) | TokenKind::Invalid(_) | TokenKind::End)
        || next.get(1).is_some_and(|it| matches!(it.kind, TokenKind::Colon | TokenKind::Equal));
    is_followed_well.then(|| Guess { resume: Some(end), ..Guess::new(error, Reading::Nothing) })
}

/// The comment after `end`, if it starts as the one at `first` does.
fn following(text: &str, first: u32, end: u32) -> Option<(Mend, u32)> {
    let rest = text[end as usize..].trim_ascii_start();
    let (first, word) = (&text[first as usize..], rest.split_ascii_whitespace().next()?);
    let is_alike = match word.strip_prefix('%') {
        Some(name) if first.starts_with('%') => {
            name.starts_with(char::is_alphanumeric) && Keyword::from_text(word).is_none()
        }
        _ => openings().any(|opening| first.starts_with(opening) && rest.starts_with(opening)),
    };
    is_alike.then(|| comment(text, (text.len() - rest.len()) as u32))?
}

fn openings() -> impl Iterator<Item = &'static str> {
    LINE_OPENINGS.into_iter().chain(BLOCKS.map(|(opening, _)| opening))
}

fn comment_opening(text: &str) -> bool {
    openings().any(|opening| text.starts_with(opening))
}

/// The comment that the token at `at` seems to start.
fn comment_at(case: &Case<'_, '_, '_>, at: usize) -> Option<(Mend, u32)> {
    let token = case.tokens[at];
    let rest = &case.text[token.span.start as usize..];
    let is_comment = match token.kind {
        TokenKind::Invalid(Invalid::UnknownDirective | Invalid::Percent) => {
            let is_near_keyword =
                !case.failure.mends.is_empty() && case.kind(at + 1) != TokenKind::End;
            !is_near_keyword || !rest.lines().next()?.contains(['.', '(', ':'])
        }
        TokenKind::Open(Bracket::Round | Bracket::Curly) => {
            case.tokens.get(at + 1).is_some_and(|next| case.is_unknown(next))
        }
        _ => {
            let is_arrow = case.word(&token).ends_with('>');
            case.is_unknown(&token) && case.kind(at + 1) != TokenKind::Colon && !is_arrow
        }
    };
    is_comment.then(|| comment(case.text, token.span.start))?
}

/// The mend that makes a comment of what stands at `start`, and where that ends.
fn comment(text: &str, start: u32) -> Option<(Mend, u32)> {
    let rest = &text[start as usize..];
    let first = |length: usize| Span { start, end: start + length as u32 };
    let line_end = || first(rest.lines().next().map_or(0, str::len)).end;
    if rest.starts_with('%') {
        let title = "if this is a comment, put a space after the `%`";
        return Some((Mend::new(title, first(1).after(), " "), line_end()));
    }
    if let Some(opening) = LINE_OPENINGS.iter().find(|&opening| rest.starts_with(opening)) {
        let percent = if rest[opening.len()..].starts_with(' ') { "%" } else { "% " };
        let mend = Mend::new("start a comment with `% `", first(opening.len()), percent);
        return Some((mend, line_end()));
    }
    let (_, closing) = BLOCKS.iter().find(|(opening, _)| rest.starts_with(opening))?;
    let end = first(4 + rest[2..rest.floor_char_boundary(LONGEST_BLOCK)].find(closing)?).end;
    let mend = Mend::new("put a comment between `%{` and `}%`", first(2), "%{");
    Some((mend.and(Span { start: end - 2, end }, "}%"), end))
}
