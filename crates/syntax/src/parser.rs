//! The parser's state across declarations, and recovery after an error.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use crate::error::{Fault, Problem, too_large};
use crate::fixities::Fixities;
use crate::grammar::{self, Parsed, Tokens};
use crate::lexer::{Bracket, Invalid, Token, TokenKind, reserved_words};
use crate::mend::Mended;
use crate::operators::TermParser;
use crate::symbol::Interner;
use crate::{
    Cursor, Declaration, DeclarationKind, Fixity, Keyword, MAX_TEXT_BYTES, Name, Query, Span,
    Symbol, SyntaxError, TermId, Terms, is_aligned,
};

/// Parses the files of one signature in order, keeping their symbols and fixities.
pub struct Parser {
    interner: Interner,
    terms: RefCell<TermParser>,
    tokens: Vec<Token>,
    /// Qualified names are errors until a directive of the module system could have made one.
    has_modules: bool,
}

/// A point between declarations, to which a [`Parser`] can return.
#[derive(Clone, Copy, Debug)]
pub struct ParserMark {
    symbols: u32,
    fixity_changes: u32,
    has_modules: bool,
}

impl ParserMark {
    pub fn has_fixities_of(self, other: ParserMark) -> bool {
        self.fixity_changes == other.fixity_changes
    }
}

/// A [`Parser`]'s names and fixities, for other threads to read.
#[derive(Clone, Copy)]
pub struct Vocabulary<'p> {
    interner: &'p Interner,
    fixities: &'p Fixities,
}

impl Vocabulary<'_> {
    /// The symbol of `name` and its fixity, if the name has been met.
    pub fn find(self, name: &str) -> Option<(Symbol, Option<Fixity>)> {
        let symbol = self.interner.find_within(name, 0, name.len())?;
        Some((symbol, self.fixities.get(symbol)))
    }
}

impl Default for Parser {
    fn default() -> Self {
        Parser::new()
    }
}

impl Parser {
    pub fn new() -> Self {
        let interner = reserved_words();
        Parser { interner, terms: RefCell::default(), tokens: Vec::new(), has_modules: false }
    }

    pub fn mark(&self) -> ParserMark {
        ParserMark {
            symbols: self.interner.len() as u32,
            fixity_changes: self.terms.borrow().fixities.changes() as u32,
            has_modules: self.has_modules,
        }
    }

    /// Forgets all that was read since `mark`, the symbols too.
    pub fn rollback(&mut self, mark: ParserMark) {
        self.interner.truncate(mark.symbols as usize);
        self.rollback_fixities(mark);
    }

    /// Takes back what the declarations since `mark` changed. Symbols stay.
    pub fn rollback_fixities(&mut self, mark: ParserMark) {
        self.terms.get_mut().fixities.rollback(mark.fixity_changes as usize);
        self.has_modules = mark.has_modules;
    }

    /// Lets `work` read as if at `mark`, and then returns to the present. Symbols stay.
    pub fn revisit<T>(&mut self, mark: ParserMark, work: impl FnOnce(&mut Parser) -> T) -> T {
        let (now, changes) = (self.mark(), mark.fixity_changes as usize);
        let later = self.terms.get_mut().fixities.rollback(changes);
        self.has_modules = mark.has_modules;
        let result = work(self);
        let fixities = &mut self.terms.get_mut().fixities;
        fixities.rollback(changes);
        later.into_iter().rev().for_each(|(symbol, fixity)| fixities.set(symbol, fixity));
        self.has_modules = now.has_modules;
        result
    }

    /// Notes a constant whose declaration it has not read, such as one that `%use` makes.
    pub fn declare_unread(&mut self, name: &str, fixity: Option<crate::Fixity>) -> Symbol {
        let symbol = self.intern(name);
        self.terms.get_mut().fixities.set(symbol, fixity);
        symbol
    }

