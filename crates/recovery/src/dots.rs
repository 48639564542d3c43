//! A dot that is missing, or one too many.
//!
//! Without its dot, a declaration runs on into the next one. That starts with a directive's
//! keyword, or with a name and then `:` or `=`, outside all brackets.

use ordelf_catalog::{Code, Failure, Origin, Severity, Subject};
use ordelf_core::Constant;
use ordelf_syntax::{
    Declaration, DeclarationKind as Kind, Invalid, Keyword, Mend, ModeDeclaration, Name, Span,
    TermId, TermKind, TokenKind, has_declarations, is_aligned, starts_line,
};

use crate::case::{Case, Guess, Reading};
use crate::words::quoted;

/// Where a failed declaration was meant to end.
pub(crate) enum Ending {
    AsParsed,
    /// Earlier, and nothing else is wrong with it.
    Settled(Guess),
    /// Earlier, and it has a `failure` of its own.
    Faulty {
        missing_dot: Failure,
        declaration: Declaration,
        failure: Failure,
    },
}

/// Each declaration of a run reads the rest again, so a longer run is one error.
const LONGEST_RUN: usize = 32;

const TITLE: &str = "end the declaration with a dot";

/// Whether a directive may have swallowed the next declaration, though it parses.
#[inline]
pub fn may_run_on(declaration: &Declaration) -> bool {
    let last = match &declaration.kind {
        Kind::Query { query, .. } | Kind::QueryTabled { query, .. } | Kind::FQuery(query) => {
            query.goal
        }
        Kind::Solve { goal, .. } => *goal,
        Kind::Mode(modes) | Kind::Unique(modes) | Kind::Covers(modes) => match modes.last() {
            Some(ModeDeclaration::Full { head, .. }) => *head,
            _ => return false,
        },
        _ => return false,
    };
    let is_name = |term: TermId| matches!(declaration.terms[term].kind, TermKind::Name { .. });
    matches!(declaration.terms[last].kind, TermKind::Ascription(left, _) if !is_name(left))
}

pub(crate) fn ending(case: &mut Case<'_, '_, '_>) -> Ending {
    let starts = possible_starts(case);
    for (number, &next) in starts.iter().enumerate().take(LONGEST_RUN) {
        let Some(ending) = ending_before(case, next) else { continue };
        let is_likely =
            |&&it: &&usize| is_evident(case, it) || case.kind(it + 1) == TokenKind::Colon;
        let rest: Vec<_> = starts[number + 1..].iter().filter(is_likely).collect();
        if rest.len() < LONGEST_RUN && starts.len() < 4 * LONGEST_RUN {
            return ending;
        }
        return Ending::Settled(long_run(case, [next].iter().chain(rest).copied().collect()));
    }
    Ending::AsParsed
}

/// The tokens at which another declaration might start, and the end if it has no dot.
fn possible_starts(case: &Case<'_, '_, '_>) -> Vec<usize> {
    let (mut starts, mut depth) = (Vec::new(), 0_usize);
    for (at, token) in case.tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Open(_) => depth += 1,
            TokenKind::Close(_) => depth = depth.saturating_sub(1),
            _ if depth > 0 || at == 0 => {}
            TokenKind::Keyword(_) | TokenKind::Invalid(Invalid::QualifiedName) => starts.push(at),
            TokenKind::Lower | TokenKind::Upper | TokenKind::Underscore => {
                // Not `::`, `:=` or `:-`.
                let is_plain = !case.is_glued(at + 2)
                    || !matches!(case.word(&case.tokens[at + 2]), ":" | "=" | "-");
                let follows = matches!(case.kind(at + 1), TokenKind::Colon | TokenKind::Equal);
                starts.extend((follows && is_plain).then_some(at));
            }
            _ => {}
        }
    }
    let end = case.tokens.last().map_or(0, |last| last.span.end as usize);
    let lacks_dot = !case.tokens.is_empty() && !has_declarations(&case.text[end..]);
    starts.extend(lacks_dot.then_some(case.tokens.len()));
    starts
}

