//! The terms that tables hold. They outlive backtracking, and equal ones have one number.
//!
//! A stored term is an ordered term in β-normal, η-short form, with every defined object unfolded.
//! Its variables are free dots, so terms that differ only in their variables are one term. A
//! computed literal is a dot too, since no constant stands for it.

use std::ptr;

use indexmap::IndexSet;
use ordelf_core::domain::Literal;
use ordelf_core::{Binder, Builder, Constant, Open, Stop, Tag, Term, Value, bounded, deeper};
use ordelf_unify::Solver;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::interner::Interner;
use crate::program::{BLANK, Program};

pub type TermId = u32;

/// A dot with no arguments.
const DOT: TermId = 0;

// The first word of a term. Any smaller one is a constant's index, and its arguments follow.
/// A dot. Its arguments follow.
const VARIABLE: u32 = u32::MAX;
/// The body and the gaps follow.
const LAM: u32 = u32::MAX - 1;
/// A Π with a premise. The body and the domain follow.
const ARROW: u32 = u32::MAX - 2;
/// A quantifier, which need not bind a dot. The body, the domain and the gaps follow.
const FORALL: u32 = u32::MAX - 3;

/// A closed value is remembered for the rest of a snapshot if it took this many steps to store.
const WORTH_REMEMBERING: u64 = 32;

struct Properties {
    dots: u32,
    /// Its number of nodes as a tree, or the greatest number.
    size: u32,
    /// Its value if it is closed and the solver has that, or else [`BLANK`].
    value: Value,
}

/// The state of the cache of values, which must go back whenever the solver does.
#[derive(Clone, Copy)]
pub struct TermsMark(usize);

pub struct Terms<'a> {
    nodes: Interner,
    properties: Vec<Properties>,
    builder: Builder<'a>,
    /// Each binder as a term that the evaluator can run, and the parts of those.
    built: FxHashMap<TermId, Open<'a>>,
    binders: FxHashMap<*const Binder<'a>, TermId>,
    /// The terms that have a value, in the order in which they got it.
    evaluated: Vec<TermId>,
    /// The term for each of those values, and for each constant that was met.
    known: FxHashMap<Value, TermId>,
    /// The same for values that may not outlast the snapshot.
    recent: FxHashMap<Value, TermId>,
    literals: IndexSet<(Constant, Literal), FxBuildHasher>,
    literal_bytes: usize,
    /// What the free dots of the terms being stored stand for: parameters, metavariables, and
    /// [`Tag::Literal`]s whose indices are those of [`literal`](Self::literal).
    pub dots: Vec<Value>,
    words: Vec<u32>,
    values: Vec<Value>,
}

impl<'a> Terms<'a> {
    pub fn new(solver: &Solver<'a>) -> Self {
        let (nodes, properties, built, binders, evaluated, known, recent) = Default::default();
        let (literals, literal_bytes, dots, values) = Default::default();
        let mut terms = Terms {
            nodes,
            properties,
            builder: Builder::new(solver.arena()),
            built,
            binders,
            evaluated,
            known,
            recent,
            literals,
            literal_bytes,
            dots,
            words: vec![VARIABLE],
            values,
        };
        terms.intern(0);
        terms
    }

    pub fn count(&self) -> TermId {
        self.properties.len() as TermId
    }

    #[inline]
    pub fn dot_count(&self, term: TermId) -> usize {
        self.properties[term as usize].dots as usize
    }

    #[inline]
    pub fn size(&self, term: TermId) -> u32 {
        self.properties[term as usize].size
    }

    /// The index of the constant at its head and its arguments, if it has such a head.
    pub fn as_application(&self, term: TermId) -> Option<(u32, &[TermId])> {
        let (&head, args) = self.nodes.get(term).split_first()?;
        (head < FORALL).then_some((head, args))
    }

    pub fn literal(&self, solver: &mut Solver<'_>, index: usize) -> Result<Value, Stop> {
        let (family, literal) = self.literals[index].clone();
        solver.literal(family, literal)
    }

    /// Must be called before values are stored, if the solver has changed since the last were.
    pub fn begin_snapshot(&mut self) {
        self.dots.clear();
        if !self.recent.is_empty() {
            self.recent = FxHashMap::default();
        }
    }

