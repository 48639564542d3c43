//! Other term representations for ordelf's kernel, and the means to measure them.
//!
//! | module | its job |
//! |---|---|
//! | `ordered_tree`, `tree` | `ordered-tree`: exact environments as weight-balanced trees |
//! | `scoped`, `list` | `closures` and `debruijn`: environments that hold everything in scope |
//! | `machine` | the evaluator of those three |
//! | `beta_normal` | `beta-normal`: hereditary substitution |
//! | `translate` | from ordered terms to names or indices |
//! | `collect` | a copying collector, for the space-leak experiment |
//! | `counting` | counts of closures and environment cells |
//!
//! The `ordered` engine is part of `ordelf_core`.

#![forbid(unsafe_code)]

mod beta_normal;
mod collect;
mod counting;
mod list;
mod machine;
mod ordered_tree;
mod scoped;
mod translate;
mod tree;

use ordelf_core::{Budget, Engine, Heap, Ordered, Stop, Value};

use crate::beta_normal::BetaNormal;
use crate::ordered_tree::OrderedTree;
use crate::scoped::Scoped;
use crate::translate::Shelf;

pub use collect::{Copier, Trace};
pub use counting::{Counting, Counts};
pub use machine::{Machine, NODE_CELLS, Representation};
pub use tree::{Forest, Tree};

/// A term representation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Kind {
    #[default]
    Ordered,
    OrderedTree,
    Closures,
    BetaNormal,
    DeBruijn,
}

/// The translations of one signature's terms, shared by the engines that check it.
#[derive(Default)]
pub struct Translations<'t> {
    named: Shelf<'t, true>,
    indexed: Shelf<'t, false>,
}

/// What the experiments ask of an engine. The kernel asks none of it, so it costs a check nothing.
pub trait Measured<'t>: Engine<'t> {
    /// How many values have been written to environments since the engine was last cleared.
    fn environment_cells(&self) -> usize;

    /// The size of all values and environments, dead or alive.
    fn bytes(&self) -> usize;

    /// Frees all that `roots` do not reach, and updates them. No other handle may be used again.
    fn collect(&mut self, roots: &mut [Value]) -> Result<(), Stop>;
}

/// The size of a heap's cells and closures.
pub fn heap_bytes<C: Copy>(heap: &Heap<C>) -> usize {
    let (environments, spines) = heap.census();
    (environments + spines) * size_of::<Value>() + heap.closure_count() * size_of::<C>()
}

/// Work that can be done with any engine.
pub trait WithEngine<'t> {
    type Output;

    fn run<E: Measured<'t>>(self, engine: E) -> Self::Output;
}

impl Kind {
    pub const ALL: [Kind; 5] =
        [Kind::Ordered, Kind::OrderedTree, Kind::Closures, Kind::BetaNormal, Kind::DeBruijn];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Ordered => "ordered",
            Kind::OrderedTree => "ordered-tree",
            Kind::Closures => "closures",
            Kind::BetaNormal => "beta-normal",
            Kind::DeBruijn => "debruijn",
        }
    }

    pub fn from_name(name: &str) -> Option<Kind> {
        Kind::ALL.into_iter().find(|kind| kind.name() == name)
    }

    /// Does `work` with a fresh engine of this kind.
    pub fn with_engine<'t, W: WithEngine<'t>>(
        self,
        budget: Budget,
        translations: &Translations<'t>,
        work: W,
    ) -> W::Output {
        let Translations { named, indexed } = translations;
        match self {
            Kind::Ordered => work.run(Ordered::new(budget)),
            Kind::OrderedTree => work.run(Machine::new(OrderedTree::default(), budget)),
            Kind::Closures => work.run(Machine::new(Scoped::new(named.lend()), budget)),
            Kind::BetaNormal => work.run(BetaNormal::new(Scoped::new(indexed.lend()), budget)),
            Kind::DeBruijn => work.run(Machine::new(Scoped::new(indexed.lend()), budget)),
        }
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/adding-an-engine.md")]
struct AddingAnEngine;
