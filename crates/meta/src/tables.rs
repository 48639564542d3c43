//! What is known about each type family.
//!
//! [`Tables`] is persistent: a clone costs nothing and never changes, so each check sees the
//! signature as it stood at its directive while reading goes on.

use std::sync::atomic::AtomicBool;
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
    /// The numbers of the families that may occur in it. The relation is transitive.
    pub below: Arc<FixedBitSet>,
    pub clauses: Arc<Vec<Constant>>,
    pub modes: Option<Arc<Modes>>,
    /// Modes that bind its clauses beside `modes`: replaced ones on which others may rely.
    pub other_modes: Vec<Arc<Modes>>,
    /// Whether it is a strict definition: a second name, which may have modes of its own.
    pub is_alias: bool,
    pub has_moded_alias: bool,
    pub unique: Option<Arc<Claimed<Modes>>>,
    pub worlds: Option<Arc<Worlds>>,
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
    /// Whether it may have clauses that are newer than its `%worlds`.
    pub was_thawed: bool,
    /// Whether a declaration about it failed, which explains whatever it lacks.
    pub is_damaged: bool,
}

/// What one check found out about a constant, and spares the next. All clones share it.
#[derive(Default)]
pub(crate) struct Note {
    /// A family's [`Family::number`].
    number: OnceLock<u32>,
    /// Whether no reduction can drop a variable from its type.
    pub is_normal: OnceLock<bool>,
    /// Set once a clause is found well moded, with free outputs, under its families' first modes.
    pub has_free_outputs: AtomicBool,
}

#[derive(Clone, Default)]
pub(crate) struct Tables {
    /// By their numbers.
    families: rpds::VectorSync<Family>,
    /// By constant.
    notes: Arc<boxcar::Vec<Note>>,
    /// Whether a clause's modes may differ from those that it was first checked against.
    pub modes_have_changed: bool,
    /// The built-in families that compute with words.
    pub arithmetic: rpds::ListSync<Constant>,
    pub theory: Theory,
    /// The families that were thawed, or of which something is trusted that a certificate cannot cite.
    pub trusted: rpds::ListSync<Constant>,
}

/// A state to which [`Tables`] can return.
#[derive(Clone)]
pub(crate) struct Mark {
    families: rpds::VectorSync<Family>,
    constants: usize,
    modes_have_changed: bool,
    arithmetic: rpds::ListSync<Constant>,
    theory: Theory,
    trusted: rpds::ListSync<Constant>,
}

impl Tables {
    pub fn mark(&self) -> Mark {
        let (families, constants) = (self.families.clone(), self.constant_count());
        let arithmetic = self.arithmetic.clone();
        let (theory, trusted) = (self.theory.clone(), self.trusted.clone());
        Mark {
            families,
            constants,
            modes_have_changed: self.modes_have_changed,
            arithmetic,
            theory,
            trusted,
        }
    }

    pub fn rollback(&mut self, mark: &Mark) {
        self.families = mark.families.clone();
        self.arithmetic = mark.arithmetic.clone();
        (self.theory, self.trusted) = (mark.theory.clone(), mark.trusted.clone());
        self.modes_have_changed = mark.modes_have_changed;
        // A clause may have been found well moded under modes that are now gone.
        let kept = |(_, note): (usize, &Note)| Note {
            number: note.number.clone(),
            is_normal: note.is_normal.clone(),
            has_free_outputs: AtomicBool::new(false),
        };
        self.notes = Arc::new(self.notes.iter().take(mark.constants).map(kept).collect());
    }

    /// The number of constants that the tables know of.
    pub fn constant_count(&self) -> usize {
        self.notes.count()
    }

    /// Makes room for the next constant of the signature.
    pub fn add_constant(&mut self) {
        self.notes.push(Note::default());
    }

    /// Makes the constant `family` a family, with the next number.
    pub fn add_family(&mut self, family: Constant) {
        let number = self.families.len();
        self.note(family).number.get_or_init(|| number as u32);
        self.families.push_back_mut(Family { number, ..Family::default() });
    }

    #[inline]
    pub fn note(&self, constant: Constant) -> &Note {
        &self.notes[constant.index()]
    }

    #[inline]
    fn number(&self, family: Constant) -> usize {
        *self.note(family).number.get().expect("only a family has a number") as usize
    }

    /// # Panics
    /// If `family` has not been added.
    #[inline]
    pub fn family(&self, family: Constant) -> &Family {
        &self.families[self.number(family)]
    }

    /// `None` if `constant` is no type family, or has not been added.
    pub fn try_family(&self, constant: Constant) -> Option<&Family> {
        self.families.get(*self.notes.get(constant.index())?.number.get()? as usize)
    }

    /// Does nothing if `family` is no type family.
    pub fn update(&mut self, family: Constant, change: impl FnOnce(&mut Family)) {
        if let Some(&number) = self.note(family).number.get() {
            change(&mut self.families[number as usize]);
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

    /// The family or second name that the type of `clause` ends in, once abbreviations are unfolded.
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

    /// Whether the analyses of `family` may rest on something trusted that a certificate cannot cite.
    pub fn rests_on_trust(&self, family: Constant) -> bool {
        self.trusted.iter().any(|&trusted| self.below_eq(trusted, family))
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
        self.arithmetic.iter().any(|&relation| self.below_eq(relation, family))
    }

    pub fn is_damaged(&self, family: Constant) -> bool {
        self.family(family).is_damaged
    }

    /// Whether a term of `lower` may occur strictly inside one of `upper`, or in its indices.
    #[inline]
    pub fn below(&self, lower: Constant, upper: Constant) -> bool {
        self.family(upper).below.contains(self.number(lower))
    }

    #[inline]
    pub fn below_eq(&self, lower: Constant, upper: Constant) -> bool {
        lower == upper || self.below(lower, upper)
    }
}
