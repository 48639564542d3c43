//! `ordelf prove`, and what the session offers of the prover. Its proofs are in `testdata/cases`.

use std::fs;

use ordelf::{Checker, Prover, Verdict};
use ordelf_catalog::{Code, Origin};
use ordelf_session::proving::{Case, replaced};
use ordelf_session::{Control, Session, Settings, Text};

use crate::support::Folder;

const STLC: &str = include_str!("../../../../testdata/cases/prover/_stlc.elf");
const NAT: &str = include_str!("../../../../testdata/cases/prover/_nat.elf");

const REFLEXIVITY: &str = "\
refl : {N} le N N -> type.  % café
%mode refl +N -L.
%worlds () (refl _ _).
%total N (refl N _).
";
const CLAUSES: &str = "- : refl z le/z.\n- : refl (s N) (le/s L) <- refl N L.\n";

const PRESERVATION: &str = "\
pres : of E T -> step E E' -> of E' T -> type.
%mode pres +D +S -D'.
%worlds () (pres _ _ _).
%total S (pres _ S _).
";

#[test]
fn writing_keeps_the_encoding_and_the_line_ends() {
    let before = format!("{NAT}{REFLEXIVITY}");
    let after = before.replace("%worlds", &format!("{CLAUSES}%worlds"));
    let encodings: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.into(),
        |text| format!("\u{feff}{}\x1a", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| text.chars().map(|letter| letter as u8).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| {
            format!("\u{feff}{text}").chars().flat_map(|it| u32::from(it).to_be_bytes()).collect()
        },
    ];
    for (number, encode) in encodings.into_iter().enumerate() {
        let folder = Folder::with(&[]);
        folder.write("a.elf", encode(&before));
        assert_eq!(folder.run("prove a.elf").code, 0);
        assert_eq!(fs::read(folder.path("a.elf")).unwrap(), encode(&before), "{number}");
        assert_eq!(folder.run("prove --write a.elf").code, 0);
        assert_eq!(fs::read(folder.path("a.elf")).unwrap(), encode(&after), "{number}");
        assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 1);
    }
}

#[test]
fn writing_refuses_what_it_cannot_replace() {
    let (text, folder) = (format!("{NAT}{REFLEXIVITY}"), Folder::with(&[]));
    assert_eq!(folder.run("prove --write -").code, 2);
    folder.write("a.elf", &text);
    let mut permissions = fs::metadata(folder.path("a.elf")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(folder.path("a.elf"), permissions).unwrap();
    let run = folder.run("prove --write a.elf");
    assert!(run.code == 2 && run.err.contains("cannot write a.elf"), "{}", run.err);
    assert_eq!(fs::read_to_string(folder.path("a.elf")).unwrap(), text);
}

#[test]
fn the_result_is_the_same_for_any_number_of_threads() {
    let text = format!("{NAT}{REFLEXIVITY}{STLC}{PRESERVATION}");
    let folder = Folder::with(&[("a.elf", &text)]);
    let [one, four] =
        [1, 4].map(|jobs| folder.run(&format!("prove --format json -j {jobs} a.elf")));
    assert_eq!(one.records().iter().filter(|it| it["status"] == "proved").count(), 2);
    assert_eq!(one.out, four.out);
}

#[test]
fn a_cancelled_search_has_no_result_and_leaves_the_session_whole() {
    let mut session = ordelf::Session::new(Checker::new());
    assert_eq!(session.extend_text("a.elf", format!("{NAT}{REFLEXIVITY}")).verdict, Verdict::Error);
    session.canceller().cancel();
    assert!(session.prove(&Prover::new()).is_empty());
    assert_eq!(session.prove(&Prover::new())[0].replacements[0].text, CLAUSES);
}

#[test]
fn the_offered_cases_leave_only_holes() {
    let texts = [
        include_str!("../../../../testdata/cases/prover/cases-with-ascriptions.elf"),
        include_str!("../../../../testdata/cases/prover/case-empty-after-two-splits.elf"),
        &format!("{STLC}{PRESERVATION}value : type.  of/app : value."),
    ];
    for text in texts {
        let check = |text: &str| {
            Session::new(Settings::default()).extend(&[Text::new(text)], &Control::default())
        };
        let outcome = check(text);
        let mend = &outcome.findings[0].finding.mends[0].replacements;
        let mended = replaced(0, text, mend.iter().map(|(place, new)| (*place, new.as_str())));
        assert!(check(&mended).findings.iter().all(|it| it.finding.code == Code::Hole), "{mended}");
    }
}

fn split(clause: &str, variable: &str) -> Option<Vec<Case>> {
    let text = format!("{STLC}{}", PRESERVATION.replace("%worlds", &format!("{clause}\n%worlds")));
    let (mut session, control) = (Session::new(Settings::default()), Control::default());
    session.extend(&[Text::new(&text)], &control);
    let start = text.find(clause).unwrap();
    session.split(Origin::new(0, start..start + clause.len()), variable, &control)
}

#[test]
fn a_variable_of_a_written_clause_is_split_or_inverted() {
    let clauses = |cases: Vec<Case>| Vec::from_iter(cases.into_iter().map(|case| case.clause));
    assert_eq!(
        clauses(split("- : pres D S ?.", "S").unwrap()),
        ["pres D (step/fun S1) ?", "pres D (step/arg V S1) ?", "pres D (step/beta V) ?"],
    );
    let inverted = split("- : pres D (step/fun S) ?.", "D").unwrap();
    assert_eq!(inverted[0].bindings, [("D".to_owned(), "of/app D1 D2".to_owned())]);
    assert_eq!(inverted.len(), 1);
    assert!(split("- : pres of/triv S ?.", "S").unwrap().is_empty());
    assert!(split("- : pres D S Out <- pres D S Out.", "Out").is_none());
}
