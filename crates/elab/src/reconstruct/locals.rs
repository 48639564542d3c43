//! The types of a declaration's variables and holes, for an editor.

use ordelf_catalog::{Failure, Printer, Style};
use ordelf_core::{Stop, Tag, Value};
use ordelf_syntax::{Name, Span};

use super::{Reconstruction, Typed};

/// A variable or a hole, as far as reconstruction has come to know it.
#[derive(Clone, Debug)]
pub struct Local {
    /// The binder with its brackets, the free variable's first occurrence, or the hole.
    pub span: Span,
    pub ty: String,
    /// What a hole must be, if anything determines that.
    pub value: Option<String>,
}

impl Reconstruction<'_, '_, '_> {
    /// Runs `work` and then, whether it failed or not, adds the `wanted` locals that it met to `found`.
    pub fn describing_locals(
        &mut self,
        wanted: impl Fn(Span) -> bool,
        found: &mut Vec<Local>,
        work: impl FnOnce(&mut Self) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        self.locals = Some(Vec::new());
        let result = work(self).and_then(|()| self.settle());
        let free = self.free.values().filter_map(|it| Some((it.name.span, it.typed?)));
        let mut locals: Vec<_> = free.collect();
        locals.extend(self.locals.take().into_iter().flatten());
        let heads = locals.iter().map(|(_, it)| self.solver.spine(it.value).0);
        let named: Vec<_> = heads
            .filter(|&it| it.tag() == Tag::Metavariable && !self.solver.name(it).is_empty())
            .collect();
        for (span, typed) in locals.into_iter().filter(|&(span, _)| wanted(span)) {
            let mut printer = Printer::new(self.input.whole(), Style::BRIEF);
            // No invented name may be that of a free variable.
            for &variable in &named {
                printer.variable(&mut self.solver, variable)?;
            }
            found.push(self.describe(&mut printer, span, typed)?);
        }
        result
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
        let value = self.solver.resolve(typed.value)?;
        let is_open = !matches!(value.tag(), Tag::Sort | Tag::Lam | Tag::Pi)
            && self.solver.is_flexible(self.solver.spine(value).0);
        let is_hole = span.text(self.input.text) == "_";
        let shown = (is_hole && !is_open).then(|| printer.term(&mut self.solver, value));
        Ok(Local { span, ty, value: shown.transpose()? })
    }
}
