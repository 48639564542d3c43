//! The paper's "Beta Normal Values": evaluation goes under binders, and hereditary substitution
//! keeps values normal, so a value holds no environment.
//!
//! Values are locally nameless. A variable that a value binds is a de Bruijn index, written as a
//! metavariable, which the kernel never makes. Each value knows how far out its indices reach, so a
//! substitution shares every part that it would not change.

use ordelf_core::{Budget, Engine, Heap, HeapMark, Shape, Source, Stop, Tag, Value, bounded};
use rustc_hash::FxHashMap;

use crate::collect::{Copier, Trace};
use crate::list::List;
use crate::machine::{NODE_CELLS, Representation};
use crate::measured::{Measured, heap_bytes};
use crate::scoped::{Code, Scoped};
use crate::table::Id;
use crate::translate::Node;

/// A λ or a Π in normal form.
#[derive(Clone, Copy)]
pub struct Normal {
    /// Of a Π. A λ keeps no annotation.
    domain: Value,
    body: Value,
    /// False for an arrow.
    binds: bool,
    reach: u32,
}

pub struct BetaNormal<'s, 't> {
    /// The source terms, which the kernel walks in environments of its variables.
    terms: Scoped<'s, 't, false>,
    heap: Heap<Normal>,
    /// The reach of each large application that may have an index in it, by its [`slot`].
    reaches: Vec<u32>,
    /// The normal forms of closed binders, among them the definitions.
    known: FxHashMap<Id, Value>,
    /// The arguments of the applications and substitutions under way, from first to last.
    stack: Vec<Value>,
}

/// Replaces the `count` innermost free indices by the values on the stack from `base` on, the
/// outermost first, and moves the others out by `raise` binders.
#[derive(Clone, Copy)]
struct Substitution {
    base: usize,
    count: u32,
    raise: u32,
}

/// A large application takes three cells or more.
#[inline]
fn slot(application: Value) -> usize {
    application.index() / 3
}

impl<'s, 't> BetaNormal<'s, 't> {
    pub fn new(terms: Scoped<'s, 't, false>, budget: Budget) -> Self {
        let (reaches, known, stack) = Default::default();
        BetaNormal { terms, heap: Heap::new(budget), reaches, known, stack }
    }

    /// The number of binders around `value` that it needs: its greatest free index, plus one.
    #[inline]
    fn reach(&self, value: Value) -> u32 {
        match value.tag() {
            _ if !value.may_mention_metavariable() => 0,
            Tag::Metavariable => value.index() as u32 + 1,
            Tag::Application => self.reaches[slot(value)],
            _ => self.heap.closure(value).reach,
        }
    }

    fn note_reach(&mut self, application: Value, reach: u32) {
        if self.reaches.len() <= slot(application) {
            self.reaches.resize(slot(application) + 1, 0);
        }
        self.reaches[slot(application)] = reach;
    }

    #[inline]
    fn binder(&mut self, tag: Tag, domain: Value, body: Value, binds: bool) -> Result<Value, Stop> {
        let reach = self.reach(domain).max(self.reach(body).saturating_sub(binds.into()));
        let is_open = reach > 0 || domain.may_mention_variable() || body.may_mention_variable();
        self.heap.new_closure(tag, Normal { domain, body, binds, reach }, is_open)
    }

    /// The normal form of `term`, which lies under `depth` binders that `env` has no values for.
    #[inline]
    fn normalise(&mut self, term: Id, env: List, depth: u32) -> Result<Value, Stop> {
        match self.terms.node(term) {
            Node::Type => Ok(Value::TYPE),
            Node::Constant(constant) => Ok(Value::constant(constant)),
            Node::Variable(index) if index < depth => Value::metavariable(index as usize),
            Node::Variable(index) => Ok(self.terms.look_up(env, index - depth)),
            Node::App(..) => bounded(|| self.normalise_spine(term, env, depth)),
            _ => bounded(|| self.normalise_binder(term, env, depth)),
        }
    }

    fn normalise_spine(&mut self, mut term: Id, env: List, depth: u32) -> Result<Value, Stop> {
        let base = self.stack.len();
        while let Node::App(fun, arg) = self.terms.node(term) {
            let arg = self.normalise(arg, env, depth)?;
            self.stack.push(arg);
            term = fun;
        }
        self.stack[base..].reverse();
        let fun = self.normalise(term, env, depth)?;
        self.apply_stack(fun, base)
    }

