//! `ordelf check`: one signature, or each of several.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Instant;
use std::{slice, thread};

use clap::Args;

use super::format::{Printer, Reporting};
use super::options::{self, Checking, Paths};
use super::progress::Progress;
use super::{Ending, Exit, output, watch};
use crate::checker::DEFAULT_MAX_ERRORS;
use crate::{Checker, Report};

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// Check each path as a signature of its own
    #[arg(long)]
    each: bool,
    /// Check again whenever a file of the signature changes
    #[arg(short, long)]
    watch: bool,
    #[command(flatten)]
    checking: Checking,
    /// Stop after this many errors
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_ERRORS)]
    max_errors: NonZeroUsize,
    /// Treat warnings as errors
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    reporting: Reporting,
}

/// What one round of checks came to.
pub(super) struct Round {
    pub exit: Exit,
    /// The files that it read or missed.
    pub files: Vec<PathBuf>,
    /// Standard output still has a reader.
    pub is_read: bool,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let paths = &arguments.paths.paths;
    let inputs = paths.iter().filter(|path| options::is_standard_input(path)).count();
    match (arguments.watch, inputs) {
        (_, 2..) => Err(output::refuse("standard input can be read only once")),
        (true, 1) => Err(output::refuse("--watch needs files, not standard input")),
        (true, _) => watch::run(paths, arguments.reporting.is_for_people(), || arguments.round()),
        (false, _) => Ok(arguments.round()?.exit),
    }
}

impl Arguments {
    fn checker(&self) -> Checker {
        let checker = self.checking.checker().max_errors(self.max_errors.get());
        let mut checker = checker.deny_warnings(self.deny_warnings);
        checker.settings.echo = self.reporting.print;
        checker.settings.stats = self.reporting.stats;
        checker
    }

    fn round(&self) -> Result<Round, Exit> {
        let mut printer = Printer::new(&self.reporting);
        let files = if self.each { self.each(&mut printer)? } else { self.all(&mut printer)? };
        let (verdict, is_read) = printer.finish()?;
        Ok(Round { exit: verdict.into(), files, is_read })
    }

    fn all(&self, printer: &mut Printer) -> Result<Vec<PathBuf>, Exit> {
        let (report, files) = check(&self.checker(), &self.paths.paths, !self.reporting.quiet);
        printer.signature(None, &report)?;
        Ok(files)
    }

    /// Prints the reports in the order of the paths, each as soon as it can.
    fn each(&self, printer: &mut Printer) -> Result<Vec<PathBuf>, Exit> {
        let (paths, checker) = (&self.paths.paths, self.checker());
        let workers = checker.settings.jobs.clamp(1, paths.len());
        let checker = &checker.clone().jobs(checker.settings.jobs / workers);
        let taken = &AtomicUsize::new(0);
        let work = |progress: &Progress| {
            thread::scope(|scope| {
                let (sender, results) = mpsc::channel();
                for sender in vec![sender; workers] {
                    scope.spawn(move || {
                        loop {
                            let number = taken.fetch_add(1, Ordering::Relaxed);
                            let Some(path) = paths.get(number) else { break };
                            let result = check(checker, slice::from_ref(path), false);
                            let Ok(()) = sender.send((number, result)) else { break };
                        }
                    });
                }
                let (mut waiting, mut printed, mut files) = (BTreeMap::new(), 0, Vec::new());
                for (number, result) in results {
                    progress.done.fetch_add(1, Ordering::Relaxed);
                    waiting.insert(number, result);
                    while let Some((report, read)) = waiting.remove(&printed) {
                        progress.suspend(|| printer.signature(Some(&paths[printed]), &report))?;
                        files.extend(read);
                        printed += 1;
                    }
                }
                Ok(files)
            })
        };
        Progress::show(paths.len(), !self.reporting.quiet, work)
    }
}

/// The report on one signature, and its files.
fn check(checker: &Checker, paths: &[PathBuf], shows_progress: bool) -> (Report, Vec<PathBuf>) {
    let start = Instant::now();
    let loader = options::load(paths);
    let reading = start.elapsed();
    let bytes = loader.sources.iter().map(|source| source.text.len()).sum();
    let mut report = Progress::show(bytes, shows_progress, |it| checker.check(&loader, &it.done));
    report.phases.insert(0, ("read", reading));
    (report, loader.paths)
}
