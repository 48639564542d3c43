//! Text to tokens, one declaration at a time.

use crate::symbol::Interner;
use crate::{Keyword, MAX_NESTING, Name, Span, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Lower,
    Upper,
    String,
    Underscore,
    Type,
    Arrow,
    BackArrow,
    Equal,
    Colon,
    Dot,
    Open(Bracket),
    Close(Bracket),
    Keyword(Keyword),
    Invalid(Invalid),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

/// Text that is no token. It is reported when the parser comes to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Invalid {
    Character,
    Percent,
    UnknownDirective,
    UnclosedComment,
    UnclosedString,
    QualifiedName,
    /// `%* … *%`, a comment of the module system.
    ModuleComment,
    TooDeep,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    /// Meaningful for identifiers and strings.
    pub symbol: Symbol,
    pub span: Span,
}

impl Token {
    pub fn name(self) -> Name {
        Name { symbol: self.symbol, span: self.span }
    }

    pub fn is_identifier(self) -> bool {
        matches!(self.kind, TokenKind::Lower | TokenKind::Upper)
    }

    /// Whether it is the identifier `symbol`.
    pub fn names(self, symbol: Symbol) -> bool {
        self.is_identifier() && self.symbol == symbol
    }
}

impl TokenKind {
    pub fn is_fixity(self) -> bool {
        matches!(self, TokenKind::Keyword(keyword) if keyword.is_fixity())
    }
}

/// `% …` without the end of its line, or `%{ … }%`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comment {
    pub span: Span,
    pub is_block: bool,
}

/// Spelt like identifiers. They are interned first, so a symbol's index is its place here.
pub(crate) const RESERVED: [(&str, TokenKind); 5] = [
    ("_", TokenKind::Underscore),
    ("type", TokenKind::Type),
    ("->", TokenKind::Arrow),
    ("<-", TokenKind::BackArrow),
    ("=", TokenKind::Equal),
];

/// An interner that knows no other words yet.
pub(crate) fn reserved_words() -> Interner {
    let mut interner = Interner::default();
    RESERVED.iter().for_each(|(word, _)| _ = interner.intern(word));
    interner
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Lower,
    Upper,
    Space,
    Other,
}

/// Every byte outside ASCII counts as a lower-case letter, as in Twelf.
const CLASSES: [Class; 256] = {
    let mut classes = [Class::Lower; 256];
    let mut byte = 0;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b'A'..=b'Z' | b'_' => Class::Upper,
            b' ' | b'\t'..=b'\r' => Class::Space,
            b':' | b'.' | b'(' | b')' | b'[' | b']' | b'{' | b'}' | b'%' | b'"' => Class::Other,
            0..=0x1f | 0x7f => Class::Other,
            _ => Class::Lower,
        };
        byte += 1;
    }
    classes
};

#[inline(always)]
fn class(byte: u8) -> Class {
    CLASSES[usize::from(byte)]
}

#[inline(always)]
pub(crate) fn is_letter(byte: u8) -> bool {
    matches!(class(byte), Class::Lower | Class::Upper)
}

#[inline(always)]
pub(crate) fn word_end(bytes: &[u8], mut at: usize) -> usize {
    while at < bytes.len() && is_letter(bytes[at]) {
        at += 1;
    }
    at
}

