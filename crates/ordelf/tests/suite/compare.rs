use std::fs;

use ordelf_engines::Kind;
use serde_json::Value;

use crate::support::Folder;

/// Its check takes one unfolding, and one β-step in that.
const CONVERSION: &str = "
next : nat -> nat = [n:nat] s n.
odd : nat -> type.
one : odd (s z).
same : odd (next z) = one.
";

#[test]
fn each_engine_gets_times_and_counts() {
    let folder = Folder::after_nat(CONVERSION);
    let run = folder.run("compare --runs 2 --format json --svg a.svg a.elf");
    assert_eq!((run.code, &run.summary()["verdict"]), (0, &"ok".into()));
    let chart = fs::read_to_string(folder.path("a.svg")).unwrap();
    for (record, kind) in run.records().iter().zip(Kind::ALL) {
        assert_eq!(record["engine"], kind.name());
        assert_eq!((&record["beta_steps"], &record["unfoldings"]), (&1.into(), &1.into()));
        assert!(record["check_seconds"]["median"].is_f64() && chart.contains(kind.name()));
    }
    // The check of `next` binds `n` once, and so does its unfolding.
    assert_eq!(run.records()[0]["environment_cells"], 2);
}

#[test]
fn ratios_are_to_the_first_engine_named_and_lie_in_their_intervals() {
    let folder = Folder::after_nat(CONVERSION);
    let engines = "--engine term-graph --engine ordered --engine term-graph";
    let records = folder.run(&format!("compare --runs 3 --format json {engines} a.elf")).records();
    assert_eq!(
        [&records[0]["engine"], &records[1]["engine"], &records[2]["type"]],
        ["term-graph", "ordered", "summary"]
    );
    let ratio = |at: usize| {
        ["low", "estimate", "high"].map(|key| records[at]["check_ratio"][key].as_f64().unwrap())
    };
    let [low, estimate, high] = ratio(1);
    assert!(ratio(0) == [1.0; 3] && 0.0 < low && low < estimate && estimate < high);
    assert_eq!(records[1]["check_finding"] == "no difference shown", (low..=high).contains(&1.0));
}

#[test]
fn one_run_shows_no_difference() {
    let run = Folder::after_nat(CONVERSION).run("compare --runs 1 a.elf");
    assert_eq!(run.out.matches("no difference shown").count(), Kind::ALL.len() - 1);
}

#[test]
fn an_engine_that_reaches_a_limit_is_not_the_baseline() {
    // Translation takes a step for each arrow, and the check none.
    let folder = Folder::after_nat(&format!("f : {}nat.", "nat -> ".repeat(1000)));
    let engines = "--engine debruijn --engine ordered";
    let run =
        folder.run(&format!("compare --runs 2 --step-limit 450 --format json {engines} a.elf"));
    let records = run.records();
    assert_eq!((run.code, &records[0]["verdict"]), (3, &"unverified".into()));
    assert_eq!(records[1]["check_finding"], "baseline");
}

#[test]
fn a_signature_may_come_from_standard_input() {
    let run = Folder::with(&[]).feed("compare --runs 1 --engine debruijn -", "nat : type.");
    assert!(run.code == 0 && run.out.contains("debruijn") && !run.out.contains("ordered"));
}

#[test]
fn a_faulty_or_missing_signature_is_not_timed() {
    let folder = Folder::after_nat("one : nat = s.\n");
    let run = folder.run("compare a.elf");
    assert!(run.code == 1 && run.out.is_empty() && run.err.contains("No engine disagrees"));
    assert_eq!(folder.run("compare b.elf").code, 2);
}

#[test]
fn a_profile_counts_binders_but_not_arrows() {
    let profile =
        Folder::after_nat(CONVERSION).run("compare --profile --format json a.elf").summary();
    assert_eq!([&profile["declarations"], &profile["binder_depth_max"]], [7, 1]);
}

/// The live bytes of `ordered` and of `closures`, for each of the most closures that are measured.
fn live_bytes_per_closure(workload: &str) -> [u64; 2] {
    let engines = "--engine ordered --engine closures";
    let call = format!("compare --runs 1 --format json --workload {workload} {engines}");
    let records = Folder::with(&[]).run(&call).records();
    ["ordered", "closures"].map(|engine| {
        let last: &Value = records.iter().rfind(|it| it["engine"] == engine).unwrap();
        last["live_bytes"].as_u64().unwrap() / last["size"].as_u64().unwrap()
    })
}

#[test]
fn exact_environments_release_dead_values() {
    let [ordered, closures] = live_bytes_per_closure("dead-values");
    assert!(ordered <= 20 && closures > 3000, "{ordered} and {closures}");
}

#[test]
fn exact_environments_copy_what_scopes_share() {
    let [ordered, closures] = live_bytes_per_closure("many-occurrences");
    assert!(ordered > 3000 && closures <= 50, "{ordered} and {closures}");
}

#[cfg(unix)]
#[test]
fn a_file_name_starts_no_workflow_command() {
    let folder = Folder::with(&[("::error::a.elf", "t : type.")]);
    let out = folder.run("compare --runs 1 --engine ordered ::error::a.elf").out;
    assert!(out.starts_with("./::error::a.elf"), "{out}");
}
