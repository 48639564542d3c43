//! SARIF 2.1.0: one log with one run, for all the signatures.

use std::io::{self, Write};
use std::mem;
use std::time::Duration;

use indexmap::IndexSet;
use serde_json::{Value, json};

use super::{Reporting, Summary, Writer, full_message, github, json};
use crate::{Diagnostic, Label, Location, Report, Severity, Verdict};

pub(super) struct Sarif<'a> {
    reporting: &'a Reporting,
    rules: IndexSet<&'static str>,
    results: Vec<Value>,
    statistics: Vec<Value>,
}

impl<'a> Sarif<'a> {
    pub fn new(reporting: &'a Reporting) -> Self {
        Sarif { reporting, rules: IndexSet::new(), results: Vec::new(), statistics: Vec::new() }
    }

    fn result(&mut self, diagnostic: &Diagnostic) -> Value {
        let mut location = json!({"physicalLocation": physical(&diagnostic.location)});
        if let Some(name) = &diagnostic.declaration {
            location["logicalLocations"] = json!([{"name": name}]);
        }
        let related = |(id, label): (usize, &Label)| {
            let place = physical(&label.location);
            json!({"id": id, "physicalLocation": place, "message": message(&label.message)})
        };
        json!({
            "ruleId": diagnostic.code,
            "ruleIndex": self.rules.insert_full(diagnostic.code).0,
            "level": if diagnostic.severity == Severity::Warning { "warning" } else { "error" },
            "message": message(&full_message(diagnostic).join("\n")),
            "locations": [location],
            "relatedLocations": diagnostic.labels.iter().enumerate().map(related).collect::<Value>(),
            "properties": {"severity": diagnostic.severity.to_string()},
        })
    }
}

impl Writer for Sarif<'_> {
    fn signature(&mut self, _: &mut dyn Write, _: Option<&str>, report: &Report) -> io::Result<()> {
        for diagnostic in self.reporting.shown(report) {
            let result = self.result(diagnostic);
            self.results.push(result);
        }
        self.statistics.extend(self.reporting.stats.then(|| json::statistics(report)));
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write, summary: &Summary, _: Duration) -> io::Result<()> {
        let rules: Value = self.rules.iter().map(|code| json!({"id": code})).collect();
        let mut properties = json::counts(summary);
        if self.reporting.stats {
            properties["stats"] = mem::take(&mut self.statistics).into();
        }
        let mut log = json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {
                    "driver": {"name": "ordelf", "version": env!("CARGO_PKG_VERSION"), "rules": rules},
                },
                "invocations": [{"executionSuccessful": summary.verdict() != Verdict::Unreadable}],
                "columnKind": "unicodeCodePoints",
                "properties": properties,
            }],
        });
        log["runs"][0]["results"] = mem::take(&mut self.results).into();
        json::write(out, &log)
    }
}

/// In SARIF's plain text, `[words](target)` is a link, which `[x:A](f x)` must not become.
fn message(text: &str) -> Value {
    json!({"text": text.replace("](", "] (")})
}

fn physical(location: &Location) -> Value {
    json!({
        "artifactLocation": {"uri": uri(&github::in_repository(location.file()))},
        "region": {
            "startLine": location.line(),
            "startColumn": location.column(),
            "endLine": location.end_line(),
            "endColumn": location.end_column(),
        },
    })
}

fn uri(path: &str) -> String {
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    let encoded = path.bytes().map(|byte| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    scheme.to_owned() + &encoded.collect::<String>()
}
