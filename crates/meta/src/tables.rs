//! What is known about each type family.
//!
//! [`Tables`] is persistent: a clone costs nothing and never changes, so each check sees the
//! signature as it stood at its directive while reading goes on.

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use ordelf_catalog::claim::{Modes, Order, Reduction, Worlds};
use ordelf_catalog::{Lookup, Origin, head_of};
use ordelf_certifier::{ClaimId, Theory};
use ordelf_core::Constant;

/// What `%terminates` or `%total` says about one of its families.
#[derive(Debug)]
pub(crate) struct Measure {
    /// Positions among all the arguments.
    pub order: Order<usize>,
    /// The directive, which the families of a mutual recursion share.
    pub group: Origin,
    /// The position of its call pattern. A call to an earlier one need not decrease.
    pub rank: usize,
}

/// What a directive says about one of its families, and the certifier's name for that.
#[derive(Debug)]
pub(crate) struct Claimed<T> {
    pub said: T,
    pub id: ClaimId,
}

impl<T> std::ops::Deref for Claimed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.said
    }
}

#[derive(Clone, Default)]
pub(crate) struct Family {
    /// Its position among the families.
    pub number: usize,
    /// The numbers of the families that are directly subordinate to it.
    pub subordinates: rpds::ListSync<usize>,
    /// The transitive closure of those, once someone has asked. There is room for it from when the
    /// family is frozen until it changes. Invariant: then its subordinates have room too.
    pub closure: Option<Arc<OnceLock<FixedBitSet>>>,
    /// Whether a search for it may come to arithmetic.
    pub computes: bool,
    pub clauses: Arc<Vec<Constant>>,
    pub modes: Option<Arc<Modes>>,
    /// Modes that bind its clauses beside `modes`: replaced ones on which others may rely.
    pub other_modes: Vec<Arc<Modes>>,
    /// Whether it is a strict definition: a second name, which may have modes of its own.
    pub is_alias: bool,
    pub has_moded_alias: bool,
    pub unique: Option<Arc<Claimed<Modes>>>,
    pub worlds: Option<Arc<Worlds>>,
    /// The blocks of those, sorted.
    pub sorted_blocks: Option<Arc<[Constant]>>,
    pub measure: Option<Arc<Measure>>,
    /// The first measure since it was last thawed, if a later one has replaced that.
    pub first_measure: Option<Arc<Measure>>,
    /// Whether it has been thawed since its measure was declared.
    pub has_stale_measure: bool,
    /// All of them stay in force.
    pub reductions: Vec<Arc<Claimed<Reduction>>>,
    /// Its last `%total`, whatever the verdict.
    pub total: Option<ClaimId>,
    /// Whether its last `%total` stands under `%trustme`.
    pub is_total_on_trust: bool,
    /// Whether an `%assert` names it.
    pub is_asserted: bool,
    /// Whether it may have clauses that are newer than its `%worlds`.
    pub was_thawed: bool,
    /// Whether a declaration about it failed, which explains whatever it lacks.
    pub is_damaged: bool,
}

/// What one check found out about a constant, and spares the next. All clones share it.
#[derive(Default)]
pub(crate) struct Note {
    /// One more than a family's [`Family::number`], and zero for any other constant.
    ordinal: AtomicU32,
    /// Set once it is found that no reduction can drop a variable from its type.
    pub is_normal: AtomicBool,
    /// Set once a clause is found well moded, with free outputs, under its families' first modes.
    pub has_free_outputs: AtomicBool,
}

#[derive(Clone, Default)]
pub(crate) struct Tables {
    /// By their numbers.
    families: rpds::VectorSync<Family>,
    /// By constant. Those from `constants` on are left from before a rollback.
    notes: Arc<boxcar::Vec<Note>>,
    constants: usize,
    /// The number of directives so far.
    pub directives: usize,
    /// Whether a clause's modes may differ from those that it was first checked against.
    pub modes_have_changed: bool,
    pub theory: Theory,
    /// The families that were thawed, or of which something is trusted that a certificate cannot
    /// cite.
    pub trusted: rpds::ListSync<Constant>,
    /// Each `%prove` and `%establish`.
    pub proved: rpds::ListSync<Origin>,
}

