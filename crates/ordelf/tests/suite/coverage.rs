//! Coverage and totality: for each rule, a proof that passes and the nearest false one.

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

/// `text` passes, and fails with `code` once `old` is replaced by `new`.
#[track_caller]
fn hinges_on(text: &str, old: &str, new: &str, code: &str) {
    accepts(text);
    assert!(text.contains(old));
    rejects(&text.replace(old, new), code);
}

/// The cases that the only diagnostic of `report` lists.
fn cases(report: &Report) -> Vec<String> {
    let [diagnostic] = &report.diagnostics[..] else { panic!("{:#?}", report.diagnostics) };
    diagnostic.notes[0].lines().skip(1).map(str::to_owned).collect()
}

#[test]
fn every_constructor_needs_a_case() {
    let text = "f : nat -> type.  - : f z.  - : f (s z).  - : f (s (s N)).
        %worlds () (f _).  %covers f +N.";
    for clause in ["- : f z.", "- : f (s z).", "- : f (s (s N))."] {
        hinges_on(text, clause, "", "missing-case");
    }
}

#[test]
fn only_inputs_are_covered() {
    let text = "f : nat -> nat -> nat -> type.  - : f N z z.
        %worlds () (f _ _ _).  %covers f +A -B *C.";
    hinges_on(text, "-B", "+B", "missing-case");
    hinges_on(text, "*C", "+C", "missing-case");
}

#[test]
fn a_repeated_variable_covers_only_equal_arguments() {
    let text = "f : nat -> nat -> type.  - : f N M.  %worlds () (f _ _).  %covers f +A +B.";
    hinges_on(text, "f N M", "f N N", "missing-case");
}

#[test]
fn a_case_whose_indices_clash_is_not_needed() {
    let text = "f : even (s N) -> type.  - : f (even/s D).  %worlds () (f _).  %covers f +D.";
    hinges_on(text, "even (s N) ->", "even N ->", "missing-case");
}

#[test]
fn a_circular_case_is_not_needed() {
    let text = "f : eq N (s N) -> type.  %worlds () (f _).  %covers f +Q.";
    hinges_on(text, "eq N (s N)", "eq N (s M)", "missing-case");
}

#[test]
fn an_empty_type_is_found_by_finitary_splits() {
    let text = "box : type.  one : void -> box.  other : bool -> even (s z) -> box.
        f : box -> type.  %worlds () (f _).  %covers f +B.";
    hinges_on(text, "even (s z)", "even z", "missing-case");
}

#[test]
fn a_recursive_type_is_not_split_without_a_pattern() {
    let text = "f : nat -> type.  %worlds () (f _).  %covers f +N.";
    assert_eq!(cases(&check(text)), ["- : f N1."]);
}

#[test]
fn a_split_that_leaves_a_constraint_drops_no_case() {
    let text = "f : {F:nat -> nat} eq (F z) z -> type.  - : f F Q.
        %worlds () (f _ _).  %covers f +F +Q.";
    hinges_on(text, "- : f F Q.", "", "missing-case");
    hinges_on(text, "- : f F Q.", "- : f ([x] x) refl.", "missing-case");
}

#[test]
fn a_variable_with_a_constraint_is_split_once_another_removes_it() {
    let text = "f : {F:bool -> bool} {G:bool -> nat} eq (G (F yes)) z -> type.
        - : f F ([x] z) refl.
        %worlds () (f _ _ _).  %covers f +F +G +Q.";
    hinges_on(text, "- : f F ([x] z) refl.", "- : f ([x] x) ([x] z) refl.", "missing-case");
}

#[test]
fn a_match_that_leaves_a_constraint_covers_nothing() {
    let text = "f : nat -> type.  - : {F:nat -> nat} f (F z).  - : f N.
        %worlds () (f _).  %covers f +N.";
    hinges_on(text, "- : f N.", "", "missing-case");
}

#[test]
fn a_bound_variable_needs_a_case() {
    let text = "f : (tm -> tm) -> type.
        - : f [x] x.  - : f [x] lam (E x).  - : f [x] app (E1 x) (E2 x).
        %worlds () (f _).  %covers f +E.";
    hinges_on(text, "- : f [x] x.", "", "missing-case");
    hinges_on(text, "(E2 x)", "E2", "missing-case");
}

