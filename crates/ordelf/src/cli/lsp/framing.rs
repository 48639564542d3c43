//! The headers around messages. A malformed one costs only itself: reading goes on at the next.

use std::io::{self, Write};

const LENGTH: &[u8] = b"content-length:";

/// No text that can be checked needs more, even with every letter escaped.
const LONGEST_MESSAGE: u64 = 1 << 32;

pub(super) fn write(output: &mut impl Write, message: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{message}", message.len()).as_bytes())?;
    output.flush()
}

/// Cuts a stream into messages, in whatever pieces it comes.
#[derive(Default)]
pub(super) struct Splitter {
    /// The line or the body so far.
    pending: Vec<u8>,
    length: Option<usize>,
    is_in_body: bool,
}

impl Splitter {
    /// The messages that end in `bytes`.
    pub fn feed(&mut self, mut bytes: &[u8]) -> Vec<Vec<u8>> {
        let mut messages = Vec::new();
        loop {
            let end = match self.length.filter(|_| self.is_in_body) {
                Some(length) => Some(length - self.pending.len()),
                None => memchr::memchr(b'\n', bytes).map(|at| at + 1),
            };
            let Some((last, rest)) = end.and_then(|end| bytes.split_at_checked(end)) else {
                self.pending.extend_from_slice(bytes);
                return messages;
            };
            self.pending.extend_from_slice(last);
            bytes = rest;
            let whole = std::mem::take(&mut self.pending);
            if self.is_in_body {
                messages.push(whole);
                *self = Splitter::default();
            } else {
                self.is_in_body = self.length.is_some() && whole.trim_ascii().is_empty();
                self.length = content_length(&whole).or(self.length);
            }
        }
    }
}

/// The rest of a body whose length was wrong may stand before the header, on its line.
fn content_length(line: &[u8]) -> Option<usize> {
    let at = line.windows(LENGTH.len()).rposition(|it| it.eq_ignore_ascii_case(LENGTH))?;
    let number = str::from_utf8(line[at + LENGTH.len()..].trim_ascii()).ok()?;
    number.parse::<u64>().ok().filter(|&length| length <= LONGEST_MESSAGE)?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_are_the_same_in_pieces_of_any_size() {
        let stream = b"Content-Length: 3\r\nOther: 1\r\n\r\na\nbContent-Length: 0\r\n\r\n";
        for size in 1..=stream.len() {
            let mut splitter = Splitter::default();
            let messages: Vec<_> = stream.chunks(size).flat_map(|it| splitter.feed(it)).collect();
            assert_eq!(messages, [&b"a\nb"[..], b""]);
        }
    }
}
