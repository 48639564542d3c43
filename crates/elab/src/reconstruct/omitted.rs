//! What the second pass puts for all that the source leaves out: each `_`, and variables' types.

use ordelf_catalog::Failure;
use ordelf_core::{Tag, Value, bounded};
use ordelf_syntax::Span;

use super::simple::Simple;
use super::{Reconstruction, Typed};

impl Reconstruction<'_, '_, '_> {
    /// A free variable's type cannot depend on the binders around it.
    pub(super) fn free_variable(&mut self, at: usize) -> Result<Typed, Failure> {
        let variable = self.free[at];
        if let Some(typed) = variable.typed {
            return Ok(typed);
        }
        let context = std::mem::take(&mut self.context);
        let ty = self.refine_type(variable.class, variable.name.span, Some(at))?;
        self.context = context;
        self.introduce(at, ty)
    }

    pub(super) fn introduce(&mut self, at: usize, ty: Value) -> Result<Typed, Failure> {
        let name = self.free[at].name.text(self.input.text);
        let value = match self.is_query {
            true => self.solver.flexible(name, &[], ty)?,
            false => self.solver.rigid(name, ty)?,
        };
        Ok(*self.free[at].typed.insert(Typed { value, ty }))
    }

    /// `_` is a metavariable if it is an object, and is rebuilt from `erased` if it is a family.
    pub(super) fn blank(
        &mut self,
        mut classifier: Value,
        erased: Simple,
        span: Span,
    ) -> Result<Value, Failure> {
        if self.solver.target(classifier)?.is_some() {
            let value = self.solver.local(&self.context, classifier)?;
            if self.is_definition || !self.context.is_empty() {
                self.blanks.push((span, value));
            }
            return Ok(value);
        }
        let base = self.context.len();
        while classifier.tag() == Tag::Pi {
            let (name, ty) = (self.solver.binder_name(classifier), self.solver.domain(classifier)?);
            let parameter = self.solver.assume(&mut self.context, name, ty)?;
            classifier = self.solver.codomain(classifier, parameter)?;
        }
        let body = self.refine_type(erased, span, None)?;
        let family = self.solver.lam(&self.context[base..], body)?;
        self.context.truncate(base);
        Ok(family)
    }

    pub(super) fn refine_type(
        &mut self,
        simple: Simple,
        span: Span,
        variable: Option<usize>,
    ) -> Result<Value, Failure> {
        match (self.refine(simple, span, variable)?, variable) {
            (Typed { value, ty: Value::TYPE }, _) => Ok(value),
            (_, Some(at)) => Err(self.variable_as_type(at, span)),
            (_, None) => Err(self.kind_for_type(span)),
        }
    }

    /// The most general type or kind in Γ that erases to `simple`, and its sort.
    /// It is for the source at `span`, which may be the free `variable`.
    pub(super) fn refine(
        &mut self,
        mut simple: Simple,
        span: Span,
        variable: Option<usize>,
    ) -> Result<Typed, Failure> {
        let base = self.context.len();
        simple = self.types().resolve(simple);
        while let Some((domain, codomain)) = self.types().as_arrow(simple) {
            self.solver.budget().step()?;
            let domain = bounded(|| self.refine_type(domain, span, variable))?;
            self.solver.assume(&mut self.context, "", domain)?;
            simple = self.types().resolve(codomain);
        }
        let Typed { value, ty } = match simple {
            Simple::Type => Typed { value: Value::TYPE, ty: Value::KIND },
            Simple::Family(family) => {
                let (mut kind, args) = (self.solver.classifier(family)?, self.values.len());
                while kind.tag() == Tag::Pi {
                    let domain = self.solver.domain(kind)?;
                    // All of a free variable's Γ is about to be bound, which would raise a local.
                    let arg = match variable {
                        Some(_) => self.solver.flexible("", &self.context, domain)?,
                        None => self.solver.local(&self.context, domain)?,
                    };
                    self.values.push(arg);
                    kind = self.solver.codomain(kind, arg)?;
                }
                let value = self.solver.apply(Value::constant(family), &self.values[args..])?;
                self.values.truncate(args);
                Typed { value, ty: Value::TYPE }
            }
            _ => return Err(self.ambiguous(span, variable)),
        };
        let value = self.solver.pi(&self.context[base..], value)?;
        self.context.truncate(base);
        Ok(Typed { value, ty })
    }
}
