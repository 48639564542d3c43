//! Strictness of a definition `c = λx₁ … xₙ. h M₁ … Mₖ`: `h` is no `xᵢ`, and each `xᵢ` occurs
//! somewhere under rigid heads only, applied to distinct variables bound inside the body.
//!
//! Then `c M⃗ = c N⃗` exactly when `M⃗ = N⃗`, so unification need not unfold `c`.

use std::ops::Range;

use ordelf_core::{Cells, Closure, Code, Constant, Engine, Stop, Tag, Term, Value, bounded};

use super::Solver;

/// Why a definition is not strict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NonStrict<'a> {
    /// The body's head is the argument of this name.
    FlexibleHead(&'a str),
    /// The argument of this name, which may be empty, has no strict occurrence.
    NoStrictOccurrence(&'a str),
}

pub(super) struct Search {
    /// The indices of the parameters that stand for the arguments.
    arguments: Range<usize>,
    found: Vec<bool>,
    missing: usize,
}

impl<'a> Solver<'a> {
    /// Why the well-typed definition `constant` is not strict, if it is not.
    pub fn non_strict(&mut self, constant: Constant) -> Result<Option<NonStrict<'a>>, Stop> {
        let non_strict = bounded(|| self.unmetered(|solver| solver.find_non_strict(constant)))?;
        // Whoever gets here first has the same answer.
        let _ = self.entry(constant).strict.set(non_strict.is_none());
        Ok(non_strict)
    }

    fn find_non_strict(&mut self, constant: Constant) -> Result<Option<NonStrict<'a>>, Stop> {
        let entry = self.entry(constant);
        let Some(definiens) = entry.definiens else { return Ok(None) };
        let count = self.arity(constant)?;
        if count == 0 {
            return Ok(None);
        }
        let arguments = self.parameters.len()..self.parameters.len() + count;
        let mut search = Search { arguments, found: vec![false; count], missing: count };
        let (mut code, mut left) = (Code { term: definiens.term(), env: Cells::EMPTY }, count);
        while let (Term::Lam(binder), 1..) = (*code.term, left) {
            let parameter = self.new_parameter(binder.name, None)?;
            let env = code.env.split(binder.split).1;
            (code, left) = (self.engine.enter(Closure { binder, env }, parameter)?, left - 1);
        }
        if left == 0 && self.has_rigid_head(code.term)? {
            self.find_strict_in_code(code, &mut search)?;
        } else {
            let mut body = self.engine.eval(code)?;
            for _ in 0..left {
                let name = if body.tag() == Tag::Lam { self.binder_name(body) } else { "" };
                let parameter = self.new_parameter(name, None)?;
                body = self.apply(body, &[parameter])?;
            }
            let body = self.whnf(body)?;
            let (head, _) = self.spine(body);
            if head.tag() == Tag::Variable {
                return Ok(Some(NonStrict::FlexibleHead(self.name(head))));
            }
            self.find_strict(body, &mut search)?;
        }
        let non_strict = search.found.iter().position(|found| !found);
        let name = |at: usize| self.parameters[search.arguments.start + at].name;
        Ok(non_strict.map(|at| NonStrict::NoStrictOccurrence(name(at))))
    }

    /// How many arguments `constant` takes in all.
    pub fn arity(&mut self, constant: Constant) -> Result<usize, Stop> {
        let (mut term, mut count) = (self.entry(constant).classifier.term(), 0);
        loop {
            self.budget().step()?;
            term = match *term {
                Term::Pi(binder) => {
                    count += 1;
                    binder.body
                }
                Term::Lam(binder) => binder.body,
                Term::App { fun, .. } => fun,
                Term::Constant(family) => match self.entry(family).definiens {
                    Some(definiens) => definiens.term(),
                    None => return Ok(count),
                },
                Term::Type | Term::Dot => return Ok(count),
            };
        }
    }

    #[inline]
    pub(super) fn find_strict(&mut self, value: Value, search: &mut Search) -> Result<(), Stop> {
        if search.missing == 0 || !value.may_mention_variable() {
            return Ok(());
        }
        if value.tag() == Tag::Variable {
            search.note(value);
            return Ok(());
        }
        bounded(|| self.find_strict_inside(value, search))
    }

    fn find_strict_inside(&mut self, value: Value, search: &mut Search) -> Result<(), Stop> {
        self.budget().step()?;
        let value = self.whnf(value)?;
        if matches!(value.tag(), Tag::Lam | Tag::Pi) {
            let env = self.engine.heap().closure(value).env;
            if !self.cells(env).iter().any(|&part| search.may_be_in(part)) {
                return Ok(());
            }
            let (parameter, body) = self.open(value)?;
            if let Some(domain) = self.parameters[parameter.index()].ty {
                self.find_strict(domain, search)?;
            }
            return self.find_strict(body, search);
        }
        let (head, args) = self.spine(value);
        if self.is_computed(head) {
            return Ok(());
        }
        if head.tag() == Tag::Variable && search.is_argument(head) {
            let is_local = |parameter: &Value| parameter.index() >= search.arguments.end;
            if self.as_pattern(args)?.is_some_and(|cells| self.cells(cells).iter().all(is_local)) {
                search.note(head);
            }
            return Ok(());
        }
        (0..args.len()).try_for_each(|at| self.find_strict(self.cell(args, at), search))
    }
}

impl Search {
    pub fn is_argument(&self, parameter: Value) -> bool {
        self.arguments.contains(&parameter.index())
    }

    pub fn is_missing(&self, parameter: Value) -> bool {
        self.is_argument(parameter) && !self.found[parameter.index() - self.arguments.start]
    }

    fn may_be_in(&self, value: Value) -> bool {
        if value.tag() == Tag::Variable {
            self.is_missing(value)
        } else {
            value.may_mention_variable()
        }
    }

    pub fn note(&mut self, parameter: Value) {
        if self.is_missing(parameter) {
            self.found[parameter.index() - self.arguments.start] = true;
            self.missing -= 1;
        }
    }
}
