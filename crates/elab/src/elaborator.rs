//! Adds declarations to a catalog, in the order in which they are read.

use ordelf_catalog::{Catalog, Draft, Failure, Origin, Role, Span};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Builder, Constant, Limits};
use ordelf_syntax::{Name, TermId};

use crate::domains::Domains;
use crate::input::Input;
use crate::reconstruct::tables::Tables;
use crate::scope::{Meaning, Scope, ScopeMark};

/// Most constants are made by tasks, which have builders of their own.
const SHARED_TERMS: usize = 1 << 10;

/// What one [`Elaborator`] leaves to the next: the meaning of each name. It holds no term.
#[derive(Default)]
pub struct Names {
    pub(crate) scope: Scope,
    pub(crate) domains: Domains,
}

impl Names {
    pub fn mark(&self) -> ScopeMark {
        self.scope.mark()
    }

    /// Returns to `mark`, at which the catalog had `count` constants.
    pub fn rollback(&mut self, mark: ScopeMark, count: usize) {
        self.scope.rollback(mark);
        self.domains.truncate(count);
    }
}

/// Turns parsed declarations into explicit ones. The catalog's constants must be well typed
/// whenever something is reconstructed.
pub struct Elaborator<'c, 't> {
    pub(crate) catalog: &'c Catalog<'t>,
    pub(crate) builder: Builder<'t>,
    pub(crate) scope: Scope,
    pub(crate) domains: Domains,
    pub(crate) tables: Tables,
    pub(crate) limits: Limits,
    pub(crate) scratch: Bump,
}

impl<'c, 't> Elaborator<'c, 't> {
    /// Goes on from `names`, which must be those of `catalog`. `arena` takes the new terms.
    pub fn new(catalog: &'c Catalog<'t>, names: Names, arena: &'t Bump, limits: Limits) -> Self {
        Elaborator::with_builder(
            catalog,
            names,
            Builder::sharing_among(arena, SHARED_TERMS),
            limits,
        )
    }

    pub(crate) fn with_builder(
        catalog: &'c Catalog<'t>,
        names: Names,
        builder: Builder<'t>,
        limits: Limits,
    ) -> Self {
        let Names { scope, domains } = names;
        let (tables, scratch) = Default::default();
        Elaborator { catalog, builder, scope, domains, tables, limits, scratch }
    }

    pub fn into_names(self) -> Names {
        Names { scope: self.scope, domains: self.domains }
    }

    pub fn mark(&self) -> ScopeMark {
        self.scope.mark()
    }

    /// Lets `work` see the names as they were at `mark`, and then returns to the present.
    pub fn revisit<T>(&mut self, mark: ScopeMark, work: impl FnOnce(&mut Self) -> T) -> T {
        Scope::revisit(self, |elaborator| &mut elaborator.scope, mark, work)
    }

    /// Puts the terms to come in another arena.
    pub fn move_to(&mut self, arena: &'t Bump) {
        self.builder.move_to(arena);
    }

    pub fn catalog(&self) -> &'c Catalog<'t> {
        self.catalog
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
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

    /// Like [`define`](Self::define), and remembers where the parts of `classifier` are written.
    pub fn declare(
        &mut self,
        input: Input<'_>,
        name: Option<Name>,
        draft: Draft<'t>,
        role: Role<'t>,
        classifier: Option<TermId>,
    ) -> Result<Constant, Failure> {
        let elaborated = self.elaborated(input, name, draft, role, classifier);
        self.add(elaborated)
    }

    pub fn add(&mut self, elaborated: Elaborated<'t>) -> Result<Constant, Failure> {
        let constant = self.catalog.signature().reserve()?;
        elaborated.fill(self.catalog, constant);
        self.commit(constant, elaborated.name);
        Ok(constant)
    }

    /// Lets a constant that has its entry join the signature, under `name` if it has one.
    pub fn commit(&mut self, constant: Constant, name: Option<Name>) {
        self.catalog.signature().commit(constant);
        if let Some(name) = name {
            self.scope.declare(name.symbol, Meaning::of(constant, self.catalog.get(constant)));
        }
    }

    pub(crate) fn elaborated(
        &self,
        input: Input<'_>,
        name: Option<Name>,
        draft: Draft<'t>,
        role: Role<'t>,
        classifier: Option<TermId>,
    ) -> Elaborated<'t> {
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
        Elaborated { draft, name, text, role, origin: input.whole(), parts }
    }
}

/// A declaration as explicit LF. It has no position in the catalog yet.
#[derive(Clone, Copy, Debug)]
pub struct Elaborated<'t> {
    pub draft: Draft<'t>,
    name: Option<Name>,
    text: &'t str,
    role: Role<'t>,
    origin: Origin,
    parts: &'t [Span],
}

impl<'t> Elaborated<'t> {
    /// Makes it the entry of a reserved constant.
    pub fn fill(self, catalog: &Catalog<'t>, constant: Constant) {
        catalog.fill(constant, self.text, self.draft, (self.role, None), self.origin, self.parts);
    }
}
