//! Makes a λ or Π value from a body in which parameters stand for its variables.
//!
//! Only the paths that lead to a parameter become a term. Everything beside them goes, as it is,
//! into the closure's environment.

use ordelf_core::{Cells, Closure, Engine, Open, Stop, Tag, Term, Value, bounded};

use super::{ContextLevel, Quantifier, Solver};

impl<'a> Solver<'a> {
    /// `λ parameters. body`
    #[inline]
    pub fn lam(&mut self, parameters: &[Value], body: Value) -> Result<Value, Stop> {
        if parameters.is_empty() { Ok(body) } else { self.bind(Quantifier::Lam, parameters, body) }
    }

    /// `Π parameters. body`, for typed parameters.
    #[inline]
    pub fn pi(&mut self, parameters: &[Value], body: Value) -> Result<Value, Stop> {
        if parameters.is_empty() { Ok(body) } else { self.bind(Quantifier::Pi, parameters, body) }
    }

    /// `domain → codomain`
    pub fn arrow(&mut self, domain: Value, codomain: Value) -> Result<Value, Stop> {
        let builder = &mut self.builder;
        let arrow = *self.arrow.get_or_insert_with(|| {
            let domain = builder.free_dot();
            builder.open();
            let codomain = builder.free_dot();
            builder.pi("", domain, codomain)
        });
        let env = self.engine.heap_mut().new_cells(&[domain, codomain])?;
        self.close(arrow, env)
    }

    /// Like [`lam`](Self::lam) or [`pi`](Self::pi), for parameters that are in the heap.
    pub(super) fn abstract_over(
        &mut self,
        binder: Quantifier,
        parameters: Cells,
        body: Value,
    ) -> Result<Value, Stop> {
        if parameters.is_empty() {
            return Ok(body);
        }
        let mut copy = std::mem::take(&mut self.spare);
        copy.clear();
        copy.extend_from_slice(self.cells(parameters));
        let value = self.bind(binder, &copy, body);
        self.spare = copy;
        value
    }

    fn bind(
        &mut self,
        binder: Quantifier,
        parameters: &[Value],
        body: Value,
    ) -> Result<Value, Stop> {
        let base = self.stack.len();
        let contexts = parameters.iter().map(|parameter| self.parameters[parameter.index()].outer);
        self.outside = contexts.min().unwrap_or(ContextLevel::LOOSE);
        let term = self.skeleton_under(binder, parameters, body).inspect_err(|_| {
            self.builder.abandon();
            self.parameters.iter_mut().for_each(|parameter| parameter.bound_at = None);
        })?;
        let env = self.engine.heap_mut().new_cells(&self.stack[base..])?;
        self.stack.truncate(base);
        self.close(term, env)
    }

    fn close(&mut self, term: Open<'a>, env: Cells) -> Result<Value, Stop> {
        let (tag, binder) = match *term.term() {
            Term::Lam(binder) => (Tag::Lam, binder),
            Term::Pi(binder) => (Tag::Pi, binder),
            _ => return Err(Stop::IllTyped),
        };
        self.engine.heap_mut().new_closure_over(tag, Closure { binder, env }, env)
    }

    fn skeleton_under(
        &mut self,
        binder: Quantifier,
        parameters: &[Value],
        body: Value,
    ) -> Result<Open<'a>, Stop> {
        let Some((&parameter, rest)) = parameters.split_first() else { return self.skeleton(body) };
        let domain = match self.parameters[parameter.index()].ty {
            _ if binder == Quantifier::Lam => None,
            ty => Some(self.skeleton(ty.ok_or(Stop::IllTyped)?)?),
        };
        let hidden = self.parameters[parameter.index()].bound_at.replace(self.builder.open());
        let body = bounded(|| match self.parameters[parameter.index()].needs_dot {
            false => self.skeleton_under(binder, rest, body),
            true => {
                // (λ_. body) x
                self.builder.open();
                let body = self.skeleton_under(binder, rest, body)?;
                let (fun, arg) = (self.builder.lam("", None, body), self.dot(parameter));
                Ok(self.builder.app(fun, arg))
            }
        })?;
        let parameter = &mut self.parameters[parameter.index()];
        parameter.bound_at = hidden;
        Ok(match domain {
            Some(domain) => self.builder.pi(parameter.name, domain, body),
            None => self.builder.lam(parameter.name, None, body),
        })
    }

    /// A term for `value`. The values of its free dots are pushed on the stack.
    #[inline]
    fn skeleton(&mut self, value: Value) -> Result<Open<'a>, Stop> {
        if self.is_leaf(value) { Ok(self.leaf(value)) } else { bounded(|| self.branch(value)) }
    }

    #[inline]
    fn leaf(&mut self, value: Value) -> Open<'a> {
        match value.as_constant() {
            Some(constant) => self.builder.constant(constant),
            None => self.dot(value),
        }
    }

    #[inline]
    fn dot(&mut self, value: Value) -> Open<'a> {
        if value.tag() == Tag::Variable
            && let Some(level) = self.parameters[value.index()].bound_at
        {
            return self.builder.variable(level);
        }
        self.stack.push(value);
        self.builder.free_dot()
    }

    fn branch(&mut self, value: Value) -> Result<Open<'a>, Stop> {
        self.budget().step()?;
        if value.tag() == Tag::Metavariable {
            return self.local_skeleton(value);
        }
        if value.tag() == Tag::Application {
            let (head, args) = self.spine(value);
            let mut term = self.skeleton(head)?;
            for at in 0..args.len() {
                let arg = self.skeleton(self.cell(args, at))?;
                term = self.builder.app(term, arg);
            }
            return Ok(term);
        }
        let Closure { binder, env } = self.engine.heap().closure(value);
        if !self.cells(env).iter().all(|&part| self.is_leaf(part)) {
            let (parameter, body) = self.open(value)?;
            return self.skeleton_under(Quantifier::of(value), &[parameter], body);
        }
        // An ordered term does not depend on its variables, so the closure's own term will do.
        for at in 0..env.len() {
            self.budget().step()?;
            self.dot(self.cell(env, at));
        }
        Ok(match value.tag() {
            Tag::Pi => self.builder.reuse_pi(binder),
            _ => self.builder.reuse_lam(binder),
        })
    }

    /// A term for a local metavariable that sees a parameter which is being abstracted.
    fn local_skeleton(&mut self, metavariable: Value) -> Result<Open<'a>, Stop> {
        if let Some((binder, parameters, body)) = self.deferred(metavariable) {
            let parameters = self.cells(parameters).to_vec();
            return self.skeleton_under(binder, &parameters, body);
        }
        let solution = match self.solution_of(metavariable) {
            Some(solution) => solution,
            None => self.raise(metavariable, self.outside)?,
        };
        self.skeleton(solution)
    }

    /// Whether `value` needs no more than one dot.
    #[inline]
    fn is_leaf(&self, value: Value) -> bool {
        !value.may_mention_variable()
            || value.tag() == Tag::Variable
            || value.tag() == Tag::Metavariable && self.level_now(value) <= self.outside
    }

    /// The context that a local metavariable, or its solution, may still depend on.
    fn level_now(&self, metavariable: Value) -> ContextLevel {
        let metavariable = &self.metavariables[metavariable.index()];
        if metavariable.solution.is_some() {
            metavariable.mentions.level
        } else {
            metavariable.level
        }
    }
}
