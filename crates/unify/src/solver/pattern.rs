//! `X x₁ … xₙ ≐ M`, where the `xᵢ` are distinct parameters: a higher-order pattern.
//!
//! Its solution is `X := λx₁ … xₙ. M`, provided that `M` mentions neither `X` nor a parameter that
//! `X` neither takes nor sees.

use ordelf_core::{Cells, Engine, Stop, Tag, Value, bounded};

use super::prune::Obstacle;
use super::{Change, Mentions, Quantifier, Scope, Solver};

impl Solver<'_> {
    /// The parameter that `value` is an η-expansion of, if it is one.
    pub fn as_parameter(&mut self, value: Value) -> Result<Option<Value>, Stop> {
        if value.tag() == Tag::Variable || !value.may_mention_variable() {
            return Ok((value.tag() == Tag::Variable).then_some(value));
        }
        self.eta_head(value, |head| head.tag() == Tag::Variable)
    }

    /// The head that `value` is an η-expansion of, if it is one and `is_wanted`.
    pub fn eta_head(
        &mut self,
        value: Value,
        is_wanted: impl Fn(Value) -> bool,
    ) -> Result<Option<Value>, Stop> {
        let mut body = self.whnf(value)?;
        let mut bound = Vec::new();
        while body.tag() == Tag::Lam {
            let (parameter, inner) = self.open(body)?;
            bound.push(parameter);
            body = self.whnf(inner)?;
        }
        let (head, args) = self.spine(body);
        if !is_wanted(head) || args.len() != bound.len() || bound.contains(&head) {
            return Ok(None);
        }
        for (at, parameter) in bound.into_iter().enumerate() {
            if bounded(|| self.as_parameter(self.cell(args, at)))? != Some(parameter) {
                return Ok(None);
            }
        }
        Ok(Some(head))
    }

    /// The parameters that `args` are, up to η, if they are distinct parameters.
    #[inline]
    pub fn as_pattern(&mut self, args: Cells) -> Result<Option<Cells>, Stop> {
        let cells = self.cells(args);
        if cells.iter().all(|arg| arg.tag() == Tag::Variable) && cells.is_sorted_by(|a, b| a < b) {
            return Ok(Some(args));
        }
        let mut parameters = Vec::with_capacity(args.len());
        for at in 0..args.len() {
            self.budget().step()?;
            match self.as_parameter(self.cell(args, at))? {
                Some(parameter) if !parameters.contains(&parameter) => parameters.push(parameter),
                _ => return Ok(None),
            }
        }
        self.engine.heap_mut().new_cells(&parameters).map(Some)
    }

    /// Like [`as_pattern`](Self::as_pattern), for the arguments of `metavariable`: it must see
    /// none.
    #[inline]
    pub(super) fn pattern_of(
        &mut self,
        metavariable: Value,
        args: Cells,
    ) -> Result<Option<Cells>, Stop> {
        if args.is_empty() {
            return Ok(Some(args));
        }
        let parameters = self.as_pattern(args)?;
        let sees_any = |cells| self.cells(cells).iter().any(|&it| self.sees(metavariable, it));
        Ok(parameters.filter(|&cells| !metavariable.may_mention_variable() || !sees_any(cells)))
    }

    /// The scope for a solution of `value`'s head, if `value` is a flexible pattern.
    #[inline]
    fn pattern_scope(&mut self, value: Value) -> Result<Option<Scope>, Stop> {
        let (metavariable, args) = self.spine(value);
        if !self.is_flexible(metavariable) {
            return Ok(None);
        }
        let parameters = self.pattern_of(metavariable, args)?;
        let (level, first_local) =
            (self.metavariables[metavariable.index()].level, self.parameters.len());
        Ok(parameters.map(|parameters| Scope { metavariable, level, parameters, first_local }))
    }

    /// Solves either side by the other if that needs no pruning; the younger metavariable if both
    /// do.
    pub(super) fn solve_at_once(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let swap = self.spine(left).0.index() < self.spine(right).0.index();
        let (first, second) = if swap { (right, left) } else { (left, right) };
        for (pattern, value) in [(first, second), (second, first)] {
            if let Some(scope) = self.pattern_scope(pattern)?
                && let Some(mentions) = self.fits(value, scope)?
                // Building a binder in `value` may have raised the metavariable.
                && self.solution_of(scope.metavariable).is_none()
            {
                let mentions = mentions.abstracted_to(scope.level);
                let solution = self.solution(scope.metavariable, scope.parameters, value)?;
                self.record(scope.metavariable, solution, mentions);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Unifies two large applications, one of them with a flexible head.
    pub(super) fn solve_or_postpone(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let heads = [self.spine(left).0, self.spine(right).0];
        let scopes = (self.pattern_scope(left)?, self.pattern_scope(right)?);
        let (scope, outcome) = match scopes {
            (Some(one), Some(other)) if heads[0] == heads[1] => {
                let pairs = self.cells(one.parameters).iter().zip(self.cells(other.parameters));
                let agreed: Vec<_> = pairs.map(|(one, other)| one == other).collect();
                (one, self.restrict(one.metavariable, &agreed))
            }
            (Some(scope), None) if heads[0] == heads[1] => (scope, self.narrow(scope, right)),
            (None, Some(scope)) if heads[0] == heads[1] => (scope, self.narrow(scope, left)),
            _ if heads[0] == heads[1] => {
                return Ok(self.convertible(left, right)? || self.postpone(left, right, heads));
            }
            (Some(scope), _) => (scope, self.solve(scope, right)),
            (None, Some(scope)) => (scope, self.solve(scope, left)),
            (None, None) => return Ok(self.postpone(left, right, heads)),
        };
        match outcome {
            Ok(()) => Ok(true),
            Err(Obstacle::Clash(kind)) => Ok(self.fail(left, right, kind)),
            Err(Obstacle::Blocked(by)) => Ok(self.postpone(left, right, [scope.metavariable, by])),
            Err(Obstacle::Stopped(stop)) => Err(stop),
        }
    }

    /// `X x⃗ ≐ X M⃗` has no best solution, but `X` cannot depend on an `xᵢ` that `M⃗` lacks.
    fn narrow(&mut self, scope: Scope, value: Value) -> Result<(), Obstacle> {
        let mut kept = Vec::with_capacity(scope.parameters.len());
        for at in 0..scope.parameters.len() {
            kept.push(self.occurs(self.cell(scope.parameters, at), value)?);
        }
        self.keep_what_types_need(scope.metavariable, &mut kept)?;
        self.restrict(scope.metavariable, &kept)?;
        Err(Obstacle::Blocked(scope.metavariable))
    }

    fn solve(&mut self, scope: Scope, value: Value) -> Result<(), Obstacle> {
        let pruned = self.pruned(value, scope)?;
        if self.metavariables[scope.metavariable.index()].solution.is_some() {
            // Pruning a type has reached this metavariable, so the equation is woken at once.
            return Err(Obstacle::Blocked(scope.metavariable));
        }
        Ok(self.assign(scope.metavariable, scope.parameters, pruned)?)
    }

    pub(super) fn assign(
        &mut self,
        metavariable: Value,
        parameters: Cells,
        body: Value,
    ) -> Result<(), Stop> {
        let solution = self.solution(metavariable, parameters, body)?;
        self.define(metavariable, solution);
        Ok(())
    }

    /// `λ parameters. body`, which is about to solve `metavariable`.
    #[inline]
    fn solution(
        &mut self,
        metavariable: Value,
        parameters: Cells,
        body: Value,
    ) -> Result<Value, Stop> {
        if parameters.is_empty() {
            return Ok(body);
        }
        let (head, args) = self.spine(body);
        let is_eta = head.tag() == Tag::Metavariable
            && !head.may_mention_variable()
            && self.cells(args) == self.cells(parameters);
        let solution = match is_eta {
            true => head,
            false => self.abstract_over(Quantifier::Lam, parameters, body)?,
        };
        self.metavariables[metavariable.index()].instance = Some((parameters, body));
        Ok(solution)
    }

    #[inline]
    pub(super) fn record(&mut self, metavariable: Value, solution: Value, mentions: Mentions) {
        let solved = &mut self.metavariables[metavariable.index()];
        (solved.solution, solved.mentions) = (Some(solution), mentions);
        self.trail.push(Change::Solved(metavariable.index() as u32));
    }

    #[inline]
    pub(super) fn allows(&self, scope: Scope, parameter: Value) -> bool {
        let parameters = self.cells(scope.parameters);
        // A long context is nearly always in order.
        parameter.index() >= scope.first_local
            || self.level_of(parameter) <= scope.level
            || parameters.len() > 16 && parameters.binary_search(&parameter).is_ok()
            || parameters.contains(&parameter)
    }
}
