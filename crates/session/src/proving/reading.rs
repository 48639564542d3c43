//! Tells the prover's writer what a text means.

use bumpalo::Bump;
use ordelf_catalog::{Draft, Origin, Role};
use ordelf_elab::Input;
use ordelf_prover::Reader;
use ordelf_syntax::{Name, Span};
use ordelf_unify::Solver;

use crate::Loaded;

/// The steps for the reconstruction of one text.
const STEPS: u64 = 2_000_000;

/// Reads texts with the names and fixities that `loaded` has.
pub(super) struct Reading<'r, 'l, 't> {
    loaded: &'r mut Loaded<'l, 't>,
    accepted: Option<Draft<'t>>,
}

impl<'r, 'l, 't> Reading<'r, 'l, 't> {
    pub fn new(loaded: &'r mut Loaded<'l, 't>) -> Self {
        Reading { loaded, accepted: None }
    }

    fn read(&mut self, text: &str) -> Option<Draft<'t>> {
        let (terms, root) = self.loaded.parser.term(text).ok()?;
        let span = Span::between(0, text.len());
        let input = Input { file: Origin::END.file - 1, text, terms: &terms, span };
        self.loaded.elaborator.in_trial(STEPS, |it| it.reconstruct(input, Some(root), None)).ok()
    }
}

impl Reader for Reading<'_, '_, '_> {
    fn accepts(&mut self, text: &str) -> bool {
        self.accepted = None;
        self.accepted = self.read(text);
        self.accepted.is_some()
    }

    /// Implicit parameters are in the order of their occurrences, so equal clauses have equal types.
    fn agrees(&mut self, text: &str) -> bool {
        let (Some(one), Some(other)) = (self.accepted, self.read(text)) else { return false };
        let (arena, limits) = (Bump::new(), self.loaded.elaborator.limits().clone());
        let mut solver = Solver::new(self.loaded.catalog, &arena, limits);
        one.implicit == other.implicit
            && (solver.eval(one.classifier).ok().zip(solver.eval(other.classifier).ok()))
                .is_some_and(|(one, other)| solver.convertible(one, other) == Ok(true))
    }

    fn declare(&mut self, name: &str, kind: &str) -> bool {
        let Some(draft) = self.read(kind) else { return false };
        let (span, terms) = (Span::between(0, name.len()), Default::default());
        let input = Input { file: Origin::END.file - 1, text: name, terms: &terms, span };
        let name = Name { symbol: self.loaded.parser.intern(name), span };
        self.loaded.elaborator.define(input, Some(name), draft, Role::Declared).is_ok()
    }
}
