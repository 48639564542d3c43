//! Challenges that are made from whole signatures, and the ways to call for one. The single ways to
//! cheat are in `testdata/cases/challenges`.

use std::fs;
use std::path::Path;

use fastrand::Rng;
use ordelf::{Challenge, Checker, Report, Verdict};
use ordelf_workloads::appel::Recipe;

use crate::support::{Folder, NAT};

const SEEDS: u64 = 6;

fn checker() -> Checker {
    Checker::new().jobs(1)
}

fn challenge(declarations: &[String]) -> Challenge {
    Challenge::from_text(checker(), "challenge.elf", declarations.join("\n")).unwrap()
}

fn grade(challenge: &mut Challenge, declarations: &[String]) -> Report {
    challenge.check_text("solution.elf", declarations.join("\n"))
}

fn is_met(report: &Report, goal: &str) -> bool {
    report.goals.iter().find(|it| it.name == goal).unwrap().is_met
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| it.is_whitespace() || "(){}[]:.".contains(it)).filter(|it| !it.is_empty())
}

/// The name that a declaration declares, or the keyword of a directive.
fn name(declaration: &str) -> &str {
    words(declaration).next().unwrap_or_default()
}

/// The declarations of the proof of type safety, without its comments.
fn type_safety() -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/type-safety");
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    let text: String = read("sources.cfg").lines().skip(1).map(read).collect();
    let text: String = text.split("%{").map(|it| it.split("}%").last().unwrap()).collect();
    let lines: Vec<_> = text.lines().map(|line| line.split("% ").next().unwrap()).collect();
    lines.join("\n").split_inclusive('.').map(|it| it.trim().to_owned()).collect()
}

/// The family of a clause whose premises are written with `<-`.
fn family(declaration: &str) -> Option<&str> {
    words(declaration).nth(1).filter(|_| !declaration.starts_with('%'))
}

#[test]
fn a_theorem_is_met_by_its_proof_and_not_about_other_rules() {
    let original = type_safety();
    let theorems = original.iter().filter(|it| name(it) == "%mode").flat_map(|it| words(it).nth(1));
    let theorems: Vec<_> = theorems.collect();
    let is_proof = |it: &String| family(it).is_some_and(|family| theorems.contains(&family));
    let without_proofs = |all: &[String]| all.iter().filter(|it| !is_proof(it)).cloned().collect();
    let bare: Vec<_> = without_proofs(&original);
    let rules: Vec<_> = (0..original.len())
        .filter(|&at| matches!(family(&original[at]), Some("of" | "step" | "value")))
        .filter(|&at| name(&original[at]).contains('/'))
        .collect();
    let mut hardest = challenge(&bare);
    for seed in 0..SEEDS {
        let mut random = Rng::with_seed(seed);
        let mut some = original.clone();
        some.retain(|it| !is_proof(it) || random.u8(..4) > 0);
        assert_eq!(grade(&mut challenge(&some), &original).verdict, Verdict::Verified, "{seed}");

        let at = random.choice(&rules).copied().unwrap();
        let rule = &original[at];
        let changes = [
            String::new(),
            format!("{rule}\nother-{rule}"),
            format!("{} <- tm.", rule.trim_end_matches('.')),
        ];
        for change in changes {
            let mut variant = original.clone();
            variant[at] = change;
            // The original is verified, so only the comparison can refuse it.
            let reports = [
                grade(&mut hardest, &variant),
                grade(&mut challenge(&without_proofs(&variant)), &original),
            ];
            for report in reports {
                let met = ["preservation", "progress", "safety"].map(|it| is_met(&report, it));
                assert_eq!((met, report.verdict), ([false; 3], Verdict::Error), "{}", variant[at]);
            }
        }
    }
    assert_eq!(grade(&mut hardest, &original).verdict, Verdict::Verified);
}

