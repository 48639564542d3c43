//! The paper's "Ordered (trees)": ordered terms, whose exact environments are balanced trees.

use std::hash::{Hash, Hasher};
use std::{mem, ptr};

use ordelf_core::{Binder, Heap, Shape, Source, Stop, Term, Value};
use rustc_hash::{FxHashMap, FxHasher};

use crate::collect::{Copier, Trace};
use crate::machine::{NODE_CELLS, Representation};
use crate::tree::{Branch, Forest, Tree};

#[derive(Clone, Copy)]
pub struct Code<'t> {
    term: &'t Term<'t>,
    env: Tree,
}

#[derive(Clone, Copy)]
pub struct Closure<'t> {
    binder: &'t Binder<'t>,
    /// Empty for a λ, whose annotation is never evaluated.
    domain_env: Tree,
    body_env: Tree,
}

#[derive(Default)]
pub struct OrderedTree {
    forest: Forest,
}

/// Longer environments are not compared value by value: that would undo the logarithmic bounds.
const LONGEST_COMPARED: u32 = 32;

impl OrderedTree {
    /// Runs `make`, and charges the nodes that it makes.
    #[inline(always)]
    fn charged<C: Copy, T>(
        &mut self,
        heap: &mut Heap<C>,
        make: impl FnOnce(&mut Forest) -> T,
    ) -> Result<T, Stop> {
        let before = self.forest.size();
        let made = make(&mut self.forest);
        if self.forest.size() > before {
            heap.charge((self.forest.size() - before) * NODE_CELLS)?;
        }
        Ok(made)
    }

    /// Both have one length, since they belong to one term.
    fn same_values(&self, left: Tree, right: Tree) -> bool {
        left == right
            || self.forest.len(left) <= LONGEST_COMPARED && {
                let mut values = [Value::TYPE; LONGEST_COMPARED as usize];
                let mut slots = values.iter_mut();
                self.forest.for_each(left, &mut |value| {
                    slots.next().into_iter().for_each(|slot| *slot = value);
                });
                let (mut values, mut same) = (values.iter(), true);
                self.forest.for_each(right, &mut |value| same &= values.next() == Some(&value));
                same
            }
    }
}

impl<'t> Representation<'t> for OrderedTree {
    type Code = Code<'t>;
    type Binder = Closure<'t>;

    #[inline]
    fn load<C: Copy>(&mut self, _: &mut Heap<C>, source: Source<'t>) -> Result<Code<'t>, Stop> {
        Ok(Code { term: source.term.term(), env: Tree::EMPTY })
    }

    #[inline(always)]
    fn shape<C: Copy>(
        &mut self,
        heap: &mut Heap<C>,
        Code { term, env }: Code<'t>,
    ) -> Result<Shape<Code<'t>, Closure<'t>>, Stop> {
        let mut split = |count| self.charged(heap, |forest| forest.split(env, count));
        Ok(match *term {
            Term::Type => Shape::Type,
            Term::Constant(constant) => Shape::Constant(constant),
            Term::Dot => Shape::Variable(self.forest.branch(env).value),
            Term::App { fun, split: count, arg } => {
                let (fun_env, arg_env) = split(count)?;
                Shape::App(Code { term: fun, env: fun_env }, Code { term: arg, env: arg_env })
            }
            Term::Lam(binder) => {
                let (env, body_env) = split(binder.split)?;
                let annotation = binder.domain.map(|term| Code { term, env });
                Shape::Lam(annotation, Closure { binder, domain_env: Tree::EMPTY, body_env })
            }
            Term::Pi(binder) => {
                let (domain_env, body_env) = split(binder.split)?;
                let pi = Closure { binder, domain_env, body_env };
                Shape::Pi(self.domain(pi).ok_or(Stop::IllTyped)?, pi)
            }
        })
    }

    #[inline]
    fn enter<C: Copy>(
        &mut self,
        heap: &mut Heap<C>,
        Closure { binder, body_env, .. }: Closure<'t>,
        value: Value,
    ) -> Result<Code<'t>, Stop> {
        let env =
            self.charged(heap, |trees| trees.multi_insert(body_env, 0, binder.gaps, value))?;
        Ok(Code { term: binder.body, env })
    }

    #[inline]
    fn domain(&self, pi: Closure<'t>) -> Option<Code<'t>> {
        pi.binder.domain.map(|term| Code { term, env: pi.domain_env })
    }

    #[inline]
    fn is_dependent(&self, pi: Closure<'t>) -> bool {
        !pi.binder.gaps.is_empty()
    }

    #[inline]
    fn captures(&self, closure: Closure<'t>) -> bool {
        (closure.domain_env, closure.body_env) != (Tree::EMPTY, Tree::EMPTY)
    }

    #[inline]
    fn fingerprint(&self, code: Code<'t>) -> Option<u64> {
        (self.forest.len(code.env) <= LONGEST_COMPARED).then(|| {
            let mut hasher = FxHasher::default();
            ptr::hash(code.term, &mut hasher);
            self.forest.for_each(code.env, &mut |value| value.hash(&mut hasher));
            hasher.finish()
        })
    }

    #[inline]
    fn same_code(&self, left: Code<'t>, right: Code<'t>) -> bool {
        ptr::eq(left.term, right.term) && self.same_values(left.env, right.env)
    }

    #[inline]
    fn same_binder(&self, left: Closure<'t>, right: Closure<'t>) -> bool {
        ptr::eq(left.binder, right.binder)
            && self.same_values(left.domain_env, right.domain_env)
            && self.same_values(left.body_env, right.body_env)
    }

    fn nodes(&self) -> usize {
        self.forest.size()
    }

    fn clear(&mut self) {
        self.forest.release(0);
    }

    fn tracer(&mut self) -> impl Trace<Closure<'t>> {
        let moved = [(Tree::EMPTY, Tree::EMPTY)].into_iter().collect();
        Tracer { old: mem::take(&mut self.forest), new: &mut self.forest, moved }
    }
}

struct Tracer<'f> {
    old: Forest,
    new: &'f mut Forest,
    moved: FxHashMap<Tree, Tree>,
}

impl Tracer<'_> {
    fn tree(&mut self, copier: &mut Copier<Closure<'_>>, tree: Tree) -> Result<Tree, Stop> {
        if let Some(&copy) = self.moved.get(&tree) {
            return Ok(copy);
        }
        let Branch { left, value, right, .. } = self.old.branch(tree);
        let (left, right) = (self.tree(copier, left)?, self.tree(copier, right)?);
        let value = copier.value(self, value)?;
        copier.new.charge(NODE_CELLS)?;
        Ok(*self.moved.entry(tree).or_insert(self.new.node(left, value, right)))
    }
}

impl<'t> Trace<Closure<'t>> for Tracer<'_> {
    fn closure(&mut self, copier: &mut Copier<Closure<'t>>, value: Value) -> Result<Value, Stop> {
        let mut closure = copier.old.closure(value);
        closure.domain_env = self.tree(copier, closure.domain_env)?;
        closure.body_env = self.tree(copier, closure.body_env)?;
        copier.new.new_closure(value.tag(), closure, value.may_mention_variable())
    }
}
