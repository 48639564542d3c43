//! The one way through the texts: reads a window, has its constants checked, and commits its
//! declarations in source order.

use std::ops::ControlFlow;
use std::sync::Arc;

use ordelf_catalog::{Code, Failure, Finding, Origin, Severity};
use ordelf_core::Constant;
use ordelf_elab::{Input, TablePool};
use ordelf_recovery::{Reading, Repair, Scene, may_run_on, repair};
use ordelf_syntax::{Declaration, ParserMark};

use crate::control::Control;
use crate::dispatch::Dispatcher;
use crate::kinds::{claims_in, only_asserts, phase_of, subject, unreadable_after};
use crate::loaded::Loaded;
use crate::record::{Halt, Place};
use crate::schedule::{Checked, Scheduler};
use crate::state::Checkpoint;
use crate::store::Arenas;
use crate::times::Phase;
use crate::window::{Content, Item, Pace, Window};

/// What one pass of the reader leaves to the next.
#[derive(Default)]
pub(crate) struct Carried {
    pace: Pace,
    /// The failure of the next declaration, if it is known already.
    failure: Option<Failure>,
}

/// Why a pass ends.
#[derive(PartialEq, Eq)]
pub(crate) enum End {
    /// Nothing more is to be read.
    Finished,
    /// The next declaration fails. All that was read past it must go before its error is handled.
    Flush,
}

pub(crate) struct Reader<'r, 'c, 't> {
    pub checks: Dispatcher<'r, 'c, 't>,
    pub control: &'r Control,
    pub arenas: Arenas<'t>,
    pub checkpoints: &'r mut Vec<Checkpoint>,
    pub carried: &'r mut Carried,
}

