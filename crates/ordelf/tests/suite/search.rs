//! `%solve`, `%define`, `%query` and `ordelf query`.

use ordelf::{Checker, Diagnostic, Report, Verdict};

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

fn check(text: &str) -> Report {
    check_with(Checker::new(), text)
}

#[track_caller]
fn accepts(text: &str) {
    let report = check(text);
    assert_eq!(report.verdict, Verdict::Verified, "{:#?}", report.diagnostics);
}

/// The report's one diagnostic, which must have `code`.
#[track_caller]
fn only(mut report: Report, verdict: Verdict, code: &str) -> Diagnostic {
    let codes: Vec<_> = report.diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
    assert_eq!((report.verdict, &codes[..]), (verdict, &[code][..]), "{:#?}", report.diagnostics);
    report.diagnostics.remove(0)
}

#[track_caller]
fn rejects(text: &str, code: &str) -> Diagnostic {
    only(check(text), Verdict::Error, code)
}

/// The solutions of `goal`, which has some, as a wrong count shows them.
#[track_caller]
fn solutions(text: &str, goal: &str) -> Vec<String> {
    let notes = rejects(&format!("{text} %query 0 * {goal}."), "wrong-solution-count").notes;
    notes.iter().filter_map(|note| Some(note.split_once(": ")?.1.to_owned())).collect()
}

#[test]
fn a_query_counts_its_solutions() {
    accepts("%query 3 * plus X Y (s (s z)).  %query 0 * plus (s z) Y z.");
    let few = rejects("%query 4 * plus X Y (s (s z)).", "wrong-solution-count");
    assert_eq!(few.message, "expected 4 solutions, but found 3");
    let many = rejects("%query 1 * plus X Y (s z).", "wrong-solution-count");
    assert_eq!(many.notes, ["solution 1: X = z; Y = s z", "solution 2: X = s z; Y = z"]);
}

#[test]
fn a_bound_ends_the_search() {
    accepts("%query 5 5 plus X Y Z.  %query * 4 plus X Y Z.  %query 9 2 plus X Y Z.");
    accepts("%query 1 7 plus z z Z.  %query 3 0 eq z (s z).");
    rejects("%query 2 3 plus X Y Z.", "wrong-solution-count");
    rejects("%query * 2 plus z z Z.", "wrong-solution-count");
    rejects("%query * * plus z z Z.", "wrong-solution-count");
    rejects("%query 1 0 plus z z missing.", "undeclared");
}

#[test]
fn too_many_solutions_are_an_error_even_if_the_search_never_ends() {
    let endless = rejects("%query 1 * plus X Y Z.", "wrong-solution-count");
    assert_eq!(endless.message, "expected 1 solution, but found at least 11");
    let text = "p : type.  p/1 : p.  q : type.  q/q : q <- q.  p/2 : p <- q.  %query 0 * p.";
    only(
        check_with(Checker::new().search_limit(1000), text),
        Verdict::Error,
        "wrong-solution-count",
    );
}

#[test]
fn a_query_is_a_type_that_does_not_mention_its_proof() {
    assert_eq!(solutions("", "D : plus (s z) z X"), ["X = s z; D = plus/s plus/z"]);
    rejects("%query 1 * X : plus z z X.", "proof-in-goal");
    assert_eq!(check("%query 1 * plus z z.").verdict, Verdict::Error);
    assert_eq!(check("%query 1 * type.").verdict, Verdict::Error);
}

#[test]
fn clauses_are_tried_in_order_whatever_their_first_argument() {
    let text = "p : nat -> type.  a : p z.  b : p N.  c : p (s N).  d : p z.  e : p N.";
    assert_eq!(solutions(text, "D : p z"), ["D = a", "D = b", "D = d", "D = e"]);
    assert_eq!(solutions(text, "D : p (s z)"), ["D = b", "D = c", "D = e"]);
    assert_eq!(solutions(text, "D : {x} p x"), ["D = [x] b", "D = [x] e"]);
    assert_eq!(solutions(text, "p X").len(), 5);
}

#[test]
fn premises_are_solved_from_the_innermost() {
    let text = "bit : nat -> type.  b0 : bit z.  b1 : bit (s z).
        two : nat -> nat -> type.  two/i : bit Y -> bit X -> two X Y.";
    assert_eq!(solutions(text, "two X Y")[..2], ["X = z; Y = z", "X = z; Y = s z"]);
}

