//! The operations on a signature: extend, update, mark, go back, and work with it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use ordelf_catalog::{Finding, Lookup, Origin};
use ordelf_core::Constant;
use ordelf_engines::Translations;
use ordelf_meta::Meta;

use crate::conclusion::Conclusion;
use crate::control::Control;
use crate::dispatch::Dispatcher;
use crate::loaded::Loaded;
use crate::monitor::Monitor;
use crate::outcome::{Outcome, Reported};
use crate::reader::{Carried, End, Reader};
use crate::record::Place;
use crate::settings::{Settings, Text};
use crate::state::{Checkpoint, Mark, State};
use crate::times::Clock;
use crate::verifier::Verifier;
use crate::workers::{self, Threads};

/// A checked signature, and the texts that it was read from.
pub struct Session {
    settings: Settings,
    /// Those up to where reading goes on. The last may be read only in part.
    texts: Vec<Text>,
    state: State,
    /// In the order of reading. The first is that of the empty signature.
    checkpoints: Vec<Checkpoint>,
    threads: Threads,
    /// Outcomes leave out the warnings and solutions of the texts before this one.
    first_reported: u32,
}

impl Session {
    pub fn new(settings: Settings) -> Session {
        let (texts, threads, state) = (Vec::new(), Threads::default(), State::default());
        Session {
            settings,
            texts,
            checkpoints: vec![state.checkpoint()],
            state,
            threads,
            first_reported: 0,
        }
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The texts that the signature comes from, by the numbers that findings give them.
    pub fn texts(&self) -> &[Text] {
        &self.texts
    }

    pub fn catalog(&self) -> &dyn Lookup {
        self.state.store.catalog()
    }

    pub fn meta(&self) -> &Meta {
        &self.state.meta
    }

    /// Whether the kernel has accepted `constant`.
    pub fn is_accepted(&self, constant: Constant) -> bool {
        self.state.store.is_accepted(constant)
    }

    /// The declarations and directives that were checked as error recovery mended them, in order.
    pub fn guessed(&self) -> &[Origin] {
        &self.state.record.guessed
    }

    /// From now on, outcomes leave out the warnings and solutions of the texts before `file`.
    pub fn report_from(&mut self, file: usize) {
        self.first_reported = file as u32;
    }

    /// Checks `texts` on top of what is there. The outcome is that of the whole signature.
    ///
    /// If it is cancelled, the outcome holds what was found until then, and the session goes back
    /// to the last mark before which every check is finished.
    pub fn extend(&mut self, texts: &[Text], control: &Control) -> Outcome {
        let next = self.state.record.tally.next;
        if let Some(last) = self.texts.get_mut(next.file as usize) {
            last.content = Arc::new(last.content[..next.offset as usize].to_owned());
        }
        self.texts.extend_from_slice(texts);
        self.check(control)
    }

    /// Makes `texts` the whole signature, and checks it from the first declaration that differs.
    pub fn update(&mut self, texts: &[Text], control: &Control) -> Outcome {
        let differs = |(file, (old, new)): (usize, (&Text, &Text))| {
            old.first_difference(new).map(|offset| Place::new(file, offset))
        };
        let change = self.texts.iter().zip(texts).enumerate().find_map(differs);
        let change = change.unwrap_or(Place::new(self.texts.len().min(texts.len()), 0));
        if self.state.record.tally.unseen > change {
            self.return_to(self.last_checkpoint(|it| it.record.tally.unseen <= change));
        }
        self.texts = texts.to_vec();
        self.check(control)
    }

    /// The present point.
    pub fn mark(&mut self) -> Mark {
        let next = self.state.record.tally.next;
        if self.checkpoints.last().is_none_or(|last| last.record.tally.next != next) {
            self.checkpoints.push(self.state.checkpoint());
        }
        self.checkpoints[self.checkpoints.len() - 1].mark
    }

    /// Returns to the last mark that is not past `place`: the one before the declaration there, if
    /// each declaration has one.
    pub fn rollback_to(&mut self, place: Place) {
        if place < self.state.record.tally.next {
            self.return_to(self.checkpoint_before(place));
        }
    }

    /// Returns to `mark`, and frees what came after. `false`, and no change, if the session has
    /// gone back past it since, or if it is another session's.
    #[must_use]
    pub fn rollback(&mut self, mark: Mark) -> bool {
        let found = self.checkpoints.binary_search_by_key(&mark, |checkpoint| checkpoint.mark);
        found.map(|index| self.return_to(index)).is_ok()
    }

    /// Lets `work` parse, reconstruct and search on the signature. Whatever it adds is taken back.
    /// If `work` panics, the session must be dropped.
    pub fn with<T>(&mut self, control: &Control, work: impl FnOnce(&mut Loaded) -> T) -> T {
        let (now, limits) = (self.state.checkpoint(), control.over(&self.settings.limits));
        let steps = self.settings.search_steps;
        let result = self.state.open(&limits, steps, |mut loaded, _, _, _| work(&mut loaded));
        self.state.rollback(&now);
        result
    }

    /// Runs `work` in the session's pool of threads, and tells it whether there is one.
    pub fn on_threads<T: Send>(&mut self, work: impl FnOnce(&dyn Lookup, bool) -> T + Send) -> T {
        let catalog = self.state.store.catalog();
        self.threads.run(self.settings.jobs, usize::MAX, |is_parallel| work(catalog, is_parallel))
    }

    /// Like [`with`](Self::with), with names and fixities as they were at the last mark that is
    /// not past `place`.
    pub fn revisit<T>(
        &mut self,
        place: Place,
        control: &Control,
        work: impl FnOnce(&mut Loaded) -> T,
    ) -> T {
        let Checkpoint { parser, scope, .. } = self.checkpoints[self.checkpoint_before(place)];
        self.with(control, |now| {
            let (catalog, search, meta) = (now.catalog, &mut *now.search, &mut *now.meta);
            now.parser.revisit(parser, |parser| {
                now.elaborator.revisit(scope, |elaborator| {
                    work(&mut Loaded { catalog, parser, elaborator, search, meta })
                })
            })
        })
    }

    fn checkpoint_before(&self, place: Place) -> usize {
        self.last_checkpoint(|checkpoint| checkpoint.record.tally.next <= place)
    }

    fn last_checkpoint(&self, is_early_enough: impl Fn(&Checkpoint) -> bool) -> usize {
        self.checkpoints.partition_point(is_early_enough).saturating_sub(1)
    }

    fn return_to(&mut self, checkpoint: usize) {
        self.checkpoints.truncate(checkpoint + 1);
        self.state.rollback(&self.checkpoints[checkpoint]);
        let next = self.state.record.tally.next;
        self.texts.truncate(next.file as usize + usize::from(next.offset > 0));
    }

    /// A panic is a bug, which must neither end the caller nor leave half a state behind.
    fn check(&mut self, control: &Control) -> Outcome {
        catch_unwind(AssertUnwindSafe(|| self.read_and_conclude(control))).unwrap_or_else(|_| {
            *self = Session::new(self.settings.clone());
            let finding = *Finding::bug(Origin::default(), "the check panicked");
            let findings = vec![Reported { finding, declaration: None }];
            Outcome { findings, is_cancelled: true, ..Outcome::default() }
        })
    }

    fn read_and_conclude(&mut self, control: &Control) -> Outcome {
        let limits = control.over(&self.settings.limits);
        let monitor = Monitor::new(limits, Clock::new(self.settings.stats));
        let kept = self.state.record.tally.declarations as usize;
        self.mark();
        self.read(control, &monitor);
        let (texts, settings, monitor) = (&self.texts, &self.settings, &monitor);
        let conclusion =
            Conclusion { texts, settings, control, monitor, first_reported: self.first_reported };
        let mut outcome = conclusion.outcome(&mut self.state);
        if let Some(unfinished) = monitor.stopped().unfinished {
            self.return_to(self.checkpoint_before(Place::start_of(unfinished)));
        }
        if self.settings.offers_cases {
            self.offer_missing_cases(&mut outcome, control);
        }
        Outcome { rechecked: outcome.declarations - kept, ..outcome }
    }

    /// Reads to the end of the texts, in one pass and one more after each flush.
    fn read(&mut self, control: &Control, monitor: &Monitor) {
        let Session { settings, texts, state, checkpoints, threads, .. } = self;
        let length = |texts: &[Text]| texts.iter().map(|text| text.content.len()).sum::<usize>();
        let (start, mut carried) = (state.record.tally.next, Carried::default());
        let unread = length(texts.get(start.file as usize..).unwrap_or_default());
        threads.run(settings.jobs, unread.saturating_sub(start.offset as usize), |is_parallel| {
            let mut end = End::Flush;
            while end == End::Flush {
                let (limits, steps) = (&monitor.limits, settings.search_steps);
                end = state.open(limits, steps, |loaded, record, acceptances, arenas| {
                    let (catalog, translations) = (loaded.catalog, Translations::default());
                    let engine = settings.engine;
                    let verifier =
                        &Verifier { catalog, acceptances, translations, engine, monitor };
                    let verified = catalog.count();
                    workers::scope(is_parallel, |workers| {
                        let checks = Dispatcher {
                            settings,
                            texts,
                            loaded,
                            record,
                            verifier,
                            workers,
                            monitor,
                            verified,
                        };
                        let carried = &mut carried;
                        Reader { checks, control, arenas, checkpoints, carried }.read()
                    })
                });
                if state.store.has_reservations() {
                    state.rollback(&state.checkpoint());
                }
            }
        });
        if state.record.tally.halt.is_some() {
            state.record.tally.next = Place::new(texts.len(), 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use ordelf_catalog::Code;
    use ordelf_elab::Input;

    use super::*;
    use crate::Verdict;

    const PROOF: &str = "nat : type.  z : nat.  p : nat -> type.  %mode p +N.  - : p N.
        %worlds () (p _).  %total {} (p _).";

    /// The outcome for `PROOF` and `text`, after a bug has done `damage` to the state.
    fn outcome_after(text: &str, damage: impl FnOnce(&mut State)) -> Outcome {
        let (mut session, control) = (Session::new(Settings::default()), Control::default());
        session.extend(&[Text::new(PROOF), Text::new(text)], &control);
        damage(&mut session.state);
        session.extend(&[], &control)
    }

    #[track_caller]
    fn assert_caught(outcome: Outcome) {
        let codes: Vec<_> = outcome.findings.iter().map(|it| it.finding.code).collect();
        assert!(matches!(outcome.verdict, Verdict::Unverified), "{outcome:?}");
        assert_eq!(codes, [Code::Internal]);
    }

    #[test]
    fn an_undamaged_proof_is_verified() {
        assert!(matches!(outcome_after("", |_| {}).verdict, Verdict::Verified(_)));
    }

    #[test]
    fn a_constant_that_skipped_the_kernel_is_not_verified() {
        assert_caught(outcome_after("", |state| {
            state.open(&Default::default(), 0, |loaded, _, _, _| {
                let text = "other : type.";
                let declaration = loaded.parser.declarations(text).next().unwrap().unwrap();
                let input = Input::of(1, text, &declaration);
                let constant = loaded.elaborator.translate(input, &declaration.kind).unwrap();
                loaded.elaborator.add(constant).unwrap();
            });
        }));
    }

    #[test]
    fn a_claim_that_was_never_stated_is_not_verified() {
        assert_caught(outcome_after("", |state| state.record.tally.claims += 1));
    }

    #[test]
    fn a_failure_whose_diagnostic_was_dropped_is_not_verified() {
        for text in ["one : nat = p.", "%query 0 * p z.", "q : type  r : type.", "%compile p."] {
            assert_caught(outcome_after(text, |state| {
                state.record.findings.clear();
                state.record.tally.faults = 0;
            }));
        }
    }
}
