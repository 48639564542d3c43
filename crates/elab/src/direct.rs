//! Translates explicit definitions straight from their text, on any thread and ahead of their turn.
//!
//! It supposes that each declaration before a definition adds one constant, with no implicit
//! parameters. Whoever uses a draft must first see that this has come true.

use std::ops::Range;

use ordelf_catalog::{Draft, Lookup};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Builder, Constant, Level, Limits, Open, deeper};
use ordelf_syntax::{DirectReader, Fixity, Maker, Sketch, Vocabulary};
use rustc_hash::FxHashMap;

use crate::elaborator::Elaborator;
use crate::scope::{Meaning, Scope};

/// The declarations that come next, and the names as they stand before them.
pub struct Stretch<'s> {
    text: &'s str,
    sketches: &'s [Sketch],
    /// The constant that the first of them will be.
    first: usize,
    /// For each name, the positions of the sketches that declare it.
    declared: FxHashMap<&'s str, Vec<usize>>,
    vocabulary: Vocabulary<'s>,
    scope: &'s Scope,
    limits: &'s Limits,
}

impl<'s> Stretch<'s> {
    pub fn new(
        elaborator: &'s Elaborator<'_, '_>,
        vocabulary: Vocabulary<'s>,
        text: &'s str,
        sketches: &'s [Sketch],
    ) -> Self {
        let mut declared = FxHashMap::<_, Vec<_>>::default();
        for (position, sketch) in sketches.iter().enumerate() {
            declared.entry(sketch.name.text(text)).or_default().push(position);
        }
        let (first, scope, limits) =
            (elaborator.catalog.count(), &elaborator.scope, elaborator.limits());
        Stretch { text, sketches, first, declared, vocabulary, scope, limits }
    }

    /// A draft for each of these sketches that is a plain explicit definition. None is checked.
    pub fn translate<'t>(&self, piece: Range<usize>, arena: &'t Bump) -> Vec<Option<Draft<'t>>> {
        let terms = Terms { stretch: self, start: piece.start, builder: Builder::sharing(arena) };
        let mut reader = DirectReader::new(self.text, terms);
        let translate = |position| {
            let sketch: Sketch = self.sketches[position];
            let terms = if self.limits.is_stopped() { None } else { reader.definition(sketch) };
            reader.maker.builder.abandon();
            let constant = reader.maker.constant(position)?;
            reader.declare(sketch.name.text(self.text), constant);
            let (classifier, body) = terms?;
            Some(Draft::new(classifier.closed()?, Some(body.closed()?), 0))
        };
        piece.map(translate).collect()
    }
}

/// Makes the ordered terms of one piece of a stretch.
struct Terms<'s, 't> {
    stretch: &'s Stretch<'s>,
    /// The position of the piece's first sketch.
    start: usize,
    builder: Builder<'t>,
}

impl<'t> Terms<'_, 't> {
    /// The constant that the sketch at `position` will be.
    fn constant(&mut self, position: usize) -> Option<Open<'t>> {
        Some(self.builder.constant(Constant::from_index(self.stretch.first + position).ok()?))
    }
}

impl<'t> Maker for Terms<'_, 't> {
    type Term = Open<'t>;
    type Variable = Level;

    fn look_up(&mut self, name: &str) -> (Option<Open<'t>>, Option<Fixity>) {
        let Stretch { declared, vocabulary, scope, .. } = self.stretch;
        let positions = declared.get(name).map_or(&[][..], Vec::as_slice);
        if let Some(&latest) = positions[..positions.partition_point(|&it| it < self.start)].last()
        {
            return (self.constant(latest), None);
        }
        let Some((symbol, fixity)) = vocabulary.find(name) else { return (None, None) };
        match scope.get(symbol) {
            Meaning::Plain(constant) => (Some(self.builder.constant(constant)), fixity),
            _ => (None, fixity),
        }
    }

    fn sort_type(&mut self) -> Open<'t> {
        self.builder.sort_type()
    }

    #[inline(always)]
    fn variable(&mut self, level: Level) -> Open<'t> {
        self.builder.variable(level)
    }

    #[inline(always)]
    fn app(&mut self, fun: Open<'t>, arg: Open<'t>) -> Open<'t> {
        self.builder.app(fun, arg)
    }

    fn open(&mut self) -> Level {
        self.builder.open()
    }

    fn lam(&mut self, name: &str, domain: Open<'t>, body: Open<'t>) -> Open<'t> {
        self.builder.lam(name, Some(domain), body)
    }

    fn pi(&mut self, name: &str, domain: Open<'t>, body: Open<'t>) -> Open<'t> {
        self.builder.pi(name, domain, body)
    }

    #[inline(always)]
    fn deeper<T>(call: impl FnOnce() -> T) -> T {
        deeper(call)
    }
}
