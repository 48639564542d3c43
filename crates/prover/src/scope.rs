//! The binders under which a lemma is called. They must be instances of the lemma's blocks.

use ordelf_core::{Constant, Stop};

use crate::search::Search;
use crate::types::{Parameter, block_families};

/// What is asked of a scope.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    pub callee: Constant,
    pub is_recursive: bool,
    /// No parameter may be added that could occur in a term of this family.
    pub independent: Option<Constant>,
    /// How many blocks are tried for the same parameters.
    pub breadth: usize,
}

type Next<'n, 's, 'a> = &'n mut dyn FnMut(&mut Search<'s, 'a>, &[Parameter]) -> Result<bool, Stop>;

impl<'s, 'a> Search<'s, 'a> {
    /// Tries `next` on scopes that have those of `given` which matter to the callee, and whatever
    /// else its blocks assume.
    pub fn complete_scope(
        &mut self,
        given: &[Parameter],
        demand: Demand,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        let mut given = given.to_vec();
        given.retain(|parameter| self.may_assume(demand, parameter.family));
        self.extend_scope(&[], &given, demand, next)
    }

    /// An earlier lemma is frozen, so a premise cannot make a new family subordinate to it.
    pub fn may_assume(&self, demand: Demand, family: Constant) -> bool {
        self.library.claims.is_subordinate(family, demand.callee)
            || demand.is_recursive && self.theorem.may_depend_on(demand.callee, family)
    }

    fn extend_scope(
        &mut self,
        scope: &[Parameter],
        given: &[Parameter],
        demand: Demand,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        if given.is_empty() {
            return next(self, scope);
        }
        let mut tried = 0;
        for block in self.fitting_blocks(given, demand) {
            if tried == demand.breadth {
                self.is_cut = true;
                break;
            }
            let is_found = self.attempt(|search| {
                let mut scope = scope.to_vec();
                let Some(rest) = search.instantiate_block(block, &mut scope, given)? else {
                    return Ok(false);
                };
                tried += 1;
                search.extend_scope(&scope, rest, demand, next)
            })?;
            if is_found {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The blocks whose families fit the first of `given`: those that take most and add least.
    fn fitting_blocks(&self, given: &[Parameter], demand: Demand) -> Vec<Constant> {
        let (claims, mut fitting) = (&self.library.claims, Vec::new());
        'blocks: for &block in claims.blocks(demand.callee) {
            let (mut taken, mut added) = (0, 0);
            for family in block_families(self.library.catalog, block).1 {
                if given.get(taken).is_some_and(|it| it.family == family) {
                    taken += 1;
                } else if !self.may_assume(demand, family)
                    || demand.independent.is_some_and(|it| claims.is_subordinate(family, it))
                {
                    continue 'blocks;
                } else {
                    added += 1;
                }
            }
            fitting.extend((taken > 0).then_some((given.len() - taken, added, block)));
        }
        fitting.sort_unstable();
        let least_left = fitting.first().map_or(0, |it| it.0);
        fitting.into_iter().filter(|it| it.0 == least_left).map(|it| it.2).collect()
    }

    /// Adds an instance of `block` to `scope`, and returns those of `given` that it did not take.
    fn instantiate_block<'g>(
        &mut self,
        block: Constant,
        scope: &mut Vec<Parameter>,
        mut given: &'g [Parameter],
    ) -> Result<Option<&'g [Parameter]>, Stop> {
        let (some, families) = block_families(self.library.catalog, block);
        let mut kind = self.solver().classifier(block)?;
        for _ in 0..some {
            let variable = self.variable_for(kind, scope)?;
            kind = self.solver().codomain(kind, variable.value)?;
        }
        let solver = self.solver();
        for family in families {
            let wanted = solver.domain(kind)?;
            let value = match given.split_first().filter(|(it, _)| it.family == family) {
                Some((first, rest)) => {
                    let found = solver.type_of(first.value)?;
                    if !solver.unify(wanted, found)? {
                        return Ok(None);
                    }
                    given = rest;
                    first.value
                }
                None => solver.parameter(solver.binder_name(kind), wanted)?,
            };
            scope.push(Parameter { value, family });
            kind = solver.codomain(kind, value)?;
        }
        Ok(Some(given))
    }

    /// Divides `parameters` into those that are not `chosen` and those that are. `None` if the type
    /// of one of the former mentions one of the latter.
    pub fn divide(
        &mut self,
        parameters: &[Parameter],
        chosen: &[bool],
    ) -> Result<Option<[Vec<Parameter>; 2]>, Stop> {
        let (solver, mut outer, mut inner) = (self.solver(), Vec::new(), Vec::<Parameter>::new());
        for (&parameter, &is_chosen) in parameters.iter().zip(chosen) {
            if is_chosen {
                inner.push(parameter);
                continue;
            }
            let ty = solver.type_of(parameter.value)?;
            for earlier in &inner {
                if solver.occurs(earlier.value, ty)? {
                    return Ok(None);
                }
            }
            outer.push(parameter);
        }
        Ok(Some([outer, inner]))
    }
}