    /// The term for `value`. What its free dots stand for is added to [`dots`](Self::dots).
    #[inline]
    pub fn store(
        &mut self,
        solver: &mut Solver<'a>,
        program: &Program<'_, '_>,
        value: Value,
    ) -> Result<TermId, Stop> {
        let value = solver.resolve(value)?;
        if matches!(value.tag(), Tag::Variable | Tag::Metavariable) {
            self.dots.push(value);
            return Ok(DOT);
        }
        if !value.may_mention_variable()
            && !value.may_mention_metavariable()
            && let Some(&term) = self.known.get(&value)
        {
            return Ok(term);
        }
        bounded(|| self.store_compound(solver, program, value))
    }

    fn store_compound(
        &mut self,
        solver: &mut Solver<'a>,
        program: &Program<'_, '_>,
        value: Value,
    ) -> Result<TermId, Stop> {
        solver.budget().step()?;
        if let Some(&term) = self.recent.get(&value) {
            return Ok(term);
        }
        let steps = solver.budget().steps();
        let term = match value.tag() {
            Tag::Lam | Tag::Pi => self.store_closure(solver, program, value)?,
            _ => self.store_normal_form(solver, program, value)?,
        };
        if self.dot_count(term) == 0 {
            if value.tag() == Tag::Constant {
                self.known.insert(value, term);
            } else if solver.budget().steps() - steps > WORTH_REMEMBERING {
                self.recent.insert(value, term);
            }
        }
        Ok(term)
    }

    fn store_normal_form(
        &mut self,
        solver: &mut Solver<'a>,
        program: &Program<'_, '_>,
        mut value: Value,
    ) -> Result<TermId, Stop> {
        let head = solver.spine(value).0;
        if head.tag() == Tag::Literal || solver.is_operation(value) {
            value = program.builtins.simplify(solver, value)?;
            if let Some(literal) = solver.computed(value) {
                let (index, is_new) = self.literals.insert_full(literal.clone());
                self.literal_bytes += if is_new { 128 + literal.1.bytes() } else { 0 };
                self.dots.push(Value::literal(index)?);
                return Ok(DOT);
            } else if !solver.is_operation(value) {
                return self.store(solver, program, value);
            }
        } else if let Some(constant) = head.as_constant().filter(|it| !program.rigid[it.index()])
            // To search, a defined family is a family of its own.
            && (!solver.entry(constant).is_family || solver.is_abbreviation(constant)?)
            && let Some(unfolded) = solver.unfold(value)?
        {
            return self.store(solver, program, unfolded);
        }
        let ((head, args), base) = (solver.spine(value), self.words.len());
        match head.as_constant() {
            Some(constant) => self.words.push(constant.index() as u32),
            None => {
                self.words.push(VARIABLE);
                self.dots.push(head);
            }
        }
        for at in 0..args.len() {
            let arg = self.store(solver, program, solver.cell(args, at))?;
            self.words.push(arg);
        }
        Ok(self.intern(base).0)
    }

    fn store_closure(
        &mut self,
        solver: &mut Solver<'a>,
        program: &Program<'_, '_>,
        closure: Value,
    ) -> Result<TermId, Stop> {
        if let Some(term) = self.recognize(solver, closure)? {
            return Ok(term);
        }
        let (name, parameter) = (solver.binder_name(closure), solver.untyped_parameter()?);
        let (kind, domain, body) = if closure.tag() == Tag::Lam {
            (LAM, None, solver.apply(closure, &[parameter])?)
        } else {
            let kind = if solver.is_dependent(closure) { FORALL } else { ARROW };
            let domain = solver.domain(closure)?;
            let domain = self.store(solver, program, domain)?;
            (kind, Some(domain), solver.codomain(closure, parameter)?)
        };
        let body = self.store(solver, program, body)?;
        self.bind(solver, (kind, name), parameter, domain, body)
    }

    /// The term of a closure that was made from a stored one, and holds only variables.
    fn recognize(
        &mut self,
        solver: &mut Solver<'a>,
        closure: Value,
    ) -> Result<Option<TermId>, Stop> {
        let (closure, start) = (solver.closure(closure), self.dots.len());
        let Some(&term) = self.binders.get(&ptr::from_ref(closure.binder)) else { return Ok(None) };
        for at in 0..closure.env.len() {
            solver.budget().step()?;
            let dot = solver.resolve(solver.cell(closure.env, at))?;
            if !matches!(dot.tag(), Tag::Variable | Tag::Metavariable) {
                self.dots.truncate(start);
                return Ok(None);
            }
            self.dots.push(dot);
        }
        Ok(Some(term))
    }

