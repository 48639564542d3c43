//! The manual explains exactly the codes that there are, and its examples hold.

use std::collections::BTreeSet;

use ordelf_catalog::Code;

use crate::support::Folder;

/// No small input gives these.
const WITHOUT_EXAMPLE: [&str; 5] =
    ["follow-on", "split-limit", "nesting-limit", "size-limit", "internal"];

fn explained() -> BTreeSet<String> {
    let list = Folder::with(&[]).run("explain").out;
    list.lines().filter_map(|line| line.split(' ').next()).map(str::to_owned).collect()
}

#[test]
fn the_manual_explains_every_code_and_no_other() {
    let given: BTreeSet<String> = Code::ALL.iter().map(Code::to_string).collect();
    let explained = explained();
    let (unexplained, unused) = (&given - &explained, &explained - &given);
    assert!(unexplained.is_empty(), "docs/errors.md lacks {unexplained:?}");
    assert!(unused.is_empty(), "these are no codes: {unused:?}");
}

/// The exit code and the diagnostics' codes for an example as `explain` prints it.
fn outcome(example: &str) -> (i32, Vec<String>) {
    let folder = Folder::with(&[]);
    let (mut file, mut text) = ("example.elf", String::new());
    let mut call = if example.contains("% file: ") { "check" } else { "check example.elf" };
    for line in example.lines().filter_map(|line| line.strip_prefix("    ")) {
        if let Some(name) = line.strip_prefix("% file: ") {
            (file, text) = (name, String::new());
        } else if let Some(command) = line.strip_prefix("% run: ordelf ") {
            call = command;
        } else {
            text += &(line.replace('␛', "\x1b").replace('␍', "\r") + "\n");
            folder.write(file, &text);
        }
    }
    let run = folder.run(&format!("{call} --format json"));
    let records = run.records();
    (run.code, records.iter().filter_map(|it| it["code"].as_str()).map(str::to_owned).collect())
}

#[test]
fn each_wrong_example_gives_its_code_and_each_right_one_passes() {
    let mut faults = Vec::new();
    for code in explained().iter().filter(|code| !WITHOUT_EXAMPLE.contains(&code.as_str())) {
        let help = Folder::with(&[]).run(&format!("explain {code}")).out;
        let examples = help.split_once("\nWrong:\n").and_then(|it| it.1.split_once("\nRight:\n"));
        let (wrong, right) = examples.unwrap_or_else(|| panic!("{code} has no example"));
        let (wrong, right) = (outcome(wrong).1, outcome(right));
        // A theorem can rest on a failed lemma only if that has an error of its own.
        let is_alone = code == "rests-on" || wrong.iter().all(|it| it == code);
        if !wrong.contains(code) || !is_alone || right != (0, Vec::new()) {
            faults.push(format!("{code}: the wrong one gives {wrong:?}, the right one {right:?}"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn explain_names_the_nearest_code_and_the_page_that_a_link_leads_to() {
    let folder = Folder::with(&[]);
    for near in ["undeclard", "error[undeclared]"] {
        let run = folder.run(&format!("explain {near}"));
        assert!(run.code == 2 && run.err.contains("did you mean `undeclared`?"), "{}", run.err);
    }
    assert!(folder.run("explain no-solution").out.contains("(docs/search.md)"));
}
