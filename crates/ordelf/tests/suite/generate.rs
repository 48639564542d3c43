use crate::support::Folder;

#[test]
fn a_generated_signature_has_its_size_and_is_accepted_without_a_warning() {
    let folder = Folder::with(&[]);
    let text = folder.run("generate --megabytes 0.25 --seed 9").out;
    assert!((250_000..300_000).contains(&text.len()));
    folder.write("a.elf", text);
    assert_eq!(folder.run("check --deny-warnings a.elf").code, 0);
}

#[test]
fn a_planted_error_is_the_only_one_and_is_on_its_line() {
    let folder = Folder::with(&[]);
    for line in [1, 30, 400, 1500, 1501, 1502] {
        folder.write(
            "a.elf",
            folder.run(&format!("generate --megabytes 0.2 --error-line {line}")).out,
        );
        let run = folder.run("check --format json a.elf");
        assert_eq!((run.code, &run.summary()["errors"]), (1, &1.into()));
        assert_eq!(run.records()[0]["line"], line);
    }
}

#[test]
fn a_size_that_is_not_positive_or_a_line_past_the_end_is_refused() {
    for options in ["0", "nan", "0.01 --error-line 99999", "1 --error-line 0"] {
        let run = Folder::with(&[]).run(&format!("generate --megabytes {options}"));
        assert_eq!((run.code, &*run.out), (2, ""), "{options}");
    }
}
