//! Searches and checks that are cut short.

use std::io::{BufRead, BufReader};

use crate::support::Folder;

const PRELUDE: &str = "
    void : type.  p : type.  q : nat -> type.  q/z : q z.  r : nat -> type.
    %abbrev ignore = [v:void] p.  %abbrev drop = [n:nat] [d:q n] z.
";

#[test]
fn a_query_prints_an_answer_while_it_searches_on() {
    let folder = Folder::after_nat(&format!("{PRELUDE} again : p <- p.  q/s : q (s z) <- p."));
    let limit = u64::MAX.to_string();
    let arguments = ["query", "a.elf", "--goal", "q X", "--search-limit", &limit];
    let mut child = folder.command(&arguments).spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let answer: Vec<_> = lines.take(2).map(Result::unwrap).collect();
    let is_searching = child.try_wait().unwrap().is_none();
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(answer, ["solution 1:", "  X = z"]);
    assert!(is_searching);
}

#[test]
fn no_step_limit_makes_the_report_depend_on_the_threads() {
    // Each use is the first to need the strictness of its definitions, unless the kernel's task
    // for them has got there before.
    let round = |round: usize| {
        let body = format!("{}N{}", "(s ".repeat(12), ")".repeat(12));
        let names = || (0..8).map(move |at| format!("d{round}/{at}"));
        let definitions: String = names().map(|name| format!("{name} = [N] {body}.\n")).collect();
        let uses: String = names().map(|name| format!("q ({name} X) -> ")).collect();
        let padding = " ".repeat(if round.is_multiple_of(2) { 1 << 16 } else { 0 });
        format!("{definitions} pad :{padding} type.\nuse{round} : {uses} p.\n")
    };
    let folder = Folder::after_nat(&format!("{PRELUDE}{}", (0..6).map(round).collect::<String>()));
    let mut verdicts = Vec::new();
    for limit in (10..200).step_by(6) {
        let check = |jobs| {
            let run =
                folder.run(&format!("check --format short --step-limit {limit} -j {jobs} a.elf"));
            (run.code, run.out)
        };
        let alone = check(1);
        assert_eq!(check(2), alone, "at {limit} steps");
        // Every round does the same work, whoever found the strictness.
        let has_stopped = |round: usize| alone.1.contains(&format!("a.elf:{}:", 16 + 10 * round));
        assert!((1..6).all(|round| has_stopped(round) == has_stopped(0)), "{}", alone.1);
        verdicts.push(alone.0);
    }
    assert!(verdicts.contains(&3) && verdicts.contains(&0), "{verdicts:?}");
}
