//! A term's ordered form, its steps and its weak head normal form.

use ordelf_catalog::{Failure, Finding, Origin, Printer, Role, Style};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Budget, Closed, Constant, Engine, Limits, Ordered, Stop};
use ordelf_elab::{Elaborator, Input};
use ordelf_kernel::{Kernel, Rejection};
use ordelf_session::Loaded;
use ordelf_syntax::{Parser, Span};

use crate::lambda;
use crate::notation::{self, Names, Notation, line};
use crate::trace::Trace;

const STEPS: u64 = 1_000_000;
const TRACED_STEPS: u64 = 1000;
/// The bytes after which a value in ordered notation is cut.
const ROOM: usize = 1 << 20;

/// The work on one term. What it has to show so far stays, even if it fails.
pub struct Evaluation<'a> {
    text: &'a str,
    whole: Origin,
    limits: Limits,
    /// How many steps a trace may have, if one is wanted.
    traced_steps: Option<u64>,
    lines: String,
}

impl<'a> Evaluation<'a> {
    /// `file` is the number by which failures are to name `text`.
    pub fn new(text: &'a str, file: u32, step_limit: Option<u64>, traces: bool) -> Self {
        Evaluation {
            text,
            whole: Origin::new(file, 0..text.trim_end().len()),
            limits: Limits { steps: step_limit.unwrap_or(STEPS), ..Limits::default() },
            traced_steps: traces.then(|| step_limit.unwrap_or(TRACED_STEPS)),
            lines: String::new(),
        }
    }

    /// Reads the term as LF over `signature`, or as untyped if there is none.
    pub fn run(&mut self, signature: Option<&mut Loaded>) -> Result<(), Failure> {
        let result = match signature {
            Some(loaded) => self.typed(loaded.parser, loaded.elaborator),
            None => self.untyped(),
        };
        result.map_err(|mut failure| {
            failure.place_by_default(self.whole);
            failure
        })
    }

    pub fn lines(&self) -> &str {
        &self.lines
    }

    fn untyped(&mut self) -> Result<(), Failure> {
        let arena = Bump::new();
        let lambda::Lambda { term, free } = lambda::parse(self.text, self.whole, &arena)?;
        let free: Vec<_> = free.into_iter().collect();
        let names = &|constant: Constant| free[constant.index()].to_owned();
        self.show_steps(term, names, |_| None)?;
        let mut engine = Ordered::new(Budget::new(self.limits.clone()));
        let value = engine.eval_closed(term)?;
        let ordered = Notation { heap: engine.heap(), names, room: ROOM }.value(value);
        engine.heap_mut().budget = Budget::new(self.printing_limits());
        let named = notation::named(&mut engine, value, &free)?;
        if ordered != named {
            self.lines += &line("value", &ordered);
        }
        self.lines += &line("whnf", &named);
        Ok(())
    }

    fn typed(&mut self, parser: &mut Parser, elaborator: &mut Elaborator) -> Result<(), Failure> {
        let (terms, root) =
            parser.term(self.text).map_err(|error| error.in_file(self.whole.file))?;
        let (file, span) = (self.whole.file, Span { start: 0, end: self.whole.span.end });
        let input = Input { file, text: self.text, terms: &terms, span };
        let mut draft = elaborator.reconstruct(input, None, Some(root))?;
        // Reconstruction reduces redexes, so a term that needs none is shown as it was written.
        if let Some(written) = elaborator.explicit(input, root, None) {
            draft.definiens = Some(written.classifier);
        }
        let constant = elaborator.define(input, None, draft, Role::Abbreviation)?;
        let catalog = elaborator.catalog();
        let engine = Ordered::new(Budget::new(elaborator.limits().clone()));
        Kernel::new(catalog.signature(), engine).verify(constant).map_err(|why| match why {
            Rejection::Stopped(stop) => stop.into(),
            _ => Finding::bug(self.whole, why),
        })?;
        let names = &|constant| catalog.get(constant).name.to_owned();
        let term = draft.definiens.expect("a body was given");
        self.show_steps(term, names, |constant| catalog.get(constant).definiens)?;
        elaborator.reconstructing(input, |reconstruction| {
            let typed = reconstruction.term(root, None)?;
            reconstruction.settle()?;
            let solver = &mut reconstruction.solver;
            *solver.budget() = Budget::new(self.limits.clone());
            let value = solver.expand(typed.value)?;
            *solver.budget() = Budget::new(self.printing_limits());
            let mut printer = Printer::new(Origin::END, Style::WHOLE);
            self.lines += &line("whnf", &printer.typed_term(solver, value, Some(typed.ty))?);
            self.lines += &line("type", &printer.term(solver, typed.ty)?);
            Ok(())
        })
    }

    /// Shows the ordered form of `term`, and its trace if that is wanted.
    fn show_steps<'t>(
        &mut self,
        term: Closed<'t>,
        names: Names<'_>,
        definiens: impl Fn(Constant) -> Option<Closed<'t>>,
    ) -> Result<(), Stop> {
        let steps = self.traced_steps.unwrap_or(0);
        let engine = Ordered::new(Budget::new(Limits { steps, ..Limits::default() }));
        let room = ROOM + 32 * self.text.len();
        let ordered = Notation { heap: engine.heap(), names, room }.term(term.term());
        self.lines += &line("ordered", &ordered);
        if self.traced_steps.is_some() {
            Trace { engine, names, lines: &mut self.lines }.run(term, definiens)?;
        }
        Ok(())
    }

    /// A value of few steps may still be exponentially long, so printing has a limit too.
    fn printing_limits(&self) -> Limits {
        Limits { steps: self.limits.steps.max(10 * STEPS), ..Limits::default() }
    }
}
