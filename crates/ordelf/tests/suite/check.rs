//! The options and exit codes of `ordelf check`.

use std::io::Read;

use crate::support::{Folder, NAT, Run};

const UNPROVEN: &str = "p : nat -> type.\n%mode p +N.\n%worlds () (p _).\n";
const ENDLESS: &str = "loop : type.\nagain : loop <- loop.\n%query 0 * loop.\n";

fn errors(count: usize) -> Folder {
    Folder::after_nat(&(0..count).map(|n| format!("c{n} : nat = s s.\n")).collect::<String>())
}

#[test]
fn each_verdict_has_its_exit_code() {
    let run = Folder::after_nat("").run("check a.elf");
    assert_eq!((run.code, &*run.out, &*run.err), (0, "ok: 3 declarations\n", ""));
    assert_eq!(errors(1).run("check a.elf").code, 1);
    assert_eq!(errors(0).run("check b.elf").code, 2);
    assert_eq!(Folder::after_nat("%sig S = { }.").run("check a.elf").code, 3);
    assert_eq!(Folder::after_nat("c : (. %sig S = { }.").run("check a.elf").code, 1);
}

#[test]
fn a_wrong_call_exits_with_2_and_prints_no_report() {
    let calls = ["-j 0", "--engine lisp", "--format xml", "--timeout soon", "--timeout=-1"];
    for call in calls.into_iter().chain(["--max-errors 0", "- -", "--watch -"]) {
        let run = errors(0).run(&format!("check a.elf {call}"));
        assert_eq!((run.code, &*run.out), (2, ""), "{call}");
        assert!(run.err.starts_with("error"), "{call}");
    }
}

#[test]
fn the_report_is_the_same_for_any_number_of_threads() {
    let folder = errors(300);
    assert_eq!(folder.run("check -j 1 a.elf").out, folder.run("check -j 4 a.elf").out);
}

#[test]
fn max_errors_keeps_the_first_errors() {
    let run = errors(50).run("check --format json --max-errors 2 a.elf");
    let lines: Vec<_> = run.records().iter().filter_map(|it| it["line"].as_u64()).collect();
    assert_eq!((run.code, lines), (1, vec![4, 5]));
    assert_eq!(run.summary()["cut_short"], true);
}

#[test]
fn noise_gets_a_bounded_report() {
    let report = ordelf::Checker::new().check_text("a.elf", ".".repeat(1_000_000));
    assert_eq!((report.diagnostics.len(), report.is_cut_short), (10_000, true));
}

#[test]
fn warnings_fail_only_when_denied() {
    let folder = Folder::with(&[("a.elf", "% nothing yet\n")]);
    let run = folder.run("check a.elf");
    assert!(run.code == 0 && run.out.starts_with("warning[empty-file]"));
    let run = folder.run("check --deny-warnings a.elf");
    assert!(run.code == 1 && run.out.starts_with("error[empty-file]"));
    assert_eq!(folder.run("check --quiet a.elf").out, "");
}

#[test]
fn quiet_still_prints_errors() {
    assert_eq!(errors(2).run("check -q --format short a.elf").out.lines().count(), 2);
}

#[test]
fn types_only_counts_what_it_skips() {
    let folder = Folder::after_nat(&format!("{UNPROVEN}%total N (p N)."));
    assert_eq!(folder.run("check a.elf").code, 1);
    let run = folder.run("check --types-only a.elf");
    assert!(run.code == 0 && run.out.contains("3 directives skipped"), "{}", run.out);
}

#[test]
fn unsafe_lists_what_it_assumes() {
    let folder = Folder::after_nat(&format!("{UNPROVEN}%trustme %total N (p N)."));
    assert_eq!(folder.run("check a.elf").code, 1);
    let run = folder.run("check --unsafe a.elf");
    assert!(run.code == 0 && run.out.contains("assumed: a.elf:7:"), "{}", run.out);
}

