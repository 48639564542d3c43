//! `director-strings`: an environment is exact, as for ordered terms, but holds each variable once.
//!
//! So a β-step adds one value at the end, and the price is paid at applications, which deal their
//! environment out. A part whose variables are neighbours gets a slice; any other gets a copy, and
//! only once it is looked into.

use std::hash::{Hash, Hasher};
use std::mem;

use ordelf_core::{Heap, Shape, Source, Stop, Value};
use rustc_hash::{FxHashMap, FxHasher};

use crate::collect::{Copier, Trace};
use crate::directors::{Branch, Directed, Directors, Id, Route, Run};
use crate::machine::Representation;
use crate::pool::Loan;
use crate::translate::Translator;

/// A term whose values are those that its route selects from the cells at `env`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Code {
    branch: Branch,
    env: u32,
}

/// A binder whose values are the cells at `env`. A λ has none for its annotation.
#[derive(Clone, Copy)]
pub struct Closure {
    term: Id,
    env: u32,
    width: u32,
}

pub struct DirectorStrings<'s, 't> {
    loan: Loan<'s, Translator<'t, Directors>>,
    cells: Vec<Value>,
}

/// Hashing a longer environment would cost more than remembering its term saves.
const LONGEST_REMEMBERED: u32 = 32;

impl<'s, 't> DirectorStrings<'s, 't> {
    pub fn new(loan: Loan<'s, Translator<'t, Directors>>) -> Self {
        DirectorStrings { loan, cells: Vec::new() }
    }

    /// The start of the values that `route` selects from those at `env`, side by side.
    #[inline(always)]
    fn select<C: Copy>(&mut self, heap: &mut Heap<C>, route: Route, env: u32) -> Result<u32, Stop> {
        match route.offset() {
            Some(offset) => Ok(env + offset),
            None => self.gather(heap, route, env),
        }
    }

    fn gather<C: Copy>(&mut self, heap: &mut Heap<C>, route: Route, env: u32) -> Result<u32, Stop> {
        let top = self.cells.len();
        for &Run { start, end } in self.loan.form.runs(route) {
            copy(&mut self.cells, (env + start) as usize, (end - start) as usize);
        }
        heap.charge(self.cells.len() - top)?;
        Ok(top as u32)
    }

    #[inline(always)]
    fn slice(&self, env: u32, width: u32) -> &[Value] {
        &self.cells[env as usize..][..width as usize]
    }

    /// Visits the values of `code` in order, without gathering them.
    #[inline(always)]
    fn for_each(&self, Code { branch, env }: Code, width: u32, mut visit: impl FnMut(Value)) {
        let mut run =
            |start, len| self.slice(env + start, len).iter().copied().for_each(&mut visit);
        match branch.route.offset() {
            Some(offset) => run(offset, width),
            None => self
                .loan
                .form
                .runs(branch.route)
                .iter()
                .for_each(|it| run(it.start, it.end - it.start)),
        }
    }
}

/// Most runs are too short to be worth a call to copy them.
#[inline(always)]
fn copy(cells: &mut Vec<Value>, start: usize, len: usize) {
    if len > 4 {
        return cells.extend_from_within(start..start + len);
    }
    for at in start..start + len {
        cells.push(cells[at]);
    }
}

impl<'t> Representation<'t> for DirectorStrings<'_, 't> {
    type Code = Code;
    type Binder = Closure;
    const NODE_CELLS: usize = 1;

    #[inline]
    fn load<C: Copy>(&mut self, heap: &mut Heap<C>, source: Source<'t>) -> Result<Code, Stop> {
        let term = self.loan.translate(source.term, &mut heap.budget)?.term;
        Ok(Code { branch: Branch { term, route: Route::FIRST }, env: 0 })
    }

    #[inline(always)]
    fn shape<C: Copy>(
        &mut self,
        heap: &mut Heap<C>,
        code: Code,
    ) -> Result<Shape<Code, Closure>, Stop> {
        let (term, env) = (code.branch.term, self.select(heap, code.branch.route, code.env)?);
        let part = |branch| Code { branch, env };
        Ok(match self.loan.form.node(term) {
            Directed::Type => Shape::Type,
            Directed::Constant(constant) => Shape::Constant(constant),
            Directed::Variable => Shape::Variable(self.cells[env as usize]),
            Directed::App(fun, arg) => Shape::App(part(fun), part(arg)),
            Directed::Lam { domain, body, binds } => {
                let width = self.loan.form.width(body.term) - u32::from(binds);
                let closure = Closure { term, env: self.select(heap, body.route, env)?, width };
                Shape::Lam(domain.map(part), closure)
            }
            Directed::Pi { domain, .. } => {
                Shape::Pi(part(domain), Closure { term, env, width: self.loan.form.width(term) })
            }
        })
    }

