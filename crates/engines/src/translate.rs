//! Terms in which a variable says which binder it belongs to, and their translation from ordered
//! terms: the paper's print function (section 5).
//!
//! They get what ordered terms have by nature: equal subterms are stored once, and each term
//! knows whether it is closed and which variables are free in it.

use std::hash::BuildHasher;
use std::marker::PhantomData;
use std::num::NonZeroU32;
use std::sync::{Mutex, PoisonError};
use std::{mem, ptr};

use hashbrown::HashTable;
use ordelf_core::{Budget, Closed, Constant, Stop, Term, Value, bounded};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::tree::{Forest, Tree};

/// A term of a [`Table`]. Its lowest bit says whether it is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(NonZeroU32);

impl Id {
    #[inline]
    pub fn is_closed(self) -> bool {
        self.0.get() & 1 == 1
    }

    #[inline]
    fn index(self) -> usize {
        (self.0.get() >> 1) as usize - 1
    }
}

/// With names, the binders of a closed term are named 1, 2, … from the outside in, so no variable
/// is ever captured. With indices, every binder's name is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Type,
    Constant(Constant),
    /// A name, or a de Bruijn index.
    Variable(u32),
    App(Id, Id),
    Lam {
        name: u32,
        domain: Option<Id>,
        body: Id,
    },
    Pi {
        name: u32,
        domain: Id,
        body: Id,
    },
    /// A Π whose variable does not occur. It binds nothing.
    Arrow(Id, Id),
}

/// A set of variables, as a bit for each name or index.
#[derive(Clone, Copy, Default)]
pub struct Variables(u64);

impl Variables {
    /// This bit stands for any number of variables that have no bit of their own.
    const OTHERS: u32 = u64::BITS - 1;

    /// The members in ascending order, unless there may be some without a bit.
    #[inline]
    pub fn members(self) -> Option<impl Iterator<Item = u32>> {
        let Variables(mut bits) = self;
        (bits >> Self::OTHERS == 0).then_some(std::iter::from_fn(move || {
            let lowest = (bits != 0).then(|| bits.trailing_zeros())?;
            bits &= bits - 1;
            Some(lowest)
        }))
    }

    /// The variable of the nearest binder, unless the set is empty or has members without a bit.
    #[inline]
    pub fn innermost(self, named: bool) -> Option<u32> {
        let lowest = self.members()?.next()?;
        Some(if named { self.0.ilog2() } else { lowest })
    }

    fn only(variable: u32) -> Self {
        Variables(1 << variable.min(Self::OTHERS))
    }

    /// What is free outside a binder of this name, if `self` is free in its body.
    fn outside(self, name: u32) -> Self {
        let others = self.0 & 1 << Self::OTHERS;
        Variables(others | if name == 0 { self.0 >> 1 } else { self.0 & !Self::only(name).0 })
    }
}

/// Translated terms, with named variables if `NAMED` and de Bruijn indices if not.
#[derive(Default)]
pub struct Table<'t, const NAMED: bool> {
    nodes: Vec<Node>,
    free: Vec<Variables>,
    shared: HashTable<Id>,
    /// The translations of closed terms, by the address of the original, which lives for `'t`.
    closed: FxHashMap<usize, Id>,
    originals: PhantomData<&'t Term<'t>>,
    /// The depth of each dot's binder, for the translation under way.
    binders: Forest,
}

/// The dots of a subterm within the closed term around it.
#[derive(Clone, Copy)]
struct Place {
    /// The depth of the binder of each dot that is in scope, as the index of a variable.
    binders: Tree,
    /// The subterm's free dots are the `dots` of these from `start` on.
    start: u32,
    dots: u32,
    depth: u32,
}

impl Place {
    fn split(self, count: u32) -> (Place, Place) {
        let rest = Place { start: self.start + count, dots: self.dots - count, ..self };
        (Place { dots: count, ..self }, rest)
    }
}

impl<'t, const NAMED: bool> Table<'t, NAMED> {
    #[inline]
    pub fn node(&self, term: Id) -> Node {
        self.nodes[term.index()]
    }

    #[inline]
    pub fn free(&self, term: Id) -> Variables {
        self.free[term.index()]
    }

    #[inline]
    pub fn translate(&mut self, term: Closed<'t>, budget: &mut Budget) -> Result<Id, Stop> {
        self.binders.release(0);
        self.closed_term(term.term(), budget)
    }

