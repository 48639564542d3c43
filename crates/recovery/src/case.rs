//! A failed declaration, and trials of mends on it.

use ordelf_catalog::{Code, Entry, Failure, Finding, Origin, Severity};
use ordelf_core::Term;
use ordelf_elab::{Elaborator, Input};
use ordelf_syntax::{
    Declaration, Fixity, Keyword, Mend, Name, Parser, Span, Symbol, Token, TokenKind,
};

use crate::words::quoted;

/// Where a declaration has failed. The signature is as it was before it, and well typed.
pub struct Scene<'s, 'c, 't> {
    pub elaborator: &'s mut Elaborator<'c, 't>,
    pub parser: &'s mut Parser,
    pub file: u32,
    pub text: &'s str,
    /// How many errors came before. The more, the less time goes into each.
    pub errors: usize,
}

/// What to take in place of the declaration that failed.
pub enum Reading {
    /// Nothing else: it has failed as it was parsed.
    Unchanged,
    /// This declaration, which is to be checked.
    Mended(Declaration),
    /// This declaration, which has failed.
    Failed(Declaration),
    /// No declaration at all.
    Nothing,
}

/// An error that names its cause, and how to go on after it.
pub(crate) struct Guess {
    pub finding: Failure,
    pub reading: Reading,
    /// Where the next declaration is to be looked for, if that has changed.
    pub resume: Option<u32>,
    /// An operator to assume from here on.
    pub fixity: Option<(Name, Fixity)>,
}

impl Guess {
    pub fn new(finding: Failure, reading: Reading) -> Guess {
        Guess { finding, reading, resume: None, fixity: None }
    }

    /// Goes on with `mended`, after its end.
    pub fn sure(finding: Failure, mended: Declaration) -> Guess {
        Guess { resume: Some(mended.span.end), ..Guess::new(finding, Reading::Mended(mended)) }
    }
}

/// A mend that passed its trial, and the declaration that it makes.
pub(crate) type Fit = (Mend, Declaration);

/// How many mends are offered when several fit.
const MOST_OFFERED: usize = 3;

/// The trials of one declaration read about this many bytes in all, at most.
const TRIED_BYTES: usize = 1 << 18;

pub(crate) struct Case<'s, 'c, 't> {
    pub elaborator: &'s mut Elaborator<'c, 't>,
    pub parser: &'s mut Parser,
    pub file: u32,
    pub text: &'s str,
    /// The declaration, with its dot if it has one.
    pub span: Span,
    /// Its tokens, without the dot.
    pub tokens: Vec<Token>,
    pub failure: Failure,
    /// How many trials are left.
    pub trials: usize,
    /// How many errors came before.
    pub errors: usize,
}

impl<'s, 'c, 't> Case<'s, 'c, 't> {
    pub fn new(scene: Scene<'s, 'c, 't>, mut span: Span, failure: Failure) -> Self {
        let Scene { elaborator, parser, file, text, errors } = scene;
        let trials = match errors {
            _ if span.range().len() > TRIED_BYTES => 0,
            0..20 => (TRIED_BYTES / (span.range().len() + 1)).clamp(8, 1000),
            20..1000 => 8,
            _ => 0,
        };
        let mut tokens = parser.tokens(text, span.start as usize);
        if tokens.pop().is_some_and(|last| last.kind == TokenKind::End) {
            span.end = tokens.last().map_or(span.start, |last| last.span.end).min(span.end);
        }
        Case { elaborator, parser, file, text, span, tokens, failure, trials, errors }
    }

    /// Leaves out what lies after `end`.
    pub fn end_at(&mut self, end: u32) {
        self.span.end = end;
        self.tokens.retain(|token| token.span.start < end);
    }

    pub fn origin(&self, span: Span) -> Origin {
        Origin::new(self.file, span.range())
    }

