//! From texts to a signature that experiments can work on.

use std::time::Duration;

use ordelf_catalog::{Code, Finding, Severity};
use ordelf_core::{Limits, Signature};
use ordelf_engines::Kind;
use ordelf_kernel::Rejection;
use ordelf_session::{Control, Outcome, Reported, Session, Settings, Text};

use crate::experiment::Plan;
use crate::replay::Refusal;

/// What came of a check of types on one thread.
pub struct Reading<T> {
    /// The time from text to ordered terms: parsing and reconstruction, without the kernel.
    pub time: Duration,
    /// What the work on the signature gave, or why there was no signature to work on.
    pub result: Result<T, Fault>,
}

/// Why a check has no figures.
#[derive(Clone, Debug)]
pub struct Fault {
    /// Whether the engine found a type error. If not, it gave no verdict.
    pub is_rejection: bool,
    /// What was found, and in which declaration.
    pub reason: String,
}

fn check(texts: &[Text], settings: Settings) -> (Session, Outcome) {
    let mut session = Session::new(settings);
    let outcome = session.extend(texts, &Control::default());
    (session, outcome)
}

/// Does what `check --types-only --jobs 1` does, and then `work`, if the signature is well typed.
pub fn read<T>(
    texts: &[Text],
    (engine, limits): (Kind, Limits),
    work: impl FnOnce(&Signature<'_>) -> Result<T, Refusal>,
) -> Reading<T> {
    let settings =
        Settings { types_only: true, jobs: 1, stats: true, engine, limits, ..Settings::default() };
    let (mut session, outcome) = check(texts, settings);
    let result = outcome.is_well_typed().then(|| {
        session.with(&Control::default(), |loaded| {
            let signature = loaded.catalog.signature();
            work(signature).map_err(|(constant, why)| Fault {
                is_rejection: !matches!(why, Rejection::Stopped(_)),
                reason: format!("{why}, in `{}`", signature.get(constant).name),
            })
        })
    });
    let result = result.unwrap_or_else(|| {
        let faults =
            || outcome.findings.iter().filter(|it| it.finding.severity != Severity::Warning);
        let rejection = faults().find(|it| is_rejection(&it.finding));
        let reason = rejection.or(faults().next()).map(|Reported { finding, declaration }| {
            format!("{}, in `{}`", finding.message, declaration.as_deref().unwrap_or("_"))
        });
        Err(Fault { is_rejection: rejection.is_some(), reason: reason.unwrap_or_default() })
    });
    let phases = outcome.stats.phases.iter().filter(|(phase, _)| *phase != "kernel");
    Reading { time: phases.map(|&(_, time)| time).sum(), result }
}

/// A kernel that rejects what reconstruction accepts is reported as a bug, not as an error.
fn is_rejection(finding: &Finding) -> bool {
    finding.severity == Severity::Error || finding.code == Code::Internal
}

/// What the engines make of a signature in which the default one finds errors.
#[derive(Debug, PartialEq, Eq)]
pub enum Agreement {
    /// The default engine reached a limit too.
    Undecided,
    /// Each finds the same errors, or reaches a limit.
    Unanimous,
    Dissent(Kind),
}

pub fn agreement_on_errors(texts: &[Text], plan: &Plan) -> Agreement {
    let errors = |engine| {
        let limits = plan.limits.clone();
        let settings = Settings { types_only: true, engine, limits, ..Settings::default() };
        let findings = check(texts, settings).1.findings;
        let findings = findings.iter().map(|reported| &reported.finding);
        let is_decided = findings.clone().all(|finding| finding.code != Code::Limit);
        let errors = findings.filter(|finding| is_rejection(finding));
        is_decided.then(|| errors.map(|error| (error.origin, error.code)).collect::<Vec<_>>())
    };
    let Some(expected) = errors(Kind::default()) else { return Agreement::Undecided };
    let mut others = plan.engines.iter().copied().filter(|&kind| kind != Kind::default());
    let dissenter = others.find(|&kind| errors(kind).is_some_and(|found| found != expected));
    dissenter.map_or(Agreement::Unanimous, Agreement::Dissent)
}
