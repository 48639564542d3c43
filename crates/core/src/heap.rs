//! The arena that holds large applications, closures and flat environments.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use crate::lossy_cache::LossyCache;
use crate::value::MENTIONS;
use crate::{Budget, Stop, Tag, Value};

/// A run of values in a [`Heap`]: a spine or a flat environment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cells {
    start: u32,
    len: u32,
}

impl Cells {
    pub const EMPTY: Cells = Cells { start: 0, len: 0 };

    #[inline]
    pub fn len(self) -> usize {
        self.len as usize
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// The first `count` cells and the rest, in constant time.
    #[inline]
    pub fn split(self, count: u32) -> (Cells, Cells) {
        let rest = Cells { start: self.start + count, len: self.len - count };
        (Cells { start: self.start, len: count }, rest)
    }

    #[inline]
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// A value's outermost form.
#[derive(Clone, Copy, Debug)]
pub enum View {
    Sort,
    /// A large application: a constant, variable or metavariable, and its spine, which may be
    /// empty.
    Application(Value, Cells),
    Lam,
    Pi,
}

/// A point to which a [`Heap`] can be cut back.
#[derive(Clone, Copy, Debug, Default)]
pub struct HeapMark {
    cells: u32,
    closures: usize,
    others: usize,
}

/// The values of one task, and its [`Budget`]. `C` is the engine's closure.
/// A value never changes once it is made.
pub struct Heap<C> {
    /// A large application is stored as its length, its head and its arguments.
    /// The length looks like a sort that mentions something, as no value does.
    cells: Vec<Value>,
    /// The cells from here on are unused. There are always enough for a [`CHUNK`].
    top: u32,
    closures: Vec<C>,
    /// The cells charged for closures, and for what an engine keeps beside the heap.
    others: usize,
    /// Where large applications start, by a hash of their parts, if equal ones are to be shared.
    /// An entry is only a hint: its cells may have been released since.
    applications: Option<LossyCache<u32, u32>>,
    pub budget: Budget,
}

/// A closure counts as this many cells against the memory limit.
const CLOSURE_CELLS: usize = 4;
/// Runs of cells are short, so they are copied this many at a time, without a call.
const CHUNK: usize = 8;
/// Unused cells are written too, so only so many are added at a time.
const FEWEST_ADDED: usize = 1 << 9;
const MOST_ADDED: usize = 1 << 12;
/// A heap reserves the one size, and then the other. Each size between would touch new pages.
const SMALL_HEAP: usize = 1 << 13;
const LARGE_HEAP: usize = 1 << 18;

impl<C: Copy> Heap<C> {
    pub fn new(budget: Budget) -> Self {
        Heap {
            cells: Vec::new(),
            top: 0,
            closures: Vec::new(),
            others: 0,
            applications: None,
            budget,
        }
    }

    /// From now on, a large application that was made lately is not made again, so that most equal
    /// values have equal handles.
    pub fn share_applications(&mut self) {
        self.applications.get_or_insert_default();
    }

    #[inline]
    pub fn view(&self, value: Value) -> View {
        match value.tag() {
            Tag::Sort => View::Sort,
            Tag::Lam => View::Lam,
            Tag::Pi => View::Pi,
            _ => {
                let (head, args) = self.spine(value);
                View::Application(head, args)
            }
        }
    }

    /// A large application's head and arguments; any other value is its own head.
    #[inline]
    pub fn spine(&self, value: Value) -> (Value, Cells) {
        if value.tag() != Tag::Application {
            return (value, Cells::EMPTY);
        }
        let at = value.index();
        let (len, head) = (self.cells[at].index(), self.cells[at + 1]);
        (head, Cells { start: at as u32 + 2, len: len as u32 })
    }

    #[inline]
    pub fn cells(&self, cells: Cells) -> &[Value] {
        &self.cells[cells.range()]
    }

    #[inline]
    pub fn cell(&self, cells: Cells, position: usize) -> Value {
        assert!(position < cells.len());
        self.cells[cells.start as usize + position]
    }

    /// The closure behind a [`Tag::Lam`] or [`Tag::Pi`] value.
    #[inline]
    pub fn closure(&self, value: Value) -> C {
        debug_assert!(matches!(value.tag(), Tag::Lam | Tag::Pi));
        self.closures[value.index()]
    }

    /// Stores a closure. `captures` may be false only if its environment is empty.
    #[inline]
    pub fn new_closure(&mut self, tag: Tag, closure: C, captures: bool) -> Result<Value, Stop> {
        debug_assert!(matches!(tag, Tag::Lam | Tag::Pi));
        self.charge(CLOSURE_CELLS)?;
        let value = Value::pack(tag, if captures { MENTIONS } else { 0 }, self.closures.len())?;
        self.closures.push(closure);
        Ok(value)
    }

    /// Stores a closure whose environment is `env`, and marks it with just what that mentions.
    pub fn new_closure_over(&mut self, tag: Tag, closure: C, env: Cells) -> Result<Value, Stop> {
        let mentions = self.cells(env).iter().fold(0, |all, value| all | value.mentions());
        Value::pack(tag, mentions, self.new_closure(tag, closure, true)?.index())
    }

    /// The large application `neutral` with `args` added to its spine.
    #[inline(always)]
    pub fn extend(
        &mut self,
        neutral: Value,
        args: impl ExactSizeIterator<Item = Value>,
    ) -> Result<Value, Stop> {
        if args.len() == 0 {
            return Ok(neutral);
        }
        if matches!(neutral.tag(), Tag::Sort | Tag::Lam | Tag::Pi) {
            return Err(Stop::IllTyped);
        }
        let (head, earlier) = self.spine(neutral);
        let len = earlier.len() + args.len();
        let at = self.allocate(len + 2)?;
        self.copy(earlier, at + 2);
        let (older, newer) = self.cells.split_at_mut(at);
        let (new, mut mentions) = (&mut newer[..len + 2], neutral.mentions());
        (new[0], new[1]) = (Value::pack(Tag::Sort, MENTIONS, len)?, head);
        let mut hasher = FxHasher::default();
        neutral.hash(&mut hasher);
        for (cell, arg) in new[2 + earlier.len()..].iter_mut().zip(args) {
            mentions |= arg.mentions();
            arg.hash(&mut hasher);
            *cell = arg;
        }
        if let Some(applications) = &mut self.applications {
            // Only a large application starts with a length, so equal cells are an equal one.
            let hash = hasher.finish() as u32;
            if let Some(old) = applications.get(hash)
                && let Some(cells) = older.get(old as usize..old as usize + new.len())
                && cells.iter().zip(new).all(|(old, new)| old == new)
            {
                self.top = at as u32;
                return Value::pack(Tag::Application, mentions, old as usize);
            }
            applications.insert(hash, at as u32);
        }
        Value::pack(Tag::Application, mentions, at)
    }

    /// Stores `values` as a flat environment.
    pub fn new_cells(&mut self, values: &[Value]) -> Result<Cells, Stop> {
        let start = self.allocate(values.len())?;
        self.cells[start..][..values.len()].copy_from_slice(values);
        Ok(Cells { start: start as u32, len: values.len() as u32 })
    }

    /// The paper's multi-insertion: `env` with `value` put in after each of the `gaps`.
    #[inline]
    pub fn multi_insert(&mut self, env: Cells, gaps: &[u32], value: Value) -> Result<Cells, Stop> {
        let Some(&first_gap) = gaps.first() else { return Ok(env) };
        let len = env.len() + gaps.len();
        if first_gap == env.len && env.range().end == self.top as usize {
            // Only the end changes, and nothing lies after it: the old environment is a prefix.
            let added = self.allocate(gaps.len())?;
            self.cells[added..][..gaps.len()].fill(value);
            return Ok(Cells { start: env.start, len: len as u32 });
        }
        let start = self.allocate(len)?;
        let (mut rest, mut to) = (env, start);
        for &gap in gaps {
            let kept;
            (kept, rest) = rest.split(gap);
            self.copy(kept, to);
            self.cells[to + kept.len()] = value;
            to += kept.len() + 1;
        }
        self.copy(rest, to);
        Ok(Cells { start: start as u32, len: len as u32 })
    }

    /// Copies `from` into new cells. Those after them, which are not yet written, may change too.
    #[inline(always)]
    fn copy(&mut self, from: Cells, to: usize) {
        let (start, mut done) = (from.start as usize, 0);
        while done < from.len() {
            self.cells.copy_within(start + done..start + done + CHUNK, to + done);
            done += CHUNK;
        }
    }

    /// The first of `count` new cells.
    #[inline(always)]
    fn allocate(&mut self, count: usize) -> Result<usize, Stop> {
        let (start, end) = (self.top as usize, self.top as usize + count);
        if end + CHUNK > self.cells.len() {
            self.grow(end + CHUNK)?;
        }
        // No heap grows beyond `Value::CAPACITY`.
        self.top = end as u32;
        Ok(start)
    }

    #[cold]
    fn grow(&mut self, needed: usize) -> Result<(), Stop> {
        let room = self.limit().saturating_sub(self.others);
        if needed > room {
            return Err(Stop::Memory);
        }
        let len = (needed + needed.clamp(FEWEST_ADDED, MOST_ADDED)).min(room);
        let reserved = if len > SMALL_HEAP { LARGE_HEAP } else { SMALL_HEAP };
        if self.cells.capacity() < reserved {
            self.cells.reserve(reserved);
            self.closures.reserve(reserved / 16);
        }
        self.cells.resize(len, Value::TYPE);
        Ok(())
    }

    /// Counts memory that an engine keeps beside this heap, until it is released.
    #[inline]
    pub fn charge(&mut self, cells: usize) -> Result<(), Stop> {
        self.others += cells;
        if self.size() > self.limit() { Err(Stop::Memory) } else { Ok(()) }
    }

    #[inline]
    fn limit(&self) -> usize {
        self.budget.limits().cells.min(Value::CAPACITY)
    }

    /// The heap's size in cells, closures included.
    #[inline]
    pub fn size(&self) -> usize {
        self.top as usize + self.others
    }

    /// How many cells belong to flat environments, and how many to large applications.
    pub fn census(&self) -> (usize, usize) {
        let is_length = |cell: &&Value| cell.tag() == Tag::Sort && cell.mentions() != 0;
        let lengths = self.cells[..self.top as usize].iter().filter(is_length);
        let spines: usize = lengths.map(|len| len.index() + 2).sum();
        (self.top as usize - spines, spines)
    }

    pub fn closure_count(&self) -> usize {
        self.closures.len()
    }

    #[inline]
    pub fn mark(&self) -> HeapMark {
        HeapMark { cells: self.top, closures: self.closures.len(), others: self.others }
    }

    /// Frees every value made since `mark`. Their handles must not be used again.
    #[inline]
    pub fn release(&mut self, mark: HeapMark) {
        self.top = self.top.min(mark.cells);
        self.closures.truncate(mark.closures);
        self.others = mark.others;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;

    #[test]
    fn a_shared_application_has_the_parts_that_were_asked_for() -> Result<(), Stop> {
        let (mut rng, mut shared) = (fastrand::Rng::with_seed(1), 0);
        let mut heap = Heap::<()>::new(Budget::new(Limits::default()));
        heap.share_applications();
        let empty = heap.mark();
        for _ in 0..20_000 {
            let parts = (0..rng.usize(2..5)).map(|_| Value::variable(rng.usize(..3)));
            let parts = parts.collect::<Result<Vec<_>, _>>()?;
            match rng.u8(..50) {
                0 => heap.release(empty),
                // An environment may come to lie where an application was.
                1..10 => drop(heap.new_cells(&parts)?),
                _ => {
                    let size = heap.size();
                    let value = heap.extend(parts[0], parts[1..].iter().copied())?;
                    let (head, args) = heap.spine(value);
                    assert_eq!((head, heap.cells(args)), (parts[0], &parts[1..]));
                    assert!(args.range().end <= heap.size());
                    shared += usize::from(heap.size() == size);
                }
            }
        }
        assert!(shared > 2000, "only {shared} are shared");
        Ok(())
    }
}
