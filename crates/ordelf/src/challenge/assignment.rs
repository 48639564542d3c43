//! Reads a challenge: its goals, or else its faults.

use std::collections::HashSet;
use std::sync::Arc;

use ordelf_catalog::{Code, Finding, Hole, Lookup, Origin, Severity, declared_at};
use ordelf_certifier::Statement;
use ordelf_challenge::{self as trusted, Asked, Provenance};
use ordelf_core::Constant;
use ordelf_session::{Control, Outcome, Reported, Session, Text};

use super::development::Checked;
use crate::checker::{Checker, DEFAULT_MAX_ERRORS};
use crate::diagnostic::Location;
use crate::report::{Goal, GoalKind, Report, Verdict};
use crate::source::{Loader, Source};

/// A challenge that has been read. It is apart from the session that read it, so that one can go
/// on to a solution, and threads can share this.
pub(crate) struct Assignment {
    pub(super) checker: Checker,
    pub(super) challenge: trusted::Challenge,
    /// In source order.
    pub(super) goals: Vec<Goal>,
    /// For each of `goals`, its position among the goals of `challenge`.
    pub(super) positions: Vec<usize>,
    pub(super) texts: Vec<Text>,
    /// The directives that assume something, each on one line.
    pub(super) assumptions: HashSet<String>,
    sources: Vec<Arc<Source>>,
    /// By constant.
    declarations: Vec<(Box<str>, Origin)>,
}

impl Assignment {
    /// A session for challenges and solutions. It reads on after the errors that are to be shown,
    /// since the goals must not depend on how many those are.
    pub fn start(checker: &Checker) -> Session {
        let errors = checker.settings.max_errors.unwrap_or(usize::MAX);
        checker.clone().max_errors(errors.max(DEFAULT_MAX_ERRORS.get())).start(true)
    }

    /// `session` is one from [`start`](Self::start).
    pub fn read(
        checker: Checker,
        session: &mut Session,
        files: &Loader,
        control: &Control,
    ) -> Result<Assignment, Box<Report>> {
        let refuse = |report| Box::new(Report { verdict: Verdict::BadChallenge, ..report });
        if let Some(report) = files.refusal() {
            let is_unreadable = report.verdict == Verdict::Unreadable;
            return Err(if is_unreadable { Box::new(report) } else { refuse(report) });
        }
        let mut outcome = checker.update(session, files, control);
        let checked = Checked::new(session, &outcome);
        let challenge = checked.lend(trusted::Challenge::new);
        if !keep_faults(&mut outcome, &checked, &challenge) {
            return Err(refuse(checker.deny_warnings(false).report(outcome, files)));
        }
        let (catalog, sources) = (session.catalog(), files.sources.clone());
        let mut places: Vec<_> = challenge.goals().iter().map(|it| place(session, it)).collect();
        let mut positions: Vec<_> = (0..places.len()).collect();
        positions.sort_by_key(|&at| places[at]);
        places.sort();
        let goal = |(&at, origin): (&usize, Origin)| {
            let goal = &challenge.goals()[at];
            let (name, kind) = (catalog.entry(goal.subject()).name.to_owned(), kind(goal));
            Goal { name, kind, location: Location::of(origin, &sources), is_met: false }
        };
        let entries = constants(catalog).map(|constant| catalog.entry(constant));
        Ok(Assignment {
            goals: positions.iter().zip(places).map(goal).collect(),
            texts: checker.texts(&sources),
            assumptions: outcome.assumed.into_iter().map(|(_, text)| text).collect(),
            declarations: entries.map(|entry| (entry.name.into(), entry.origin)).collect(),
            checker,
            challenge,
            positions,
            sources,
        })
    }

    pub(super) fn name(&self, Asked(constant): Asked) -> &str {
        &self.declarations[constant.index()].0
    }

    /// The last constant of this name.
    pub(super) fn find(&self, name: &str) -> Option<Asked> {
        let index = self.declarations.iter().rposition(|(own, _)| **own == *name)?;
        Constant::from_index(index).ok().map(Asked)
    }

    pub(super) fn location(&self, Asked(constant): Asked) -> Location {
        Location::of(self.declarations[constant.index()].1, &self.sources)
    }
}

pub(super) fn constants(catalog: &dyn Lookup) -> impl DoubleEndedIterator<Item = Constant> {
    (0..catalog.count()).flat_map(Constant::from_index)
}

fn place(session: &Session, goal: &trusted::Goal) -> Origin {
    match *goal {
        trusted::Goal::Definition(constant) => session.catalog().entry(constant).origin,
        trusted::Goal::Claim(id, _) => session.meta().claim_origin(id),
    }
}

fn kind(goal: &trusted::Goal) -> GoalKind {
    let trusted::Goal::Claim(_, claim) = goal else { return GoalKind::Definition };
    match claim.statement {
        Statement::Total(_) => GoalKind::Total,
        Statement::Covers => GoalKind::Covers,
        Statement::Unique => GoalKind::Unique,
        Statement::Reduces { .. } => GoalKind::Reduces,
    }
}

/// Leaves in `outcome` only what is wrong with it as a challenge. Returns whether it is fit.
fn keep_faults(outcome: &mut Outcome, checked: &Checked, challenge: &trusted::Challenge) -> bool {
    const RULE: &str = "this is in the challenge, which may lack proofs but have no other fault";
    let (session, catalog) = (checked.session, checked.session.catalog());
    let subjects: HashSet<_> = challenge.goals().iter().map(trusted::Goal::subject).collect();
    // A hole in a declaration is judged below, by the catalog. One in a directive stays.
    let has_holes = |constant| catalog.entry(constant).holes.is_some();
    outcome.findings.retain_mut(|Reported { finding, .. }| {
        finding.notes.push(RULE.to_owned());
        match finding.code {
            Code::Hole => !declared_at(catalog, finding.origin).is_some_and(has_holes),
            Code::MissingCase | Code::RestsOn => false,
            _ => finding.severity != Severity::Warning,
        }
    });
    for constant in constants(catalog) {
        let entry = catalog.entry(constant);
        let is_in_proof = |hole: &&Hole| match checked.is_stand_in(constant) {
            _ if entry.is_family => false,
            true => hole.parameter.is_none_or(|parameter| parameter >= entry.implicit),
            false => entry.target.is_some_and(|family| subjects.contains(&family)),
        };
        for hole in entry.holes.iter().flat_map(|it| it.list).filter(|it| !is_in_proof(it)) {
            let message = "a hole in a challenge must stand in a proof";
            let finding = *Finding::error(Code::BadChallenge, entry.origin.at(hole.span), message)
                .with_help("a proof is a definition's body, or a clause of a claim's family");
            outcome.findings.push(Reported { finding, declaration: Some(entry.name.to_owned()) });
        }
    }
    outcome.findings.sort_by_key(|it| it.finding.origin);
    let failed = constants(catalog).find(|&it| checked.flaw(it) == Some(trusted::Flaw::Error));
    let (origin, fault) = if session.settings().types_only {
        (Origin::END, "a challenge cannot be checked for its types only")
    } else if !outcome.findings.is_empty() {
        return false;
    } else if let Some(constant) = failed {
        (catalog.entry(constant).origin, "this does not check without the challenge's proofs")
    } else if outcome.is_cut_short || !outcome.is_whole {
        (Origin::END, "the challenge is not checked in full")
    } else if subjects.is_empty() {
        (Origin::END, "the challenge has no goal: no hole, and no claim that misses a case")
    } else {
        return true;
    };
    let finding = *Finding::error(Code::BadChallenge, origin, fault);
    outcome.findings = vec![Reported { finding, declaration: None }];
    false
}