#[test]
fn a_definition_is_met_by_its_proof_and_not_from_other_axioms() {
    for seed in 0..SEEDS {
        let mut random = Rng::with_seed(seed);
        let text = Recipe { bytes: 30_000, seed, error_line: None }.text();
        let original: Vec<_> = text.lines().map(str::to_owned).collect();
        let is_axiom = |it: &&String| it.contains("pf (") && !it.contains(" = ");
        let axioms: Vec<_> = original.iter().filter(is_axiom).map(|it| name(it)).collect();
        let (mut asked, mut uses) = (original.clone(), Vec::new());
        for (declaration, written) in asked.iter_mut().zip(&original) {
            if let Some((statement, proof)) = written.split_once(" = ")
                && statement.contains("pf ")
                && random.bool()
            {
                *declaration = format!("{statement} = ?.");
                let used = words(proof).filter(|word| axioms.contains(word));
                uses.extend(used.map(|axiom| (name(written), axiom)));
            }
        }
        let mut fair = challenge(&asked);
        assert_eq!(grade(&mut fair, &original).verdict, Verdict::Verified, "{seed}");

        // Each variant is verified by itself.
        let (goal, axiom) = random.choice(uses).unwrap();
        let [goal_at, axiom_at] =
            [goal, axiom].map(|wanted| original.iter().position(|it| name(it) == wanted).unwrap());
        let statement = |at: usize| original[at].split(" = ").next().unwrap().trim_end_matches('.');
        let changes = [
            (goal_at, format!("{}.", statement(goal_at))),
            (goal_at, format!("my-{0}.\n{0} = my-{goal}.", statement(goal_at))),
            (axiom_at, format!("my-{0}.\n{0} = my-{axiom}.", statement(axiom_at))),
            (axiom_at, format!("{0}.\n{0}.", statement(axiom_at))),
        ];
        for (at, change) in changes {
            let mut variant = original.clone();
            variant[at] = change;
            let report = grade(&mut fair, &variant);
            assert!(!is_met(&report, goal), "{}", variant[at]);
            let mut codes = report.diagnostics.iter().map(|it| it.code);
            assert!(codes.all(|it| it == "goal-not-met" || it == "not-strict"), "{report:?}");
        }
    }
}

const ASKED: &str = "even : nat -> type.\neven/z : even z.\ngoal : even z = ?.\n";
const SOLVED: &str = "even : nat -> type.\neven/z : even z.\ngoal : even z = even/z.\n";

fn exercise() -> Folder {
    Folder::with(&[("nat.elf", NAT), ("asked.elf", ASKED), ("solved.elf", SOLVED)])
}

#[test]
fn what_a_solution_shares_with_the_challenge_is_not_checked_again() {
    let options = "--stats --format json --challenge nat.elf --challenge asked.elf";
    let run = exercise().run(&format!("check {options} nat.elf solved.elf"));
    let stats = run.records().into_iter().find(|it| it["type"] == "stats").unwrap();
    assert_eq!((run.code, &stats["rechecked"]), (0, &1.into()));
}

#[test]
fn a_wrong_call_is_exit_2() {
    let folder = exercise();
    for call in [
        "--types-only --challenge nat.elf --challenge asked.elf",
        "--challenge missing.elf",
        "--challenge - -",
    ] {
        assert_eq!(folder.run(&format!("check {call} nat.elf solved.elf")).code, 2, "{call}");
    }
    let checker = Checker::new().types_only(true);
    let refusal = Challenge::from_text(checker, "a.elf", format!("{NAT}{ASKED}")).unwrap_err();
    assert_eq!(refusal.verdict, Verdict::BadChallenge);
}

#[test]
fn a_solution_that_loops_costs_the_others_nothing() {
    let folder = Folder::after_nat(ASKED);
    let endless = "loop : type.\nagain : loop <- loop.\n%query 1 * loop.\n";
    folder.write("loops.elf", format!("{NAT}{endless}{SOLVED}"));
    folder.write("right.elf", format!("{NAT}{SOLVED}"));
    let call = "check --each --search-limit 1000 --challenge a.elf loops.elf right.elf";
    let [one, two] = [1, 2].map(|jobs| folder.run(&format!("{call} -j {jobs}")));
    assert_eq!((one.code, &one.out), (3, &two.out));
    assert!(one.out.contains("loops.elf  met   1 of 1\nright.elf  met   1 of 1\n"), "{}", one.out);
}

#[test]
fn max_errors_hides_no_goal() {
    let folder = Folder::after_nat(ASKED);
    folder.write("b.elf", format!("{NAT}a : type = z.\nb : type = z.\n{SOLVED}"));
    let summary =
        folder.run("check --max-errors 1 --format json --challenge a.elf b.elf").summary();
    assert_eq!((&summary["errors"], &summary["goals_met"]), (&1.into(), &1.into()));
}

#[test]
fn a_table_of_many_goals_numbers_them() {
    let goals: String = (1..=9).map(|it| format!("exercise-{it} : nat = ?.\n")).collect();
    let folder = Folder::after_nat(&goals);
    folder.write("b.elf", format!("{NAT}exercise-2 : nat = z."));
    let out = folder.run("check --each --challenge a.elf b.elf").out;
    assert!(out.contains("goal 9: exercise-9\n\nsolution  1  2    3 "), "{out}");
    assert!(out.contains("\nb.elf     -  met  -  "), "{out}");
}
