//! Lines and columns: the one translation between them and byte offsets.

use std::ops::Range;

/// What a column counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Byte,
    Utf16,
    Character,
}

impl Unit {
    /// The length of a stretch of UTF-8. A character counts with its first byte.
    fn length(self, bytes: &[u8]) -> usize {
        let count = |is_counted: fn(u8) -> bool| bytes.iter().filter(|&&it| is_counted(it)).count();
        match self {
            _ if bytes.is_ascii() => bytes.len(),
            Unit::Byte => bytes.len(),
            Unit::Character => count(|byte| byte & 0xC0 != 0x80),
            Unit::Utf16 => Unit::Character.length(bytes) + count(|byte| byte >= 0xF0),
        }
    }
}

/// Counts are kept at every so many bytes, so a column is found quickly in a line of any length.
const STRIDE: usize = 512;

/// The lines of one text, which each method must be given again. Lines and columns count from 0.
#[derive(Debug)]
pub struct LineIndex {
    starts: Vec<usize>,
    /// The length of the text before each stride, in UTF-16 and in characters.
    milestones: Vec<[usize; 2]>,
}

impl LineIndex {
    /// Each `\n` ends a line.
    pub fn new(text: &str) -> LineIndex {
        LineIndex::with_ends(text, memchr::memchr_iter(b'\n', text.as_bytes()))
    }

    /// As editors count: a `\r` that no `\n` follows ends a line too.
    pub fn with_lone_returns(text: &str) -> LineIndex {
        let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes());
        LineIndex::with_ends(text, ends.filter(|&at| !text[at..].starts_with("\r\n")))
    }

    fn with_ends(text: &str, ends: impl Iterator<Item = usize>) -> LineIndex {
        let mut milestones = vec![[0, 0]];
        for stride in text.as_bytes().chunks_exact(STRIDE) {
            let [utf16, characters] = milestones[milestones.len() - 1];
            let lengths = [Unit::Utf16, Unit::Character].map(|unit| unit.length(stride));
            milestones.push([utf16 + lengths[0], characters + lengths[1]]);
        }
        LineIndex { starts: [0].into_iter().chain(ends.map(|end| end + 1)).collect(), milestones }
    }

    pub fn line_of(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its end. Past the last line, it is the end of the text.
    pub fn line(&self, text: &str, line: usize) -> Range<usize> {
        let [start, next] = [line, line.saturating_add(1)]
            .map(|line| self.starts.get(line).copied().unwrap_or(text.len()));
        start..start + text[start..next].trim_end_matches(['\r', '\n']).len()
    }

    /// The line and the column of `offset`.
    pub fn position(&self, text: &str, offset: usize, unit: Unit) -> (usize, usize) {
        let line = self.line_of(offset);
        (line, self.length(text, offset, unit) - self.length(text, self.starts[line], unit))
    }

    /// A column inside a character stands for its start, and one past the line for the line's end.
    pub fn offset(&self, text: &str, (line, column): (usize, usize), unit: Unit) -> usize {
        let Range { start: mut low, end: mut high } = self.line(text, line);
        let wanted = self.length(text, low, unit).saturating_add(column);
        while low < high {
            let middle = low.midpoint(high) + 1;
            match self.length(text, middle, unit) <= wanted {
                true => low = middle,
                false => high = middle - 1,
            }
        }
        text.floor_char_boundary(low)
    }

    /// That of the text before `offset`.
    fn length(&self, text: &str, offset: usize, unit: Unit) -> usize {
        let [utf16, characters] = self.milestones[offset / STRIDE];
        let rest = || unit.length(&text.as_bytes()[offset - offset % STRIDE..offset]);
        match unit {
            Unit::Byte => offset,
            Unit::Utf16 => utf16 + rest(),
            Unit::Character => characters + rest(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_agree_with_counting_from_the_start() {
        let mut random = fastrand::Rng::with_seed(1);
        let widths: [fn(char) -> usize; 3] = [char::len_utf8, char::len_utf16, |_| 1];
        for (unit, width) in [Unit::Byte, Unit::Utf16, Unit::Character].into_iter().zip(widths) {
            for line_length in [3, 1000] {
                let letter = |_| match random.usize(..line_length) {
                    0 => '\n',
                    number => ['a', 'é', '→', '𝔸'][number % 4],
                };
                let text: String = (0..2000).map(letter).collect();
                let (index, mut expected) = (LineIndex::new(&text), (0, 0));
                for (offset, letter) in text.char_indices().chain([(text.len(), ' ')]) {
                    assert_eq!(index.position(&text, offset, unit), expected);
                    assert_eq!(index.offset(&text, expected, unit), offset);
                    let (line, column) = expected;
                    expected =
                        if letter == '\n' { (line + 1, 0) } else { (line, column + width(letter)) };
                }
            }
        }
    }

    #[test]
    fn a_position_outside_a_line_stands_for_its_end() {
        let text = "a𝔸\r\nb\rc";
        let index = LineIndex::with_lone_returns(text);
        let offsets = [(0, 2), (0, 9), (1, 9), (2, 0), (7, 0)];
        assert_eq!(offsets.map(|it| index.offset(text, it, Unit::Utf16)), [1, 5, 8, 9, 10]);
        assert_eq!(LineIndex::new(text).position(text, 9, Unit::Character), (1, 2));
    }
}
