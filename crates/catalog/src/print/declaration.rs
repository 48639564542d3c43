//! Prints whole declarations: as reconstructed, or with nothing left implicit.

use ordelf_core::{Constant, Stop, Term, Value};

use super::binders::Binders;
use super::{BINDER, Printer, Style, Values};
use crate::{Entry, Lookup, Origin, Role, may_be_literal};

impl Printer {
    /// A printer whose text needs no reconstruction, no fixity and no shadowing.
    pub fn standalone(catalog: &dyn Lookup, constants: &[Constant]) -> Printer {
        let style = Style { shows_implicit: true, is_standalone: true, ..Style::WHOLE };
        let mut printer = Printer::new(Origin::END, style);
        printer.name_distinctly(catalog, constants);
        printer
    }

    /// What `%use` declares keeps its name, and so does the first of other namesakes.
    fn name_distinctly(&mut self, catalog: &dyn Lookup, constants: &[Constant]) {
        let entries = || constants.iter().map(|&constant| catalog.entry(constant));
        let mut has_literals = false;
        for entry in entries().filter(|entry| matches!(entry.role, Role::Builtin | Role::Operator))
        {
            self.names.take(entry.name, true, |_| false);
            has_literals = true;
        }
        for entry in entries() {
            let name = if entry.name == "_" || !entry.role.is_spelt_out() {
                entry.name.to_owned()
            } else if self.names.is_taken(entry.name) || has_literals && may_be_literal(entry.name)
            {
                self.names.take(&format!("{}#", entry.name), false, |_| false)
            } else {
                self.names.take(entry.name, true, |_| false)
            };
            self.names.distinct.push(name);
        }
    }

    /// `constant` as a declaration, with its implicit parameters written out.
    pub fn declaration(
        &mut self,
        values: &mut dyn Values<'_>,
        constant: Constant,
    ) -> Result<String, Stop> {
        let entry = values.catalog().entry(constant);
        // A standalone text names more binders, and must print the same once it is read back.
        if !self.style.is_standalone {
            self.avoid_binders_of(entry);
        }
        let name = self.names.distinct.get(constant.index()).map_or(entry.name, String::as_str);
        let keyword = match entry.role {
            _ if values.is_abbreviation(constant)? => "%abbrev ",
            Role::Clause if !self.style.is_standalone => "%clause ",
            _ => "",
        };
        let (start, ty) = (format!("{keyword}{name}"), values.eval(entry.classifier)?);
        let body = entry.definiens.map(|definiens| values.eval(definiens)).transpose()?;
        self.rendered(|printer| {
            printer.out.text(&start);
            printer.classified(values, ty, body, entry.implicit)?;
            printer.out.text(if entry.is_unfinished() { " = ?." } else { "." });
            Ok(())
        })
    }

    /// The classifier of `constant`, as in its [`declaration`](Self::declaration).
    pub fn classifier(
        &mut self,
        values: &mut dyn Values<'_>,
        constant: Constant,
    ) -> Result<String, Stop> {
        let entry = values.catalog().entry(constant);
        self.avoid_binders_of(entry);
        let ty = values.eval(entry.classifier)?;
        self.rendered(|printer| printer.part(values, ty, None, entry.implicit))
    }

    /// What stands between a declaration's name and its dot.
    pub(super) fn classified(
        &mut self,
        values: &mut dyn Values<'_>,
        ty: Value,
        body: Option<Value>,
        implicit: u32,
    ) -> Result<(), Stop> {
        self.out.text(" :");
        self.out.space();
        self.part(values, ty, None, implicit)?;
        if let Some(body) = body {
            self.out.space();
            self.out.text("= ");
            self.part(values, body, Some(ty), implicit)?;
        }
        Ok(())
    }

    pub(super) fn avoid_binders_of(&mut self, entry: &Entry<'_>) {
        let (mut names, mut rest) = (Vec::new(), entry.classifier.term());
        while let Term::Pi(binder) = rest {
            names.push(binder.name);
            rest = binder.body;
        }
        self.avoid(names);
    }

    /// A classifier or a body, whose first binders are `implicit`.
    fn part(
        &mut self,
        values: &mut dyn Values<'_>,
        value: Value,
        ty: Option<Value>,
        implicit: u32,
    ) -> Result<(), Stop> {
        self.binders = Binders { implicit, ..Binders::default() };
        let start = self.out.position();
        let mut result = self.whole(values, value, ty, BINDER);
        // Printing reduces redexes. A Π that has lost its variable would read back as an arrow.
        if result.is_ok() && !self.binders.vacuous.is_empty() {
            (self.binders.implicit, self.binders.pis) = (implicit, 0);
            self.out.truncate(start);
            result = self.whole(values, value, ty, BINDER);
        }
        self.binders = Binders::default();
        result
    }
}
