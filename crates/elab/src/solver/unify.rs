//! `M ≐ N`: unification of two values with the same classifier, up to β, η and definitions.
//!
//! Higher-order patterns are solved, most generally. Any other equation on an unknown is
//! postponed, and tried again when that unknown is solved.

use ordelf_core::{Cells, Engine, Stop, Tag, Value, bounded};

use super::{Change, Solver};

/// A postponed equation.
#[derive(Clone, Copy, Debug)]
pub struct Equation {
    pub left: Value,
    pub right: Value,
    /// Solving either of these heads may let it go on.
    blockers: [Value; 2],
    pub(super) is_woken: bool,
}

/// The innermost pair that made a unification fail.
#[derive(Clone, Copy, Debug)]
pub struct Clash {
    pub left: Value,
    pub right: Value,
    pub kind: ClashKind,
    /// Whether the pair lies inside an implicit argument.
    pub is_implicit: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClashKind {
    /// Two different rigid heads.
    Heads,
    /// An unknown would have to contain itself.
    Circular,
    /// An unknown would have to mention this parameter, which is out of its scope.
    Escape(Value),
}

impl Solver<'_> {
    /// Whether the values may be equal, given the [`constraints`](Self::constraints) that remain.
    /// `false` means that no instance makes them equal; what was solved before the failure stays
    /// solved until a [`rollback`](Self::rollback).
    #[inline]
    pub fn unify(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let trail = self.trail.len();
        Ok(self.equate(left, right)? && (self.trail.len() == trail || self.wake(false)?))
    }

    /// Whether the values are equal as they stand. Solves nothing.
    pub fn convertible(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        self.freezing(|solver| solver.equate(left, right))
    }

    /// The equations that are still postponed.
    pub fn constraints(&self) -> impl Iterator<Item = Equation> {
        self.equations.iter().copied().filter(|equation| !equation.is_woken)
    }

    /// Tries every postponed equation again, and drops those that have come to hold.
    pub fn settle(&mut self) -> Result<bool, Stop> {
        loop {
            let solved = self.solved_count();
            if !self.wake(true)? {
                return Ok(false);
            }
            if self.constraints().next().is_none() || self.solved_count() == solved {
                return Ok(true);
            }
        }
    }

    fn solved_count(&self) -> usize {
        self.trail.iter().filter(|change| matches!(change, Change::Solved(_))).count()
    }

    /// Why the latest unification failed.
    pub fn clash(&self) -> Option<Clash> {
        self.clash
    }

    /// Tries again the equations whose blockers are solved; at first `all` of them.
    fn wake(&mut self, mut all: bool) -> Result<bool, Stop> {
        let mut progress = !self.equations.is_empty();
        while std::mem::take(&mut progress) {
            for at in 0..self.equations.len() {
                self.budget().step()?;
                let Equation { left, right, blockers, is_woken } = self.equations[at];
                if is_woken || !(all || blockers.iter().any(|&head| self.is_solved(head))) {
                    continue;
                }
                self.equations[at].is_woken = true;
                self.trail.push(Change::Woken(at as u32));
                progress = true;
                if !self.equate(left, right)? {
                    return Ok(false);
                }
            }
            all = false;
        }
        Ok(true)
    }

    fn is_solved(&self, head: Value) -> bool {
        head.tag() == Tag::Unknown && self.unknowns[head.index()].solution.is_some()
    }

    #[inline]
    fn equate(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        if left == right {
            return Ok(true);
        }
        if left.tag() != Tag::Constant || right.tag() != Tag::Constant {
            return bounded(|| self.decompose(left, right));
        }
        // Towers of definitions meet the same pairs again and again.
        let equal = self.equal_constants.contains(&(left, right))
            || bounded(|| self.decompose(left, right))?;
        if equal {
            self.equal_constants.insert((left, right));
        }
        Ok(equal)
    }

    fn decompose(&mut self, mut left: Value, mut right: Value) -> Result<bool, Stop> {
        loop {
            self.budget().step()?;
            (left, right) = (self.resolve(left)?, self.resolve(right)?);
            if left != right {
                (left, right) = (self.unabbreviate(left)?, self.unabbreviate(right)?);
            }
            if left == right {
                return Ok(true);
            }
            let (left_head, left_args) = self.spine(left);
            let (right_head, right_args) = self.spine(right);
            let is_flexible = self.is_flexible(left_head) || self.is_flexible(right_head);
            if is_flexible && left_head != right_head && self.solve_at_once(left, right)? {
                return Ok(true);
            }
            (left, right) = match (left.tag(), right.tag()) {
                (Tag::Lam, Tag::Lam) | (Tag::Pi, Tag::Pi)
                    if self.engine.same_closure(left, right) =>
                {
                    return Ok(true);
                }
                (Tag::Pi, Tag::Pi) => {
                    let domains = (self.domain(left)?, self.domain(right)?);
                    if !self.equate(domains.0, domains.1)? {
                        return Ok(false);
                    }
                    let parameter = self.parameter(self.binder_name(left), domains.0)?;
                    (self.codomain(left, parameter)?, self.codomain(right, parameter)?)
                }
                (Tag::Lam, _) => {
                    let (parameter, body) = self.open(left)?;
                    (body, self.apply(right, &[parameter])?)
                }
                (_, Tag::Lam) => {
                    let (parameter, body) = self.open(right)?;
                    (self.apply(left, &[parameter])?, body)
                }
                _ if is_flexible => return self.solve_or_postpone(left, right),
                // A definition that `whnf` leaves is strict, and so injective.
                _ if left_head == right_head && left_args.len() == right_args.len() => {
                    return self.equate_spines(left_head, left_args, right_args);
                }
                _ => match self.unfold_later(left, right)? {
                    Some(pair) => pair,
                    None => return Ok(self.fail(left, right, ClashKind::Heads)),
                },
            };
        }
    }

    fn equate_spines(&mut self, head: Value, left: Cells, right: Cells) -> Result<bool, Stop> {
        for at in 0..left.len() {
            if self.equate(self.cell(left, at), self.cell(right, at))? {
                continue;
            }
            if let Some(entry) = head.as_constant().map(|constant| self.entry(constant)) {
                self.met_opaque |= matches!(entry.role, crate::Role::Opaque);
                if let Some(clash) = &mut self.clash {
                    clash.is_implicit |= at < entry.implicit as usize;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// Unfolds the head that was defined later, or else the one that has a definition.
    fn unfold_later(&mut self, left: Value, right: Value) -> Result<Option<(Value, Value)>, Stop> {
        let left_first = self.spine(left).0.as_constant() > self.spine(right).0.as_constant();
        if left_first && let Some(left) = self.unfold(left)? {
            return Ok(Some((left, right)));
        }
        if let Some(right) = self.unfold(right)? {
            return Ok(Some((left, right)));
        }
        Ok(self.unfold(left)?.map(|left| (left, right)))
    }

    pub(super) fn fail(&mut self, left: Value, right: Value, kind: ClashKind) -> bool {
        self.clash = Some(Clash { left, right, kind, is_implicit: false });
        false
    }

    pub(super) fn postpone(&mut self, left: Value, right: Value, blockers: [Value; 2]) -> bool {
        self.equations.push(Equation { left, right, blockers, is_woken: false });
        true
    }
}
