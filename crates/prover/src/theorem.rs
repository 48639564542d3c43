//! One family that is to be proved total: which lemmas it may call, and which it likely will.

use ordelf_catalog::{Origin, visible};
use ordelf_core::{Constant, Stop};
use ordelf_unify::Solver;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::library::Library;
use crate::types::block_families;

/// How many of the lemmas before a theorem count as its neighbours, and as near it.
const NEIGHBOURS: usize = 4;
const NEAR: usize = 24;

/// How likely a lemma is to be called. The likeliest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Affinity {
    /// It is the theorem, or is proved together with it.
    Recursive,
    /// Another clause of the theorem calls it.
    Called,
    Neighbour,
    Near,
    Far,
    /// It would make the theorem depend on what some block assumes, so that the theorem could no
    /// longer be called under that block.
    Entangling,
}

pub(crate) struct Theorem<'l> {
    pub library: &'l Library<'l>,
    pub family: Constant,
    /// Where its new clauses go.
    pub place: Origin,
    directive: Option<Origin>,
    /// How many lemmas are total at that place.
    earlier: usize,
    called: FxHashSet<Constant>,
    called_nearby: FxHashSet<Constant>,
    /// The families whose assumptions its callers may have in scope, only as it ignores them.
    ignored: Vec<Constant>,
    /// By lemma, once someone has asked.
    affinities: Vec<Option<Option<Affinity>>>,
    visible: FxHashMap<Constant, bool>,
    /// If there is a list, only these lemmas may be called.
    pub allowed: Option<Vec<Constant>>,
    /// Whether earlier definitions may be used as constants are.
    pub uses_definitions: bool,
    /// Whether a premise may have a pattern for an output with one case.
    pub matches_outputs: bool,
}

impl<'l> Theorem<'l> {
    pub fn new(
        library: &'l Library<'l>,
        solver: &mut Solver<'_>,
        family: Constant,
        place: Origin,
    ) -> Result<Self, Stop> {
        let (claims, lemmas) = (&library.claims, &library.lemmas);
        let directive = claims.induction(family).map(|induction| induction.directive);
        let earlier = lemmas.partition_point(|lemma| lemma.directive < place);
        let group = lemmas.iter().filter(|lemma| Some(lemma.directive) == directive);
        let neighbours = lemmas[earlier.saturating_sub(NEIGHBOURS)..earlier].iter();
        let mut theorem = Theorem {
            library,
            family,
            place,
            directive,
            earlier,
            called: group.flat_map(|lemma| library.callees(lemma.family)).collect(),
            called_nearby: neighbours.flat_map(|lemma| library.callees(lemma.family)).collect(),
            ignored: Vec::new(),
            affinities: vec![None; lemmas.len()],
            visible: FxHashMap::default(),
            allowed: None,
            uses_definitions: false,
            matches_outputs: true,
        };
        for &block in &library.blocks {
            let mut families = block_families(library.catalog, block).1;
            families.retain(|&it| !theorem.may_depend_on(family, it));
            if !families.is_empty() && claims.allows_call(solver, &[block], family)? {
                theorem.ignored.extend(families);
            }
        }
        theorem.ignored.sort_unstable();
        theorem.ignored.dedup();
        Ok(theorem)
    }

    pub fn blocks(&self) -> &'l [Constant] {
        self.library.claims.blocks(self.family)
    }

    /// Whether a proof of `lemma` is expected to make `family` subordinate to it: its statement or
    /// its worlds mention that. A proof that is still to be written does not show this yet.
    pub fn may_depend_on(&self, lemma: Constant, family: Constant) -> bool {
        let Library { catalog, claims, .. } = self.library;
        let assumes = |&block: &Constant| {
            block_families(*catalog, block).1.iter().any(|&it| claims.is_subordinate(family, it))
        };
        claims.is_subordinate(family, lemma) || claims.blocks(lemma).iter().any(assumes)
    }

    /// Whether a new clause can mention `constant`.
    pub fn can_name(&mut self, constant: Constant) -> bool {
        let (catalog, place) = (self.library.catalog, self.place);
        let is_visible = || visible(catalog, catalog.entry(constant).name, place) == Some(constant);
        *self.visible.entry(constant).or_insert_with(is_visible)
    }

    /// Notes that a new clause calls `family`.
    pub fn note_call(&mut self, family: Constant) {
        if self.called.insert(family) {
            let number = self.library.lemmas.iter().position(|lemma| lemma.family == family);
            number.into_iter().for_each(|number| self.affinities[number] = None);
        }
    }

    /// `None` if the lemma of this number cannot be called.
    #[inline]
    pub fn affinity(
        &mut self,
        solver: &mut Solver<'_>,
        number: usize,
    ) -> Result<Option<Affinity>, Stop> {
        let family = self.library.lemmas[number].family;
        if self.allowed.as_ref().is_some_and(|allowed| !allowed.contains(&family)) {
            return Ok(None);
        }
        if let Some(known) = self.affinities[number] {
            return Ok(known);
        }
        let affinity = self.judge(solver, number)?;
        self.affinities[number] = Some(affinity);
        Ok(affinity)
    }

    fn judge(&mut self, solver: &mut Solver<'_>, number: usize) -> Result<Option<Affinity>, Stop> {
        let (claims, lemma) = (&self.library.claims, &self.library.lemmas[number]);
        let (family, is_recursive) = (lemma.family, Some(lemma.directive) == self.directive);
        if !is_recursive && number >= self.earlier
            || !self.can_name(family)
            || !claims.allows_call(solver, self.blocks(), family)?
        {
            return Ok(None);
        }
        if is_recursive {
            return Ok(Some(Affinity::Recursive));
        }
        if self.called.contains(&family) {
            return Ok(Some(Affinity::Called));
        }
        if claims.clauses(family).is_empty() && self.may_outgrow(family) {
            return Ok(None);
        }
        Ok(Some(match self.earlier - number {
            _ if self.ignored.iter().any(|&it| self.may_depend_on(family, it)) => {
                Affinity::Entangling
            }
            _ if self.called_nearby.contains(&family) => Affinity::Neighbour,
            distance if distance <= NEIGHBOURS => Affinity::Neighbour,
            distance if distance <= NEAR => Affinity::Near,
            _ => Affinity::Far,
        }))
    }

    /// Whether the theorem's worlds fit those of `lemma` only while that has no proof.
    fn may_outgrow(&self, lemma: Constant) -> bool {
        let Library { catalog, claims, .. } = self.library;
        let expected = |block: Constant| {
            let mut families = block_families(*catalog, block).1;
            families.retain(|&it| self.may_depend_on(lemma, it));
            families
        };
        let own: Vec<_> = claims.blocks(lemma).iter().map(|&block| expected(block)).collect();
        self.blocks().iter().any(|&block| {
            let families = expected(block);
            let mut rest = &families[..];
            while !rest.is_empty() {
                let fitting = own.iter().filter(|it| !it.is_empty() && rest.starts_with(it));
                let Some(length) = fitting.map(Vec::len).max() else { return true };
                rest = &rest[length..];
            }
            false
        })
    }
}