/// How far a [`crate::Parser`] has read in one file's text.
#[derive(Clone, Debug)]
pub struct Cursor<'a> {
    pub(crate) text: &'a str,
    pub(crate) at: usize,
    accidental_end: Option<Span>,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Cursor { text, at: 0, accidental_end: None }
    }

    /// A cursor that goes on from an earlier [`offset`](Self::offset) in the same text.
    pub fn resume(text: &'a str, offset: usize) -> Self {
        Cursor { at: offset, ..Cursor::new(text) }
    }

    /// The number of bytes read so far.
    pub fn offset(&self) -> usize {
        self.at
    }

    /// A `%.` that ended the file from inside a line comment, with text still to come.
    pub fn accidental_end(&self) -> Option<Span> {
        self.accidental_end
    }

    /// Replaces `tokens` by those up to the next dot or the end, which is the last of them.
    pub(crate) fn read_declaration(&mut self, interner: &mut Interner, tokens: &mut Vec<Token>) {
        tokens.clear();
        let bytes = self.text.as_bytes();
        let (mut at, mut depth) = (self.at, 0_usize);
        loop {
            while at < bytes.len() && class(bytes[at]) == Class::Space {
                at += 1;
            }
            let start = at;
            let kind = match bytes.get(at) {
                Some(&byte) if is_letter(byte) => {
                    at = push_word(self.text, start, interner, tokens);
                    continue;
                }
                Some(&byte @ (b'(' | b'[' | b'{')) if depth < MAX_NESTING => {
                    depth += 1;
                    TokenKind::Open(bracket(byte))
                }
                Some(&byte @ (b')' | b']' | b'}')) => {
                    depth = depth.saturating_sub(1);
                    TokenKind::Close(bracket(byte))
                }
                Some(b':') => TokenKind::Colon,
                _ => {
                    self.at = at;
                    let token = self.rare_token(interner);
                    tokens.extend(token);
                    if token.is_some_and(|t| matches!(t.kind, TokenKind::Dot | TokenKind::End)) {
                        return;
                    }
                    at = self.at;
                    continue;
                }
            };
            at += 1;
            tokens.push(plain(kind, start, at));
        }
    }

    /// Moves past white space and comments, and gives the byte there; `None` at the end.
    #[inline(always)]
    pub(crate) fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                byte if class(byte) == Class::Space => self.at += 1,
                b'%' if self.skip_comment() => {}
                byte => return Some(byte),
            }
        }
    }

    /// Moves past the comment that the `%` at the cursor begins, if it begins one.
    #[cold]
    fn skip_comment(&mut self) -> bool {
        let mut after = Cursor::resume(self.text, self.at + 1);
        let is_comment = after.after_percent().is_none();
        if is_comment {
            self.at = after.at;
        }
        is_comment
    }

    /// Moves past white space and one comment; `None` if something else comes first.
    pub(crate) fn comment(&mut self) -> Option<Comment> {
        let bytes = self.text.as_bytes();
        self.at += bytes[self.at..].iter().take_while(|&&it| class(it) == Class::Space).count();
        let (start, is_block) = (self.at, bytes[self.at..].starts_with(b"%{"));
        (bytes.get(start) == Some(&b'%') && self.skip_comment())
            .then(|| Comment { span: Span::between(start, self.at), is_block })
    }

    /// Reads what is neither a word nor common punctuation. A comment gives `None`.
    fn rare_token(&mut self, interner: &mut Interner) -> Option<Token> {
        let start = self.at;
        let Some(byte) = self.text.as_bytes().get(start) else {
            return Some(plain(TokenKind::End, start, start));
        };
        self.at += 1;
        let kind = match byte {
            b'.' => TokenKind::Dot,
            b'%' => return self.after_percent(),
            b'"' => return Some(self.after_quote(interner)),
            b'(' | b'[' | b'{' => {
                // The tokens of the rest would only take up memory.
                self.at = self.text.len();
                return Some(plain(TokenKind::Invalid(Invalid::TooDeep), start, start + 1));
            }
            _ => TokenKind::Invalid(Invalid::Character),
        };
        Some(plain(kind, start, self.at))
    }

    fn after_quote(&mut self, interner: &mut Interner) -> Token {
        let (bytes, start) = (self.text.as_bytes(), self.at - 1);
        match memchr::memchr2(b'"', b'\n', &bytes[self.at..]) {
            Some(length) if bytes[self.at + length] == b'"' => {
                self.at += length + 1;
                let symbol = interner.intern(&self.text[start..self.at]);
                Token { kind: TokenKind::String, symbol, span: Span::between(start, self.at) }
            }
            _ => plain(TokenKind::Invalid(Invalid::UnclosedString), start, self.at),
        }
    }

    fn after_percent(&mut self) -> Option<Token> {
        let (bytes, start) = (self.text.as_bytes(), self.at - 1);
        match *bytes.get(self.at)? {
            b'.' => Some(self.stop(TokenKind::End, start)),
            b'{' => self.block_comment(),
            b'*' if let Some(length) = module_comment_length(&bytes[start..]) => {
                self.at = start + length;
                Some(plain(TokenKind::Invalid(Invalid::ModuleComment), start, self.at))
            }
            byte if byte == b'%' || class(byte) == Class::Space => self.line_comment(),
            byte if is_letter(byte) => {
                self.at = word_end(bytes, self.at);
                let kind = Keyword::from_text(&self.text[start..self.at])
                    .map_or(TokenKind::Invalid(Invalid::UnknownDirective), TokenKind::Keyword);
                Some(plain(kind, start, self.at))
            }
            _ => Some(plain(TokenKind::Invalid(Invalid::Percent), start, self.at)),
        }
    }

    /// As in Twelf, `%.` ends the file even here.
    fn line_comment(&mut self) -> Option<Token> {
        let (bytes, start) = (self.text.as_bytes(), self.at);
        let end = memchr::memchr(b'\n', &bytes[start..]).map_or(bytes.len(), |at| start + at);
        self.at = end;
        let dot = memchr::memchr_iter(b'.', &bytes[start..end])
            .map(|at| start + at)
            .find(|&dot| bytes[dot - 1] == b'%')?;
        let token = self.stop(TokenKind::End, dot - 1);
        if !self.text[end..].trim().is_empty() {
            self.accidental_end = Some(token.span);
        }
        Some(token)
    }

    fn block_comment(&mut self) -> Option<Token> {
        let (bytes, start) = (self.text.as_bytes(), self.at - 1);
        let mut depth = 1_usize;
        for percent in memchr::memchr_iter(b'%', &bytes[start + 2..]).map(|at| start + 2 + at) {
            match (bytes[percent - 1], bytes.get(percent + 1)) {
                (b'}', _) if depth == 1 => {
                    self.at = percent + 1;
                    return None;
                }
                (b'}', _) => depth -= 1,
                (_, Some(b'{')) => depth += 1,
                (_, Some(b'.')) => break,
                _ => {}
            }
        }
        Some(self.stop(TokenKind::Invalid(Invalid::UnclosedComment), start))
    }

    /// A two-byte token after which nothing is read.
    fn stop(&mut self, kind: TokenKind, start: usize) -> Token {
        self.at = self.text.len();
        plain(kind, start, start + 2)
    }
}

