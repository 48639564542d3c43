//! Fixities, name preferences and shadowing, as they stood at any place in the sources.
//!
//! A message may be written on another thread while reading goes on, so nothing is overwritten.

use std::sync::{Mutex, MutexGuard, PoisonError};

use ordelf_core::Constant;
use rustc_hash::FxHashMap;

use ordelf_diagnostic::Origin;

use crate::namespace::Namespace;

/// How an operator is written. A higher precedence binds more tightly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Infix(Associativity, u16),
    Prefix(u16),
    Postfix(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// The names that `%name` gives a family's variables.
#[derive(Clone, Debug)]
pub struct Preference {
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
    by_name: Namespace<String, Constant>,
    indexed: usize,
}

impl Notation {
    fn tables(&self) -> MutexGuard<'_, Tables> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn truncate(&mut self, count: usize, now: Origin) {
        let mut tables = self.tables();
        forget(&mut tables.fixities, now);
        forget(&mut tables.preferences, now);
        if count < tables.indexed {
            tables.indexed = count;
            tables.by_name.retain(|constant| constant.index() < count);
        }
    }

    pub fn set_fixity(&self, constant: Constant, now: Origin, fixity: Fixity) {
        self.tables().fixities.entry(constant).or_default().push((now, fixity));
    }

    pub fn set_preference(&self, family: Constant, now: Origin, preference: Preference) {
        self.tables().preferences.entry(family).or_default().push((now, preference));
    }

    /// The last constant called `name` that `is_earlier`. There are `count` constants, and
    /// `name_of` gives the name of each that has one.
    pub(crate) fn last_named<'n>(
        &self,
        name: &str,
        count: usize,
        name_of: impl Fn(Constant) -> Option<&'n str>,
        is_earlier: impl Fn(Constant) -> bool,
    ) -> Option<Constant> {
        let mut tables = self.tables();
        while tables.indexed < count {
            let constant = Constant::from_index(tables.indexed).ok()?;
            if let Some(name) = name_of(constant) {
                tables.by_name.declare(name.to_owned(), constant);
            }
            tables.indexed += 1;
        }
        tables.by_name.resolve(name, is_earlier).next().copied()
    }

    pub fn fixity(&self, constant: Constant, now: Origin) -> Option<Fixity> {
        latest(&self.tables().fixities, constant, now)
    }

    pub fn preference(&self, family: Constant, now: Origin) -> Option<Preference> {
        latest(&self.tables().preferences, family, now)
    }
}

fn forget<T>(history: &mut History<T>, now: Origin) {
    history.retain(|_, values| {
        values.retain(|(origin, _)| *origin < now);
        !values.is_empty()
    });
}

fn latest<T: Clone>(history: &History<T>, constant: Constant, now: Origin) -> Option<T> {
    let (_, value) = history.get(&constant)?.iter().rfind(|(origin, _)| *origin <= now)?;
    Some(value.clone())
}
