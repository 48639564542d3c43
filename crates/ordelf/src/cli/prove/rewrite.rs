//! Edits a file's bytes in place of its decoded text, so that all else stays as it was saved.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use encoding_rs::WINDOWS_1252;

use crate::Replacement;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy, PartialEq, Eq)]
enum Encoding {
    /// With Windows-1252 for each byte that is not UTF-8.
    Utf8,
    /// UTF-16 or UTF-32, by the bytes in a unit.
    Wide { unit: usize, is_big_endian: bool },
}

const ENCODINGS: [Encoding; 5] = [
    Encoding::Utf8,
    Encoding::Wide { unit: 2, is_big_endian: false },
    Encoding::Wide { unit: 2, is_big_endian: true },
    Encoding::Wide { unit: 4, is_big_endian: false },
    Encoding::Wide { unit: 4, is_big_endian: true },
];

impl Encoding {
    /// The first character of `bytes`, and its length.
    fn decode(self, bytes: &[u8]) -> Option<(char, usize)> {
        let Encoding::Wide { unit, is_big_endian } = self else {
            let start = &bytes[..bytes.len().min(4)];
            return match start.utf8_chunks().next()?.valid().chars().next() {
                Some(letter) => Some((letter, letter.len_utf8())),
                None => WINDOWS_1252.decode(&start[..1]).0.chars().next().map(|it| (it, 1)),
            };
        };
        let number = |at: usize| {
            let (bytes, digit) =
                (bytes.get(at..at + unit)?.iter(), |n, &it| n << 8 | u32::from(it));
            Some(if is_big_endian { bytes.fold(0, digit) } else { bytes.rfold(0, digit) })
        };
        if let Some(letter) = char::from_u32(number(0)?) {
            return Some((letter, unit));
        }
        let pair = [u16::try_from(number(0)?).ok()?, u16::try_from(number(unit)?).ok()?];
        Some((char::decode_utf16(pair).next()?.ok()?, 2 * unit))
    }

    fn encode(self, text: &str, is_legacy: bool) -> Vec<u8> {
        let Encoding::Wide { unit, is_big_endian } = self else {
            let (legacy, _, is_lossy) = WINDOWS_1252.encode(text);
            return if is_legacy && !is_lossy { legacy.into_owned() } else { text.into() };
        };
        let numbers: Vec<u32> = match unit {
            2 => text.encode_utf16().map(u32::from).collect(),
            _ => text.chars().map(u32::from).collect(),
        };
        let bytes = |number: u32| match is_big_endian {
            true => number.to_be_bytes()[4 - unit..].to_vec(),
            false => number.to_le_bytes()[..unit].to_vec(),
        };
        numbers.into_iter().flat_map(bytes).collect()
    }

    /// For each offset in `text` at which a character starts, and for its end, the offset in
    /// `bytes`. `None` unless reading them in this encoding gives the text.
    fn offsets(self, bytes: &[u8], text: &str) -> Option<Vec<usize>> {
        let (mut offsets, mut at) = (vec![0; text.len() + 1], 0);
        for (offset, wanted) in text.char_indices() {
            let (mut found, mut length) = self.decode(&bytes[at..])?;
            while found == BYTE_ORDER_MARK && wanted != BYTE_ORDER_MARK {
                at += length;
                (found, length) = self.decode(&bytes[at..])?;
            }
            if found != wanted && (found, wanted) != ('\r', '\n') {
                return None;
            }
            (offsets[offset], at) = (at, at + length);
        }
        offsets[text.len()] = at;
        // Reading drops only a Ctrl-Z at the end, and the white space after it.
        let is_dropped =
            |letter: char| matches!(letter, '\x1a' | BYTE_ORDER_MARK) || letter.is_whitespace();
        while at < bytes.len() {
            at += self.decode(&bytes[at..]).filter(|it| is_dropped(it.0))?.1;
        }
        Some(offsets)
    }
}

/// The bytes of the file at `path`, which was read as `text`, after the `replacements`.
pub(super) fn edit(path: &Path, text: &str, replacements: &[&Replacement]) -> io::Result<Vec<u8>> {
    let bytes = fs::read(path)?;
    let read = ENCODINGS.into_iter().find_map(|it| Some((it, it.offsets(&bytes, text)?)));
    let (encoding, offsets) =
        read.ok_or_else(|| io::Error::other("it has changed since it was read"))?;
    let is_legacy = !bytes.is_ascii() && bytes.utf8_chunks().all(|it| it.valid().is_ascii());
    let line_end = text.find('\n').and_then(|at| encoding.decode(&bytes[offsets[at]..]));
    let line_end = line_end.map_or('\n', |it| it.0).to_string();
    let (mut edited, mut done) = (Vec::new(), 0);
    for Replacement { location, text } in replacements {
        edited.extend(&bytes[done..offsets[location.range.start]]);
        edited.extend(encoding.encode(&text.replace('\n', &line_end), is_legacy));
        done = offsets[location.range.end];
    }
    edited.extend(&bytes[done..]);
    Ok(edited)
}

/// Gives the file at the canonical `path` these contents, in one step.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let permissions = fs::metadata(path)?.permissions();
    if permissions.readonly() {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    file.write_all(bytes)?;
    file.as_file().set_permissions(permissions)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}
