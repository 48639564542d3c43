//! Makes ordered terms from named ones, part by part (rules A to D in section 5 of the paper).

use std::hash::{BuildHasher, Hash};
use std::ptr;

use bumpalo::Bump;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::term::dots_left_free;
use crate::{Binder, Closed, Constant, Term};

/// A well-formed term that may have free dots.
#[derive(Clone, Copy, Debug)]
pub struct Open<'t> {
    term: &'t Term<'t>,
    /// The number of its free dots, and above that a hash of its structure. Two words travel in
    /// registers, and a hash that ignores addresses shares the same terms in every run.
    summary: u64,
}

impl<'t> Open<'t> {
    #[inline(always)]
    fn new(term: &'t Term<'t>, dots: u32, hash: u32) -> Self {
        Open { term, summary: u64::from(hash) << 32 | u64::from(dots) }
    }

    #[inline(always)]
    fn dots(self) -> u32 {
        self.summary as u32
    }

    #[inline(always)]
    fn hash(self) -> u32 {
        (self.summary >> 32) as u32
    }

    pub fn term(self) -> &'t Term<'t> {
        self.term
    }

    pub fn closed(self) -> Option<Closed<'t>> {
        (self.dots() == 0).then_some(Closed(self.term))
    }
}

impl<'t> From<Closed<'t>> for Open<'t> {
    fn from(closed: Closed<'t>) -> Self {
        Open::new(closed.0, 0, 0)
    }
}

/// An open binder, by the number of open binders around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(u32);

impl Level {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Builds ordered terms. Leaves must be made from left to right, a binder's domain before
/// [`open`](Self::open), and each part used once.
pub struct Builder<'t> {
    arena: &'t Bump,
    /// Terms made lately, so that equal ones are stored once; `None` if sharing is off.
    /// Terms that differ only in their variables are equal here.
    shared: Option<Box<RecentTerms<'t>>>,
    constants: FxHashMap<Constant, &'t Term<'t>>,
    /// The first `depth` are open; the rest keep their storage.
    scopes: Vec<Scope>,
    depth: usize,
    dots: DotCounts,
}

struct Scope {
    gaps: Vec<u32>,
    /// The count of dots from further out, at the variable's latest occurrence.
    outer_dots: u32,
}

/// For each remainder, the latest hash that had it, and its term. It is small enough for the cache.
type RecentTerms<'t> = [(u32, Option<&'t Term<'t>>)];
const RECENT: usize = 1 << 14;

static TYPE: Term<'static> = Term::Type;
static DOT: Term<'static> = Term::Dot;

impl<'t> Builder<'t> {
    pub fn new(arena: &'t Bump) -> Self {
        let (constants, scopes, dots) = Default::default();
        Builder { arena, shared: None, constants, scopes, depth: 0, dots }
    }

    /// A builder that stores equal subterms once: for terms that are kept.
    pub fn sharing(arena: &'t Bump) -> Self {
        Builder::sharing_among(arena, RECENT)
    }

    /// Like [`sharing`](Self::sharing), with a memory for about this many terms.
    pub fn sharing_among(arena: &'t Bump, terms: usize) -> Self {
        let recent = vec![(0, None); terms.min(RECENT).next_power_of_two()];
        Builder { shared: Some(recent.into()), ..Builder::new(arena) }
    }

