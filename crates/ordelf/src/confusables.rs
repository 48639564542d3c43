//! Names the cause of an error in text that looks right: a character that cannot be seen or that
//! was pasted from a paper, or the remains of a merge.

use std::sync::Arc;

use ordelf_catalog::{Code, Span};
use ordelf_syntax::{declared_names, tokens};

use crate::source::Source;
use crate::{Diagnostic, Label, Location, Severity};

/// How many bytes around an error are searched for its cause.
const REACH: usize = 400;

/// How many errors may each cost a search through the whole signature.
const MOST_SEARCHES: usize = 10;

const CONFLICT_MARKERS: [&str; 4] = ["<<<<<<<", "=======", ">>>>>>>", "|||||||"];

pub(crate) fn explain(diagnostics: &mut [Diagnostic], sources: &[Arc<Source>]) {
    let errors = diagnostics.iter_mut().filter(|it| it.severity == Severity::Error);
    for (number, error) in errors.enumerate() {
        if let Some(marker) = conflict_marker(error) {
            let message = "this is a merge conflict marker";
            *error = Diagnostic::new(Severity::Error, Code::MergeConflict, marker, message)
                .with_help("keep one side of the conflict, and delete the marker lines");
            continue;
        }
        let searched = if number < MOST_SEARCHES { sources } else { &[] };
        let cause = lookalike(error).or_else(|| invisible_nearby(error));
        if let Some(Cause { label, help }) = cause.or_else(|| invisible_in_name(error, searched)) {
            error.labels.push(label);
            error.help = Some(help);
        }
    }
}

struct Cause {
    label: Label,
    help: String,
}

impl Cause {
    fn new(source: &Arc<Source>, at: usize, letter: char, name: &str, help: String) -> Cause {
        let location = Location { source: source.clone(), range: at..at + letter.len_utf8() };
        let message = format!("this is {name} (U+{:04X})", u32::from(letter));
        Cause { label: Label { location, message }, help }
    }

    fn invisible_in(source: &Arc<Source>, word: Span) -> Option<Cause> {
        let mut letters = word.text(&source.text).char_indices();
        let (at, letter, name) =
            letters.find_map(|(at, it)| Some((at, it, invisible_name(it)?)))?;
        let at = word.start as usize + at;
        let mend = if letter.is_whitespace() { "put a plain space there" } else { "delete it" };
        let help = format!("{name} counts as a letter of a name: {mend}");
        Some(Cause::new(source, at, letter, name, help))
    }
}

/// A marker reads as a name, so the error is on its line or at the first word of the next.
fn conflict_marker(error: &Diagnostic) -> Option<Location> {
    let Location { source, range } = &error.location;
    let line = source.line_start(range.start, REACH);
    let earlier = source.text[source.text.ceil_char_boundary(line.saturating_sub(REACH))..line]
        .trim_end_matches(|letter: char| letter.is_ascii_whitespace());
    let earlier_end = source.text.ceil_char_boundary(line.saturating_sub(REACH)) + earlier.len();
    [line, source.line_start(earlier_end, REACH)].into_iter().find_map(|start| {
        let end = source.line_end(start, REACH);
        let word = source.text[start..end].split(' ').next()?;
        let is_name = declared_names(&source.text, (start..end).into()).next().is_some();
        let marker = Location { source: source.clone(), range: start..start + word.len() };
        (CONFLICT_MARKERS.contains(&word) && !is_name).then_some(marker)
    })
}

/// Such characters are also good names, so they are blamed only where the text does not read.
fn lookalike(error: &Diagnostic) -> Option<Cause> {
    let Location { source, range } = &error.location;
    let (start, end) = match error.code {
        UNDECLARED => (range.start, range.end),
        code if code == Code::Syntax.name() => (source.line_start(range.start, REACH), range.end),
        _ => return None,
    };
    source.text[start..end].char_indices().take(2 * REACH).find_map(|(at, letter)| {
        let (name, plain) = plain_spelling(letter)?;
        let help = format!("`{letter}` counts as a letter of a name: write {plain} instead");
        Some(Cause::new(source, start + at, letter, name, help))
    })
}

const UNDECLARED: &str = Code::Undeclared.name();

fn invisible_nearby(error: &Diagnostic) -> Option<Cause> {
    let Location { source, range } = &error.location;
    let start = source.line_start(range.start, REACH);
    let line = (start..source.line_end(range.start, REACH)).into();
    tokens(&source.text, line).find_map(|token| Cause::invisible_in(source, token.span))
}

/// A name that is undeclared here may have been declared with an invisible letter beside it.
fn invisible_in_name(error: &Diagnostic, sources: &[Arc<Source>]) -> Option<Cause> {
    let name = error.location.text();
    if error.code != UNDECLARED || name.is_empty() {
        return None;
    }
    let is_invisible = |letter| invisible_name(letter).is_some();
    sources.iter().filter(|source| !source.text.is_ascii()).find_map(|source| {
        let mut declared = declared_names(&source.text, (0..source.text.len()).into());
        let is_padded = |word: &str| word != name && word.trim_matches(is_invisible) == name;
        Cause::invisible_in(source, declared.find(|span| is_padded(span.text(&source.text)))?)
    })
}

fn invisible_name(letter: char) -> Option<&'static str> {
    Some(match letter {
        '\u{a0}' | '\u{202f}' | '\u{2007}' => "a no-break space",
        '\u{200b}'..='\u{200d}' | '\u{2060}' => "a zero-width space",
        '\u{feff}' => "a byte-order mark",
        '\u{ad}' => "a soft hyphen",
        '\u{85}' | '\u{2028}' | '\u{2029}' => "a Unicode line separator",
        '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            "a mark of writing direction"
        }
        _ if letter.is_whitespace() && !letter.is_ascii() => "a typographic space",
        _ => return None,
    })
}

/// What the character is, and what Twelf has in its place.
fn plain_spelling(letter: char) -> Option<(&'static str, &'static str)> {
    Some(match letter {
        '→' | '⟶' => ("a typeset arrow", "`->`"),
        '←' | '⟵' => ("a typeset arrow", "`<-`"),
        '‘' | '’' => ("a curly quote", "`'`"),
        '′' => ("a typeset prime", "`'`"),
        '“' | '”' | '„' => ("a curly quote", "`\"`"),
        '‐' | '‑' | '–' | '—' | '−' => ("a typeset dash", "`-`"),
        'λ' => ("a lambda", "`[x:A] M`"),
        'Π' | '∏' | '∀' => ("a typeset binder", "`{x:A} B`"),
        'ﬀ'..='ﬄ' => ("a ligature", "its letters one by one"),
        '：' | '∶' => ("a typeset colon", "`:`"),
        '．' | '。' => ("a full-width dot", "`.`"),
        '（' | '）' => ("a full-width parenthesis", "`(` or `)`"),
        _ => return None,
    })
}
