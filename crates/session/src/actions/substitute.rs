//! Puts terms for the free variables of a text, and leaves all else as it is written.
//!
//! A λ that lands before arguments is applied to them, so that the result reads as if by hand. If
//! that could capture a name, the redex stays, which means the same.

use ordelf_syntax::{Bracket, Parser, Span, Symbol, TermId, TermKind, Terms, Token, TokenKind};
use rustc_hash::FxHashMap;

use super::clause::spine;

/// No one splits by hand a clause that is nested more deeply.
const DEEPEST: usize = 200;

/// A term, with the text and the tokens that it was parsed from.
pub(super) struct Source<'a> {
    pub text: &'a str,
    pub terms: Terms,
    pub root: TermId,
    pub tokens: Vec<Token>,
}

/// The text of a term.
#[derive(Clone)]
struct Piece {
    text: String,
    shape: Shape,
}

/// Also what a place in a term has room for without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    Atom,
    Application,
    Abstraction,
    Other,
}

#[derive(Clone, Copy)]
enum Value<'v> {
    Term(&'v Source<'v>),
    /// An argument, in place of the variable of a λ.
    Piece(&'v Piece),
}

type Values<'v> = FxHashMap<Symbol, Value<'v>>;

impl<'a> Source<'a> {
    pub fn parse(parser: &mut Parser, text: &'a str) -> Option<Source<'a>> {
        let (terms, root) = parser.term(text).ok()?;
        Some(Source { text, terms, root, tokens: parser.tokens(text, 0) })
    }

    /// The replacements, in order, that put each value for its variable. `None` if a binder of this
    /// text would capture a name of a value.
    pub fn substitute(&self, values: &[(Symbol, Source<'_>)]) -> Option<Vec<(Span, String)>> {
        let values = values.iter().map(|(name, value)| (*name, Value::Term(value))).collect();
        let mut walk = Walk { source: self, values: &values, bound: Vec::new(), depth: 0 };
        let mut replacements = Vec::new();
        walk.visit(self.root, Shape::Other, &mut replacements)?;
        replacements.sort();
        Some(replacements)
    }

    fn shape(&self, term: TermId) -> Shape {
        match self.terms[term].kind {
            TermKind::Type | TermKind::Name { .. } | TermKind::Hole => Shape::Atom,
            TermKind::App(..) if self.is_plain_application(term) => Shape::Application,
            TermKind::Lam(..) => Shape::Abstraction,
            _ => Shape::Other,
        }
    }

    /// Whether it is written without an operator between or after its operands.
    fn is_plain_application(&self, term: TermId) -> bool {
        spine(&self.terms, term).is_sorted_by_key(|&part| self.terms[part].span)
    }

    fn is_parenthesized(&self, span: Span) -> bool {
        let first = self.tokens.partition_point(|token| token.span.start < span.start);
        let after = self.tokens.partition_point(|token| token.span.start < span.end);
        let kind = |at: usize| self.tokens.get(at).map(|token| token.kind);
        first.checked_sub(1).and_then(kind) == Some(TokenKind::Open(Bracket::Round))
            && kind(after) == Some(TokenKind::Close(Bracket::Round))
    }

    fn binds(&self, symbol: Symbol) -> bool {
        self.terms.binders().iter().any(|it| it.name.is_some_and(|name| name.symbol == symbol))
    }

    fn names_in(&self, span: Span) -> impl Iterator<Item = Symbol> {
        let within = move |it: &&Token| span.start <= it.span.start && it.span.end <= span.end;
        self.tokens.iter().filter(within).filter(|it| it.is_identifier()).map(|it| it.symbol)
    }
}

impl Piece {
    fn fitting(self, room: Shape) -> String {
        if self.shape <= room { self.text } else { format!("({})", self.text) }
    }

    fn applied_to(self, arguments: &[Piece]) -> Piece {
        if arguments.is_empty() {
            return self;
        }
        let arguments = arguments.iter().map(|argument| argument.clone().fitting(Shape::Atom));
        let words: Vec<_> =
            [self.fitting(Shape::Application)].into_iter().chain(arguments).collect();
        Piece { text: words.join(" "), shape: Shape::Application }
    }
}

struct Walk<'w> {
    source: &'w Source<'w>,
    values: &'w Values<'w>,
    bound: Vec<Symbol>,
    depth: usize,
}

impl Walk<'_> {
    /// Adds the replacements within `term`, whose place has `room`.
    fn visit(&mut self, term: TermId, room: Shape, found: &mut Vec<(Span, String)>) -> Option<()> {
        let (source, span) = (self.source, self.source.terms[term].span);
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= DEEPEST)?;
        if let Some(piece) = self.replaced(term)? {
            let room = if source.is_parenthesized(span) { Shape::Other } else { room };
            found.push((span, piece.fitting(room)));
        } else {
            self.visit_parts(term, found)?;
        }
        self.depth -= 1;
        Some(())
    }

    fn visit_parts(&mut self, term: TermId, found: &mut Vec<(Span, String)>) -> Option<()> {
        let terms = &self.source.terms;
        match terms[term].kind {
            TermKind::Type | TermKind::Name { .. } | TermKind::Hole => {}
            TermKind::App(..) => spine(terms, term)
                .into_iter()
                .try_for_each(|it| self.visit(it, Shape::Atom, found))?,
            TermKind::Arrow(left, right) | TermKind::Ascription(left, right) => {
                self.visit(left, Shape::Application, found)?;
                self.visit(right, Shape::Application, found)?;
            }
            TermKind::Pi(binder, body) | TermKind::Lam(binder, body) => {
                let (binder, outer) = (terms[binder], self.bound.len());
                binder.domain.map_or(Some(()), |it| self.visit(it, Shape::Application, found))?;
                self.bound.extend(binder.name.map(|name| name.symbol));
                self.visit(body, Shape::Abstraction, found)?;
                self.bound.truncate(outer);
            }
        }
        Some(())
    }