    /// Like [`store`](Self::store), for the type of a parameter or a metavariable.
    pub fn store_type_of(
        &mut self,
        solver: &mut Solver<'a>,
        program: &Program<'_, '_>,
        variable: Value,
    ) -> Result<Option<TermId>, Stop> {
        if variable.tag() == Tag::Variable {
            let ty = solver.type_of(variable).ok();
            return ty.map(|ty| self.store(solver, program, ty)).transpose();
        }
        let ((context, end), base) = (solver.raised_type(variable), self.words.len());
        for at in 0..context.len() {
            let domain = solver.type_of(solver.cell(context, at))?;
            let domain = self.store(solver, program, domain)?;
            self.words.push(domain);
        }
        let mut ty = self.store(solver, program, end)?;
        while self.words.len() > base {
            let domain = self.words.pop();
            let parameter = solver.cell(context, self.words.len() - base);
            ty = self.bind(solver, (FORALL, ""), parameter, domain, ty)?;
        }
        Ok(Some(ty))
    }

    /// Binds `parameter` in `body`, whose dots are the last.
    fn bind(
        &mut self,
        solver: &mut Solver<'a>,
        (kind, name): (u32, &str),
        parameter: Value,
        domain: Option<TermId>,
        body: TermId,
    ) -> Result<TermId, Stop> {
        let (base, start) = (self.words.len(), self.dots.len() - self.dot_count(body));
        solver.budget().steps_at_once(self.dot_count(body) as u64 / 8)?;
        self.words.extend([kind, body].into_iter().chain(domain));
        let (first_gap, mut kept, mut gap) = (self.words.len(), start, 0);
        for at in start..self.dots.len() {
            if self.dots[at] == parameter {
                self.words.push(std::mem::take(&mut gap));
            } else {
                self.dots[kept] = self.dots[at];
                (kept, gap) = (kept + 1, gap + 1);
            }
        }
        self.dots.truncate(kept);
        let binds_only_the_last_dot = self.words.len() == first_gap + 1 && gap == 0;
        if kind == LAM
            && binds_only_the_last_dot
            && let &[head, ref args @ .., DOT] = self.nodes.get(body)
            && (head < FORALL || head == VARIABLE)
        {
            self.words.truncate(base);
            self.words.push(head);
            self.words.extend(args);
            return Ok(self.intern(base).0);
        }
        let (term, is_new) = self.intern(base);
        if is_new {
            self.build_binder(term, name)?;
        }
        Ok(term)
    }

    /// Takes the words from `base` on as a term.
    #[inline]
    fn intern(&mut self, base: usize) -> (TermId, bool) {
        let words = &self.words[base..];
        let (term, is_new) = self.nodes.intern(words);
        if is_new {
            let (parts, gaps) = parts_and_gaps(words);
            let (mut dots, mut size) = (u32::from(words[0] == VARIABLE), 1_u32);
            for part in parts.iter().map(|&part| &self.properties[part as usize]) {
                (dots, size) = (dots + part.dots, size.saturating_add(part.size));
            }
            self.properties.push(Properties { dots: dots - gaps.len() as u32, size, value: BLANK });
        }
        self.words.truncate(base);
        (term, is_new)
    }

    fn build_binder(&mut self, term: TermId, name: &str) -> Result<(), Stop> {
        let (kind, body) = (self.nodes.get(term)[0], self.nodes.get(term)[1]);
        let domain = (kind != LAM).then(|| self.build(self.nodes.get(term)[2])).transpose()?;
        let mut body = self.build(body)?;
        let (gaps, builder) = (parts_and_gaps(self.nodes.get(term)).1, &mut self.builder);
        let level = builder.open();
        for &gap in gaps {
            (0..gap).for_each(|_| _ = builder.free_dot());
            builder.variable(level);
        }
        if kind == FORALL && gaps.is_empty() {
            // Only a Π that binds a dot is a quantifier, so the body becomes `(λ_. body) x`.
            (0..self.properties[self.nodes.get(term)[1] as usize].dots)
                .for_each(|_| _ = builder.free_dot());
            builder.open();
            let (fun, arg) = (builder.lam("", None, body), builder.variable(level));
            body = builder.app(fun, arg);
        }
        let built = match domain {
            Some(domain) => builder.pi(name, domain, body),
            None => builder.lam(name, None, body),
        };
        if let Term::Lam(binder) | Term::Pi(binder) = *built.term() {
            self.binders.insert(binder, term);
        }
        self.built.insert(term, built);
        Ok(())
    }

