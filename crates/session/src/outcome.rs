//! What a session has found about its signature.

use std::sync::Arc;
use std::time::Duration;

use ordelf_catalog::{Code, Finding, Origin, Severity};
use ordelf_search::Solution;

use crate::verdict::Verdict;

#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub verdict: Verdict,
    /// In source order.
    pub findings: Vec<Reported>,
    pub declarations: usize,
    /// The directives that `types_only` left out.
    pub skipped: usize,
    pub assumed: Vec<(Origin, String)>,
    /// The claims whose certificates the certifier accepted.
    pub certified: usize,
    pub echoed: Vec<(Origin, String)>,
    /// For each `%query` that holds, in a text with an [answer style](crate::Text::answer_style).
    pub solutions: Vec<(Origin, Arc<[Solution]>)>,
    /// Whether `max_errors` left findings, or declarations, out.
    pub is_cut_short: bool,
    /// Whether the operation was cancelled before its end. One finding then says so.
    pub is_cancelled: bool,
    /// Whether every declaration was read.
    pub is_whole: bool,
    /// How many declarations the latest operation read. It kept the others from before.
    pub rechecked: usize,
    /// Of the latest operation.
    pub stats: Stats,
}

#[derive(Clone, Debug)]
pub struct Reported {
    pub finding: Finding,
    /// The name of the declaration that it lies in, or of the family that a directive is about.
    pub declaration: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// Summed over all threads.
    pub phases: Vec<(&'static str, Duration)>,
    /// The part of that sum that only the reading thread could do.
    pub serial: Duration,
    pub slowest: Vec<(Origin, String, Duration)>,
}

impl Outcome {
    /// Whether every declaration is in the signature and well typed, and no error was found.
    pub fn is_well_typed(&self) -> bool {
        let spoils = |Reported { finding, .. }: &Reported| {
            finding.severity == Severity::Error
                || matches!(
                    finding.code,
                    Code::Hole
                        | Code::Limit
                        | Code::Internal
                        | Code::NestingLimit
                        | Code::SizeLimit
                )
        };
        self.is_whole && !self.is_cancelled && !self.findings.iter().any(spoils)
    }
}
