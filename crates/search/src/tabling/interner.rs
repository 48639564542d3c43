//! Gives each different sequence of words a number.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// Sequences, numbered from 0 in the order in which they are added.
pub struct Sequences<T> {
    items: Vec<T>,
    /// Sequence `n` lies between the bounds `n` and `n + 1`.
    bounds: Vec<usize>,
}

impl<T> Default for Sequences<T> {
    fn default() -> Self {
        Sequences { items: Vec::new(), bounds: vec![0] }
    }
}

impl<T> Sequences<T> {
    #[inline]
    pub fn get(&self, number: u32) -> &[T] {
        &self.items[self.bounds[number as usize]..self.bounds[number as usize + 1]]
    }

    #[inline]
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) -> u32 {
        self.items.extend(items);
        self.bounds.push(self.items.len());
        self.bounds.len() as u32 - 2
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.bounds[..])
    }
}

#[derive(Default)]
pub struct Interner {
    sequences: Sequences<u32>,
    /// The hash and the number of each.
    numbers: HashTable<(u32, u32)>,
}

impl Interner {
    #[inline]
    pub fn get(&self, number: u32) -> &[u32] {
        self.sequences.get(number)
    }

    /// The number of `words`, and whether they are new.
    #[inline]
    pub fn intern(&mut self, words: &[u32]) -> (u32, bool) {
        let hash = FxBuildHasher.hash_one(words) as u32;
        let widen = |hash| u64::from(hash) << 32 | u64::from(hash);
        let is_same = |old: &(u32, u32)| old.0 == hash && self.get(old.1).iter().eq(words);
        if let Some(&(_, number)) = self.numbers.find(widen(hash), is_same) {
            return (number, false);
        }
        let number = self.sequences.push(words.iter().copied());
        self.numbers.insert_unique(widen(hash), (hash, number), |old| widen(old.0));
        (number, true)
    }

    pub fn footprint(&self) -> usize {
        self.sequences.footprint() + self.numbers.allocation_size()
    }
}
