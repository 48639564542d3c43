//! Terms as shared graphs, and the copying that a β-step does, after Wadsworth (1971).
//!
//! Binders are named from the outside in, and only closed graphs are substituted. So nothing is
//! captured or renamed, and a node's outermost free name tells whether a path from it leads to a
//! substituted variable. Shivers and Wand (2005) find those paths from below, by links to each
//! parent. Here a signature's nodes are shared by all its declarations and an arena frees no dead
//! parents, so such links would mostly lead to nodes that the redex does not reach.

use std::mem;

use ordelf_core::{Stop, Tag, Value, bounded};

use crate::table::Id;
use crate::translate;

/// An edge: to a node, written as a metavariable, which the kernel never makes; or to a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link(Value);

impl Link {
    /// No term has this value.
    pub const NONE: Link = Link(Value::KIND);

    #[inline(always)]
    pub fn to(value: Value) -> Link {
        debug_assert!(value.tag() != Tag::Metavariable);
        Link(value)
    }

    #[inline(always)]
    pub fn to_node(at: usize) -> Result<Link, Stop> {
        Value::metavariable(at).map(Link)
    }

    /// The index of its node, or else its value.
    #[inline(always)]
    pub fn target(self) -> Result<usize, Value> {
        if self.0.tag() == Tag::Metavariable { Ok(self.0.index()) } else { Err(self.0) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Variable,
    App,
    /// Its left is [`Link::NONE`]: evaluation never looks at an annotation.
    Lam,
    Pi,
    Arrow,
}

/// The outermost free name of a closed node.
const CLOSED: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Node {
    pub form: Form,
    /// Of a variable, a λ or a Π; else [`CLOSED`].
    pub name: u32,
    /// A function or a domain.
    pub left: Link,
    /// An argument or a body.
    pub right: Link,
    outermost: u32,
    /// What a closed node has been reduced to, or an open node's latest copy, or [`Link::NONE`].
    forward: Link,
}

/// A node counts as this many cells against the memory limit.
pub const NODE_CELLS: usize = size_of::<Node>() / size_of::<Value>();

/// The nodes of a signature's terms, and after them the copies that reduction makes.
#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    /// The graph of each term of the table.
    links: Vec<Link>,
    /// How many nodes and links there were before the first copy. These outlive a clearing.
    lasting: (usize, usize),
    /// The lasting nodes that have a `forward`.
    trail: Vec<u32>,
    copies: usize,
}

impl Graph {
    #[inline(always)]
    pub fn node(&self, at: usize) -> Node {
        self.nodes[at]
    }

    #[inline(always)]
    pub fn link(&self, term: Id) -> Link {
        self.links[term.index()]
    }

    /// The number of nodes that have been copied since the last clearing.
    #[inline(always)]
    pub fn copies(&self) -> usize {
        self.copies
    }

