//! Makes the outcome: every finding once, in source order, with the name of its declaration.

use ordelf_catalog::{Code, Finding, Lookup, Origin, Severity, declared_at};
use ordelf_core::{Constant, Limits};
use ordelf_syntax::tokens;

use crate::case_lemma;
use crate::control::Control;
use crate::listing::echo;
use crate::monitor::{Monitor, Stopped};
use crate::outcome::{Outcome, Reported};
use crate::record::Halt;
use crate::settings::{Settings, Text};
use crate::state::State;
use crate::times::Phase;
use crate::verdict::{Verdict, Verified};
use crate::{carets, holes};

/// The end of one operation, when no task runs any more.
pub(crate) struct Conclusion<'c> {
    pub texts: &'c [Text],
    pub settings: &'c Settings,
    pub control: &'c Control,
    pub monitor: &'c Monitor,
    /// The warnings and solutions of the texts before this one are left out.
    pub first_reported: u32,
}

impl Conclusion<'_> {
    pub fn outcome(&self, state: &mut State) -> Outcome {
        let well_typed = state.store.audit();
        let (catalog, record) = (state.store.catalog(), &state.record);
        let Monitor { limits, clock, .. } = self.monitor;
        let audit = || state.meta.verdicts(catalog, limits, record.tally.claims);
        let (mut verdicts, audited) = clock.timed(Phase::Totality, audit);
        // Only failures need the texts, of which a session may have thousands.
        let has_failed = audited.is_none() || record.tally.faults > 0;
        let texts = self.texts.iter().take_while(|_| has_failed);
        let texts: Vec<_> = texts.map(|text| text.content.as_str()).collect();
        verdicts.findings.iter_mut().for_each(|it| _ = carets::narrow(it, catalog, &texts));
        case_lemma::mend_outputs(&mut verdicts.findings, catalog, &state.meta, limits, &texts);
        verdicts.assumed.sort();
        let mut findings = verdicts.findings;
        let is_old = |origin: Origin| origin.file < self.first_reported;
        let is_wanted = |it: &&Finding| it.severity != Severity::Warning || !is_old(it.origin);
        findings.extend(record.findings.iter().filter(is_wanted).cloned());
        holes::report(catalog, &state.meta, limits, &mut findings);
        let mut echoed = record.answers.clone();
        if self.settings.echo {
            echoed.extend(echoes(catalog, limits, &mut findings));
            echoed.sort_by_key(|&(origin, _)| origin);
        }
        let is_cancelled = self.blame_cancellation(&mut findings);
        let is_open = is_cancelled || catalog.has_holes();
        let verified = Option::zip(well_typed.ok(), audited).and_then(|(well_typed, audited)| {
            Verified::new(well_typed, audited, &record.tally, is_open)
        });
        blame_follow_on(&mut findings);
        let has_error = findings.iter().any(|finding| finding.severity == Severity::Error);
        let failed = if has_error { Verdict::Error } else { Verdict::Unverified };
        findings
            .sort_by(|a, b| (a.origin, a.code, &a.message).cmp(&(b.origin, b.code, &b.message)));
        ordelf_recovery::consolidate(&mut findings, catalog, &texts);
        findings.retain(|finding| finding.severity != Severity::FollowOn);
        // Any other failure may be what the certifier has met.
        if findings.iter().all(|finding| finding.severity == Severity::Warning) {
            if verified.is_none() && verdicts.refusals.is_empty() {
                let origin = well_typed.err().map(|constant| catalog.entry(constant).origin);
                findings.push(*Finding::bug(
                    origin.unwrap_or_default(),
                    "a check is not accounted for",
                ));
            }
            findings.extend(verdicts.refusals);
            findings.sort_by_key(|finding| finding.origin);
        }
        let has_dropped = self.keep_first_errors(&mut findings);
        let name_at = |origin| name_at(catalog, &record.names, origin);
        let named = |finding: Finding| Reported { declaration: name_at(finding.origin), finding };
        let title = |origin| name_at(origin).unwrap_or_else(|| first_word(self.texts, origin));
        Outcome {
            verdict: verified.map_or(failed, Verdict::Verified),
            findings: findings.into_iter().map(named).collect(),
            declarations: record.tally.declarations as usize,
            skipped: record.tally.skipped as usize,
            assumed: verdicts.assumed,
            certified: verdicts.certified,
            echoed,
            solutions: record.solutions[record.solutions.partition_point(|it| is_old(it.0))..]
                .to_vec(),
            is_cut_short: has_dropped || record.tally.halt == Some(Halt::TooManyErrors),
            is_cancelled,
            is_whole: record.tally.halt.is_none() && self.monitor.stopped().unfinished.is_none(),
            rechecked: 0,
            stats: clock.stats(title),
        }
    }

    /// Replaces the findings of all the work that was stopped by one, at the work that was running.
    fn blame_cancellation(&self, findings: &mut Vec<Finding>) -> bool {
        let Stopped { unfinished, interrupted } = *self.monitor.stopped();
        let stopped = findings.extract_if(.., |finding| finding.code == Code::Timeout);
        let first = stopped.map(|finding| finding.origin).chain(unfinished).min();
        let Some(first) = first else { return false };
        let running = interrupted.unwrap_or(first);
        let failure = self.control.failure(running);
        findings.push(*match first < running {
            true => failure.with_label(first, "from here on, checks are left unfinished"),
            false => failure.with_note("what follows is not verified either"),
        });
        true
    }

    /// Whether `max_errors` leaves some out.
    fn keep_first_errors(&self, findings: &mut Vec<Finding>) -> bool {
        let mut errors = (0..findings.len()).filter(|&at| findings[at].severity == Severity::Error);
        let excess = self.settings.max_errors.and_then(|most| errors.nth(most.max(1)));
        excess.inspect(|&first| findings.truncate(first)).is_some()
    }
}

