//! What a name at a place means, and where else it stands.
//!
//! The rule is the elaborator's: a binder hides a constant, a constant hides an earlier one even if
//! its declaration fails, and an upper-case name that is neither is a free variable.

use std::ops::Range;
use std::sync::Arc;

use ordelf_catalog::{Origin, Span};
use ordelf_syntax::Keyword;

use super::mentions::{Mention, Role};
use super::outline::{Declared, Item, Outline, Sort};

/// The outlines of a signature's files, in order.
#[derive(Clone, Copy)]
pub struct Index<'a>(pub &'a [Arc<Outline>]);

/// A name or a hole at one place.
#[derive(Clone, Copy)]
pub struct Occurrence<'a> {
    pub name: &'a str,
    pub origin: Origin,
    pub meaning: Meaning<'a>,
    pub(super) item: Item,
}

#[derive(Clone, Copy)]
pub enum Meaning<'a> {
    Constant(Global<'a>),
    Variable(Variable<'a>),
    Hole,
}

/// A declared name, and its file.
#[derive(Clone, Copy)]
pub struct Global<'a> {
    pub file: u32,
    pub declared: &'a Declared,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Variable<'a> {
    pub name: &'a str,
    /// [`Role::Bound`], [`Role::Label`] or, for a free one, [`Role::Unbound`].
    pub(super) role: Role,
}

/// A place where a declaration or a directive names a constant.
pub struct Reference<'a> {
    pub place: Origin,
    pub target: Global<'a>,
    pub keyword: Option<Keyword>,
}

impl Global<'_> {
    /// Where its name stands.
    pub fn origin(self) -> Origin {
        Origin { file: self.file, span: self.declared.span }
    }
}

pub(super) fn is_upper_case(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase() || first == '_')
}