    pub fn vocabulary(&mut self) -> Vocabulary<'_> {
        Vocabulary { interner: &self.interner, fixities: &self.terms.get_mut().fixities }
    }

    pub fn intern(&mut self, text: &str) -> Symbol {
        self.interner.intern(text)
    }

    pub fn text(&self, symbol: Symbol) -> &str {
        self.interner.text(symbol)
    }

    /// Every symbol so far has a smaller index.
    pub fn symbol_count(&self) -> usize {
        self.interner.len()
    }

    /// The fixity that the name has after the declarations parsed so far.
    pub fn fixity(&self, symbol: Symbol) -> Option<Fixity> {
        self.terms.borrow().fixity(symbol)
    }

    /// The declarations of one file.
    pub fn declarations<'a>(
        &'a mut self,
        text: &'a str,
    ) -> impl Iterator<Item = Result<Declaration, Box<SyntaxError>>> {
        let mut cursor = Cursor::new(text);
        std::iter::from_fn(move || self.next(&mut cursor))
    }

    /// The declaration at the cursor, or `None` at the end. After an error, the cursor is at the
    /// next declaration.
    pub fn next(
        &mut self,
        cursor: &mut Cursor<'_>,
    ) -> Option<Result<Declaration, Box<SyntaxError>>> {
        if let Err(error) = self.read_tokens(cursor) {
            return Some(Err(error));
        }
        if self.tokens[0].kind == TokenKind::End {
            return None;
        }
        let parsed = self.declaration(cursor.text);
        Some(match parsed.or_else(|fault| self.module_feature(cursor.text).ok_or(fault)) {
            Ok(declaration) => {
                match declaration.kind {
                    DeclarationKind::Module(_) => self.skip_module(cursor),
                    _ => self.record(&declaration.kind),
                }
                Ok(declaration)
            }
            Err(fault) => Err(self.recover(fault, cursor)),
        })
    }

    /// The tokens from `offset` up to the next dot or the end, which is the last of them.
    pub fn tokens(&mut self, text: &str, offset: usize) -> Vec<Token> {
        self.lex(&mut Cursor::resume(text, offset));
        self.tokens.clone()
    }

    /// The declaration that `span` would hold after the `replacements`, with or without its dot.
    /// Its spans are those of `text`. It changes nothing until it is [`record`](Self::record)ed.
    pub fn mended(
        &mut self,
        text: &str,
        span: Span,
        replacements: &[(Span, String)],
    ) -> Option<Declaration> {
        let mended = Mended::new(text, span, replacements)?;
        let mut cursor = Cursor::new(&mended.text);
        self.read_tokens(&mut cursor).ok()?;
        self.tokens.iter_mut().for_each(|token| token.span = mended.original(token.span));
        self.tokens.last_mut()?.kind = TokenKind::Dot;
        let declaration = self.declaration(text).ok()?;
        let is_whole = cursor.at == mended.text.len();
        (is_whole && !matches!(declaration.kind, DeclarationKind::Module(_))).then_some(declaration)
    }

    /// Reads what follows as if a fixity had been declared.
    pub fn set_fixity(&mut self, symbol: Symbol, fixity: Option<Fixity>) {
        self.terms.get_mut().fixities.set(symbol, fixity);
    }

    /// Parses the tokens that were read.
    #[inline]
    fn declaration(&mut self, text: &str) -> Result<Declaration, Fault> {
        let prefix = trusting(&self.tokens);
        let trusted = (prefix > 0).then_some(self.tokens[0].span);
        let keyword = keyword_of(&self.tokens[prefix]);
        let span = self.tokens[0].span.to(self.tokens[self.tokens.len() - 1].span);
        let ends = |token: &Token| token.kind == TokenKind::Dot;
        let (terms, kind) = self.run(grammar::declaration, text, prefix, ends)?;
        Ok(Declaration { kind, span, keyword, trusted, terms })
    }

    /// A text that is one term, with or without a closing dot.
    pub fn term(&mut self, text: &str) -> Result<(Terms, TermId), Box<SyntaxError>> {
        self.lone(grammar::term, text)
    }

    /// A text that is one query, with or without a closing dot.
    pub fn query(&mut self, text: &str) -> Result<(Terms, Query), Box<SyntaxError>> {
        self.lone(grammar::query, text)
    }

    fn lone<T>(&mut self, rule: Rule<T>, text: &str) -> Result<(Terms, T), Box<SyntaxError>> {
        let mut cursor = Cursor::new(text);
        self.read_tokens(&mut cursor)?;
        let ends = |token: &Token| matches!(token.kind, TokenKind::Dot | TokenKind::End);
        let parsed = self.run(rule, text, 0, ends).map_err(|fault| fault.describe(text, None))?;
        self.read_tokens(&mut cursor)?;
        match &self.tokens[0] {
            Token { kind: TokenKind::End, .. } => Ok(parsed),
            token => Err(Fault::expected("nothing more", token).describe(text, None).into()),
        }
    }

    fn read_tokens(&mut self, cursor: &mut Cursor<'_>) -> Result<(), Box<SyntaxError>> {
        if cursor.text.len() > MAX_TEXT_BYTES {
            cursor.at = cursor.text.len();
            return Err(too_large().into());
        }
        self.lex(cursor);
        Ok(())
    }

    fn lex(&mut self, cursor: &mut Cursor<'_>) {
        cursor.read_declaration(&mut self.interner, &mut self.tokens);
        if self.has_modules {
            let qualified = TokenKind::Invalid(Invalid::QualifiedName);
            for token in self.tokens.iter_mut().filter(|token| token.kind == qualified) {
                token.kind = TokenKind::Lower;
            }
        }
    }

    /// Applies `rule` to the tokens from `start`. It must stop at one that `ends`.
    fn run<T>(
        &mut self,
        rule: Rule<T>,
        text: &str,
        start: usize,
        ends: impl Fn(&Token) -> bool,
    ) -> Result<(Terms, T), Fault> {
        // An identifier makes two nodes, a bracket none; this is rarely too few.
        self.terms.get_mut().terms.reserve(self.tokens.len() * 3 / 2);
        let interner = RefCell::new(&mut self.interner);
        let input =
            Tokens { rest: &self.tokens[start..], text, terms: &self.terms, interner: &interner };
        let parsed = match rule(input) {
            Ok((rest, value)) if ends(rest.first()) => Ok(value),
            Ok((rest, _)) => Err(Fault::expected("`.`", rest.first())),
            Err(nom::Err::Error(fault) | nom::Err::Failure(fault)) => Err(fault),
            Err(nom::Err::Incomplete(_)) => Err(Fault::expected("more text", input.first())),
        };
        let terms = self.terms.get_mut().terms.take();
        Ok((terms, parsed?))
    }

    /// Notes what a declaration changes in how later ones are read.
    pub fn record(&mut self, kind: &DeclarationKind) {
        match kind {
            DeclarationKind::Fixity { name, fixity } => self.set_fixity(name.symbol, Some(*fixity)),
            _ => kind.declared_names().for_each(|name| self.set_fixity(name.symbol, None)),
        }
    }

    /// The tokens as a use of the module system, if they have the shape of one. Twelf's own lexer
    /// knows none of these words, so in any other shape one is a mistyped comment.
    #[cold]
    fn module_feature(&self, text: &str) -> Option<Declaration> {
        let kind = |at: usize| self.tokens.get(at).map(|token| token.kind);
        let is_comment = |token: &&Token| token.kind == TokenKind::Invalid(Invalid::ModuleComment);
        let (first, last) = (self.tokens.first()?.span, self.tokens.last()?.span);
        let (word, span) = match (first.text(text), kind(1), kind(2)) {
            ("%read", Some(TokenKind::String), _) => ("%read", first.to(last)),
            ("%namespace", Some(TokenKind::String), _)
            | ("%namespace", _, Some(TokenKind::Equal)) => ("%namespace", first.to(last)),
            ("%view", _, Some(TokenKind::Colon)) => ("%view", first.to(last)),
            ("%rel", _, Some(TokenKind::Colon)) => ("%rel", first.to(last)),
            _ => ("%* … *%", self.tokens.iter().find(is_comment)?.span),
        };
        let (kind, terms) = (DeclarationKind::Module(word), Terms::default());
        Some(Declaration { kind, span, keyword: None, trusted: None, terms })
    }

    /// Reads on to the first dot outside braces, since a module holds whole declarations.
    fn skip_module(&mut self, cursor: &mut Cursor<'_>) {
        self.has_modules = true;
        let mut depth = 0_usize;
        loop {
            for token in &self.tokens {
                match token.kind {
                    TokenKind::Open(Bracket::Curly) => depth += 1,
                    TokenKind::Close(Bracket::Curly) => depth = depth.saturating_sub(1),
                    TokenKind::Dot if depth == 0 => return,
                    TokenKind::End => return,
                    _ => {}
                }
            }
            cursor.read_declaration(&mut self.interner, &mut self.tokens);
        }
    }

    fn recover(&mut self, mut fault: Fault, cursor: &mut Cursor<'_>) -> Box<SyntaxError> {
        let index = |span: Span| self.tokens.partition_point(|token| token.span.start < span.start);
        let (start, at) = (trusting(&self.tokens), index(fault.token.span));
        let from = if let Problem::Unclosed(open) = fault.problem { index(open) } else { at };
        if let Some(next) = next_declaration(&self.tokens, from..=at, start, cursor.text) {
            if next < at {
                fault.token = self.tokens[next];
            }
            cursor.at = self.tokens[next].span.start as usize;
            self.tokens.truncate(next);
        }
        let tokens = &self.tokens;
        let mut seen = FxHashSet::default();
        let mentioned =
            tokens.iter().filter(|token| token.is_identifier() && seen.insert(token.symbol));
        let previous = tokens[..at.min(tokens.len())].last().map(|it| it.span);
        let error = SyntaxError {
            keyword: keyword_of(&tokens[start]),
            declared: declared_names(&tokens[start..]),
            mentioned: mentioned.map(|token| token.name()).collect(),
            skipped: tokens[0].span.to(tokens[tokens.len() - 1].span),
            finding: fault.describe(cursor.text, previous),
        };
        error.declared.iter().for_each(|name| self.set_fixity(name.symbol, None));
        Box::new(error)
    }
}