    #[inline(always)]
    pub fn is_lasting(&self, at: usize) -> bool {
        at < self.lasting.0
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub fn is_closed(&self, link: Link) -> bool {
        self.outermost(link) == CLOSED
    }

    #[inline(always)]
    fn outermost(&self, link: Link) -> u32 {
        link.target().map_or(CLOSED, |at| self.nodes[at].outermost)
    }

    /// Gives a graph to each of a table's `terms` that has none.
    #[inline]
    pub fn import(&mut self, terms: &[translate::Node<Id>]) -> Result<(), Stop> {
        use translate::Node as Term;
        for &term in &terms[self.links.len()..] {
            let link = match term {
                Term::Type => Link(Value::TYPE),
                Term::Constant(constant) => Link(Value::constant(constant)),
                Term::Variable(name) => self.add(Form::Variable, name, Link::NONE, Link::NONE)?,
                Term::App(fun, arg) => {
                    self.add(Form::App, CLOSED, self.link(fun), self.link(arg))?
                }
                Term::Lam { name, body, .. } => {
                    self.add(Form::Lam, name, Link::NONE, self.link(body))?
                }
                Term::Pi { name, domain, body } => {
                    self.add(Form::Pi, name, self.link(domain), self.link(body))?
                }
                Term::Arrow(domain, body) => {
                    self.add(Form::Arrow, CLOSED, self.link(domain), self.link(body))?
                }
            };
            self.links.push(link);
        }
        if self.copies == 0 {
            self.lasting = (self.nodes.len(), self.links.len());
        }
        Ok(())
    }

    /// Undoes all reduction. The terms imported since the first copy must be imported again.
    pub fn clear(&mut self) {
        self.trail.drain(..).for_each(|at| self.nodes[at as usize].forward = Link::NONE);
        self.nodes.truncate(self.lasting.0);
        self.links.truncate(self.lasting.1);
        self.copies = 0;
    }

    /// Like [`clear`](Self::clear), but returns the nodes as they were.
    pub fn take(&mut self) -> Graph {
        let mut lasting = Vec::with_capacity(self.nodes.len());
        lasting.extend(&self.nodes[..self.lasting.0]);
        let nodes = mem::replace(&mut self.nodes, lasting);
        self.clear();
        Graph { nodes, lasting: self.lasting, ..Graph::default() }
    }

    fn add(&mut self, form: Form, name: u32, left: Link, right: Link) -> Result<Link, Stop> {
        let outermost = match form {
            Form::Variable => name,
            _ => outside(name, self.outermost(left), self.outermost(right)),
        };
        self.push(Node { form, name, left, right, outermost, forward: Link::NONE })
    }

    #[inline(always)]
    fn push(&mut self, node: Node) -> Result<Link, Stop> {
        let link = Link::to_node(self.nodes.len())?;
        self.nodes.push(node);
        Ok(link)
    }

    /// A copy of `node` with other parts, which have the same free variables.
    pub fn moved(&mut self, node: Node, left: Link, right: Link) -> Result<Link, Stop> {
        self.copies += 1;
        self.push(Node { left, right, forward: Link::NONE, ..node })
    }

    /// Overwrites a closed node with what it reduces to, for all that share it.
    /// Returns what it was overwritten with before.
    #[inline(always)]
    pub fn update(&mut self, at: usize, forward: Link) -> Link {
        let old = mem::replace(&mut self.nodes[at].forward, forward);
        if old == Link::NONE && self.is_lasting(at) {
            self.trail.push(at as u32);
        }
        old
    }

    /// What the closed node `at` has been overwritten with, if anything.
    #[inline(always)]
    pub fn reduct(&self, at: usize) -> Option<Link> {
        Some(self.nodes[at].forward).filter(|&forward| forward != Link::NONE)
    }

    /// `root` with the closed graph `argument(name)` for each free name up to `last`. Only nodes
    /// above such a variable are copied, and each once, however many paths lead to it.
    #[inline(always)]
    pub fn instantiate(
        &mut self,
        root: Link,
        last: u32,
        argument: impl Fn(u32) -> Link,
    ) -> Result<Link, Stop> {
        let start = self.nodes.len();
        let copy = self.copy(root, &Substitution { last, start, argument });
        self.copies += self.nodes.len() - start;
        Ok(copy?.0)
    }

    /// Returns the copy with its outermost free name.
    #[inline(always)]
    fn copy(
        &mut self,
        link: Link,
        by: &Substitution<impl Fn(u32) -> Link>,
    ) -> Result<(Link, u32), Stop> {
        let Ok(at) = link.target() else { return Ok((link, CLOSED)) };
        let node = &self.nodes[at];
        if node.outermost > by.last {
            return Ok((link, node.outermost));
        }
        if node.form == Form::Variable {
            return Ok(((by.argument)(node.name), CLOSED));
        }
        bounded(|| self.copy_parts(at, by))
    }

    fn copy_parts(
        &mut self,
        at: usize,
        by: &Substitution<impl Fn(u32) -> Link>,
    ) -> Result<(Link, u32), Stop> {
        let node = self.nodes[at];
        if let Some(copy) = node.forward.target().ok().filter(|&copy| copy >= by.start) {
            return Ok((node.forward, self.nodes[copy].outermost));
        }
        let ((left, in_left), (right, in_right)) =
            (self.copy(node.left, by)?, self.copy(node.right, by)?);
        let outermost = outside(node.name, in_left, in_right);
        let copy = self.push(Node { left, right, outermost, forward: Link::NONE, ..node })?;
        self.update(at, copy);
        Ok((copy, outermost))
    }

    /// True only if both are one graph but for their sharing. It looks at `fuel` nodes at most.
    pub fn alike(&self, left: Link, right: Link, fuel: &mut u32) -> bool {
        left == right
            || left.target().ok().zip(right.target().ok()).is_some_and(|(left, right)| {
                let (left, right) = (&self.nodes[left], &self.nodes[right]);
                *fuel = fuel.saturating_sub(1);
                *fuel > 0
                    && (left.form, left.name) == (right.form, right.name)
                    && self.alike(left.right, right.right, fuel)
                    && self.alike(left.left, right.left, fuel)
            })
    }
}

struct Substitution<F> {
    last: u32,
    /// The nodes from here on are its copies.
    start: usize,
    argument: F,
}

/// The outermost free name of a node, from those of its parts. A binder's own name is greater
/// than all that are free in it.
#[inline(always)]
fn outside(name: u32, in_left: u32, in_right: u32) -> u32 {
    if in_right == name { in_left } else { in_left.min(in_right) }
}