#[test]
fn a_search_sees_the_clauses_before_it() {
    accepts("p : type.  %query 0 * p.  a : p.  %query 1 * p.  b : p.  %query 2 * p.");
}

#[test]
fn assumptions_come_first_from_the_newest_and_end_with_their_goal() {
    let text = "p : nat -> type.  c : p z.";
    assert_eq!(
        solutions(text, "p (s z) -> p (s (s z)) -> p X"),
        ["X = s (s z)", "X = s z", "X = z"]
    );
    accepts("p : type.  q : type.  q/i : q <- (p -> p) <- p.  %query 0 * q.  %query 2 * p -> q.");
    accepts("p : nat -> type.  %solve d : ({n} p n -> p (s n)) -> p z -> p (s (s z)).");
}

#[test]
fn a_written_quantifier_is_no_assumption() {
    accepts("p : type.  %query 0 * {u:p} p.  %query 1 * p -> p.");
    accepts("p : type.  q : type.  q/i : q <- ({u:p} p).  %query 1 * q.");
}

#[test]
fn parameters_do_not_escape() {
    accepts("%query 1 * {x} same (F x) (app x x).  %query 0 * {x} same X (app x x).");
    accepts("%query 0 * {x} {y} same x y.  %query 0 * same (lam [x] X) (lam [x] x).");
}

#[test]
fn the_occurs_check_is_made() {
    accepts("%query 0 * eq X (s X).  %query 0 * plus z X (s X).");
    accepts("%query 0 * of (lam [x] app x x) T.  %solve d : of (lam [f] lam [x] app f x) T.");
}

#[test]
fn an_equation_that_is_no_pattern_waits() {
    let text = "at : (nat -> nat) -> nat -> nat -> type.  at/i : at F X (F X).
        f : (nat -> nat) -> type.  f/z : f [x] z.  f/s : f [x] s x.
        g : (nat -> nat) -> type.  g/i : g F <- at F z (s z) <- f F.";
    assert_eq!(solutions(text, "g F"), ["F = [x] s x"]);
    assert!(solutions(text, "at F z z")[0].contains("provided that"));
    assert_eq!(check(&format!("{text} %solve d : at F z z.")).verdict, Verdict::Error);
}

#[test]
fn solve_defines_its_proof_and_its_variables() {
    let text = "%define n = N  %define twice : nat = s N  %solve d : plus (s z) (s z) N.";
    accepts(&format!("{text} _ : eq n (s (s z)) = refl.  _ : plus (s z) (s z) n = d."));
    assert_eq!(check(&format!("{text} _ : eq twice n = refl.")).verdict, Verdict::Error);
    accepts("%solve d : plus (s z) N P.  _ : plus (s z) z (s z) = d.  %solve _ : eq z z.");
}

#[test]
fn a_failed_solve_is_reported_once() {
    let failure =
        rejects("%define n = N %solve d : plus (s z) N z.  e = d.  m = n.", "no-solution");
    assert_eq!(failure.message, "`plus (s z) N z` has no solution");
}

#[test]
fn types_only_runs_solve_but_not_query() {
    let types_only = |text| check_with(Checker::new().types_only(true), text);
    assert_eq!(
        types_only("%solve d : eq z z.  e = d.  %query 2 * eq z z.").verdict,
        Verdict::Verified
    );
    only(types_only("%solve d : eq z (s z)."), Verdict::Error, "no-solution");
}

#[test]
fn only_a_clause_definition_is_searched() {
    accepts(
        "d : eq z z = refl.  %query 1 * eq z z.  %clause e : eq z z = refl.  %query 2 * eq z z.",
    );
    accepts("%solve d : eq z z.  %query 1 * eq z z.");
}

#[test]
fn an_implicit_parameter_is_no_premise() {
    let text = "e : type.  q : type.  m : e -> q.  %abbrev t : type = q.";
    accepts(&format!("{text} %clause c : q = m X.  %clause d : t = m X.  %query 2 * q."));
}

#[test]
fn defined_objects_are_unfolded() {
    accepts("one = s z.  %query 1 * plus one one (s one).  %query 0 * plus one one one.");
    accepts("one = s z.  p : nat -> type.  c : p one.  %query 1 * p (s z).  %query 0 * p z.");
}

#[test]
fn a_defined_family_has_its_own_clauses_unless_it_is_an_abbreviation() {
    assert_eq!(solutions("p : type.  t : type = p.  c : p.  d : t.", "D : t"), ["D = d"]);
    let text = "p : type.  q : type.  k : q.  %abbrev t : type = q -> p.  c : t.";
    assert_eq!(solutions(text, "D : p"), ["D = c k"]);
}

