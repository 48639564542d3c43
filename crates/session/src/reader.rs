//! Reads the declarations in order, from where the last reading ended.

use std::ops::ControlFlow;

use ordelf_catalog::{Code, Draft, Failure, Finding, Origin, Severity};
use ordelf_elab::{Desks, Input, Prepared, syntax_failure};
use ordelf_engines::Translations;
use ordelf_slips::{Reading, Repair, Scene, may_run_on, repair};
use ordelf_syntax::{Declaration, ParserMark, Sketch, Span, SyntaxError, Terms};

use crate::clauses::{Declarations, Parsed};
use crate::control::Control;
use crate::dispatch::Dispatcher;
use crate::kinds::{only_asserts, phase_of, subject, unreadable_after};
use crate::ledger::Ledger;
use crate::loaded::Loaded;
use crate::record::{Halt, Place, Record};
use crate::settings::{Settings, Text};
use crate::state::Checkpoint;
use crate::store::Arenas;
use crate::stretch::Translated;
use crate::times::Phase;
use crate::verifier::{Context, Verifier};
use crate::workers;

/// One reading of what is new in the texts.
#[derive(Clone, Copy)]
pub(crate) struct Pass<'p> {
    pub texts: &'p [Text],
    pub settings: &'p Settings,
    pub control: &'p Control,
    pub ledger: &'p Ledger<'p>,
    pub is_parallel: bool,
    /// Whether long runs of explicit declarations may join the signature before they are checked.
    pub speculates: bool,
}

impl Pass<'_> {
    /// Returns when every task has ended.
    pub fn run<'t>(
        self,
        loaded: Loaded<'_, 't>,
        record: &mut Record,
        arenas: Arenas<'t>,
        checkpoints: &mut Vec<Checkpoint>,
    ) {
        let Pass { settings, ledger, .. } = self;
        let translations = Translations::default();
        let context = Context::new(loaded.catalog, &translations, settings.engine, ledger);
        workers::scope(self.is_parallel, |workers| {
            let verifier = Verifier::new(&context, workers, self.speculates);
            let (is_trusted, answer_style) = (false, None);
            let checks = Dispatcher {
                settings,
                loaded,
                record,
                verifier,
                workers,
                ledger,
                is_trusted,
                answer_style,
            };
            Reader { pass: self, checks, arenas, desks: Desks::default(), checkpoints }.read();
        });
    }
}

struct Reader<'r, 'c, 't> {
    pass: Pass<'r>,
    checks: Dispatcher<'r, 'c, 't>,
    arenas: Arenas<'t>,
    desks: Desks,
    checkpoints: &'r mut Vec<Checkpoint>,
}

impl<'t> Reader<'_, '_, 't> {
    fn read(mut self) {
        let (texts, mut bytes_before) = (self.pass.texts, 0);
        for (file, text) in (0..).zip(texts) {
            let tally = self.checks.record.tally;
            let is_due = tally.next.file == file && tally.halt.is_none();
            if is_due && self.file(file, text, bytes_before).is_break() {
                break;
            }
            bytes_before += text.content.len();
        }
        self.checks.verifier.flush();
        let tally = &mut self.checks.record.tally;
        if tally.halt.is_some() {
            tally.next = Place::new(texts.len(), 0);
        }
    }

