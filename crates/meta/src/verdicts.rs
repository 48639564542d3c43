//! Turns the tasks' reports into findings: each mistake once, and each theorem that rests on one.

use ordelf_catalog::{Code, Finding, Lookup, Origin, Severity, Subject, domains, target_of};
use ordelf_core::Constant;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clause::part;
use crate::pointing::mark_variable;
use crate::reports::Report;
use crate::tables::Tables;

/// What the directives came to.
#[derive(Debug, Default)]
pub struct Verdicts {
    /// Everything is verified if none of these is more than a warning, and there is no refusal.
    pub findings: Vec<Finding>,
    /// What the analyses accept and the certifier does not. Any other failure may explain that.
    pub refusals: Vec<Finding>,
    /// The number of claims whose certificates were accepted.
    pub certified: usize,
    /// What was taken on trust, each with a few words.
    pub assumed: Vec<(Origin, String)>,
}

impl Verdicts {
    /// Narrows each mode error from its premise to its variable. `texts` holds each file's text.
    pub fn mark_variables(&mut self, texts: &[&str]) {
        for finding in &mut self.findings {
            if let Some(text) = texts.get(finding.origin.file as usize) {
                mark_variable(finding, text);
            }
        }
    }
}

/// How a family is known to be total.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Totality {
    Proved,
    Assumed,
}

/// A `%total` that was checked.
pub(crate) struct Proof {
    pub origin: Origin,
    pub families: Vec<Constant>,
    /// The reports up to its own have lower numbers than this.
    pub end: usize,
}

pub(crate) struct Judge<'j> {
    catalog: &'j dyn Lookup,
    tables: &'j Tables,
    findings: Vec<Finding>,
    /// The clauses that a finding is about already.
    blamed: FxHashSet<Constant>,
    /// What was said to be missing already.
    missing: FxHashSet<Subject>,
    /// The families whose totality is not proved, each with the reason if one is shown.
    unproved: FxHashMap<Constant, Option<Origin>>,
}

impl<'j> Judge<'j> {
    pub fn new(catalog: &'j dyn Lookup, tables: &'j Tables) -> Self {
        let (findings, blamed, missing, unproved) = Default::default();
        Judge { catalog, tables, findings, blamed, missing, unproved }
    }

    pub fn judge(&mut self, mut reports: Vec<Report>, proofs: &[Proof]) -> Vec<Finding> {
        reports.sort_by_key(|report| report.number);
        let mut reports = reports.into_iter().peekable();
        for proof in proofs {
            while let Some(report) = reports.next_if(|report| report.number < proof.end) {
                self.enter(report);
            }
            if !self.unproved.is_empty() {
                self.conclude(proof);
            }
        }
        reports.for_each(|report| self.enter(report));
        std::mem::take(&mut self.findings)
    }

    /// Whether the judged reports leave the totality of `family` standing.
    pub fn is_proved(&self, family: Constant) -> bool {
        !self.unproved.contains_key(&family)
    }

    fn enter(&mut self, report: Report) {
        for failure in report.failures {
            let is_shown = failure.severity != Severity::FollowOn;
            if let Some(family) = report.family.filter(|_| report.bears_on_totality) {
                let reason = self.unproved.entry(family).or_default();
                *reason = reason.or(is_shown.then_some(failure.origin));
            }
            if !is_shown || self.is_new(&failure, report.family) {
                self.findings.push(*failure);
            }
        }
    }

    fn is_new(&mut self, finding: &Finding, family: Option<Constant>) -> bool {
        let clauses = family.map_or(&[][..], |family| self.tables.clauses(family));
        let (whole, place) = (|clause| self.catalog.entry(clause).origin, finding.origin);
        let ends_before = |it: Origin| (it.file, it.span.end) <= (place.file, place.span.start);
        let clause = clauses.get(clauses.partition_point(|&clause| ends_before(whole(clause))));
        let clause = clause.copied().filter(|&clause| {
            let start = (whole(clause).file, whole(clause).span.start);
            finding.severity == Severity::Error && start <= (place.file, place.span.start)
        });
        let is_lack = matches!(finding.subject, Subject::Lack { .. });
        clause.is_none_or(|clause| self.blamed.insert(clause))
            && (!is_lack || self.missing.insert(finding.subject.clone()))
    }

    /// A theorem without an error of its own is still unproved if it calls one that is.
    fn conclude(&mut self, proof: &Proof) {
        let own =
            proof.families.iter().filter_map(|family| self.unproved.get(family).copied()).max();
        let reason = match (own, self.unproved_lemma(proof)) {
            (None | Some(None), Some((family, lemma, call))) => {
                let (name, reason) = (self.catalog.entry(lemma).name, self.unproved[&lemma]);
                let theorem = self.catalog.entry(family).name;
                let message = format!("`{theorem}` rests on `{name}`, which is not proved");
                let mut finding =
                    Finding::new(Severity::Unverified, Code::RestsOn, proof.origin, message)
                        .with_label(call, format!("`{name}` is used here"));
                if let Some(reason) = reason {
                    finding = finding.with_label(reason, format!("`{name}` fails here"));
                }
                self.findings.push(*finding);
                Some(proof.origin)
            }
            (Some(reason), _) => reason,
            (None, None) => return,
        };
        for &family in &proof.families {
            let known = self.unproved.entry(family).or_default();
            *known = known.or(reason);
        }
    }

    /// A family of `proof`, an unproved lemma that it calls, and the call.
    fn unproved_lemma(&self, proof: &Proof) -> Option<(Constant, Constant, Origin)> {
        proof.families.iter().find_map(|&family| {
            self.tables.clauses(family).iter().find_map(|&clause| {
                let entry = self.catalog.entry(clause);
                let mut domains = domains(entry.classifier.term()).enumerate();
                domains.find_map(|(position, (is_dependent, domain))| {
                    let lemma = target_of(self.catalog, domain).filter(|_| !is_dependent)?;
                    (self.unproved.contains_key(&lemma) && !proof.families.contains(&lemma))
                        .then(|| (family, lemma, part(entry, position)))
                })
            })
        })
    }
}
