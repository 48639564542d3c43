//! Fixities, name preferences and shadowing, as they stood at any place in the sources.
//!
//! A message may be written on another thread while reading goes on, so nothing is overwritten.

use std::sync::{Mutex, MutexGuard, PoisonError};

use ordelf_core::Constant;
use ordelf_syntax::Fixity;
use rustc_hash::FxHashMap;

use crate::{Lookup, Origin, Role};

/// The names that `%name` gives a family's variables.
#[derive(Clone, Debug)]
pub(crate) struct Preference {
    pub existential: String,
    pub universal: String,
}

type History<T> = FxHashMap<Constant, Vec<(Origin, T)>>;

#[derive(Default)]
pub struct Notation(Mutex<Tables>);

#[derive(Default)]
struct Tables {
    fixities: History<Fixity>,
    preferences: History<Preference>,
    /// The first `indexed` constants by name. Only printing needs it, so it is filled on demand.
    by_name: FxHashMap<String, Vec<Constant>>,
    indexed: usize,
}

impl Notation {
    fn tables(&self) -> MutexGuard<'_, Tables> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn set_fixity(&self, constant: Constant, now: Origin, fixity: Fixity) {
        self.tables().fixities.entry(constant).or_default().push((now, fixity));
    }

    pub(crate) fn set_preference(&self, family: Constant, now: Origin, preference: Preference) {
        self.tables().preferences.entry(family).or_default().push((now, preference));
    }

    pub(crate) fn fixity(&self, constant: Constant, now: Origin) -> Option<Fixity> {
        latest(&self.tables().fixities, constant, now)
    }

    pub(crate) fn preference(&self, family: Constant, now: Origin) -> Option<Preference> {
        latest(&self.tables().preferences, family, now)
    }
}

fn latest<T: Clone>(history: &History<T>, constant: Constant, now: Origin) -> Option<T> {
    let (_, value) = history.get(&constant)?.iter().rfind(|(origin, _)| *origin <= now)?;
    Some(value.clone())
}

/// The constant that `name` stands for in a declaration at `now`.
pub(crate) fn visible(catalog: &dyn Lookup, name: &str, now: Origin) -> Option<Constant> {
    let mut tables = catalog.notation().tables();
    while tables.indexed < catalog.count() {
        let constant = Constant::from_index(tables.indexed).ok()?;
        let entry = catalog.entry(constant);
        if !matches!(entry.role, Role::Word(_) | Role::WordProof(..)) {
            tables.by_name.entry(entry.name.to_owned()).or_default().push(constant);
        }
        tables.indexed += 1;
    }
    let namesakes = tables.by_name.get(name)?;
    let earlier = namesakes.partition_point(|&constant| catalog.entry(constant).origin < now);
    namesakes[..earlier].last().copied()
}
