//! The constructors of each family. Few runs ask, so the index is filled on demand.

use std::sync::{Mutex, PoisonError};

use ordelf_core::Constant;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(crate) struct Constructors(Mutex<Index>);

#[derive(Default)]
struct Index {
    by_family: FxHashMap<Constant, Vec<Constant>>,
    /// How many constants it has.
    count: usize,
}

impl Constructors {
    /// Those of `family` that come before `end`. `family_of` says what a constant constructs.
    pub fn before(
        &self,
        family: Constant,
        end: Constant,
        family_of: impl Fn(Constant) -> Option<Constant>,
    ) -> Vec<Constant> {
        let mut index = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for constant in (index.count..end.index()).flat_map(Constant::from_index) {
            if let Some(family) = family_of(constant) {
                index.by_family.entry(family).or_default().push(constant);
            }
            index.count += 1;
        }
        let all = index.by_family.get(&family).map_or(&[][..], Vec::as_slice);
        all[..all.partition_point(|&constant| constant < end)].to_vec()
    }
}
