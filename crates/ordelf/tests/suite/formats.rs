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
    assert!(out.starts_with(&format!("{start}a.elf:4:19: `zero`")), "{out}");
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
    assert_eq!(run["tool"]["driver"]["rules"][0]["id"], "undeclared");
    let region = json!({"startLine": 4, "startColumn": 19, "endLine": 4, "endColumn": 23});
    let place = json!({"artifactLocation": {"uri": "a.elf"}, "region": region});
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"], place);
}

fn sarif_run(run: &Run) -> Value {
    serde_json::from_str::<Value>(&run.out).unwrap()["runs"][0].take()
}

#[test]
fn a_sarif_file_is_written_beside_the_report() {
    let folder = Folder::after_nat("c : nut.");
    let run = folder.run("check --format github --sarif-file log a.elf");
    assert_eq!(run.out, folder.run("check --format github a.elf").out);
    let log = std::fs::read_to_string(folder.path("log")).unwrap();
    assert_eq!(log, folder.run("check --format sarif a.elf").out);
    let run = folder.run("check --sarif-file missing/log a.elf");
    assert!(run.err.starts_with("error: cannot write missing/log: "), "{}", run.err);
}

#[test]
fn a_sarif_rule_has_the_help_that_explain_prints() {
    let rule = sarif_run(&faulty("sarif"))["tool"]["driver"]["rules"][0].take();
    let [short, full, help] = ["shortDescription", "fullDescription", "help"]
        .map(|it| rule[it]["text"].as_str().unwrap());
    assert_eq!(short, "A name is neither declared earlier nor bound.");
    assert!(full.starts_with(short) && full.len() > short.len());
    assert_eq!(Folder::with(&[]).run("explain undeclared").out, format!("undeclared\n\n{help}"));
}

#[test]
fn sarif_doubles_the_braces_of_a_message() {
    let folder = Folder::after_nat("p : nat -> type.  f : {n:nat} p n.  c : nat = f.");
    let run = sarif_run(&folder.run("check --format sarif a.elf"));
    let text = run["results"][0]["message"]["text"].as_str().unwrap();
    assert!(text.contains("{{n:nat}} p n"), "{text}");
}

#[test]
fn sarif_keeps_the_errors_when_there_are_too_many_results() {
    let warnings = "k : nat -> nat = [x] z.\n".repeat(25_002);
    let run = Folder::after_nat(&(warnings + "c : nut.")).run("check --format sarif a.elf");
    let log = sarif_run(&run);
    let results = log["results"].as_array().unwrap();
    assert!(results.len() == 25_000 && results[24_999]["ruleId"] == "undeclared");
    let notice = log["invocations"][0]["toolExecutionNotifications"][0]["message"]["text"].as_str();
    assert!(notice.unwrap().starts_with("3 of 25003 results") && run.err.contains(notice.unwrap()));
}

#[test]
fn a_mend_is_a_field_in_json_and_a_fix_in_sarif() {
    let files = [("sources.cfg", "a.elf  b.elf"), ("a.elf", "a : type."), ("b.elf", "b : type.")];
    let folder = Folder::with(&files);
    let replacement = json!({
        "file": "sources.cfg", "line": 1, "column": 6, "end_line": 1, "end_column": 8, "text": "\n",
    });
    let title = "give it a line of its own";
    let mends = json!([{"title": title, "replacements": [replacement]}]);
    assert_eq!(folder.run("check --format json").records()[0]["mends"], mends);
    let region = json!({"startLine": 1, "startColumn": 6, "endLine": 1, "endColumn": 8});
    let change = json!({
        "artifactLocation": {"uri": "sources.cfg"},
        "replacements": [{"deletedRegion": region, "insertedContent": {"text": "\n"}}],
    });
    let fixes = json!([{"description": {"text": title}, "artifactChanges": [change]}]);
    assert_eq!(sarif_run(&folder.run("check --format sarif"))["results"][0]["fixes"], fixes);
}

#[test]
fn code_hosts_get_a_shared_file_s_finding_once() {
    let folder = Folder::with(&[
        ("shared.elf", "c : t."),
        ("a/sources.cfg", "../shared.elf"),
        ("b/sources.cfg", "../shared.elf\nown.elf"),
        ("b/own.elf", "d : u."),
    ]);
    let each = |format: &str| folder.run(&format!("check --each --format {format} a b"));
    assert_eq!(each("github").out.matches("::error ").count(), 2);
    assert_eq!(sarif_run(&each("sarif"))["results"].as_array().unwrap().len(), 2);
    assert_eq!(each("short").out.matches("error[undeclared]").count(), 3);
}

#[test]
fn colour_follows_the_option_and_then_the_environment() {
    let folder = Folder::after_nat("c : nut.");
    let has_colour = |options: &str, variables: &[(&str, &str)]| {
        let mut command = folder.command(&["check", "a.elf"]);
        command.args(options.split_whitespace()).envs(variables.iter().copied());
        command.output().unwrap().stdout.contains(&0x1b)
    };
    let (force, refuse) = (("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1"));
    assert!(has_colour("--color always", &[refuse]) && has_colour("--color auto", &[force]));
    assert!(!has_colour("--color never", &[force]) && !has_colour("", &[force, refuse]));
    assert!(!has_colour("", &[("CLICOLOR_FORCE", "0")]));
    assert!(!has_colour("--color always --format github", &[]));
}
