//! What other threads prepare ahead of its turn must be what the reader would have made of it.

use ordelf_session::{Control, Outcome, Reported, Session, Text};

use crate::support::{codes, resumable};

const BASE: &str = "nat : type.  z : nat.  s : nat -> nat.  le : nat -> nat -> type.\n";

fn checked(text: &str, jobs: usize) -> Outcome {
    Session::new(resumable(jobs)).extend(&[Text::new(format!("{BASE}{text}"))], &Control::default())
}

fn echoes(outcome: &Outcome) -> Vec<&str> {
    outcome.echoed.iter().map(|(_, text)| text.as_str()).collect()
}

/// Enough clauses for several batches, with `middle` among them.
fn clauses(middle: &str) -> String {
    let clause =
        |number| format!("- : le (s (s M{number})) (s (s N)) <- le M{number} N <- le z _.\n");
    let half: String = (0..30).map(clause).collect();
    format!("{half}{middle}\n{half}")
}

/// Enough explicit definitions for several windows, with `middle` among them.
fn definitions(middle: &str) -> String {
    let definition = |number| {
        format!("d{} : nat -> nat = [x:nat] s (d{} (s x)).\n", number % 7, (number + 6) % 7)
    };
    let half: String = (0..1500).map(definition).collect();
    format!("d6 : nat -> nat = s.\n{half}{middle}\n{half}")
}

/// `text` with an error before each line, so that nothing is read ahead.
fn checked_in_turn(text: &str) -> Outcome {
    let mut outcome = checked(&format!("\n{text}").replace('\n', "\n%name stray N.\n"), 1);
    let stray = |it: &Reported| it.finding.message.contains("`stray`");
    outcome.findings.retain(|it| !stray(it));
    outcome
}

#[test]
fn what_is_checked_ahead_is_the_same_as_in_its_turn() {
    let middles = [
        "",
        "z : nat.",
        "t : nat -> type. u : t N.",
        "%prefix 3 s.",
        "e : le z z.",
        "t : nat -> type. %mode t +N. %worlds () (t _). u : nat -> type.",
        "%mode le +M.",
        "%freeze le.",
        "- : le z nat.",
        "a : nat = s z.  b = s a.  t : le a b -> type.  u : t D.  a : type.  v : a.",
        "%block b : block {x:nat}.  %block c = (b | b).  t : type.  %worlds (c) (t).",
        "%use equality/integers.  v : integer -> type.  a : v 1.  b : v (N + 2) -> v 1.",
        "%use equality/integers.  v : integer -> type.  a : v N -> v (N + 7).  b : v 2.  c = a b.",
        "a : le z z.  %solve b : le z N.  c = b.  %query 0 1 le z z.  d = c.",
    ];
    for text in middles.map(clauses) {
        let alone = checked_in_turn(&text);
        for jobs in [1, 2] {
            let shared = checked(&text, jobs);
            assert_eq!(echoes(&shared), echoes(&alone));
            assert_eq!(codes(&shared), codes(&alone));
        }
    }
}

#[test]
fn explicit_definitions_may_be_followed_by_anything() {
    let surprises = [
        ("", &[][..]),
        ("n : nat.  m : nat = d0 n.", &[]),
        ("%infix left 1 le.  t : type = z le z.", &[]),
        ("%use word32.  w : word32 = 7.  v : word32 = 8.  n : nat = d0 z.", &[]),
        ("p : le N N.  q : le z z = p.", &[]),
        ("%abbrev k : nat -> nat = [x:nat] z.  l : nat -> nat = [x:nat] z.", &["not-strict"]),
        ("n : nat = unheard-of.  m : nat = n.", &["undeclared"]),
        ("n : nat = le z z.", &["type-mismatch"]),
    ];
    for (middle, expected) in surprises {
        for jobs in [1, 2] {
            assert_eq!(codes(&checked(&definitions(middle), jobs)), expected, "{middle}");
        }
    }
}

#[test]
fn an_edit_within_a_window_resumes_with_the_fixities_of_its_place() {
    let text = |middle| Text::new(format!("{BASE}{}%infix left 1 le.", clauses(middle)));
    let (mut session, control) = (Session::new(resumable(2)), Control::default());
    session.update(&[text("")], &control);
    let outcome = session.update(&[text("new : le z z.")], &control);
    assert_eq!((codes(&outcome), outcome.rechecked), (vec![], 32));
}
