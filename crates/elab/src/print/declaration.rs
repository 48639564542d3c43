//! Prints whole declarations: as reconstructed, or with nothing left implicit.

use ordelf_core::bumpalo::Bump;
use ordelf_core::{Constant, Limits, Stop, Tag, Value};

use super::{Printer, Style};
use crate::word32::is_literal;
use crate::{Failure, Finding, Lookup, Origin, Role, Solver};

/// The declaration of `constant` in the source's notation, with its implicit parameters written
/// out and implicit arguments hidden. `None` for a constant that no declaration spells out.
pub fn echo(
    catalog: &dyn Lookup,
    constant: Constant,
    limits: &Limits,
) -> Result<Option<String>, Stop> {
    let entry = catalog.entry(constant);
    if !is_spelt_out(entry.role) {
        return Ok(None);
    }
    let arena = Bump::new();
    let mut solver = Solver::new(catalog, &arena, limits.clone());
    Printer::new(entry.origin, Style::WHOLE).declaration(&mut solver, constant).map(Some)
}

/// The whole signature as an `.elf` file that needs no reconstruction, no fixity and no shadowing.
pub fn export(catalog: &dyn Lookup, limits: &Limits) -> Result<String, Failure> {
    let style = Style { shows_implicit: true, is_standalone: true, ..Style::WHOLE };
    let mut printer = Printer::new(Origin::END, style);
    let constants =
        (0..catalog.count()).map(Constant::from_index).collect::<Result<Vec<_>, _>>()?;
    printer.name_distinctly(catalog, &constants);
    let has_words = constants.iter().any(|&c| catalog.entry(c).role == Role::Builtin);
    let mut text = String::from(if has_words { "%use word32.\n" } else { "" });
    let mut arena = Bump::new();
    for constant in constants.into_iter().filter(|&c| is_spelt_out(catalog.entry(c).role)) {
        arena.reset();
        let mut solver = Solver::new(catalog, &arena, limits.clone());
        let line = printer.declaration(&mut solver, constant);
        text += &line.map_err(|stop| Finding::stopped(stop, catalog.entry(constant).origin))?;
        text.push('\n');
    }
    Ok(text)
}

fn is_spelt_out(role: Role<'_>) -> bool {
    matches!(role, Role::Declared | Role::Defined | Role::Clause | Role::Abbreviation)
}

impl Printer {
    /// What `%use` declares keeps its name, and so does the first of other namesakes.
    fn name_distinctly(&mut self, catalog: &dyn Lookup, constants: &[Constant]) {
        let entries = || constants.iter().map(|&constant| catalog.entry(constant));
        let mut has_words = false;
        for entry in entries().filter(|entry| entry.role == Role::Builtin) {
            self.names.take(entry.name, true, |_| false);
            has_words = true;
        }
        for entry in entries() {
            let name = if entry.name == "_" || !is_spelt_out(entry.role) {
                entry.name.to_owned()
            } else if self.names.is_taken(entry.name) || has_words && is_literal(entry.name) {
                self.names.take(&format!("{}#", entry.name), false, |_| false)
            } else {
                self.names.take(entry.name, true, |_| false)
            };
            self.names.distinct.push(name);
        }
    }

    fn declaration(&mut self, solver: &mut Solver<'_>, constant: Constant) -> Result<String, Stop> {
        let entry = solver.entry(constant);
        let name = self.names.distinct.get(constant.index()).map_or(entry.name, String::as_str);
        let keyword = match entry.role {
            _ if solver.is_abbreviation(constant)? => "%abbrev ",
            Role::Clause if !self.style.is_standalone => "%clause ",
            _ => "",
        };
        let mut text = format!("{keyword}{name} : ");
        let mut ty = solver.classifier(constant)?;
        let mut body = entry.definiens.map(|definiens| solver.eval(definiens)).transpose()?;
        let (mut parameters, mut lambdas) = (Vec::<Value>::new(), String::new());
        while parameters.len() < entry.implicit as usize && ty.tag() == Tag::Pi {
            let (parameter, codomain) = solver.open(ty)?;
            let domain = solver.type_of(parameter).and_then(|ty| self.term(solver, ty))?;
            let name = self.variable_as(solver, parameter, true)?;
            text += &format!("{{{name}:{domain}}} ");
            lambdas += &format!("[{name}:{domain}] ");
            body = body.map(|body| solver.apply(body, &[parameter])).transpose()?;
            parameters.push(parameter);
            ty = codomain;
        }
        text += &self.term(solver, ty)?;
        if let Some(body) = body {
            text += &format!(" = {lambdas}{}", self.typed_term(solver, body, Some(ty))?);
        }
        parameters.into_iter().for_each(|parameter| self.names.release(parameter));
        Ok(text + ".")
    }
}
