//! Environments that hold everything in scope, as shared lists with the newest entry first.
//!
//! Each entry also points further back, as in Myers, *An applicative random-access stack* (1983),
//! so that a binding takes constant time and a look-up at most logarithmic time.

use ordelf_core::Value;

/// An environment in [`Lists`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct List(u32);

impl List {
    pub const EMPTY: List = List(0);
}

#[derive(Clone, Copy)]
pub struct Entry {
    /// Invariant: one more than the name of the next entry. Names start at 1.
    pub name: u32,
    pub value: Value,
    pub next: List,
    skip: List,
}

pub struct Lists {
    /// The first stands for the empty list.
    entries: Vec<Entry>,
}

/// Up to this distance, plain steps are quicker than skipping.
const NEAR: u32 = 12;

impl Default for Lists {
    fn default() -> Self {
        let empty = Entry { name: 0, value: Value::TYPE, next: List::EMPTY, skip: List::EMPTY };
        Lists { entries: vec![empty] }
    }
}

impl Lists {
    pub fn size(&self) -> usize {
        self.entries.len() - 1
    }

    pub fn clear(&mut self) {
        self.entries.truncate(1);
    }

    #[inline]
    pub fn first(&self, list: List) -> &Entry {
        &self.entries[list.0 as usize]
    }

    /// `next` with `value` under the next free name.
    #[inline]
    pub fn bind(&mut self, next: List, value: Value) -> List {
        let first = self.first(next);
        let second = self.first(first.skip);
        let is_even = first.name - second.name == second.name - self.first(second.skip).name;
        let skip = if is_even { second.skip } else { next };
        self.entries.push(Entry { name: first.name + 1, value, next, skip });
        List(self.size() as u32)
    }

    #[inline(always)]
    pub fn by_name(&self, list: List, name: u32) -> Value {
        let mut entry = self.first(list);
        if entry.name > name + NEAR {
            return self.by_skipping(list, name);
        }
        while entry.name > name {
            entry = self.first(entry.next);
        }
        entry.value
    }

    #[inline(always)]
    pub fn by_index(&self, list: List, index: u32) -> Value {
        if index > NEAR {
            return self.by_skipping(list, self.first(list).name - index);
        }
        (0..index).fold(self.first(list), |entry, _| self.first(entry.next)).value
    }

    #[inline(never)]
    fn by_skipping(&self, list: List, name: u32) -> Value {
        let mut entry = self.first(list);
        while entry.name > name {
            let far = self.first(entry.skip);
            entry = if far.name >= name { far } else { self.first(entry.next) };
        }
        entry.value
    }
}
