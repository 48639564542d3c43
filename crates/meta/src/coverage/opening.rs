//! Clauses and constructors, with metavariables for their variables.

use ordelf_core::{Constant, Stop, Value};
use ordelf_unify::Solver;

use crate::tables::Tables;
use crate::walk;

/// A clause with a metavariable for each of its variables.
pub(crate) struct Clause {
    pub head: Value,
    /// Each premise, with its position among the clause's Πs.
    pub premises: Vec<(usize, Value)>,
    pub variables: Vec<Value>,
    /// The parameter of a block whose type it is, if it is no constant's.
    pub assumed: Option<Assumption>,
}

/// A parameter of an instance of a block.
#[derive(Clone, Copy)]
pub(crate) struct Assumption {
    pub term: Value,
    pub ty: Value,
    pub instance: Value,
    /// Its position among the block's parameters, and among the Πs of the block's classifier.
    pub place: usize,
    pub position: usize,
}

/// Opens the clause `ty`, whose first `implicit` variables are known to occur.
pub(crate) fn open_clause(
    solver: &mut Solver<'_>,
    ty: Value,
    implicit: usize,
) -> Result<Clause, Stop> {
    let (mut bindings, mut first_dependent) = (Vec::new(), None);
    let end = walk::to_head(solver, ty, |solver, pi, domain| {
        if bindings.len() >= implicit && solver.is_dependent(pi) {
            first_dependent.get_or_insert(bindings.len());
        }
        let variable = solver.flexible(existential_name(solver, pi), &[], domain)?;
        bindings.push((variable, domain));
        Ok(variable)
    })?;
    let first = first_dependent.unwrap_or(bindings.len());
    let occurs = solver.quantifiers(&bindings[first..], end.atom)?;
    let premises = (implicit..bindings.len()).filter(|&at| at < first || !occurs[at - first]);
    let premises = premises.map(|at| (at, bindings[at].1)).collect();
    let variables = bindings.iter().map(|binding| binding.0).collect();
    Ok(Clause { head: end.atom, premises, variables, assumed: None })
}

/// A new variable of type `ty`, over those `parameters` that subordination lets occur in it.
#[inline]
pub(super) fn variable<'a>(
    solver: &mut Solver<'a>,
    tables: &Tables,
    name: &'a str,
    parameters: &[Value],
    ty: Value,
) -> Result<Value, Stop> {
    if parameters.is_empty() {
        return solver.flexible(name, &[], ty);
    }
    let family = solver.target(ty)?.ok_or(Stop::IllTyped)?;
    let mut context = Vec::with_capacity(parameters.len());
    for &parameter in parameters {
        if tables.is_subordinate(parameter_family(solver, parameter)?, family) {
            context.push(parameter);
        }
    }
    solver.flexible(name, &context, ty)
}

pub(super) fn parameter_family(
    solver: &mut Solver<'_>,
    parameter: Value,
) -> Result<Constant, Stop> {
    let ty = solver.type_of(parameter)?;
    solver.target(ty)?.ok_or(Stop::IllTyped)
}

/// The name of a Π's variable, if it would be read back as a clause's free variable.
#[inline]
pub(super) fn existential_name<'a>(solver: &Solver<'a>, pi: Value) -> &'a str {
    let name = solver.binder_name(pi);
    if name.as_bytes().first().is_some_and(u8::is_ascii_uppercase) { name } else { "" }
}