    fn normalise_binder(&mut self, term: Id, env: List, depth: u32) -> Result<Value, Stop> {
        if let Some(&known) = term.is_closed().then(|| self.known.get(&term)).flatten() {
            return Ok(known);
        }
        let (domain, body, binds) = match self.terms.node(term) {
            Node::Lam { body, .. } => (None, body, true),
            Node::Pi { domain, body, .. } => (Some(domain), body, true),
            Node::Arrow(domain, body) => (Some(domain), body, false),
            _ => return Err(Stop::IllTyped),
        };
        let (tag, domain) = match domain {
            Some(domain) => (Tag::Pi, self.normalise(domain, env, depth)?),
            None => (Tag::Lam, Value::TYPE),
        };
        let body = self.normalise(body, env, depth + u32::from(binds))?;
        let value = self.binder(tag, domain, body, binds)?;
        if term.is_closed() {
            self.known.insert(term, value);
        }
        Ok(value)
    }

    /// Applies `fun` to the values above `base`, and pops them.
    /// Nested λs take their arguments in one substitution.
    fn apply_stack(&mut self, mut fun: Value, base: usize) -> Result<Value, Stop> {
        let mut next = base;
        while fun.tag() == Tag::Lam && next < self.stack.len() {
            let mut by = Substitution { base: next, count: 0, raise: 0 };
            while fun.tag() == Tag::Lam && next < self.stack.len() {
                self.heap.budget.beta()?;
                (fun, by.count, next) = (self.heap.closure(fun).body, by.count + 1, next + 1);
            }
            fun = self.substitute(fun, 0, by)?;
        }
        let args = &self.stack[next..];
        let value = self.heap.extend(fun, args.iter().copied())?;
        if value != fun && value.may_mention_metavariable() {
            let reach = args.iter().fold(self.reach(fun), |most, &arg| most.max(self.reach(arg)));
            self.note_reach(value, reach);
        }
        self.stack.truncate(base);
        Ok(value)
    }

    /// Substitutes in `value`, which lies under `depth` binders of its own,
    /// and reduces the redexes that this makes.
    #[inline]
    fn substitute(&mut self, value: Value, depth: u32, by: Substitution) -> Result<Value, Stop> {
        if self.reach(value) <= depth {
            return Ok(value);
        }
        bounded(|| self.substitute_parts(value, depth, by))
    }

    fn substitute_parts(&mut self, of: Value, depth: u32, by: Substitution) -> Result<Value, Stop> {
        match of.tag() {
            Tag::Metavariable => match of.index() as u32 - depth {
                index if index < by.count => {
                    let arg = self.stack[by.base + (by.count - 1 - index) as usize];
                    let shift = Substitution { base: 0, count: 0, raise: depth };
                    if depth == 0 { Ok(arg) } else { self.substitute(arg, 0, shift) }
                }
                index => Value::metavariable((index - by.count + by.raise + depth) as usize),
            },
            Tag::Application => {
                let (base, (head, args)) = (self.stack.len(), self.heap.spine(of));
                for at in 0..args.len() {
                    let arg = self.substitute(self.heap.cell(args, at), depth, by)?;
                    self.stack.push(arg);
                }
                let fun = self.substitute(head, depth, by)?;
                self.apply_stack(fun, base)
            }
            tag => {
                let Normal { domain, body, binds, .. } = self.heap.closure(of);
                let domain = self.substitute(domain, depth, by)?;
                let body = self.substitute(body, depth + u32::from(binds), by)?;
                self.binder(tag, domain, body, binds)
            }
        }
    }

    /// Notes the reaches of the large applications in `value`, after a collection has moved them.
    fn note_reaches(
        &mut self,
        value: Value,
        seen: &mut FxHashMap<Value, u32>,
    ) -> Result<u32, Stop> {
        if let Some(&reach) = seen.get(&value) {
            return Ok(reach);
        }
        bounded(|| match value.tag() {
            Tag::Application => {
                let (head, args) = self.heap.spine(value);
                let mut reach = self.reach(head);
                for at in 0..args.len() {
                    reach = reach.max(self.note_reaches(self.heap.cell(args, at), seen)?);
                }
                if value.may_mention_metavariable() {
                    self.note_reach(value, reach);
                }
                Ok(())
            }
            Tag::Lam | Tag::Pi => {
                let Normal { domain, body, .. } = self.heap.closure(value);
                self.note_reaches(domain, seen).and(self.note_reaches(body, seen)).map(drop)
            }
            _ => Ok(()),
        })?;
        Ok(*seen.entry(value).or_insert(self.reach(value)))
    }
}

