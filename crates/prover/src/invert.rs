//! Invert: splits the variables that have one case, and finds those that have none.

use ordelf_core::{Stop, Tag, Value};
use ordelf_meta::goals::Case;

use crate::search::{Goal, Search};
use crate::types;

/// A type may have one case however often it is split.
const MOST_INVERSIONS: usize = 24;

/// The cases of a variable.
pub(crate) struct Count {
    /// The numbers of the heads that it can have.
    pub heads: Vec<usize>,
    pub has_assumption: bool,
}

impl Search<'_, '_> {
    /// `None` if `variable` cannot be split, or has more than `most` cases. Nothing may be frozen.
    pub fn count_cases(&mut self, variable: Value, most: usize) -> Result<Option<Count>, Stop> {
        self.probe(|search| {
            let Some(split) = search.cases.split(variable)? else { return Ok(None) };
            let mut count = Count { heads: Vec::new(), has_assumption: false };
            for head in 0..split.head_count() {
                match search.probe(|search| search.cases.enter(&split, head))? {
                    Case::Impossible => continue,
                    Case::Constrained => return Ok(None),
                    Case::Entered if count.heads.len() == most => return Ok(None),
                    Case::Entered => count.heads.push(head),
                }
                count.has_assumption |= split.is_assumed(head);
            }
            Ok(Some(count))
        })
    }

    /// Gives `variable` the head of this number, which is one of its cases.
    pub fn enter(&mut self, variable: Value, head: usize) -> Result<(), Stop> {
        let split = self.cases.split(variable)?.ok_or(Stop::IllTyped)?;
        (self.cases.enter(&split, head)? == Case::Entered).then_some(()).ok_or(Stop::IllTyped)
    }

    /// Whether `variable` stands for a derivation, or for a contradiction.
    pub fn is_derivation(&mut self, variable: Value) -> Result<bool, Stop> {
        let ty = self.solver().declaration_of(variable).1;
        let family = types::family_of(self.solver(), ty)?;
        Ok(types::is_judgement(self.library.catalog, family) || self.library.is_falsehood(family))
    }

    /// The first of `variables` that has at most one case, with that case's head.
    pub fn find_invertible(
        &mut self,
        variables: &[Value],
    ) -> Result<Option<(Value, Option<usize>)>, Stop> {
        for &variable in variables {
            if !self.is_derivation(variable)? {
                continue;
            }
            let Some(Count { heads, has_assumption: false }) = self.count_cases(variable, 1)?
            else {
                continue;
            };
            let ty = self.solver().type_of(variable)?;
            let is_function = self.solver().expand(ty)?.tag() == Tag::Pi;
            if let Some(&head) = heads.first().filter(|_| is_function) {
                let unwritable = self.probe(|search| {
                    search.enter(variable, head)?;
                    let parts = search.cases.occurring(&[variable])?;
                    Ok(search.find_unwritable(&parts)?.is_some())
                })?;
                if unwritable {
                    continue;
                }
            }
            return Ok(Some((variable, heads.first().copied())));
        }
        Ok(None)
    }

    /// The position of a variable that no clause may have, since its type would make a frozen
    /// family subordinate to itself. Its cases are a parameter, or terms without that parameter.
    pub fn find_unwritable(&mut self, variables: &[Value]) -> Result<Option<usize>, Stop> {
        let claims = &self.library.claims;
        self.probe(|search| {
            for (at, &variable) in variables.iter().enumerate() {
                let (solver, mut parameters) = (search.solver(), Vec::new());
                let atom = solver
                    .type_of(variable)
                    .and_then(|ty| types::open(solver, ty, &mut parameters))?;
                let family = types::family_of(solver, atom)?;
                if parameters.iter().any(|it| it.family == family)
                    && !claims.is_strictly_subordinate(family, family)
                {
                    return Ok(Some(at));
                }
            }
            Ok(None)
        })
    }

    /// The variables that a clause for `goal` binds.
    pub fn input_variables(&mut self, goal: &Goal) -> Result<Vec<Value>, Stop> {
        let inputs: Vec<_> = goal.inputs.iter().map(|input| input.value).collect();
        let (occurring, mut all) = (self.cases.occurring(&inputs)?, self.cases.variables(&inputs)?);
        all.retain(|variable| occurring.contains(variable));
        Ok(all)
    }

    /// The next input of `goal` to invert, and its head. `None` if one has no case at all.
    pub fn next_inversion(
        &mut self,
        goal: &Goal,
        kept: &[Value],
    ) -> Result<Option<(Value, usize)>, Stop> {
        let mut variables = self.input_variables(goal)?;
        variables.retain(|variable| !kept.contains(variable));
        let found = self.find_invertible(&variables)?;
        Ok(found.and_then(|(variable, head)| Some((variable, head?))))
    }

    /// Inverts the inputs of `goal` as far as that goes, but not those `kept`. Returns how often.
    pub fn invert(&mut self, goal: &Goal, kept: &[Value]) -> Result<usize, Stop> {
        for count in 0..MOST_INVERSIONS {
            let Some((variable, head)) = self.next_inversion(goal, kept)? else { return Ok(count) };
            self.enter(variable, head)?;
        }
        Ok(MOST_INVERSIONS)
    }
}
