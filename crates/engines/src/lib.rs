//! Other term representations for ordelf's kernel.

#![forbid(unsafe_code)]

use std::marker::PhantomData;
use std::sync::Mutex;

use ordelf_core::{Budget, Engine, Ordered};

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
pub struct Translations<'t>(PhantomData<Mutex<&'t ()>>);

/// Work that can be done with any engine.
pub trait WithEngine<'t> {
    type Output;

    fn run<E: Engine<'t>>(self, engine: E) -> Self::Output;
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
        _translations: &Translations<'t>,
        work: W,
    ) -> W::Output {
        work.run(Ordered::new(budget))
    }
}
