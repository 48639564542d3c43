//! The result of a check.

use std::fmt;
use std::time::Duration;

use crate::{Diagnostic, Location, Severity};

/// The answer about a whole signature. Verdicts are ordered from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Everything that was asked for is verified.
    Verified,
    /// No error was found, but something is not verified.
    Unverified,
    /// The signature has an error.
    Error,
    /// A file cannot be read, so nothing was checked.
    Unreadable,
    /// A [`Challenge`](crate::Challenge) has a fault or no goal, so no solution was checked.
    BadChallenge,
}

/// All that a check found.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[must_use]
pub struct Report {
    /// The answer.
    pub verdict: Verdict,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// How many declarations were read.
    pub declarations: usize,
    /// How many directives [`Checker::types_only`](crate::Checker::types_only) passed over.
    pub skipped: usize,
    /// How many claims of `%total`, `%covers`, `%unique` and `%reduces` have a checked certificate:
    /// one for each family that a directive names.
    pub certified: usize,
    /// What [`Checker::allow_unsafe`](crate::Checker::allow_unsafe) and
    /// [`Checker::trust`](crate::Checker::trust) let pass without a check.
    pub assumptions: Vec<Assumption>,
    /// [`Checker::max_errors`](crate::Checker::max_errors) ended the check early.
    pub is_cut_short: bool,
    /// For a solution of a [`Challenge`](crate::Challenge): each goal, in source order.
    pub goals: Vec<Goal>,
    /// The reconstructed declarations and the answers to queries, if they were asked for.
    pub(crate) echoed: Vec<(Location, String)>,
    pub(crate) phases: Vec<(&'static str, Duration)>,
    /// The part of the phases that only the reading thread could do.
    pub(crate) serial: Duration,
    /// How many declarations were read afresh, and not kept from an earlier check.
    pub(crate) rechecked: usize,
    pub(crate) slowest: Vec<(Location, String, Duration)>,
}

/// A directive that was believed without a check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Assumption {
    /// The directive.
    pub location: Location,
    /// What was assumed.
    pub description: String,
}

/// Something that a [`Challenge`](crate::Challenge) asks to be proved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Goal {
    /// The name of the definition, or of the claim's family.
    pub name: String,
    /// What is asked of it.
    pub kind: GoalKind,
    /// The definition or the directive, in the challenge.
    pub location: Location,
    /// Whether the solution proves it. This holds whatever errors the solution has elsewhere.
    pub is_met: bool,
}

/// What a [`Goal`] asks for. It displays as `definition`, or as its keyword without the `%`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GoalKind {
    /// The body of a definition.
    Definition,
    /// A proof of a `%total`.
    Total,
    /// A proof of a `%covers`.
    Covers,
    /// A proof of a `%unique`.
    Unique,
    /// A proof of a `%reduces`.
    Reduces,
}

impl fmt::Display for GoalKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            GoalKind::Definition => "definition",
            GoalKind::Total => "total",
            GoalKind::Covers => "covers",
            GoalKind::Unique => "unique",
            GoalKind::Reduces => "reduces",
        })
    }
}

impl Report {
    pub(crate) fn new(diagnostics: Vec<Diagnostic>) -> Report {
        let verdicts = diagnostics.iter().map(|diagnostic| match diagnostic.severity {
            Severity::Error => Verdict::Error,
            Severity::Unverified => Verdict::Unverified,
            Severity::Warning => Verdict::Verified,
        });
        Report {
            verdict: verdicts.max().unwrap_or(Verdict::Verified),
            diagnostics,
            declarations: 0,
            skipped: 0,
            certified: 0,
            assumptions: Vec::new(),
            is_cut_short: false,
            goals: Vec::new(),
            echoed: Vec::new(),
            phases: Vec::new(),
            serial: Duration::ZERO,
            rechecked: 0,
            slowest: Vec::new(),
        }
    }

    /// How many diagnostics have this severity.
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics.iter().filter(|diagnostic| diagnostic.severity == severity).count()
    }
}
