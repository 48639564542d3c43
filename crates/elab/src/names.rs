//! Resolves a name, and words the error if it means nothing.

use ordelf_catalog::{Code, Failure, Finding};
use ordelf_core::{Constant, Stop};
use ordelf_syntax::{Name, Symbol};

use crate::elaborator::Elaborator;
use crate::input::Input;
use crate::scope::Meaning;

/// Looking for a similar name reads all names. Past the first few errors, that is done only until
/// about this many have been read in all.
const MOST_NAMES_READ: usize = 1 << 19;
const ALWAYS_SUGGESTED: usize = 3;
const LONGEST_SUGGESTION: usize = 80;

impl Elaborator<'_, '_> {
    /// A bound variable hides a constant, and a constant hides a literal.
    #[inline(always)]
    pub(crate) fn meaning(&mut self, input: Input<'_>, name: Name) -> Result<Meaning, Failure> {
        match self.scope.get(name.symbol) {
            Meaning::None if !self.domains.is_empty() => self.literal(input, name),
            meaning => Ok(meaning),
        }
    }

    /// The scope does not remember a literal, since a later `%use` can change what it spells.
    #[inline(never)]
    fn literal(&mut self, input: Input<'_>, name: Name) -> Result<Meaning, Failure> {
        let stopped = |stop| Finding::stopped(stop, input.origin(name.span));
        // Reducing one huge fraction takes long, and no budget counts it.
        if self.limits.is_stopped() {
            return Err(stopped(Stop::Cancelled));
        }
        let Some(literal) = self.domains.parse(name.text(input.text)).map_err(stopped)? else {
            return Ok(Meaning::None);
        };
        let place = (self.catalog, &mut self.builder, input.whole());
        Ok(Meaning::Plain(self.domains.constant(place, literal)?))
    }

    /// The constant or definition that a directive names.
    pub fn constant(&mut self, input: Input<'_>, name: Name) -> Result<Constant, Failure> {
        match self.meaning(input, name)? {
            Meaning::Plain(constant) | Meaning::Implicit(constant) => Ok(constant),
            meaning => Err(self.not_a_constant(input, name, meaning)),
        }
    }

    /// The type family, defined or not, that a directive names.
    pub fn family(&mut self, input: Input<'_>, name: Name) -> Result<Constant, Failure> {
        let constant = self.constant(input, name)?;
        let entry = self.catalog.get(constant);
        if entry.is_family {
            return Ok(constant);
        }
        let message = format!("`{}` is not a type family", entry.name);
        Err(Finding::error(Code::NotAFamily, input.origin(name.span), message)
            .with_label(entry.origin, "it is declared here"))
    }

    /// The block, or union of blocks, that a directive names.
    pub(crate) fn block(&mut self, input: Input<'_>, name: Name) -> Result<Constant, Failure> {
        match self.scope.get(name.symbol) {
            Meaning::Block(block) => Ok(block),
            Meaning::Plain(constant) | Meaning::Implicit(constant) => {
                let message = format!("`{}` is not a block", name.text(input.text));
                Err(Finding::error(Code::NotABlock, input.origin(name.span), message)
                    .with_label(self.catalog.get(constant).origin, "it is declared here"))
            }
            meaning => Err(self.not_a_constant(input, name, meaning)),
        }
    }

    /// The undefined family behind a name, if it names a family.
    pub fn family_named(&self, symbol: Symbol) -> Option<Constant> {
        let (Meaning::Plain(constant) | Meaning::Implicit(constant)) = self.scope.get(symbol)
        else {
            return None;
        };
        let entry = self.catalog.get(constant);
        entry.target.filter(|_| entry.is_family)
    }

    /// Notes that the declaration of `name` failed, so that its uses are not reported too.
    pub fn mark_broken(&mut self, name: Name) {
        self.scope.declare(name.symbol, Meaning::Broken);
    }

    /// The constant or block that a name stands for.
    pub fn named(&self, symbol: Symbol) -> Option<Constant> {
        self.scope.get(symbol).constant()
    }

