//! `ordelf check`: one signature, or each of several, alone or against a challenge.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Instant;
use std::{iter, thread};

use clap::{Args, ValueHint};
use ordelf_session::{Control, Session};

use super::format::{Printer, Reporting};
use super::options::{self, Checking, Paths};
use super::progress::Progress;
use super::watch::{self, Round};
use super::{Ending, Exit, output, threads};
use crate::challenge::Assignment;
use crate::checker::DEFAULT_MAX_ERRORS;
use crate::source::Loader;
use crate::{Checker, Report};

#[derive(Args)]
#[group(skip)]
pub(super) struct Arguments {
    #[command(flatten)]
    paths: Paths,
    /// Check each path as a signature of its own
    #[arg(long)]
    each: bool,
    /// Check that the signature proves the goals of this one; may be repeated
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    #[arg(conflicts_with = "types_only")]
    challenge: Vec<PathBuf>,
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
    /// Also write the findings to this file, as a SARIF log
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    sarif_file: Option<PathBuf>,
}

/// The sessions that no thread is using, by a key that says which signatures each will serve.
#[derive(Default)]
struct Sessions(Mutex<BTreeMap<usize, Vec<Session>>>);

/// One pass over all the signatures. Under `--watch` there are many.
struct Pass<'p> {
    arguments: &'p Arguments,
    sessions: &'p Sessions,
    /// It is cancelled when a file changes.
    stale: &'p Control,
    assignment: Option<Assignment>,
    /// The files that were read or missed.
    files: Mutex<BTreeSet<PathBuf>>,
}

