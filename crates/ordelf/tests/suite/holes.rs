//! What the session tells about an unfinished proof. The reports are in `testdata/cases/holes`.

use std::sync::Arc;

use ordelf_catalog::{Code, Severity};
use ordelf_session::ask::{Global, Index, Meaning, Outline};
use ordelf_session::holes::{Fit, Standing};
use ordelf_session::{Control, Outcome, Session, Settings, Text};

const PAIRS: &str = "
    tp : type.  %name tp T.  tm : type.  %name tm E.
    unit : tp.  prod : tp -> tp -> tp.  it : tm.  pair : tm -> tm -> tm.
    of : tm -> tp -> type.
    of/it : of it unit.
    of/pair : of E1 T1 -> of E2 T2 -> of (pair E1 E2) (prod T1 T2).
    inv : of (pair E1 E2) (prod T1 T2) -> of E1 T1 -> type.  %mode inv +D -D1.
    same : of E T -> of E T -> type.  %mode same +D -D1.
";

/// A text that has been read, in which `|` marked a place.
struct Marked {
    session: Session,
    outcome: Outcome,
    outlines: [Arc<Outline>; 1],
    offset: usize,
}

impl Marked {
    fn new(marked: &str) -> Marked {
        let text = Text::new(marked.replace('|', ""));
        let mut session =
            Session::new(Settings { jobs: 1, marks_each_declaration: true, ..Settings::default() });
        let outlines = [Arc::new(Outline::new(Arc::clone(&text.content)))];
        let outcome = session.extend(&[text], &Control::default());
        Marked { session, outcome, outlines, offset: marked.find('|').unwrap_or(0) }
    }

    fn hover(&mut self) -> String {
        let index = Index(&self.outlines);
        let occurrence = index.at(0, self.offset).unwrap();
        self.session.describe_local(index, occurrence, &Control::default()).unwrap().ty
    }

    fn global(&self, name: &str) -> Global<'_> {
        let declared = self.outlines[0].declared().iter().rfind(|it| &*it.name == name);
        Global { file: 0, declared: declared.unwrap() }
    }

    /// The goal, and the names that fit it exactly and that fit once they are applied.
    fn fits(&mut self) -> Option<[String; 3]> {
        let index = Index(&self.outlines);
        let candidates = index.candidates(0, self.offset)?;
        let fits = self.session.fits(index, &candidates, &Control::default())?;
        let variables = candidates.variables.iter().map(|it| it.name).zip(fits.variables);
        let constants = candidates.constants.iter().map(|it| &*it.declared.name);
        let all: Vec<_> = variables.chain(constants.zip(fits.constants)).collect();
        let names =
            |fit| all.iter().filter(|it| it.1 == fit).map(|it| it.0).collect::<Vec<_>>().join(" ");
        Some([fits.goal, names(Fit::Exact), names(Fit::Applied)])
    }

    fn candidates(&self) -> Vec<&str> {
        let candidates = Index(&self.outlines).candidates(0, self.offset).unwrap();
        let variables = candidates.variables.iter().map(|it| it.name);
        variables.chain(candidates.constants.iter().map(|it| &*it.declared.name)).collect()
    }
}

fn fits(clause: &str) -> [String; 3] {
    Marked::new(&format!("{PAIRS}{clause}")).fits().unwrap()
}

#[test]
fn hover_names_inferred_variables_as_the_printed_declaration_does() {
    for (clause, name, ty) in [
        ("c : inv (of/pair |Da Db) Goal.", "Da", "of E1 T1"),
        ("c : inv (of/pair Da |Db) Goal.", "Db", "of E2 T2"),
        ("c : inv (of/pair Da Db) |Goal.", "Goal", "of E1 T1"),
        ("c : {E1:tm} inv (of/pair Da |Db) Goal.", "Db", "of E3 T2"),
        ("c : inv (of/pair |Da Db) Goal <- same Other Out.", "Da", "of E2 T2"),
    ] {
        let mut marked = Marked::new(&format!("{PAIRS}{clause}"));
        assert_eq!(marked.hover(), ty, "{clause}");
        let printed = marked.session.describe_constant(marked.global("c"), &Control::default());
        assert!(printed.unwrap().ty.contains(&format!("{{{name}:{ty}}}")), "{clause}");
    }
}

#[test]
fn a_variable_fits_only_if_no_input_must_be_instantiated() {
    assert_eq!(fits("- : inv (of/pair Da Db) |?."), ["of E1 T1", "Da", ""]);
}

