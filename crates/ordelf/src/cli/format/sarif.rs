//! SARIF 2.1.0: one log with one run, for all the signatures.

use std::io::{self, Write};
use std::mem;
use std::time::Duration;

use indexmap::{IndexMap, IndexSet};
use serde_json::{Value, json};

use super::repeats::Repeats;
use super::{Reporting, Summary, Writer, full_message, github, json};
use crate::cli::{codes, output};
use crate::{Diagnostic, Label, Location, Mend, Report, Severity, Verdict};

/// GitHub's code scanning rejects a run that has more.
const MOST_RESULTS: usize = 25_000;

pub(super) struct Sarif<'a> {
    reporting: &'a Reporting,
    repeats: Repeats,
    diagnostics: Vec<Diagnostic>,
    statistics: Vec<Value>,
}

impl<'a> Sarif<'a> {
    pub fn new(reporting: &'a Reporting) -> Self {
        let (repeats, diagnostics, statistics) = Default::default();
        Sarif { reporting, repeats, diagnostics, statistics }
    }

    pub fn add(&mut self, path: Option<&str>, report: &Report) {
        let shown = self.reporting.shown(report);
        self.diagnostics
            .extend(shown.filter(|it| path.is_none() || self.repeats.is_new(it)).cloned());
        self.statistics.extend(self.reporting.stats.then(|| json::statistics(report)));
    }

    /// Drops the last warnings, and then the last errors, until the rest fit. Returns how many.
    fn cut(&mut self) -> usize {
        let found = self.diagnostics.len();
        let errors = self.diagnostics.iter().filter(|it| it.severity != Severity::Warning).count();
        let mut warnings = 0..MOST_RESULTS.saturating_sub(errors);
        self.diagnostics.retain(|it| it.severity != Severity::Warning || warnings.next().is_some());
        self.diagnostics.truncate(MOST_RESULTS);
        found - self.diagnostics.len()
    }
}

impl Writer for Sarif<'_> {
    fn signature(
        &mut self,
        _: &mut dyn Write,
        path: Option<&str>,
        report: &Report,
    ) -> io::Result<()> {
        self.add(path, report);
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write, summary: &Summary, _: Duration) -> io::Result<()> {
        let omitted = self.cut();
        let mut notices = Vec::new();
        if omitted > 0 {
            let notice = format!(
                "{omitted} of {} results are left out, warnings first: \
                 code scanning takes at most {MOST_RESULTS}",
                omitted + MOST_RESULTS
            );
            output::remark(format_args!("warning: {notice}"));
            notices.push(notice);
        }
        notices.extend(summary.is_cut_short.then(|| "--max-errors ended the check early".into()));
        let notification = |text: &String| json!({"level": "warning", "message": message(text)});
        let notifications: Value = notices.iter().map(notification).collect();
        let mut properties = json::counts(summary);
        properties["omitted_results"] = omitted.into();
        if self.reporting.stats {
            properties["stats"] = mem::take(&mut self.statistics).into();
        }
        let mut codes = IndexSet::new();
        let results: Value =
            self.diagnostics.iter().map(|it| result(it, codes.insert_full(it.code).0)).collect();
        let rules: Value = codes.into_iter().map(rule).collect();
        let mut log = json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": driver(env!("CARGO_PKG_REPOSITORY"), rules)},
                "invocations": [{
                    "executionSuccessful": summary.verdict() < Verdict::Unreadable,
                    "toolExecutionNotifications": notifications,
                }],
                "columnKind": "unicodeCodePoints",
                "properties": properties,
            }],
        });
        log["runs"][0]["results"] = results;
        json::write(out, &log)
    }
}

fn driver(repository: &str, rules: Value) -> Value {
    let mut driver = json!({"name": "ordelf", "version": env!("CARGO_PKG_VERSION")});
    if !repository.is_empty() {
        driver["informationUri"] = repository.into();
    }
    driver["rules"] = rules;
    driver
}

fn rule(code: &str) -> Value {
    let Some(help) = codes::find(code) else { return json!({"id": code}) };
    let text = escaped(&help.text());
    json!({
        "id": code,
        "shortDescription": message(help.summary()),
        "fullDescription": message(&help.cause),
        "help": {"text": text, "markdown": text},
        "defaultConfiguration": {"level": level(help.is_warning)},
    })
}