impl Tables {
    /// Returns to `earlier`, a clone of these tables. No task may be running.
    pub fn rollback(&mut self, earlier: &Tables) {
        if earlier.directives < self.directives {
            // A clause may have been found well moded under modes that are now gone.
            let kept = self.notes.iter().take(earlier.constants);
            kept.for_each(|(_, note)| note.has_free_outputs.store(false, Relaxed));
        }
        self.clone_from(earlier);
    }

    /// The number of constants that the tables know of.
    pub fn constant_count(&self) -> usize {
        self.constants
    }

    /// Makes room for the next constant of the signature.
    pub fn add_constant(&mut self) {
        match self.notes.get(self.constants) {
            Some(note) => {
                note.ordinal.store(0, Relaxed);
                note.is_normal.store(false, Relaxed);
                note.has_free_outputs.store(false, Relaxed);
            }
            None => _ = self.notes.push(Note::default()),
        }
        self.constants += 1;
    }

    /// Makes the constant `family` a family, with the next number.
    pub fn add_family(&mut self, family: Constant) {
        let number = self.families.len();
        self.note(family).ordinal.store(number as u32 + 1, Relaxed);
        self.families.push_back_mut(Family { number, ..Family::default() });
    }

    #[inline]
    pub fn note(&self, constant: Constant) -> &Note {
        &self.notes[constant.index()]
    }

    #[inline]
    pub fn number(&self, family: Constant) -> usize {
        self.try_number(family).expect("only a family has a number")
    }

    #[inline]
    fn try_number(&self, constant: Constant) -> Option<usize> {
        let note =
            self.notes.get(constant.index()).filter(|_| constant.index() < self.constants)?;
        (note.ordinal.load(Relaxed) as usize).checked_sub(1)
    }

    /// # Panics
    /// If `family` has not been added.
    #[inline]
    pub fn family(&self, family: Constant) -> &Family {
        &self.families[self.number(family)]
    }

    /// `None` if `constant` is no type family, or has not been added.
    pub fn try_family(&self, constant: Constant) -> Option<&Family> {
        self.families.get(self.try_number(constant)?)
    }

    /// Does nothing if `family` is no type family.
    pub fn update(&mut self, family: Constant, change: impl FnOnce(&mut Family)) {
        if let Some(number) = self.try_number(family) {
            change(&mut self.families[number]);
        }
    }

    /// The constants and `%clause` definitions whose types end in `family`, in order.
    pub fn clauses(&self, family: Constant) -> &[Constant] {
        &self.family(family).clauses
    }

    pub fn modes(&self, family: Constant) -> Option<&Modes> {
        self.family(family).modes.as_deref()
    }

    /// Every mode that the clauses written with `family` must keep.
    pub fn every_mode(&self, family: Constant) -> impl Iterator<Item = &Modes> {
        let family = self.family(family);
        family.modes.iter().chain(&family.other_modes).map(Arc::as_ref)
    }

    /// Whether the undefined `family` has a mode under any name.
    pub fn is_moded(&self, family: Constant) -> bool {
        let family = self.family(family);
        family.modes.is_some() || family.has_moded_alias
    }

    /// The family or second name that the type of `clause` ends in, once abbreviations are
    /// unfolded.
    pub fn written_family(&self, catalog: &dyn Lookup, clause: Constant) -> Option<Constant> {
        let mut family = head_of(catalog.entry(clause).classifier.term())?;
        while let Some(definiens) = catalog.entry(family).definiens
            && !self.family(family).is_alias
        {
            family = head_of(definiens.term())?;
        }
        Some(family)
    }

