//! The modes of `word32`'s relations. Search computes only with literals, and waits for ever on any
//! other word, however ground it is.

use ordelf_catalog::claim::Mode::{self, Input, Output};
use ordelf_catalog::{Code, Entry, Failure, Finding, Origin, Role, domains};
use ordelf_core::domain::{Domain, Primitive};
use ordelf_core::{Cells, Constant, Stop};

use super::knowledge::{ModeChecker, Status};
use crate::clause::Telescope;

/// Any two arguments of `+` or `*` give the third. `/` has only the first of these modes.
const MODES: [&[Mode]; 3] =
    [&[Input, Input, Output], &[Input, Output, Input], &[Output, Input, Input]];

/// Whether `entry` is `+`, `*` or `/`.
pub(crate) fn is_arithmetic(entry: &Entry<'_>) -> bool {
    entry.role == Role::Builtin
        && entry.is_family
        && domains(entry.classifier.term()).count() == MODES.len()
}

/// Whether `entry` is `word32`.
pub(crate) fn is_word_type(entry: &Entry<'_>) -> bool {
    entry.primitive.as_deref() == Some(&Primitive::Type(Domain::Word))
}

impl ModeChecker<'_, '_, '_> {
    /// The modes that suit a call of the built-in `family`.
    pub(super) fn builtin_modes(
        &mut self,
        family: Constant,
        args: Cells,
        place: Origin,
    ) -> Result<&'static [Mode], Failure> {
        let entry = self.context.solver.entry(family);
        if !is_arithmetic(entry) {
            return Ok(&[Mode::Unrestricted; 4][..args.len()]);
        }
        let mut is_metavariable = [false; 3];
        for (at, is_metavariable) in is_metavariable.iter_mut().enumerate() {
            *is_metavariable =
                self.find(self.context.solver.cell(args, at), Status::Ground)?.is_some();
        }
        if is_metavariable.contains(&true)
            && let Some(other) = self.declared_word(family)?
        {
            let other = self.context.solver.entry(other);
            let message = format!(
                "`{}` may give no output: it needs literals, and `{}` makes a word that is none",
                entry.name, other.name
            );
            return Err(Finding::error(Code::InputNotGround, place, message)
                .with_label(other.origin, "it is declared here")
                .with_help(format!("define `{}` as a literal", other.name)));
        }
        let runs_backwards = entry.name != "/";
        let result = is_metavariable.iter().rposition(|&it| it).filter(|_| runs_backwards);
        Ok(MODES[2 - result.unwrap_or(2)])
    }

    /// A constant that the signature adds to the type of `relation`'s arguments.
    fn declared_word(&mut self, relation: Constant) -> Result<Option<Constant>, Stop> {
        let kind = self.context.solver.classifier(relation)?;
        let word = self.context.solver.domain(kind)?;
        let constants = self.context.tables.clauses(self.context.target(word)?).iter();
        Ok(constants.copied().find(|&it| self.context.solver.entry(it).definiens.is_none()))
    }

    /// A parameter is no literal either, so a goal that may come to arithmetic binds no word.
    /// Reconstruction refuses such a goal only where no definition hides it.
    pub(super) fn require_no_word_parameter(
        &mut self,
        goal: &Telescope,
        place: Origin,
    ) -> Result<(), Failure> {
        for binding in goal.bindings.iter().filter(|binding| binding.is_dependent) {
            if !self.context.tables.computes(goal.family) {
                break;
            }
            let family = self.context.target(binding.ty)?;
            if is_word_type(self.context.solver.entry(family)) {
                let message = format!(
                    "`{}` computes with literals, but this premise binds the word `{}`",
                    self.context.name(goal.family),
                    self.context.solver.name(binding.variable)
                );
                return Err(Finding::error(Code::InputNotGround, place, message));
            }
        }
        Ok(())
    }
}
