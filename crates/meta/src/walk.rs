//! The one walk from a type `Πx₁:A₁ … Πxₙ:Aₙ. a M⃗` to its head `a M⃗`.

use ordelf_core::{Stop, Tag, Value};
use ordelf_unify::Solver;

/// What a type ends in.
pub(crate) struct End {
    /// An application of an undefined family.
    pub atom: Value,
    /// `atom` as it is written, if that is with a strict definition.
    pub alias: Option<Value>,
}

/// Opens the Πs of `ty`, through definitions. `bind` gets each Π and its domain, and gives the
/// value for its variable.
#[inline]
pub(crate) fn to_head<'a>(
    solver: &mut Solver<'a>,
    mut ty: Value,
    mut bind: impl FnMut(&mut Solver<'a>, Value, Value) -> Result<Value, Stop>,
) -> Result<End, Stop> {
    let mut alias = None;
    loop {
        if ty.tag() == Tag::Pi {
            let domain = solver.domain(ty)?;
            let value = bind(solver, ty, domain)?;
            (ty, alias) = (solver.codomain(ty, value)?, None);
            continue;
        }
        ty = solver.whnf(ty)?;
        match solver.unfold(ty)? {
            Some(unfolded) => (alias, ty) = (alias.or(Some(ty)), unfolded),
            None if ty.tag() != Tag::Pi => return Ok(End { atom: ty, alias }),
            None => {}
        }
    }
}

/// The head of `ty`. A new parameter for each of its Πs is added to `parameters`.
pub(crate) fn with_parameters(
    solver: &mut Solver<'_>,
    ty: Value,
    parameters: &mut Vec<Value>,
) -> Result<Value, Stop> {
    let end = to_head(solver, ty, |solver, pi, domain| {
        let parameter = solver.parameter(solver.binder_name(pi), domain)?;
        parameters.push(parameter);
        Ok(parameter)
    })?;
    Ok(end.atom)
}

/// Whether `variable` occurs in one of `values`.
pub(crate) fn occurs_in(
    solver: &mut Solver<'_>,
    variable: Value,
    values: &[Value],
) -> Result<bool, Stop> {
    for &value in values {
        if solver.occurs(variable, value)? {
            return Ok(true);
        }
    }
    Ok(false)
}
