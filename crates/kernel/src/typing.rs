//! The typing rules: `Γ ⊢ M ⇒ A` infers a type, `Γ ⊢ M ⇐ A` checks one.
//!
//! A term's environment holds the variables of Γ. A term is evaluated only after it is checked,
//! and only if `wanted`: when a type depends on it.

use ordelf_core::{Constant, Engine, Shape, Source, Stop, Tag, Value, bounded};

use crate::{Kernel, Rejection};

/// A term's classifier, and its value if that was wanted.
#[derive(Clone, Copy)]
pub(crate) struct Typed {
    pub ty: Value,
    pub value: Value,
}

/// An application that has been checked, under its fingerprint. Its type is unique.
pub(crate) struct Checked<Code> {
    fingerprint: u64,
    code: Code,
    typed: Typed,
}

/// Stands for a value that was not wanted, and so is never looked at.
const UNWANTED: Value = Value::KIND;

impl<'t, E: Engine<'t>> Kernel<'_, 't, E> {
    /// `Γ ⊢ code ⇐ expected`. Returns the term's value, if `wanted`.
    pub(crate) fn check(
        &mut self,
        code: E::Code,
        expected: Value,
        wanted: bool,
    ) -> Result<Value, Rejection> {
        let base = self.unapplied.len();
        let typed = match self.engine.shape(code)? {
            //  Γ ⊢ A ⇐ type    A = A'    Γ, x:A' ⊢ M ⇐ B
            //  ──────────────────────────────────────────
            //          Γ ⊢ λx:A. M ⇐ Πx:A'. B
            Shape::Lam(annotation, scope) => {
                bounded(|| {
                    let pi = self.expect_pi(expected)?;
                    let domain = self.domain(pi)?;
                    let ty = match annotation {
                        Some(annotation) => self.check(annotation, Value::TYPE, true)?,
                        None => domain,
                    };
                    self.expect_equal(ty, domain)?;
                    let variable = self.context.fresh(ty)?;
                    let body = self.engine.enter(scope, variable)?;
                    let codomain = self.codomain(pi, variable)?;
                    self.check(body, codomain, false)
                })?;
                return self.value_if(wanted, code);
            }
            //  Γ ⊢ M ⇒ A    A = B
            //  ──────────────────
            //      Γ ⊢ M ⇐ B
            shape => self.infer_shape(code, shape, wanted)?,
        };
        let mut expected = expected;
        while let Some(variable) = self.next_unapplied(base) {
            let pi = self.expect_pi(expected)?;
            let domain = self.domain(pi)?;
            self.expect_equal(self.context.ty(variable), domain)?;
            expected = self.codomain(pi, variable)?;
        }
        self.expect_equal(typed.ty, expected)?;
        Ok(typed.value)
    }

    /// `Γ ⊢ code ⇒ Πx₁ … xₙ. ty`, where the `xᵢ` are what this call leaves in `unapplied`.
    fn infer(&mut self, code: E::Code, wanted: bool) -> Result<Typed, Rejection> {
        let shape = self.engine.shape(code)?;
        self.infer_shape(code, shape, wanted)
    }

    #[inline(always)]
    fn infer_shape(
        &mut self,
        code: E::Code,
        shape: Shape<E::Code, E::Scope>,
        wanted: bool,
    ) -> Result<Typed, Rejection> {
        match shape {
            //  Γ ⊢ type ⇒ kind
            Shape::Type => Ok(Typed { ty: Value::KIND, value: Value::TYPE }),
            //  Γ ⊢ c ⇒ A, if c : A is declared earlier
            Shape::Constant(constant) => {
                Ok(Typed { ty: self.classifier(constant)?, value: Value::constant(constant) })
            }
            //  Γ ⊢ x ⇒ A, if x:A is in Γ
            Shape::Variable(value) => Ok(Typed { ty: self.context.ty(value), value }),
            Shape::App(..) => self.recall_or_infer_application(code, wanted),
            Shape::Pi(domain, scope) => {
                let sort = bounded(|| self.infer_pi(domain, scope))?;
                Ok(Typed { ty: sort, value: self.value_if(wanted, code)? })
            }
            Shape::Lam(None, _) => Err(Rejection::MissingAnnotation),
            Shape::Lam(Some(domain), scope) => {
                let ty = bounded(|| self.infer_lam(domain, scope))?;
                Ok(Typed { ty, value: self.value_if(wanted, code)? })
            }
        }
    }

    ///  Γ ⊢ A ⇐ type    Γ, x:A ⊢ B ⇒ s
    ///  ──────────────────────────────  s is `type` or `kind`
    ///        Γ ⊢ Πx:A. B ⇒ s
    fn infer_pi(&mut self, domain: E::Code, scope: E::Scope) -> Result<Value, Rejection> {
        let ty = self.check(domain, Value::TYPE, true)?;
        let variable = self.context.fresh(ty)?;
        let body = self.engine.enter(scope, variable)?;
        Ok(self.infer_classifier(body, false)?.ty)
    }

    ///  Γ ⊢ A ⇐ type    Γ, x:A ⊢ M ⇒ B
    ///  ──────────────────────────────  B is not `kind`
    ///     Γ ⊢ λx:A. M ⇒ Πx:A. B
    ///
    /// The Π is not built: `x` goes to `unapplied`, and `B` is returned.
    fn infer_lam(&mut self, domain: E::Code, scope: E::Scope) -> Result<Value, Rejection> {
        let domain = self.check(domain, Value::TYPE, true)?;
        let variable = self.context.fresh(domain)?;
        let body = self.engine.enter(scope, variable)?;
        let ty = self.infer(body, false)?.ty;
        if ty == Value::KIND {
            return Err(Rejection::AbstractedKind);
        }
        self.unapplied.push(variable);
        Ok(ty)
    }

