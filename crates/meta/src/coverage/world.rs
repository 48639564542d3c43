//! The instances of blocks in a goal, and their parameters. `blocks` says how they are represented.

use ordelf_catalog::Role;
use ordelf_core::{Constant, Stop, Value};

use super::checker::Checker;
use super::numbering::Numbering;
use super::opening::{Assumption, existential_name};

impl Checker<'_, '_> {
    /// A new instance of `block`, with a variable for each `some` variable that it uses.
    pub(super) fn new_instance(&mut self, block: Constant) -> Result<Value, Stop> {
        let mut kind = self.solver.classifier(block)?;
        let mut some = Vec::new();
        for &is_used in self.blocks.used_variables(block) {
            let (name, domain) = (existential_name(self.solver, kind), self.solver.domain(kind)?);
            let variable =
                if is_used { self.solver.flexible(name, &[], domain)? } else { Value::TYPE };
            kind = self.solver.codomain(kind, variable)?;
            some.push(variable);
        }
        let ty = self.solver.apply(Value::constant(block), &some)?;
        self.solver.flexible("", &[], ty)
    }

    /// The block that the metavariable `variable` is an instance of, if it is one.
    pub(super) fn block_of(&self, variable: Value) -> Option<Constant> {
        let head = self.solver.spine(self.solver.declaration_of(variable).1).0.as_constant()?;
        matches!(self.solver.entry(head).role, Role::Block { .. }).then_some(head)
    }

    /// The parameter of `instance` at `place`.
    pub(super) fn assumption(&mut self, instance: Value, place: usize) -> Result<Assumption, Stop> {
        self.assumptions_at(instance, &[place])?.pop().ok_or(Stop::IllTyped)
    }

    /// The parameters of `instance` that belong to `family`.
    pub(super) fn assumptions(
        &mut self,
        instance: Value,
        family: Constant,
    ) -> Result<Vec<Assumption>, Stop> {
        let block = self.block_of(instance).ok_or(Stop::IllTyped)?;
        let places: Vec<_> = self.blocks.places(block, family).collect();
        self.assumptions_at(instance, &places)
    }

    /// The parameters of `instance` at the ascending `places`, in one walk over its block.
    fn assumptions_at(
        &mut self,
        instance: Value,
        places: &[usize],
    ) -> Result<Vec<Assumption>, Stop> {
        let block = self.block_of(instance).ok_or(Stop::IllTyped)?;
        let some = self.solver.spine(self.solver.declaration_of(instance).1).1;
        let mut naming = vec![instance];
        naming.extend_from_slice(self.solver.cells(some));
        let mut kind = self.solver.classifier(block)?;
        for &arg in &naming[1..] {
            kind = self.solver.codomain(kind, arg)?;
        }
        let mut found = Vec::with_capacity(places.len());
        for (place, selector) in self.blocks.selectors(block).enumerate() {
            let Some(&next) = places.get(found.len()) else { break };
            self.solver.budget().step()?;
            let term = self.solver.apply(selector, &naming)?;
            if place == next {
                let ty = self.solver.domain(kind)?;
                found.push(Assumption { term, ty, instance, place, position: some.len() + place });
            }
            kind = self.solver.codomain(kind, term)?;
        }
        Ok(found)
    }

    /// Numbers the instance that `assumption` belongs to, and its `some` variables.
    pub(super) fn number_instance(
        &mut self,
        assumption: Assumption,
        numbering: &mut Numbering,
    ) -> Result<(), Stop> {
        let block = self.block_of(assumption.instance).ok_or(Stop::IllTyped)?;
        let is_clause = |family| self.tables.theory.citable(self.claim, family).next().is_some();
        let shown = match self.blocks.used_variables(block) {
            [] => Vec::new(),
            _ => self.blocks.shown_variables(block, assumption.place, is_clause),
        };
        numbering.add_instance(self.solver, assumption.instance, &shown);
        Ok(())
    }

    /// The parameters of a new instance of `block` that act as clauses of `family`.
    pub fn assumed_clauses(
        &mut self,
        block: Constant,
        family: Constant,
    ) -> Result<Vec<Assumption>, Stop> {
        if self.blocks.places(block, family).next().is_none() {
            return Ok(Vec::new());
        }
        let instance = self.new_instance(block)?;
        self.assumptions(instance, family)
    }
}
