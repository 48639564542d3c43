//! Tells the prover's writer what a text means.

use bumpalo::Bump;
use ordelf_catalog::claim::{Claim, Directive};
use ordelf_catalog::{Draft, Origin, Role};
use ordelf_core::Constant;
use ordelf_elab::Input;
use ordelf_meta::goals::Claims;
use ordelf_prover::Reader;
use ordelf_syntax::{Cursor, Name, Span};
use ordelf_unify::Solver;

use crate::Loaded;

/// The steps for the reconstruction of one text.
const STEPS: u64 = 2_000_000;

/// Reads texts with the names and fixities of one place.
pub(super) struct Reading<'r, 'l, 't> {
    loaded: &'r mut Loaded<'l, 't>,
    place: Origin,
    /// Where the constants that it adds seem to be declared. No other constant comes after that.
    home: Origin,
    /// The families that it has added.
    pub declared: Vec<Constant>,
    accepted: Option<Draft<'t>>,
}

/// After every text. It is for constants that are taken back before anyone sees them.
pub(super) const NOWHERE: Origin = Origin { file: u32::MAX - 1, span: Span { start: 0, end: 0 } };

/// The claims about the whole signature. What this does to `loaded` must be taken back.
pub(super) fn claims(loaded: &mut Loaded<'_, '_>) -> Claims {
    let nothing = directive(NOWHERE, Claim::Nothing);
    drop(loaded.meta.directive(loaded.catalog, loaded.elaborator.limits(), nothing, false));
    loaded.meta.claims()
}

pub(super) fn directive(origin: Origin, claim: Claim) -> Directive {
    Directive {
        origin,
        claim: Ok(claim),
        subjects: Vec::new(),
        is_trusted: false,
        assumption: None,
    }
}

impl<'r, 'l, 't> Reading<'r, 'l, 't> {
    pub fn new(loaded: &'r mut Loaded<'l, 't>, place: Origin, home: Origin) -> Self {
        Reading { loaded, place, home, declared: Vec::new(), accepted: None }
    }

    pub fn read(&mut self, text: &str) -> Option<Draft<'t>> {
        let Loaded { elaborator, parser, .. } = &mut *self.loaded;
        elaborator.reading_at(parser, (text, self.place), &self.declared, |elaborator, parser| {
            let declaration = parser.next(&mut Cursor::new(text))?.ok()?;
            let input = Input {
                file: NOWHERE.file,
                text,
                terms: &declaration.terms,
                span: declaration.span,
            };
            let read = elaborator.in_trial(STEPS, |it| it.elaborate(input, &declaration.kind));
            read.ok().map(|elaborated| elaborated.draft)
        })
    }

    /// Adds a constant that no text of the user's can name.
    pub fn add(&mut self, name: &str, draft: Draft<'t>, role: Role<'t>) -> Option<Constant> {
        let Loaded { elaborator, parser, .. } = &mut *self.loaded;
        let (Origin { file, span }, terms) = (self.home, &Default::default());
        let input = Input { file, text: name, terms, span };
        let name = Name { symbol: parser.intern(name), span: Span::between(0, name.len()) };
        elaborator.revisit(elaborator.mark(), |it| it.define(input, Some(name), draft, role)).ok()
    }
}

impl Reader for Reading<'_, '_, '_> {
    fn accepts(&mut self, text: &str) -> bool {
        self.accepted = self.read(text);
        self.accepted.is_some()
    }

    /// Implicit parameters are in the order of their occurrences, so equal clauses have equal
    /// types.
    fn agrees(&mut self, text: &str) -> bool {
        let (Some(one), Some(other)) = (self.accepted, self.read(text)) else { return false };
        let (arena, limits) = (Bump::new(), self.loaded.elaborator.limits().clone());
        let mut solver = Solver::new(self.loaded.catalog, &arena, limits);
        one.implicit == other.implicit
            && (solver.eval(one.classifier).ok().zip(solver.eval(other.classifier).ok()))
                .is_some_and(|(one, other)| solver.convertible(one, other) == Ok(true))
    }

    fn declare(&mut self, name: &str, text: &str) -> bool {
        let family = self.read(text).and_then(|draft| self.add(name, draft, Role::Declared));
        self.declared.extend(family);
        family.is_some()
    }
}
