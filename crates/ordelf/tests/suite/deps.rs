//! `ordelf deps` lists what a constant rests on, what rests on it, and what nothing uses.

use crate::support::{Folder, Run};

const LOGIC: &str = "\
o : type.  pf : o -> type.  a : o.  b : o.  c : o.
ax : pf a.  step : pf a -> pf b.  spare : pf c.
%abbrev twice = [x:pf a] step x.
lemma : pf b = twice ax.
main : pf b = lemma.
other : pf a = ax.
";

const THEOREMS: &str = "\
nat : type.  z : nat.  s : nat -> nat.
%block var : block {x:nat}.
trusted : nat -> type.  %mode trusted +N.
%worlds (var) (trusted _).  %trustme %total {} (trusted _).
lemma : nat -> type.  %mode lemma +N.
lemma/any : lemma N <- trusted N.
%worlds (var) (lemma _).  %total {} (lemma _).
draft : nat -> nat -> type.  %mode draft +N -M.
- : draft N ?.
%worlds (var) (draft _ _).  %total {} (draft _ _).
main : nat -> type.  %mode main +N.
- : main N <- lemma N <- draft N M.
%worlds (var) (main _).  %total {} (main _).
";

fn deps(text: &str, options: &str) -> Run {
    Folder::with(&[("a.elf", text)]).run(&format!("deps {options} a.elf"))
}

/// Each record as `name:kind`, sorted.
fn listed(text: &str, options: &str) -> String {
    let records = deps(text, &format!("--unsafe --format json {options}")).records();
    let words = records.iter().map(|it| format!("{}:{}", it["name"], it["kind"]).replace('"', ""));
    let mut words: Vec<_> = words.collect();
    words.sort();
    words.join(" ")
}

#[test]
fn a_definition_rests_on_what_it_mentions_to_any_depth() {
    let expected = "a:declared ax:declared b:declared lemma:defined o:declared pf:declared \
                    step:declared twice:defined";
    assert_eq!(listed(LOGIC, "--of main"), expected);
}

#[test]
fn reverse_lists_the_users() {
    assert_eq!(listed(LOGIC, "--of ax --reverse"), "lemma:defined main:defined other:defined");
    assert_eq!(listed(THEOREMS, "--of trusted --reverse"), "lemma:theorem main:theorem");
}

#[test]
fn a_theorem_rests_on_its_lemmas_and_blocks() {
    let expected = "draft:hole lemma:theorem nat:declared trusted:assumed var:declared";
    assert_eq!(listed(THEOREMS, "--of main"), expected);
}

#[test]
fn a_hole_keeps_what_its_definition_names() {
    let text = format!("{LOGIC}draft : pf b = step ?.  top : pf b = draft.");
    let found = listed(&text, "--of top");
    assert!(found.contains("draft:hole") && found.contains("step:declared"), "{found}");
}

#[test]
fn unused_spares_abbreviations_clauses_and_what_a_query_runs() {
    assert_eq!(listed(LOGIC, "--unused"), "main:defined other:defined spare:declared");
    assert_eq!(listed(THEOREMS, "--unused"), "main:theorem s:declared z:declared");
    let program = "t : type.  u : type.  p : type.  q : type.  p/q : p <- q.  q/i : q.  - : u.\n\
                   %query 1 1 p.";
    assert_eq!(listed(program, "--unused"), "-:declared t:declared");
}

#[test]
fn the_tree_shows_each_constant_once_and_sums_up_the_axioms() {
    let run = deps(LOGIC, "--of other");
    let expected = "\
other  defined  a.elf:6:1
├─ pf  declared  a.elf:1:12
│  └─ o  declared  a.elf:1:1
├─ a  declared  a.elf:1:29
└─ ax  AXIOM  a.elf:2:1

axioms: ax
";
    assert_eq!((run.out.as_str(), run.code), (expected, 0));
}

#[test]
fn the_drawing_has_every_edge_and_quotes_its_names() {
    let out = deps("t : type.  \\ : t.  d : t = \\.", "--of d --format dot").out;
    assert!(out.starts_with("digraph") && out.contains(r#"n1 [label="\\","#), "{out}");
    let edges: Vec<_> = out.lines().filter(|line| line.contains("->")).map(str::trim).collect();
    assert_eq!(edges, ["n1 -> n0;", "n2 -> n0;", "n2 -> n1;"]);
}

#[test]
fn a_signature_with_an_error_is_still_answered() {
    let run = deps(&format!("{LOGIC}bad : pf c = ax.  top : pf c = bad."), "--of top");
    assert!(run.out.ends_with("failed: bad\n") && run.err.contains("error["), "{}", run.out);
    assert_eq!(run.code, 1);
}

#[test]
fn a_wrong_call_is_exit_2() {
    let run = deps(LOGIC, "--of lemme");
    assert!(run.code == 2 && run.err.contains("did you mean `lemma`?"), "{}", run.err);
    for options in ["--reverse", "--unused --reverse", "--unused --of main"] {
        assert_eq!(deps(LOGIC, options).code, 2, "{options}");
    }
}
