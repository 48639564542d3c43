//! Terms, stored flat so that building, sending and dropping one never recurses.

use std::ops::Index;

use crate::{Name, Span, Symbol};

/// A node in a declaration's [`Terms`]. A node's children have smaller indices than it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

impl TermId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A [`Binder`] in a declaration's [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BinderId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub kind: TermKind,
    /// Leaves out parentheses that enclose the whole term.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TermKind {
    /// `type`
    Type,
    /// An identifier, or a string literal with its quotes. An `upper` one starts with `A`–`Z` or
    /// `_`, and is a free variable unless it is bound or declared.
    Name { symbol: Symbol, upper: bool },
    /// `_`
    Hole,
    /// The function, then the argument. `a + b` is `App(App(+, a), b)`.
    App(TermId, TermId),
    /// The domain, then the codomain, whether written with `->` or `<-`.
    Arrow(TermId, TermId),
    /// `{x:A} B`
    Pi(BinderId, TermId),
    /// `[x:A] M`
    Lam(BinderId, TermId),
    /// The term, then its type: `M : A`.
    Ascription(TermId, TermId),
}

/// `{x:A}` or `[x:A]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binder {
    /// `None` for `_`.
    pub name: Option<Name>,
    pub domain: Option<TermId>,
    /// Includes the brackets.
    pub span: Span,
}

/// All the terms of one declaration. Index it with a [`TermId`] or a [`BinderId`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    pub(crate) nodes: Vec<Term>,
    binders: Vec<Binder>,
}

impl Terms {
    pub const EMPTY: Terms = Terms { nodes: Vec::new(), binders: Vec::new() };

    /// Every node, children before parents, in the order of [`TermId::index`].
    pub fn nodes(&self) -> &[Term] {
        &self.nodes
    }

    /// The term that fills `span`.
    pub fn find(&self, span: Span) -> Option<TermId> {
        self.nodes.iter().position(|node| node.span == span).map(|at| TermId(at as u32))
    }

    /// The binders of every [`TermKind::Pi`] and [`TermKind::Lam`].
    pub fn binders(&self) -> &[Binder] {
        &self.binders
    }

    /// Leaves it empty. Small terms are copied to fit, since many are held at once.
    pub(crate) fn take(&mut self) -> Terms {
        const MOST_COPIED: usize = 1 << 12;
        if self.nodes.len() > MOST_COPIED {
            return std::mem::take(self);
        }
        let copy = self.clone();
        self.nodes.clear();
        self.binders.clear();
        copy
    }

    pub(crate) fn reserve(&mut self, nodes: usize) {
        self.nodes.reserve(nodes);
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, kind: TermKind, span: Span) -> TermId {
        let id = TermId(self.nodes.len() as u32);
        self.nodes.push(Term { kind, span });
        id
    }

    #[inline]
    pub(crate) fn push_binder(&mut self, binder: Binder) -> BinderId {
        let id = BinderId(self.binders.len() as u32);
        self.binders.push(binder);
        id
    }
}

impl Index<TermId> for Terms {
    type Output = Term;

    #[inline]
    fn index(&self, id: TermId) -> &Term {
        &self.nodes[id.index()]
    }
}

impl Index<BinderId> for Terms {
    type Output = Binder;

    #[inline]
    fn index(&self, id: BinderId) -> &Binder {
        &self.binders[id.0 as usize]
    }
}