impl<'a> Index<'a> {
    /// The name or hole that holds or touches `offset`, unless it means nothing.
    pub fn at(self, file: u32, offset: usize) -> Option<Occurrence<'a>> {
        let outline = self.0.get(file as usize)?;
        let item = outline.item_from(offset).filter(|item| offset <= item.span.end as usize)?;
        let touches =
            |it: &Mention| it.span.start as usize <= offset && offset <= it.span.end as usize;
        self.occurrence(file, item, outline.mentions(item).into_iter().find(touches)?)
    }

    /// Where it is declared or bound; for a free variable, where it first stands.
    pub fn definition(self, occurrence: Occurrence<'a>) -> Option<Origin> {
        match occurrence.meaning {
            Meaning::Constant(global) => Some(global.origin()),
            _ => self.uses(occurrence).first().copied(),
        }
    }

    /// Every place where it stands with the same meaning, in order, so its definition first.
    pub fn uses(self, occurrence: Occurrence<'a>) -> Vec<Origin> {
        self.uses_within(occurrence, 0..u32::MAX)
    }

    /// Those of the [`uses`](Self::uses) that are in `files`, which hold the occurrence.
    pub fn uses_within(self, occurrence: Occurrence<'a>, files: Range<u32>) -> Vec<Origin> {
        let Occurrence { name, origin, meaning, item } = occurrence;
        match meaning {
            Meaning::Constant(global) => {
                let items = self.items_seeing(global).take_while(|&(file, _)| file < files.end);
                let uses =
                    items.filter(|(file, _)| files.contains(file)).flat_map(|(file, item)| {
                        let uses = self.named(file, item, name).filter(Mention::may_be_constant);
                        uses.map(move |it| Origin { file, span: it.span })
                    });
                Some(global.origin())
                    .filter(|it| files.contains(&it.file))
                    .into_iter()
                    .chain(uses)
                    .collect()
            }
            Meaning::Variable(variable) => {
                let same =
                    self.named(origin.file, item, name).filter(|it| it.role == variable.role);
                same.map(|it| origin.at(it.span)).collect()
            }
            Meaning::Hole => Vec::new(),
        }
    }

    /// The names and holes of the declarations that `span` touches, in order.
    pub fn occurrences(self, file: u32, span: Span) -> impl Iterator<Item = Occurrence<'a>> {
        let touches = move |it: &&Item| span.start <= it.span.end && it.span.start <= span.end;
        self.file(file).items().iter().filter(touches).flat_map(move |&item| {
            let mentions = self.file(file).mentions(item).into_iter();
            mentions.filter_map(move |mention| self.occurrence(file, item, mention))
        })
    }

    fn occurrence(self, file: u32, item: Item, mention: Mention) -> Option<Occurrence<'a>> {
        let (name, origin) =
            (self.file(file).at(mention.span), Origin { file, span: mention.span });
        Some(Occurrence { name, origin, meaning: self.meaning(file, item, mention)?, item })
    }

    /// Every use of a constant's name, in order.
    pub fn references(self) -> impl Iterator<Item = Reference<'a>> {
        (0..self.0.len() as u32).flat_map(move |file| {
            let outline = self.file(file);
            outline.items().iter().flat_map(move |&item| {
                let uses = outline.mentions(item).into_iter().filter(Mention::may_be_constant);
                uses.filter_map(move |it| {
                    let target = self.resolve(outline.at(it.span), file, item.span.start)?;
                    let place = Origin { file, span: it.span };
                    Some(Reference { place, target, keyword: item.keyword })
                })
            })
        })
    }

    /// The directives about `global`: its fixity, modes, worlds, `%total` and the like.
    pub fn directives(self, global: Global<'a>) -> impl Iterator<Item = (Keyword, &'a str)> {
        self.items_seeing(global).filter_map(move |(file, item)| {
            let keyword = item.keyword?;
            let mut named = self.named(file, item, &global.declared.name);
            named
                .any(|it| it.role == Role::Subject)
                .then(|| (keyword, self.file(file).at(item.span)))
        })
    }

    /// The last file whose directives may find fault with the clauses of `file`.
    pub fn last_file_about(self, file: u32) -> u32 {
        let is_about_file = |later: u32, name: &str| {
            self.file(file).find_word(name).next().is_some()
                && self.resolve(name, later, 0).is_some_and(|global| global.file <= file)
        };
        let mut later = (file + 1..self.0.len() as u32).rev();
        later
            .find(|&it| self.file(it).foreign_subjects().any(|name| is_about_file(it, name)))
            .unwrap_or(file)
    }

    pub(super) fn file(self, file: u32) -> &'a Outline {
        &self.0[file as usize]
    }

    pub(super) fn meaning(self, file: u32, item: Item, mention: Mention) -> Option<Meaning<'a>> {
        let name = self.file(file).at(mention.span);
        let variable = Meaning::Variable(Variable { name, role: mention.role });
        match mention.role {
            Role::Declares => self.resolve(name, file, item.span.end).map(Meaning::Constant),
            Role::Unbound | Role::Subject => match self.resolve(name, file, item.span.start) {
                Some(global) => Some(Meaning::Constant(global)),
                None if mention.role == Role::Unbound && name.starts_with('?') => {
                    Some(Meaning::Hole)
                }
                None => (mention.role == Role::Unbound && is_upper_case(name)).then_some(variable),
            },
            Role::Bound(_) | Role::Label => Some(variable),
            Role::Hole => Some(Meaning::Hole),
            Role::Domain => None,
        }
    }

    /// The constant that `name` stands for in a declaration that starts at `offset`.
    pub(super) fn resolve(self, name: &str, file: u32, offset: u32) -> Option<Global<'a>> {
        self.namesakes(name, file, offset).find(|&global| self.takes_effect(global))
    }

    /// A `%use` declares no name a second time, and none at all if `word32` is the user's own.
    pub(super) fn takes_effect(self, Global { file, declared }: Global<'a>) -> bool {
        if declared.sort != Sort::Builtin {
            return true;
        }
        let earlier = |name| self.namesakes(name, file, declared.whole.start);
        match self.file(file).at(declared.span) {
            domain @ "word32" => earlier(domain).next().is_none(),
            _ => !earlier(&declared.name).any(|it| {
                it.declared.sort == Sort::Builtin
                    && self.file(it.file).at(it.declared.span) != "word32"
            }),
        }
    }

    /// The declarations of `name` before `offset`, the latest first.
    fn namesakes(self, name: &str, file: u32, offset: u32) -> impl Iterator<Item = Global<'a>> {
        (0..=file).rev().flat_map(move |at| {
            let end = if at == file { offset } else { u32::MAX };
            self.file(at).namesakes(name, end).map(move |declared| Global { file: at, declared })
        })
    }

    /// The items after the declaration at `origin` that hold `word`, up to the first one in which
    /// the word stands for a constant that is declared later than `origin`.
    pub(super) fn items_after(
        self,
        origin: Origin,
        word: &'a str,
    ) -> impl Iterator<Item = (u32, Item)> {
        let files = origin.file..self.0.len() as u32;
        files
            .flat_map(move |file| self.file(file).items_with(word).map(move |item| (file, item)))
            .skip_while(move |&(file, item)| {
                file == origin.file && item.span.start <= origin.span.start
            })
            .take_while(move |&(file, item)| !self.is_hidden(origin, word, file, item))
    }

    /// Whether `word` stands, in `item`, for a constant that is declared later than `origin`.
    pub(super) fn is_hidden(self, origin: Origin, word: &str, file: u32, item: Item) -> bool {
        self.resolve(word, file, item.span.start).is_some_and(|it| it.origin() > origin)
    }

    /// The items in which the name of `global` stands, and means it unless it is bound.
    pub(super) fn items_seeing(self, global: Global<'a>) -> impl Iterator<Item = (u32, Item)> {
        self.items_after(global.origin(), &global.declared.name)
    }

    pub(super) fn named(self, file: u32, item: Item, name: &str) -> impl Iterator<Item = Mention> {
        let outline = self.file(file);
        outline.mentions(item).into_iter().filter(move |it| outline.at(it.span) == name)
    }
}