    pub fn unique(&self, family: Constant) -> Option<&Claimed<Modes>> {
        self.family(family).unique.as_deref()
    }

    pub fn worlds(&self, family: Constant) -> Option<&Worlds> {
        self.family(family).worlds.as_deref()
    }

    /// The blocks of its worlds, if it has any.
    pub fn blocks(&self, family: Constant) -> &[Constant] {
        self.worlds(family).map_or(&[], |worlds| &worlds.blocks)
    }

    /// The clauses of the families whose `%worlds` is at `origin`.
    pub fn clauses_in_worlds(&self, origin: Origin) -> impl Iterator<Item = Constant> {
        let families = self.families.iter();
        let named =
            families.filter(move |it| it.worlds.as_ref().is_some_and(|it| it.origin == origin));
        named.flat_map(|family| family.clauses.iter().copied())
    }

    /// Whether `block` is one of the blocks of its worlds.
    pub fn has_block(&self, family: Constant, block: Constant) -> bool {
        let blocks = self.family(family).sorted_blocks.as_deref().unwrap_or_default();
        blocks.binary_search(&block).is_ok()
    }

    /// Whether the analyses of `family` may rest on something trusted that a certificate cannot
    /// cite.
    pub fn rests_on_trust(&self, family: Constant) -> bool {
        self.trusted.iter().any(|&trusted| self.is_subordinate(trusted, family))
    }

    /// Whether a `%total` of a family below `family` stands under `%trustme`.
    pub fn rests_on_trusted_total(&self, family: Constant) -> bool {
        self.closure(family).ones().any(|number| self.families[number].is_total_on_trust)
    }

    pub fn measure(&self, family: Constant) -> Option<&Measure> {
        self.family(family).measure.as_deref()
    }

    /// The measure on which the termination of `family` was first shown.
    pub fn first_measure(&self, family: Constant) -> Option<&Measure> {
        self.family(family).first_measure.as_deref().or(self.measure(family))
    }

    pub fn reductions(&self, family: Constant) -> &[Arc<Claimed<Reduction>>] {
        &self.family(family).reductions
    }

    /// Whether a `%total` names `family`, whatever its verdict.
    pub fn is_total(&self, family: Constant) -> bool {
        self.family(family).total.is_some()
    }

    /// Whether a search for `family` may come to arithmetic.
    pub fn computes(&self, family: Constant) -> bool {
        self.family(family).computes
    }

    pub fn is_damaged(&self, family: Constant) -> bool {
        self.family(family).is_damaged
    }

    /// Whether a term of `lower` may occur strictly inside one of `upper`, or in its indices.
    #[inline]
    pub fn is_strictly_subordinate(&self, lower: Constant, upper: Constant) -> bool {
        self.closure(upper).contains(self.number(lower))
    }

    /// The numbers of the families that are subordinate to `family`.
    #[inline]
    pub fn closure(&self, family: Constant) -> Cow<'_, FixedBitSet> {
        let family = self.family(family);
        match &family.closure {
            Some(closure) => Cow::Borrowed(closure.get_or_init(|| self.gather_closure(family))),
            None => Cow::Owned(self.gather_closure(family)),
        }
    }

    fn gather_closure(&self, family: &Family) -> FixedBitSet {
        let mut closure = FixedBitSet::new();
        let mut waiting: Vec<_> = family.subordinates.iter().copied().collect();
        while let Some(number) = waiting.pop() {
            if !closure.contains(number) {
                closure.grow_and_insert(number);
                let lower = &self.families[number];
                match lower.closure.as_deref().and_then(OnceLock::get) {
                    Some(known) => closure.union_with(known),
                    None => waiting.extend(&lower.subordinates),
                }
            }
        }
        closure
    }

    #[inline]
    pub fn is_subordinate(&self, lower: Constant, upper: Constant) -> bool {
        lower == upper || self.is_strictly_subordinate(lower, upper)
    }
}
