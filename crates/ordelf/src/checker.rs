//! The library's entry: options, and the way from loaded files to a report.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ordelf_session::{Control, Outcome, Reported, Session, Settings, Text};

use crate::source::{Loader, Source};
use crate::{Assumption, Diagnostic, Location, Report, Severity, Verdict, confusables};

/// Checks signatures. By default it checks everything, trusts nothing and uses every core.
#[derive(Clone, Debug)]
#[must_use]
pub struct Checker {
    pub(crate) settings: Settings,
    pub(crate) timeout: Option<Duration>,
    pub(crate) trusted: Vec<PathBuf>,
    deny_warnings: bool,
}

/// More errors than this help nobody, and a file of noise has millions.
pub(crate) const DEFAULT_MAX_ERRORS: NonZeroUsize = NonZeroUsize::new(10_000).unwrap();

impl Default for Checker {
    fn default() -> Checker {
        let checker = Checker {
            settings: Settings::default(),
            timeout: None,
            trusted: Vec::new(),
            deny_warnings: false,
        };
        checker.max_errors(DEFAULT_MAX_ERRORS.get())
    }
}

impl Checker {
    /// A checker with the default options.
    pub fn new() -> Checker {
        Checker::default()
    }

    /// Skips the directives that only assert or run something, such as `%total` and `%query`.
    pub fn types_only(mut self, types_only: bool) -> Checker {
        self.settings.types_only = types_only;
        self
    }

    /// Allows `%trustme`, `%thaw` and `%assert`. The report lists what they assumed.
    pub fn allow_unsafe(mut self, allow_unsafe: bool) -> Checker {
        self.settings.allow_unsafe = allow_unsafe;
        self
    }

    /// Allows `%trustme`, `%thaw` and `%assert` in this source file, by whatever path it is
    /// loaded. Call it once for each such file. A text that is given as a string is never trusted
    /// for its name.
    pub fn trust(mut self, file: impl AsRef<Path>) -> Checker {
        // A later change of the working folder must not hand the trust to another file.
        self.trusted.extend(std::path::absolute(file));
        self
    }

    /// Reports warnings as errors.
    pub fn deny_warnings(mut self, deny_warnings: bool) -> Checker {
        self.deny_warnings = deny_warnings;
        self
    }

    /// Uses this many threads, and at least one. The report is the same for every number.
    pub fn jobs(mut self, jobs: usize) -> Checker {
        self.settings.jobs = jobs.max(1);
        self
    }

    /// Stops after this many errors, and at least one. The default is 10,000.
    pub fn max_errors(mut self, errors: usize) -> Checker {
        self.settings.max_errors = Some(errors.max(1));
        self
    }

    /// Leaves a declaration unverified if its check takes more steps than this.
    pub fn step_limit(mut self, steps: u64) -> Checker {
        self.settings.limits.steps = steps;
        self
    }

    /// Leaves a query unverified if its search takes more steps than this.
    pub fn search_limit(mut self, steps: u64) -> Checker {
        self.settings.search_steps = steps;
        self
    }

    /// Leaves unverified what is not checked after this long.
    pub fn timeout(mut self, timeout: Duration) -> Checker {
        self.timeout = Some(timeout);
        self
    }

    /// Checks one text, given as a string or as the bytes of a file. Diagnostics call it `name`.
    pub fn check_text(&self, name: &str, text: impl AsRef<[u8]>) -> Report {
        let loader = Loader::of_text(name, text.as_ref());
        self.check(&mut self.start(false), &loader, &Control::default())
    }

    /// Checks source files, configurations and folders as one signature, in order.
    pub fn check_paths(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Report {
        self.check(&mut self.start(false), &Loader::of_paths(paths), &Control::default())
    }

    /// An empty session with these options. One that is to be resumed marks each declaration.
    pub(crate) fn start(&self, is_resumed: bool) -> Session {
        Session::new(Settings { marks_each_declaration: is_resumed, ..self.settings.clone() })
    }

    pub(crate) fn texts(&self, sources: &[Arc<Source>]) -> Vec<Text> {
        let trusted: Vec<_> = self.trusted.iter().flat_map(|file| file.canonicalize()).collect();
        let text = |source: &Arc<Source>| Text {
            content: source.text.clone(),
            is_trusted: source.file.as_ref().is_some_and(|file| trusted.contains(file)),
            answer_style: None,
            uses_subsumption: false,
        };
        sources.iter().map(text).collect()
    }

    /// Makes the loaded files the signature of `session`, under the timeout.
    pub(crate) fn update(
        &self,
        session: &mut Session,
        files: &Loader,
        control: &Control,
    ) -> Outcome {
        control.within(self.timeout, || session.update(&self.texts(&files.sources), control))
    }

    pub(crate) fn check(&self, session: &mut Session, files: &Loader, control: &Control) -> Report {
        files.refusal().unwrap_or_else(|| self.report(self.update(session, files, control), files))
    }

    pub(crate) fn report(&self, outcome: Outcome, loader: &Loader) -> Report {
        let sources = &loader.sources;
        let at = |origin| Location::of(origin, sources);
        let found = outcome.findings.into_iter().map(|Reported { finding, declaration }| {
            let file = finding.origin.file as usize;
            (file, Diagnostic { declaration, ..Diagnostic::from_finding(finding, sources) })
        });
        let mut by_file: Vec<_> = loader.warnings.iter().cloned().chain(found).collect();
        by_file.sort_by_key(|&(file, _)| file);
        let mut diagnostics: Vec<_> = by_file.into_iter().map(|(_, it)| it).collect();
        confusables::explain(&mut diagnostics, sources);
        if self.deny_warnings {
            for warning in diagnostics.iter_mut().filter(|it| it.severity == Severity::Warning) {
                warning.severity = Severity::Error;
                warning.notes.push("this is a warning, and warnings are denied".to_owned());
            }
        }
        let is_cut_short = self.cut_short(&mut diagnostics) || outcome.is_cut_short;
        let assumption = |(origin, description)| Assumption { location: at(origin), description };
        let slowest = outcome.stats.slowest.into_iter();
        let report = Report::new(diagnostics);
        // Loading and denied warnings can make it worse, and nothing can make it better.
        let verdict = report.verdict.max(match outcome.verdict {
            ordelf_session::Verdict::Verified(_) => Verdict::Verified,
            ordelf_session::Verdict::Unverified => Verdict::Unverified,
            ordelf_session::Verdict::Error => Verdict::Error,
        });
        Report {
            verdict,
            declarations: outcome.declarations,
            skipped: outcome.skipped,
            certified: outcome.certified,
            assumptions: outcome.assumed.into_iter().map(assumption).collect(),
            is_cut_short,
            echoed: outcome.echoed.into_iter().map(|(origin, text)| (at(origin), text)).collect(),
            phases: outcome.stats.phases,
            serial: outcome.stats.serial,
            rechecked: outcome.rechecked,
            slowest: slowest.map(|(origin, name, time)| (at(origin), name, time)).collect(),
            ..report
        }
    }

    /// Denied warnings count as errors too, which the session cannot know.
    fn cut_short(&self, diagnostics: &mut Vec<Diagnostic>) -> bool {
        let mut errors =
            (0..diagnostics.len()).filter(|&it| diagnostics[it].severity == Severity::Error);
        let excess = self.settings.max_errors.and_then(|most| errors.nth(most));
        excess.inspect(|&first| diagnostics.truncate(first)).is_some()
    }
}
