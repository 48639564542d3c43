//! What is known about each type family.
//!
//! [`Tables`] is persistent: a clone costs nothing and never changes, so each check sees the
//! signature as it stood at its directive while reading goes on.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use ordelf_core::Constant;
use ordelf_elab::Origin;
use ordelf_syntax::Mode;
use rustc_hash::FxBuildHasher;

use crate::termination::{Measure, Reduction};

/// A `%mode` or `%unique` declaration.
#[derive(Debug)]
pub(crate) struct Modes {
    /// One for each argument, the implicit ones included.
    pub arguments: Box<[Mode]>,
    pub origin: Origin,
}

/// A `%worlds` declaration.
#[derive(Debug)]
pub(crate) struct Worlds {
    /// Plain blocks: unions are replaced by their members.
    pub blocks: Box<[Constant]>,
    pub origin: Origin,
}

/// What directives claim about a family, and `%thaw` takes back.
#[derive(Clone, Default)]
pub(crate) struct Claims {
    pub unique: Option<Arc<Modes>>,
    pub worlds: Option<Arc<Worlds>>,
    pub measure: Option<Arc<Measure>>,
    pub reduction: Option<Arc<Reduction>>,
    pub is_total: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Family {
    /// Its position among the families.
    pub number: usize,
    /// The numbers of the families that may occur in it. The relation is transitive.
    pub below: Arc<FixedBitSet>,
    pub clauses: Arc<Vec<Constant>>,
    pub modes: Option<Arc<Modes>>,
    pub claims: Claims,
    /// Whether a declaration about it failed, which explains whatever it lacks.
    pub is_damaged: bool,
}

#[derive(Clone)]
pub(crate) struct Tables {
    families: rpds::HashTrieMapSync<Constant, Family, FxBuildHasher>,
}

/// A small node is cheap to copy when a clone shares it.
const NODE_WIDTH: u8 = 16;

impl Tables {
    pub fn new() -> Self {
        let families =
            rpds::HashTrieMap::new_with_hasher_and_degree_and_ptr_kind(FxBuildHasher, NODE_WIDTH);
        Tables { families }
    }

    /// Adds a family, and gives it the next number.
    pub fn add(&mut self, family: Constant) {
        let number = self.families.size();
        self.families.insert_mut(family, Family { number, ..Family::default() });
    }

    /// # Panics
    /// If `family` has not been added.
    #[inline]
    pub fn family(&self, family: Constant) -> &Family {
        &self.families[&family]
    }

    /// Does nothing if `family` is no type family.
    pub fn update(&mut self, family: Constant, change: impl FnOnce(&mut Family)) {
        if let Some(family) = self.families.get_mut(&family) {
            change(family);
        }
    }

    /// The constants and `%clause` definitions whose types end in `family`, in order.
    pub fn clauses(&self, family: Constant) -> &[Constant] {
        &self.family(family).clauses
    }

    pub fn modes(&self, family: Constant) -> Option<&Modes> {
        self.family(family).modes.as_deref()
    }

    pub fn unique(&self, family: Constant) -> Option<&Modes> {
        self.family(family).claims.unique.as_deref()
    }

    pub fn worlds(&self, family: Constant) -> Option<&Worlds> {
        self.family(family).claims.worlds.as_deref()
    }

    pub fn measure(&self, family: Constant) -> Option<&Measure> {
        self.family(family).claims.measure.as_deref()
    }

    pub fn reduction(&self, family: Constant) -> Option<&Reduction> {
        self.family(family).claims.reduction.as_deref()
    }

    /// Whether a `%total` names `family`, whatever its verdict.
    pub fn is_total(&self, family: Constant) -> bool {
        self.family(family).claims.is_total
    }

    pub fn is_damaged(&self, family: Constant) -> bool {
        self.family(family).is_damaged
    }

    /// Whether a term of `lower` may occur strictly inside one of `upper`, or in its indices.
    #[inline]
    pub fn below(&self, lower: Constant, upper: Constant) -> bool {
        self.family(upper).below.contains(self.family(lower).number)
    }

    #[inline]
    pub fn below_eq(&self, lower: Constant, upper: Constant) -> bool {
        lower == upper || self.below(lower, upper)
    }
}
