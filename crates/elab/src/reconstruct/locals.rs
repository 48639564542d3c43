//! The types of a declaration's variables and holes, for an editor.

use ordelf_catalog::{Failure, Printer, Style};
use ordelf_core::{Stop, Tag, Value};
use ordelf_syntax::{Name, Span};

use super::{Reconstruction, Typed};

/// A variable, a `_` or a hole, as far as reconstruction has come to know it.
#[derive(Clone, Debug)]
pub struct Local {
    /// The binder with its brackets, the free variable's first occurrence, or the hole.
    pub span: Span,
    pub ty: String,
    /// What a `_` or a hole must be, if anything determines that.
    pub value: Option<String>,
}

impl Reconstruction<'_, '_, '_> {
    /// Runs `work` and then, even if it failed, adds the `wanted` locals that it met to `found`.
    pub fn describing_locals(
        &mut self,
        wanted: impl Fn(Span) -> bool,
        found: &mut Vec<Local>,
        work: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        (self.locals, self.allows_holes) = (Some(Vec::new()), true);
        let result = work(self).and_then(|()| self.settle());
        let free = self.free.values().filter_map(|it| Some((it.name.span, it.typed?)));
        let mut locals: Vec<_> = free.collect();
        locals.extend(self.locals.take().into_iter().flatten());
        let values: Vec<_> = locals.iter().flat_map(|(_, it)| [it.ty, it.value]).collect();
        let printer = self.declaration_printer(&values)?;
        for (span, typed) in locals.into_iter().filter(|&(span, _)| wanted(span)) {
            // Bound variables of different scopes may share a name, so each starts afresh.
            found.push(self.describe(&mut printer.clone(), span, typed)?);
        }
        result
    }

    /// A printer that names the inferred variables as the printed declaration does. Those that
    /// only `others` mention come after them.
    pub(super) fn declaration_printer(&mut self, others: &[Value]) -> Result<Printer, Stop> {
        let values = [&self.results, others].concat();
        let variables = self.solver.metavariables_of(&values)?.unwrap_or_default();
        let (mut names, mut rest) = (Vec::new(), self.solver.whnf(self.results[0])?);
        while rest.tag() == Tag::Pi {
            names.push(self.solver.binder_name(rest));
            rest = self.solver.open(rest).and_then(|(_, body)| self.solver.whnf(body))?;
        }
        let mut printer = Printer::new(self.input.whole(), Style::GOAL);
        printer.avoid(names);
        printer.name_first(&variables);
        printer.name_pending(&mut self.solver)?;
        Ok(printer)
    }

    /// Meets the variables that a directive puts for the explicit arguments of `family`.
    pub fn call_pattern(
        &mut self,
        family: Name,
        arguments: impl IntoIterator<Item = Option<Name>>,
    ) -> Result<(), Failure> {
        let family = self.elaborator.family(self.input, family)?;
        let implicit = (0..self.solver.entry(family).implicit).map(|_| None);
        let mut kind = self.solver.classifier(family)?;
        for name in implicit.chain(arguments) {
            kind = self.solver.expand(kind)?;
            if kind.tag() != Tag::Pi {
                break;
            }
            let domain = self.solver.domain(kind)?;
            let argument = match name {
                Some(name) => self.label(name, domain)?,
                None => self.solver.rigid(self.solver.binder_name(kind), domain)?,
            };
            kind = self.solver.codomain(kind, argument)?;
        }
        Ok(())
    }

    /// Meets a variable of a directive, which no term mentions.
    pub fn label(&mut self, name: Name, ty: Value) -> Result<Value, Stop> {
        let value = self.solver.rigid(name.text(self.input.text), ty)?;
        Ok(self.local(name.span, Typed { value, ty }).value)
    }

    #[inline]
    pub(super) fn local(&mut self, span: Span, typed: Typed) -> Typed {
        if let Some(locals) = &mut self.locals {
            locals.push((span, typed));
        }
        typed
    }

    fn describe(&mut self, printer: &mut Printer, span: Span, typed: Typed) -> Result<Local, Stop> {
        let ty = printer.term(&mut self.solver, typed.ty)?;
        let head = self.head_under_lambdas(typed.value)?.0;
        let is_variable = typed.value.tag() == Tag::Variable
            || self.free.values().any(|variable| variable.name.span == span);
        let is_known = !is_variable && !self.solver.is_flexible(head);
        let is_left_out = span.text(self.input.text).starts_with(['_', '?']);
        let shown = (is_left_out && is_known).then(|| printer.term(&mut self.solver, typed.value));
        Ok(Local { span, ty, value: shown.transpose()? })
    }
}
