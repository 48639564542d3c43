//! One file's declarations, read without regard to any other file.
//!
//! Fixities change the shape of a term, but neither what a declaration declares nor what a binder
//! binds. So an outline holds for as long as its own text does.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ordelf_catalog::{Namespace, Span};
use ordelf_core::Constant;
use ordelf_syntax::{
    Cursor, Declaration, DeclarationKind as Kind, Keyword, Parser, TermKind, word_at,
};
use rustc_hash::FxHashSet;

use super::comment;
use super::mentions::{Mention, Role, mentions};
use super::partial_parse::{Swallowed, parse_partly, swallowed};
use crate::control::Control;
use crate::session::Session;
use crate::settings::{Settings, Text};

/// A text, and what it declares. It is parsed when it is first asked.
pub struct Outline {
    text: Arc<String>,
    contents: OnceLock<Contents>,
}

#[derive(Default)]
struct Contents {
    items: Vec<Item>,
    declared: Vec<Declared>,
    /// Positions in `declared`.
    by_name: Namespace<Box<str>, u32>,
    /// The families of earlier files that directives here make claims about.
    foreign_subjects: FxHashSet<Box<str>>,
}

/// A declaration or a directive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Item {
    pub span: Span,
    pub keyword: Option<Keyword>,
    pub has_syntax_error: bool,
}

/// A name that a file declares.
#[derive(Debug)]
pub struct Declared {
    pub name: Box<str>,
    /// Where the name stands or, for a built-in one, the name of its domain.
    pub span: Span,
    /// The whole declaration.
    pub whole: Span,
    pub sort: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Family,
    Object,
    Definition,
    Block,
    /// Declared by `%use`.
    Builtin,
}

impl Outline {
    pub fn new(text: Arc<String>) -> Outline {
        Outline { text, contents: OnceLock::new() }
    }

    pub fn text(&self) -> &Arc<String> {
        &self.text
    }

    /// In the order of the text.
    pub fn declared(&self) -> &[Declared] {
        &self.contents().declared
    }

    /// The comment just above `declared`, or else after it on its last line, without its marks.
    pub fn comment(&self, declared: &Declared) -> Option<String> {
        let items = self.items();
        let at = items.partition_point(|item| item.span < declared.whole);
        let gap = |before: Option<&Item>, after: Option<&Item>| {
            let end = after.map_or(self.text.len() as u32, |item| item.span.start);
            Span { start: before.map_or(0, |item| item.span.end), end }
        };
        let before = gap(at.checked_sub(1).and_then(|it| items.get(it)), items.get(at));
        comment::describing(&self.text, before, gap(items.get(at), items.get(at + 1)))
    }

