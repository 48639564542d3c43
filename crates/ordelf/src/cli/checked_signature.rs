//! For the subcommands that work on a checked signature. Diagnostics go to standard error.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use ordelf_catalog::{Code, Failure, Finding, Origin};
use ordelf_session::{Control, Loaded, Reported};

use super::{Exit, options, output};
use crate::source::{Loader, Source};
use crate::{Checker, Verdict, snippet};

pub(super) struct CheckedSignature {
    checker: Checker,
    loader: Loader,
    files: usize,
}

impl CheckedSignature {
    /// Reads the files. Without paths, the signature is empty. Only its types will be checked,
    /// since no subcommand's result depends on more.
    pub fn load(paths: &[PathBuf], checker: Checker) -> CheckedSignature {
        let loader = options::load(paths);
        CheckedSignature { checker: checker.types_only(true), files: loader.sources.len(), loader }
    }

    /// Adds a text from the command line, which is not checked but which a failure may point into.
    pub fn add_argument(&mut self, name: &str, text: &str) -> Origin {
        let file = self.loader.sources.len() as u32;
        self.loader.sources.push(Source::new(name, text));
        Origin { file, ..Origin::default() }
    }

    pub fn sources(&self) -> &[Arc<Source>] {
        &self.loader.sources[..self.files]
    }

    /// Checks the signature and, unless it has an error, calls `work`. Returns its result and the
    /// exit code, which tells whether some of the signature is unverified.
    pub fn run<T>(
        &self,
        work: impl FnOnce(&mut Loaded) -> Result<T, Failure>,
    ) -> Result<(T, Exit), Exit> {
        let (mut value, control) = (None, Control::default());
        let report = self.loader.refusal().unwrap_or_else(|| {
            control.within(self.checker.timeout, || {
                let mut session = self.checker.start(false);
                let mut outcome = session.update(&self.checker.texts(self.sources()), &control);
                if outcome.is_well_typed() {
                    match guarded(&control, || session.with(&control, work)) {
                        Ok(result) => value = Some(result),
                        Err(it) => {
                            outcome.findings.push(Reported { finding: *it, declaration: None });
                        }
                    }
                }
                self.checker.report(outcome, &self.loader)
            })
        });
        let has_colour = output::has_colour(&io::stderr());
        for diagnostic in &report.diagnostics {
            output::remark(format_args!("{}\n", snippet::render(diagnostic, has_colour)));
        }
        match value {
            Some(value) => Ok((value, report.verdict.into())),
            None => Err(report.verdict.max(Verdict::Unverified).into()),
        }
    }
}

/// Words a stop by its reason, and a panic as the bug that it is.
fn guarded<T>(control: &Control, work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Err(stop)) if stop.code == Code::Timeout => Err(control.failure(stop.origin)),
        Ok(result) => result,
        Err(_) => Err(Finding::bug(Origin::default(), "the work panicked")),
    }
}
