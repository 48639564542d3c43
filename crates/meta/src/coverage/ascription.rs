//! Makes a split on an implicit argument visible. A message leaves such arguments out, so it
//! ascribes its type to a subterm instead: `(D : even (s N))`.

use ordelf_catalog::Printer;
use ordelf_core::{Stop, Value, bounded};
use ordelf_unify::Solver;

/// A subterm of an atom, by the position of the argument taken at each step.
/// It stays valid as variables are solved.
pub(super) type Path = Vec<usize>;

/// The first of the innermost shown subterms of `value` whose type mentions `variable`.
pub(super) fn path_to_type_with(
    solver: &mut Solver<'_>,
    variable: Value,
    value: Value,
) -> Result<Option<Path>, Stop> {
    let (head, args) = typed_arguments(solver, value)?;
    let hidden = head.as_constant().map_or(0, |constant| solver.entry(constant).implicit as usize);
    for (position, (arg, ty)) in args.into_iter().enumerate().skip(hidden) {
        if let Some(mut path) = bounded(|| path_to_type_with(solver, variable, arg))? {
            path.insert(0, position);
            return Ok(Some(path));
        }
        if solver.occurs(variable, ty)? {
            return Ok(Some(vec![position]));
        }
    }
    Ok(None)
}

/// Prints `value`, with a type ascribed to the subterm at each of `paths`.
pub(super) fn ascribed(
    solver: &mut Solver<'_>,
    printer: &mut Printer,
    value: Value,
    paths: &[&[usize]],
) -> Result<String, Stop> {
    if paths.is_empty() {
        return printer.operand(solver, value);
    }
    // The printer lays out the head, with a placeholder that no name can equal for each argument.
    let (head, args) = typed_arguments(solver, value)?;
    let hidden = head.as_constant().map_or(0, |constant| solver.entry(constant).implicit as usize);
    let (mut outline, mut parts) = (Vec::new(), Vec::new());
    for (position, (arg, ty)) in args.into_iter().enumerate() {
        let here = paths.iter().filter_map(|path| path.strip_prefix(&[position]));
        let (ends, below): (Vec<_>, Vec<_>) = here.partition(|rest| rest.is_empty());
        if position < hidden || ends.is_empty() && below.is_empty() {
            outline.push(arg);
            continue;
        }
        let mut part = bounded(|| ascribed(solver, printer, arg, &below))?;
        if !ends.is_empty() {
            part = format!("{part} : {}", printer.term(solver, ty)?);
        }
        let placeholder = &*solver.arena().alloc_str(&format!("({})", solver.metavariable_count()));
        outline.push(solver.rigid(placeholder, ty)?);
        parts.push((placeholder, format!("({part})")));
    }
    let outline = solver.apply(head, &outline)?;
    let text = printer.operand(solver, outline)?;
    Ok(parts.iter().fold(text, |text, (placeholder, part)| text.replacen(placeholder, part, 1)))
}

/// The head of `value` and, if that is a constant, its arguments with their types.
fn typed_arguments(
    solver: &mut Solver<'_>,
    value: Value,
) -> Result<(Value, Vec<(Value, Value)>), Stop> {
    let value = solver.resolve(value)?;
    let ((head, args), mut typed) = (solver.spine(value), Vec::new());
    if let Some(constant) = head.as_constant() {
        let mut ty = solver.classifier(constant)?;
        for at in 0..args.len() {
            let (pi, arg) = (solver.expand(ty)?, solver.cell(args, at));
            typed.push((arg, solver.domain(pi)?));
            ty = solver.codomain(pi, arg)?;
        }
    }
    Ok((head, typed))
}
