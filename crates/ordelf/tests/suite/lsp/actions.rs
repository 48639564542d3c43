//! The steps of a proof. Each result is checked.

use super::client::{Editor, PLUS};

/// An editor whose `b.elf` comes after `base`.
pub fn after(base: &str) -> Editor {
    Editor::modern(&[("sources.cfg", "a.elf\nb.elf"), ("a.elf", base)])
}

/// The text after the action, which must leave nothing open but holes.
fn acted(base: &str, marked: &str, title: &str) -> String {
    let mut editor = after(base);
    let text = editor.act("b.elf", marked, title);
    let codes = editor.codes("b.elf", &text);
    assert!(codes.iter().all(|code| code == "hole"), "{codes:?} in\n{text}");
    text
}

#[test]
fn an_induction_is_offered_on_each_input_of_a_family_without_claims() {
    let mut editor = after(PLUS);
    let titles = editor.offers("b.elf", "p : {N} plus N z M\n  -> ‸plus z N M -> type.");
    let start = "Start a proof by induction on argument";
    assert_eq!(titles, [format!("{start} 1, `{{N}}`"), format!("{start} 2, `plus N z M`")]);
    for marked in ["‸t : type.", "‸c : nat.", "‸p : nat -> type.  %worlds () (p _)."] {
        assert_eq!(editor.offers("b.elf", marked), [""; 0], "in `{marked}`");
    }
}

#[test]
fn a_call_pattern_gets_the_right_number_of_blanks() {
    for (wrong, right) in [("(plus _)", "(plus _ _ _)"), ("(plus _ _ _ _ _)", "(plus _ _ _)")] {
        assert_eq!(
            acted(PLUS, &format!("%worlds () ‸{wrong}."), "Write"),
            format!("%worlds () {right}.")
        );
    }
}
