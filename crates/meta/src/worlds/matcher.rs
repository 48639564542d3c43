//! Matches assumptions against a family's worlds.

use ordelf_catalog::{Origin, domains, target_of};
use ordelf_certifier::Fit;
use ordelf_core::{Constant, Stop, Tag, Value};
use ordelf_unify::Solver;

use crate::clause::some_count;
use crate::tables::Tables;
use crate::walk;

pub(super) struct Matcher<'s, 'a> {
    pub solver: &'s mut Solver<'a>,
    pub tables: &'s Tables,
    pub callee: Constant,
    pub blocks: &'s [Constant],
    /// The instances in the last context that fitted.
    pub fits: Vec<Fit>,
}

/// A context that is not in the worlds.
pub(super) struct Misfit {
    pub parameters: Vec<Value>,
    /// The position of the first assumption that no match gets past; the length if all match, but
    /// leave a block unfinished.
    pub stuck: usize,
}

/// How far one instance of a block matches.
enum Progress {
    /// The positions of its parameters.
    Whole(Vec<usize>),
    StuckAt(usize),
}

impl<'s, 'a> Matcher<'s, 'a> {
    pub fn new(solver: &'s mut Solver<'a>, tables: &'s Tables, callee: Constant) -> Self {
        Matcher { solver, tables, callee, blocks: tables.blocks(callee), fits: Vec::new() }
    }

    /// The callee's `%worlds`.
    pub fn origin(&self) -> Origin {
        self.tables.worlds(self.callee).map_or(Origin::END, |worlds| worlds.origin)
    }

    pub fn block_misfit(&mut self, block: Constant) -> Result<Option<Misfit>, Stop> {
        let (catalog, entry) = (self.solver.catalog(), self.solver.entry(block));
        let mut parameters = domains(entry.classifier.term()).skip(some_count(entry));
        let is_dropped = |(_, ty)| target_of(catalog, ty).is_some_and(|it| self.is_irrelevant(it));
        if self.tables.has_block(self.callee, block) || parameters.all(is_dropped) {
            return Ok(None);
        }
        let parameters = self.parameters_of(block)?;
        Ok(self.stuck_at(&parameters)?.map(|stuck| Misfit { parameters, stuck }))
    }

    /// The parameters of any instance of `block`.
    pub fn parameters_of(&mut self, block: Constant) -> Result<Vec<Value>, Stop> {
        let mut kind = self.solver.classifier(block)?;
        for _ in 0..some_count(self.solver.entry(block)) {
            let domain = self.solver.domain(kind)?;
            let variable = self.solver.rigid(self.solver.binder_name(kind), domain)?;
            kind = self.solver.codomain(kind, variable)?;
        }
        let mut parameters = Vec::new();
        walk::with_parameters(self.solver, kind, &mut parameters)?;
        Ok(parameters)
    }

    /// Why the domains of `ty` are not in the worlds, if they are not.
    pub fn misfit(&mut self, ty: Value) -> Result<Option<Misfit>, Stop> {
        let mut parameters = Vec::new();
        walk::with_parameters(self.solver, ty, &mut parameters)?;
        Ok(self.stuck_at(&parameters)?.map(|stuck| Misfit { parameters, stuck }))
    }

    /// [`Misfit::stuck`] for the context of `parameters`, unless it fits.
    pub fn stuck_at(&mut self, parameters: &[Value]) -> Result<Option<usize>, Stop> {
        self.fits.clear();
        let count = parameters.len();
        if count == 0 {
            return Ok(None);
        }
        let families = parameters.iter().map(|&parameter| self.family_of(parameter));
        let families = families.collect::<Result<Vec<_>, _>>()?;
        // Instances of blocks share no metavariables, so only where each ends matters.
        // For each end: where the instance, or the assumption that is passed over, begins.
        let mut boundaries = vec![None; count + 1];
        boundaries[0] = Some((0, None));
        let mut stuck = 0;
        for start in 0..count {
            if boundaries[start].is_none() {
                continue;
            }
            stuck = stuck.max(start);
            if self.is_irrelevant(families[start]) {
                boundaries[start + 1].get_or_insert((start, None));
            }
            for &block in self.blocks {
                if boundaries[count].is_some() {
                    break;
                }
                let mark = self.solver.mark();
                match self.match_block(block, parameters, &families, start)? {
                    Progress::StuckAt(position) => stuck = stuck.max(position),
                    Progress::Whole(positions) => {
                        let end = positions.last().map_or(start, |last| last + 1);
                        boundaries[end].get_or_insert((start, Some(Fit { block, positions })));
                    }
                }
                self.solver.rollback(mark);
            }
        }
        let mut end = count;
        while let Some((start, fit)) = boundaries[end].take().filter(|_| end > 0) {
            self.fits.extend(fit);
            end = start;
        }
        self.fits.reverse();
        Ok((end > 0).then_some(stuck))
    }

    pub fn family_of(&mut self, parameter: Value) -> Result<Constant, Stop> {
        let ty = self.solver.type_of(parameter)?;
        self.solver.target(ty)?.ok_or(Stop::IllTyped)
    }

    pub fn is_irrelevant(&self, family: Constant) -> bool {
        !self.tables.is_subordinate(family, self.callee)
    }

    /// Matches an instance of `block` with the `parameters`, of these `families`, from `start` on.
    fn match_block(
        &mut self,
        block: Constant,
        parameters: &[Value],
        families: &[Constant],
        start: usize,
    ) -> Result<Progress, Stop> {
        let mut kind = self.solver.classifier(block)?;
        for _ in 0..some_count(self.solver.entry(block)) {
            let domain = self.solver.domain(kind)?;
            let metavariable = self.solver.flexible("", &parameters[..start], domain)?;
            kind = self.solver.codomain(kind, metavariable)?;
        }
        let (mut positions, mut at) = (Vec::new(), start);
        while kind.tag() == Tag::Pi {
            self.solver.budget().step()?;
            let Some(&parameter) = parameters.get(at) else { return Ok(Progress::StuckAt(at)) };
            let (expected, found) = (self.solver.domain(kind)?, self.solver.type_of(parameter)?);
            let mark = self.solver.mark();
            if self.solver.target(expected)? == Some(families[at])
                && self.solver.unify(expected, found)?
            {
                kind = self.solver.codomain(kind, parameter)?;
                positions.push(at);
            } else if self.is_irrelevant(families[at]) {
                self.solver.rollback(mark);
            } else {
                return Ok(Progress::StuckAt(at));
            }
            at += 1;
        }
        let is_solved = self.solver.settle()? && self.solver.constraints().next().is_none();
        Ok(if is_solved { Progress::Whole(positions) } else { Progress::StuckAt(start) })
    }
}
