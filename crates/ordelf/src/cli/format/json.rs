//! JSON Lines: a record for each diagnostic, and the summary last.

use std::io::{self, Write};
use std::time::Duration;

use serde_json::{Value, json};

use super::{Reporting, Summary, Writer, verdict_name};
use crate::{
    Assumption, Diagnostic, Goal, Hole, Label, Location, Mend, Replacement, Report, escape,
};

pub(super) struct Json<'a>(pub &'a Reporting);

impl Writer for Json<'_> {
    fn signature(
        &mut self,
        out: &mut dyn Write,
        path: Option<&str>,
        report: &Report,
    ) -> io::Result<()> {
        for (location, text) in &report.echoed {
            write(
                out,
                &merged([json!({"type": "print"}), place(location), json!({"text": text})]),
            )?;
        }
        for shown in self.0.shown(report) {
            write(out, &diagnostic(shown))?;
            shown.hole.iter().try_for_each(|it| write(out, &hole(it, &shown.location)))?;
        }
        for Goal { name, kind, location, is_met } in &report.goals {
            let head = json!({"type": "goal", "name": name, "kind": kind.to_string()});
            let solution = path.map_or(json!({}), |path| json!({"solution": path}));
            write(out, &merged([head, place(location), json!({"met": is_met}), solution]))?;
        }
        if self.0.stats {
            write(out, &merged([json!({"type": "stats"}), statistics(report)]))?;
        }
        path.map_or(Ok(()), |path| {
            let head = json!({"type": "signature", "path": path});
            write(out, &merged([head, counts(&Summary::of(report))]))
        })
    }

    fn finish(&mut self, out: &mut dyn Write, summary: &Summary, time: Duration) -> io::Result<()> {
        let time = if self.0.stats { json!({"seconds": time.as_secs_f64()}) } else { json!({}) };
        write(out, &merged([json!({"type": "summary"}), counts(summary), time]))
    }
}

/// Writes one line. JSON allows some characters raw that a terminal or a CI runner would obey.
pub(in crate::cli) fn write(out: &mut dyn Write, value: &Value) -> io::Result<()> {
    let text = value.to_string().replace(escape::LOG_COMMAND, "##\\u005b");
    let mut written = 0;
    for (at, letter) in text.char_indices().filter(|&(_, letter)| escape::is_active(letter)) {
        write!(out, "{}\\u{:04x}", &text[written..at], u32::from(letter))?;
        written = at + letter.len_utf8();
    }
    writeln!(out, "{}", &text[written..])
}

fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let Diagnostic { severity, code, message, location, declaration, labels, notes, help, .. } =
        diagnostic;
    let label = |it: &Label| merged([place(&it.location), json!({"message": it.message})]);
    let labels: Value = labels.iter().map(label).collect();
    merged([
        json!({"type": "diagnostic", "severity": severity.to_string(), "code": code}),
        place(location),
        json!({"declaration": declaration, "message": message}),
        json!({"labels": labels, "notes": notes, "help": help}),
        json!({"mends": diagnostic.mends.iter().map(mend).collect::<Value>()}),
    ])
}

fn hole(Hole { name, goal, value, context }: &Hole, location: &Location) -> Value {
    let context: Value = context.iter().map(|it| json!({"name": it.name, "type": it.ty})).collect();
    let rest = json!({"goal": goal, "context": context, "value": value});
    merged([json!({"type": "hole", "name": name}), place(location), rest])
}

fn mend(Mend { title, replacements }: &Mend) -> Value {
    let replacement = |it: &Replacement| merged([place(&it.location), json!({"text": it.text})]);
    json!({"title": title, "replacements": replacements.iter().map(replacement).collect::<Value>()})
}

pub(super) fn counts(summary: &Summary) -> Value {
    let assumption =
        |it: &Assumption| merged([place(&it.location), json!({"message": it.description})]);
    let goals = json!({"goals": summary.goals, "goals_met": summary.goals_met});
    let counts = json!({
        "verdict": verdict_name(summary.verdict()),
        "declarations": summary.declarations,
        "errors": summary.errors,
        "warnings": summary.warnings,
        "unverified": summary.unverified,
        "certified": summary.certified,
        "skipped": summary.skipped,
        "assumed": summary.assumptions.iter().map(assumption).collect::<Value>(),
        "cut_short": summary.is_cut_short,
    });
    merged([counts, if summary.goals > 0 { goals } else { json!({}) }])
}

pub(super) fn statistics(report: &Report) -> Value {
    let phase =
        |(name, time): &(&str, Duration)| json!({"name": name, "seconds": time.as_secs_f64()});
    let slow = |(location, name, time): &(Location, String, Duration)| {
        merged([place(location), json!({"declaration": name, "seconds": time.as_secs_f64()})])
    };
    json!({
        "phases": report.phases.iter().map(phase).collect::<Value>(),
        "serial_seconds": report.serial.as_secs_f64(),
        "rechecked": report.rechecked,
        "slowest": report.slowest.iter().map(slow).collect::<Value>(),
    })
}

pub(in crate::cli) fn place(location: &Location) -> Value {
    json!({
        "file": location.file(),
        "line": location.line(),
        "column": location.column(),
        "end_line": location.end_line(),
        "end_column": location.end_column(),
    })
}

/// One object with the fields of all these objects.
pub(in crate::cli) fn merged<const N: usize>(objects: [Value; N]) -> Value {
    let fields = objects.into_iter().filter_map(|value| match value {
        Value::Object(fields) => Some(fields),
        _ => None,
    });
    fields.flatten().collect()
}
