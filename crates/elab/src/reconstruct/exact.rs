//! The second pass: `Γ ⊢ M ⇒ A` and `Γ ⊢ M ⇐ A` as in the kernel, with unification for equality
//! and a metavariable for each object that the source leaves out. It returns the value of `M`.
//!
//! No type is ever left to be found, so every value here is simply typed and has a normal form.

use ordelf_catalog::Failure;
use ordelf_core::{Tag, Value, bounded};
use ordelf_syntax::{Binder, TermId, TermKind};
use ordelf_unify::Quantifier;

use super::{Note, Reconstruction, Typed};

/// Under this many binders every λ is deferred, or its body would be read again for each.
const DEEP: usize = 16;

impl Reconstruction<'_, '_, '_> {
    /// `Γ ⊢ M ⇐ expected`
    pub(super) fn check(&mut self, id: TermId, expected: Value) -> Result<Value, Failure> {
        let term = &self.input.terms[id];
        let found = match (term.kind, self.note(id)) {
            (TermKind::Hole, Note::Blank { erased, .. }) => {
                let value = self.blank(expected, erased, term.span)?;
                return Ok(self.local(term.span, Typed { value, ty: expected }).value);
            }
            (_, Note::Hole(_)) => return Ok(self.hole(expected, term.span)?.value),
            (TermKind::Lam(..), _) => return bounded(|| self.check_lam(id, expected)),
            // What is expected may settle an equation inside the term, so it goes first.
            (TermKind::Ascription(inner, classifier), _) => {
                return bounded(|| {
                    let ty = self.classifier(classifier)?.value;
                    self.expect_type(id, ty, expected)?;
                    self.check(inner, ty)
                });
            }
            // A free variable that is first met here can take the expected type as its own.
            (TermKind::Name { .. }, Note::Free(at))
                if self.free[at as usize].typed.is_none()
                    && !expected.may_mention_variable()
                    && self.solver.target(expected)?.is_some() =>
            {
                return Ok(self.introduce(at as usize, expected)?.value);
            }
            (TermKind::App(..), _) => bounded(|| self.infer_application(id, Some(expected)))?,
            _ => self.infer(id)?,
        };
        self.expect_type(id, found.ty, expected)?;
        Ok(found.value)
    }

    /// `Γ ⊢ M ⇒ A`
    #[inline]
    pub(super) fn infer(&mut self, id: TermId) -> Result<Typed, Failure> {
        let terms = self.input.terms;
        match terms[id].kind {
            TermKind::Type => Ok(Typed { value: Value::TYPE, ty: Value::KIND }),
            TermKind::Name { .. } | TermKind::App(..) | TermKind::Hole => {
                bounded(|| self.infer_application(id, None))
            }
            TermKind::Arrow(..) | TermKind::Pi(..) => bounded(|| self.infer_product(id, false)),
            TermKind::Lam(..) => bounded(|| self.infer_lam(id)),
            TermKind::Ascription(term, classifier) => bounded(|| {
                let ty = self.classifier(classifier)?.value;
                Ok(Typed { value: self.check(term, ty)?, ty })
            }),
        }
    }

    /// `Γ ⊢ M ⇒ A`, for an object or a family.
    pub(super) fn infer_term(&mut self, id: TermId) -> Result<Typed, Failure> {
        let typed = self.infer(id)?;
        if typed.ty == Value::KIND { Err(self.misplaced_kind(id)) } else { Ok(typed) }
    }

    /// `Γ ⊢ M ⇒ type` or `Γ ⊢ M ⇒ kind`
    pub(super) fn classifier(&mut self, id: TermId) -> Result<Typed, Failure> {
        let term = &self.input.terms[id];
        let mut head = id;
        while let TermKind::App(fun, _) = self.input.terms[head].kind {
            head = fun;
        }
        let typed = match (term.kind, self.note(head)) {
            (TermKind::Hole, Note::Blank { erased, .. }) => {
                let typed = self.refine(erased, term.span, None)?;
                self.local(term.span, typed)
            }
            (_, Note::Free(at)) => {
                return Err(self.variable_as_type(at as usize, self.input.terms[head].span));
            }
            (_, Note::Hole(_)) => return Err(self.hole_as_type(self.input.terms[head].span)),
            _ => self.infer(id)?,
        };
        if typed.ty.tag() == Tag::Sort { Ok(typed) } else { Err(self.not_a_type(id, typed)?) }
    }

    /// Like [`classifier`](Self::classifier), for one that no term will be checked against.
    pub(super) fn deferred_classifier(&mut self, id: TermId) -> Result<Typed, Failure> {
        match self.input.terms[id].kind {
            TermKind::Arrow(..) | TermKind::Pi(..) => bounded(|| self.infer_product(id, true)),
            _ => self.classifier(id),
        }
    }

    /// `Γ ⊢ M ⇒ type`
    pub(super) fn domain(&mut self, id: TermId) -> Result<Value, Failure> {
        let typed = self.classifier(id)?;
        self.as_type(id, typed)
    }

    fn as_type(&self, id: TermId, typed: Typed) -> Result<Value, Failure> {
        if typed.ty == Value::TYPE { Ok(typed.value) } else { Err(self.misplaced_kind(id)) }
    }

    /// Extends Γ by a binder's variable.
    pub(super) fn assume(&mut self, binder: &Binder) -> Result<Value, Failure> {
        let ty = match binder.domain {
            Some(domain) => self.domain(domain)?,
            None => self.refine_type(self.omitted[&binder.span.start], binder.span, None)?,
        };
        self.assume_as(binder, ty)
    }

    fn assume_as(&mut self, binder: &Binder, ty: Value) -> Result<Value, Failure> {
        // In a goal, the name is what tells braces from an arrow.
        let anonymous = if self.is_query { "_" } else { "" };
        let name = binder.name.map_or(anonymous, |name| name.text(self.input.text));
        let parameter = self.solver.assume(&mut self.context, name, ty)?;
        Ok(self.local(binder.span, Typed { value: parameter, ty }).value)
    }

    /// A whole run of λs at once, since binding them one by one would read the body for each.
    fn check_lam(&mut self, mut id: TermId, mut expected: Value) -> Result<Value, Failure> {
        let (terms, base) = (self.input.terms, self.context.len());
        while let TermKind::Lam(binder, body) = terms[id].kind {
            let pi = self.solver.expand(expected)?;
            if pi.tag() != Tag::Pi {
                return Err(self.unexpected_function(id, expected)?);
            }
            let (binder, mut domain) = (&terms[binder], self.solver.domain(pi)?);
            if let Some(annotation) = binder.domain {
                let written = self.domain(annotation)?;
                if !self.solver.unify(written, domain)? {
                    return Err(self.mismatch(terms[annotation].span, written, domain)?);
                }
                domain = written;
            }
            let parameter = self.assume_as(binder, domain)?;
            (id, expected) = (body, self.solver.codomain(pi, parameter)?);
        }
        let body = self.check(id, expected)?;
        let is_family = self.solver.target(expected)?.is_none();
        self.leave_lam(base, body, is_family)
    }

    fn infer_lam(&mut self, mut id: TermId) -> Result<Typed, Failure> {
        let (terms, base) = (self.input.terms, self.context.len());
        while let TermKind::Lam(binder, body) = terms[id].kind {
            self.assume(&terms[binder])?;
            id = body;
        }
        let Typed { value, ty } = self.infer_term(id)?;
        let is_family = self.solver.target(ty)?.is_none();
        let ty = self.solver.pi(&self.context[base..], ty)?;
        Ok(Typed { value: self.leave_lam(base, value, is_family)?, ty })
    }

    /// Binds Γ's variables from `base` on. A family is needed as a function at once, and so is
    /// what search will read. A short λ without metavariables is built too: it may turn out closed.
    fn leave_lam(&mut self, base: usize, body: Value, is_family: bool) -> Result<Value, Failure> {
        let (outer, parameters) = self.context.split_at(base);
        let is_needed = is_family || self.is_query && outer.is_empty();
        let value = match !is_needed && (body.may_mention_metavariable() || base >= DEEP) {
            true => self.solver.defer(outer, Quantifier::Lam, parameters, body)?,
            false => self.solver.lam(parameters, body)?,
        };
        self.context.truncate(base);
        Ok(value)
    }

    /// A whole run of Πs and arrows. An arrow's variable is not in Γ: nothing may depend on it.
    fn infer_product(&mut self, mut id: TermId, defers: bool) -> Result<Typed, Failure> {
        let (terms, context, base) = (self.input.terms, self.context.len(), self.values.len());
        loop {
            let parameter;
            (parameter, id) = match terms[id].kind {
                TermKind::Pi(binder, body) => (self.assume(&terms[binder])?, body),
                TermKind::Arrow(domain, codomain) => {
                    let typed = match defers {
                        true => self.deferred_classifier(domain)?,
                        false => self.classifier(domain)?,
                    };
                    let domain = self.as_type(domain, typed)?;
                    (self.solver.parameter("", domain)?, codomain)
                }
                _ => break,
            };
            self.values.push(parameter);
        }
        let Typed { value, ty } = self.classifier(id)?;
        self.context.truncate(context);
        let value = match defers {
            true => {
                self.solver.defer(&self.context, Quantifier::Pi, &self.values[base..], value)?
            }
            false => self.solver.pi(&self.values[base..], value)?,
        };
        self.values.truncate(base);
        Ok(Typed { value, ty })
    }

    #[inline]
    fn expect_type(&mut self, id: TermId, found: Value, expected: Value) -> Result<(), Failure> {
        if self.solver.unify(found, expected)? {
            return Ok(());
        }
        Err(self.mismatch(self.input.terms[id].span, found, expected)?)
    }
}