#[test]
fn a_part_depends_only_on_subordinate_variables() {
    let text = "exp : type.  tp : type.  note : tp -> exp.  % types may hold terms\n
        f : (exp -> exp) -> type.  - : f [x] x.  - : f [x] note T.
        %worlds () (f _).  %covers f +E.";
    hinges_on(text, "% types may hold terms", "single : exp -> tp.", "missing-case");
}

#[test]
fn definitions_are_unfolded_in_patterns_and_in_types() {
    let text = "next : nat -> nat = [n] s n.  %abbrev zero : nat -> nat = [n] z.
        big : nat -> type.  big/it : big (next N).
        f : nat -> type.  - : f (zero N).  - : f (next N).  %worlds () (f _).  %covers f +N.
        g : big (s N) -> type.  - : g big/it.  %worlds () (g _).  %covers g +B.";
    hinges_on(text, "- : f (next N).", "- : f (next z).", "missing-case");
    hinges_on(text, "- : g big/it.", "", "missing-case");
}

const SIZE: &str = "size : tm -> nat -> type.  %mode size +E -N.
    - : size (app E1 E2) (s N) <- size E1 N.
    - : size (lam E) (s N) <- {x} size x z -> size (E x) N.
    %block var : block {x:tm} {d:size x z}.  %block bare : block {x:tm}.
    %worlds (var) (size _ _).  %total E (size E _).";

#[test]
fn the_parameter_of_a_block_is_covered_by_its_assumption() {
    hinges_on(SIZE, "(var)", "(var | bare)", "missing-case");
}

#[test]
fn the_parameters_of_two_instances_differ() {
    let text = "var : type.  same : var -> var -> type.
        %block b : block {x:var} {d:{y} same x y}.  %worlds (b) (same _ _).  %covers same +X +Y.";
    hinges_on(text, "{y} same x y", "same x x", "missing-case");
}

#[test]
fn a_derivation_determines_its_instance() {
    let text = "var : type.  has : var -> nat -> type.  f : has X N -> has X M -> eq N M -> type.
        %block b : some {n:nat} block {x:var} {d:has x n} {c:f d d refl}.
        %worlds (b) (f _ _ _).  %covers f +D +E -Q.";
    hinges_on(text, "{c:", "{e:has x z} {c:", "missing-case");
}

#[test]
fn a_block_may_inhabit_an_empty_type() {
    let text = "f : void -> type.  %block b : block {v:void}.  %worlds () (f _).  %covers f +V.";
    hinges_on(text, "()", "(b)", "missing-case");
}

#[test]
fn the_premises_of_an_assumption_must_hold() {
    let text = "var : type.
        g : nat -> type.  %mode g +N.  - : g N.  %worlds () (g _).  %total {} (g _).
        f : var -> type.  %mode f +X.
        %block b : block {x:var} {d:f x <- g z}.  %worlds (b) (f _).  %total {} (f _).";
    hinges_on(text, "%total {} (g", "%terminates {} (g", "premise-not-total");
}

#[test]
fn the_premise_of_an_assumption_cannot_expect_its_own_instance() {
    let text = "var : type.  f : var -> type.  %mode f +X.
        one : type.  it : one.  pick : one -> var -> type.  %mode pick +U -X.
        %block b : block {x:var} {d:{y} f x <- pick it y}.
        %worlds (b) (pick _ _) (f _).  %trustme %total {} (pick _ _).  %total {} (f _).";
    let codes = |text: &str| {
        let report =
            Checker::new().allow_unsafe(true).check_text("a.elf", PRELUDE.to_owned() + text);
        report.diagnostics.iter().map(|found| found.code).collect::<Vec<_>>()
    };
    assert!(codes(text).is_empty());
    assert_eq!(
        codes(&text.replace("{y} f x <- pick it y", "f x <- pick it x")),
        ["output-not-covered"]
    );
}

#[test]
fn the_premise_of_an_assumption_cannot_expect_a_value_of_its_block() {
    let text = "var : type.  f : var -> type.  %mode f +X.
        g : nat -> type.  %mode g -N.  - : g z.  %worlds () (g _).  %total {} (g _).
        %block b : some {n:nat} block {x:var} {q:eq n n} {d:{m} f x <- g m}.
        %worlds (b) (f _).  %total {} (f _).";
    hinges_on(text, "{m} f x <- g m", "f x <- g n", "output-not-covered");
}

