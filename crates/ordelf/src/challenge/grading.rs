//! Checks a solution, and adds to its report what the comparison finds.

use std::sync::Arc;

use ordelf_catalog::{Code, Finding, Origin};
use ordelf_certifier::Basis;
use ordelf_challenge::{Judgement, Unmet};
use ordelf_session::{Control, Outcome, Reported, Session, Text};

use super::assignment::Assignment;
use super::development::Checked;
use super::guesses::overlap;
use super::wording::Wording;
use crate::diagnostic::Diagnostic;
use crate::report::{Report, Verdict};
use crate::source::{Loader, Source};

impl Assignment {
    /// `session` is one from [`start`](Self::start), whatever it has read since.
    pub fn grade(&self, session: &mut Session, files: &Loader, control: &Control) -> Report {
        let (timeout, mut goals) = (self.checker.timeout, self.goals.clone());
        if let Some(refusal) = files.refusal() {
            return Report { goals, ..refusal };
        }
        let texts = self.texts_of(&files.sources);
        let mut outcome = control.within(timeout, || session.update(&texts, control));
        let checked = Checked::new(session, &outcome);
        // After a check that has run out of time, the goals before that point are still judged.
        let is_late = timeout.is_some() && control.is_cancelled();
        let comparison = if is_late { Control::default() } else { control.clone() };
        let limits = comparison.over(&self.checker.settings.limits);
        let judge = || checked.lend(|solution| self.challenge.judge(solution, limits.clone()));
        let judgement = comparison.within(timeout, judge).unwrap_or_else(|stop| Judgement {
            goals: vec![Err(Unmet::Stopped(stop)); goals.len()],
            new_assumptions: Vec::new(),
        });
        self.refuse_new_assumptions(&mut outcome, &checked, &judgement);
        let mut report = self.checker.report(outcome, files);
        let (wording, mut unmet) = (Wording::new(self, &checked, &files.sources), Vec::new());
        for (goal, &position) in goals.iter_mut().zip(&self.positions) {
            match &judgement.goals[position] {
                Ok(()) => goal.is_met = true,
                Err(reason) => unmet.push(wording.diagnostic(goal, reason)),
            }
        }
        if !unmet.is_empty() {
            report.verdict = report.verdict.max(Verdict::Error);
            insert_in_order(&mut report.diagnostics, unmet, &files.sources);
        }
        Report { goals, ..report }
    }

    /// Any file of a solution may repeat an assumption. Where that changes nothing, a file is
    /// trusted as the challenge's is, so that the session keeps what they have in common.
    fn texts_of(&self, sources: &[Arc<Source>]) -> Vec<Text> {
        let mut texts = self.checker.texts(sources);
        for (at, text) in texts.iter_mut().enumerate() {
            let own = self.texts.get(at);
            text.is_trusted = match own.filter(|own| own.content == text.content) {
                None if !self.assumptions.is_empty() => true,
                _ => own.is_some_and(|own| own.is_trusted),
            };
        }
        texts
    }

    /// The comparison knows the assumed claims. Any other assumption must have the challenge's
    /// words; a goal can rest on it only through a claim.
    fn refuse_new_assumptions(
        &self,
        outcome: &mut Outcome,
        Checked { session, theory, .. }: &Checked,
        judgement: &Judgement,
    ) {
        const HELP: &str = "a solution may repeat the challenge's assumptions, and make no other";
        let refused = outcome.findings.iter_mut().filter(|it| it.finding.code == Code::NeedsUnsafe);
        refused.for_each(|it| it.finding.help = Some(HELP.to_owned()));
        let assumed = theory.claims().filter(|&id| matches!(theory.basis(id), Basis::Assumed));
        let assumed: Vec<_> = assumed.map(|id| (id, session.meta().claim_origin(id))).collect();
        let is_new = |(origin, text): &mut (Origin, String)| {
            let mut claims = assumed.iter().filter(|it| overlap(it.1, *origin)).peekable();
            match claims.peek() {
                Some(_) => {
                    claims.any(|(id, _)| judgement.new_assumptions.binary_search(id).is_ok())
                }
                None => !self.assumptions.contains(text),
            }
        };
        for (origin, _) in outcome.assumed.extract_if(.., is_new) {
            let message = "this assumes what the challenge does not";
            let finding = *Finding::error(Code::NeedsUnsafe, origin, message).with_help(HELP);
            let at = outcome.findings.partition_point(|it| it.finding.origin <= origin);
            outcome.findings.insert(at, Reported { finding, declaration: None });
        }
    }
}

/// Each of `new` comes after the diagnostics of its declaration, which often explain it.
fn insert_in_order(all: &mut Vec<Diagnostic>, new: Vec<Diagnostic>, sources: &[Arc<Source>]) {
    let file = |it: &Diagnostic| sources.iter().position(|to| Arc::ptr_eq(to, &it.location.source));
    let (mut placed, mut last) = (Vec::new(), (0, 0));
    for diagnostic in all.drain(..) {
        last = last.max((file(&diagnostic).unwrap_or(0), diagnostic.location.range.start));
        placed.push((last, diagnostic));
    }
    placed.extend(new.into_iter().map(|it| ((file(&it).unwrap_or(0), it.location.range.end), it)));
    placed.sort_by_key(|&(place, _)| place);
    all.extend(placed.into_iter().map(|(_, diagnostic)| diagnostic));
}
