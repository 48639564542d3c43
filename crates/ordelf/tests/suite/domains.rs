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
fn types_are_equal_up_to_arithmetic() {
    accepts(INTEGERS, "two : vec 2 = cons (cons nil).  _ : vec (~1 * ~ 2) = two.");
    reports(INTEGERS, "three : vec 3 = cons (cons nil).", "type-mismatch");
    let square =
        |middle| format!("%abbrev _ : {{x}} (x + 1) * (x + 1) == x * x + {middle} + 1 = [x] id.");
    accepts(INTEGERS, &square("2 * x"));
    reports(INTEGERS, &square("x"), "type-mismatch");
    accepts(RATIONALS, "_ : 1/3 + 1/6 == 2/4 = id.");
    accepts(INTEGERS, "_ : 9223372036854775807 + 1 - 1 == 09223372036854775807 = id.");
    reports(INTEGERS, "_ : 9223372036854775807 + 1 == ~9223372036854775808 = id.", "type-mismatch");
}

#[test]
fn strings_are_equal_up_to_concatenation() {
    accepts(STRINGS, r#"%abbrev _ : {s} ("é" ++ "") ++ "b c" ++ s == "éb c" ++ s = [s] id."#);
    reports(STRINGS, r#"%abbrev _ : {s} "a" ++ s == s ++ "a" = [s] id."#, "type-mismatch");
}

#[test]
fn definitions_and_functions_are_seen_through() {
    let text = "f : vec 0 -> integer.  v = nil.  two = 1 + 1.  %abbrev twice = [x] x * two.";
    accepts(INTEGERS, &format!("{text} _ : twice (f v) == f nil + f v = id."));
    reports(INTEGERS, &format!("{text} w : vec 0. _ : f w + 1 == f v + 1 = id."), "type-mismatch");
}

#[test]
fn shared_sums_take_no_exponential_time() {
    let tower: String = (0..200).map(|at| format!("n{} = n{at} + n{at}.\n", at + 1)).collect();
    accepts(INTEGERS, &format!("n0 : integer. {tower} _ : n200 - 2 * n199 == 0 = id."));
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
fn a_definition_has_the_value_of_its_body() {
    let text = "a = 7 - 2.  b = ~ a * 3 + 1.  x : integer.  c = x - b.";
    accepts(INTEGERS, &format!("{text} _ : b == ~14 = id.  _ : c == x + 14 = id."));
    reports(INTEGERS, &format!("{text} f : vec a.  g : vec b = f."), "type-mismatch");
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
fn proof_constants_state_only_what_is_true() {
    accepts(
        RATIONALS,
        "_ : 7/2 >= 3 = +>= 3 (>>= 1/2>0).  _ : 3 >= 3 = +>= 3 0>=0.  _ : 4 > 3 = +> 3 1>0.",
    );
    accepts(INTEGERS, "_ : 5 >= 3 = +>= 3 2>=0.");
    for constant in ["0>0", "~1>0", "1>=0", "2>1", "1/0"] {
        reports(RATIONALS, &format!("_ = {constant}."), "undeclared");
    }
    for constant in ["~1>=0", "1>0", "1/2", "\"text\""] {
        reports(INTEGERS, &format!("_ = {constant}."), "undeclared");
    }
}

#[test]
fn a_use_happens_once_and_a_constant_hides_a_literal() {
    accepts(INTEGERS, "+ : type.  %use equality/integers.  5 : +.  _ : + = 5.");
    accepts("%use word32. ", "_ : word32 = 5.  %use equality/integers.  _ : integer = 5 + 5.");
    reports(INTEGERS, "%use equality/rationals.", "domain-conflict");
    reports("", "%use equality/reals.", "unknown-domain");
}

#[test]
fn nothing_of_a_domain_is_assumed() {
    accepts(STRINGS, "e : type.  c : string -> e.  p : (string -> e) -> type.  - : p F.");
    reports(STRINGS, "e : type.  c : (string -> e) -> e.", "assumed-domain");
    reports(INTEGERS, "p : type.  c : p <- ({n} vec n).", "assumed-domain");
    reports(INTEGERS, "%query 0 * 0 >= 1 -> 0 >= 1.", "assumed-domain");
    reports("%use word32. p : word32 -> type. - : p X.", "%query 1 * {x} p x.", "assumed-domain");
}

#[test]
fn reconstruction_solves_for_unknowns_under_binders() {
    let text = "tail : vec (N + 1) -> vec N.  join : vec M -> vec N -> vec (M + N).";
    accepts(
        INTEGERS,
        &format!(
            "{text} %abbrev f : {{n}} vec (n + 2) -> vec (n + n + 2) = [n] [v] join (tail (tail v)) v."
        ),
    );
    let mixed = "first : vec (2 * M + 3 * N) -> vec M.  p : vec M -> vec N -> type.";
    accepts(INTEGERS, &format!("{mixed} c : p X X <- ({{y:vec 0}} p (first X) y)."));
    accepts(INTEGERS, "half : vec (2 * N) -> vec N.  one : vec 1 = half (cons (cons nil)).");
    reports(INTEGERS, "half : vec (2 * N) -> vec N.  _ = half (cons nil).", "type-mismatch");
    let text = r#"w : string -> type.  both : w (X ++ "," ++ Y) -> type.  - : {d:w (A ++ "," ++ B)} both d."#;
    accepts(STRINGS, text);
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
fn a_goal_waits_at_no_cost_until_its_unknown_is_solved() {
    let text = "%use word32.  sum : word32 -> word32 -> word32 -> type.  - : sum 0 A A.
        - : sum N A C <- + M 1 N <- + B 1 C <- sum M A B.  %query 1 1 sum 3000 0 X.";
    let folder = Folder::with(&[("a.elf", text)]);
    assert_eq!(folder.run("check a.elf --search-limit 200000").code, 0);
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
