//! What each format makes of one error.

use serde_json::{Value, json};

use crate::support::{Folder, Run};

/// The error is at `4:19`, after a character of two bytes.
fn faulty(format: &str) -> Run {
    Folder::after_nat("même : nat = s (s zero).\n").run(&format!("check --format {format} a.elf"))
}

#[test]
fn human_marks_the_source_line_without_colour_in_a_pipe() {
    let out = faulty("human").out;
    let excerpt =
        " --> a.elf:4:19\n  |\n4 | même : nat = s (s zero).\n  |                   ^^^^\n";
    assert!(out.contains(excerpt) && !out.contains('\x1b'), "{out}");
    assert!(out.ends_with("failed: 4 declarations, 1 error\n"), "{out}");
}

#[test]
fn human_cuts_a_long_line_and_keeps_its_column() {
    let text = format!("c : nat = {}zero{}.", "(s ".repeat(5000), ")".repeat(5000));
    let out = Folder::after_nat(&text).run("check a.elf").out;
    assert!(out.contains("a.elf:4:15011\n") && out.contains("zero") && out.len() < 1000, "{out}");
}

#[test]
fn short_takes_one_line() {
    let out = faulty("short").out;
    assert!(out.starts_with("a.elf:4:19: error[undeclared]: "), "{out}");
    assert_eq!(out.lines().count(), 2);
}

#[test]
fn json_has_the_documented_fields() {
    let expected = [
        json!({
            "type": "diagnostic", "severity": "error", "code": "undeclared", "file": "a.elf",
            "line": 4, "column": 19, "end_line": 4, "end_column": 23, "declaration": "même",
        }),
        json!({
            "type": "summary", "verdict": "error",
            "declarations": 4, "errors": 1, "warnings": 0, "unverified": 0,
        }),
    ];
    let records = faulty("json").records();
    assert_eq!(records.len(), expected.len());
    for (record, expected) in records.iter().zip(&expected) {
        for (field, value) in expected.as_object().unwrap() {
            assert_eq!(&record[field], value, "{field}");
        }
    }
}

#[test]
fn github_annotates_the_columns() {
    let out = faulty("github").out;
    let start = "::error file=a.elf,line=4,endLine=4,col=19,endColumn=23,title=error[undeclared]::";
    assert!(out.starts_with(start), "{out}");
}

#[test]
fn github_paths_start_at_the_repository() {
    let folder = Folder::with(&[("proofs/a.elf", "c : t.")]);
    let mut command = folder.command(&["check", "--format", "github", "a.elf"]);
    command.current_dir(folder.path("proofs")).env("GITHUB_WORKSPACE", folder.path(""));
    assert!(Run::from(command.output().unwrap()).out.starts_with("::error file=proofs/a.elf,"));
}

#[test]
fn sarif_is_one_log_with_rules_and_regions() {
    let log: Value = serde_json::from_str(&faulty("sarif").out).unwrap();
    let run = &log["runs"][0];
    assert_eq!(log["version"], "2.1.0");
    assert_eq!(run["tool"]["driver"]["rules"], json!([{"id": "undeclared"}]));
    let region = json!({"startLine": 4, "startColumn": 19, "endLine": 4, "endColumn": 23});
    let place = json!({"artifactLocation": {"uri": "a.elf"}, "region": region});
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"], place);
}