    pub fn arena(&self) -> &'t Bump {
        self.arena
    }

    /// Puts the terms to come in another arena. They may share parts with earlier ones.
    pub fn move_to(&mut self, arena: &'t Bump) {
        self.arena = arena;
    }

    /// Forgets the open binders of a term that was given up.
    pub fn abandon(&mut self) {
        self.depth = 0;
    }

    pub fn sort_type(&self) -> Open<'t> {
        Open::new(&TYPE, 0, 0)
    }

    /// Rule C: a free variable stays itself.
    #[inline(always)]
    pub fn constant(&mut self, constant: Constant) -> Open<'t> {
        if self.shared.is_none() {
            return Open::new(self.arena.alloc(Term::Constant(constant)), 0, 0);
        }
        let make = || &*self.arena.alloc(Term::Constant(constant));
        let term = *self.constants.entry(constant).or_insert_with(make);
        Open::new(term, 0, constant.0 + 1)
    }

    /// Rule A: a bound variable becomes a dot, and its binder gains a gap.
    #[inline]
    pub fn variable(&mut self, level: Level) -> Open<'t> {
        let scope = &mut self.scopes[..self.depth][level.index()];
        let outer_dots = self.dots.below(level.index() + 1);
        scope.gaps.push(outer_dots.wrapping_sub(scope.outer_dots));
        scope.outer_dots = outer_dots;
        self.dots.add(level.index() + 1);
        Open::new(&DOT, 1, 0)
    }

    /// A dot that stays free in the finished term.
    #[inline]
    pub fn free_dot(&mut self) -> Open<'t> {
        self.dots.add(0);
        Open::new(&DOT, 1, 0)
    }

    /// Rule B: an application counts its function's dots.
    #[inline(always)]
    pub fn app(&mut self, fun: Open<'t>, arg: Open<'t>) -> Open<'t> {
        let term = Term::App { fun: fun.term, split: fun.dots(), arg: arg.term };
        let (arena, hash) = (self.arena, hash((fun.hash(), arg.hash())));
        let term = match &mut self.shared {
            None => arena.alloc(term),
            Some(shared) => {
                let same = |old: &Term<'t>| {
                    matches!(*old, Term::App { fun: f, arg: a, .. }
                        if ptr::eq(f, fun.term) && ptr::eq(a, arg.term))
                };
                share(shared, hash, same, || arena.alloc(term))
            }
        };
        Open::new(term, fun.dots() + arg.dots(), hash)
    }

    /// Opens a binder, which the matching [`lam`](Self::lam) or [`pi`](Self::pi) closes.
    #[inline]
    pub fn open(&mut self) -> Level {
        let level = self.depth;
        if self.scopes.len() == level {
            self.scopes.push(Scope { gaps: Vec::with_capacity(16), outer_dots: 0 });
            self.dots.make_room(level + 1);
        }
        self.scopes[level].gaps.clear();
        self.scopes[level].outer_dots = self.dots.below(level + 1);
        self.depth += 1;
        Level(level as u32)
    }

    /// Rule D: closes the innermost open binder as a λ, with the gaps that it gained.
    pub fn lam(&mut self, name: &str, domain: Option<Open<'t>>, body: Open<'t>) -> Open<'t> {
        self.close(false, name, domain, body)
    }

    /// Closes the innermost open binder as a Π.
    pub fn pi(&mut self, name: &str, domain: Open<'t>, body: Open<'t>) -> Open<'t> {
        self.close(true, name, Some(domain), body)
    }

    fn close(
        &mut self,
        is_pi: bool,
        name: &str,
        domain: Option<Open<'t>>,
        body: Open<'t>,
    ) -> Open<'t> {
        self.depth -= 1;
        let gaps = &self.scopes[self.depth].gaps[..];
        let free = dots_left_free(gaps, body.dots()).expect("a body holds its binder's dots");
        let parts = (is_pi, domain.map(Open::hash), gaps, name, body.hash());
        let hash = if self.shared.is_some() { hash(parts) } else { 0 };
        let (split, domain) = (domain.map_or(0, Open::dots), domain.map(Open::term));
        let (arena, body) = (self.arena, body.term);
        let make = || {
            let (name, gaps) = (&*arena.alloc_str(name), arena.alloc_slice_copy(gaps));
            let binder = arena.alloc(Binder { name, domain, split, gaps, free, body });
            &*arena.alloc(if is_pi { Term::Pi(binder) } else { Term::Lam(binder) })
        };
        let same = |old: &Term<'t>| match (*old, is_pi) {
            (Term::Lam(old), false) | (Term::Pi(old), true) => {
                ptr::eq(old.body, body)
                    && old.domain.map(ptr::from_ref) == domain.map(ptr::from_ref)
                    && (old.gaps, old.name) == (gaps, name)
            }
            _ => false,
        };
        let term = match &mut self.shared {
            None => make(),
            Some(shared) => share(shared, hash, same, make),
        };
        Open::new(term, split + free, hash)
    }

    /// The λ of an existing binder, without its annotation. Make its free dots just before.
    pub fn reuse_lam(&mut self, binder: &'t Binder<'t>) -> Open<'t> {
        let binder = match binder.domain {
            None => binder,
            Some(_) => self.arena.alloc(Binder { domain: None, split: 0, ..*binder }),
        };
        Open::new(self.arena.alloc(Term::Lam(binder)), binder.free, 0)
    }

    /// The Π of an existing binder. Make its free dots just before.
    pub fn reuse_pi(&mut self, binder: &'t Binder<'t>) -> Open<'t> {
        Open::new(self.arena.alloc(Term::Pi(binder)), binder.split + binder.free, 0)
    }
}

#[inline(always)]
fn share<'t>(
    recent: &mut RecentTerms<'t>,
    hash: u32,
    same: impl Fn(&Term<'t>) -> bool,
    make: impl FnOnce() -> &'t Term<'t>,
) -> &'t Term<'t> {
    let slot = &mut recent[hash as usize & (recent.len() - 1)];
    match *slot {
        (old_hash, Some(old)) if old_hash == hash && same(old) => old,
        _ => {
            let new = make();
            *slot = (hash, Some(new));
            new
        }
    }
}

#[inline(always)]
fn hash(parts: impl Hash) -> u32 {
    FxBuildHasher.hash_one((u32::MAX, parts)) as u32
}

/// The dots made so far for each binder, as a Fenwick tree: a gap is the difference of two prefix
/// sums, so it costs the logarithm of the depth. Slot 0 counts free dots, slot `n + 1` level `n`.
/// Only differences matter, so the counts may wrap. Its length is a power of two.
struct DotCounts(Vec<u32>);

impl Default for DotCounts {
    fn default() -> Self {
        DotCounts(vec![0; 8])
    }
}

impl DotCounts {
    fn make_room(&mut self, slot: usize) {
        let len = self.0.len();
        if slot >= len {
            self.0.resize(2 * len, 0);
            self.0[2 * len - 1] = self.0[len - 1];
        }
    }

    #[inline]
    fn add(&mut self, mut slot: usize) {
        while let Some(count) = self.0.get_mut(slot) {
            *count = count.wrapping_add(1);
            slot |= slot + 1;
        }
    }

    /// The sum of the slots before `end`.
    #[inline]
    fn below(&self, mut end: usize) -> u32 {
        let mut sum = 0_u32;
        while end > 0 {
            sum = sum.wrapping_add(self.0[end - 1]);
            end &= end - 1;
        }
        sum
    }
}