    /// No binder of the builder may be open.
    fn build(&mut self, term: TermId) -> Result<Open<'a>, Stop> {
        if let Some(&built) = self.built.get(&term) {
            return Ok(built);
        }
        let mut built = match self.nodes.get(term)[0] {
            VARIABLE => self.builder.free_dot(),
            index => self.builder.constant(Constant::from_index(index as usize)?),
        };
        for at in 1..self.nodes.get(term).len() {
            let arg = deeper(|| self.build(self.nodes.get(term)[at]))?;
            built = self.builder.app(built, arg);
        }
        self.built.insert(term, built);
        Ok(built)
    }

    /// The value of `term`, with one of `env` for each of its free dots.
    #[inline]
    pub fn value(
        &mut self,
        solver: &mut Solver<'a>,
        term: TermId,
        env: &[Value],
    ) -> Result<Value, Stop> {
        match self.properties[term as usize].value {
            _ if term == DOT => Ok(env[0]),
            BLANK => bounded(|| self.evaluate(solver, term, env)),
            value => Ok(value),
        }
    }

    fn evaluate(
        &mut self,
        solver: &mut Solver<'a>,
        term: TermId,
        env: &[Value],
    ) -> Result<Value, Stop> {
        solver.budget().step()?;
        let value = match self.nodes.get(term)[0] {
            LAM | ARROW | FORALL => solver.eval_in(self.built[&term].term(), env)?,
            first => {
                let (head, mut rest) = match first {
                    VARIABLE => (env[0], &env[1..]),
                    _ => (Value::constant(Constant::from_index(first as usize)?), env),
                };
                let base = self.values.len();
                for at in 1..self.nodes.get(term).len() {
                    let (arg, own);
                    arg = self.nodes.get(term)[at];
                    (own, rest) = rest.split_at(self.dot_count(arg));
                    let arg = self.value(solver, arg, own)?;
                    self.values.push(arg);
                }
                let value = solver.apply(head, &self.values[base..])?;
                self.values.truncate(base);
                value
            }
        };
        if env.is_empty() {
            self.properties[term as usize].value = value;
            if value.tag() != Tag::Constant {
                self.known.insert(value, term);
                self.evaluated.push(term);
            }
        }
        Ok(value)
    }

    /// Gives each closed term from `first` on a value, so that it costs nothing to read or store.
    pub fn evaluate_closed(&mut self, solver: &mut Solver<'a>, first: TermId) -> Result<(), Stop> {
        for term in first..self.count() {
            if self.dot_count(term) == 0 {
                self.value(solver, term, &[])?;
            }
        }
        Ok(())
    }

    pub fn mark(&self) -> TermsMark {
        TermsMark(self.evaluated.len())
    }

    /// Forgets the values that were made since `mark`. The terms stay.
    pub fn rollback(&mut self, mark: TermsMark) {
        for term in self.evaluated.drain(mark.0..) {
            self.known.remove(&std::mem::replace(&mut self.properties[term as usize].value, BLANK));
        }
    }

    pub fn footprint(&self) -> usize {
        self.nodes.footprint()
            + size_of_val(&self.properties[..])
            + size_of_val(&self.evaluated[..])
            + self.built.capacity() * size_of::<(TermId, Open<'_>)>()
            + self.binders.capacity() * size_of::<(usize, TermId)>()
            + self.known.capacity() * size_of::<(Value, TermId)>()
            + self.literal_bytes
    }
}

fn parts_and_gaps(words: &[u32]) -> (&[TermId], &[u32]) {
    match words[0] {
        LAM => words[1..].split_at(1),
        ARROW | FORALL => words[1..].split_at(2),
        _ => (&words[1..], &[]),
    }
}
