//! Simple types: types without their indices. No substitution changes one, so it is read off a
//! term.

use ordelf_core::{Binder, Constant, Signature, Stop, Term, deeper};

#[derive(Clone, Copy)]
pub(crate) enum Shape<'t> {
    Arrow(&'t Binder<'t>),
    /// An undefined family.
    Family(Constant),
    /// The end of a kind.
    Sort,
}

/// The term that a type is written to end in or to begin with, past its type-level redexes.
pub(crate) fn outermost<'t>(mut term: &'t Term<'t>) -> &'t Term<'t> {
    loop {
        term = match *term {
            Term::App { fun, .. } => fun,
            Term::Lam(binder) => binder.body,
            _ => return term,
        };
    }
}

impl<'t> Shape<'t> {
    pub fn of(signature: &Signature<'t>, mut term: &'t Term<'t>) -> Self {
        loop {
            term = match *outermost(term) {
                Term::Pi(binder) => return Shape::Arrow(binder),
                Term::Constant(family) => match signature.get(family).definiens {
                    Some(definiens) => definiens.term(),
                    None => return Shape::Family(family),
                },
                _ => return Shape::Sort,
            };
        }
    }

    pub fn of_constant(signature: &Signature<'t>, constant: Constant) -> Self {
        Shape::of(signature, signature.get(constant).classifier.term())
    }

    pub fn domains(mut self, signature: &Signature<'t>) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let Shape::Arrow(binder) = self else { return None };
            self = Shape::of(signature, binder.body);
            Some(Shape::of(signature, binder.domain?))
        })
    }

    /// The family that it ends in. A kind has none.
    pub fn family(mut self, signature: &Signature<'t>) -> Result<Constant, Stop> {
        loop {
            match self {
                Shape::Arrow(binder) => self = Shape::of(signature, binder.body),
                Shape::Family(family) => return Ok(family),
                Shape::Sort => return Err(Stop::IllTyped),
            }
        }
    }

    pub fn is_same(self, other: Self, signature: &Signature<'t>) -> bool {
        if matches!((self, other), (Shape::Arrow(a), Shape::Arrow(b)) if std::ptr::eq(a, b)) {
            return true;
        }
        let mut pairs = self.domains(signature).zip(other.domains(signature));
        self.family(signature) == other.family(signature)
            && self.domains(signature).count() == other.domains(signature).count()
            && pairs.all(|(one, other)| deeper(|| one.is_same(other, signature)))
    }
}
