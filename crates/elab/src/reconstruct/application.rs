//! The second pass on applications, `Γ ⊢ h M₁ … Mₙ ⇒ A`. Each implicit argument is a metavariable.

use ordelf_catalog::Failure;
use ordelf_core::{Tag, Value};
use ordelf_syntax::{TermId, TermKind};

use super::{Note, Reconstruction, Typed};

impl Reconstruction<'_, '_, '_> {
    /// A head, its implicit arguments, and those that are written. The type that it returns is
    /// `expected` itself if that was already unified with its own.
    pub(super) fn infer_application(
        &mut self,
        id: TermId,
        expected: Option<Value>,
    ) -> Result<Typed, Failure> {
        let (terms, operands, base) = (self.input.terms, self.operands.len(), self.values.len());
        let (mut head, mut has_long_argument) = (id, false);
        while let TermKind::App(fun, arg) = terms[head].kind {
            has_long_argument |= matches!(self.note(head), Note::LongArgument);
            self.operands.push(arg);
            head = fun;
        }
        let Typed { value: fun, mut ty } = self.infer_head(head)?;
        let mut anticipated = None;
        let mut wanted = expected.filter(|_| has_long_argument);
        for at in (operands..self.operands.len()).rev() {
            let pi = if ty.tag() == Tag::Pi { ty } else { self.solver.expand(ty)? };
            if pi.tag() != Tag::Pi {
                let applied = Typed { value: self.solver.apply(fun, &self.values[base..])?, ty };
                return Err(self.too_many_arguments(applied, self.operands[at])?);
            }
            if let Some(expected) = wanted
                && let Some(result) = self.result_type(pi, at + 1 - operands)?
            {
                (anticipated, wanted) = (self.anticipate(result, expected)?, None);
            }
            let domain = self.solver.domain(pi)?;
            let arg = self.check(self.operands[at], domain)?;
            self.values.push(arg);
            ty = self.solver.codomain(pi, arg)?;
        }
        let value = self.solver.apply(fun, &self.values[base..])?;
        self.values.truncate(base);
        self.operands.truncate(operands);
        Ok(Typed { value, ty: anticipated.unwrap_or(ty) })
    }

    /// What `ty` gives for `count` arguments, if that depends on none of them.
    fn result_type(&mut self, mut ty: Value, count: usize) -> Result<Option<Value>, Failure> {
        for _ in 0..count {
            self.solver.budget().step()?;
            let pi = self.solver.expand(ty)?;
            if pi.tag() != Tag::Pi || self.solver.is_dependent(pi) {
                return Ok(None);
            }
            ty = self.solver.codomain(pi, Value::TYPE)?;
        }
        Ok(Some(ty))
    }

    /// Lets what is expected flow into a long argument. The other way round, all that the argument
    /// leaves unsolved would be pruned again at each binder around it. A failure is left for later,
    /// when the arguments have made the types more telling.
    fn anticipate(&mut self, result: Value, expected: Value) -> Result<Option<Value>, Failure> {
        let mark = self.solver.mark();
        if self.solver.unify(result, expected)? {
            return Ok(Some(expected));
        }
        self.solver.rollback(mark);
        Ok(None)
    }

    /// Pushes a constant's implicit arguments on `values`; the type is the one after them.
    #[inline]
    fn infer_head(&mut self, id: TermId) -> Result<Typed, Failure> {
        let span = self.input.terms[id].span;
        match self.note(id) {
            Note::Constant(constant) => {
                let mut ty = self.solver.classifier(constant)?;
                for _ in 0..self.elaborator.catalog.get(constant).implicit {
                    let domain = self.solver.domain(ty)?;
                    let arg = self.solver.local(&self.context, domain)?;
                    self.values.push(arg);
                    ty = self.solver.codomain(ty, arg)?;
                }
                Ok(Typed { value: Value::constant(constant), ty })
            }
            Note::Bound(depth) => {
                let value = self.context[depth as usize];
                Ok(Typed { value, ty: self.solver.type_of(value)? })
            }
            Note::Free(at) => self.free_variable(at as usize),
            Note::Blank { class, erased } => {
                let ty = self.refine(class, span, None)?.value;
                let value = self.blank(ty, erased, span)?;
                Ok(self.local(span, Typed { value, ty }))
            }
            Note::Hole(class) => {
                let ty = self.refine(class, span, None)?.value;
                self.hole(ty, span)
            }
            Note::None | Note::LongArgument => self.infer(id),
        }
    }
}