    pub fn input<'d>(&self, declaration: &'d Declaration) -> Input<'d>
    where
        's: 'd,
    {
        let Declaration { terms, span, .. } = declaration;
        Input { file: self.file, text: self.text, terms, span: *span }
    }

    /// Where the error is.
    pub fn place(&self) -> Span {
        self.failure.origin.span
    }

    /// How far `span` lies from the start of the error.
    pub fn distance(&self, span: Span) -> u32 {
        let at = self.place().start;
        span.start.saturating_sub(at).max(at.saturating_sub(span.end))
    }

    pub fn kind(&self, at: usize) -> TokenKind {
        self.tokens.get(at).map_or(TokenKind::End, |token| token.kind)
    }

    pub fn word(&self, token: &Token) -> &'s str {
        token.span.text(self.text)
    }

    /// Whether the token at `at` follows the one before without a space.
    pub fn is_glued(&self, at: usize) -> bool {
        let pair = at.checked_sub(1).and_then(|before| self.tokens.get(before..=at));
        pair.is_some_and(|pair| pair[0].span.end == pair[1].span.start)
    }

    pub fn entry(&self, token: &Token) -> Option<&'c Entry<'t>> {
        let constant = self.elaborator.named(token.symbol).filter(|_| token.is_identifier())?;
        Some(self.elaborator.catalog().get(constant))
    }

    /// Whether the token is a name that nothing declares, though it may be bound.
    pub fn is_unknown(&self, token: &Token) -> bool {
        token.is_identifier() && !self.elaborator.is_declared(token.symbol)
    }

    /// The names that the declaration binds, anywhere.
    pub fn bound(&self) -> Vec<Symbol> {
        use ordelf_syntax::Bracket::{Curly, Square};
        let binds = |pair: &&[Token]| {
            matches!(pair[0].kind, TokenKind::Open(Curly | Square)) && pair[1].is_identifier()
        };
        let mut bound: Vec<_> =
            self.tokens.windows(2).filter(binds).map(|it| it[1].symbol).collect();
        bound.sort_unstable();
        bound
    }

    /// Whether no declaration of this file uses a constant before this one, other than to set its
    /// notation.
    pub fn is_unused(&mut self, symbol: Symbol, entry: &Entry<'_>) -> bool {
        let mut at = if entry.origin.file == self.file { entry.origin.span.end } else { 0 };
        if self.span.start.saturating_sub(at) as usize > TRIED_BYTES / 4 {
            return false;
        }
        while at < self.span.start {
            let tokens = self.parser.tokens(self.text, at as usize);
            let is_use = |it: &Token| it.names(symbol) && it.span.start < self.span.start;
            if !sets_notation(&tokens[0]) && tokens.iter().any(is_use) {
                return false;
            }
            at = tokens[tokens.len() - 1].span.end;
        }
        true
    }

    /// The declaration as it stands, if it parses.
    pub fn parse(&mut self) -> Option<Declaration> {
        self.parser.mended(self.text, self.span, &[])
    }

    /// Tries a declaration, in a time that is in proportion to its size.
    pub fn attempt(&mut self, declaration: &Declaration) -> Result<(), Failure> {
        let input = self.input(declaration);
        let steps = 100_000 + 100 * declaration.span.range().len() as u64;
        self.elaborator.in_trial(steps, |elaborator| elaborator.try_out(input, &declaration.kind))
    }

    /// The declaration that `mend` makes, if that is accepted.
    pub fn fits(&mut self, mend: &Mend) -> Option<Declaration> {
        self.fits_within(self.span, mend)
    }

    /// Like [`fits`](Self::fits), where the declaration goes on to the first dot after `offset`.
    pub fn fits_beyond(&mut self, offset: u32, mend: &Mend) -> Option<Declaration> {
        let end = self.parser.tokens(self.text, offset as usize).pop()?;
        self.fits_within(self.span.to(end.span), mend).filter(|_| end.kind == TokenKind::Dot)
    }

    fn fits_within(&mut self, span: Span, mend: &Mend) -> Option<Declaration> {
        self.trials = self.trials.checked_sub(1)?;
        let mended = self.parser.mended(self.text, span, &mend.replacements)?;
        match self.attempt(&mended) {
            Ok(()) => return Some(mended),
            Err(failure) if failure.severity == Severity::Unverified => self.trials = 0,
            Err(_) => {}
        }
        None
    }

    /// The first of `mends` that fits.
    pub fn first_fit(&mut self, mends: impl IntoIterator<Item = Mend>) -> Option<Fit> {
        let mut mends = mends.into_iter().take(self.trials);
        mends.find_map(|mend| self.fits(&mend).map(|mended| (mend, mended)))
    }

    /// Those of `mends` that fit, but only the first of any that come to the same terms.
    pub fn all_fits(&mut self, mends: impl IntoIterator<Item = Mend>) -> Vec<Fit> {
        let mut fits: Vec<Fit> = Vec::new();
        for mend in mends.into_iter().take(self.trials) {
            let is_new = |new: &Declaration| !fits.iter().any(|(_, old)| same_terms(old, new));
            if let Some(mended) = self.fits(&mend).filter(is_new) {
                fits.push((mend, mended));
            }
        }
        fits
    }

    /// An error in place of the one that was found.
    pub fn error(&self, code: Code, span: Span, message: impl Into<String>) -> Failure {
        Finding::error(code, self.origin(span), message)
    }

    /// `finding`, with `mend` after its others. The mend's title is the help, unless there is one.
    pub fn offering(&self, finding: Failure, mend: &Mend) -> Failure {
        finding.with_mend(mend.in_file(self.file))
    }

    /// The error that was found, without its advice.
    pub fn bare_failure(&self) -> Failure {
        Box::new(Finding { help: None, mends: Vec::new(), ..*self.failure.clone() })
    }

    /// The error that was found, moved to the `mistake` that causes it.
    pub fn caused_by(&self, mistake: Span, message: impl Into<String>) -> Failure {
        let error = self.error(self.failure.code, mistake, message);
        error.with_label(self.failure.origin, &self.failure.message)
    }

    /// Whether the error starts on the line on which `span` does.
    pub fn shows_beside(&self, span: Span) -> bool {
        let (one, other) = (self.place().start as usize, span.start as usize);
        self.text.get(one.min(other)..one.max(other)).is_some_and(|it| !it.contains('\n'))
    }

    /// `finding` with the mends that fit. Checking goes on with the mend if there is just one.
    pub fn conclude(&self, finding: Failure, fits: impl IntoIterator<Item = Fit>) -> Option<Guess> {
        let mut fits: Vec<_> = fits.into_iter().take(MOST_OFFERED).collect();
        let finding = fits.iter().fold(finding, |finding, (mend, _)| self.offering(finding, mend));
        let (_, mended) = fits.pop()?;
        Some(match fits.is_empty() {
            true => Guess::sure(finding, mended),
            false => Guess::new(finding, Reading::Failed(mended)),
        })
    }
}

