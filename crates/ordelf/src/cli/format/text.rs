//! The formats that people read: `human`, `short` and `github`. They differ in their diagnostics.

use std::io::{self, Write};
use std::time::Duration;

use clap::builder::styling::{AnsiColor, Style};

use super::repeats::Repeats;
use super::scores::Scores;
use super::{Format, Reporting, Summary, Writer, full_message, github, verdict_name};
use crate::cli::output;
use crate::{Diagnostic, Report, Verdict, escape, snippet};

pub(super) struct Text<'a> {
    reporting: &'a Reporting,
    has_colour: bool,
    is_each: bool,
    repeats: Repeats,
    scores: Scores,
    /// The code of the first diagnostic that was shown.
    first_code: Option<&'static str>,
}

impl<'a> Text<'a> {
    pub fn new(reporting: &'a Reporting) -> Self {
        let has_colour = reporting.is_for_people() && output::has_colour(&io::stdout());
        Text {
            reporting,
            has_colour,
            is_each: false,
            repeats: Repeats::default(),
            scores: Scores::default(),
            first_code: None,
        }
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) -> String {
        match self.reporting.format {
            Format::Short => short(diagnostic),
            Format::Github => github::annotation(diagnostic),
            _ => snippet::render(diagnostic, self.has_colour) + "\n",
        }
    }

    fn verdict(&self, verdict: Verdict) -> String {
        let colour = match verdict {
            Verdict::Verified => AnsiColor::Green,
            Verdict::Unverified => AnsiColor::Yellow,
            Verdict::Error | Verdict::Unreadable | Verdict::BadChallenge => AnsiColor::Red,
        };
        let style = if self.has_colour { colour.on_default().bold() } else { Style::new() };
        let word = if verdict >= Verdict::Error { "failed" } else { verdict_name(verdict) };
        format!("{style}{word}{style:#}")
    }
}

impl Writer for Text<'_> {
    fn signature(
        &mut self,
        out: &mut dyn Write,
        path: Option<&str>,
        report: &Report,
    ) -> io::Result<()> {
        for (_, text) in &report.echoed {
            text.lines().try_for_each(|line| writeln!(out, "{}", escape::leading(line)))?;
        }
        let drops_repeats = path.is_some() && self.reporting.format == Format::Github;
        for diagnostic in self.reporting.shown(report) {
            if !drops_repeats || self.repeats.is_new(diagnostic) {
                self.first_code.get_or_insert(diagnostic.code);
                writeln!(out, "{}", self.diagnostic(diagnostic))?;
            }
        }
        if self.reporting.stats {
            statistics(out, report)?;
        }
        self.is_each = path.is_some();
        path.into_iter().for_each(|path| self.scores.add(path, &report.goals));
        match path.filter(|_| !self.reporting.quiet || report.verdict != Verdict::Verified) {
            Some(path) => {
                let (verdict, counts) =
                    (self.verdict(report.verdict), counts(&Summary::of(report)));
                writeln!(out, "{verdict}: {}: {counts}", escape::line(path))
            }
            None => Ok(()),
        }
    }

    fn finish(&mut self, out: &mut dyn Write, summary: &Summary, time: Duration) -> io::Result<()> {
        if self.reporting.quiet {
            return Ok(());
        }
        self.scores.write(out)?;
        let is_watched = self.reporting.format == Format::Human && output::is_screen(&io::stdout());
        if let Some(code) = self.first_code.filter(|_| is_watched) {
            writeln!(out, "`ordelf explain {code}` says more.")?;
        }
        for assumption in &summary.assumptions {
            let text = format!("{}: {}", assumption.location, assumption.description);
            writeln!(out, "assumed: {}", escape::line(&text))?;
        }
        write!(out, "{}: ", self.verdict(summary.verdict()))?;
        if self.is_each {
            let verified = summary.verdicts.iter().filter(|&&it| it == Verdict::Verified).count();
            write!(
                out,
                "{verified} of {} verified, ",
                counted(summary.verdicts.len(), "signature")
            )?;
        }
        write!(out, "{}", counts(summary))?;
        if self.reporting.stats {
            write!(out, " in {:.1} ms", milliseconds(time))?;
        }
        writeln!(out)
    }
}

fn short(diagnostic: &Diagnostic) -> String {
    let Diagnostic { location, severity, code, .. } = diagnostic;
    let message = full_message(diagnostic).join("; ");
    let words: Vec<&str> = message.split_ascii_whitespace().collect();
    escape::leading(&format!("{location}: {severity}[{code}]: {}", words.join(" ")))
}

fn counts(summary: &Summary) -> String {
    let details = [
        (summary.certified, counted(summary.certified, "claim") + " certified"),
        (summary.goals, format!("{} of {} met", summary.goals_met, counted(summary.goals, "goal"))),
        (summary.errors, counted(summary.errors, "error")),
        (summary.unverified, format!("{} unverified", summary.unverified)),
        (summary.warnings, counted(summary.warnings, "warning")),
        (summary.skipped, counted(summary.skipped, "directive") + " skipped"),
        (summary.assumptions.len(), format!("{} assumed", summary.assumptions.len())),
        (summary.is_cut_short.into(), "stopped by --max-errors".to_owned()),
    ];
    let details = details.into_iter().filter(|&(count, _)| count > 0).map(|(_, words)| words);
    let declarations = counted(summary.declarations, "declaration");
    [declarations].into_iter().chain(details).collect::<Vec<_>>().join(", ")
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn statistics(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    writeln!(out, "phases:")?;
    for &(phase, time) in &report.phases {
        writeln!(out, "{:10.1} ms  {phase}", milliseconds(time))?;
    }
    let total: Duration = report.phases.iter().map(|&(_, time)| time).sum();
    let share = 100.0 * report.serial.div_duration_f64(total.max(Duration::from_nanos(1)));
    let serial = milliseconds(report.serial);
    writeln!(out, "{serial:10.1} ms  of these, {share:.0}%, only one thread could do")?;
    if report.rechecked < report.declarations {
        writeln!(out, "read again: {}", counted(report.rechecked, "declaration"))?;
    }
    if !report.slowest.is_empty() {
        writeln!(out, "slowest declarations:")?;
    }
    for (location, name, time) in &report.slowest {
        let place = escape::line(&format!("{name} ({location})"));
        writeln!(out, "{:10.1} ms  {place}", milliseconds(*time))?;
    }
    Ok(())
}

fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1000.0
}
