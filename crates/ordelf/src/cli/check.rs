//! `ordelf check`: one signature, or each of several.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError, mpsc};
use std::time::Instant;
use std::{iter, slice, thread};

use clap::Args;
use ordelf_session::{Control, Session};

use super::format::{Printer, Reporting};
use super::options::{self, Checking, Paths};
use super::progress::Progress;
use super::watch::{self, Round};
use super::{Ending, Exit, output, threads};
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

/// A session for each signature, which one thread at a time uses. Under `--watch` they last from
/// round to round. Otherwise `--each` frees each one when it is done.
type Sessions = [Mutex<Option<Session>>];

pub(super) fn run(arguments: Arguments) -> Ending {
    let paths = &arguments.paths.paths;
    let inputs = paths.iter().filter(|path| options::is_standard_input(path)).count();
    let sessions: Vec<_> = paths.iter().map(|_| Mutex::default()).collect();
    let round = |stale: &Control| arguments.round(&sessions, stale);
    match (arguments.watch, inputs) {
        (_, 2..) => Err(output::refuse("standard input can be read only once")),
        (true, 1) => Err(output::refuse("--watch needs files, not standard input")),
        (true, _) => {
            watch::run(|| options::load(paths).paths, arguments.reporting.is_for_people(), round)
        }
        (false, _) => {
            let ended = round(&Control::default());
            // The process ends next, which frees them faster.
            std::mem::forget(sessions);
            Ok(ended?.map_or(Exit::Unverified, |round| round.exit))
        }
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

    /// `None` if `stale` is cancelled first.
    fn round(&self, sessions: &Sessions, stale: &Control) -> Result<Option<Round>, Exit> {
        let mut printer = Printer::new(&self.reporting);
        let files = match self.each {
            true => self.each(sessions, stale, &mut printer)?,
            false => self.all(&sessions[0], stale, &mut printer)?,
        };
        let Some(files) = files else { return Ok(None) };
        let (verdict, is_read) = printer.finish()?;
        Ok(Some(Round { exit: verdict.into(), files, is_read }))
    }

    fn all(
        &self,
        session: &Mutex<Option<Session>>,
        stale: &Control,
        printer: &mut Printer,
    ) -> Result<Option<Vec<PathBuf>>, Exit> {
        let checked = self.check(&self.checker(), &self.paths.paths, session, stale);
        let Some((report, files)) = checked else { return Ok(None) };
        printer.signature(None, &report)?;
        Ok(Some(files))
    }

    /// Prints the reports in the order of the paths, each as soon as it can.
    fn each(
        &self,
        sessions: &Sessions,
        stale: &Control,
        printer: &mut Printer,
    ) -> Result<Option<Vec<PathBuf>>, Exit> {
        let (paths, checker) = (&self.paths.paths, self.checker());
        let workers = checker.settings.jobs.clamp(1, paths.len());
        let checker = &checker.clone().jobs(checker.settings.jobs / workers);
        let taken = &AtomicUsize::new(0);
        let check_next = move || {
            let number = taken.fetch_add(1, Ordering::Relaxed);
            let path = slice::from_ref(paths.get(number)?);
            Some((number, self.check(checker, path, &sessions[number], stale)?))
        };
        let work = |progress: &Progress| {
            thread::scope(|scope| {
                let (sender, results) = mpsc::channel();
                for sender in vec![sender; workers] {
                    threads::spawn(scope, move || {
                        _ = iter::from_fn(check_next).try_for_each(|it| sender.send(it).ok());
                    });
                }
                let (mut waiting, mut printed, mut files) = (BTreeMap::new(), 0, Vec::new());
                // If no worker could start, all the work is left for this thread.
                for (number, result) in results.into_iter().chain(iter::from_fn(check_next)) {
                    progress.done.fetch_add(1, Ordering::Relaxed);
                    waiting.insert(number, result);
                    while let Some((report, read)) = waiting.remove(&printed) {
                        progress.suspend(|| printer.signature(Some(&paths[printed]), &report))?;
                        files.extend(read);
                        printed += 1;
                    }
                }
                Ok((printed == paths.len()).then_some(files))
            })
        };
        Progress::show(paths.len(), !self.reporting.quiet, work)
    }

    /// The report on one signature, and its files; `None` if it went stale meanwhile.
    fn check(
        &self,
        checker: &Checker,
        paths: &[PathBuf],
        kept: &Mutex<Option<Session>>,
        stale: &Control,
    ) -> Option<(Report, Vec<PathBuf>)> {
        let start = Instant::now();
        let loader = options::load(paths);
        let reading = start.elapsed();
        let bytes = loader.sources.iter().map(|source| source.text.len()).sum();
        let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
        let mut session = kept.take().unwrap_or_else(|| checker.start(self.watch));
        let (control, shows_progress) = (stale.part(), !self.each && !self.reporting.quiet);
        let mut report = Progress::of_check(&control, bytes, shows_progress, |_| {
            checker.check(&mut session, &loader, &control)
        });
        *kept = (self.watch || !self.each).then_some(session);
        report.phases.insert(0, ("read", reading));
        report.serial += reading;
        (!stale.is_cancelled()).then_some((report, loader.paths))
    }
}
