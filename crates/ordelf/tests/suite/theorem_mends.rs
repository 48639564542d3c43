//! The mends of errors about worlds and outputs give text that checks.

use std::fs;
use std::path::Path;

use ordelf::{Checker, Location, Report};

fn offset(text: &str, location: &Location) -> usize {
    let lines = text.split_inclusive('\n').take(location.line() - 1);
    lines.map(str::len).sum::<usize>() + location.column() - 1
}

/// The report on a case, whose text is ASCII, after the first mend of its first error.
fn mended(case: &str) -> Report {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/cases/theorem-mends");
    let mut text = fs::read_to_string(folder.join(case).with_extension("elf")).unwrap();
    let report = Checker::new().check_text("a.elf", text.clone());
    for replacement in report.diagnostics[0].mends[0].replacements.iter().rev() {
        let start = offset(&text, &replacement.location);
        text.replace_range(start..start + replacement.location.text().len(), &replacement.text);
    }
    Checker::new().check_text("a.elf", text)
}

#[test]
fn a_mend_that_has_all_it_needs_leaves_nothing_to_report() {
    for case in [
        "outputs-of-two-recursive-calls",
        "outputs-split-over-clauses",
        "worlds-lack-a-declared-block",
        "worlds-need-a-new-block",
        "worlds-not-subsumed",
    ] {
        let diagnostics = mended(case).diagnostics;
        assert!(diagnostics.is_empty(), "{case}: {diagnostics:#?}");
    }
}

#[test]
fn a_lemma_that_lacks_cases_leaves_a_hole_for_them() {
    for case in ["outputs-before-a-recursive-call", "outputs-under-binders"] {
        let codes: Vec<_> = mended(case).diagnostics.iter().map(|it| it.code).collect();
        assert_eq!(codes, ["hole", "rests-on"], "{case}");
    }
}
