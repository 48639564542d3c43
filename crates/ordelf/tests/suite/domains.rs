//! Strings, integers and rationals: in types, in reconstruction, in search and in print.

use ordelf::{Checker, Report, Verdict};

use crate::support::Folder;

pub const INTEGERS: &str = "%use inequality/integers.
    == : integer -> integer -> type.  %infix none 1 ==.  id : X == X.
    vec : integer -> type.  nil : vec 0.  cons : vec N -> vec (N + 1).\n";
pub const RATIONALS: &str = "%use inequality/rationals.
    == : rational -> rational -> type.  %infix none 1 ==.  id : X == X.\n";
pub const STRINGS: &str = "%use equality/strings.
    == : string -> string -> type.  %infix none 1 ==.  id : X == X.\n";

fn check(text: &str) -> Report {
    Checker::new().check_text("test.elf", text)
}

#[track_caller]
pub fn accepts(prelude: &str, text: &str) {
    let report = check(&format!("{prelude}{text}"));
    assert_eq!(report.verdict, Verdict::Verified, "{text}\n{:#?}", report.diagnostics);
}

#[track_caller]
pub fn reports(prelude: &str, text: &str, code: &str) {
    let report = check(&format!("{prelude}{text}"));
    let codes: Vec<_> = report.diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
    assert_eq!(codes, [code], "{text}\n{:#?}", report.diagnostics);
    assert_ne!(report.verdict, Verdict::Verified);
}

/// What `ordelf query` shows of the only solution.
#[track_caller]
fn answer(signature: &str, goal: &str) -> String {
    let folder = Folder::with(&[("a.elf", signature)]);
    let out = folder.command(&["query", "a.elf", "--goal", goal]).output().unwrap().stdout;
    let out = String::from_utf8(out).unwrap();
    let lines =
        out.strip_prefix("solution 1:\n").and_then(|it| it.strip_suffix("no more solutions\n"));
    lines
        .unwrap_or_else(|| panic!("{goal}: {out}"))
        .lines()
        .map(str::trim)
        .collect::<Vec<_>>()
        .join("; ")
}

#[test]
fn chains_of_definitions_and_of_sums_take_steps_that_fit_each_link() {
    let link =
        |at| format!("n{0} = n{at} + 1.  v{0} : vec {0} = (cons v{at} : vec n{0}).\n", at + 1);
    let chain = format!("{INTEGERS} n0 = 0. v0 = nil. {}", (0..500).map(link).collect::<String>());
    assert_eq!(Folder::with(&[("a.elf", &chain)]).run("check a.elf --step-limit 400").code, 0);
    let atoms: String =
        (0..500).map(|at| format!("x{at} : integer.  a{at} : vec x{at}.\n")).collect();
    let joins: String = (0..500).map(|at| format!("a{at} & ")).collect();
    let join = "& : vec M -> vec N -> vec (M + N).  %infix right 1 &.";
    let sums = format!("{INTEGERS} {join} {atoms} all = {joins} nil.");
    assert_eq!(Folder::with(&[("a.elf", &sums)]).run("check a.elf --step-limit 200000").code, 0);
}

#[test]
fn what_grows_too_large_is_unverified() {
    let tower = |operator| {
        (0..40).map(|at| format!("n{} = n{at} {operator} n{at}.\n", at + 1)).collect::<String>()
    };
    reports(INTEGERS, &format!("n0 = 3. {} _ : n40 + 1 == 0 = id.", tower("*")), "limit");
    reports(STRINGS, &format!(r#"n0 = "abcdefgh". {} _ : n40 == "" = id."#, tower("++")), "limit");
    reports(INTEGERS, &format!("n = {}.", "9".repeat(100_000)), "limit");
    accepts(INTEGERS, &format!("n = {}.", "9".repeat(10_000)));
}

#[test]
fn answers_are_in_normal_form_and_show_what_is_left() {
    assert_eq!(answer(RATIONALS, "3 * X + 1 == 2"), "X = 1/3");
    assert_eq!(answer(RATIONALS, "X + Y * 2 == 5 + X * 2"), "Y = 1/2 * X + 5/2");
    assert_eq!(answer(RATIONALS, "X * X == 2"), "yes; provided that X * X = 2");
    assert_eq!(answer(RATIONALS, "X > 1 + 1"), "yes; provided that X > 1 + 1");
    assert_eq!(answer(RATIONALS, "P : 5 >= 3"), "P = +>= 3 (>>= 2>0)");
    assert_eq!(answer(STRINGS, r#"X ++ "+" ++ Y == "1+23""#), r#"X = "1"; Y = "23""#);
    assert_eq!(answer(STRINGS, r#"X ++ X == "abab""#), r#"X = "ab""#);
}

#[test]
fn inequalities_that_leave_one_value_solve_their_unknown() {
    let between = "in : T -> T -> T -> type.  in/i : in A X B <- X >= A <- B >= X.\n";
    let rationals = format!("{RATIONALS}{}", between.replace('T', "rational"));
    assert_eq!(answer(&rationals, "in 1/2 X 1/2"), "X = 1/2");
    reports(&rationals, "%solve d : in 0 X 1.", "delayed-goal");
    let integers = format!("{INTEGERS}{}", between.replace('T', "integer"));
    assert_eq!(answer(&integers, "in 5 (3 * X) 7"), "X = 2");
    let narrow = "p : integer -> integer -> type.
        p/i : p X Y <- in 1 (2 * X + Y) 3 <- in 0 (X - 2 * Y) 1 <- in 0 Y 5.  %solve d : p X Y.";
    assert_eq!(answer(&format!("{integers}{narrow}"), "p X Y"), "X = 1; Y = 0");
}

#[test]
fn elaborated_text_and_every_engine_keep_the_domains() {
    let text = format!(
        "{INTEGERS} %use equality/strings.  s = \"a\" ++ \"b\".
        two : vec (3 - 1) = cons (cons nil).  %solve d : 2 * 4 >= ~ 3."
    );
    let folder = Folder::with(&[("a.elf", &text)]);
    let explicit = folder.run("elaborate a.elf").out;
    accepts("", &explicit);
    folder.write("b.elf", explicit.replace("vec (3 - 1)", "vec (3 + 1)"));
    for engine in ordelf_engines::Kind::ALL {
        let codes = ["a", "b"]
            .map(|file| folder.run(&format!("check {file}.elf --engine {}", engine.name())).code);
        assert_eq!(codes, [0, 1], "{}", engine.name());
    }
}