pub(super) fn run(arguments: Arguments) -> Ending {
    let paths = arguments.challenge.iter().chain(&arguments.paths.paths);
    let inputs = paths.filter(|path| options::is_standard_input(path)).count();
    let sessions = Sessions::default();
    let round = |stale: &Control| {
        let (assignment, files) = Default::default();
        Pass { arguments: &arguments, sessions: &sessions, stale, assignment, files }.run()
    };
    match (arguments.watch, inputs) {
        (_, 2..) => Err(output::refuse("standard input can be read only once")),
        (true, 1) => Err(output::refuse("--watch needs files, not standard input")),
        (true, _) => watch::run(|| arguments.files(), arguments.reporting.is_for_people(), round),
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

    /// The paths of each signature that is to be checked.
    fn signatures(&self) -> Vec<&[PathBuf]> {
        let paths = &self.paths.paths;
        paths.chunks(if self.each { 1 } else { paths.len() }).collect()
    }

    fn files(&self) -> BTreeSet<PathBuf> {
        let all = self.signatures().into_iter().chain([&self.challenge[..]]);
        all.flat_map(|paths| options::load(paths).paths).collect()
    }
}

impl Sessions {
    fn take(&self, key: usize) -> Option<Session> {
        locked(&self.0).get_mut(&key)?.pop()
    }

    fn keep(&self, key: usize, session: Session) {
        locked(&self.0).entry(key).or_default().push(session);
    }
}

/// The key of the sessions that read the challenge and its solutions, which start alike.
const SHARED: usize = usize::MAX;

impl Pass<'_> {
    /// `None` if it goes stale first.
    fn run(mut self) -> Result<Option<Round>, Exit> {
        let (arguments, checker) = (self.arguments, self.arguments.checker());
        let mut printer =
            Printer::with_sarif_file(&arguments.reporting, arguments.sarif_file.as_deref());
        match self.read_challenge(&checker) {
            _ if self.stale.is_cancelled() => return Ok(None),
            Err(refusal) => {
                printer.signature(None, &refusal)?;
                if arguments.watch {
                    *locked(&self.files) = arguments.files();
                }
            }
            Ok(()) if arguments.each => self.each(checker, &mut printer)?,
            Ok(()) => {
                if let Some(report) = self.check(&checker, 0, &arguments.paths.paths) {
                    printer.signature(None, &report)?;
                }
            }
        }
        if self.stale.is_cancelled() {
            return Ok(None);
        }
        let (verdict, is_read) = printer.finish()?;
        Ok(Some(Round { exit: verdict.into(), files: locked(&self.files).clone(), is_read }))
    }

    fn read_challenge(&mut self, checker: &Checker) -> Result<(), Box<Report>> {
        if self.arguments.challenge.is_empty() {
            return Ok(());
        }
        let files = self.load(&self.arguments.challenge);
        let mut session = self.sessions.take(SHARED).unwrap_or_else(|| Assignment::start(checker));
        let read = self.with_progress(&files, true, |control| {
            Assignment::read(checker.clone(), &mut session, &files, control)
        });
        self.sessions.keep(SHARED, session);
        read.map(|assignment| self.assignment = Some(assignment))
    }

    /// Prints the reports in the order of the paths, each as soon as it can.
    fn each(&self, checker: Checker, printer: &mut Printer) -> Result<(), Exit> {
        let (signatures, jobs) = (&self.arguments.signatures(), checker.settings.jobs);
        let workers = jobs.clamp(1, signatures.len());
        let (checker, taken) = (&checker.jobs(jobs / workers), &AtomicUsize::new(0));
        let check_next = move || {
            let number = taken.fetch_add(1, Ordering::Relaxed);
            Some((number, self.check(checker, number, signatures.get(number)?)?))
        };
        let work = |progress: &Progress| {
            thread::scope(|scope| {
                let (sender, results) = mpsc::channel();
                for sender in vec![sender; workers] {
                    threads::spawn(scope, move || {
                        _ = iter::from_fn(check_next).try_for_each(|it| sender.send(it).ok());
                    });
                }
                let (mut waiting, mut printed) = (BTreeMap::new(), 0);
                // If no worker could start, all the work is left for this thread.
                for (number, report) in results.into_iter().chain(iter::from_fn(check_next)) {
                    progress.done.fetch_add(1, Ordering::Relaxed);
                    waiting.insert(number, report);
                    while let Some(report) = waiting.remove(&printed) {
                        let path = &signatures[printed][0];
                        progress.suspend(|| printer.signature(Some(path), &report))?;
                        printed += 1;
                    }
                }
                Ok(())
            })
        };
        Progress::show(signatures.len(), !self.arguments.reporting.quiet, work)
    }

    /// The report on the signature of this `number`; `None` if it went stale meanwhile.
    fn check(&self, checker: &Checker, number: usize, paths: &[PathBuf]) -> Option<Report> {
        let (Arguments { each, watch, .. }, start) = (self.arguments, Instant::now());
        let files = self.load(paths);
        let reading = start.elapsed();
        let key = if self.assignment.is_some() { SHARED } else { number };
        let mut session = self.sessions.take(key).unwrap_or_else(|| match self.assignment {
            Some(_) => Assignment::start(checker),
            None => checker.start(*watch),
        });
        let mut report = self.with_progress(&files, !each, |control| match &self.assignment {
            Some(assignment) => assignment.grade(&mut session, &files, control),
            None => checker.check(&mut session, &files, control),
        });
        if key == SHARED || *watch || !each {
            self.sessions.keep(key, session);
        }
        report.phases.insert(0, ("read", reading));
        report.serial += reading;
        (!self.stale.is_cancelled()).then_some(report)
    }

    fn load(&self, paths: &[PathBuf]) -> Loader {
        let files = options::load(paths);
        locked(&self.files).extend(files.paths.iter().cloned());
        files
    }

    fn with_progress<T>(
        &self,
        files: &Loader,
        is_alone: bool,
        work: impl FnOnce(&Control) -> T,
    ) -> T {
        let bytes = files.sources.iter().map(|source| source.text.len()).sum();
        let (control, is_shown) = (self.stale.part(), is_alone && !self.arguments.reporting.quiet);
        Progress::of_check(&control, bytes, is_shown, |_| work(&control))
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
