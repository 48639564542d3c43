//! Closures whose environment holds everything in scope: the paper's "Simple Closures" if `NAMED`,
//! and de Bruijn terms if not. Passing an environment down is free, and so is capturing it.
//! Only a closed term lets go of it.

use std::hash::BuildHasher;
use std::mem;

use ordelf_core::{Heap, Shape, Source, Stop, Value, bounded};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::collect::{Copier, Trace};
use crate::list::{Entry, List, Lists};
use crate::machine::{NODE_CELLS, Representation};
use crate::pool::Loan;
use crate::table::{Id, Table};
use crate::translate::{Node, Translator};

/// A term, or a binder, with values for all variables in its scope.
#[derive(Clone, Copy)]
pub struct Code {
    pub term: Id,
    pub env: List,
}

/// Translated terms, and what an engine has derived from them and keeps as long.
#[derive(Default)]
pub struct Terms<'t, const NAMED: bool, Derived = ()> {
    pub translator: Translator<'t, Table<NAMED>>,
    pub derived: Derived,
}

pub struct Scoped<'s, 't, const NAMED: bool, Derived: Default = ()> {
    pub loan: Loan<'s, Terms<'t, NAMED, Derived>>,
    pub lists: Lists,
}

impl<'s, 't, const NAMED: bool, D: Default> Scoped<'s, 't, NAMED, D> {
    pub fn new(loan: Loan<'s, Terms<'t, NAMED, D>>) -> Self {
        Scoped { loan, lists: Lists::default() }
    }

    #[inline]
    pub fn node(&self, term: Id) -> Node<Id> {
        self.loan.translator.form.nodes()[term.index()]
    }

    #[inline(always)]
    pub fn look_up(&self, env: List, variable: u32) -> Value {
        if NAMED { self.lists.by_name(env, variable) } else { self.lists.by_index(env, variable) }
    }
}

impl<'t, const NAMED: bool, D: Default> Representation<'t> for Scoped<'_, 't, NAMED, D> {
    type Code = Code;
    type Binder = Code;

    #[inline]
    fn load<C: Copy>(&mut self, heap: &mut Heap<C>, source: Source<'t>) -> Result<Code, Stop> {
        let term = self.loan.translator.translate(source.term, &mut heap.budget)?;
        Ok(Code { term, env: List::EMPTY })
    }

    #[inline(always)]
    fn shape<C: Copy>(&mut self, _: &mut Heap<C>, code: Code) -> Result<Shape<Code, Code>, Stop> {
        let part = |term| Code { term, env: code.env };
        let binder =
            || if code.term.is_closed() { Code { env: List::EMPTY, ..code } } else { code };
        Ok(match self.node(code.term) {
            Node::Type => Shape::Type,
            Node::Constant(constant) => Shape::Constant(constant),
            Node::Variable(variable) => Shape::Variable(self.look_up(code.env, variable)),
            Node::App(fun, arg) => Shape::App(part(fun), part(arg)),
            Node::Lam { domain, .. } => Shape::Lam(domain.map(part), binder()),
            Node::Pi { domain, .. } | Node::Arrow(domain, _) => Shape::Pi(part(domain), binder()),
        })
    }

    #[inline]
    fn enter<C: Copy>(
        &mut self,
        heap: &mut Heap<C>,
        Code { term, env }: Code,
        value: Value,
    ) -> Result<Code, Stop> {
        match self.node(term) {
            Node::Lam { name, body, .. } | Node::Pi { name, body, .. } => {
                heap.charge(NODE_CELLS)?;
                let env = self.lists.bind(env, value);
                debug_assert!(!NAMED || self.lists.first(env).name == name);
                Ok(Code { term: body, env })
            }
            Node::Arrow(_, body) => Ok(Code { term: body, env }),
            _ => Err(Stop::IllTyped),
        }
    }

    #[inline]
    fn domain(&self, pi: Code) -> Option<Code> {
        match self.node(pi.term) {
            Node::Pi { domain, .. } | Node::Arrow(domain, _) => Some(Code { term: domain, ..pi }),
            _ => None,
        }
    }

    #[inline]
    fn is_dependent(&self, pi: Code) -> bool {
        matches!(self.node(pi.term), Node::Pi { .. })
    }

    #[inline]
    fn captures(&self, binder: Code) -> bool {
        binder.env != List::EMPTY
    }

    /// The kernel gives each binder a fresh variable, so the innermost one tells the others.
    #[inline]
    fn fingerprint(&self, Code { term, env }: Code) -> Option<u64> {
        Some(match self.loan.translator.form.free(term).innermost(NAMED) {
            Some(variable) => FxBuildHasher.hash_one((term, self.look_up(env, variable))),
            None if term.is_closed() => FxBuildHasher.hash_one(term),
            None => FxBuildHasher.hash_one((term, env)),
        })
    }

    #[inline]
    fn same_code(&self, left: Code, right: Code) -> bool {
        let agrees = |at| self.look_up(left.env, at) == self.look_up(right.env, at);
        let free = || self.loan.translator.form.free(left.term).members();
        left.term == right.term
            && (left.env == right.env || free().is_some_and(|mut free| free.all(agrees)))
    }

    #[inline]
    fn same_binder(&self, left: Code, right: Code) -> bool {
        self.same_code(left, right)
    }

    fn nodes(&self) -> usize {
        self.lists.size()
    }

    fn clear(&mut self) {
        self.lists.clear();
    }

    fn tracer(&mut self) -> impl Trace<Code> {
        let moved = [(List::EMPTY, List::EMPTY)].into_iter().collect();
        Tracer { old: mem::take(&mut self.lists), new: &mut self.lists, moved }
    }
}

struct Tracer<'l> {
    old: Lists,
    new: &'l mut Lists,
    moved: FxHashMap<List, List>,
}

impl Tracer<'_> {
    fn list(&mut self, copier: &mut Copier<Code>, list: List) -> Result<List, Stop> {
        if let Some(&copy) = self.moved.get(&list) {
            return Ok(copy);
        }
        let Entry { value, next, .. } = *self.old.first(list);
        let next = bounded(|| self.list(copier, next))?;
        let value = copier.value(self, value)?;
        copier.new.charge(NODE_CELLS)?;
        Ok(*self.moved.entry(list).or_insert(self.new.bind(next, value)))
    }
}

impl Trace<Code> for Tracer<'_> {
    fn closure(&mut self, copier: &mut Copier<Code>, value: Value) -> Result<Value, Stop> {
        let Code { term, env } = copier.old.closure(value);
        let env = self.list(copier, env)?;
        copier.new.new_closure(value.tag(), Code { term, env }, env != List::EMPTY)
    }
}
