//! What the coverage checks of one directive share.

use ordelf_catalog::Origin;
use ordelf_certifier::ClaimId;
use ordelf_core::{Constant, Term, Value};
use ordelf_unify::Solver;
use rustc_hash::FxHashMap;

use super::blocks::Blocks;
use crate::tables::Tables;

/// The coverage checks of one directive, and what they share.
pub(crate) struct Checker<'s, 'a> {
    pub solver: &'s mut Solver<'a>,
    /// The claims that the proof has used so far.
    pub cited: Vec<ClaimId>,
    /// The claim that it proves.
    pub(super) claim: ClaimId,
    pub(super) tables: &'s Tables,
    pub(super) origin: Origin,
    pub(super) blocks: Blocks,
    pub(super) constructors: Constructors<'a>,
    pub(super) visits: Visits,
}

impl<'s, 'a> Checker<'s, 'a> {
    pub fn new(
        solver: &'s mut Solver<'a>,
        tables: &'s Tables,
        origin: Origin,
        claim: ClaimId,
    ) -> Self {
        let (cited, blocks, constructors, visits) = Default::default();
        Checker { solver, cited, claim, tables, origin, blocks, constructors, visits }
    }
}

/// For each family that was split, its constructors and the atoms that their types end in.
#[derive(Default)]
pub(super) struct Constructors<'a>(pub FxHashMap<Constant, Vec<(Constant, &'a Term<'a>)>>);

/// Remembers the metavariables that the current traversal has met.
#[derive(Default)]
pub(super) struct Visits {
    pub latest: Vec<u64>,
    pub current: u64,
}

impl Visits {
    /// Whether this is the traversal's first meeting with `metavariable`.
    #[inline]
    pub fn meet(&mut self, metavariable: Value) -> bool {
        std::mem::replace(&mut self.latest[metavariable.index()], self.current) != self.current
    }
}
