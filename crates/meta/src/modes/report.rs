//! The messages of mode errors. Each is about a variable, which the session marks in the source.

use ordelf_catalog::{Code, Failure, Finding, Subject};
use ordelf_core::{Stop, Tag, Value, bounded};
use ordelf_unify::Solver;

use super::knowledge::{Call, ModeChecker, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// A premise's input is not ground.
    Input,
    /// The head's output is not ground.
    Output,
    /// The head's `-1` output is ground, but not determined.
    Ambiguous,
    /// A premise's output is not free.
    Constrained,
}

/// A variable in the argument at `position` of a call.
pub(super) struct Occurrence<'s> {
    pub call: Call<'s>,
    pub position: usize,
    pub variable: Value,
}

impl<'s> ModeChecker<'_, 's, '_> {
    #[cold]
    pub(super) fn report(&mut self, fault: Fault, at: Occurrence<'s>) -> Result<Failure, Stop> {
        let Occurrence { call, position, variable } = at;
        let mut printer = self.context.printer();
        let solver = &mut *self.context.solver;
        let family = solver.spine(call.atom).0.as_constant().ok_or(Stop::IllTyped)?;
        let (entry, is_unnamed) = (solver.entry(family), solver.name(variable).is_empty());
        let name = printer.variable(solver, variable)?;
        let argument = match position.checked_sub(entry.implicit as usize) {
            Some(explicit) => format!("argument {} of `{}`", explicit + 1, entry.name),
            None => format!("an implicit argument of `{}`", entry.name),
        };
        let (code, message, label) = match fault {
            Fault::Input => (
                Code::InputNotGround,
                format!("`{name}` may be unknown when it is passed as an input, in {argument}"),
                "neither the head's inputs nor an earlier premise's outputs give it a value",
            ),
            Fault::Output => (
                Code::OutputNotGround,
                format!("`{name}` may be unknown when it is returned as an output, in {argument}"),
                "neither the head's inputs nor any premise's outputs give it a value",
            ),
            Fault::Ambiguous => (
                Code::OutputNotUnique,
                format!("`{name}` may have several values, but {argument} is a unique output"),
                "it comes from a premise's output that the inputs do not determine",
            ),
            Fault::Constrained => (
                Code::OutputNotFree,
                format!("`{name}` is constrained already, but stands in an output, {argument}"),
                "this premise fails if it returns anything else",
            ),
        };
        let mut failure = Finding::error(code, call.place, message).with_label(call.place, label);
        if let Some(declaration) = call.declaration {
            failure = failure.with_label(declaration, format!("the modes of `{}`", entry.name));
        }
        if is_unnamed || position < entry.implicit as usize {
            let ty = solver.type_of(variable)?;
            let ty = printer.term(solver, ty)?;
            printer.style.shows_implicit = true;
            let atom = printer.term(solver, call.atom)?;
            failure = failure
                .with_note(format!("with its implicit arguments, the call is `{atom}`"))
                .with_note(format!("`{name}` has the type `{ty}`"));
        }
        if fault == Fault::Constrained && self.statuses[variable.index()] == Status::Assumed {
            failure = failure
                .with_note(format!("an assumption mentions `{name}`, so it needs a value by then"))
                .with_help(format!("let an earlier premise give `{name}` its value"));
        }
        if fault != Fault::Constrained && self.statuses[variable.index()] == Status::Touched {
            failure = failure.with_note(format!(
                "`{name}` also occurs where matching does not find it: in an operand, in another \
                 variable's argument, or with arguments that are not distinct parameters"
            ));
        }
        let path = match is_unnamed {
            true => path_to(self.context.solver, variable, call.atom, Some(position))?,
            false => None,
        };
        let (hidden, count) =
            (entry.implicit as usize, self.context.solver.spine(call.atom).1.len());
        let argument = position.checked_sub(hidden).map(|at| (at, count.saturating_sub(hidden)));
        Ok(failure.about(match path {
            Some(path) => Subject::Hole { name, path },
            None => Subject::Variable { name, is_in_output: fault != Fault::Input, argument },
        }))
    }
}

/// The way through explicit arguments to `variable` in `value`, as in [`Subject::Hole`]. The
/// argument at `likeliest` is looked at first.
fn path_to(
    solver: &mut Solver<'_>,
    variable: Value,
    value: Value,
    likeliest: Option<usize>,
) -> Result<Option<Vec<(usize, usize)>>, Stop> {
    solver.budget().step()?;
    let mut value = solver.resolve(value)?;
    while value.tag() == Tag::Lam {
        value = solver.open(value).and_then(|(_, body)| solver.resolve(body))?;
    }
    let (head, args) = solver.spine(value);
    if head == variable {
        return Ok(Some(Vec::new()));
    }
    let hidden = head.as_constant().map_or(0, |constant| solver.entry(constant).implicit as usize);
    for at in likeliest.filter(|&at| at >= hidden).into_iter().chain(hidden..args.len()) {
        let arg = solver.cell(args, at);
        if let Some(mut path) = bounded(|| path_to(solver, variable, arg, None))? {
            path.insert(0, (at - hidden, args.len() - hidden));
            return Ok(Some(path));
        }
    }
    Ok(None)
}
