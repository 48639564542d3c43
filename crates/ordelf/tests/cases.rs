//! Runs the binary on each case under `testdata/cases`, and compares what it prints, and its exit
//! code, with the `.out` file beside the case. `CONTRIBUTING.md` says how to write one.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Failed, Trial};
use snapbox::{Assert, Data};

/// Read before each case in its folder, unless the case says how it is run.
const PRELUDE: &str = "_prelude.elf";

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/cases");
    let trials = cases(&root).into_iter().map(|case| {
        let name = case.strip_prefix(&root).unwrap().with_extension("");
        Trial::test(name.to_string_lossy(), move || run(&case))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}

/// Each `.elf` file is a case, and so is a folder with a `sources.cfg`. A name that starts with `_`
/// is material for other cases.
fn cases(path: &Path) -> Vec<PathBuf> {
    if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"_")) {
        return Vec::new();
    }
    if path.extension().is_some_and(|it| it == "elf") || path.join("sources.cfg").exists() {
        return vec![path.to_owned()];
    }
    let mut entries: Vec<_> =
        fs::read_dir(path).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.iter().flat_map(|entry| cases(entry)).collect()
}

fn run(case: &Path) -> Result<(), Failed> {
    let text = fs::read(if case.is_dir() { case.join("sources.cfg") } else { case.to_owned() })?;
    let text = String::from_utf8_lossy(&text);
    let name = case.file_name().unwrap().to_string_lossy();
    let arguments = match text.lines().next().and_then(|it| it.strip_prefix("% run: ordelf ")) {
        Some(call) => call.split_whitespace().collect(),
        None if case.with_file_name(PRELUDE).exists() => vec!["check", PRELUDE, &name],
        None => vec!["check", &name],
    };
    let output = Command::new(env!("CARGO_BIN_EXE_ordelf"))
        .args(arguments)
        .current_dir(case.parent().unwrap())
        .env_remove("GITHUB_WORKSPACE")
        .env_remove("CLICOLOR_FORCE")
        .output()?;
    let code = output.status.code().ok_or("a signal ended it")?;
    let (out, err) = (String::from_utf8(output.stdout)?, String::from_utf8(output.stderr)?);
    let path = case.with_extension("out");
    let has_wildcard = fs::read_to_string(&path).is_ok_and(|it| it.contains("[..]"));
    // As a pattern, the `...` that stands for lines of a source would match any output.
    let expected = Data::read_from(&path, None);
    let expected = if has_wildcard { expected } else { expected.raw() };
    let comparison = Assert::new().action_env("SNAPSHOTS").normalize_paths(false);
    Ok(comparison.try_eq(None, format!("{out}{err}exit {code}\n").into(), expected)?)
}
