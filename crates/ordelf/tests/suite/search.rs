//! `ordelf query`, and searches on generated programs.

use ordelf::{Checker, Report, Verdict};

use crate::support::{Folder, Run};

const NAT: &str = "
    nat : type.  %name nat N.  z : nat.  s : nat -> nat.
    eq : nat -> nat -> type.  refl : eq N N.
    plus : nat -> nat -> nat -> type.
    plus/z : plus z N N.
    plus/s : plus (s M) N (s P) <- plus M N P.
";

const LAMBDA: &str = "
    tp : type.  o : tp.  arr : tp -> tp -> tp.
    tm : type.  lam : (tm -> tm) -> tm.  app : tm -> tm -> tm.
    of : tm -> tp -> type.
    of/lam : of (lam E) (arr A B) <- ({x} of x A -> of (E x) B).
    of/app : of (app F X) B <- of F (arr A B) <- of X A.
    same : tm -> tm -> type.  same/i : same E E.
";

fn check_with(checker: Checker, text: &str) -> Report {
    checker.check_text("test.elf", format!("{NAT}{LAMBDA}{text}"))
}

#[test]
fn a_deep_proof_shares_the_parts_of_its_goal() {
    let text = format!("%solve d : plus {}z{} z X.", "(s ".repeat(20_000), ")".repeat(20_000));
    assert_eq!(check_with(Checker::new().step_limit(5_000_000), &text).verdict, Verdict::Verified);
}

#[test]
fn waiting_equations_cost_nothing_until_they_wake() {
    let text = format!(
        "f : (nat -> nat) -> type.  f/i : f [x] s x.  t : nat -> type.  t/z : t z.
        t/s : t (s N) <- eq (F z) (s z) <- t N <- f F.  %query 1 * t {}z{}.",
        "(s ".repeat(2000),
        ")".repeat(2000)
    );
    assert_eq!(check_with(Checker::new().search_limit(200_000), &text).verdict, Verdict::Verified);
}

/// The exit code and both outputs of `ordelf query`.
fn query(arguments: &[&str]) -> (i32, String, String) {
    let folder = Folder::with(&[("nat.elf", NAT)]);
    let run = Run::from(folder.command(&["query", "nat.elf"]).args(arguments).output().unwrap());
    (run.code, run.out, run.err)
}

#[test]
fn the_command_prints_solutions() {
    let (exit, out, _) = query(&["--goal", "plus X Y (s z)"]);
    let all =
        "solution 1:\n  X = z\n  Y = s z\nsolution 2:\n  X = s z\n  Y = z\nno more solutions\n";
    assert_eq!((exit, &out[..]), (0, all));
    let (exit, out, _) = query(&["--goal", "plus (s X) z Z", "--limit", "1", "--proof"]);
    assert_eq!(exit, 0);
    assert!(out.contains("proof = plus/s plus/z\n") && !out.contains("solution 2"), "{out}");
}

#[test]
fn the_command_tells_why_it_has_no_solution() {
    let (exit, out, _) = query(&["--goal", "eq z (s z)"]);
    assert_eq!((exit, &out[..]), (1, "no solution\n"));
    for goal in ["plus (z", "plus zero z z"] {
        let (exit, _, errors) = query(&["--goal", goal]);
        assert!(exit == 1 && errors.contains("<goal>:1:"), "{errors}");
    }
    let (exit, out, errors) = query(&["--goal", "plus X Y Z", "-n", "999", "--search-limit", "99"]);
    assert!(exit == 3 && out.contains("solution 1") && errors.contains("99 steps"));
}
