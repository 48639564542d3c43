//! Prints a constant in the three forms that Twelf's server has.

use ordelf_core::{Constant, Stop, Tag, Value};

use super::{ARROW, BINDER, Printer, Values};
use crate::{Entry, Role};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// With its implicit parameters.
    Reconstructed,
    /// Without them, unless the style shows what is implicit.
    Written,
    /// Like `Written`, and a clause has its head first.
    Program,
}

impl Printer {
    /// The text starts with `prefix`. `None` for a constant that no declaration names, such as a
    /// literal.
    pub fn listing(
        &mut self,
        values: &mut dyn Values<'_>,
        constant: Constant,
        form: Form,
        prefix: &str,
    ) -> Result<Option<String>, Stop> {
        let entry = values.catalog().entry(constant);
        if matches!(entry.role, Role::Literal | Role::Opaque) {
            return Ok(None);
        }
        self.avoid_binders_of(entry);
        let is_block = matches!(entry.role, Role::Block { .. } | Role::BlockUnion(_));
        let keyword = if is_block { "%block " } else { "" };
        let text = self.rendered(|printer| {
            printer.out.text(&format!("{prefix}{keyword}{}", entry.name));
            match entry.role {
                Role::Block { some } => printer.block(values, entry, some as usize)?,
                Role::BlockUnion(blocks) => printer.union(values, blocks),
                _ => printer.in_form(values, entry, form)?,
            }
            printer.out.text(".");
            Ok(())
        });
        text.map(Some)
    }

    fn in_form<'a>(
        &mut self,
        values: &mut dyn Values<'a>,
        entry: &Entry<'a>,
        form: Form,
    ) -> Result<(), Stop> {
        let is_program = form == Form::Program && entry.definiens.is_none();
        let hides = form != Form::Reconstructed
            && !self.style.shows_implicit
            && !(is_program && entry.is_family);
        let mut ty = values.eval(entry.classifier)?;
        let mut body = entry.definiens.map(|definiens| values.eval(definiens)).transpose()?;
        let mut implicit = entry.implicit;
        while hides && implicit > 0 && ty.tag() == Tag::Pi {
            let (parameter, codomain) = values.open(ty)?;
            self.variable_as(values, parameter, true)?;
            body = body.map(|body| values.apply(body, &[parameter])).transpose()?;
            (ty, implicit) = (codomain, implicit - 1);
        }
        match is_program && !entry.is_family {
            true => self.clause(values, ty),
            false => self.classified(values, ty, body, implicit),
        }
    }

    /// ` {x:A}`, for a variable that stays in scope.
    fn quantifier(
        &mut self,
        values: &mut dyn Values<'_>,
        parameter: Value,
        is_existential: bool,
    ) -> Result<(), Stop> {
        let name = self.variable_as(values, parameter, is_existential)?;
        self.out.space();
        self.out.text(&format!("{{{name}:"));
        values.type_of(parameter).and_then(|ty| self.whole(values, ty, None, BINDER))?;
        self.out.text("}");
        Ok(())
    }

    fn block<'a>(
        &mut self,
        values: &mut dyn Values<'a>,
        entry: &Entry<'a>,
        some: usize,
    ) -> Result<(), Stop> {
        let mut ty = values.eval(entry.classifier)?;
        self.out.text(if some > 0 { " : some" } else { " :" });
        for count in 0.. {
            if count == some {
                self.out.space();
                self.out.text("block");
            }
            if ty.tag() != Tag::Pi {
                break;
            }
            let parameter;
            (parameter, ty) = values.open(ty)?;
            self.quantifier(values, parameter, count < some)?;
        }
        Ok(())
    }

    fn union(&mut self, values: &dyn Values<'_>, blocks: &[Constant]) {
        self.out.text(" = (");
        for (count, &block) in blocks.iter().enumerate() {
            if count > 0 {
                self.out.space();
                self.out.text("| ");
            }
            let name = self.constant(values, block);
            self.out.text(&name);
        }
        self.out.text(")");
    }

    /// `head <- last premise <- … <- first premise`, under the quantifiers.
    fn clause(&mut self, values: &mut dyn Values<'_>, mut ty: Value) -> Result<(), Stop> {
        let mut premises = Vec::new();
        self.out.text(" :");
        while ty.tag() == Tag::Pi {
            let (parameter, rest) = values.open(ty)?;
            match values.is_dependent(ty) {
                true => self.quantifier(values, parameter, true)?,
                false => premises.push(values.type_of(parameter)?),
            }
            ty = values.resolve(rest)?;
        }
        self.out.space();
        self.out.open();
        self.whole(values, ty, None, ARROW + 1)?;
        for premise in premises.into_iter().rev() {
            self.out.space();
            self.out.text("<- ");
            self.whole(values, premise, None, ARROW + 1)?;
        }
        self.out.close();
        Ok(())
    }
}

/// `value`, with each `%abbrev` at its head replaced by what it stands for.
pub(super) fn unabbreviated(values: &mut dyn Values<'_>, mut value: Value) -> Result<Value, Stop> {
    while !matches!(value.tag(), Tag::Sort | Tag::Lam | Tag::Pi)
        && let (head, args) = values.spine(value)
        && let Some(entry) = head.as_constant().map(|constant| values.catalog().entry(constant))
        && let (Role::Abbreviation, Some(definiens)) = (entry.role, entry.definiens)
    {
        let args: Vec<_> = (0..args.len()).map(|at| values.cell(args, at)).collect();
        let unfolded = values.eval(definiens).and_then(|body| values.apply(body, &args))?;
        value = values.resolve(unfolded)?;
    }
    Ok(value)
}