    #[inline]
    fn closed_term(&mut self, term: &'t Term<'t>, budget: &mut Budget) -> Result<Id, Stop> {
        let address = ptr::from_ref(term).addr();
        if let Some(&known) = self.closed.get(&address) {
            return Ok(known);
        }
        let top = Place { binders: Tree::EMPTY, start: 0, dots: 0, depth: 0 };
        let translated = self.parts(term, top, budget)?;
        self.closed.insert(address, translated);
        Ok(translated)
    }

    fn term(&mut self, term: &'t Term<'t>, place: Place, budget: &mut Budget) -> Result<Id, Stop> {
        match place.dots {
            0 => self.closed_term(term, budget),
            _ => self.parts(term, place, budget),
        }
    }

    fn parts(&mut self, term: &'t Term<'t>, place: Place, budget: &mut Budget) -> Result<Id, Stop> {
        budget.step()?;
        let node = bounded(|| match *term {
            Term::Type => Ok(Node::Type),
            Term::Constant(constant) => Ok(Node::Constant(constant)),
            Term::Dot => {
                let name = self.binders.get(place.binders, place.start).index() as u32;
                Ok(Node::Variable(if NAMED { name } else { place.depth - name }))
            }
            Term::App { fun, split, arg } => {
                let places = place.split(split);
                Ok(Node::App(self.term(fun, places.0, budget)?, self.term(arg, places.1, budget)?))
            }
            Term::Lam(binder) | Term::Pi(binder) => {
                let (outside, mut inside) = place.split(binder.split);
                let domain = binder.domain.map(|ty| self.term(ty, outside, budget)).transpose()?;
                let pi_domain = domain.filter(|_| matches!(term, Term::Pi(_)));
                if let (Some(domain), []) = (pi_domain, binder.gaps) {
                    return Ok(Node::Arrow(domain, self.term(binder.body, inside, budget)?));
                }
                let size = self.binders.size();
                inside.depth += 1;
                inside.dots += binder.gaps.len() as u32;
                let depth = Value::variable(inside.depth as usize)?;
                inside.binders =
                    self.binders.multi_insert(inside.binders, inside.start, binder.gaps, depth);
                let body = self.term(binder.body, inside, budget)?;
                self.binders.release(size);
                let name = if NAMED { inside.depth } else { 0 };
                Ok::<_, Stop>(match pi_domain {
                    Some(domain) => Node::Pi { name, domain, body },
                    None => Node::Lam { name, domain, body },
                })
            }
        })?;
        self.share(node, place.dots == 0)
    }

    fn share(&mut self, node: Node, is_closed: bool) -> Result<Id, Stop> {
        let key = FxBuildHasher.hash_one(node);
        if let Some(&known) = self.shared.find(key, |&old| self.node(old) == node) {
            return Ok(known);
        }
        if self.nodes.len() == Value::CAPACITY {
            return Err(Stop::Memory);
        }
        self.free.push(if is_closed { Variables::default() } else { self.free_in(node) });
        self.nodes.push(node);
        let bits = (self.nodes.len() as u32) << 1 | u32::from(is_closed);
        let id = Id(NonZeroU32::new(bits).ok_or(Stop::Memory)?);
        self.shared.insert_unique(key, id, |old| FxBuildHasher.hash_one(self.nodes[old.index()]));
        Ok(id)
    }

    fn free_in(&self, node: Node) -> Variables {
        let (left, right) = match node {
            Node::Type | Node::Constant(_) => return Variables::default(),
            Node::Variable(variable) => return Variables::only(variable),
            Node::App(left, right) | Node::Arrow(left, right) => (Some(left), self.free(right)),
            Node::Lam { name, domain, body } => (domain, self.free(body).outside(name)),
            Node::Pi { name, domain, body } => (Some(domain), self.free(body).outside(name)),
        };
        Variables(left.map_or(0, |left| self.free(left).0) | right.0)
    }
}

/// The tables that no engine is using. There are never more than there are threads.
#[derive(Default)]
pub struct Shelf<'t, const NAMED: bool>(Mutex<Vec<Table<'t, NAMED>>>);

/// A table that goes back to its shelf when its engine is done.
pub struct Loan<'s, 't, const NAMED: bool> {
    pub table: Table<'t, NAMED>,
    shelf: &'s Shelf<'t, NAMED>,
}

impl<'t, const NAMED: bool> Shelf<'t, NAMED> {
    pub fn lend(&self) -> Loan<'_, 't, NAMED> {
        let table = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        Loan { table: table.unwrap_or_default(), shelf: self }
    }
}

impl<const NAMED: bool> Drop for Loan<'_, '_, NAMED> {
    fn drop(&mut self) {
        let table = mem::take(&mut self.table);
        self.shelf.0.lock().unwrap_or_else(PoisonError::into_inner).push(table);
    }
}