    /// Whether a name has a declaration, even one that failed.
    pub fn is_declared(&self, symbol: Symbol) -> bool {
        self.scope.get(symbol) != Meaning::None
    }

    /// Makes `symbol` mean what `like` means, after an error that says so.
    pub fn alias(&mut self, symbol: Symbol, like: Symbol) {
        self.scope.declare(symbol, self.scope.get(like));
    }

    /// Notes that how to read a word is a guess, so that errors near it are not reported.
    pub fn doubt(&mut self, symbol: Symbol) {
        self.scope.doubted.push(symbol);
    }

    pub fn doubted(&self) -> &[Symbol] {
        &self.scope.doubted
    }

    pub(crate) fn not_a_constant(
        &mut self,
        input: Input<'_>,
        name: Name,
        meaning: Meaning,
    ) -> Failure {
        let (origin, text) = (input.origin(name.span), name.text(input.text));
        match meaning {
            Meaning::Broken => Finding::follow_on(origin),
            Meaning::Block(_) => Finding::error(
                Code::BlockInTerm,
                origin,
                format!("`{text}` is a block, not a constant"),
            ),
            _ => {
                let shown: String = text.chars().take(LONGEST_SUGGESTION).collect();
                let cut = if shown.len() < text.len() { "…" } else { "" };
                let error = Finding::error(
                    Code::Undeclared,
                    origin,
                    format!("`{shown}{cut}` is not declared"),
                );
                match self.advice(input, text) {
                    Some(advice) => error.with_help(advice),
                    None => error,
                }
            }
        }
    }

    fn advice(&mut self, input: Input<'_>, text: &str) -> Option<String> {
        if let Some(advice) = self.domains.advice(text) {
            return Some(advice.into());
        }
        if text.len() > 2 && (text.contains("->") || text.contains("<-")) {
            return Some("an arrow needs a space on each side".into());
        }
        self.similar_name(input, text).map(|similar| format!("did you mean `{similar}`?"))
    }

    /// The nearest name in scope; of equally near ones, the latest.
    pub(crate) fn similar_name(&mut self, input: Input<'_>, text: &str) -> Option<String> {
        if self.scope.suggests_nothing {
            return None;
        }
        self.scope.suggestions += 1;
        let bound = self.scope.hidden.iter().flatten().map(|(name, _)| name.text(input.text));
        let names = bound.rev().chain(self.names_to_suggest(self.scope.suggestions).rev());
        let near = names.filter_map(|name| Some((nearness(text, name)?, name)));
        near.min_by_key(|&(distance, _)| distance).map(|(_, name)| name.to_owned())
    }

    /// The names of the constants and blocks, literals apart, in the order of their declarations.
    /// There are none if too many `errors` have asked.
    pub fn names_to_suggest(&self, errors: usize) -> impl DoubleEndedIterator<Item = &str> {
        let meanings = &self.scope.meanings;
        let is_affordable = errors <= ALWAYS_SUGGESTED
            || errors.saturating_mul(self.catalog.signature().len()) <= MOST_NAMES_READ;
        let mut constants: Vec<_> =
            meanings.iter().take_while(|_| is_affordable).filter_map(|it| it.constant()).collect();
        constants.sort_unstable();
        constants.into_iter().map(|constant| self.catalog.get(constant).name)
    }
}

/// How many edits turn `name` into `written`, if they are few enough to be believed.
pub fn nearness(written: &str, name: &str) -> Option<usize> {
    const MOST_EDITS: usize = 3;
    if written.len() > LONGEST_SUGGESTION || written.len().abs_diff(name.len()) > MOST_EDITS {
        return None;
    }
    let length = written.chars().count();
    let distance =
        if name.eq_ignore_ascii_case(written) { 0 } else { strsim::osa_distance(name, written) };
    (distance <= (length / 3).clamp(1, MOST_EDITS) && distance < length).then_some(distance)
}
