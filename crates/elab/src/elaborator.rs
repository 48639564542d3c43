//! Adds declarations to a catalog, in the order in which they are read.

use ordelf_core::bumpalo::Bump;
use ordelf_core::{Builder, Constant, Limits, Term};
use ordelf_syntax::{Binder, Definition, Name, Span, TermId, TermKind, Terms};

use crate::catalog::end_of;
use crate::reconstruct::Tables;
use crate::scope::{Meaning, Scope};
use crate::word32::Words;
use crate::{Catalog, Draft, Failure, Origin, Role, Session, Severity, Solver};

/// One declaration's terms, with the text that they were parsed from.
#[derive(Clone, Copy, Debug)]
pub struct Input<'d> {
    pub file: u32,
    /// The whole file.
    pub text: &'d str,
    pub terms: &'d Terms,
    /// The whole declaration.
    pub span: Span,
}

impl Input<'_> {
    pub fn origin(&self, span: Span) -> Origin {
        Origin { file: self.file, span }
    }

    /// Where the whole declaration is.
    pub fn whole(&self) -> Origin {
        self.origin(self.span)
    }

    /// The domains of a classifier as it is written, outermost first, then its end.
    pub fn parts(&self, classifier: TermId) -> impl Iterator<Item = (Span, TermId)> {
        let terms = self.terms;
        let mut next = Some(classifier);
        std::iter::from_fn(move || {
            let term = next.take()?;
            let span;
            (span, next) = match terms[term].kind {
                TermKind::Arrow(domain, codomain) => (terms[domain].span, Some(codomain)),
                TermKind::Pi(binder, body) => (terms[binder].span, Some(body)),
                _ => (terms[term].span, None),
            };
            Some((span, term))
        })
    }
}

/// Turns parsed declarations into explicit ones. The catalog's constants must be well typed
/// whenever something is reconstructed.
pub struct Elaborator<'c, 't> {
    pub(crate) catalog: &'c Catalog<'t>,
    pub(crate) builder: Builder<'t>,
    pub(crate) scope: Scope,
    pub(crate) words: Option<Words>,
    pub(crate) tables: Tables,
    limits: Limits,
    scratch: Bump,
}

impl<'c, 't> Elaborator<'c, 't> {
    /// `arena` takes the terms of the signature.
    pub fn new(catalog: &'c Catalog<'t>, arena: &'t Bump, limits: Limits) -> Self {
        let (scope, words, tables, scratch) = Default::default();
        let builder = Builder::sharing(arena);
        Elaborator { catalog, builder, scope, words, tables, limits, scratch }
    }

    pub fn catalog(&self) -> &'c Catalog<'t> {
        self.catalog
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Runs `work` with a fresh solver, in which it can reconstruct the terms of `input`.
    pub fn session<T>(
        &mut self,
        input: Input<'_>,
        work: impl FnOnce(&mut Session<'_, 'c, 't>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let solver = Solver::new(self.catalog, &scratch, self.limits.clone());
        let mut session = Session::new(self, solver, input);
        let result = work(&mut session).map_err(|mut failure| {
            failure.place_by_default(input.whole());
            if session.solver.met_opaque() && failure.code != "undeclared" {
                failure.severity = Severity::FollowOn;
            }
            failure
        });
        drop(session);
        self.scope.unbind_all();
        scratch.reset();
        self.scratch = scratch;
        result
    }

    /// Reconstructs `c : classifier.`, `c : classifier = body.` or `c = body.`
    pub fn reconstruct(
        &mut self,
        input: Input<'_>,
        classifier: Option<TermId>,
        body: Option<TermId>,
    ) -> Result<Draft<'t>, Failure> {
        self.session(input, |session| match body {
            Some(body) => {
                let typed = session.term(body, classifier)?;
                session.close(typed.ty, Some(typed.value))
            }
            None => {
                let classifier = session.telescope(&[], classifier)?;
                session.close(classifier, None)
            }
        })
    }

    /// Reconstructs the classifier `{binders} end`, or `{binders} type` if there is no `end`.
    pub fn telescope(
        &mut self,
        input: Input<'_>,
        binders: &[Binder],
        end: Option<TermId>,
    ) -> Result<Draft<'t>, Failure> {
        self.session(input, |session| {
            let classifier = session.telescope(binders, end)?;
            session.close(classifier, None)
        })
    }

    /// Adds a draft to the signature, under `name` if it has one.
    pub fn define(
        &mut self,
        input: Input<'_>,
        name: Option<Name>,
        draft: Draft<'t>,
        role: Role<'t>,
    ) -> Result<Constant, Failure> {
        self.declare(input, name, draft, role, None)
    }

    /// Declares an object whose definition failed with its type alone, if that much is right.
    pub fn declare_opaque(&mut self, input: Input<'_>, definition: &Definition) -> bool {
        let draft = definition.ty.and_then(|ty| self.reconstruct(input, Some(ty), None).ok());
        let draft = draft.filter(|draft| *end_of(draft.classifier.term()) != Term::Type);
        draft.is_some_and(|draft| self.define(input, definition.name, draft, Role::Opaque).is_ok())
    }

    /// Like [`define`](Self::define), and remembers where the parts of `classifier` are written.
    pub fn declare(
        &mut self,
        input: Input<'_>,
        name: Option<Name>,
        draft: Draft<'t>,
        role: Role<'t>,
        classifier: Option<TermId>,
    ) -> Result<Constant, Failure> {
        let arena = self.builder.arena();
        let parts = match classifier.filter(|_| matches!(role, Role::Declared | Role::Clause)) {
            Some(classifier) => {
                let count = input.parts(classifier).count();
                let mut spans = input.parts(classifier).map(|(span, _)| span);
                arena.alloc_slice_fill_with(count, |_| spans.next().unwrap_or(input.span))
            }
            None => &[][..],
        };
        let text = arena.alloc_str(name.map_or("_", |name| name.text(input.text)));
        let constant = self.catalog.add(text, draft, role, input.whole(), parts)?;
        let meaning = match role {
            Role::Block { .. } | Role::BlockUnion(_) => Meaning::Block(constant),
            _ if draft.implicit == 0 => Meaning::Plain(constant),
            _ => Meaning::Implicit(constant),
        };
        if let Some(name) = name {
            self.scope.set(name.symbol, meaning);
        }
        Ok(constant)
    }
}
