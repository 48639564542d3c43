//! Makes a value fit as a solution. A metavariable in it that could mention a forbidden parameter
//! is *pruned*: solved by a new metavariable that does without.

use ordelf_core::domain::{Normalizer, Operator, Polynomial};
use ordelf_core::{Cells, Engine, Stop, Tag, Value, bounded};

use super::{ClashKind, ContextLevel, Metavariable, Scope, Solver};

/// Where a subterm of the solution stands, which decides what a violation there means.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// No substitution can remove it.
    Rigid,
    /// Among the arguments of one of the pattern's parameters.
    UnderParameter,
    /// Among the arguments of this metavariable, whose solution may drop it.
    UnderMetavariable(Value),
}

/// What stands in the way of a solution.
#[derive(Clone, Copy)]
pub(super) enum Obstacle {
    Clash(ClashKind),
    /// It depends on how this metavariable is solved.
    Blocked(Value),
    Stopped(Stop),
}

impl From<Stop> for Obstacle {
    fn from(stop: Stop) -> Self {
        Obstacle::Stopped(stop)
    }
}

impl Solver<'_> {
    /// A value that equals `value`, once metavariables in it are pruned, and [fits](Self::fits).
    pub(super) fn pruned(&mut self, value: Value, scope: Scope) -> Result<Value, Obstacle> {
        self.prune(value, scope, Position::Rigid)
    }

    fn prune(&mut self, value: Value, scope: Scope, at: Position) -> Result<Value, Obstacle> {
        if !value.may_mention_metavariable() && !value.may_mention_variable()
            || self.is_known_to_fit(value, scope)
        {
            return Ok(value);
        }
        self.budget().step()?;
        let value = self.whnf(value)?;
        bounded(|| match value.tag() {
            Tag::Lam => {
                let (parameter, body) = self.open(value)?;
                let body = self.prune(body, scope, at)?;
                Ok(self.lam(&[parameter], body)?)
            }
            Tag::Pi => {
                let domain = self.domain(value)?;
                let domain = self.prune(domain, scope, at)?;
                let parameter = self.parameter(self.binder_name(value), domain)?;
                let body = self.codomain(value, parameter)?;
                let body = self.prune(body, scope, at)?;
                Ok(self.pi(&[parameter], body)?)
            }
            _ if self.is_operation(value)
                && self.operator_of(value) != Some(Operator::Concatenate) =>
            {
                self.prune_number(value, scope, at)
            }
            _ => self.prune_application(value, scope, at),
        })
    }

    /// The terms of a sum may come to cancel, so a violation is certain only in a term that is
    /// alone with it, or where nothing can change.
    fn prune_number(
        &mut self,
        value: Value,
        scope: Scope,
        at: Position,
    ) -> Result<Value, Obstacle> {
        let carrier = self.carrier_of(value).ok_or(Stop::IllTyped)?;
        let normal = Normalizer::default().polynomial(self, value)?;
        let (mut pruned, mut misfits) = (Polynomial::from(normal.constant.clone()), Vec::new());
        for (monomial, coefficient) in normal.terms() {
            let untouched = Position::UnderMetavariable(scope.metavariable);
            match monomial.iter().map(|&atom| self.prune(atom, scope, untouched)).collect() {
                Ok(atoms) => pruned.add_term(atoms, coefficient.clone(), self.budget())?,
                Err(Obstacle::Stopped(stop)) => return Err(stop.into()),
                Err(_) => misfits.push((monomial, coefficient)),
            }
        }
        let atoms: Vec<_> = misfits.iter().flat_map(|misfit| misfit.0).copied().collect();
        if let ([_, _, ..], &[blocker, ..]) = (&atoms[..], &self.flexible_within(&atoms)?[..]) {
            return Err(Obstacle::Blocked(blocker));
        }
        for (monomial, coefficient) in misfits {
            match monomial.iter().map(|&atom| self.prune(atom, scope, at)).collect() {
                Ok(atoms) => pruned.add_term(atoms, coefficient.clone(), self.budget())?,
                Err(Obstacle::Clash(ClashKind::Circular)) => {
                    return Err(Obstacle::Blocked(scope.metavariable));
                }
                Err(obstacle) => return Err(obstacle),
            }
        }
        Ok(self.number_value(carrier, pruned)?)
    }

    fn prune_application(
        &mut self,
        value: Value,
        scope: Scope,
        at: Position,
    ) -> Result<Value, Obstacle> {
        let (head, args) = self.spine(value);
        let violation = |kind| match at {
            Position::UnderMetavariable(metavariable) => Obstacle::Blocked(metavariable),
            _ => Obstacle::Clash(kind),
        };
        let mut inner = at;
        if head == scope.metavariable {
            // `X f ≐ f (X (λx. c))` has a solution, though `X` occurs in it.
            let may_vanish =
                at == Position::UnderParameter && self.pattern_of(head, args)?.is_none();
            return Err(match may_vanish {
                true => Obstacle::Blocked(head),
                false => violation(ClashKind::Circular),
            });
        } else if head.tag() == Tag::Variable {
            if !self.allows(scope, head) {
                return Err(violation(ClashKind::Escape(head)));
            }
            if at == Position::Rigid && head.index() < scope.first_local {
                inner = Position::UnderParameter;
            }
        } else if self.is_flexible(head) {
            let sees_too_much = self.metavariables[head.index()].level > scope.level;
            if !matches!(at, Position::UnderMetavariable(_)) {
                if let Some(parameters) = self.pattern_of(head, args)? {
                    let cells = self.cells(parameters).iter();
                    let kept: Vec<_> = cells.map(|&it| self.allows(scope, it)).collect();
                    if sees_too_much {
                        self.lower(head, scope, &kept)?;
                    } else if kept.contains(&false) {
                        self.restrict(head, &kept)?;
                    } else {
                        return Ok(self.engine.apply_spine(head, parameters)?);
                    }
                    return self.prune(value, scope, at);
                }
                inner = Position::UnderMetavariable(head);
            }
            if sees_too_much {
                // What it sees becomes its arguments, of which nothing is known to be dropped.
                self.raise(head, scope.level)?;
                return self.prune(value, scope, at);
            }
        }
        self.prune_arguments(head, args, scope, inner)
    }

    /// A clash in any argument outweighs a block in an earlier one.
    fn prune_arguments(
        &mut self,
        head: Value,
        args: Cells,
        scope: Scope,
        at: Position,
    ) -> Result<Value, Obstacle> {
        let (mut pruned, mut blocked) = (Vec::with_capacity(args.len()), None);
        for position in 0..args.len() {
            match self.prune(self.cell(args, position), scope, at) {
                Ok(arg) => pruned.push(arg),
                Err(Obstacle::Blocked(by)) => blocked = blocked.or(Some(by)),
                Err(obstacle) => return Err(obstacle),
            }
        }
        match blocked {
            Some(by) => Err(Obstacle::Blocked(by)),
            None => Ok(self.apply(head, &pruned)?),
        }
    }

    /// Like [`restrict`](Self::restrict); `false` if a type needs one of the dropped arguments.
    pub(super) fn try_restrict(
        &mut self,
        metavariable: Value,
        kept: &[bool],
    ) -> Result<bool, Stop> {
        match self.restrict(metavariable, kept) {
            Err(Obstacle::Stopped(stop)) => Err(stop),
            outcome => Ok(outcome.is_ok()),
        }
    }

    /// Solves `metavariable` by a new one that takes, of its first arguments, only those `kept`.
    pub(super) fn restrict(&mut self, metavariable: Value, kept: &[bool]) -> Result<(), Obstacle> {
        if !kept.contains(&false) {
            return Ok(());
        }
        self.replace(metavariable, self.metavariables[metavariable.index()].level, Vec::new(), kept)
    }

    /// Like [`restrict`](Self::restrict), and of its context keeps only what `scope` allows.
    fn lower(&mut self, metavariable: Value, scope: Scope, kept: &[bool]) -> Result<(), Obstacle> {
        let allowed = self.cells(scope.parameters).iter().copied();
        let mut seen: Vec<_> = allowed.filter(|&it| self.sees(metavariable, it)).collect();
        seen.sort_unstable();
        self.replace(metavariable, scope.level, seen, kept)
    }

    /// Solves `metavariable` by a new one that sees `level`, and takes `fewer` and the `kept`
    /// arguments.
    fn replace(
        &mut self,
        metavariable: Value,
        level: ContextLevel,
        mut fewer: Vec<Value>,
        kept: &[bool],
    ) -> Result<(), Obstacle> {
        let (name, (all, ty)) =
            (self.name(metavariable), self.telescope(metavariable, kept.len())?);
        let is_kept = kept.iter().copied().chain(std::iter::repeat(true));
        fewer.extend(all.iter().zip(is_kept).filter(|(_, is)| *is).map(|(it, _)| *it));
        let parameters = self.engine.heap_mut().new_cells(&fewer)?;
        let scope = Scope { metavariable, level, parameters, first_local: self.parameters.len() };
        // The new metavariable's type must do without the dropped arguments too.
        for &parameter in &fewer {
            let domain = self.type_of(parameter)?;
            self.prune_unless_fitting(domain, scope)?;
        }
        let ty = self.prune_unless_fitting(ty, scope)?;
        let body = self.applied_metavariable(name, level, &fewer, ty)?;
        let all = self.engine.heap_mut().new_cells(&all)?;
        Ok(self.assign(metavariable, all, body)?)
    }

    /// Parameters for at least `count` arguments of `metavariable`, and its type at them.
    fn telescope(
        &mut self,
        metavariable: Value,
        count: usize,
    ) -> Result<(Vec<Value>, Value), Stop> {
        let Metavariable { context, mut ty, .. } = self.metavariables[metavariable.index()];
        let mut all = self.cells(context).to_vec();
        while all.len() < count {
            let pi = self.expand(ty)?;
            if pi.tag() != Tag::Pi {
                return Err(Stop::IllTyped);
            }
            let (parameter, body) = self.open(pi)?;
            all.push(parameter);
            ty = body;
        }
        Ok((all, ty))
    }

    /// Keeps each argument that the type of a kept one, or of the result, may mention. A function
    /// can ignore `x` and still use `u : p x`, so ignoring `x` says nothing about those types.
    pub(super) fn keep_what_types_need(
        &mut self,
        metavariable: Value,
        kept: &mut [bool],
    ) -> Result<(), Stop> {
        let (all, ty) = self.telescope(metavariable, kept.len())?;
        let mut types = vec![ty];
        for (at, &parameter) in all.iter().enumerate().rev() {
            let mut is_kept = kept.get(at).is_none_or(|&is_kept| is_kept);
            for &ty in &types {
                is_kept = is_kept || self.occurs(parameter, ty)?;
            }
            if is_kept {
                kept.get_mut(at).into_iter().for_each(|slot| *slot = true);
                types.push(self.type_of(parameter)?);
            }
        }
        Ok(())
    }

    /// A type that cannot be pruned shows that the metavariable cannot be, not that it has no
    /// solution.
    fn prune_unless_fitting(&mut self, ty: Value, scope: Scope) -> Result<Value, Obstacle> {
        if !ty.may_mention_variable() || self.fits(ty, scope)?.is_some() {
            return Ok(ty);
        }
        self.pruned(ty, scope).map_err(|obstacle| match obstacle {
            Obstacle::Clash(_) => Obstacle::Blocked(scope.metavariable),
            other => other,
        })
    }
}
