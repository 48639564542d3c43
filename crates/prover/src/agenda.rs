//! The calls that are still to be tried.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::library::Slot;

/// A fact that fits an input of a lemma. The least comes first, and of two lemmas the later.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Trigger {
    pub priority: u32,
    pub fact: usize,
    pub slot: Reverse<Slot>,
    pub pass: usize,
    /// The cost of the lemma.
    pub weight: u32,
    pub is_recursive: bool,
}

#[derive(Default)]
pub(crate) struct Agenda {
    pub waiting: BinaryHeap<Reverse<Trigger>>,
    /// How many facts have had their triggers entered.
    pub entered: usize,
}
