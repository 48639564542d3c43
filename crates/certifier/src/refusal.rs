//! Why a certificate, or a whole theory, is not accepted.

use std::fmt;

use ordelf_core::{Constant, Stop};

use crate::certificate::Rule;
use crate::claim::ClaimId;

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
    /// The check reached a limit, so there is no verdict.
    Stopped(Stop),
}

/// Why [`Theory::audit`](crate::Theory::audit) fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AuditError {
    /// The theory has not seen the whole signature.
    Behind,
    /// This family gained a constant, or a family below it, after a claim came to rest on it.
    Extended(Constant),
    Uncertified(ClaimId),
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
            Fault::Step(rule, lack) => write!(f, "in the rule `{rule}`, {lack}"),
            Fault::Stopped(stop) => stop.fmt(f),
        }
    }
}
