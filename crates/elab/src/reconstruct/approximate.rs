//! The first pass, `Γ ⊢ M : α`: resolves names and infers simple types.
//!
//! It fixes the shape of every type that the source leaves out, so the second pass has only
//! objects left to find. A clash is only noted here: the second pass can say more about it.

use ordelf_catalog::Failure;
use ordelf_core::bounded;
use ordelf_syntax::{Binder, Name, Span, TermId, TermKind};

use super::simple::Simple;
use super::{FreeVariable, Note, Reconstruction};
use crate::scope::Meaning;

/// An argument with this many compound terms in it is long.
const LONG: u32 = 128;

#[derive(Clone, Copy)]
pub(super) struct Approximation {
    /// The term's classifier, erased.
    class: Simple,
    /// The term itself, erased, if it is a family or a kind.
    erased: Option<Simple>,
}

impl Reconstruction<'_, '_, '_> {
    /// Returns the erasure of a type or kind.
    pub(super) fn approximate_classifier(&mut self, term: TermId) -> Result<Simple, Failure> {
        let erased = self.approximate(term)?.erased;
        Ok(erased.unwrap_or_else(|| self.types().variable()))
    }

    /// `body`, with its classifier if that is written.
    pub(super) fn approximate_typed(
        &mut self,
        body: TermId,
        classifier: Option<TermId>,
    ) -> Result<Approximation, Failure> {
        let expected = classifier.map(|term| self.approximate_classifier(term)).transpose()?;
        let found = self.approximate(body)?;
        if let Some(expected) = expected {
            self.expect(found.class, expected, self.input.terms[body].span)?;
        }
        Ok(found)
    }

    /// Brings a binder's variable into scope, and returns its type.
    pub(super) fn approximate_binder(&mut self, binder: &Binder) -> Result<Simple, Failure> {
        let ty = match binder.domain {
            Some(domain) => self.approximate_classifier(domain)?,
            None => {
                let ty = self.types().variable();
                self.omitted.insert(binder.span.start, ty);
                ty
            }
        };
        self.elaborator.scope.bind(binder.name);
        self.bound.push(ty);
        Ok(ty)
    }

    pub(super) fn leave_binder(&mut self) {
        self.elaborator.scope.unbind();
        self.bound.pop();
    }

    #[inline]
    fn approximate(&mut self, id: TermId) -> Result<Approximation, Failure> {
        let term = &self.input.terms[id];
        match term.kind {
            TermKind::Name { symbol, upper } => {
                self.approximate_name(id, Name { symbol, span: term.span }, upper)
            }
            _ => bounded(|| self.approximate_compound(id)),
        }
    }

    fn approximate_compound(&mut self, id: TermId) -> Result<Approximation, Failure> {
        let terms = self.input.terms;
        self.compounds += 1;
        Ok(match terms[id].kind {
            TermKind::Name { .. } => self.approximate(id)?,
            TermKind::Type => Approximation { class: Simple::Kind, erased: Some(Simple::Type) },
            TermKind::Hole => {
                let (class, erased) = (self.types().variable(), self.types().variable());
                self.elaborator.tables.notes[id.index()] = Note::Blank { class, erased };
                Approximation { class, erased: Some(erased) }
            }
            TermKind::App(fun, arg) => {
                let Approximation { class, erased } = self.approximate(fun)?;
                let class = self.types().resolve(class);
                let (domain, codomain) = match self.types().as_arrow(class) {
                    Some(parts) => parts,
                    None => {
                        let parts = (self.types().variable(), self.types().variable());
                        let arrow = self.types().arrow(parts.0, parts.1);
                        self.expect(class, arrow, terms[fun].span)?;
                        parts
                    }
                };
                let before = self.compounds;
                let found = self.approximate(arg)?.class;
                if self.compounds - before >= LONG {
                    self.elaborator.tables.notes[id.index()] = Note::LongArgument;
                }
                self.expect(found, domain, terms[arg].span)?;
                Approximation { class: codomain, erased }
            }
            TermKind::Arrow(domain, codomain) => {
                let domain = self.approximate_classifier(domain)?;
                self.approximate_product(domain, codomain)?
            }
            TermKind::Pi(binder, body) => {
                let domain = self.approximate_binder(&terms[binder])?;
                let product = self.approximate_product(domain, body)?;
                self.leave_binder();
                product
            }
            TermKind::Lam(binder, body) => {
                let domain = self.approximate_binder(&terms[binder])?;
                let Approximation { class, erased } = self.approximate(body)?;
                self.leave_binder();
                Approximation { class: self.types().arrow(domain, class), erased }
            }
            TermKind::Ascription(term, classifier) => {
                self.approximate_typed(term, Some(classifier))?
            }
        })
    }

    fn approximate_product(
        &mut self,
        domain: Simple,
        body: TermId,
    ) -> Result<Approximation, Failure> {
        let Approximation { class, erased } = self.approximate(body)?;
        let codomain = erased.unwrap_or_else(|| self.types().variable());
        Ok(Approximation { class, erased: Some(self.types().arrow(domain, codomain)) })
    }

    fn approximate_name(
        &mut self,
        id: TermId,
        name: Name,
        is_upper: bool,
    ) -> Result<Approximation, Failure> {
        let (note, class, erased) = match self.elaborator.meaning(self.input, name)? {
            Meaning::Bound(depth) => (Note::Bound(depth), self.bound[depth as usize], None),
            Meaning::Plain(constant) | Meaning::Implicit(constant) => {
                let catalog = self.elaborator.catalog;
                let class = self.types().classifier(catalog, constant)?;
                let is_family = catalog.get(constant).is_family;
                let erased =
                    is_family.then(|| self.types().family(catalog, constant)).transpose()?;
                (Note::Constant(constant), class, erased)
            }
            Meaning::None if is_upper => {
                let entry = self.free.entry(name.symbol);
                let (note, types) =
                    (Note::Free(entry.index() as u32), &mut self.elaborator.tables.types);
                let new = || FreeVariable { name, class: types.variable(), typed: None };
                (note, entry.or_insert_with(new).class, None)
            }
            Meaning::None if name.text(self.input.text).starts_with('?') => {
                let class = self.types().variable();
                (Note::Hole(class), class, None)
            }
            meaning => return Err(self.elaborator.not_a_constant(self.input, name, meaning)),
        };
        self.elaborator.tables.notes[id.index()] = note;
        Ok(Approximation { class, erased })
    }

    #[inline]
    fn expect(&mut self, found: Simple, expected: Simple, span: Span) -> Result<(), Failure> {
        if !self.elaborator.tables.types.unify(found, expected, self.solver.budget())? {
            self.first_clash.get_or_insert(span);
        }
        Ok(())
    }
}
