//! Turns the tasks' reports into findings: each mistake once, and each theorem that rests on one.

use std::collections::hash_map::Entry;

use indexmap::IndexMap;
use ordelf_catalog::{Code, Finding, Lookup, Origin, Role, Severity, Subject, domains, target_of};
use ordelf_certifier::{Basis, ClaimId, Statement};
use ordelf_core::Constant;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clause::part;
use crate::holes::{Dependence, Unfinished, rests_on_hole};
use crate::reports::Report;
use crate::tables::Tables;

/// What the directives came to.
#[derive(Debug, Default)]
pub struct Verdicts {
    /// Everything is verified if none of these is more than a warning, and there is no refusal.
    pub findings: Vec<Finding>,
    /// What the analyses accept and the certifier does not. Any other failure may explain that.
    pub refusals: Vec<Finding>,
    /// The number of claims that are proved: each is certified, and so is all that it rests on.
    pub certified: usize,
    /// What was taken on trust, each with a few words.
    pub assumed: Vec<(Origin, String)>,
}

/// What has come of a family's `%total`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing<C = Constant> {
    Proved,
    Assumed,
    /// Its own proof is at fault.
    Fails,
    /// One of its own clauses has a hole, and no check fails.
    HasHoles,
    /// Its own proof is right, but needs this constant, which is not proved or not finished.
    RestsOn(C),
}

impl<C> Standing<C> {
    pub fn map<D>(self, map: impl FnOnce(C) -> D) -> Standing<D> {
        match self {
            Standing::Proved => Standing::Proved,
            Standing::Assumed => Standing::Assumed,
            Standing::Fails => Standing::Fails,
            Standing::HasHoles => Standing::HasHoles,
            Standing::RestsOn(cause) => Standing::RestsOn(map(cause)),
        }
    }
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
    /// The clauses that an error is about already, each with the code of its first.
    blamed: FxHashMap<Constant, Code>,
    /// The premises that were said not to cover their outputs.
    uncovered: FxHashSet<Origin>,
    /// What was said to be missing already.
    missing: FxHashSet<Subject>,
    /// The families whose totality is not proved, each with the reason if one is shown.
    unproved: FxHashMap<Constant, Option<Origin>>,
    /// Those of them that have no error of their own.
    excuses: FxHashMap<Constant, Standing>,
    unfinished: Unfinished,
    /// Each family whose kind or clauses depend on a hole, with the first constant that does.
    unfinished_families: IndexMap<Constant, Constant>,
}

impl<'j> Judge<'j> {
    pub fn new(catalog: &'j dyn Lookup, tables: &'j Tables) -> Self {
        let (unfinished, mut unfinished_families) = (Unfinished::of(catalog), IndexMap::new());
        for (constant, _) in unfinished.iter() {
            let entry = catalog.entry(constant);
            if matches!(entry.role, Role::Declared | Role::Clause)
                && let Some(family) = entry.target.filter(|&it| tables.try_family(it).is_some())
            {
                unfinished_families.entry(family).or_insert(constant);
            }
        }
        let (findings, blamed, uncovered, missing, unproved, excuses) = Default::default();
        Judge {
            catalog,
            tables,
            findings,
            blamed,
            uncovered,
            missing,
            unproved,
            excuses,
            unfinished,
            unfinished_families,
        }
    }

    pub fn judge(&mut self, mut reports: Vec<Report>, proofs: &[Proof]) -> Vec<Finding> {
        reports.sort_by_key(|report| report.number);
        let mut reports = reports.into_iter().peekable();
        for proof in proofs {
            while let Some(report) = reports.next_if(|report| report.number < proof.end) {
                self.enter(report);
            }
            if !self.unproved.is_empty() || self.catalog.has_holes() {
                self.conclude(proof);
            }
        }
        reports.for_each(|report| self.enter(report));
        std::mem::take(&mut self.findings)
    }

    /// Whether the judged reports leave the totality of `family` standing.
    fn is_proved(&self, family: Constant) -> bool {
        !self.unproved.contains_key(&family)
    }

    /// The standing of `family`, once the reports are judged.
    pub fn standing(&self, family: Constant) -> Option<Standing> {
        let claim = self.tables.family(family).total;
        if !self.is_proved(family) {
            return self.excuses.get(&family).copied().or(claim.map(|_| Standing::Fails));
        }
        let is_certified = self.tables.theory.is_certified(claim?);
        Some(if is_certified { Standing::Proved } else { Standing::Fails })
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
        // Each faulty premise is a mistake of its own.
        let is_other_premise =
            finding.code == Code::OutputNotCovered && self.uncovered.insert(place);
        let is_first = |clause| match self.blamed.entry(clause) {
            Entry::Occupied(first) => is_other_premise && *first.get() == finding.code,
            Entry::Vacant(none) => {
                none.insert(finding.code);
                true
            }
        };
        clause.is_none_or(is_first) && (!is_lack || self.missing.insert(finding.subject.clone()))
    }

