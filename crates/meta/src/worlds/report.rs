//! The messages about a context that is not in a family's worlds.

use ordelf_catalog::{Failure, Finding, Origin, Printer, Style};
use ordelf_core::{Constant, Stop, Value};

use super::matcher::{Matcher, Misfit};
use crate::clause::{Binding, Context, some_count};
use crate::walk;

/// Explains a `failure` in the type `argument`, which `variable` takes. The user wrote no call
/// there.
#[cold]
pub(super) fn in_variable(
    context: &mut Context<'_, '_>,
    failure: Failure,
    variable: &Binding,
    argument: Value,
) -> Result<Failure, Stop> {
    let mut printer = context.printer();
    let name = printer.variable(context.solver, variable.variable)?;
    let ty = printer.term(context.solver, variable.ty)?;
    let argument = printer.term(context.solver, argument)?;
    Ok(failure.with_note(format!(
        "`{name}` has the type `{ty}`. As in Twelf, the type `{argument}` of its argument is read \
         as a clause, and each unused argument of that as a premise"
    )))
}

impl Matcher<'_, '_> {
    /// Adds to `failure` where the context stops fitting, and how to mend that. `own_block` is the
    /// block that the context comes from, if it does.
    #[cold]
    pub fn explain(
        &mut self,
        failure: Failure,
        misfit: &Misfit,
        own_block: Option<Constant>,
    ) -> Result<Failure, Stop> {
        let mut printer = Printer::new(failure.origin, Style::BRIEF);
        printer.avoid(self.solver.metavariable_names());
        let mut shown = Vec::new();
        for &parameter in &misfit.parameters {
            let (name, ty) =
                (printer.variable(self.solver, parameter)?, self.solver.type_of(parameter)?);
            shown.push(match self.solver.name(parameter) {
                "" => format!("{} ->", printer.operand(self.solver, ty)?),
                _ => format!("{{{name}:{}}}", printer.term(self.solver, ty)?),
            });
        }
        let note = match shown.get(misfit.stuck).map(|it| it.trim_end_matches(" ->")) {
            None => format!("`{}` is only the beginning of a block", shown.join(" ")),
            Some(first) if misfit.stuck == 0 => format!("the assumption `{first}` fits no block"),
            Some(next) => {
                let before = shown[..misfit.stuck].join(" ");
                format!("after `{before}`, the assumption `{next}` fits no block")
            }
        };
        let label = format!("the worlds of `{}`", self.solver.entry(self.callee).name);
        let mut failure = failure.with_label(self.origin(), label).with_note(note);
        if let Some(&parameter) = misfit.parameters.get(misfit.stuck) {
            let family = self.solver.type_of(parameter).and_then(|ty| self.solver.target(ty))?;
            failure.labels.extend(self.counterparts(family)?);
        }
        // The error stands even if the search for a mend reaches a limit.
        let mends = self.mends(misfit, own_block).unwrap_or_default();
        Ok(mends.into_iter().fold(failure, Finding::with_mend))
    }

    /// What the first few blocks assume about `family`, and where.
    fn counterparts(&mut self, family: Option<Constant>) -> Result<Vec<(Origin, String)>, Stop> {
        const MOST_SHOWN: usize = 3;
        let mut found = Vec::new();
        for &block in self.blocks {
            if found.len() == MOST_SHOWN {
                break;
            }
            let (entry, mut parameters) = (self.solver.entry(block), Vec::new());
            let kind = self.solver.classifier(block)?;
            walk::with_parameters(self.solver, kind, &mut parameters)?;
            for &parameter in parameters.iter().skip(some_count(entry)) {
                let ty = self.solver.type_of(parameter)?;
                if self.solver.target(ty)? == family && found.len() < MOST_SHOWN {
                    let ty = Printer::new(self.origin(), Style::BRIEF).term(self.solver, ty)?;
                    found
                        .push((entry.origin, format!("the block `{}` assumes `{ty}`", entry.name)));
                }
            }
        }
        Ok(found)
    }
}
