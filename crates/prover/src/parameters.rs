//! The cases of a theorem for the parameters of a block. No clause can name a parameter, so these
//! go into the block, as assumptions.

use ordelf_catalog::Failure;
use ordelf_catalog::claim::Mode;
use ordelf_core::{Constant, Stop, Value};
use ordelf_meta::goals::Typed;

use crate::alternatives::Subgoal;
use crate::clause::Sentence;
use crate::fill::Route;
use crate::library::Library;
use crate::search::Search;
use crate::task::Task;
use crate::types::{self, Parameter};

/// The fuel for the outputs of one such case.
const FUEL: i32 = 12;

/// The kind of a block, with more parameters than it had.
pub struct ExtendedBlock(pub(crate) Sentence);

impl Library<'_> {
    /// `block` with an assumption for each of `families` and each parameter that its induction may
    /// come to. `None` if none is needed, or none is found.
    pub fn extend_block(
        &self,
        task: Task,
        families: &[Constant],
        block: Constant,
    ) -> Result<Option<ExtendedBlock>, Failure> {
        self.searching(
            task,
            |_| false,
            |search| {
                search.theorem.allowed = Some(Vec::new());
                let kind = search.solver().classifier(block)?;
                let mut variables = search.variables_for(kind, &[])?;
                search.freeze_all();
                variables.iter().try_for_each(|&it| search.add_facts(it, 0))?;
                let (some, count) = (types::block_families(self.catalog, block).0, variables.len());
                for &family in families {
                    let order = self.claims.induction(family).map(|it| types::positions(it.order));
                    for (position, at) in order
                        .into_iter()
                        .flatten()
                        .flat_map(|it| (some..count).map(move |at| (it, at)))
                    {
                        if let Some(ty) = search.case_for(family, position, variables[at])? {
                            variables.push(Typed { value: search.solver().rigid("", ty)?, ty });
                        }
                    }
                }
                let is_extended = variables.len() > count;
                Ok(is_extended
                    .then(|| search.quote_statement(&variables))
                    .transpose()?
                    .map(ExtendedBlock))
            },
        )
    }
}

impl Search<'_, '_> {
    /// An assumption of `family` that has `parameter` at `position`, and any other inputs.
    fn case_for(
        &mut self,
        family: Constant,
        position: usize,
        parameter: Typed,
    ) -> Result<Option<Value>, Stop> {
        let mut found = None;
        self.attempt(|search| {
            let mut kind = search.solver().classifier(family)?;
            let general = search.variables_for(kind, &[])?;
            let (own, solver) = (general[position], search.solver());
            if solver.target(own.ty)? != solver.target(parameter.ty)?
                || !solver.unify(own.ty, parameter.ty)?
                || !solver.unify(own.value, parameter.value)?
            {
                return Ok(false);
            }
            let (start, modes) = (search.start(), search.library.claims.modes(family));
            let (mut scope, mut arguments, mut subgoals) = (Vec::new(), Vec::new(), Vec::new());
            for (Typed { mut value, .. }, &mode) in
                general.into_iter().zip(modes.unwrap_or_default())
            {
                let variables = search.cases.occurring(&[value])?;
                if mode != Mode::Input {
                    value = search.variable_for(kind, &scope)?.value;
                    let subgoal =
                        Subgoal { term: value, is_dependent: false, is_indifferent: true };
                    subgoals.extend((!search.solver().is_dependent(kind)).then_some(subgoal));
                } else if variables.into_iter().any(|it| search.solver().is_flexible(it)) {
                    let ty = search.solver().domain(kind)?;
                    value = search.solver().open(kind)?.0;
                    scope.push(Parameter { value, family: types::family_of(search.solver(), ty)? });
                }
                arguments.push(value);
                kind = search.solver().codomain(kind, value)?;
            }
            let is_solved =
                search.solve_all(&subgoals, Route::new(FUEL), &mut |search, left| {
                    search.finish(&arguments, start, Route::new(left), &mut |_, _| Ok(true))
                })?;
            if is_solved {
                let atom = search.solver().apply(Value::constant(family), &arguments)?;
                found = Some(search.solver().pi(&types::values(&scope), atom)?);
            }
            Ok(is_solved)
        })?;
        Ok(found)
    }
}
