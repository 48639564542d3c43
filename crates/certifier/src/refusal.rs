//! Why a certificate is not accepted.

use std::fmt;

use ordelf_core::Stop;

use crate::certificate::Rule;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub fault: Fault,
    /// The clause whose body was being checked.
    pub within: Option<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The name of a rule in `docs/certificates.md`, and what it lacks.
    Step(&'static str, &'static str),
    /// The same, for a step that may be right but that the rules are known not to reach.
    Unsupported(&'static str, &'static str),
    /// The check reached a limit, so there is no verdict.
    Stopped(Stop),
}

pub(crate) type Checked<T = ()> = Result<T, Fault>;

pub(crate) fn require(holds: bool, rule: &'static str, lack: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(Fault::Step(rule, lack)) }
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        Fault::Stopped(stop)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Step(rule, lack) | Fault::Unsupported(rule, lack) => {
                write!(f, "in the rule `{rule}`, {lack}")
            }
            Fault::Stopped(stop) => stop.fmt(f),
        }
    }
}