/// Its end is looked for only so far, or a file of stray `%*`s would take quadratic time.
fn module_comment_length(bytes: &[u8]) -> Option<usize> {
    const LONGEST: usize = 1 << 16;
    memchr::memmem::find(&bytes[2..bytes.len().min(LONGEST)], b"*%").map(|at| at + 4)
}

/// Whether the text holds anything but white space and comments. It reads no further than that.
pub fn has_declarations(text: &str) -> bool {
    let mut cursor = Cursor::new(text);
    match cursor.skip_blanks() {
        Some(b'%') => {
            cursor.at += 1;
            cursor.after_percent().is_some_and(|token| token.kind != TokenKind::End)
        }
        byte => byte.is_some(),
    }
}

/// Returns where the word ends.
#[inline(always)]
fn push_word(text: &str, start: usize, interner: &mut Interner, tokens: &mut Vec<Token>) -> usize {
    let bytes = text.as_bytes();
    let end = word_end(bytes, start + 1);
    let symbol = interner.intern_within(text, start, end);
    let kind = match RESERVED.get(symbol.index()) {
        Some(&(_, kind)) => kind,
        None if is_qualifier_dot(bytes, end) => {
            return push_qualified_name(text, start, interner, tokens);
        }
        None if class(bytes[start]) == Class::Upper => TokenKind::Upper,
        None => TokenKind::Lower,
    };
    tokens.push(Token { kind, symbol, span: Span::between(start, end) });
    end
}

#[inline(always)]
fn is_qualifier_dot(bytes: &[u8], at: usize) -> bool {
    bytes.get(at) == Some(&b'.') && bytes.get(at + 1).is_some_and(|&byte| is_letter(byte))
}

/// `a.b` is one name to Twelf's module system, not the end of a declaration.
#[cold]
fn push_qualified_name(
    text: &str,
    start: usize,
    interner: &mut Interner,
    tokens: &mut Vec<Token>,
) -> usize {
    let mut end = word_end(text.as_bytes(), start);
    while is_qualifier_dot(text.as_bytes(), end) {
        end = word_end(text.as_bytes(), end + 1);
    }
    let symbol = interner.intern(&text[start..end]);
    tokens.push(Token { symbol, ..plain(TokenKind::Invalid(Invalid::QualifiedName), start, end) });
    end
}

#[inline(always)]
fn bracket(byte: u8) -> Bracket {
    match byte {
        b'(' | b')' => Bracket::Round,
        b'[' | b']' => Bracket::Square,
        _ => Bracket::Curly,
    }
}

#[inline(always)]
fn plain(kind: TokenKind, start: usize, end: usize) -> Token {
    Token { kind, symbol: Symbol(0), span: Span::between(start, end) }
}