#[test]
fn a_block_s_unused_variables_need_not_have_values() {
    let text = format!(
        "{UNIQUE} var : type.  f : var -> type.
        %block b : some {{d:half z z}} {{e:half z (s z)}} block {{x:var}} {{c:f x}}.
        %worlds (b) (f _).  %covers f +X."
    );
    hinges_on(&text, "{c:f x}", "", "missing-case");
}

#[test]
fn a_function_among_the_inputs_is_no_clause() {
    let text = "box : type.  f : box -> type.  wrap : ({b} f b -> f b) -> box.
        - : f (wrap F).  %worlds () (f _).  %covers f +B.";
    hinges_on(text, "- : f (wrap F).", "", "missing-case");
}

const UNIQUE: &str = "half : nat -> nat -> type.  %mode half +N -M.
    - : half z z.  - : half (s (s N)) (s M) <- half N M.
    %worlds () (half _ _).  %unique half +N -1M.";

#[test]
fn unique_outputs_are_contracted() {
    let text = format!(
        "{UNIQUE} f : half N A -> half N B -> eq A B -> type.  - : f D (E:half N A) (refl:eq A A).
        %worlds () (f _ _ _).  %covers f +D +E -Q."
    );
    hinges_on(&text, "%unique half +N -1M.", "", "missing-case");
    hinges_on(&text, "half N B", "half M B", "missing-case");
}

#[test]
fn conflicting_unique_outputs_need_no_case() {
    let text = format!(
        "{UNIQUE} f : half N A -> half N (s A) -> type.  %worlds () (f _ _).  %covers f +D +E."
    );
    accepts(&text);
    // An output is what has to be found, so nothing follows from its type.
    rejects(&text.replace("+E", "-E"), "missing-case");
}

#[test]
fn what_twelf_assumes_of_a_unique_output_is_proved_by_more_splits() {
    let text = "above : nat -> nat -> type.  above/s : above N (s N).
        size : nat -> nat -> type.  size/z : size z z.  size/s : size (s N) B <- size N A <- above A B.
        %mode above +A -B.  %worlds () (above _ _).  %unique above +A -1B.
        %mode size +N -A.  %worlds () (size _ _).  %unique size +N -1A.
        f : size (s N) A -> size (s N) (s B) -> type.  - : f D D.
        %worlds () (f _ _).  %covers f +D -E.";
    accepts(text);
    rejects(&text.replace("above N (s N)", "above N N"), "missing-case");
}

#[test]
fn uniqueness_does_not_hold_with_other_clauses() {
    let text = format!(
        "{UNIQUE} f : half N A -> half N (s A) -> type.  %block b : block {{d:half z (s z)}}.
        %worlds () (f _ _).  %covers f +D +E."
    );
    hinges_on(&text, "() (f", "(b) (f", "missing-case");
}

#[test]
fn uniqueness_carries_over_to_blocks_that_add_no_clause() {
    let text = format!(
        "{UNIQUE} f : half N A -> half N (s A) -> type.  %block b : block {{n:nat}}.
        %worlds (b) (f _ _).  %covers f +D +E."
    );
    accepts(&text);
    rejects(&text.replace("{n:nat}", "{n:nat} {d:half n z} {e:half n (s z)}"), "missing-case");
}

#[test]
fn literals_are_never_covered_by_cases() {
    let text = "%use word32.  f : word32 -> type.  - : f W.  %worlds () (f _).  %covers f +W.";
    hinges_on(text, "- : f W.", "", "missing-case");
    hinges_on(text, "- : f W.", "- : f 0.", "missing-case");
}

const PICK: &str = "pick : nat -> nat -> nat -> type.  %mode pick +A -B -C.  - : pick N N z.
    %worlds () (pick _ _ _).  %total {} (pick _ _ _).
    f : nat -> type.  %mode f +N.  - : f N <- pick N A B.  %worlds () (f _).  %total {} (f _).";

#[test]
fn a_premise_accepts_every_output() {
    hinges_on(PICK, "pick N A B", "pick N A z", "output-not-covered");
    hinges_on(PICK, "pick N A B", "pick N A A", "output-not-covered");
    let report = check(&PICK.replace("pick N A B", "pick N A z"));
    assert_eq!(cases(&report), ["<- pick N N1 (s N2)"]);
}

#[test]
fn an_output_with_one_form_may_be_taken_apart() {
    let text = "two : type.  both : nat -> nat -> two.  % no other form\n
        g : two -> type.  %mode g -T.  - : g (both z z).  %worlds () (g _).  %total {} (g _).
        f : type.  %mode f.  - : f <- g (both A B).  %worlds () (f).  %total {} (f).";
    hinges_on(text, "% no other form", "neither : two.", "output-not-covered");
}

