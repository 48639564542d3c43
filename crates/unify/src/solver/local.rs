//! Metavariables and binders that cost the same in a context of any length.
//!
//! A *context* is a chain of parameters, each made by [`Solver::assume`]. A *local* metavariable
//! may mention all of one, and is not applied to it. Most are solved where they are made. One that
//! is still unsolved when a parameter of its context is abstracted is *raised*: solved by a
//! metavariable of the shorter context, applied to the rest.
//!
//! A λ or Π that nothing compares need never be abstracted. It is *deferred*: it stands as a local
//! metavariable, whose solution is built when something resolves it.
//!
//! Invariant: the parameters and local metavariables of one equation all belong to one chain.

use ordelf_core::{Cells, Engine, Stop, Value};

use super::unify::NONE;
use super::{Change, ContextLevel, DEFERRED, Metavariable, Quantifier, Solver};

impl<'a> Solver<'a> {
    /// Extends `context`, all of which was made in this way, by a new parameter.
    #[inline]
    pub fn assume(
        &mut self,
        context: &mut Vec<Value>,
        name: &'a str,
        ty: Value,
    ) -> Result<Value, Stop> {
        let parameter = self.parameter(name, ty)?;
        self.parameters[parameter.index()].outer = ContextLevel::of(context);
        context.push(parameter);
        Ok(parameter)
    }

    /// A new flexible metavariable of type `ty`, which may mention all of `context`.
    #[inline]
    pub fn local(&mut self, context: &[Value], ty: Value) -> Result<Value, Stop> {
        self.new_metavariable("", ContextLevel::of(context), ty)
    }

    /// Stands in `context` for the [`lam`](Self::lam) or [`pi`](Self::pi) of `parameters` and
    /// `body`. Its tag tells nothing until it is [resolved](Self::resolve).
    pub fn defer(
        &mut self,
        context: &[Value],
        binder: Quantifier,
        parameters: &[Value],
        body: Value,
    ) -> Result<Value, Stop> {
        if parameters.is_empty() {
            return Ok(body);
        }
        let parameters = self.engine.heap_mut().new_cells(parameters)?;
        let value = self.local(context, DEFERRED)?;
        self.uncaptured = self.metavariables.len();
        let metavariable = &mut self.metavariables[value.index()];
        (metavariable.binder, metavariable.instance) = (Some(binder), Some((parameters, body)));
        metavariable.solution = Some(DEFERRED);
        Ok(value)
    }

    /// The parts of the binder that `metavariable` stands for, if it was deferred.
    #[inline]
    pub(super) fn deferred(&self, metavariable: Value) -> Option<(Quantifier, Cells, Value)> {
        let metavariable = &self.metavariables[metavariable.index()];
        let (binder, (parameters, body)) = (metavariable.binder?, metavariable.instance?);
        Some((binder, parameters, body))
    }

    /// The closure of a deferred binder.
    #[inline(never)]
    pub(super) fn build(&mut self, metavariable: Value) -> Result<Value, Stop> {
        let (binder, parameters, body) = self.deferred(metavariable).ok_or(Stop::IllTyped)?;
        let closure = self.abstract_over(binder, parameters, body)?;
        self.metavariables[metavariable.index()].solution = Some(closure);
        self.trail.push(Change::Built(metavariable.index() as u32));
        Ok(closure)
    }

    /// The shortest context that has `parameter`.
    #[inline]
    pub(super) fn level_of(&self, parameter: Value) -> ContextLevel {
        match self.parameters[parameter.index()].outer {
            ContextLevel::LOOSE => ContextLevel::LOOSE,
            _ => ContextLevel::after(parameter),
        }
    }

    /// Whether `metavariable` may mention `parameter` without being applied to it.
    #[inline]
    pub(super) fn sees(&self, metavariable: Value, parameter: Value) -> bool {
        self.level_of(parameter) <= self.metavariables[metavariable.index()].level
    }

    /// Solves the unsolved `metavariable` by one that sees only `outer`, and is applied to the
    /// rest.
    pub(super) fn raise(
        &mut self,
        metavariable: Value,
        outer: ContextLevel,
    ) -> Result<Value, Stop> {
        let Metavariable { name, mut level, context, ty, watcher, .. } =
            self.metavariables[metavariable.index()];
        let mut parameters = Vec::new();
        while level > outer {
            self.budget().step()?;
            let last = level.last();
            parameters.push(Value::variable(last)?);
            level = self.parameters[last].outer;
        }
        parameters.reverse();
        let head = self.new_metavariable(name, level, ty)?;
        let solution = self.apply(head, &parameters)?;
        self.metavariables[head.index()].context = if context.is_empty() {
            self.spine(solution).1
        } else {
            parameters.extend_from_slice(self.cells(context));
            self.engine.heap_mut().new_cells(&parameters)?
        };
        if watcher != NONE || self.domains.watches.of(metavariable.index()).next().is_some() {
            self.unwoken = self.unwoken.min(self.trail.len());
        }
        self.define(metavariable, solution);
        Ok(solution)
    }
}