    /// A theorem without an error of its own is still unproved if it has a hole, or needs something
    /// that is unproved or unfinished.
    fn conclude(&mut self, proof: &Proof) {
        let own = proof.families.iter().filter_map(|it| self.unproved.get(it).copied()).max();
        let mut excuse = None;
        let mut reason = own.flatten();
        if reason.is_none() {
            if let Some((family, lemma, call)) = self.unproved_lemma(proof) {
                self.report_lemma(proof.origin, family, lemma, call);
                (excuse, reason) = (Some(lemma), Some(proof.origin));
            } else if let Some((cause, hole)) =
                self.report_unfinished(proof.origin, &proof.families)
            {
                (excuse, reason) = (Some(cause), Some(hole));
            } else if own.is_none() {
                return;
            }
        }
        let is_at_fault =
            |family: &Constant| self.unproved.get(family).is_some_and(Option::is_some);
        let excuse = excuse.or(proof.families.iter().copied().find(is_at_fault));
        for &family in &proof.families {
            if self.unproved.get(&family).copied().flatten().is_none() {
                let has_holes = self.own_hole(family).is_some().then_some(Standing::HasHoles);
                let standing = has_holes.or(excuse.map(Standing::RestsOn));
                self.excuses.extend(standing.map(|standing| (family, standing)));
                self.unproved.insert(family, reason);
            }
        }
    }

    fn report_lemma(&mut self, claim: Origin, family: Constant, lemma: Constant, call: Origin) {
        let (theorem, name) = (self.catalog.entry(family).name, self.catalog.entry(lemma).name);
        let message = format!("`{theorem}` rests on `{name}`, which is not proved");
        let mut finding = Finding::new(Severity::Unverified, Code::RestsOn, claim, message)
            .with_label(call, format!("`{name}` is used here"));
        if let Some(hole) = self.own_hole(lemma) {
            finding = finding.with_label(hole, format!("`{name}` has a hole here"));
        } else if let Some(reason) = self.unproved[&lemma] {
            finding = finding.with_label(reason, format!("`{name}` fails here"));
        }
        self.findings.push(*finding);
    }

    /// The first hole in the kind or the clauses of `family`.
    fn own_hole(&self, family: Constant) -> Option<Origin> {
        self.unfinished_families.get(&family)?;
        let own = [family].into_iter().chain(self.tables.clauses(family).iter().copied());
        let mut dependences = own.filter_map(|constant| self.unfinished.get(constant));
        dependences.find(|it| it.through.is_none()).map(|it| it.hole)
    }

    /// The unfinished constant that the `claim` about `families` needs, with its hole. That is
    /// reported, unless the hole is in the claim's own clauses, where it speaks for itself.
    fn report_unfinished(
        &mut self,
        claim: Origin,
        families: &[Constant],
    ) -> Option<(Constant, Origin)> {
        if let Some(own) = families.iter().find_map(|&it| Some((it, self.own_hole(it)?))) {
            return Some(own);
        }
        let (family, constant, Dependence { through, hole }) =
            families.iter().find_map(|&family| {
                let lower = self.unfinished_families.iter();
                let lower = lower.filter(|&(&it, _)| self.tables.is_subordinate(it, family));
                let constants = lower.map(|(_, it)| it).chain(self.tables.blocks(family)).copied();
                let mut earlier = constants.filter(|&it| self.catalog.entry(it).origin < claim);
                earlier.find_map(|it| Some((family, it, self.unfinished.get(it)?)))
            })?;
        let entry = self.catalog.entry(through.unwrap_or(constant));
        // A clause is often called `-`, so its family says more.
        let cause = entry.target.filter(|_| entry.name == "-").or(through).unwrap_or(constant);
        self.findings.push(*rests_on_hole(self.catalog, (family, claim), cause, hole));
        Some((cause, hole))
    }

    /// The number of `claims` that are proved, once the reports are judged. Those that are no
    /// `%total` and rest on a hole are added to `findings`.
    pub fn count_proved(
        &mut self,
        claims: &[(ClaimId, Origin)],
        findings: &mut Vec<Finding>,
    ) -> usize {
        let (theory, mut proved, mut unproved) =
            (&self.tables.theory, FxHashSet::default(), FxHashSet::default());
        // A claim cites only earlier ones and those of its own directive, which stand together.
        for group in claims.chunk_by(|one, other| one.1 == other.1) {
            let ids = || group.iter().map(|&(id, _)| id);
            let stated = || ids().filter_map(|id| theory.claim(id));
            let families: Vec<_> = stated().map(|claim| claim.family).collect();
            let stands = match stated().any(|it| matches!(it.statement, Statement::Total(_))) {
                true => families.iter().all(|&family| self.is_proved(family)),
                false => self.report_unfinished(group[0].1, &families).is_none(),
            };
            let holds = |id| {
                let cited = theory.cited(id).unwrap_or_default();
                theory.basis(id) != Basis::Open && !cited.iter().any(|it| unproved.contains(it))
            };
            match stands && ids().all(holds) {
                true => proved.extend(ids().filter(|&id| theory.is_certified(id))),
                false => unproved.extend(ids()),
            }
        }
        findings.append(&mut self.findings);
        proved.len()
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