/// Whether a declaration starts at `at` beyond reasonable doubt, if the text before it is one.
fn is_evident(case: &Case<'_, '_, '_>, at: usize) -> bool {
    match case.kind(at) {
        TokenKind::Keyword(_) | TokenKind::End => true,
        TokenKind::Invalid(_) => false,
        _ => {
            case.kind(at + 1) == TokenKind::Colon
                && is_aligned(case.text, case.tokens[0].span, case.tokens[at].span)
        }
    }
}

/// Whether the token at `at` is likelier to start a declaration than to continue `before`.
fn is_plausible(case: &mut Case<'_, '_, '_>, at: usize, before: &Declaration) -> bool {
    let token = case.tokens[at];
    let is_first = starts_line(case.text, token.span);
    let ends_in_type = matches!(before.kind, Kind::Constant { .. });
    let is_typed = case.kind(at + 1) == TokenKind::Colon;
    let is_directive =
        before.keyword.is_some_and(|it| !matches!(it, Keyword::Abbrev | Keyword::Clause));
    if is_aligned(case.text, case.tokens[0].span, token.span)
        || is_directive
        || is_typed && ends_in_type
        || case.parse().is_none()
    {
        return true;
    }
    // It must be a new name, and not a variable, a glued arrow or a misspelt last argument.
    let is_new = case.is_unknown(&token) && !case.word(&token).starts_with("->");
    let is_name = token.kind == TokenKind::Lower;
    is_new && (is_first || is_name && (is_typed || !ends_in_type || is_rest_fine(case, at)))
}

/// Whether the definition from `at` on has no error that the names so far can tell.
fn is_rest_fine(case: &mut Case<'_, '_, '_>, at: usize) -> bool {
    let rest = case.parser.mended(case.text, case.tokens[at].span.to(case.span), &[]);
    rest.is_some_and(|rest| case.attempt(&rest).err().is_none_or(|it| it.code == Code::Undeclared))
}

fn ending_before(case: &mut Case<'_, '_, '_>, next: usize) -> Option<Ending> {
    if case.kind(next) == TokenKind::Invalid(Invalid::QualifiedName) {
        return before_glued_name(case, next).map(Ending::Settled);
    }
    if let Some(guess) = before_other_mark(case, next) {
        return Some(Ending::Settled(guess));
    }
    let last = case.tokens[next - 1].span;
    let declaration = case.parser.mended(case.text, case.span.to(last), &[])?;
    let is_evident = is_evident(case, next);
    let missing_dot = missing_dot(case, next, &Mend::new(TITLE, last.after(), "."));
    match case.attempt(&declaration) {
        Ok(()) if is_evident || is_plausible(case, next, &declaration) => {}
        Err(failure) if is_evident && failure.severity == Severity::Unverified => {}
        Err(_) if is_evident => {
            let input = case.input(&declaration);
            let failure = case.elaborator.try_out(input, &declaration.kind).err()?;
            return Some(Ending::Faulty { missing_dot, declaration, failure });
        }
        _ => return None,
    }
    Some(Ending::Settled(Guess::sure(missing_dot, declaration)))
}

fn missing_dot(case: &Case<'_, '_, '_>, next: usize, mend: &Mend) -> Failure {
    let last = case.tokens[next - 1].span;
    let error = case.error(Code::Syntax, last, "this declaration does not end with a dot");
    let error = case.offering(error, mend);
    match case.tokens.get(next) {
        Some(token) => error.with_label(case.origin(token.span), "the next one starts here"),
        None => error,
    }
}

/// `z : nat;` or `z : nat,`
fn before_other_mark(case: &mut Case<'_, '_, '_>, next: usize) -> Option<Guess> {
    let last = case.tokens[next - 1];
    if !case.is_unknown(&last) || !case.word(&last).ends_with([';', ',']) {
        return None;
    }
    let mark = Span { start: last.span.end - 1, ..last.span };
    let mend = Mend::new(format!("{TITLE}, not with {}", quoted(mark.text(case.text))), mark, ".");
    let declaration = case.parser.mended(case.text, case.span.to(mark), &mend.replacements)?;
    case.attempt(&declaration).ok()?;
    Some(Guess::sure(missing_dot(case, next, &mend), declaration))
}