impl<'t> Engine<'t> for BetaNormal<'_, 't> {
    type Closure = Normal;
    type Code = Code;
    type Scope = Code;

    #[inline]
    fn heap(&self) -> &Heap<Normal> {
        &self.heap
    }

    #[inline]
    fn heap_mut(&mut self) -> &mut Heap<Normal> {
        &mut self.heap
    }

    fn clear(&mut self) {
        self.heap.release(HeapMark::default());
        self.terms.clear();
        self.reaches.clear();
        self.known.clear();
        self.stack.clear();
    }

    #[inline]
    fn load(&mut self, source: Source<'t>) -> Result<Code, Stop> {
        self.terms.load(&mut self.heap, source)
    }

    #[inline(always)]
    fn shape(&mut self, code: Code) -> Result<Shape<Code, Code>, Stop> {
        self.terms.shape(&mut self.heap, code)
    }

    #[inline(always)]
    fn enter(&mut self, scope: Code, value: Value) -> Result<Code, Stop> {
        self.terms.enter(&mut self.heap, scope, value)
    }

    #[inline(always)]
    fn eval(&mut self, code: Code) -> Result<Value, Stop> {
        self.normalise(code.term, code.env, 0)
    }

    #[inline]
    fn apply(&mut self, fun: Value, args: &[Value]) -> Result<Value, Stop> {
        let base = self.stack.len();
        self.stack.extend_from_slice(args);
        self.apply_stack(fun, base)
    }

    #[inline(always)]
    fn domain(&mut self, pi: Value) -> Result<Value, Stop> {
        Ok(self.heap.closure(pi).domain)
    }

    #[inline(always)]
    fn codomain(&mut self, pi: Value, arg: Value) -> Result<Value, Stop> {
        let Normal { body, binds, .. } = self.heap.closure(pi);
        if !binds {
            return Ok(body);
        }
        let by = Substitution { base: self.stack.len(), count: 1, raise: 0 };
        self.stack.push(arg);
        let codomain = self.substitute(body, 0, by);
        self.stack.truncate(by.base);
        codomain
    }

    #[inline]
    fn is_dependent(&self, pi: Value) -> bool {
        self.heap.closure(pi).binds
    }

    #[inline]
    fn fingerprint(&self, code: Code) -> Option<u64> {
        self.terms.fingerprint(code)
    }

    #[inline]
    fn same_code(&self, left: Code, right: Code) -> bool {
        self.terms.same_code(left, right)
    }

    #[inline]
    fn same_closure(&self, left: Value, right: Value) -> bool {
        let (left, right) = (self.heap.closure(left), self.heap.closure(right));
        (left.domain, left.body, left.binds) == (right.domain, right.body, right.binds)
    }
}

struct Tracer;

impl Trace<Normal> for Tracer {
    fn closure(&mut self, copier: &mut Copier<Normal>, value: Value) -> Result<Value, Stop> {
        let mut normal = copier.old.closure(value);
        normal.domain = copier.value(self, normal.domain)?;
        normal.body = copier.value(self, normal.body)?;
        copier.new.new_closure(value.tag(), normal, value.may_mention_metavariable())
    }
}

impl<'t> Measured<'t> for BetaNormal<'_, 't> {
    fn environment_cells(&self) -> usize {
        self.terms.nodes()
    }

    fn bytes(&self) -> usize {
        let cells = self.terms.nodes() * NODE_CELLS + self.reaches.len();
        heap_bytes(&self.heap) + cells * size_of::<Value>()
    }

    fn collect(&mut self, roots: &mut [Value]) -> Result<(), Stop> {
        Copier::collect(&mut self.heap, &mut Tracer, roots)?;
        self.terms.clear();
        self.known.clear();
        self.reaches.clear();
        let mut seen = FxHashMap::default();
        roots.iter().try_for_each(|&root| self.note_reaches(root, &mut seen).map(drop))
    }
}
