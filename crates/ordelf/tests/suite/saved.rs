//! However a file was saved, it gets the clean file's result.

use ordelf::{Checker, Verdict};

const TEXT: &str = "% Œuvre\nnat : type.\n%\nété : nat.\n%{ a\n b }% à : nat = été hiver.\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into()
}

#[test]
fn encodings_and_line_ends_change_no_position() {
    let marked = format!("\u{feff}{TEXT}");
    let (head, tail) = TEXT.split_at(TEXT.find("%{").unwrap());
    let saved: [Vec<u8>; _] = [
        TEXT.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
        utf16(TEXT, u16::to_le_bytes),
        utf16(TEXT, u16::to_be_bytes),
        marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
        windows_1252(TEXT),
        [head.into(), windows_1252(tail)].concat(),
        format!("{head}\u{feff}{tail}").into(),
        TEXT.replace('\n', "\r").into(),
        TEXT.replace('\n', "\r\r\n").into(),
        TEXT.replace(".\n", ".\r").into(),
        format!("{TEXT}\x1a").into(),
    ];
    for (number, bytes) in saved.into_iter().enumerate() {
        let report = Checker::new().check_text("a.elf", bytes);
        let places: Vec<_> =
            report.diagnostics.iter().map(|it| format!("{:?}", it.location)).collect();
        assert_eq!((report.declarations, places), (3, vec!["a.elf:6:21-6:26".into()]), "{number}");
    }
}

#[test]
fn a_binary_file_gets_one_error() {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = (0..4000).map(|_| random.u8(..)).collect();
    let cut_short = utf16("\u{feff}a : type.", u16::to_le_bytes)[..7].to_vec();
    for bytes in
        [b"\x7fELF\x02\x01".to_vec(), b"%PDF-1.7\n".to_vec(), noise, vec![0; 99], cut_short]
    {
        let report = Checker::new().check_text("a.elf", bytes);
        let codes: Vec<_> = report.diagnostics.iter().map(|it| it.code).collect();
        assert_eq!((report.verdict, codes), (Verdict::Error, vec!["binary-file"]));
    }
}

#[test]
fn a_stray_nul_is_pointed_at() {
    let report = Checker::new().check_text("a.elf", "a : type.\nb : \0 type.\n");
    assert_eq!(report.diagnostics[0].code, "illegal-character");
}