    /// What takes the place of `term`, if its head is a variable with a value.
    fn replaced(&mut self, term: TermId) -> Option<Option<Piece>> {
        let parts = spine(&self.source.terms, term);
        let value = match self.source.terms[parts[0]].kind {
            TermKind::Name { symbol, .. } if !self.bound.contains(&symbol) => {
                self.values.get(&symbol)
            }
            _ => None,
        };
        let Some(&value) = value else { return Some(None) };
        let arguments: Vec<_> =
            parts[1..].iter().map(|&it| self.piece(it)).collect::<Option<_>>()?;
        let value = match value {
            Value::Piece(piece) => return Some(Some(piece.clone().applied_to(&arguments))),
            Value::Term(value) => value,
        };
        let whole = value.terms[value.root].span;
        if value.names_in(whole).any(|name| self.bound.contains(&name) && !value.binds(name)) {
            return None;
        }
        let (mut body, mut values, mut taken) = (value.root, Values::default(), 0);
        while let (TermKind::Lam(binder, inner), Some(argument)) =
            (value.terms[body].kind, arguments.get(taken))
        {
            values.extend(value.terms[binder].name.map(|it| (it.symbol, Value::Piece(argument))));
            (body, taken) = (inner, taken + 1);
        }
        let (inside, written) = (value.terms[body].span, &parts[1..=taken]);
        let mut inner = value.terms.binders().iter().filter(|it| it.span.start >= inside.start);
        let captures = |name: Symbol| {
            let mut names =
                written.iter().flat_map(|&it| self.source.names_in(self.source.terms[it].span));
            names.any(|it| it == name)
        };
        if inner.any(|binder| binder.name.is_some_and(|name| captures(name.symbol))) {
            (body, values, taken) = (value.root, Values::default(), 0);
        }
        let mut walk = Walk { source: value, values: &values, bound: Vec::new(), depth: 0 };
        Some(Some(walk.piece(body)?.applied_to(&arguments[taken..])))
    }

    /// The text of `term` after the substitution.
    fn piece(&mut self, term: TermId) -> Option<Piece> {
        self.depth = Some(self.depth + 1).filter(|&depth| depth <= DEEPEST)?;
        let piece = match self.replaced(term)? {
            Some(piece) => piece,
            None => {
                let (source, mut found) = (self.source, Vec::new());
                self.visit_parts(term, &mut found)?;
                found.sort();
                let text = with_replacements(source.text, source.terms[term].span, &found);
                Piece { text, shape: source.shape(term) }
            }
        };
        self.depth -= 1;
        Some(piece)
    }
}

/// The text under `span`. The `replacements` lie within it, in order.
pub(super) fn with_replacements(text: &str, span: Span, replacements: &[(Span, String)]) -> String {
    let (mut result, mut start) = (String::new(), span.start);
    for (replaced, new) in replacements {
        result += Span { start, end: replaced.start }.text(text);
        result += new;
        start = replaced.end;
    }
    result + Span { start, end: span.end }.text(text)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn substituted(text: &str, value: &str) -> Option<String> {
        let mut parser = Parser::new();
        parser.declarations("+ : t. %infix left 1 +.").for_each(drop);
        let value = (parser.intern("D"), Source::parse(&mut parser, value)?);
        let replacements = Source::parse(&mut parser, text)?.substitute(&[value])?;
        Some(with_replacements(text, Span::between(0, text.len()), &replacements))
    }

    #[test]
    fn a_value_gets_just_the_parentheses_that_it_needs() {
        for (text, value, expected) in [
            ("p D %{ D }% (D)\n  <- q (D : t)", "s N", "p (s N) %{ D }% (s N)\n  <- q (s N : t)"),
            ("p D ([D] D)", "z", "p z ([D] D)"),
            ("p ([x] D) (D + D)", "A + B", "p ([x] (A + B)) ((A + B) + (A + B))"),
            ("p D (D : t)", "s N : t", "p (s N : t) ((s N : t) : t)"),
        ] {
            assert_eq!(substituted(text, value).as_deref(), Some(expected));
        }
    }

    #[test]
    fn a_function_is_applied_to_its_arguments() {
        for (text, value, expected) in [
            ("p ([y] [e] D y e)", "[x] [d] c (E x d) x", "p ([y] [e] c (E y e) y)"),
            ("p (D (s z)) D", "[x] [d] c x d", "p ([d] c (s z) d) ([x] [d] c x d)"),
            ("p (D (D z) a)", "[x] c x", "p (c (c z) a)"),
            ("p (D (s z))", "[x] x", "p (s z)"),
        ] {
            assert_eq!(substituted(text, value).as_deref(), Some(expected));
        }
    }

    #[test]
    fn no_name_is_captured() {
        let redex = substituted("p ([y] D y)", "[x] lam [y] E x y");
        assert_eq!(redex.as_deref(), Some("p ([y] ([x] lam [y] E x y) y)"));
        assert_eq!(substituted("p ([z] D)", "s z"), None);
    }
}