/// `z : nat.s : nat -> nat.`
fn before_glued_name(case: &mut Case<'_, '_, '_>, at: usize) -> Option<Guess> {
    let token = case.tokens[at];
    let end = token.span.start + case.word(&token).find('.')? as u32 + 1;
    let follows = matches!(case.kind(at + 1), TokenKind::Colon | TokenKind::Equal);
    let span = Span { end, ..case.span };
    let declaration = case.parser.mended(case.text, span, &[]).filter(|_| follows)?;
    case.attempt(&declaration).ok().filter(|()| case.failure.code == Code::QualifiedName)?;
    let mend = Mend::new("put a space after the dot", span.after(), " ");
    Some(Guess::sure(case.offering(case.failure.clone(), &mend), declaration))
}

/// One error for all the declarations that start at `starts`. None of them is checked.
fn long_run(case: &mut Case<'_, '_, '_>, starts: Vec<usize>) -> Guess {
    let dots = starts.iter().map(|&next| (case.tokens[next - 1].span.after(), ".".to_owned()));
    let title = "end each declaration with a dot".to_owned();
    let error = missing_dot(case, starts[0], &Mend { title, replacements: dots.collect() })
        .with_note("neither do many that follow, and none of them is checked");
    let names = [0].iter().chain(&starts).filter_map(|&at| case.tokens.get(at));
    for token in names.filter(|token| token.is_identifier()) {
        case.elaborator.mark_broken(token.name());
    }
    let end = case.parser.tokens(case.text, case.span.start as usize).pop();
    Guess { resume: end.map(|end| end.span.end), ..Guess::new(error, Reading::Unchanged) }
}

/// A dot that ends a declaration too early.
pub(crate) fn surplus(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    if case.tokens.is_empty() {
        let mend = Mend::new("delete it", case.span, "");
        let error = case.error(Code::Syntax, case.span, "this dot ends no declaration");
        return Some(Guess::new(case.offering(error, &mend), Reading::Nothing));
    }
    if matches!(case.kind(0), TokenKind::Arrow | TokenKind::BackArrow | TokenKind::Equal) {
        return before_continuation(case);
    }
    // The text up to the dot cannot stand alone, as in `[x:nat]. s x`.
    let dot = Span { start: case.span.end - 1, ..case.span };
    if case.text.as_bytes()[dot.start as usize] != b'.' {
        return None;
    }
    let rest = case.parser.tokens(case.text, dot.end as usize);
    let starts_anew = matches!(rest[0].kind, TokenKind::Keyword(_) | TokenKind::End)
        || rest.get(1).is_some_and(|it| matches!(it.kind, TokenKind::Colon | TokenKind::Equal));
    if starts_anew {
        return None;
    }
    let mend =
        Mend::new("delete the dot", dot, if rest[0].span.start == dot.end { " " } else { "" });
    let mended = case.fits_beyond(dot.end, &mend)?;
    Some(Guess::sure(early_dot(case, dot, rest[0].span, &mend), mended))
}

/// The declaration before was accepted without the rest of it, which is this.
fn before_continuation(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let catalog = case.elaborator.catalog();
    let entry = catalog.get(Constant::from_index(catalog.signature().len().checked_sub(1)?).ok()?);
    let Origin { file, span } = entry.origin;
    let between = case.text.get(span.end as usize..case.span.start as usize)?;
    let dot = Span { start: span.end.checked_sub(1)?, end: span.end };
    if file != case.file || has_declarations(between) || case.text.get(dot.range())? != "." {
        return None;
    }
    let error = early_dot(case, dot, case.tokens[0].span, &Mend::new("delete the dot", dot, ""));
    let error = error.about(Subject::Misread(entry.origin));
    let whole = Span { start: span.start, end: case.span.end };
    let reading = match case.parser.mended(case.text, whole, &[(dot, " ".to_owned())]) {
        Some(declaration) => Reading::Failed(declaration),
        None => {
            let symbol = case.parser.intern(entry.name);
            case.elaborator.mark_broken(Name { symbol, span: dot });
            Reading::Unchanged
        }
    };
    Some(Guess::new(error, reading))
}

fn early_dot(case: &Case<'_, '_, '_>, dot: Span, next: Span, mend: &Mend) -> Failure {
    let error = case.error(Code::Syntax, dot, "this dot ends the declaration too early");
    case.offering(error.with_label(case.origin(next), "it goes on here"), mend)
}
