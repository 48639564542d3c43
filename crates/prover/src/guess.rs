//! A guess for `F M₁ … Mₙ ≐ N`, which has no best solution: `F` abstracts each `Mᵢ` wherever it
//! occurs in `N`. That is how a congruence lemma finds its context.

use ordelf_core::{Stop, Tag, Value, bounded};
use ordelf_unify::Solver;

use crate::search::Search;

impl Search<'_, '_> {
    /// Tries that for the constraint of this number.
    pub fn guess(&mut self, number: usize) -> Result<bool, Stop> {
        let Some(equation) = self.solver().constraints().nth(number) else { return Ok(false) };
        for (one, other) in [(equation.left, equation.right), (equation.right, equation.left)] {
            let solver = self.cases.solver();
            let (one, other) = (solver.resolve(one)?, solver.resolve(other)?);
            let (head, args) = solver.spine(one);
            if !solver.is_flexible(head) || solver.is_flexible(solver.spine(other).0) {
                continue;
            }
            let args = solver.cells(args).to_vec();
            let within = self.cases.occurring(&args)?;
            let solver = self.cases.solver();
            if within.iter().any(|&variable| solver.is_flexible(variable)) {
                continue;
            }
            let (mut ty, mut replacements) = (solver.type_of(head)?, Vec::new());
            for arg in args {
                let parameter;
                (parameter, ty) = solver.expand(ty).and_then(|pi| solver.open(pi))?;
                let head = solver.eta_head(arg, |head| head.tag() != Tag::Constant)?;
                replacements.push((head.unwrap_or(arg), parameter));
            }
            let body = replace(solver, other, &replacements)?;
            let parameters: Vec<_> = replacements.iter().map(|it| it.1).collect();
            let (pattern, before) =
                (solver.apply(head, &parameters)?, solver.constraints().count());
            return Ok(solver.unify(pattern, body)?
                && solver.settle()?
                && solver.constraints().count() < before);
        }
        Ok(false)
    }
}

fn replace(
    solver: &mut Solver<'_>,
    value: Value,
    replacements: &[(Value, Value)],
) -> Result<Value, Stop> {
    solver.budget().step()?;
    let value = solver.whnf(value)?;
    if value.tag() == Tag::Lam {
        let (parameter, body) = solver.open(value)?;
        let body = bounded(|| replace(solver, body, replacements))?;
        return solver.lam(&[parameter], body);
    }
    let (mut head, args) = solver.spine(value);
    for &(old, new) in replacements {
        let old = solver.whnf(old)?;
        let (old_head, old_args) = solver.spine(old);
        if old_head == head && old_args.len() == args.len() && solver.convertible(old, value)? {
            return Ok(new);
        }
    }
    if let Some(&(_, new)) = replacements.iter().find(|it| it.0 == head) {
        head = new;
    }
    let mut replaced = Vec::new();
    for at in 0..args.len() {
        replaced.push(bounded(|| replace(solver, solver.cell(args, at), replacements))?);
    }
    solver.apply(head, &replaced)
}
