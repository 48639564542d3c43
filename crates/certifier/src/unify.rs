//! Equations between values, up to β, η and definitions.
//!
//! *Unification* refines universal variables and keeps every solution: it fails only if there is
//! none, and it forgets an equation that it cannot solve. *Matching* solves existential variables
//! and succeeds only if it has made the two sides equal. Both know only simple types.

use ordelf_core::{Cells, Engine, Stop, Tag, Value, bounded};
use rustc_hash::FxHashSet;

use crate::occurrence::is_closed;
use crate::reduct::Reduct;
use crate::terms::{Kind, Terms};

pub(crate) type Equation = (Value, Value);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    Unify,
    /// The existential variables from this index on may be solved.
    MatchLoosely(usize),
    /// The same, but not in the arguments of a metavariable or an operator, which may drop them.
    MatchStrictly(usize),
    /// A comparison that solves nothing and unfolds nothing.
    Glance,
}

/// What the solution of `metavariable` may mention.
#[derive(Clone, Copy)]
struct Scope {
    metavariable: Value,
    variables: Cells,
    /// The bound variables from this one on belong to binders inside the solution.
    first_inner: usize,
}

/// Where a subterm of a solution stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    /// No substitution can remove it.
    Rigid,
    /// Among the arguments of one of the solution's own variables.
    UnderVariable,
    /// Among the arguments of a metavariable or of an operator, which may drop it.
    Flexible,
}

/// Whether a term can be a solution. The worst of its parts counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Yes,
    NotYet,
    Never,
}

struct Equations<'e, 's, 't> {
    terms: &'e mut Terms<'s, 't>,
    aim: Aim,
    postponed: Vec<Equation>,
    /// Defined constants that were found equal: towers of them meet the same pairs again and again.
    equal: FxHashSet<Equation>,
}

impl Terms<'_, '_> {
    /// False only if no values of the universal variables solve `equations`.
    pub fn unify(&mut self, equations: &[Equation]) -> Result<bool, Stop> {
        self.solve_all(equations, Aim::Unify)
    }

    /// True only if it has solved `equations`, by existential variables from the index `first` on.
    /// A solution may come from an argument that is ignored, and so may be no well-typed term.
    pub fn matches_loosely(&mut self, first: usize, equations: &[Equation]) -> Result<bool, Stop> {
        self.solve_all(equations, Aim::MatchLoosely(first))
    }

    /// The same, by solutions that every instance of the other side contains.
    pub fn matches_strictly(&mut self, first: usize, equations: &[Equation]) -> Result<bool, Stop> {
        self.solve_all(equations, Aim::MatchStrictly(first))
    }

    /// True only if `equations` hold as they stand.
    pub fn are_equal(&mut self, equations: &[Equation]) -> Result<bool, Stop> {
        self.matches_loosely(usize::MAX, equations)
    }

    fn solve_all(&mut self, equations: &[Equation], aim: Aim) -> Result<bool, Stop> {
        let mut solver =
            Equations { terms: self, aim, postponed: Vec::new(), equal: FxHashSet::default() };
        let mut waiting = equations;
        let mut retried = Vec::new();
        loop {
            let changes = solver.terms.changes();
            for &(left, right) in waiting {
                if !solver.equate(left, right)? {
                    return Ok(false);
                }
            }
            if solver.postponed.is_empty() || solver.terms.changes() == changes {
                return Ok(solver.postponed.is_empty() || aim == Aim::Unify);
            }
            retried.clear();
            retried.append(&mut solver.postponed);
            waiting = &retried;
        }
    }
}

