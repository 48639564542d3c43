//! Names and paths stay text in every format.

#![cfg(unix)]

use crate::support::{Folder, Run};

const PATHS: [&str; 3] =
    ["::error::forged.elf", "a\n::error::forged,x=\x1b[2J.elf", "##[error]f.elf"];
const TEXT: &str = "t : type.\nc\u{9b}2J\u{202e} : u\u{9b}0m.\n## : t -> t.\nd : t = ##[error] \x1b.\n\
                    e : \"\r::error::forged %0A\".\n";

fn report(format: &str) -> Run {
    let folder = Folder::with(&PATHS.map(|path| (path, TEXT)));
    let options = ["check", "--each", "--print", "--stats", "--format", format];
    folder.command(&options).args(PATHS).arg("::error::missing\n").output().unwrap().into()
}

#[test]
fn no_format_prints_a_control_code_or_a_forged_command() {
    for format in ["human", "short", "json", "github", "sarif"] {
        let Run { out, .. } = report(format);
        let is_active =
            |letter: char| letter.is_control() && letter != '\n' || letter == '\u{202e}';
        assert!(!out.contains(is_active) && !out.contains("##["), "{out}");
        for line in out.lines().map(str::trim_start) {
            let is_ours =
                line.starts_with(":::") || format == "github" && line.starts_with("::error file=");
            assert!(!line.starts_with("::") || is_ours, "{format}: {line}");
        }
    }
}

#[test]
fn json_keeps_the_exact_path() {
    let records = report("json").records();
    let paths: Vec<_> = records.iter().filter_map(|record| record["path"].as_str()).collect();
    assert_eq!(paths[..3], PATHS);
}

#[test]
fn github_and_sarif_encode_their_separators() {
    assert!(report("github").out.contains("file=a␊%3A%3Aerror%3A%3Aforged%2Cx=␛[2J.elf,line="));
    assert!(report("sarif").out.contains("\"uri\":\"%23%23%5Berror%5Df.elf\""));
}
