//! What goes wrong, and where.

use ordelf_core::{Constant, Stop};

use crate::code::Code;
use crate::origin::Origin;
use crate::span::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// Neither verified nor refuted: a limit was reached, or a feature is missing.
    Unverified,
    /// A failure that an earlier finding explains. It is not shown.
    FollowOn,
}

/// Something to tell the user about a declaration.
#[derive(Clone, Debug)]
pub struct Finding {
    pub severity: Severity,
    pub code: Code,
    pub origin: Origin,
    pub message: String,
    /// Other places that matter, each with a few words.
    pub labels: Vec<(Origin, String)>,
    pub notes: Vec<String>,
    pub help: Option<String>,
    /// Alternatives, the likeliest first.
    pub mends: Vec<Mend>,
    pub subject: Subject,
}

/// What a finding is about, for code that must know. No code reads a message.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Subject {
    #[default]
    Other,
    /// A variable of the premise or head at the finding's origin. Its `argument` is one step of a
    /// path, as below.
    Variable { name: String, is_in_output: bool, argument: Option<(usize, usize)> },
    /// A directive that `family` lacks, and that a clause or another directive needs.
    Lack { family: Constant, directive: &'static str },
    /// A metavariable of that premise or head which the source does not name. Each step of the
    /// `path` to it is the position of an explicit argument, and the number of them.
    Hole { name: String, path: Vec<(usize, usize)> },
    /// The cases of `family` that are missing, as text.
    Cases { family: Constant, text: String },
    /// The binders that a `%block` lacks, as text.
    Unbound(String),
    /// A declaration that was accepted, though it was not meant as it reads.
    Misread(Origin),
    /// A constant that is written as an infix operator, and is none.
    Operator(Constant),
    /// A declaration that lacks its name. The first mend gives it one.
    Nameless,
    /// What a hole must be.
    Goal(Box<Goal>),
    /// The holes of a declaration that makes no constant. Each is reported as a finding of its own.
    Goals(Vec<(Origin, Goal)>),
    /// A definition with a hole, whose missing body may be why a check fails.
    Unfinished(Constant),
}

/// What is to be shown at a hole, and from what. A variable has one name throughout.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    /// `?` or `?name`.
    pub name: String,
    pub ty: String,
    /// What the hole must be, if unification has found that.
    pub value: Option<String>,
    pub context: Vec<Hypothesis>,
}

/// A variable that is in hand at a hole.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hypothesis {
    pub name: String,
    pub ty: String,
}

/// A change to the sources that would put a [`Finding`] right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mend<Place = Origin> {
    /// An imperative, such as "add a dot".
    pub title: String,
    /// Each place with its new text, in order and without overlaps. An empty place inserts.
    /// They may lie outside the declaration at fault, even in an earlier file.
    pub replacements: Vec<(Place, String)>,
}

impl<Place> Mend<Place> {
    pub fn new(title: impl Into<String>, place: Place, text: impl Into<String>) -> Self {
        Mend { title: title.into(), replacements: vec![(place, text.into())] }
    }

    /// Also replaces `place`, which lies after the others.
    pub fn and(mut self, place: Place, text: impl Into<String>) -> Self {
        self.replacements.push((place, text.into()));
        self
    }
}

impl Mend<Span> {
    pub fn in_file(&self, file: u32) -> Mend {
        let place = |(span, text): &(Span, String)| (Origin { file, span: *span }, text.clone());
        Mend {
            title: self.title.clone(),
            replacements: self.replacements.iter().map(place).collect(),
        }
    }
}

/// A [`Finding`] that ends the work on a declaration.
pub type Failure = Box<Finding>;

impl Finding {
    pub fn new(
        severity: Severity,
        code: Code,
        origin: Origin,
        message: impl Into<String>,
    ) -> Box<Finding> {
        let (labels, notes, help, mends, subject) = Default::default();
        let message = message.into();
        Box::new(Finding { severity, code, origin, message, labels, notes, help, mends, subject })
    }

    pub fn error(code: Code, origin: Origin, message: impl Into<String>) -> Failure {
        Finding::new(Severity::Error, code, origin, message)
    }

    pub fn follow_on(origin: Origin) -> Failure {
        Finding::new(
            Severity::FollowOn,
            Code::FollowOn,
            origin,
            "this uses a declaration that failed",
        )
    }

    pub fn hole(origin: Origin, goal: Goal) -> Failure {
        let message = format!("`{}` is a hole, of type `{}`", goal.name, goal.ty);
        let mut finding = Finding::new(Severity::Unverified, Code::Hole, origin, message);
        if !goal.context.is_empty() {
            let line = |it: &Hypothesis| format!("\n{} : {}", it.name, it.ty);
            let lines: String = goal.context.iter().map(line).collect();
            finding.notes.push(format!("in hand{lines}"));
        }
        finding.notes.extend(goal.value.iter().map(|value| format!("it can only be `{value}`")));
        finding.about(Subject::Goal(Box::new(goal)))
    }

    /// The work at `origin` ended without an answer.
    pub fn stopped(stop: Stop, origin: Origin) -> Failure {
        match stop {
            Stop::IllTyped => Finding::bug(origin, stop),
            Stop::Steps => Finding::limit(origin, stop).with_help("`--step-limit` raises it"),
            Stop::Cancelled => {
                let message = format!("not verified: {stop}");
                Finding::new(Severity::Unverified, Code::Timeout, origin, message)
            }
            _ => Finding::limit(origin, stop),
        }
    }

    fn limit(origin: Origin, stop: Stop) -> Failure {
        Finding::new(Severity::Unverified, Code::Limit, origin, format!("not verified: {stop}"))
    }

    /// Search would have to assume something of a constraint domain's `family`.
    pub fn assumed_domain(origin: Origin, family: &str) -> Failure {
        let message = format!("a goal cannot have an assumption or a parameter of `{family}`");
        Finding::error(Code::AssumedDomain, origin, message).with_note(
            "the goals of a constraint domain are computed, with no regard to assumptions",
        )
    }

    /// Two parts of the checker disagree.
    pub fn bug(origin: Origin, what: impl std::fmt::Display) -> Failure {
        let message = format!("not verified, through a bug in ordelf: {what}");
        Finding::new(Severity::Unverified, Code::Internal, origin, message)
    }

    /// Gives it `origin` if it has no place yet, as one made from a [`Stop`] has not.
    pub fn place_by_default(&mut self, origin: Origin) {
        if self.origin == Origin::END {
            self.origin = origin;
        }
    }

    pub fn about(mut self: Box<Self>, subject: Subject) -> Box<Self> {
        self.subject = subject;
        self
    }

    pub fn with_label(mut self: Box<Self>, origin: Origin, text: impl Into<String>) -> Box<Self> {
        self.labels.push((origin, text.into()));
        self
    }

    pub fn with_note(mut self: Box<Self>, note: impl Into<String>) -> Box<Self> {
        self.notes.push(note.into());
        self
    }

    pub fn with_help(mut self: Box<Self>, help: impl Into<String>) -> Box<Self> {
        self.help = Some(help.into());
        self
    }

    /// Its title is the help, unless there is one.
    pub fn with_mend(mut self: Box<Self>, mend: Mend) -> Box<Self> {
        self.help.get_or_insert_with(|| mend.title.clone());
        self.mends.push(mend);
        self
    }
}

/// A [`Stop`] knows no place; see [`Finding::place_by_default`].
impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Finding::stopped(stop, Origin::END)
    }
}