pub(crate) fn same_terms(one: &Declaration, other: &Declaration) -> bool {
    let (one, other) = (one.terms.nodes(), other.terms.nodes());
    !one.is_empty() && one.iter().map(|node| node.kind).eq(other.iter().map(|node| node.kind))
}

/// Whether a declaration that starts with `first` only says how to write or print a constant.
pub(crate) fn sets_notation(first: &Token) -> bool {
    first.kind.is_fixity() || first.kind == TokenKind::Keyword(Keyword::Name)
}

/// How many arguments a constant is written to take.
pub(crate) fn arity(entry: &Entry<'_>) -> usize {
    let bodies = std::iter::successors(Some(entry.classifier.term()), |term| match term {
        Term::Pi(binder) => Some(binder.body),
        _ => None,
    });
    (bodies.count() - 1).saturating_sub(entry.implicit as usize)
}

/// A mend that replaces each of `places`, if there are any.
pub(crate) fn replacing(
    title: impl Into<String>,
    places: impl IntoIterator<Item = (Span, String)>,
) -> Option<Mend> {
    let replacements: Vec<_> = places.into_iter().collect();
    (!replacements.is_empty()).then(|| Mend { title: title.into(), replacements })
}

/// A mend that puts parentheses around `span`.
pub(crate) fn parenthesize(text: &str, span: Span) -> Mend {
    let shown = quoted(&format!("({})", span.text(text)));
    Mend::new(format!("add parentheses: {shown}"), span.before(), "(").and(span.after(), ")")
}
