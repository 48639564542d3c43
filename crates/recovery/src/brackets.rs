//! Brackets that do not pair up. The types tell where the missing one belongs.

use ordelf_catalog::Code;
use ordelf_syntax::{Bracket, Mend, Span, Token, TokenKind};

use crate::case::{Case, Fit, Guess, Reading, same_terms};

const BRACKETS: [(Bracket, &str, &str); 3] =
    [(Bracket::Round, "(", ")"), (Bracket::Square, "[", "]"), (Bracket::Curly, "{", "}")];

pub(crate) fn guess(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let count = |kind| case.tokens.iter().filter(|token| token.kind == kind).count() as isize;
    let surplus = BRACKETS.map(|(it, ..)| count(TokenKind::Open(it)) - count(TokenKind::Close(it)));
    let with = |number| surplus.iter().position(|&it| it == number).map(|at| BRACKETS[at]);
    let (open, fault) = first_mismatch(&case.tokens)?;
    match (with(1), with(-1)) {
        (Some(kind), None) => unclosed(case, kind, open?, fault),
        (None, Some(kind)) => unopened(case, kind, open.map_or(1, |open| open + 1), fault),
        (Some((_, opening, closing)), Some((_, other, _))) => {
            let (open, close) = (case.tokens[open?].span, case.tokens.get(fault)?.span);
            let fit = case.first_fit([
                Mend::new(format!("close the `{opening}` with `{closing}`"), close, closing),
                Mend::new(format!("open with `{other}`"), open, other),
            ]);
            case.conclude(case.bare_failure(), fit)
        }
        (None, None) => None,
    }
}

/// The innermost bracket that is open where the pairing first fails, and that place.
fn first_mismatch(tokens: &[Token]) -> Option<(Option<usize>, usize)> {
    let mut open: Vec<usize> = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Open(_) => open.push(at),
            TokenKind::Close(bracket) => match open.pop() {
                Some(last) if tokens[last].kind == TokenKind::Open(bracket) => {}
                last => return Some((last, at)),
            },
            _ => {}
        }
    }
    open.pop().map(|last| (Some(last), tokens.len()))
}

type Kind = (Bracket, &'static str, &'static str);

fn unclosed(case: &mut Case<'_, '_, '_>, kind: Kind, open: usize, fault: usize) -> Option<Guess> {
    let (bracket, opening, closing) = kind;
    // A `}` may have gone to the bracket of an inner binder.
    let is_blamed = case.kind(open) == TokenKind::Open(bracket);
    let mut places: Vec<_> = if is_blamed { open + 2..=fault } else { 2..=open }.collect();
    // Most brackets close before another, before an arrow, or at the end of a line.
    places.sort_by_key(|&next| {
        let goes_on = |next: &Token| {
            matches!(next.kind, TokenKind::Lower | TokenKind::Upper | TokenKind::Underscore)
        };
        case.tokens.get(next).is_some_and(goes_on)
    });
    let title = format!("close it with `{closing}`");
    let after = |&next: &usize| case.tokens[next - 1].span.after();
    let places: Vec<_> = places.iter().map(after).collect();
    let mends = places.into_iter().map(|place| Mend::new(&title, place, closing));
    let deletion = Mend::new(format!("delete the `{opening}`"), case.tokens[open].span, "");
    let (fits, is_complete) = fits_or_deletion(case, mends, deletion);
    let (place, new) = &fits.first()?.0.replacements[0];
    let partner = if new.is_empty() { Some(*place) } else { partner(&case.tokens, *place) };
    let error =
        case.error(Code::UnclosedBracket, partner?, format!("this `{opening}` is not closed"));
    conclude(case, error, fits, is_complete)
}

fn unopened(case: &mut Case<'_, '_, '_>, kind: Kind, from: usize, fault: usize) -> Option<Guess> {
    let (_, opening, closing) = kind;
    let stray = case.tokens.get(fault)?.span;
    let title = format!("open it with `{opening}`");
    let places: Vec<_> = case.tokens.get(from..fault)?.iter().map(|it| it.span.before()).collect();
    let mends = places.into_iter().rev().map(|place| Mend::new(&title, place, opening));
    let deletion = Mend::new(format!("delete the `{closing}`"), stray, "");
    let (fits, is_complete) = fits_or_deletion(case, mends, deletion);
    let error = case.error(Code::Syntax, stray, format!("this `{closing}` closes nothing"));
    if fits.is_empty() && from == 1 {
        return Some(Guess::new(error, Reading::Unchanged));
    }
    conclude(case, error, fits, is_complete)
}

/// The fits, and whether all were tried. A pair of brackets that changes nothing is left out.
fn fits_or_deletion(
    case: &mut Case<'_, '_, '_>,
    mends: impl Iterator<Item = Mend>,
    deletion: Mend,
) -> (Vec<Fit>, bool) {
    let deleted = case.first_fit([deletion]);
    let mut fits = case.all_fits(mends);
    if let Some(deleted) = deleted {
        fits.retain(|(_, mended)| !same_terms(mended, &deleted.1));
        fits.push(deleted);
    }
    (fits, case.trials > 0)
}

fn conclude(
    case: &Case<'_, '_, '_>,
    error: ordelf_catalog::Failure,
    mut fits: Vec<Fit>,
    is_complete: bool,
) -> Option<Guess> {
    if !case.span.text(case.text).ends_with('.') {
        for (mend, _) in &mut fits {
            mend.title += ", and end the declaration with a dot";
            match mend.replacements.last_mut()? {
                (place, text) if place.end == case.span.end => text.push('.'),
                _ => mend.replacements.push((case.span.after(), ".".to_owned())),
            }
        }
    }
    let mut guess = case.conclude(error, fits)?;
    guess.reading = match guess.reading {
        Reading::Mended(mended) if !is_complete => Reading::Failed(mended),
        reading => reading,
    };
    Some(guess)
}

/// The bracket that one put at `place` would close.
fn partner(tokens: &[Token], place: Span) -> Option<Span> {
    let mut depth = 0_usize;
    for token in tokens.iter().rev().skip_while(|token| token.span.end > place.start) {
        match token.kind {
            TokenKind::Close(_) => depth += 1,
            TokenKind::Open(_) if depth == 0 => return Some(token.span),
            TokenKind::Open(_) => depth -= 1,
            _ => {}
        }
    }
    None
}