#[test]
fn an_output_may_depend_on_a_premise_s_parameters() {
    let text = "copy : tm -> tm -> type.  %mode copy +E -F.  - : copy E E.
        %block b : block {x:tm}.  %worlds (b) (copy _ _).  %total {} (copy _ _).
        f : (tm -> tm) -> type.  %mode f +E.  - : f E <- {x} copy (E x) (F x).
        %worlds () (f _).  %total {} (f _).";
    hinges_on(text, "(F x)", "F", "output-not-covered");
}

#[test]
fn an_output_is_not_fixed_by_the_type_of_a_parameter() {
    let text = "box : type.  wrap : nat -> box.  g : {N} (eq N N -> box) -> type.  %mode g +N -G.
        - : g N [q] wrap z.  %worlds () (g _ _).  %total {} (g _ _).
        f : nat -> type.  %mode f +N.  - : f N <- g N [q] wrap M.
        %worlds () (f _).  %total {} (f _).";
    hinges_on(text, "wrap M", "wrap N", "output-not-covered");
}

#[test]
fn an_output_may_occur_in_the_type_of_a_parameter_that_the_call_ignores() {
    let text = "tag : nat -> type.  %mode tag *N.  %block b : some {n} block {t:tag n}.
        g : nat -> type.  %subord (tag g).  %mode g -N.  - : g z.
        %worlds (b) (g _).  %total {} (g _).
        f : type.  %mode f.  - : f <- (tag N -> g N).  %worlds () (f).  %total {} (f).";
    hinges_on(text, "-> g N", "-> g (s N)", "output-not-covered");
}

#[test]
fn a_premise_calls_a_total_family() {
    hinges_on(PICK, "%total {} (pick", "%terminates {} (pick", "premise-not-total");
}

#[test]
fn a_variable_that_an_abbreviation_drops_is_a_premise() {
    let text = "%mode void.  %worlds () (void).  %terminates {} (void).
        %abbrev drop : void -> nat = [v] z.
        f : nat -> type.  %mode f -N.  - : f z.  %worlds () (f _).  %total {} (f _).";
    hinges_on(text, "- : f z.", "- : {v:void} f (drop v).", "premise-not-total");
}

#[test]
fn a_total_family_has_definite_modes() {
    let text = "f : nat -> type.  %mode f +N.  - : f N.  %worlds () (f _).  %total {} (f _).";
    hinges_on(text, "+N", "*N", "indefinite-mode");
    hinges_on(text, "%worlds () (f _).", "", "missing-worlds");
}

#[test]
fn missing_cases_use_the_source_s_notation() {
    let text = "list : type.  %name list L.  nil : list.
        , : nat -> list -> list.  %infix right 5 ,.
        f : list -> type.  - : f nil.  - : f (z , L).  %worlds () (f _).  %covers f +L.";
    assert_eq!(cases(&check(text)), ["- : f (s N1 , L1)."]);
}

#[test]
fn a_missing_parameter_case_names_its_block() {
    let report = check(&SIZE.replace("(var)", "(var | bare)"));
    assert_eq!(cases(&report), ["- : size x N1.  % in block bare: {x:tm}"]);
}

#[test]
fn a_missing_case_shows_the_types_that_set_it_apart() {
    let text = "f : even N -> type.  - : f (D:even z).  %worlds () (f _).  %covers f +D.";
    assert_eq!(cases(&check(text)), ["- : f (D1 : even (s N1))."]);
    let text = "box : type.  wrap : eq N N -> box.  f : box -> type.
        - : f (wrap (refl : eq (s z) (s z))).  %worlds () (f _).  %covers f +B.";
    let ascribed = |n: &str| format!("- : f (wrap (refl : eq {n} {n})).");
    assert_eq!(cases(&check(text)), [ascribed("z"), ascribed("(s (s N1))")]);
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
        // A skeleton's outputs are still to be filled in, which is a mode error and no more.
        let pasted = check(&format!("{before}\n{skeletons}\n{after}"));
        let is_about_modes = |code: &str| code.contains("ground") || code.contains("rests");
        assert!(pasted.diagnostics.iter().all(|found| is_about_modes(found.code)), "{skeletons}");
    }
}