impl Reader<'_, '_, '_> {
    /// Positions may stay reserved after it.
    pub fn read(&mut self) -> End {
        let tables = TablePool::default();
        while self.checks.record.tally.halt.is_none() {
            if let ControlFlow::Break(end) = self.window(&tables) {
                return end;
            }
        }
        End::Finished
    }

    fn window(&mut self, tables: &TablePool) -> ControlFlow<End> {
        let Dispatcher { texts, verifier, workers, monitor, .. } = self.checks;
        let (loaded, start) = (&mut self.checks.loaded, self.checks.record.tally.next);
        let read = || Window::read(loaded, texts, start, &self.carried.pace);
        let window = monitor.clock.timed(Phase::Parsing, read);
        let Some(last) = window.items.len().checked_sub(1) else {
            return ControlFlow::Break(End::Finished);
        };
        let resolver = loaded.elaborator.resolver(&window.names, loaded.parser.vocabulary());
        let first_failure = Arc::new(usize::MAX.into());
        let scheduler =
            Scheduler { window: &window, texts, resolver, tables, verifier, first_failure };
        let results = scheduler.run(workers, &self.arenas);
        let mut results = window.tasks.into_iter().zip(results).peekable();
        for (at, item) in window.items.into_iter().enumerate() {
            let result = results.next_if(|(task, _)| task.item == at);
            let before = item.before;
            self.commit(item, result.map(|(task, checked)| (task.constant, checked)), at == last)
                .map_break(|end| {
                self.checks.loaded.parser.rollback(before);
                end
            })?;
        }
        ControlFlow::Continue(())
    }

    /// Takes the next item, with the result of its task if it had one.
    fn commit(
        &mut self,
        item: Item,
        result: Option<(Constant, Checked)>,
        is_last: bool,
    ) -> ControlFlow<End> {
        let (texts, file) = (self.checks.texts, item.file);
        let input = item.input(&texts[file as usize].content);
        if matches!(item.content, Content::EndOfFile) {
            self.warn_of_early_end(&item);
            self.checks.record.tally.bytes_before += input.text.len();
            self.advance(item.next(), Place::end_of(file), item.after);
            return ControlFlow::Continue(());
        }
        self.may_go_on(input.whole())?;
        let (had_task, mut is_explicit) = (result.is_some(), None);
        let checked = match (self.carried.failure.take(), result, &item.content) {
            (Some(failure), ..) | (_, Some((_, Checked::Stopped(failure))), _) => {
                Err(Some(failure))
            }
            (_, Some((constant, Checked::Accepted { is_explicit: it, warning })), _) => {
                is_explicit = Some(it);
                self.accept(&item, constant, warning).map_err(Some)
            }
            (_, None, Content::Parsed(declaration)) => self.check(input, declaration).map_err(Some),
            (_, None, Content::Malformed(error)) => Err(Some(error.in_file(file))),
            _ => Err(None),
        };
        let (mut end, mut after) = (item.end, item.after);
        match checked {
            Ok(()) => {
                self.carried.pace.succeeded(item.span.range().len(), is_explicit);
                self.checks.record.tally.accepted += 1;
                self.warn_of_early_end(&item);
            }
            Err(Some(failure)) if is_last && !had_task => {
                self.carried.pace.failed();
                let resume = self.recover(&item, failure);
                if resume.is_none() {
                    self.warn_of_early_end(&item);
                }
                end = resume.unwrap_or(end);
            }
            Err(failure) => {
                self.carried.pace.failed();
                self.carried.failure = failure;
                return ControlFlow::Break(End::Flush);
            }
        }
        if is_last {
            self.checks.verify_new();
            after = self.checks.loaded.parser.mark();
        }
        self.checks.record.tally.declarations += 1;
        // What follows a dot decides whether it is one.
        let next = Place::new(file as usize, end);
        self.advance(next, Place { offset: next.offset + 1, ..next }, after);
        ControlFlow::Continue(())
    }

    /// Lets a constant that its task has checked join the signature.
    fn accept(
        &mut self,
        item: &Item,
        constant: Constant,
        warning: Option<Failure>,
    ) -> Result<(), Failure> {
        let checks = &mut self.checks;
        let input = item.input(&checks.texts[item.file as usize].content);
        checks.monitor.attempt(Phase::Reconstruction, input.whole(), || {
            checks.loaded.elaborator.commit(constant, item.name());
            checks.verified = constant.index() + 1;
            checks.declared(input, item.declaration(), constant, warning)
        })
    }

    /// Checks a declaration in its turn. Its failure is not yet reported.
    fn check(&mut self, input: Input<'_>, declaration: &Declaration) -> Result<(), Failure> {
        let (kind, checks) = (&declaration.kind, &mut self.checks);
        if let Some(failure) = unreadable_after(input, declaration) {
            checks.record.report(failure.with_note("the rest of the signature is not checked"));
            self.halt(input.file, Halt::Unreadable);
            return Ok(());
        }
        checks.monitor.attempt(phase_of(kind), input.whole(), || {
            if may_run_on(declaration) {
                checks.loaded.elaborator.try_out(input, kind)?;
            }
            if checks.settings.types_only && only_asserts(kind) {
                checks.record.tally.skipped += 1;
                return Ok(());
            }
            checks.check(input, declaration)?;
            checks.record.tally.claims += claims_in(declaration);
            checks.note_name(input, subject(kind));
            Ok(())
        })
    }

    fn warn_of_early_end(&mut self, item: &Item) {
        let Some(span) = item.early_end else { return };
        let message = "this `%.` ends the file, though it stands in a comment";
        let origin = Origin { file: item.file, span };
        let warning = Finding::new(Severity::Warning, Code::EarlyEnd, origin, message);
        self.checks
            .record
            .report(warning.with_note("the rest of the file is not read, as in Twelf"));
    }

    /// The commit point moves to `next`, where the parser stood at `parser`. Nothing before it
    /// depends on the text from `unseen` on.
    fn advance(&mut self, next: Place, unseen: Place, parser: ParserMark) {
        let Dispatcher { loaded, record, settings, .. } = &mut self.checks;
        self.control.set_progress(record.tally.bytes_before + next.offset as usize);
        record.tally.next = next;
        record.tally.unseen = record.tally.unseen.max(unseen);
        if settings.marks_each_declaration && record.tally.halt.is_none() {
            self.checkpoints.push(Checkpoint::of(loaded, record, parser));
            if let Some(arena) = self.arenas.next_if_full() {
                loaded.elaborator.move_to(arena);
            }
        }
    }

    fn halt(&mut self, file: u32, halt: Halt) {
        let tally = &mut self.checks.record.tally;
        (tally.unseen, tally.halt) = (Place::end_of(file), Some(halt));
    }

    fn may_go_on(&mut self, origin: Origin) -> ControlFlow<End> {
        let Dispatcher { monitor, settings, record, .. } = &self.checks;
        if monitor.limits.is_stopped() {
            monitor.leave_unfinished(origin);
            return ControlFlow::Break(End::Finished);
        }
        if settings.max_errors.is_some_and(|most| record.tally.errors as usize >= most.max(1)) {
            self.halt(origin.file, Halt::TooManyErrors);
            return ControlFlow::Break(End::Finished);
        }
        ControlFlow::Continue(())
    }

    /// Reports the cause of a failure, and goes on as if it were mended, or else contains it.
    /// Returns where the next declaration is, if that has changed.
    #[cold]
    fn recover(&mut self, item: &Item, mut failure: Failure) -> Option<usize> {
        let (monitor, file) = (self.checks.monitor, item.file);
        let text = self.checks.texts[file as usize].content.as_str();
        let origin = Origin { file, span: item.span };
        // Recovery may look far ahead, so any later edit of the file can change it.
        self.checks.record.tally.unseen = Place::end_of(file);
        failure.place_by_default(origin);
        let repair = monitor.attempt(Phase::Parsing, origin, || {
            if failure.severity == Severity::Unverified || monitor.limits.is_stopped() {
                return Repair {
                    findings: vec![failure],
                    reading: Reading::Unchanged,
                    resume: None,
                };
            }
            let Loaded { elaborator, parser, .. } = &mut self.checks.loaded;
            let errors = self.checks.record.tally.errors as usize;
            repair(
                Scene { elaborator, parser, file, text, errors },
                item.before,
                item.span,
                failure,
            )
        });
        repair.findings.into_iter().for_each(|finding| self.checks.record.report(finding));
        let failed = match &repair.reading {
            Reading::Unchanged => item.declaration(),
            Reading::Failed(declaration) => Some(declaration),
            Reading::Nothing => return repair.resume,
            Reading::Mended(mended) => {
                let input = Input::of(file, text, mended);
                self.checks.record.guessed.push(input.whole());
                let Err(mut failure) = self.check(input, mended) else { return repair.resume };
                failure.place_by_default(input.whole());
                self.checks.record.report(failure);
                Some(mended)
            }
        };
        monitor.attempt(Phase::Parsing, origin, || match (failed, &item.content) {
            (Some(failed), _) => self.checks.contain(Input::of(file, text, failed), failed),
            (None, Content::Malformed(error)) => self.checks.contain_unparsed(file, text, error),
            (None, _) => {}
        });
        repair.resume
    }
}
