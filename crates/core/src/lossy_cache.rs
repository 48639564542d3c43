//! A cache that is cheap enough to ask at every step, because it may forget.

use std::hash::{BuildHasher, Hash};

use rustc_hash::FxBuildHasher;

/// A map in which a new entry may push out others. A key has its latest value, or none.
pub struct LossyCache<K, V> {
    /// An entry's place is a remainder of its hash. The length is 0 or a power of two.
    slots: Vec<Option<(K, V)>>,
    /// How many more entries it takes before it grows. Most checks are too short to pay for that.
    patience: usize,
}

const FEWEST_SLOTS: usize = 1 << 6;
/// More would not fit the processor's cache.
const MOST_SLOTS: usize = 1 << 12;

impl<K, V> Default for LossyCache<K, V> {
    fn default() -> Self {
        LossyCache { slots: Vec::new(), patience: 0 }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> LossyCache<K, V> {
    #[inline(always)]
    pub fn get(&self, key: K) -> Option<V> {
        let (found, value) = (*self.slots.get(self.place(key))?)?;
        (found == key).then_some(value)
    }

    #[inline(always)]
    pub fn insert(&mut self, key: K, value: V) {
        if self.patience == 0 {
            self.grow();
        }
        self.patience -= 1;
        let place = self.place(key);
        self.slots[place] = Some((key, value));
    }

    pub fn clear(&mut self) {
        self.slots.fill(None);
    }

    #[inline(always)]
    fn place(&self, key: K) -> usize {
        FxBuildHasher.hash_one(key) as usize & self.slots.len().wrapping_sub(1)
    }

    #[cold]
    fn grow(&mut self) {
        let len = (self.slots.len() * 8).clamp(FEWEST_SLOTS, MOST_SLOTS);
        self.slots = vec![None; len];
        self.patience = if len < MOST_SLOTS { len } else { usize::MAX };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_has_its_latest_value_or_none() {
        let (mut rng, mut recent) = (fastrand::Rng::with_seed(1), LossyCache::default());
        let (mut latest, mut found) = ([None; 6000], 0);
        for value in 0..50_000 {
            let (asked, key) = (rng.usize(..latest.len()), rng.usize(..latest.len()));
            assert!(recent.get(asked).is_none_or(|value| Some(value) == latest[asked]));
            found += usize::from(recent.get(asked).is_some());
            recent.insert(key, value);
            latest[key] = Some(value);
            assert_eq!(recent.get(key), Some(value));
        }
        assert!(found > 20_000, "only {found} are found");
        recent.clear();
        assert!((0..latest.len()).all(|key| recent.get(key).is_none()));
    }
}
