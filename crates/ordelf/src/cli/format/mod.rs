//! The formats of `check`'s report.

mod github;
pub(super) mod json;
mod repeats;
mod sarif;
mod scores;
mod text;

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};

use super::{Exit, output};
use crate::{Assumption, Diagnostic, Report, Severity, Verdict};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Each diagnostic with its source line
    Human,
    /// Each diagnostic on one line, for editors
    Short,
    /// JSON Lines
    Json,
    /// Annotations for GitHub Actions
    Github,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

/// What is printed, and how.
#[derive(Args)]
#[command(next_help_heading = "Reporting")]
pub(super) struct Reporting {
    /// The form of the report
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
    /// Print only errors and what is unverified
    #[arg(short, long)]
    pub quiet: bool,
    /// Print each declaration as it was reconstructed, and the answers to queries
    #[arg(long)]
    pub print: bool,
    /// Print the time of each phase, and the slowest declarations
    #[arg(long)]
    pub stats: bool,
}

impl Reporting {
    pub fn is_json(&self) -> bool {
        self.format == Format::Json
    }

    pub fn is_for_people(&self) -> bool {
        matches!(self.format, Format::Human | Format::Short)
    }

    fn shown<'a>(&self, report: &'a Report) -> impl Iterator<Item = &'a Diagnostic> {
        let quiet = self.quiet;
        report.diagnostics.iter().filter(move |it| !quiet || it.severity != Severity::Warning)
    }
}

/// The counts of one signature, or of several.
#[derive(Default)]
struct Summary {
    /// One for each signature.
    verdicts: Vec<Verdict>,
    declarations: usize,
    errors: usize,
    warnings: usize,
    unverified: usize,
    skipped: usize,
    certified: usize,
    goals: usize,
    goals_met: usize,
    assumptions: Vec<Assumption>,
    is_cut_short: bool,
}

impl Summary {
    fn of(report: &Report) -> Summary {
        let mut summary = Summary::default();
        summary.add(report);
        summary
    }

    fn add(&mut self, report: &Report) {
        self.verdicts.push(report.verdict);
        self.declarations += report.declarations;
        self.errors += report.count(Severity::Error);
        self.warnings += report.count(Severity::Warning);
        self.unverified += report.count(Severity::Unverified);
        self.skipped += report.skipped;
        self.certified += report.certified;
        self.goals += report.goals.len();
        self.goals_met += report.goals.iter().filter(|goal| goal.is_met).count();
        self.assumptions.extend_from_slice(&report.assumptions);
        self.is_cut_short |= report.is_cut_short;
    }

    fn verdict(&self) -> Verdict {
        self.verdicts.iter().copied().max().unwrap_or(Verdict::Verified)
    }
}

fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Verified => "ok",
        Verdict::Unverified => "unverified",
        Verdict::Error | Verdict::Unreadable | Verdict::BadChallenge => "error",
    }
}

/// The message with its labels, notes and help, for the formats that have one field for them all.
fn full_message(diagnostic: &Diagnostic) -> Vec<String> {
    let labels = diagnostic.labels.iter().map(|it| format!("{}: {}", it.location, it.message));
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    let parts = [diagnostic.message.clone()].into_iter().chain(diagnostic.notes.iter().cloned());
    parts.chain(labels).chain(help).collect()
}

trait Writer {
    /// `path` is given if the signature is one of several.
    fn signature(
        &mut self,
        out: &mut dyn Write,
        path: Option<&str>,
        report: &Report,
    ) -> io::Result<()>;

    fn finish(&mut self, out: &mut dyn Write, summary: &Summary, time: Duration) -> io::Result<()>;
}

/// Prints the reports on some signatures, and then their summary.
pub(super) struct Printer<'a> {
    writer: Box<dyn Writer + 'a>,
    /// A SARIF log of the same reports, and its file.
    log: Option<(sarif::Sarif<'a>, &'a Path)>,
    summary: Summary,
    start: Instant,
}

impl<'a> Printer<'a> {
    pub fn new(reporting: &'a Reporting) -> Self {
        let writer: Box<dyn Writer> = match reporting.format {
            Format::Human | Format::Short | Format::Github => Box::new(text::Text::new(reporting)),
            Format::Json => Box::new(json::Json(reporting)),
            Format::Sarif => Box::new(sarif::Sarif::new(reporting)),
        };
        Printer { writer, log: None, summary: Summary::default(), start: Instant::now() }
    }

    pub fn with_sarif_file(reporting: &'a Reporting, file: Option<&'a Path>) -> Self {
        let log = file.map(|file| (sarif::Sarif::new(reporting), file));
        Printer { log, ..Printer::new(reporting) }
    }

    pub fn signature(&mut self, path: Option<&Path>, report: &Report) -> Result<(), Exit> {
        self.summary.add(report);
        let path = path.map(Path::to_string_lossy);
        if let Some((log, _)) = &mut self.log {
            log.add(path.as_deref(), report);
        }
        output::print(|out| self.writer.signature(out, path.as_deref(), report))
    }

    /// The worst verdict, and whether anyone is still reading.
    pub fn finish(mut self) -> Result<(Verdict, bool), Exit> {
        let time = self.start.elapsed();
        let is_read = output::print_while_read(|out| self.writer.finish(out, &self.summary, time))?;
        if let Some((mut log, file)) = self.log {
            let mut text = Vec::new();
            let written =
                log.finish(&mut text, &self.summary, time).and_then(|()| fs::write(file, text));
            written.map_err(|error| {
                output::refuse(format_args!("cannot write {}: {error}", file.display()))
            })?;
        }
        Ok((self.summary.verdict(), is_read))
    }
}