#[test]
fn a_limit_leaves_the_signature_unverified() {
    assert_eq!(Folder::after_nat("c : nat = s (s z).").run("check --step-limit 1 a.elf").code, 3);
    assert_eq!(Folder::after_nat(ENDLESS).run("check --search-limit 100 a.elf").code, 3);
}

#[test]
fn a_timeout_ends_a_search_that_no_other_limit_would() {
    let goals = " <- bit".repeat(60);
    let choices =
        format!("bit : type. 0 : bit. 1 : bit. none : type. p : type. c : p{goals} <- none.");
    let call = format!("check --format json --timeout 50ms --search-limit {} a.elf", u64::MAX);
    let run = Folder::with(&[("a.elf", &(choices + "%query 0 * p."))]).run(&call);
    assert_eq!((run.code, run.records().len()), (3, 2), "{}", run.out);
    assert_eq!(run.records()[0]["code"], "timeout");
    assert_eq!(errors(0).run("check --timeout 1h a.elf").code, 0);
}

#[test]
fn print_shows_what_was_reconstructed() {
    let run = Folder::after_nat("p : nat -> type. c : p N.").run("check --print a.elf");
    assert!(run.out.contains("c : {N:nat} p N."), "{}", run.out);
}

#[test]
fn stats_name_phases_and_declarations() {
    let records = errors(0).run("check --stats --format json a.elf").records();
    assert_eq!(records[0]["phases"][0]["name"], "read");
    assert_eq!(records[0]["slowest"][0]["file"], "a.elf");
}

#[test]
fn each_path_is_its_own_signature_and_the_worst_verdict_counts() {
    let files = [("a.elf", NAT), ("b.elf", "one : nat = s z."), ("c.elf", "%sig S = { }.")];
    let folder = Folder::with(&files);
    assert_eq!(folder.run("check a.elf b.elf").code, 0);
    assert_eq!(folder.run("check --each a.elf c.elf").code, 3);
    assert_eq!(folder.run("check --each d.elf b.elf").code, 2);

    let run = folder.run("check --each --format json -j 2 c.elf a.elf b.elf");
    let records = run.records();
    let signatures = records.iter().filter(|record| record["type"] == "signature");
    let verdicts: Vec<_> =
        signatures.map(|it| format!("{}={}", it["path"], it["verdict"])).collect();
    assert_eq!(verdicts.join(" ").replace('"', ""), "c.elf=unverified a.elf=ok b.elf=error");
    assert_eq!((run.code, run.summary()["verdict"].as_str()), (1, Some("error")));
}

#[test]
fn a_closed_pipe_keeps_the_verdict_and_says_nothing() {
    let folder = errors(3000);
    let mut child = folder.command(&["check", "a.elf"]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let run = Run::from(child.wait_with_output().unwrap());
    assert_eq!((run.code, &*run.err), (1, ""));
}

#[test]
fn elaborate_prints_a_signature_that_checks_or_nothing() {
    let folder = Folder::after_nat("p : nat -> type. c : p N. d : p z = c.");
    let run = folder.run("elaborate a.elf");
    assert!(run.code == 0 && run.out.contains("c z"), "{}", run.out);
    assert_eq!(folder.feed("check -", &run.out).code, 0);

    let run = errors(1).run("elaborate a.elf");
    assert_eq!((run.code, &*run.out), (1, ""));
    assert!(run.err.contains("a.elf:4:"));
}

#[test]
fn elaborate_does_not_ask_for_totality() {
    let run = Folder::after_nat(&format!("{UNPROVEN}%total N (p N).")).run("elaborate a.elf");
    assert_eq!((run.code, &*run.err), (0, ""));
}

#[test]
fn the_man_pages_and_completions_know_the_options() {
    let folder = Folder::with(&[]);
    assert!(folder.run("completions bash").out.contains("--deny-warnings"));
    assert_eq!(folder.run("man pages").code, 0);
    let page = std::fs::read_to_string(folder.path("pages/ordelf-check.1")).unwrap();
    assert!(page.contains("deny\\-warnings"));
}
