//! What the checker has to say about a place in a signature.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use ordelf_catalog::{Code, Finding, Origin, Span, Subject};

use crate::source::text::Source;

/// How much a [`Diagnostic`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// The signature is wrong.
    Error,
    /// The signature may be right, but this deserves a look.
    Warning,
    /// This is neither verified nor refuted: a limit was reached, or a feature is missing.
    Unverified,
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Unverified => "unverified",
        })
    }
}

/// An error, a warning, or something left unverified. It displays with its source line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// A stable name for its kind, such as `type-mismatch`.
    pub code: &'static str,
    /// What is the matter. The wording may change between versions.
    pub message: String,
    /// The text at fault.
    pub location: Location,
    /// The name of the declaration that it is about.
    pub declaration: Option<String>,
    /// Other places that matter.
    pub labels: Vec<Label>,
    /// Details, such as the expected and the found type.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// Changes that would put it right. They are alternatives, the likeliest first.
    pub mends: Vec<Mend>,
    /// What is left to prove, if this reports a hole.
    pub hole: Option<Hole>,
}

/// A `?` or `?name` that stands for a missing term.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hole {
    /// As it is written, with its `?`.
    pub name: String,
    /// The type that the term must have.
    pub goal: String,
    /// The term, if unification has found it.
    pub value: Option<String>,
    /// The variables that the term may use.
    pub context: Vec<Hypothesis>,
}

/// A variable that is in hand at a [`Hole`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hypothesis {
    /// Its name, which is the same throughout the hole.
    pub name: String,
    /// Its type.
    pub ty: String,
}

impl Hole {
    fn of(subject: Subject) -> Option<Hole> {
        let Subject::Goal(goal) = subject else { return None };
        let ordelf_catalog::Goal { name, ty, value, context } = *goal;
        let context = context.into_iter().map(|it| Hypothesis { name: it.name, ty: it.ty });
        Some(Hole { name, goal: ty, value, context: context.collect() })
    }
}

/// A change to the sources that would put a [`Diagnostic`] right. It is a guess at what was meant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mend {
    /// What it does, as an imperative.
    pub title: String,
    /// One or more, to be made together. They are in order and do not overlap.
    pub replacements: Vec<Replacement>,
}

/// New text for one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replacement {
    /// What is replaced. It is empty for an insertion, and may be in another file than the error.
    pub location: Location,
    /// What takes its place. It is empty for a deletion.
    pub text: String,
}

/// A place that helps to explain a [`Diagnostic`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub location: Location,
    /// Its part in the matter.
    pub message: String,
}

impl Diagnostic {
    pub(crate) fn new(
        severity: Severity,
        code: Code,
        location: Location,
        message: impl Into<String>,
    ) -> Diagnostic {
        let (declaration, labels, notes, help, mends, hole) = Default::default();
        let (code, message) = (code.name(), message.into());
        Diagnostic {
            severity,
            code,
            message,
            location,
            declaration,
            labels,
            notes,
            help,
            mends,
            hole,
        }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// A follow-on finding that gets this far has no earlier one to explain it, so it must not
    /// pass for a success.
    pub(crate) fn from_finding(finding: Finding, sources: &[Arc<Source>]) -> Diagnostic {
        let Finding {
            severity, code, origin, message, labels, notes, help, mends, subject, ..
        } = finding;
        let severity = match severity {
            ordelf_catalog::Severity::Error => Severity::Error,
            ordelf_catalog::Severity::Warning => Severity::Warning,
            ordelf_catalog::Severity::Unverified | ordelf_catalog::Severity::FollowOn => {
                Severity::Unverified
            }
        };
        let label = |(origin, message)| Label { location: Location::of(origin, sources), message };
        let labels = labels.into_iter().map(label).collect();
        let location = Location::of(origin, sources);
        let replacement =
            |(origin, text)| Replacement { location: Location::of(origin, sources), text };
        let mend = |ordelf_catalog::Mend { title, replacements }| Mend {
            title,
            replacements: replacements.into_iter().map(replacement).collect(),
        };
        let mends = mends.into_iter().map(mend).collect();
        Diagnostic {
            labels,
            notes,
            help,
            mends,
            hole: Hole::of(subject),
            ..Diagnostic::new(severity, code, location, message)
        }
    }
}

impl std::error::Error for Diagnostic {}

/// A stretch of a file. Lines and columns count from 1, columns in characters.
///
/// It keeps the file's text in memory. It displays as `file:line:column`.
#[derive(Clone)]
pub struct Location {
    pub(crate) source: Arc<Source>,
    /// Within the text, at the boundaries of characters.
    pub(crate) range: Range<usize>,
}

impl Location {
    pub(crate) fn new(source: &Arc<Source>, span: Span) -> Location {
        let start = source.text.floor_char_boundary(span.start as usize);
        let end = source.text.ceil_char_boundary((span.end as usize).min(source.text.len()));
        Location { source: source.clone(), range: start..end.max(start) }
    }

    /// An origin past the last file stands for the end of the signature.
    pub(crate) fn of(origin: Origin, sources: &[Arc<Source>]) -> Location {
        match (sources.get(origin.file as usize), sources.last()) {
            (Some(source), _) => Location::new(source, origin.span),
            (None, Some(last)) => {
                let end = last.text.trim_end().len();
                Location { source: last.clone(), range: end..end }
            }
            (None, None) => Location::new(&Source::new("<signature>", ""), Span::default()),
        }
    }

    /// The file's path, or the name that a text was given.
    pub fn file(&self) -> &str {
        &self.source.name
    }

    /// The line of the first character.
    pub fn line(&self) -> usize {
        self.source.position(self.range.start).line
    }

    /// The column of the first character.
    pub fn column(&self) -> usize {
        self.source.position(self.range.start).column
    }

    /// The line just after the last character.
    pub fn end_line(&self) -> usize {
        self.source.position(self.range.end).line
    }

    /// The column just after the last character.
    pub fn end_column(&self) -> usize {
        self.source.position(self.range.end).column
    }

    /// The text that stands there.
    pub fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file(), self.line(), self.column())
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{self}-{}:{}", self.end_line(), self.end_column())
    }
}
