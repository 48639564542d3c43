//! Elaborates constants on any thread, before the declarations ahead of them are committed.
//!
//! Invariant: if all those declarations succeed, a result is the one that the [`Elaborator`] would
//! give in its turn. An error is not: it suggests no name, and may lack the latest notation.

use std::mem::take;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ordelf_catalog::{Catalog, Draft, Role};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Builder, Constant, Level, Limits, Open, deeper};
use ordelf_syntax::{Declaration, DirectReader, Fixity, Maker, Name, Sketch, Symbol, Vocabulary};

use crate::domains::Domains;
use crate::elaborator::{Elaborated, Elaborator, Names};
use crate::input::Input;
use crate::reconstruct::tables::Tables;
use crate::scope::{Meaning, Pending, Scope};

/// The tables that tasks have used, for the next ones. They serve one catalog as it grows.
#[derive(Default)]
pub struct TablePool(Mutex<Vec<(Scope, Tables, Bump)>>);

impl TablePool {
    fn free(&self) -> MutexGuard<'_, Vec<(Scope, Tables, Bump)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What an [`Elaborator`] knows, and the names that are read but not committed. Threads share it.
#[derive(Clone, Copy)]
pub struct Resolver<'r, 't> {
    catalog: &'t Catalog<'t>,
    scope: &'r Scope,
    domains: &'r Domains,
    pending: &'r Pending,
    vocabulary: Vocabulary<'r>,
}

/// The elaborator of one task. It takes declarations in their order.
pub struct Ahead<'r, 't>(DirectReader<'r, Local<'r, 't>>);

struct Local<'r, 't> {
    resolver: Resolver<'r, 't>,
    /// It is told the meanings of just the names that a declaration mentions.
    elaborator: Elaborator<'t, 't>,
    /// The names that are declared before this position are in scope.
    position: usize,
}

impl<'t> Elaborator<'t, 't> {
    /// `vocabulary` must have the fixities of each definition that is read without the parser.
    pub fn resolver<'r>(
        &'r self,
        pending: &'r Pending,
        vocabulary: Vocabulary<'r>,
    ) -> Resolver<'r, 't> {
        let Elaborator { catalog, scope, domains, .. } = self;
        Resolver { catalog, scope, domains, pending, vocabulary }
    }
}

impl<'r, 't> Resolver<'r, 't> {
    /// Runs one task, whose terms go to `builder`.
    pub fn task<T>(
        self,
        pool: &TablePool,
        builder: Builder<'t>,
        limits: Limits,
        work: impl FnOnce(&mut Ahead<'r, 't>) -> T,
    ) -> T {
        let (mut scope, tables, scratch) = pool.free().pop().unwrap_or_default();
        scope.suggests_nothing = true;
        let names = Names { scope, domains: self.domains.frozen() };
        let mut elaborator = Elaborator::with_builder(self.catalog, names, builder, limits);
        (elaborator.tables, elaborator.scratch) = (tables, scratch);
        let mut ahead = Ahead(DirectReader::new(Local { resolver: self, elaborator, position: 0 }));
        let result = work(&mut ahead);
        let Elaborator { scope, tables, scratch, .. } = &mut ahead.0.maker.elaborator;
        pool.free().push((take(scope), take(tables), take(scratch)));
        result
    }

    /// A constant that has no entry yet is being translated, so it has no implicit parameters.
    fn meaning(self, symbol: Symbol, position: usize) -> Meaning {
        let Some(&constant) = self.pending.resolve(&symbol, |it| it.index() < position).next()
        else {
            return self.scope.get(symbol);
        };
        let entry = self.catalog.try_get(constant);
        entry.map_or(Meaning::Plain(constant), |entry| Meaning::of(constant, entry))
    }
}

impl<'r, 't> Ahead<'r, 't> {
    /// An elaborator for `declaration`, which is to be `constant`.
    pub fn elaborator(
        &mut self,
        declaration: &Declaration,
        constant: Constant,
    ) -> &mut Elaborator<'t, 't> {
        let Local { resolver, elaborator, .. } = &mut self.0.maker;
        for Name { symbol, .. } in declaration.mentions() {
            elaborator.scope.set(symbol, resolver.meaning(symbol, constant.index()));
        }
        elaborator
    }

    /// Translates an explicit definition straight from its text. It is not checked.
    pub fn translate(
        &mut self,
        input: Input<'r>,
        (sketch, name): (Sketch, Name),
        constant: Constant,
    ) -> Option<Elaborated<'t>> {
        self.0.maker.position = constant.index();
        let terms = self.0.definition(input.text, sketch);
        let elaborator = &mut self.0.maker.elaborator;
        elaborator.builder.abandon();
        let (classifier, body) = terms?;
        let draft = Draft::new(classifier.closed()?, Some(body.closed()?), 0);
        let role = if sketch.is_abbreviation { Role::Abbreviation } else { Role::Defined };
        Some(elaborator.elaborated(input, Some(name), draft, role, None))
    }

    /// Notes that `name` means `constant` from here on. [`translate`](Self::translate) needs to
    /// hear of every declaration between those that it is given.
    pub fn declare(&mut self, name: &str, constant: Constant) {
        self.0.maker.position = constant.index() + 1;
        self.0.refresh(name);
    }
}

impl<'t> Maker for Local<'_, 't> {
    type Term = Open<'t>;
    type Variable = Level;

    fn look_up(&mut self, name: &str) -> (Option<Open<'t>>, Option<Fixity>) {
        let Some((symbol, fixity)) = self.resolver.vocabulary.find(name) else {
            return (None, None);
        };
        match self.resolver.meaning(symbol, self.position) {
            Meaning::Plain(constant) => (Some(self.elaborator.builder.constant(constant)), fixity),
            _ => (None, fixity),
        }
    }

    fn sort_type(&mut self) -> Open<'t> {
        self.elaborator.builder.sort_type()
    }

    #[inline(always)]
    fn variable(&mut self, level: Level) -> Open<'t> {
        self.elaborator.builder.variable(level)
    }

    #[inline(always)]
    fn app(&mut self, fun: Open<'t>, arg: Open<'t>) -> Open<'t> {
        self.elaborator.builder.app(fun, arg)
    }

    fn open(&mut self) -> Level {
        self.elaborator.builder.open()
    }

    fn lam(&mut self, name: &str, domain: Open<'t>, body: Open<'t>) -> Open<'t> {
        self.elaborator.builder.lam(name, Some(domain), body)
    }

    fn pi(&mut self, name: &str, domain: Open<'t>, body: Open<'t>) -> Open<'t> {
        self.elaborator.builder.pi(name, domain, body)
    }

    #[inline(always)]
    fn deeper<T>(call: impl FnOnce() -> T) -> T {
        deeper(call)
    }
}
