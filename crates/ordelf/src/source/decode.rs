//! Bytes to text, however an editor saved them. A clean UTF-8 file is not copied.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file is looked at to tell what it is.
const SAMPLE: usize = 8000;

pub(super) struct Decoded {
    pub text: String,
    /// If the file has line feeds: where it had a `\r` alone, in order.
    pub lone_returns: Vec<u32>,
}

/// The text, or what the file is instead.
pub(super) fn text(bytes: Vec<u8>) -> Result<Decoded, &'static str> {
    let mut text = unicode(bytes)?;
    if text.starts_with('\u{feff}') {
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    }
    // DOS closes a file with Ctrl-Z.
    if let Some(before) = text.trim_ascii_end().strip_suffix('\x1a') {
        text.truncate(before.trim_end_matches('\x1a').len());
    }
    // Joining files leaves their byte-order marks at the starts of lines.
    if memchr::memmem::find(text.as_bytes(), "\u{feff}".as_bytes()).is_some() {
        text = text.replace("\n\u{feff}", "\n").replace("\r\u{feff}", "\r");
    }
    Ok(with_line_feeds(text))
}

fn unicode(bytes: Vec<u8>) -> Result<String, &'static str> {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    match sample {
        [0xFF, 0xFE, 0, 0, ..] => return utf32(&bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => return utf32(&bytes, u32::from_be_bytes),
        _ => {}
    }
    let marked = Encoding::for_bom(sample).map(|(encoding, _)| encoding);
    if let Some(encoding) = marked.or_else(|| unmarked_utf16(sample)).filter(|&it| it != UTF_8) {
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
        return text.map(String::from).ok_or("a binary file or damaged UTF-16");
    }
    if let Some(what) = other_format(sample) {
        return Err(what);
    }
    Ok(String::from_utf8(bytes).unwrap_or_else(|error| utf8_or_windows_1252(error.as_bytes())))
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Result<String, &'static str> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&unit| char::from_u32(number(unit))).collect();
    text.filter(|_| rest.is_empty()).ok_or("a binary file or damaged UTF-32")
}

/// A signature is mostly ASCII, so in UTF-16 most of its units have one zero byte.
fn unmarked_utf16(sample: &[u8]) -> Option<&'static Encoding> {
    memchr::memchr(0, sample)?;
    let (units, _) = sample.as_chunks::<2>();
    let is_mostly_ascii = |low: usize| {
        let is_text = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        let ascii = units.iter().filter(|unit| is_text(unit[low]) && unit[1 - low] == 0);
        2 * ascii.count() > units.len()
    };
    [(0, UTF_16LE), (1, UTF_16BE)].into_iter().find(|&(low, _)| is_mostly_ascii(low)).map(|it| it.1)
}

/// One stray NUL in a text does not make it binary: the parser points at it.
fn other_format(sample: &[u8]) -> Option<&'static str> {
    const MAGIC: [(&[u8], &str); 5] = [
        (b"\x7fELF", "a binary file (a compiled program)"),
        (b"%PDF-", "a binary file (a PDF document)"),
        (b"PK\x03\x04", "a binary file (a zip archive or a word processor's document)"),
        (b"\x1f\x8b", "a binary file (compressed by gzip)"),
        (b"{\\rtf", "a document in Rich Text Format"),
    ];
    let known = MAGIC.iter().find(|(magic, _)| sample.starts_with(magic)).map(|&(_, what)| what);
    let is_binary = || {
        let controls =
            sample.iter().filter(|it| it.is_ascii_control() && !it.is_ascii_whitespace());
        sample.contains(&0) && controls.count() > 1 + sample.len() / 100
    };
    known.or_else(|| is_binary().then_some("a binary file"))
}

/// Decides byte by byte, since old files that were edited again mix the two.
pub(crate) fn utf8_or_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

/// Turns each `\r` that leads to no `\n` into one.
fn with_line_feeds(text: String) -> Decoded {
    let mut lone_returns = Vec::new();
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return Decoded { text, lone_returns };
    }
    let (is_mixed, mut bytes, mut leads_to_feed) = (text.contains('\n'), text.into_bytes(), false);
    for (offset, byte) in bytes.iter_mut().enumerate().rev() {
        match *byte {
            b'\r' if !leads_to_feed => {
                *byte = b'\n';
                lone_returns.extend(is_mixed.then_some(offset as u32));
            }
            b'\r' => {}
            other => leads_to_feed = other == b'\n',
        }
    }
    lone_returns.reverse();
    Decoded { text: String::from_utf8(bytes).expect("only ASCII was exchanged"), lone_returns }
}
