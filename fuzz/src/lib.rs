//! Edits signatures word by word, since most edits of bytes get no further than the parser.

use std::ops::Range;

use fastrand::Rng;
use ordelf_syntax::Keyword;

const SNIPPETS: [&str; 24] = [
    "_",
    "type",
    "->",
    "<-",
    "=",
    ":",
    "X",
    "F",
    "(F x)",
    "[x]",
    "{x}",
    "([x] x)",
    "(_ _)",
    "+X",
    "-Y",
    "*Z",
    "-1W",
    "()",
    "{}",
    "*",
    "1",
    "%use word32.",
    "4294967295",
    "1+1",
];

/// A libFuzzer mutator: changes the first `size` bytes of `data`, and returns their new number.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let text = str::from_utf8(&data[..size]).ok().filter(|_| random.usize(..5) > 0);
    match text.and_then(|text| edit(text, &mut random)).filter(|text| text.len() <= max_size) {
        Some(text) => {
            data[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
}

fn edit(text: &str, random: &mut Rng) -> Option<String> {
    let words = pieces(text, |letter| letter.is_whitespace() || ":.()[]{}".contains(letter));
    let declarations = pieces(text, |letter| letter == '.');
    let at = random.choice(0..words.len())?;
    let near = &words[at.saturating_sub(12)..words.len().min(at + 12)];
    let (word, neighbour) = (words[at].clone(), &text[random.choice(near)?.clone()]);
    let (old, any) = (&text[word.clone()], &text[random.choice(&words)?.clone()]);
    let declaration = random.choice(&declarations)?.clone();
    let (range, new) = match random.usize(..12) {
        0 => (word, String::new()),
        1 | 2 => (word, neighbour.to_owned()),
        3 => (word, any.to_owned()),
        4 => (word, random.choice(SNIPPETS)?.to_owned()),
        5 => (word, format!("{} {old}", random.choice(SNIPPETS)?)),
        6 => (word, format!("({old} {neighbour})")),
        7 => (word, format!("([{neighbour}] {old})")),
        8 => (word, format!("(({old} : _) : {any})")),
        9 => (declaration.start..text.len().min(declaration.end + 1), String::new()),
        10 => {
            let copy = &text[random.choice(&declarations)?.clone()];
            (declaration.start..declaration.start, format!("{copy}.\n"))
        }
        _ => {
            let directives: Vec<_> =
                words.iter().filter(|it| text[it.start..].starts_with('%')).collect();
            (random.choice(directives)?.clone(), random.choice(Keyword::ALL)?.to_string())
        }
    };
    Some([&text[..range.start], &new, &text[range.end..]].concat())
}

fn pieces(text: &str, is_separator: fn(char) -> bool) -> Vec<Range<usize>> {
    let range = |piece: &str| {
        let start = piece.as_ptr().addr() - text.as_ptr().addr();
        start..start + piece.len()
    };
    text.split(is_separator).filter(|piece| !piece.is_empty()).map(range).collect()
}
