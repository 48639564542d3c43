//! Finds the metavariables that are left in a value.

use ordelf_core::{Engine, Stop, Tag, Value, bounded};
use rustc_hash::FxHashSet;

use super::{ContextLevel, Metavariable, Quantifier, Solver};

/// This metavariable's type depends on the metavariable itself, so no order of binders will do.
#[derive(Clone, Copy, Debug)]
pub struct Circular(pub Value);

/// A traversal that has met this many values starts to remember them. A proof that search finds
/// repeats the parts of its goal, so that as a tree it can be far larger than in the heap.
pub(super) const LARGE: usize = 1 << 12;

struct Collection {
    met: usize,
    seen: FxHashSet<Value>,
    found: Vec<Value>,
    circular: Option<Circular>,
    /// The visit numbers of metavariables whose types are being, and have been, looked through.
    entered: u64,
    done: u64,
}

impl Solver<'_> {
    /// The unsolved metavariables of `values`, in order of occurrence, each after those of its
    /// type. None is local: those are raised.
    pub fn metavariables_of(
        &mut self,
        values: &[Value],
    ) -> Result<Result<Vec<Value>, Circular>, Stop> {
        self.visits += 2;
        let (entered, done) = (self.visits - 1, self.visits);
        let (met, seen, found, circular) = Default::default();
        let mut collection = Collection { met, seen, found, circular, entered, done };
        for &value in values {
            self.collect(value, &mut collection)?;
        }
        Ok(collection.circular.map_or(Ok(collection.found), Err))
    }

    /// Runs `work` with collecting and generalising leaving every abbreviation folded.
    pub fn keeping_abbreviations<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let kept = std::mem::replace(&mut self.keeps_abbreviations, true);
        let result = work(self);
        self.keeps_abbreviations = kept;
        result
    }

    #[inline]
    fn collect(&mut self, value: Value, into: &mut Collection) -> Result<(), Stop> {
        let is_done = match value.tag() {
            Tag::Metavariable => self.metavariables[value.index()].visit == into.done,
            _ => {
                !value.may_mention_metavariable() || into.met > LARGE && into.seen.contains(&value)
            }
        };
        if is_done { Ok(()) } else { bounded(|| self.collect_parts(value, into)) }
    }

    fn collect_parts(&mut self, original: Value, into: &mut Collection) -> Result<(), Stop> {
        self.budget().step()?;
        into.met += 1;
        let value = self.follow(original);
        if value.tag() == Tag::Metavariable
            && let Some((binder, parameters, body)) = self.deferred(value)
        {
            for at in (0..parameters.len()).filter(|_| binder == Quantifier::Pi) {
                let domain = self.type_of(self.cell(parameters, at))?;
                self.collect(domain, into)?;
            }
            self.collect(body, into)?;
        } else {
            let value = self.normal_head(value)?;
            self.collect_normal(value, into)?;
        }
        if original.tag() == Tag::Metavariable {
            self.metavariables[original.index()].visit = into.done;
        } else if into.met > LARGE {
            into.seen.insert(original);
        }
        Ok(())
    }

    #[inline(always)]
    fn collect_normal(&mut self, value: Value, into: &mut Collection) -> Result<(), Stop> {
        if matches!(value.tag(), Tag::Lam | Tag::Pi) {
            let (parameter, body) = self.open_once(value)?;
            if let Some(domain) = self.parameters[parameter.index()].ty {
                self.collect(domain, into)?;
            }
            return self.collect(body, into);
        }
        let (mut head, args) = self.spine(value);
        if head.tag() == Tag::Metavariable {
            if head.may_mention_variable() {
                let raised = self.raise(head, ContextLevel::CLOSED)?;
                head = self.spine(raised).0;
            }
            self.collect_metavariable(head, into)?;
        }
        (0..args.len()).try_for_each(|at| self.collect(self.cell(args, at), into))
    }

    fn collect_metavariable(&mut self, head: Value, into: &mut Collection) -> Result<(), Stop> {
        let Metavariable { context, ty, visit, .. } = self.metavariables[head.index()];
        if visit == into.entered {
            into.circular = Some(Circular(head));
        } else if visit != into.done {
            self.metavariables[head.index()].visit = into.entered;
            for at in 0..context.len() {
                let domain = self.type_of(self.cell(context, at))?;
                self.collect(domain, into)?;
            }
            self.collect(ty, into)?;
            self.metavariables[head.index()].visit = into.done;
            into.found.push(head);
        }
        Ok(())
    }

    /// Like [`open`](Self::open), with the same answer until the next rollback. Collecting and
    /// quoting meet the same closures, and no closure lies inside itself.
    #[inline]
    pub(super) fn open_once(&mut self, closure: Value) -> Result<(Value, Value), Stop> {
        if let Some(&Some(opened)) = self.opened.get(closure.index()) {
            return Ok(opened);
        }
        let opened = self.open(closure)?;
        self.opened.resize(self.engine.heap().closure_count(), None);
        Ok(*self.opened[closure.index()].insert(opened))
    }

    /// Replaces a solved metavariable that has no arguments, and stops at a deferred binder.
    #[inline]
    pub(super) fn follow(&self, mut value: Value) -> Value {
        while value.tag() == Tag::Metavariable
            && let Metavariable { solution: Some(next), binder: None, .. } =
                self.metavariables[value.index()]
        {
            value = next;
        }
        value
    }

    /// An abbreviation may drop an argument, which then must not become an implicit parameter.
    /// One that mentions nothing stays folded.
    #[inline]
    pub(super) fn normal_head(&mut self, value: Value) -> Result<Value, Stop> {
        let value = self.resolve(value)?;
        if !self.keeps_abbreviations
            && (value.may_mention_metavariable() || value.may_mention_variable())
        {
            return self.unabbreviate(value);
        }
        Ok(value)
    }
}