    ///  Γ ⊢ M ⇒ Πx:A. B    Γ ⊢ N ⇐ A
    ///  ────────────────────────────  for each argument of a spine
    ///       Γ ⊢ M N ⇒ B[N/x]
    fn infer_application(&mut self, code: E::Code, wanted: bool) -> Result<Typed, Rejection> {
        let (base, operands) = (self.unapplied.len(), self.operands.len());
        let mut head = code;
        let shape = loop {
            match self.engine.shape(head)? {
                Shape::App(fun, arg) => (head, _) = (fun, self.operands.push(arg)),
                shape => break shape,
            }
        };
        let Typed { mut ty, value: fun } = self.infer_shape(head, shape, wanted)?;
        let arguments = self.arguments.len();
        for at in (operands..self.operands.len()).rev() {
            let operand = self.operands[at];
            let argument;
            if let Some(variable) = self.next_unapplied(base) {
                // Its λ's body is checked, so from here on `x` can stand for `N` in `B`.
                argument = self.check(operand, self.context.ty(variable), true)?;
                self.context.define(variable, argument);
            } else {
                let pi = self.expect_pi(ty)?;
                let domain = self.domain(pi)?;
                argument = self.check(operand, domain, wanted || self.engine.is_dependent(pi))?;
                ty = self.codomain(pi, argument)?;
            }
            self.arguments.push(argument);
        }
        let value =
            if wanted { self.engine.apply(fun, &self.arguments[arguments..])? } else { UNWANTED };
        self.operands.truncate(operands);
        self.arguments.truncate(arguments);
        Ok(Typed { ty, value })
    }

    /// Terms that types depend on recur often, so each is checked once and has one value.
    fn recall_or_infer_application(
        &mut self,
        code: E::Code,
        wanted: bool,
    ) -> Result<Typed, Rejection> {
        self.engine.heap_mut().budget.step()?;
        let fingerprint = if wanted { self.engine.fingerprint(code) } else { None };
        let same = |old: &Checked<E::Code>| self.engine.same_code(old.code, code);
        if let Some(old) = fingerprint.and_then(|key| self.checked.find(key, same)) {
            return Ok(old.typed);
        }
        let base = self.unapplied.len();
        let typed = bounded(|| self.infer_application(code, wanted))?;
        if let Some(fingerprint) = fingerprint.filter(|_| self.unapplied.len() == base) {
            let checked = Checked { fingerprint, code, typed };
            self.checked.insert_unique(fingerprint, checked, |old| old.fingerprint);
        }
        Ok(typed)
    }

    /// `Γ ⊢ code ⇒ type` or `Γ ⊢ code ⇒ kind`.
    pub(crate) fn infer_classifier(
        &mut self,
        code: E::Code,
        wanted: bool,
    ) -> Result<Typed, Rejection> {
        let base = self.unapplied.len();
        let typed = self.infer(code, wanted)?;
        // No definition unfolds to a sort, since nothing of classifier `kind` can be defined.
        let is_sort = typed.ty.tag() == Tag::Sort && self.unapplied.len() == base;
        if is_sort { Ok(typed) } else { Err(Rejection::NotAClassifier) }
    }

    /// A constant is often applied to the same first arguments, so these two are remembered.
    #[inline(always)]
    fn domain(&mut self, pi: Value) -> Result<Value, Stop> {
        if let Some(known) = self.domains.get(pi) {
            return Ok(known);
        }
        self.engine.domain(pi).inspect(|&domain| self.domains.insert(pi, domain))
    }

    #[inline(always)]
    fn codomain(&mut self, pi: Value, arg: Value) -> Result<Value, Stop> {
        let arg = if self.engine.is_dependent(pi) { arg } else { UNWANTED };
        if let Some(known) = self.codomains.get((pi, arg)) {
            return Ok(known);
        }
        self.engine
            .codomain(pi, arg)
            .inspect(|&codomain| self.codomains.insert((pi, arg), codomain))
    }

    #[inline(always)]
    fn classifier(&mut self, constant: Constant) -> Result<Value, Rejection> {
        if constant.index() >= self.current {
            return Err(Rejection::NotYetDeclared);
        }
        match self.classifiers.get(&constant) {
            Some(&ty) => Ok(ty),
            None => Ok(self.evaluate_classifier(constant)?),
        }
    }

    #[inline(never)]
    fn evaluate_classifier(&mut self, constant: Constant) -> Result<Value, Stop> {
        let term = self.signature.get(constant).classifier;
        let code = self.engine.load(Source { constant, is_definiens: false, term })?;
        let ty = self.engine.eval(code)?;
        self.classifiers.insert(constant, ty);
        Ok(ty)
    }

    #[inline]
    fn next_unapplied(&mut self, base: usize) -> Option<Value> {
        if self.unapplied.len() > base { self.unapplied.pop() } else { None }
    }

    #[inline]
    fn value_if(&mut self, wanted: bool, code: E::Code) -> Result<Value, Rejection> {
        Ok(if wanted { self.engine.eval(code)? } else { UNWANTED })
    }

    #[inline(always)]
    fn expect_pi(&mut self, mut ty: Value) -> Result<Value, Rejection> {
        while ty.tag() != Tag::Pi {
            ty = self.unfold(ty)?.ok_or(Rejection::NotAFunction)?;
        }
        Ok(ty)
    }

    #[inline(always)]
    fn expect_equal(&mut self, found: Value, expected: Value) -> Result<(), Rejection> {
        if found == expected || self.convertible(found, expected)? {
            Ok(())
        } else {
            Err(Rejection::Mismatch)
        }
    }
}
