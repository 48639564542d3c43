//! The server's signature. A session checks on after a fault; this keeps only what came before it.

use std::collections::BTreeMap;
use std::mem;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use ordelf_catalog::Origin;
use ordelf_search::Solution;
use ordelf_session::{Control, Outcome, Place, Reported, Session};

use super::fault::{self, has_fault, is_fault};
use super::parameters::Parameters;
use crate::source::{Loader, Source};
use crate::{Checker, Diagnostic};

pub(super) struct Signature {
    pub checker: Checker,
    session: Session,
    /// One for each of the session's texts, whole even where only a part of it is kept.
    sources: Vec<Arc<Source>>,
    /// The session outlives a reset until it is next used, since the same texts may come again.
    is_reset: bool,
    /// For each phase, since they were last cleared.
    pub times: BTreeMap<&'static str, Duration>,
    /// How many declarations were checked in that time.
    pub checked: usize,
}

/// What came of adding texts.
pub(super) struct Addition {
    /// The numbers of the texts that reading came to.
    pub files: Range<usize>,
    pub is_whole: bool,
    /// The warnings on what is kept, in order.
    pub warnings: Vec<(Origin, Diagnostic)>,
    /// Why the rest is not kept. Nothing, if an interrupt is the cause.
    pub faults: Vec<Diagnostic>,
    pub solutions: Vec<(Origin, Arc<[Solution]>)>,
}

impl Signature {
    pub fn new(checker: Checker) -> Signature {
        let mut checker = checker.allow_unsafe(false).max_errors(1);
        checker.settings.stats = true;
        let (session, times) = (checker.start(true), BTreeMap::new());
        Signature { checker, session, sources: Vec::new(), is_reset: false, times, checked: 0 }
    }

    pub fn reset(&mut self) {
        self.sources.clear();
        self.is_reset = true;
    }

    pub fn session(&mut self) -> &mut Session {
        if mem::take(&mut self.is_reset) {
            self.session.rollback_to(Place::default());
        }
        &mut self.session
    }

    pub fn sources(&self) -> &[Arc<Source>] {
        &self.sources
    }

    /// Checks `sources` on top of what is there.
    pub fn add(
        &mut self,
        sources: &[Arc<Source>],
        parameters: &Parameters,
        control: &Control,
    ) -> Addition {
        let mut texts = self.checker.texts(sources);
        for text in &mut texts {
            text.is_trusted |= parameters.is_on("unsafe");
            text.answer_style = parameters.echoes().then(|| parameters.style());
            text.uses_subsumption = parameters.uses_subsumption();
        }
        let first = self.sources.len();
        self.session.report_from(first);
        self.sources.extend_from_slice(sources);
        let timed = control.part();
        let (mut outcome, stop) = timed.within(self.checker.timeout, || {
            let whole = match mem::take(&mut self.is_reset) {
                true => self.session.update(&texts, &timed),
                false => self.session.extend(&texts, &timed),
            };
            self.checked += whole.rechecked;
            for &(phase, time) in &whole.stats.phases {
                *self.times.entry(phase).or_default() += time;
            }
            match fault::first(&mut self.session, &whole, (first, &texts), &timed) {
                Some((outcome, stop)) => (outcome, Some(stop)),
                None => (whole, None),
            }
        });
        let is_whole = !has_fault(&outcome);
        let mut faults = Vec::new();
        if !is_whole {
            let kept = self.keep_before(stop, first);
            faults = mem::replace(&mut outcome, kept).findings;
            faults.retain(|it| is_fault(it) && !control.is_cancelled());
        }
        outcome.findings.retain(|it| it.finding.origin.file as usize >= first);
        let origins: Vec<_> = outcome.findings.iter().map(|it| it.finding.origin).collect();
        let warnings = origins.into_iter().zip(self.diagnostics(outcome.findings)).collect();
        let (faults, kept) = (self.diagnostics(faults), self.session.texts().len());
        self.sources.truncate(kept);
        let files = first..stop.map_or(kept, |stop| stop.file as usize + 1);
        Addition { files, is_whole, warnings, faults, solutions: outcome.solutions }
    }

    /// If a fault remains before `stop`, as it may after an interrupt, no new text is kept.
    fn keep_before(&mut self, stop: Option<Place>, first: usize) -> Outcome {
        let kept = fault::outcome_before(
            &mut self.session,
            stop.unwrap_or(Place::new(self.sources.len(), 0)),
        );
        match has_fault(&kept) {
            true => fault::outcome_before(&mut self.session, Place::new(first, 0)),
            false => kept,
        }
    }

    fn diagnostics(&mut self, findings: Vec<Reported>) -> Vec<Diagnostic> {
        if findings.is_empty() {
            return Vec::new();
        }
        let mut files = Loader::default();
        files.sources = mem::take(&mut self.sources);
        let report = self.checker.report(Outcome { findings, ..Outcome::default() }, &files);
        self.sources = files.sources;
        report.diagnostics
    }
}