#[test]
fn a_deterministic_goal_has_one_solution() {
    let text = "bit : nat -> type.  b0 : bit z.  b1 : bit (s z).
        first : nat -> type.  first/i : first N <- bit N.  first/2 : first (s (s z)).
        %deterministic first.
        pair : nat -> nat -> type.  pair/i : pair X Y <- bit X <- first Y.
        late : type.  late/i : late <- first N <- eq N (s z).";
    assert_eq!(solutions(text, "pair X Y"), ["X = z; Y = z", "X = s z; Y = z"]);
    assert_eq!(solutions(text, "first (s z) -> first X"), ["X = s z"]);
    accepts(&format!("{text} %query 0 * late.  %query 1 * first (s z)."));
    rejects("%deterministic missing.", "undeclared");
}

#[test]
fn words_are_computed_in_each_direction() {
    let answers = [
        ("D : + 3 X 9", "X = 6; D = 3+6"),
        ("+ X 3 9", "X = 6"),
        ("* 6 7 X", "X = 42"),
        ("* X 7 42", "X = 6"),
        ("* 0 X 0", "X = 0"),
        ("/ 7 2 X", "X = 3"),
        ("prove+ 1 2 X P", "X = 3; P = 1+2"),
    ];
    for (goal, answer) in answers {
        assert_eq!(solutions("%use word32.", goal), [answer]);
    }
    for goal in ["+ 1 X 0", "+ 4294967295 1 X", "* 65536 65536 X", "* X 2 7", "* 0 X 1", "/ 1 0 X"]
    {
        accepts(&format!("%use word32.  %query 0 * {goal}."));
    }
    accepts("%use word32.  two = 2.  %solve d : prove* two 3 X P.  %query * 3 word32.");
    rejects("%use word32.  %solve d : + 1 1 3.", "no-solution");
}

#[test]
fn a_word_goal_waits_for_its_operands() {
    let text = "%use word32.  w : word32 -> type.  w/9 : w 9.  w/2 : w 2.
        p : word32 -> type.  p/i : p Z <- + Y Y Z <- + X Y 5 <- w X.";
    assert_eq!(solutions(text, "p Z"), ["Z = 6"]);
    accepts(&format!("{text} %solve d : p Z.  %query 1 * / X 2 3."));
    rejects("%use word32.  %solve d : + X Y 5.", "delayed-goal");
}

#[test]
fn an_endless_search_stops_at_the_limit() {
    let limited = |steps, text| check_with(Checker::new().search_limit(steps), text);
    let text = "p : nat -> type.  p/s : p N <- p (s N).  %solve d : p z.  e = d.";
    let stopped = only(limited(5000, text), Verdict::Unverified, "search-limit");
    assert!(stopped.message.contains("`p z`") && stopped.message.contains("5000"));
    only(limited(50, "%query * 40 plus X Y Z."), Verdict::Unverified, "search-limit");
    assert_eq!(limited(50_000, "%query * 40 plus X Y Z.").verdict, Verdict::Verified);
}

#[test]
fn search_goes_deeper_than_the_native_stack() {
    let eighteen = format!("{}z{}", "(s ".repeat(18), ")".repeat(18));
    accepts(&format!(
        "double : nat -> nat -> type.  d/z : double z z.
        d/s : double (s N) (s (s M)) <- double N M <- eq z z.
        power : nat -> nat -> type.  p/z : power z (s z).
        p/s : power (s N) P <- power N M <- double M P.
        %query 1 * power {eighteen} P."
    ));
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

#[test]
fn a_missing_clause_explains_a_failed_search() {
    let text = "p : nat -> type.  c : p missing.  q : type.  d : q <- p z.";
    rejects(&format!("{text} %query 1 * q.  %solve e : q."), "undeclared");
    assert_eq!(check(&format!("{text} %query 2 * eq z z.")).diagnostics.len(), 2);
}

#[test]
fn print_shows_the_answers_in_place() {
    let folder = Folder::with(&[("a.elf", &format!("{NAT} %query 1 * plus z z X.  last : nat."))]);
    let out = folder.run("check --print a.elf").out;
    assert!(out.contains("% %query 1 * plus z z X.\n% solution 1: X = z\nlast : nat."), "{out}");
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