impl Equations<'_, '_, '_> {
    #[inline]
    fn equate(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let are_constants = left.tag() == Tag::Constant && right.tag() == Tag::Constant;
        if left == right || are_constants && self.equal.contains(&(left, right)) {
            return Ok(true);
        }
        let postponed = self.postponed.len();
        let holds = bounded(|| self.decompose(left, right))?;
        if holds && are_constants && self.postponed.len() == postponed {
            self.equal.insert((left, right));
        }
        Ok(holds)
    }

    fn decompose(&mut self, mut left: Value, mut right: Value) -> Result<bool, Stop> {
        loop {
            self.terms.budget().step()?;
            (left, right) = (self.terms.resolve(left)?, self.terms.resolve(right)?);
            let heads = [self.terms.spine(left).0, self.terms.spine(right).0];
            let is_flexible = heads.iter().any(|&head| self.is_flexible(head));
            if left == right || is_flexible && self.solve_at_once(left, right)? {
                return Ok(true);
            }
            let terms = &mut *self.terms;
            let are_binders = left.tag() == right.tag() && matches!(left.tag(), Tag::Lam | Tag::Pi);
            (left, right) = if are_binders && terms.engine.same_closure(left, right) {
                return Ok(true);
            } else if are_binders && left.tag() == Tag::Pi {
                let domains = (terms.engine.domain(left)?, terms.engine.domain(right)?);
                if !self.equate(domains.0, domains.1)? {
                    return Ok(false);
                }
                let variable = self.terms.bind(Some(domains.0))?;
                let engine = &mut self.terms.engine;
                (engine.codomain(left, variable)?, engine.codomain(right, variable)?)
            } else if terms.is_function(left) || terms.is_function(right) {
                let variable = [terms.bind(None)?];
                (terms.engine.apply(left, &variable)?, terms.engine.apply(right, &variable)?)
            } else if self.aim != Aim::Glance && heads.iter().any(|&head| terms.is_defined(head)) {
                let Some(unfolded) = self.unfold_later(left, right)? else { return Ok(true) };
                unfolded
            } else if let Some(holds) = self.equate_in_domain(left, right, heads)? {
                return Ok(holds);
            } else if is_flexible {
                return self.solve(left, right);
            } else if heads.iter().all(|&head| self.terms.is_rigid(head)) {
                return self.equate_arguments(left, right);
            } else {
                return self.equate_opaque(left, right);
            };
        }
    }

    /// `None` if the two are equal at a glance. Otherwise the later definition is unfolded.
    fn unfold_later(&mut self, left: Value, right: Value) -> Result<Option<Equation>, Stop> {
        let aim = std::mem::replace(&mut self.aim, Aim::Glance);
        let are_equal = self.equate_arguments(left, right)?;
        self.aim = aim;
        if are_equal {
            return Ok(None);
        }
        let rank = |value| Some(self.terms.spine(value).0).filter(|&it| self.terms.is_defined(it));
        Ok(Some(match rank(left) > rank(right) {
            true => (self.terms.unfold(left)?.unwrap_or(left), right),
            false => (left, self.terms.unfold(right)?.unwrap_or(right)),
        }))
    }

    /// `h M₁ … Mₙ = h N₁ … Nₙ` if each `Mᵢ = Nᵢ`; for rigid heads, only then.
    fn equate_arguments(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let ((head, lefts), (other, rights)) = (self.terms.spine(left), self.terms.spine(right));
        if head != other || lefts.len() != rights.len() {
            let literal = |it: Value| self.terms.signature.literal(it.as_constant()?);
            return Ok(literal(left).is_some_and(|value| literal(right) == Some(value)));
        }
        for at in 0..lefts.len() {
            if !self.equate(self.terms.cells(lefts)[at], self.terms.cells(rights)[at])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `None` if normal forms do not apply. Matching isolates a variable only by what has a value.
    fn equate_in_domain(
        &mut self,
        left: Value,
        right: Value,
        heads: [Value; 2],
    ) -> Result<Option<bool>, Stop> {
        let computes = |head: Value| head.tag() != Tag::Metavariable && !self.terms.is_rigid(head);
        if self.aim == Aim::Glance || !heads.into_iter().any(computes) {
            return Ok(None);
        }
        let is_strict = matches!(self.aim, Aim::MatchStrictly(_));
        let isolated = match self.terms.reduce(left, right)? {
            None => return Ok(None),
            Some(Reduct::Different) => return Ok(Some(false)),
            Some(Reduct::Isolated(isolated)) => isolated,
            Some(Reduct::All(all)) if is_strict && !all.is_empty() => Vec::new(),
            Some(Reduct::All(equations)) => {
                let each = |holds, (one, other)| Ok(holds && self.equate(one, other)?);
                return equations.into_iter().try_fold(true, each).map(Some);
            }
        };
        for (atom, value) in isolated {
            if !is_strict
                && self.is_flexible(self.terms.spine(atom).0)
                && self.terms.find(value, Terms::is_existential)?.is_none()
                && self.solve_at_once(atom, value)?
            {
                return Ok(Some(true));
            }
        }
        self.terms.has_unsolved_operation |= !is_strict;
        Ok(Some(self.postpone(left, right)))
    }

    /// An equation with an operator, or a metavariable that may not be solved, at one of its heads.
    /// Neither is injective, so unification learns nothing from it.
    fn equate_opaque(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        match self.aim {
            Aim::Unify => Ok(self.postpone(left, right)),
            Aim::MatchStrictly(_) => {
                Ok(self.terms.are_equal(&[(left, right)])? || self.postpone(left, right))
            }
            Aim::MatchLoosely(_) | Aim::Glance => self.equate_arguments(left, right),
        }
    }

    fn postpone(&mut self, left: Value, right: Value) -> bool {
        self.postponed.push((left, right));
        true
    }

    fn is_flexible(&self, head: Value) -> bool {
        let may_solve = match (self.aim, self.terms.kind(head)) {
            (Aim::Unify, Some(Kind::Universal)) => true,
            (Aim::MatchLoosely(first) | Aim::MatchStrictly(first), Some(Kind::Existential)) => {
                head.index() >= first
            }
            _ => false,
        };
        may_solve && !self.terms.is_solved(head)
    }

    /// The scope of the head of `value`, if `value` is a flexible pattern.
    fn scope(&mut self, value: Value) -> Result<Option<Scope>, Stop> {
        let (metavariable, args) = self.terms.spine(value);
        let variables =
            if self.is_flexible(metavariable) { self.terms.as_pattern(args)? } else { None };
        let first_inner = self.terms.bound_count();
        Ok(variables.map(|variables| Scope { metavariable, variables, first_inner }))
    }

    /// Solves either side by the other if that plainly fits; the younger metavariable if both do.
    fn solve_at_once(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let is_older = self.terms.spine(left).0.index() < self.terms.spine(right).0.index();
        let (first, second) = if is_older { (right, left) } else { (left, right) };
        for (pattern, value) in [(first, second), (second, first)] {
            let Some(scope) = self.scope(pattern)? else { continue };
            let aim = self.aim;
            if !self.terms.may_hold(value, &|terms, head| scope.forbids(terms, aim, head))? {
                self.terms.solve(scope.metavariable, scope.variables, value);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// An equation between two applications, of which one has a flexible head.
    fn solve(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let (scope, other) = match (self.scope(left)?, self.scope(right)?) {
            (Some(scope), _) => (scope, right),
            (None, Some(scope)) => (scope, left),
            (None, None) => return Ok(self.postpone(left, right)),
        };
        if self.terms.spine(other).0 == scope.metavariable {
            let is_solved = self.aim == Aim::Unify && self.narrow(scope, other)?;
            return Ok(is_solved || self.postpone(left, right));
        }
        Ok(match self.admits(other, scope, Position::Rigid)? {
            Fit::Yes => {
                self.terms.solve(scope.metavariable, scope.variables, other);
                true
            }
            Fit::NotYet => self.postpone(left, right),
            Fit::Never => false,
        })
    }

    /// In `X x⃗ = X y⃗`, `X` cannot use an argument where the sides differ. In `X x⃗ = X M⃗`, it
    /// cannot use an `xᵢ` that `M⃗` lacks. True if that solves the equation.
    fn narrow(&mut self, scope: Scope, other: Value) -> Result<bool, Stop> {
        let others = self.terms.as_pattern(self.terms.spine(other).1)?;
        let mut kept = Vec::new();
        for at in 0..scope.variables.len() {
            let variable = self.terms.cells(scope.variables)[at];
            let is_kept = match others {
                Some(others) => self.terms.cells(others).get(at) == Some(&variable),
                None => self.terms.find(other, |_, head| head == variable)?.is_some(),
            };
            kept.extend(is_kept.then_some(variable));
        }
        self.prune(scope.metavariable, scope.variables, &kept)?;
        Ok(others.is_some())
    }

    /// Solves `metavariable`, applied to `variables`, by a new one that takes only those `kept`.
    fn prune(&mut self, metavariable: Value, variables: Cells, kept: &[Value]) -> Result<(), Stop> {
        if kept.len() < variables.len() {
            let kind = self.terms.kind(metavariable).ok_or(Stop::IllTyped)?;
            let fresh = self.terms.metavariable(kind)?;
            let body = self.terms.engine.apply(fresh, kept)?;
            self.terms.solve(metavariable, variables, body);
        }
        Ok(())
    }

    /// Whether `value`, standing `at` some position in a solution, keeps to `scope` once the
    /// metavariables in it are pruned.
    fn admits(&mut self, value: Value, scope: Scope, at: Position) -> Result<Fit, Stop> {
        if is_closed(value) {
            return Ok(Fit::Yes);
        }
        self.terms.budget().step()?;
        let value = self.terms.body(value, &mut Vec::new())?;
        let (head, args) = self.terms.spine(value);
        if scope.forbids(self.terms, self.aim, head) {
            // `X f = f (X (λx. c))` has a solution, though `X` occurs in it.
            let may_vanish = match (head == scope.metavariable, at) {
                (_, Position::Flexible) => true,
                (true, Position::UnderVariable) => self.terms.as_pattern(args)?.is_none(),
                (true, Position::Rigid) => false,
                (false, _) => head.tag() != Tag::Variable,
            };
            return Ok(if may_vanish { Fit::NotYet } else { Fit::Never });
        }
        if at != Position::Flexible
            && self.aim == Aim::Unify
            && let Some(inner) = self.scope(value)?
        {
            let mut kept = self.terms.cells(inner.variables).to_vec();
            kept.retain(|&variable| !scope.forbids(self.terms, self.aim, variable));
            self.prune(head, inner.variables, &kept)?;
            return Ok(Fit::Yes);
        }
        let is_own = head.tag() == Tag::Variable && head.index() < scope.first_inner;
        let inner = match at {
            _ if !self.terms.is_rigid(head) => Position::Flexible,
            Position::Rigid if is_own => Position::UnderVariable,
            _ => at,
        };
        let mut fit = Fit::Yes;
        for position in 0..args.len() {
            let arg = self.terms.cells(args)[position];
            fit = fit.max(bounded(|| self.admits(arg, scope, inner))?);
        }
        Ok(fit)
    }
}

impl Scope {
    /// Whether the solution may not mention `head`. What is universal depends on nothing
    /// existential.
    fn forbids(self, terms: &Terms<'_, '_>, aim: Aim, head: Value) -> bool {
        match head.tag() {
            Tag::Variable => {
                head.index() < self.first_inner && !terms.cells(self.variables).contains(&head)
            }
            _ => head == self.metavariable || aim == Aim::Unify && terms.is_existential(head),
        }
    }
}
