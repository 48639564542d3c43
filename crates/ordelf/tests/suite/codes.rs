//! The manual explains exactly the codes that the sources can give.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// The folders of `crates/` whose code makes findings.
const REPORTING: [&str; 5] = ["syntax/src", "elab/src", "meta/src", "search/src", "ordelf/src"];

/// What stands before a code of one word. Any literal of several words is taken for a code.
const BEFORE_CODE: [&str; 5] = ["error(", "SyntaxError::new(", "Error,", "Warning,", "Unverified,"];

fn crates() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Leaves out the command line, which has options of the same spelling, and unit tests.
fn sources(path: PathBuf) -> Vec<String> {
    if path.ends_with("cli") || path.ends_with("tests.rs") {
        return Vec::new();
    }
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| sources(entry.unwrap().path())).collect(),
        Err(_) => vec![fs::read_to_string(path).unwrap().split("#[cfg(test)]").take(1).collect()],
    }
}

fn codes_in(source: &str) -> Vec<String> {
    let is_word = |word: &str| {
        word.starts_with(|letter: char| letter.is_ascii_lowercase())
            && word.chars().all(|letter| letter.is_ascii_lowercase() || letter.is_ascii_digit())
    };
    let pieces: Vec<&str> = source.split('"').collect();
    let is_code = |pair: &&[&str]| {
        let is_announced = BEFORE_CODE.iter().any(|before| pair[0].trim_end().ends_with(before));
        pair[1].split('-').all(is_word) && (is_announced || pair[1].contains('-'))
    };
    pieces.windows(2).filter(is_code).map(|pair| pair[1].to_owned()).collect()
}

#[test]
fn the_manual_explains_every_code_and_no_other() {
    let sources = REPORTING.iter().flat_map(|folder| sources(crates().join(folder)));
    let given: BTreeSet<String> = sources.flat_map(|source| codes_in(&source)).collect();
    let manual = fs::read_to_string(crates().join("../docs/errors.md")).unwrap();
    let rows = manual.lines().filter_map(|row| row.strip_prefix("| `")?.split_once('`'));
    let explained: BTreeSet<String> = rows.map(|(code, _)| code.to_owned()).collect();
    let (unexplained, unused) = (&given - &explained, &explained - &given);
    assert!(unexplained.is_empty(), "docs/errors.md lacks {unexplained:?}");
    assert!(unused.is_empty(), "no source gives {unused:?}");
}