    #[inline(always)]
    fn enter<C: Copy>(
        &mut self,
        heap: &mut Heap<C>,
        closure: Closure,
        value: Value,
    ) -> Result<Code, Stop> {
        let (body, binds) = match self.loan.form.node(closure.term) {
            Directed::Lam { body, binds, .. } => (Branch { route: Route::FIRST, ..body }, binds),
            Directed::Pi { body, binds, .. } => (body, binds),
            _ => return Err(Stop::IllTyped),
        };
        if !binds {
            return Ok(Code { branch: body, env: closure.env });
        }
        let mut env = self.select(heap, body.route, closure.env)? as usize;
        let (top, kept) = (self.cells.len(), self.loan.form.width(body.term) as usize - 1);
        // If nothing lies after them, the old values are a prefix of the new.
        if env + kept != top {
            copy(&mut self.cells, mem::replace(&mut env, top), kept);
        }
        self.cells.push(value);
        heap.charge(self.cells.len() - top)?;
        Ok(Code { branch: Branch { route: Route::FIRST, ..body }, env: env as u32 })
    }

    #[inline]
    fn domain(&self, pi: Closure) -> Option<Code> {
        match self.loan.form.node(pi.term) {
            Directed::Pi { domain, .. } => Some(Code { branch: domain, env: pi.env }),
            _ => None,
        }
    }

    #[inline]
    fn is_dependent(&self, pi: Closure) -> bool {
        matches!(self.loan.form.node(pi.term), Directed::Pi { binds: true, .. })
    }

    #[inline]
    fn captures(&self, closure: Closure) -> bool {
        closure.width > 0
    }

    #[inline]
    fn fingerprint(&self, code: Code) -> Option<u64> {
        let width = self.loan.form.width(code.branch.term);
        (width <= LONGEST_REMEMBERED).then(|| {
            let mut hasher = FxHasher::default();
            code.branch.term.hash(&mut hasher);
            self.for_each(code, width, |value| value.hash(&mut hasher));
            hasher.finish()
        })
    }

    #[inline]
    fn same_code(&self, left: Code, right: Code) -> bool {
        if left.branch.term != right.branch.term {
            return false;
        }
        let width = self.loan.form.width(left.branch.term);
        if let (Some(first), Some(second)) =
            (left.branch.route.offset(), right.branch.route.offset())
        {
            return self
                .slice(left.env + first, width)
                .iter()
                .eq(self.slice(right.env + second, width));
        }
        if width > LONGEST_REMEMBERED {
            return left == right;
        }
        let (mut values, mut at, mut same) = ([Value::TYPE; LONGEST_REMEMBERED as usize], 0, true);
        self.for_each(left, width, |value| (values[at], at) = (value, at + 1));
        at = 0;
        self.for_each(right, width, |value| (same, at) = (same && values[at] == value, at + 1));
        same
    }

    #[inline]
    fn same_binder(&self, left: Closure, right: Closure) -> bool {
        left.term == right.term
            && self.slice(left.env, left.width).iter().eq(self.slice(right.env, right.width))
    }

    fn nodes(&self) -> usize {
        self.cells.len()
    }

    fn clear(&mut self) {
        self.cells.clear();
    }

    fn tracer(&mut self) -> impl Trace<Closure> {
        Tracer {
            old: mem::take(&mut self.cells),
            new: &mut self.cells,
            moved: FxHashMap::default(),
        }
    }
}

/// As for ordered terms, slices that only overlap are copied apart.
struct Tracer<'c> {
    old: Vec<Value>,
    new: &'c mut Vec<Value>,
    moved: FxHashMap<(u32, u32), u32>,
}

impl Trace<Closure> for Tracer<'_> {
    fn closure(&mut self, copier: &mut Copier<Closure>, value: Value) -> Result<Value, Stop> {
        let closure @ Closure { env, width, .. } = copier.old.closure(value);
        if !self.moved.contains_key(&(env, width)) {
            let values = (env..env + width).map(|at| copier.value(self, self.old[at as usize]));
            let values: Vec<_> = values.collect::<Result<_, _>>()?;
            copier.new.charge(values.len())?;
            self.moved.insert((env, width), self.new.len() as u32);
            self.new.extend(values);
        }
        let env = self.moved[&(env, width)];
        copier.new.new_closure(value.tag(), Closure { env, ..closure }, width > 0)
    }
}
