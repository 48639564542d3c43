//! Owns the catalog together with the arenas that hold its terms, and frees them from the end.
//!
//! Lifetimes cannot say that later terms point to earlier ones and never the other way round, so
//! this is the library's one use of `unsafe`. It rests on two facts:
//!
//! - Terms leave [`Store::open`] only as entries of the catalog, since `'t` is the closure's own.
//! - An entry never changes, so it points only into arenas that were begun before it was added. The
//!   arena of a batch is given to that batch alone, whose entries come no earlier than its first.

use bumpalo::Bump;
use ordelf_catalog::{Catalog, Lookup, Origin};
use ordelf_core::Constant;
use ordelf_kernel::{Acceptances, WellTyped};

/// An arena that is begun after a return is small, and each next one twice as large. So the dead
/// terms that a later return leaves in an arena never outweigh the live ones before them.
const SMALLEST_ARENA: usize = 1 << 10;
const LARGEST_ARENA: usize = 1 << 17;

#[derive(Default)]
pub(crate) struct Store {
    /// Not really `'static`. It is declared first, so that it is dropped before its terms.
    catalog: Catalog<'static>,
    arenas: typed_arena::Arena<Arena>,
    acceptances: Acceptances,
}

struct Arena {
    /// None of this many first constants points into it.
    constants_before: usize,
    terms: Bump,
}

/// The arena that takes new terms, and the means to begin another.
pub(crate) struct Arenas<'t> {
    catalog: &'t Catalog<'t>,
    all: &'t typed_arena::Arena<Arena>,
    current: &'t Bump,
    /// What `current` had room for when it was begun, and the memory that it took then.
    size: usize,
    allocated: usize,
}

impl Store {
    pub fn catalog(&self) -> &dyn Lookup {
        &self.catalog
    }

    pub fn is_accepted(&self, constant: Constant) -> bool {
        self.acceptances.contains(self.catalog.signature(), constant)
    }

    /// Fails with the first constant that the kernel has not accepted.
    pub fn audit(&mut self) -> Result<WellTyped, Constant> {
        self.acceptances.audit(self.catalog.signature())
    }

    pub fn has_reservations(&self) -> bool {
        self.catalog.signature().reserved() > self.catalog.count()
    }

    /// Lets `work` add constants, with their terms in fresh arenas.
    pub fn open<T>(
        &mut self,
        work: impl for<'t> FnOnce(&'t Catalog<'t>, &Acceptances, Arenas<'t>) -> T,
    ) -> T {
        // SAFETY: only the lifetime changes. Every entry's terms are in `self.arenas`, and stay
        // there while `self` is borrowed. `work` can add only terms that live for any `'t`: static
        // ones, and those of `self.arenas`, which `truncate` frees only after their entries.
        #[expect(unsafe_code)]
        let catalog = unsafe { &*std::ptr::from_ref(&self.catalog).cast::<Catalog<'_>>() };
        work(catalog, &self.acceptances, Arenas::begin(catalog, &self.arenas, SMALLEST_ARENA))
    }

    /// Keeps the first `constants`, and the notation that was set before `now`.
    pub fn truncate(&mut self, constants: usize, now: Origin) {
        self.acceptances.truncate(self.catalog.signature(), constants);
        self.catalog.truncate(constants, now);
        let arenas = std::mem::take(&mut self.arenas).into_vec().into_iter();
        self.arenas.alloc_extend(arenas.filter(|arena| arena.constants_before < constants));
    }
}

impl Arena {
    fn add(all: &typed_arena::Arena<Arena>, constants_before: usize, size: usize) -> &mut Bump {
        let arena = Arena { constants_before, terms: Bump::with_capacity(size) };
        &mut all.alloc(arena).terms
    }
}

impl<'t> Arenas<'t> {
    fn begin(catalog: &'t Catalog<'t>, all: &'t typed_arena::Arena<Arena>, size: usize) -> Self {
        let current = &*Arena::add(all, catalog.count(), size);
        Arenas { catalog, all, current, size, allocated: current.allocated_bytes() }
    }

    pub fn current(&self) -> &'t Bump {
        self.current
    }

    /// A further arena, which can go to another thread. It is for the constants from `first` on.
    pub fn aside(&self, first: Constant, size: usize) -> &'t mut Bump {
        Arena::add(self.all, first.index(), size)
    }

    /// Begins the next arena if this one is nearly full, or has had to grow.
    pub fn next_if_full(&mut self) -> Option<&'t Bump> {
        let has_grown = self.current.allocated_bytes() > self.allocated;
        if !has_grown && self.current.chunk_capacity() > self.size / 8 {
            return None;
        }
        *self = Arenas::begin(self.catalog, self.all, LARGEST_ARENA.min(2 * self.size));
        Some(self.current)
    }
}
