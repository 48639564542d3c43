//! Other term representations for ordelf's kernel, and the means to measure them.
//!
//! Invariant: every engine gives the kernel the same verdicts, unless it reaches a limit.
//!
//! | module | its job |
//! |---|---|
//! | `ordered_tree`, `tree` | `ordered-tree`: exact environments as weight-balanced trees |
//! | `scoped`, `list` | `closures` and `debruijn`: environments that hold everything in scope |
//! | `director_strings`, `directors` | `director-strings`: exact environments with each variable once |
//! | `machine` | the evaluator of those four |
//! | `beta_normal` | `beta-normal`: hereditary substitution |
//! | `term_graph`, `graph` | `term-graph`: lazy reduction of shared graphs |
//! | `translate`, `table`, `pool` | from ordered terms to names or indices, once for a signature |
//! | `measured`, `counting` | sizes, and counts of closures and environment cells |
//! | `collect` | a copying collector, for the space-leak experiment |
//!
//! The `ordered` engine is part of `ordelf_core`.

#![forbid(unsafe_code)]

mod beta_normal;
mod collect;
mod counting;
mod director_strings;
mod directors;
mod graph;
mod list;
mod machine;
mod measured;
mod ordered_tree;
mod pool;
mod scoped;
mod table;
mod term_graph;
mod translate;
mod tree;

use ordelf_core::{Budget, Ordered};

use crate::beta_normal::BetaNormal;
use crate::director_strings::DirectorStrings;
use crate::directors::Directors;
use crate::graph::Graph;
use crate::ordered_tree::OrderedTree;
use crate::pool::Pool;
use crate::scoped::{Scoped, Terms};
use crate::term_graph::TermGraph;
use crate::translate::Translator;

pub use collect::{Copier, Trace};
pub use counting::{Counting, Counts};
pub use machine::{Machine, NODE_CELLS, Representation};
pub use measured::{Measured, heap_bytes};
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
    DirectorStrings,
    TermGraph,
}

/// The translations of one signature's terms, shared by the engines that check it.
#[derive(Default)]
pub struct Translations<'t> {
    named: Pool<Terms<'t, true>>,
    indexed: Pool<Terms<'t, false>>,
    directed: Pool<Translator<'t, Directors>>,
    graphs: Pool<Terms<'t, true, Graph>>,
}

/// Work that can be done with any engine.
pub trait WithEngine<'t> {
    type Output;

    fn run<E: Measured<'t>>(self, engine: E) -> Self::Output;
}

impl Kind {
    pub const ALL: [Kind; 7] = [
        Kind::Ordered,
        Kind::OrderedTree,
        Kind::Closures,
        Kind::BetaNormal,
        Kind::DeBruijn,
        Kind::DirectorStrings,
        Kind::TermGraph,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Kind::Ordered => "ordered",
            Kind::OrderedTree => "ordered-tree",
            Kind::Closures => "closures",
            Kind::BetaNormal => "beta-normal",
            Kind::DeBruijn => "debruijn",
            Kind::DirectorStrings => "director-strings",
            Kind::TermGraph => "term-graph",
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
        let Translations { named, indexed, directed, graphs } = translations;
        match self {
            Kind::Ordered => work.run(Ordered::new(budget)),
            Kind::OrderedTree => work.run(Machine::new(OrderedTree::default(), budget)),
            Kind::Closures => work.run(Machine::new(Scoped::new(named.lend()), budget)),
            Kind::BetaNormal => work.run(BetaNormal::new(Scoped::new(indexed.lend()), budget)),
            Kind::DeBruijn => work.run(Machine::new(Scoped::new(indexed.lend()), budget)),
            Kind::DirectorStrings => {
                work.run(Machine::new(DirectorStrings::new(directed.lend()), budget))
            }
            Kind::TermGraph => work.run(TermGraph::new(Scoped::new(graphs.lend()), budget)),
        }
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/adding-an-engine.md")]
struct AddingAnEngine;
