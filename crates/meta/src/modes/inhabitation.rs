//! A quick search for any term of a type: for a clause's variable that nothing gives a value.

use std::sync::Arc;

use ordelf_core::domain::{Domain, Literal, Number, Primitive};
use ordelf_core::{Constant, Stop, Value, bounded};
use ordelf_unify::Solver;

use crate::tables::Tables;
use crate::walk;

/// One search gives up after this many steps.
const MOST_STEPS: u64 = 200_000;
/// The heights up to which a term is sought, in turn, so that no endless branch hides a small one.
const HEIGHTS: [usize; 5] = [3, 6, 12, 48, 1000];

/// The constants that end in each family.
pub(crate) type Constructors<'c> = dyn Fn(Constant) -> Arc<Vec<Constant>> + 'c;

/// [`inhabitant_among`] the clauses of `tables`.
pub(crate) fn inhabitant(
    solver: &mut Solver<'_>,
    tables: &Tables,
    known: &[Value],
    ty: Value,
) -> Result<Option<Value>, Stop> {
    inhabitant_among(solver, &|family| Arc::clone(&tables.family(family).clauses), known, ty)
}

/// A term of `ty`, whatever the metavariables that exist now stand for. It is built from
/// `constructors` and the `known` variables.
pub(crate) fn inhabitant_among(
    solver: &mut Solver<'_>,
    constructors: &Constructors<'_>,
    known: &[Value],
    ty: Value,
) -> Result<Option<Value>, Stop> {
    solver.freezing(|solver| {
        let term = solver.flexible("", &[], ty)?;
        let last_step = solver.budget().steps() + MOST_STEPS;
        let mut search = Search { constructors, known, path: Vec::new(), last_step, is_cut: false };
        for height in HEIGHTS {
            if search.solve(solver, solver.spine(term).0, height)? {
                return Ok(Some(term));
            }
            if !std::mem::take(&mut search.is_cut) {
                break;
            }
        }
        Ok(None)
    })
}

struct Search<'s> {
    constructors: &'s Constructors<'s>,
    known: &'s [Value],
    /// The atoms being searched. No constant is tried for one that comes up again.
    path: Vec<Value>,
    last_step: u64,
    /// Whether the height has cut a branch off.
    is_cut: bool,
}

impl Search<'_> {
    /// Solves `metavariable` by the first term that is found. If there is none, nothing is solved.
    fn solve(
        &mut self,
        solver: &mut Solver<'_>,
        metavariable: Value,
        height: usize,
    ) -> Result<bool, Stop> {
        let Some(height) = height.checked_sub(1) else {
            self.is_cut = true;
            return Ok(false);
        };
        let (context, ty) = solver.declaration_of(metavariable);
        let mut parameters = solver.cells(context).to_vec();
        let atom = walk::with_parameters(solver, ty, &mut parameters)?;
        let family = solver.target(atom)?.ok_or(Stop::IllTyped)?;
        if let Some(&Primitive::Type(domain)) = solver.entry(family).primitive.as_deref() {
            let literal = match domain {
                Domain::String => Literal::Text("".into()),
                _ => Literal::Number(Number::default()),
            };
            let literal = solver.literal(family, literal)?;
            let solution = solver.lam(&parameters, literal)?;
            solver.define(metavariable, solution);
            return Ok(true);
        }
        let constructors = (self.constructors)(family);
        let mut constants = &constructors[..];
        for &outer in &self.path {
            if solver.convertible(outer, atom)? {
                constants = &[];
            }
        }
        let constants = constants.iter().map(|&constant| Value::constant(constant));
        self.path.push(atom);
        let (mark, mut is_found) = (solver.mark(), false);
        for head in self.known.iter().chain(&parameters).copied().chain(constants) {
            let ty = solver.type_of(head)?;
            if solver.target(ty)? == Some(family) {
                if solver.budget().steps() > self.last_step {
                    break;
                }
                if let Some(body) = self.apply(solver, (head, ty), &parameters, atom, height)? {
                    let solution = solver.lam(&parameters, body)?;
                    solver.define(metavariable, solution);
                    is_found = true;
                    break;
                }
            }
            solver.rollback(mark);
        }
        self.path.pop();
        Ok(is_found)
    }

    /// An application of `head` that has the type `atom`.
    fn apply(
        &mut self,
        solver: &mut Solver<'_>,
        (head, ty): (Value, Value),
        parameters: &[Value],
        atom: Value,
        height: usize,
    ) -> Result<Option<Value>, Stop> {
        let (first, mut args) = (solver.metavariable_count(), Vec::new());
        let end = walk::to_head(solver, ty, |solver, _, domain| {
            let arg = solver.flexible("", parameters, domain)?;
            args.push(arg);
            Ok(arg)
        })?;
        if !solver.unify(end.atom, atom)? || solver.constraints().next().is_some() {
            return Ok(None);
        }
        // A derivation goes before its indices, which it may solve. Pruning adds metavariables.
        for index in (first..solver.metavariable_count()).rev() {
            let metavariable = Value::metavariable(index)?;
            if solver.solution_of(metavariable).is_none()
                && !bounded(|| self.solve(solver, metavariable, height))?
            {
                return Ok(None);
            }
        }
        solver.apply(head, &args).map(Some)
    }
}
