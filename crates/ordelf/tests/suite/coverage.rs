//! Coverage on proofs that are generated or cut down. Each rule has its cases in `testdata/cases`.

use std::fs;
use std::path::PathBuf;

use ordelf::{Checker, Report, Verdict};

const PRELUDE: &str = "
    nat : type.  %name nat N.  z : nat.  s : nat -> nat.
    bool : type.  yes : bool.  no : bool.
    void : type.
    tm : type.  %name tm E x.  lam : (tm -> tm) -> tm.  app : tm -> tm -> tm.
    eq : nat -> nat -> type.  %name eq Q.  refl : eq N N.
    even : nat -> type.  %name even D.  even/z : even z.  even/s : even N -> even (s (s N)).
";

fn check(text: &str) -> Report {
    Checker::new().jobs(1).check_text("a.elf", format!("{PRELUDE}{text}"))
}

#[track_caller]
fn accepts(text: &str) {
    let report = check(text);
    assert_eq!(report.verdict, Verdict::Verified, "{text}\n{:#?}", report.diagnostics);
}

#[track_caller]
fn rejects(text: &str, code: &str) {
    let codes: Vec<_> = check(text).diagnostics.iter().map(|found| found.code).collect();
    assert_eq!(codes, [code], "{text}");
}

#[test]
fn each_case_looks_only_at_its_own_clauses() {
    let constants: String = (0..1000).map(|n| format!("c{n} : many.  - : f c{n}.\n")).collect();
    let text =
        format!("many : type.  f : many -> type.  {constants} %worlds () (f _).  %covers f +X.");
    let report = Checker::new().step_limit(50_000).check_text("a.elf", text);
    assert_eq!(report.verdict, Verdict::Verified);
}

#[test]
fn splitting_stops_at_its_limit() {
    let clauses = |depth: usize| {
        let pattern = format!("{}U{}", "(wrap ".repeat(depth), ")".repeat(depth));
        format!("u : type.  wrap : u -> u.  f : u -> type.  - : f {pattern}.")
            + "%worlds () (f _).  %covers f +U."
    };
    accepts(&clauses(2000));
    rejects(&clauses(2001), "split-limit");
    assert_eq!(check(&clauses(2001)).verdict, Verdict::Unverified);
}

fn type_safety() -> String {
    let folder = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../testdata/type-safety");
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    read("sources.cfg").lines().filter(|line| line.ends_with(".elf")).map(read).collect()
}

/// Each clause of the proof is needed, and the skeletons reported for it cover what it did.
#[test]
fn type_safety_needs_every_clause_and_takes_its_skeletons() {
    let check = |text: &str| Checker::new().jobs(1).check_text("a.elf", text);
    let text = type_safety();
    assert_eq!(check(&text).verdict, Verdict::Verified);
    let starts = ["\n- :", "\npreservation/", "\nprogress/", "\nsafety/"];
    let starts: Vec<_> = starts.iter().flat_map(|start| text.match_indices(start)).collect();
    assert_eq!(starts.len(), 33);
    for (start, _) in starts {
        let end = start + text[start..].find(".\n").unwrap() + 1;
        let (before, after) = (&text[..start], &text[end..]);
        let report = check(&format!("{before}{after}"));
        assert_eq!(report.diagnostics[0].code, "missing-case", "{}", &text[start..end]);
        let skeletons = report.diagnostics[0].notes[0].split_once('\n').unwrap().1;
        let pasted = check(&format!("{before}\n{skeletons}\n{after}"));
        // Its case is split on a value, and the checker does not see that the others are empty.
        let is_split_too_far = text[start..].starts_with("\npreservation/app2 ");
        let is_open = |code| {
            ["hole", "rests-on"].contains(&code) || is_split_too_far && code == "missing-case"
        };
        assert!(pasted.diagnostics.iter().all(|found| is_open(found.code)), "{skeletons}");
    }
}