fn result(diagnostic: &Diagnostic, rule_index: usize) -> Value {
    let mut location = json!({"physicalLocation": physical(&diagnostic.location)});
    if let Some(name) = &diagnostic.declaration {
        location["logicalLocations"] = json!([{"name": name}]);
    }
    let related = |(id, label): (usize, &Label)| {
        let place = physical(&label.location);
        json!({"id": id, "physicalLocation": place, "message": message(&label.message)})
    };
    let mut result = json!({
        "ruleId": diagnostic.code,
        "ruleIndex": rule_index,
        "level": level(diagnostic.severity == Severity::Warning),
        "message": message(&full_message(diagnostic).join("\n")),
        "locations": [location],
        "relatedLocations": diagnostic.labels.iter().enumerate().map(related).collect::<Value>(),
        "properties": {"severity": diagnostic.severity.to_string()},
    });
    if !diagnostic.mends.is_empty() {
        result["fixes"] = diagnostic.mends.iter().map(fix).collect();
    }
    result
}

fn fix(mend: &Mend) -> Value {
    let mut by_file = IndexMap::<&str, Vec<Value>>::new();
    for it in &mend.replacements {
        let change =
            json!({"deletedRegion": region(&it.location), "insertedContent": {"text": it.text}});
        by_file.entry(it.location.file()).or_default().push(change);
    }
    let change = |(file, changes): (&str, Vec<Value>)| {
        let place = artifact(file);
        json!({"artifactLocation": place, "replacements": changes})
    };
    json!({
        "description": message(&mend.title),
        "artifactChanges": by_file.into_iter().map(change).collect::<Value>(),
    })
}

fn level(is_warning: bool) -> &'static str {
    if is_warning { "warning" } else { "error" }
}

fn message(text: &str) -> Value {
    json!({"text": escaped(text)})
}

/// In a message string, `{0}` is a placeholder, so braces are doubled (SARIF 3.11.5). And
/// `[words](target)` is a link (3.11.6), which `[x:A](f x)` must not become.
fn escaped(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace("](", "] (")
}

fn physical(location: &Location) -> Value {
    json!({"artifactLocation": artifact(location.file()), "region": region(location)})
}

fn region(location: &Location) -> Value {
    json!({
        "startLine": location.line(),
        "startColumn": location.column(),
        "endLine": location.end_line(),
        "endColumn": location.end_column(),
    })
}

fn artifact(file: &str) -> Value {
    json!({"uri": uri(&github::in_repository(file), cfg!(windows))})
}

/// `path` has `/` between its parts.
fn uri(path: &str, is_windows: bool) -> String {
    let plain = path.strip_prefix("//?/").unwrap_or(path);
    let share = path.strip_prefix("//?/UNC/").or(path.strip_prefix("//"));
    let (start, rest) = match (plain.as_bytes(), share) {
        ([drive, b':', b'/', ..], _) if is_windows && drive.is_ascii_alphabetic() => {
            (format!("file:///{}", &plain[..2]), &plain[2..])
        }
        (_, Some(share)) if is_windows => ("file://".to_owned(), share),
        _ if path.starts_with('/') => ("file://".to_owned(), path),
        _ => (String::new(), path),
    };
    let encoded = rest.bytes().map(|byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    start + &encoded.collect::<String>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drive_or_a_share_is_absolute_on_windows_only() {
        for (path, expected) in [
            ("Z:/my proofs/a.elf", "file:///Z:/my%20proofs/a.elf"),
            ("//?/Z:/a.elf", "file:///Z:/a.elf"),
            ("//host/share/a.elf", "file://host/share/a.elf"),
            ("//?/UNC/host/share/a.elf", "file://host/share/a.elf"),
            ("proofs/a.elf", "proofs/a.elf"),
        ] {
            assert_eq!(uri(path, true), expected);
        }
        assert_eq!(uri("Z:/a.elf", false), "Z%3A/a.elf");
        assert_eq!(uri("/a b.elf", false), "file:///a%20b.elf");
    }

    #[test]
    fn the_driver_names_a_repository_if_there_is_one() {
        let address = "https://example.org/ordelf";
        assert_eq!(driver(address, json!([]))["informationUri"], address);
        assert_eq!(driver("", json!([])).get("informationUri"), None);
    }
}