#[test]
fn a_constructor_fits_once_it_is_applied() {
    let goal = "of (pair E1 E2) (prod T1 T2)";
    assert_eq!(fits("- : same (of/pair Da Db) of/|."), [goal, "", "of/pair"]);
}

#[test]
fn an_output_fits_only_after_its_premise() {
    assert_eq!(fits("- : same D D2 <- same D D1 <- same | D2.")[1], "D D1");
}

#[test]
fn any_constructor_fits_a_pattern() {
    assert_eq!(fits("- : same (|) D.")[1..], ["of/it", "of/pair"]);
}

#[test]
fn a_bound_variable_fits_in_a_definition_that_is_being_typed() {
    let begun = "d : of E T -> of it unit -> of (pair E it) (prod T unit) = [x] [y] (of/pair x |";
    assert_eq!(fits(begun), ["of it unit", "y of/it", ""]);
}

#[test]
fn nothing_fits_where_a_type_is_wanted() {
    assert_eq!(Marked::new(&format!("{PAIRS}- : same D D <- |.")).fits(), None);
}

#[test]
fn blocks_are_offered_in_a_list_of_blocks_alone_and_clauses_without_a_name_nowhere() {
    let text = "n : type.  %block b : block {x:n}.  a : n -> type.  - : a N.  ";
    let candidates = |rest| Marked::new(&format!("{text}{rest}")).candidates().join(" ");
    assert_eq!(candidates("%worlds (|) (a X)."), "b");
    assert_eq!(candidates("%block u = (|"), "b");
    assert_eq!(candidates("%worlds (b) (|"), "a n");
    assert_eq!(candidates("- : a |"), "a n");
}

#[test]
fn a_theorem_that_fails_differs_from_one_that_rests_on_it() {
    let theorem = |name: &str, clause: &str| {
        format!(
            "{name} : n -> n -> type.  %mode {name} +A -B.  - : {name} {clause}.
             %worlds () ({name} _ _).  %total {{}} ({name} _ _).\n"
        )
    };
    let expected = [
        ("good", "N N", Standing::Proved),
        ("bad", "z z", Standing::Fails),
        ("open", "N ?", Standing::HasHoles),
        ("after-bad", "N M <- bad N M", Standing::RestsOn("bad")),
        ("after-open", "N M <- open N M", Standing::RestsOn("open")),
    ];
    let theorems: String = expected.iter().map(|it| theorem(it.0, it.1)).collect();
    let marked = Marked::new(&format!("n : type.  z : n.  s : n -> n.\n{theorems}"));
    for (name, _, standing) in expected {
        assert_eq!(marked.session.standing(marked.global(name)), Some(standing));
    }
    assert_eq!(marked.session.standing(marked.global("n")), None);
    assert_eq!(marked.outcome.certified, 1);
}

/// A hole in place of a clause's variable may break the proof, but is always reported.
#[test]
fn a_hole_in_place_of_any_variable_is_reported_and_shows_no_bug() {
    let text = format!(
        "{PAIRS}
        - : inv (of/pair Da Db) Da.
        %worlds () (inv _ _).  %total {{}} (inv _ _).
        - : same of/it of/it.
        - : same (of/pair Da Db) (of/pair Da' Db') <- same Da Da' <- same Db Db'.
        %worlds () (same _ _).  %total D (same D _).
        swap : of E T -> of (pair E it) (prod T unit) = [d] of/pair d (of/it : of _ _)."
    );
    let whole = Marked::new(&text);
    assert!(whole.outcome.findings.is_empty());
    let index = Index(&whole.outlines);
    let mut count = 0;
    for offset in PAIRS.len()..text.len() {
        let Some(it) = index.at(0, offset) else { continue };
        let line = &text[text[..offset].rfind('\n').unwrap()..offset];
        let is_use = !line.contains('%') && !line.ends_with('[');
        let is_variable = matches!(it.meaning, Meaning::Variable(_) | Meaning::Hole);
        if it.origin.span.start as usize == offset && is_use && is_variable {
            let mut edited = text.clone();
            edited.replace_range(it.origin.span.range(), "?");
            let findings = Marked::new(&edited).outcome.findings;
            let mut findings = findings.iter().map(|it| &it.finding);
            assert!(findings.clone().all(|it| it.code != Code::Internal), "{edited}");
            assert!(
                findings.any(|it| it.code == Code::Hole || it.severity == Severity::Error),
                "{edited}"
            );
            count += 1;
        }
    }
    assert!(count >= 15);
}