/// Resuming reads the tokens up to the dot again, which for any number would take quadratic time.
const MAX_RESUMPTIONS: usize = 8;

/// Where an intact declaration seems to start, in or after the `faulty` tokens. A missing dot or a
/// mistyped comment must not swallow it. The faulty declaration starts at `start`.
fn next_declaration(
    tokens: &[Token],
    faulty: RangeInclusive<usize>,
    start: usize,
    text: &str,
) -> Option<usize> {
    let (from, faulty) = faulty.into_inner();
    let mut starts = (from.max(start + 1)..tokens.len() - 1).filter(|&at| {
        let is_aligned = || is_aligned(text, tokens[0].span, tokens[at].span);
        match tokens[at].kind {
            TokenKind::Keyword(Keyword::Define | Keyword::Solve) => at == faulty,
            TokenKind::Keyword(_) => at == faulty || is_aligned(),
            _ => {
                tokens[at].is_identifier()
                    && tokens[at + 1].kind == TokenKind::Colon
                    && !matches!(tokens[at - 1].kind, TokenKind::Open(_))
                    && is_aligned()
            }
        }
    });
    starts.next().filter(|_| starts.count() < MAX_RESUMPTIONS)
}

type Rule<T> = for<'a> fn(Tokens<'a>) -> Parsed<'a, T>;

fn keyword_of(token: &Token) -> Option<Keyword> {
    match token.kind {
        TokenKind::Keyword(keyword) => Some(keyword),
        _ => None,
    }
}

/// How many `%trustme`s the tokens start with.
fn trusting(tokens: &[Token]) -> usize {
    tokens.iter().take_while(|token| token.kind == TokenKind::Keyword(Keyword::TrustMe)).count()
}

/// The identifiers that stand where a faulty declaration's names would.
fn declared_names(tokens: &[Token]) -> Vec<Name> {
    use Keyword::{Abbrev, Block, Clause, Define, Solve, Theorem};
    let after_keywords = tokens.windows(2).filter_map(|pair| {
        matches!(keyword_of(&pair[0])?, Abbrev | Block | Clause | Define | Solve | Theorem)
            .then_some(&pair[1])
    });
    let candidates = tokens.first().into_iter().chain(after_keywords);
    candidates.filter(|token| token.is_identifier()).map(|token| token.name()).collect()
}
