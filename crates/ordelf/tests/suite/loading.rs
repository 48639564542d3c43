//! Paths, folders and configurations.

use crate::support::{Folder, NAT};

const ONE: &str = "one : nat = s z.\n";

#[test]
fn a_folder_or_no_path_means_its_configuration() {
    let folder =
        Folder::with(&[("p/SOURCES.CFG", "../a.elf"), ("sources.cfg", "a.elf"), ("a.elf", NAT)]);
    assert_eq!(folder.run("check").out, "ok: 3 declarations\n");
    assert_eq!(folder.run("check p").out, "ok: 3 declarations\n");
    assert!(Folder::with(&[]).run("check").out.contains("name the files to check"));
}

#[test]
fn paths_and_standard_input_form_one_signature_in_order() {
    let folder = Folder::with(&[("nat.thm", NAT)]);
    assert_eq!(folder.feed("check nat.thm -", ONE).code, 0);
    let run = folder.feed("check --format short - nat.thm", ONE);
    assert!(run.code == 1 && run.out.starts_with("<stdin>:1:7: "), "{}", run.out);
}

#[test]
fn configurations_nest_in_place_and_load_each_file_once() {
    let folder = Folder::with(&[
        ("sources.cfg", "lib\\all.cfg\none.elf\n./lib/nat.elf\n"),
        ("lib/all.cfg", "nat.elf\n../sources.cfg\nall.cfg\n"),
        ("lib/nat.elf", NAT),
        ("one.elf", ONE),
    ]);
    assert_eq!(folder.run("check").out, "ok: 4 declarations\n");
}

#[test]
fn a_path_is_shown_without_detours() {
    let folder = Folder::with(&[("p/sources.cfg", "../one.elf"), ("one.elf", ONE)]);
    assert!(folder.run("check --format short ./p").out.starts_with("one.elf:1:"));
}

#[test]
fn every_missing_file_is_blamed_on_the_line_that_names_it() {
    let folder = Folder::with(&[
        ("sources.cfg", "% all\nNat.elf\nlost.elf\n"),
        ("nat.thm", NAT),
        ("lost2.elf", ""),
    ]);
    let run = folder.run("check --format json");
    let records = run.records();
    assert_eq!((run.code, records.len()), (2, 3));
    assert!(records[0]["file"] == "sources.cfg" && records[0]["line"] == 2);
    assert!(records[1]["code"] == "unreadable-file" && records[1]["line"] == 3);
    assert_eq!(records[1]["help"], "did you mean `lost2.elf`?");
}

#[test]
fn warnings_about_empty_files_stand_in_source_order() {
    let files = [("a.elf", "c : t."), ("b.cfg", "% none"), ("c.elf", "%{ }%"), ("d.elf", "d : u.")];
    let records = Folder::with(&files).run("check --format json a.elf b.cfg c.elf d.elf").records();
    let blamed: Vec<_> = records.iter().filter_map(|record| record["file"].as_str()).collect();
    assert_eq!(blamed, files.map(|(name, _)| name));
}

#[test]
fn a_file_past_the_size_limit_is_refused_unread() {
    let folder = Folder::with(&[]);
    std::fs::File::create(folder.path("a.elf")).unwrap().set_len((1 << 31) + 1).unwrap();
    let run = folder.run("check a.elf");
    assert!(run.code == 3 && run.out.starts_with("unverified[size-limit]"), "{}", run.out);
}

#[test]
fn a_later_word_gets_a_warning_if_it_names_a_file_that_is_not_read() {
    let report = |configuration: &str| {
        let files = [("sources.cfg", configuration), ("nat.elf", NAT), ("one.elf", ONE)];
        Folder::with(&files).run("check --format short").out
    };
    let out = report("nat.elf and one.elf\n");
    assert!(out.starts_with("sources.cfg:1:13: warning[extra-word]: `one.elf` is not"), "{out}");
    assert!(out.ends_with("ok: 3 declarations, 1 warning\n"), "{out}");
    assert_eq!(report("nat.elf the numbers % one.elf\n"), "ok: 3 declarations\n");
    assert_eq!(report("nat.elf for one.elf\none.elf\n"), "ok: 4 declarations\n");
}

#[test]
fn a_name_with_a_space_is_said_to_end_there() {
    for line in ["my file.elf", "\"my file.elf\"  % quoted", "my\\ file.elf"] {
        let run = Folder::with(&[("sources.cfg", line), ("my file.elf", NAT)]).run("check");
        let advice = "ends at a space: rename `my file.elf`";
        assert!(run.code == 2 && run.out.contains(advice), "{}", run.out);
    }
}

#[test]
fn a_comment_of_another_language_is_said_to_be_none() {
    for comment in ["# the numbers", "// the numbers"] {
        let configuration = format!("{comment}\nnat.elf\n");
        let run = Folder::with(&[("sources.cfg", &configuration), ("nat.elf", NAT)]).run("check");
        assert!(run.code == 2 && run.out.contains("a comment starts with `%`"), "{}", run.out);
    }
}

#[test]
fn a_lone_return_that_ends_a_comment_among_line_feeds_gets_one_warning() {
    let report = |text| Folder::with(&[("a.elf", text)]).run("check --format short a.elf").out;
    let out = report("t : type.\n% one\ra : t.\n% two\rb : t.\n");
    assert!(out.starts_with("a.elf:2:1: warning[lone-carriage-return]"), "{out}");
    assert!(out.ends_with("ok: 3 declarations, 1 warning\n"), "{out}");
    for text in ["% one\rt : type.\r", "% one\r\nt : type.\r%{ two\r}%\r\r\n"] {
        assert_eq!(report(text), "ok: 1 declaration\n");
    }
}