    fn file(&mut self, file: u32, text: &Text, bytes_before: usize) -> ControlFlow<()> {
        (self.checks.is_trusted, self.checks.answer_style) = (text.is_trusted, text.answer_style);
        let text = text.content.as_str();
        let mut translated = Translated::default();
        let mut declarations =
            Declarations::new(file, text, self.checks.record.tally.next.offset as usize);
        loop {
            let (checks, arenas) = (&mut self.checks, &self.arenas);
            let offset = declarations.cursor.offset();
            let (end, parser) = if !declarations.is_ahead()
                && let Some((sketch, draft)) = translated.take(checks, arenas, text, offset)
            {
                self.translated(file, text, sketch, draft)?;
                declarations.resume(sketch.span.end as usize);
                (sketch.span.end as usize, None)
            } else if let Some(parsed) = declarations.next(checks, arenas, &self.desks) {
                let after = parsed.after;
                let end = self.parsed(file, text, parsed, &mut declarations)?;
                (end, declarations.is_ahead().then_some(after))
            } else {
                break;
            };
            self.pass.control.set_progress(bytes_before + end);
            // What follows a dot decides whether it is one.
            let next = Place::new(file as usize, end);
            self.advance(next, Place { offset: next.offset + 1, ..next }, parser);
        }
        if let Some(span) = declarations.cursor.accidental_end() {
            let message = "this `%.` ends the file, though it stands in a comment";
            let origin = Origin::new(file, span.range());
            let warning = Finding::new(Severity::Warning, Code::EarlyEnd, origin, message);
            let note = "the rest of the file is not read, as in Twelf";
            self.checks.record.report(warning.with_note(note));
        }
        self.pass.control.set_progress(bytes_before + text.len());
        self.advance(Place { file: file + 1, offset: 0 }, Place::end_of(file), None);
        ControlFlow::Continue(())
    }

    fn translated(
        &mut self,
        file: u32,
        text: &str,
        sketch: Sketch,
        draft: Draft<'t>,
    ) -> ControlFlow<()> {
        let input = Input { file, text, terms: &Terms::default(), span: sketch.span };
        self.may_go_on(input.whole())?;
        let checks = &mut self.checks;
        checks.record.tally.declarations += 1;
        let add = || checks.translated(input, sketch, draft);
        if let Err(mut failure) =
            self.pass.ledger.attempt(Phase::Reconstruction, input.whole(), add)
        {
            failure.place_by_default(input.whole());
            self.checks.record.report(failure);
        }
        self.checks.verifier.schedule(sketch.span.range().len());
        ControlFlow::Continue(())
    }

    /// Checks a declaration, or recovers from it. Returns the offset after it.
    fn parsed(
        &mut self,
        file: u32,
        text: &str,
        parsed: Parsed<'t>,
        declarations: &mut Declarations<'_, 't>,
    ) -> ControlFlow<(), usize> {
        let Parsed { declaration: parsed, before, after, mut end, prepared } = parsed;
        let span = parsed.as_ref().map_or_else(|error| error.skipped, |parsed| parsed.span);
        self.may_go_on(Origin::new(file, span.range()))?;
        self.checks.record.tally.declarations += 1;
        let checked = match &parsed {
            Ok(it) => {
                self.declaration(Input { file, text, terms: &it.terms, span }, it, prepared)?
            }
            Err(error) => Err(syntax_failure(file, error)),
        };
        if let Err(failure) = checked {
            if declarations.is_ahead() {
                self.checks.loaded.parser.rollback(after);
                declarations.resume(end);
            }
            if let Some(next) =
                self.recover(Failed { file, text, span, before, parsed }, failure)?
            {
                end = next;
                declarations.resume(end);
            }
        }
        self.checks.verifier.schedule(span.range().len());
        ControlFlow::Continue(end)
    }

    /// Reading goes on at `next`, and has looked at nothing from `unseen` on. If the parser is
    /// further on, `parser` is where it stood at `next`.
    fn advance(&mut self, next: Place, unseen: Place, parser: Option<ParserMark>) {
        let Dispatcher { loaded, record, .. } = &mut self.checks;
        record.tally.next = next;
        record.tally.unseen = record.tally.unseen.max(unseen);
        if self.pass.settings.marks_each_declaration {
            let mut checkpoint = Checkpoint::of(loaded, record);
            checkpoint.parser = parser.unwrap_or(checkpoint.parser);
            self.checkpoints.push(checkpoint);
            if let Some(arena) = self.arenas.next_if_full() {
                loaded.elaborator.move_to(arena);
            }
        }
    }

    /// Recovery from a failure may look far ahead, so any later edit of the file can change it.
    fn depend_on_whole(&mut self, file: u32) {
        self.checks.record.tally.unseen = Place::end_of(file);
    }