fn echoes(
    catalog: &dyn Lookup,
    limits: &Limits,
    findings: &mut Vec<Finding>,
) -> Vec<(Origin, String)> {
    let mut echoed = Vec::new();
    for constant in (0..catalog.count()).filter_map(|index| Constant::from_index(index).ok()) {
        let origin = catalog.entry(constant).origin;
        match echo(catalog, constant, limits) {
            Ok(text) => echoed.extend(text.map(|text| (origin, text))),
            Err(stop) => findings.push(*Finding::stopped(stop, origin)),
        }
    }
    echoed
}

/// A failure is passed over only if another one is shown.
fn blame_follow_on(findings: &mut [Finding]) {
    let is_shown = |f: &Finding| matches!(f.severity, Severity::Error | Severity::Unverified);
    if !findings.iter().any(is_shown)
        && let Some(first) = findings
            .iter_mut()
            .filter(|f| f.severity == Severity::FollowOn)
            .min_by_key(|f| f.origin)
    {
        first.severity = Severity::Error;
    }
}

/// A directive that is about no family goes by its keyword.
fn first_word(texts: &[Text], origin: Origin) -> String {
    let text = texts.get(origin.file as usize).map_or("", |text| &text.content);
    let first = text.get(origin.span.range()).and_then(|_| tokens(text, origin.span).next());
    first.map_or("", |token| token.span.text(text)).to_owned()
}

/// The name of the declaration around `place`. `others` are those that made no constant, in order.
fn name_at(catalog: &dyn Lookup, others: &[(Origin, String)], place: Origin) -> Option<String> {
    let starts_by =
        |origin: Origin| (origin.file, origin.span.start) <= (place.file, place.span.start);
    let holds = |origin: Origin| origin.file == place.file && place.span.start < origin.span.end;
    let before = &others[..others.partition_point(|(origin, _)| starts_by(*origin))];
    if let Some((_, name)) = before.last().filter(|(origin, _)| holds(*origin)) {
        return Some(name.clone());
    }
    declared_at(catalog, place).map(|constant| catalog.entry(constant).name.to_owned())
}