    pub(super) fn at(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub(super) fn items(&self) -> &[Item] {
        &self.contents().items
    }

    /// The last item that starts at or before `offset`.
    pub(super) fn item_from(&self, offset: usize) -> Option<Item> {
        let items = self.items();
        items[..items.partition_point(|item| item.span.start as usize <= offset)].last().copied()
    }

    /// The declarations of `name` that end by `offset`, the latest first.
    pub(super) fn namesakes(&self, name: &str, offset: u32) -> impl Iterator<Item = &Declared> {
        let Contents { declared, by_name, .. } = self.contents();
        let earlier = by_name.resolve(name, |at| declared[at as usize].whole.end <= offset);
        earlier.map(|&at| &declared[at as usize])
    }

    pub(super) fn foreign_subjects(&self) -> impl Iterator<Item = &str> {
        self.contents().foreign_subjects.iter().map(|name| &**name)
    }

    /// Where `word` stands as a whole word, in comments too.
    pub(super) fn find_word(&self, word: &str) -> impl Iterator<Item = usize> {
        let is_whole = move |&at: &usize| word_at(&self.text, at).range() == (at..at + word.len());
        memchr::memmem::find_iter(self.text.as_bytes(), word.as_bytes()).filter(is_whole)
    }

    /// The items that hold `word`.
    pub(super) fn items_with(&self, word: &str) -> impl Iterator<Item = Item> {
        let mut done = 0;
        self.find_word(word).filter_map(move |at| {
            let item = self.item_from(at).filter(|it| done <= at && at < it.span.end as usize)?;
            done = item.span.end as usize;
            Some(item)
        })
    }

    /// Past a syntax error, every word counts as a name that nothing binds.
    pub(super) fn mentions(&self, item: Item) -> Vec<Mention> {
        let (start, end) = (item.span.start, item.span.end as usize);
        let partial = parse_partly(&mut Parser::new(), self.at(item.span), 0);
        let mut at = start as usize + partial.as_ref().map_or(0, |it| it.kept);
        let mut found = partial.map_or(Vec::new(), |it| mentions(&it.declaration, start));
        found.retain(|mention| mention.span.end as usize <= at);
        while at < end {
            let span = Span::from(word_at(&self.text, at).range());
            if span.start as usize == at && span.end > span.start {
                let is_declared = self.namesakes(self.at(span), item.span.end).next();
                let is_declared = is_declared.is_some_and(|it| it.span == span);
                found.push(Mention {
                    span,
                    role: if is_declared { Role::Declares } else { Role::Unbound },
                });
            }
            at = (span.end as usize).max(at) + 1;
        }
        found
    }

    fn contents(&self) -> &Contents {
        self.contents.get_or_init(|| Contents::read(&self.text))
    }
}

impl Contents {
    fn read(text: &str) -> Contents {
        let mut contents = Contents::default();
        let (mut parser, mut cursor) = (Parser::new(), Cursor::new(text));
        while let Some(parsed) = parser.next(&mut cursor) {
            match parsed {
                Ok(declaration) => {
                    let (mut whole, rest) =
                        (declaration.span.range(), swallowed(&mut parser, text, &declaration));
                    whole.end = rest.first().map_or(whole.end, |it| it.after as usize);
                    let whole = contents.item(whole, declaration.keyword, !rest.is_empty());
                    contents.add(&declaration, text, whole);
                    for (at, Swallowed { name, .. }) in rest.iter().enumerate() {
                        let end = rest.get(at + 1).map_or(declaration.span.end, |it| it.after);
                        let whole = contents.item(name.start as usize..end as usize, None, true);
                        contents.declare(name.text(text), *name, whole, Sort::Object);
                    }
                }
                Err(error) => {
                    let whole = contents.item(error.skipped.range(), error.keyword, true);
                    for name in &error.declared {
                        contents.declare(name.text(text), name.span, whole, Sort::Object);
                    }
                }
            }
        }
        contents
    }

    fn item(
        &mut self,
        range: Range<usize>,
        keyword: Option<Keyword>,
        has_syntax_error: bool,
    ) -> Span {
        let span = range.into();
        self.items.push(Item { span, keyword, has_syntax_error });
        span
    }

    fn add(&mut self, declaration: &Declaration, text: &str, whole: Span) {
        match &declaration.kind {
            Kind::Use(domain) => builtins(&text[whole.range()])
                .iter()
                .for_each(|name| self.declare(name, domain.span, whole, Sort::Builtin)),
            Kind::Fixity { .. } => {}
            kind if kind.declared_names().next().is_some() => {
                kind.declared_names().for_each(|name| {
                    self.declare(name.text(text), name.span, whole, sort(declaration))
                })
            }
            _ => {
                let subjects =
                    mentions(declaration, 0).into_iter().filter(|it| it.role == Role::Subject);
                let names = subjects.map(|subject| &text[subject.span.range()]);
                let foreign = names.filter(|&name| self.by_name.resolve(name, |_| true).len() == 0);
                self.foreign_subjects.extend(foreign.map(Box::from));
            }
        }
    }

    fn declare(&mut self, name: &str, span: ordelf_syntax::Span, whole: Span, sort: Sort) {
        self.by_name.declare(name.into(), self.declared.len() as u32);
        self.declared.push(Declared { name: name.into(), span: span.range().into(), whole, sort });
    }
}

/// The names that a `%use` declares in an empty signature, its type first.
fn builtins(directive: &str) -> Vec<String> {
    let mut session = Session::new(Settings { jobs: 1, ..Settings::default() });
    session.extend(&[Text::new(directive)], &Control::default());
    let constants = (0..session.catalog().count()).flat_map(Constant::from_index);
    constants.map(|constant| session.catalog().entry(constant).name.to_owned()).collect()
}

fn sort(declaration: &Declaration) -> Sort {
    let mut end = match declaration.kind {
        Kind::Constant { ty, .. } => ty,
        Kind::Theorem(_) => return Sort::Family,
        Kind::Block { .. } | Kind::BlockUnion { .. } => return Sort::Block,
        _ => return Sort::Definition,
    };
    loop {
        end = match declaration.terms[end].kind {
            TermKind::Arrow(_, rest) | TermKind::Pi(_, rest) => rest,
            TermKind::Type => return Sort::Family,
            _ => return Sort::Object,
        };
    }
}