    fn halt(&mut self, file: u32, halt: Halt) -> ControlFlow<()> {
        self.depend_on_whole(file);
        self.checks.record.tally.halt = Some(halt);
        ControlFlow::Break(())
    }

    fn may_go_on(&mut self, origin: Origin) -> ControlFlow<()> {
        if self.pass.ledger.limits.is_stopped() {
            self.pass.ledger.leave_unfinished(origin);
            return ControlFlow::Break(());
        }
        let errors = self.checks.record.tally.errors as usize;
        match self.pass.settings.max_errors.is_some_and(|most| errors >= most.max(1)) {
            true => self.halt(origin.file, Halt::TooManyErrors),
            false => ControlFlow::Continue(()),
        }
    }

    /// Checks a declaration. Its failure is not yet reported.
    fn declaration(
        &mut self,
        input: Input<'_>,
        declaration: &Declaration,
        prepared: Option<Prepared<'t>>,
    ) -> ControlFlow<(), Result<(), Failure>> {
        if let Some(failure) = unreadable_after(input, declaration) {
            let note = "the rest of the signature is not checked";
            self.checks.record.report(failure.with_note(note));
            self.halt(input.file, Halt::Unreadable)?;
        }
        let (kind, checks) = (&declaration.kind, &mut self.checks);
        ControlFlow::Continue(self.pass.ledger.attempt(phase_of(kind), input.whole(), || {
            if let Some(prepared) = prepared {
                return checks.clause(input, declaration, prepared);
            }
            if may_run_on(declaration) {
                checks.settle()?;
                checks.loaded.elaborator.try_out(input, kind)?;
            }
            if checks.settings.types_only && only_asserts(kind) {
                checks.record.tally.skipped += 1;
                return Ok(());
            }
            checks.check(input, declaration)?;
            checks.note_name(input, subject(kind));
            Ok(())
        }))
    }

    /// Reports the cause of a failure, and goes on as if it were mended, or else contains it.
    /// Returns where the next declaration is, if that has changed.
    #[cold]
    fn recover(
        &mut self,
        failed: Failed<'_>,
        mut failure: Failure,
    ) -> ControlFlow<(), Option<usize>> {
        let Failed { file, text, span, before, parsed } = failed;
        let (ledger, origin) = (self.pass.ledger, Origin::new(file, span.range()));
        self.depend_on_whole(file);
        failure.place_by_default(origin);
        let repair = ledger.attempt(Phase::Parsing, origin, || {
            if failure.severity == Severity::Unverified || self.checks.settle().is_err() {
                return Repair {
                    findings: vec![failure],
                    reading: Reading::Unchanged,
                    resume: None,
                };
            }
            let Loaded { elaborator, parser, .. } = &mut self.checks.loaded;
            let errors = self.checks.record.tally.errors as usize;
            repair(Scene { elaborator, parser, file, text, errors }, before, span, failure)
        });
        repair.findings.into_iter().for_each(|finding| self.checks.record.report(finding));
        let parsed = match repair.reading {
            Reading::Unchanged => parsed,
            Reading::Failed(declaration) => Ok(declaration),
            Reading::Nothing => return ControlFlow::Continue(repair.resume),
            Reading::Mended(mended) => {
                let input = Input { file, text, terms: &mended.terms, span: mended.span };
                let Err(mut failure) = self.declaration(input, &mended, None)? else {
                    return ControlFlow::Continue(repair.resume);
                };
                failure.place_by_default(input.whole());
                self.checks.record.report(failure);
                Ok(mended)
            }
        };
        ledger.attempt(Phase::Parsing, origin, || match &parsed {
            Ok(it) => {
                self.checks.contain(Input { file, text, terms: &it.terms, span: it.span }, it)
            }
            Err(error) => self.checks.contain_unparsed(file, text, error),
        });
        ControlFlow::Continue(repair.resume)
    }
}

/// A declaration that has failed.
struct Failed<'f> {
    file: u32,
    text: &'f str,
    span: Span,
    before: ParserMark,
    parsed: Result<Declaration, Box<SyntaxError>>,
}
