//! `M ≐ N`: unification of two values with the same classifier, up to β, η and definitions.
//!
//! Higher-order patterns are solved, most generally. Any other equation on a metavariable is
//! postponed, and tried again when that metavariable is solved.

use ordelf_catalog::Role;
use ordelf_core::domain::Primitive;
use ordelf_core::{Cells, Engine, Stop, Tag, Value, bounded};
use rustc_hash::FxHashSet;

use super::{Change, Solver};

/// No metavariable, or no equation.
pub(super) const NONE: u32 = u32::MAX;

/// A unification that has met this many pairs remembers each, in case its values are shared.
const LONG: u32 = 1 << 12;

/// A postponed equation.
#[derive(Clone, Copy, Debug)]
pub struct Equation {
    pub left: Value,
    pub right: Value,
    /// The metavariables whose solution may let it go on, or [`NONE`].
    blockers: [u32; 2],
    /// For each blocker, the equation before this one that waits for it.
    older: [u32; 2],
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
    /// A metavariable would have to contain itself.
    Circular,
    /// A metavariable would have to mention this parameter, which is out of its scope.
    Escape(Value),
}

impl Solver<'_> {
    /// Whether the values may be equal, given the [`constraints`](Self::constraints) that remain.
    /// `false` means that no instance makes them equal; what was solved before the failure stays
    /// solved until a [`rollback`](Self::rollback).
    #[inline]
    pub fn unify(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        let trail = self.trail.len();
        self.pairs_met = 0;
        Ok(self.equate(left, right)? && (self.equations.is_empty() || self.wake(trail)?))
    }

    /// Whether the values are equal as they stand. Solves nothing.
    pub fn convertible(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        // A pair that was unified may be equal only by a postponed equation.
        self.pairs_met = 0;
        self.freezing(|solver| solver.equate(left, right))
    }

    /// The equations that are still postponed.
    pub fn constraints(&self) -> impl Iterator<Item = Equation> {
        self.equations.iter().copied().filter(|equation| !equation.is_woken)
    }

    /// Tries every postponed equation again, and drops those that have come to hold.
    pub fn settle(&mut self) -> Result<bool, Stop> {
        loop {
            let trail = self.trail.len();
            for at in 0..self.equations.len() {
                if !self.retry(at)? {
                    return Ok(false);
                }
            }
            if !self.wake(trail)? {
                return Ok(false);
            }
            let is_solved = |change: &Change| matches!(change, Change::Solved(_));
            if self.constraints().next().is_none() || !self.trail[trail..].iter().any(is_solved) {
                return Ok(true);
            }
        }
    }

    /// Why the latest unification failed.
    pub fn clash(&self) -> Option<Clash> {
        self.clash
    }

    /// Tries again the equations that wait for a metavariable solved from `change` on in the trail.
    fn wake(&mut self, change: usize) -> Result<bool, Stop> {
        let mut change = change.min(std::mem::replace(&mut self.unwoken, usize::MAX));
        while let Some(&found) = self.trail.get(change) {
            change += 1;
            let Change::Solved(metavariable) = found else { continue };
            let mut at = self.metavariables[metavariable as usize].watcher;
            while let Some(equation) = self.equations.get(at as usize) {
                let older = equation.older[usize::from(equation.blockers[0] != metavariable)];
                if !self.retry(at as usize)? {
                    return Ok(false);
                }
                at = older;
            }
            for at in self.domains.watches.of(metavariable as usize).collect::<Vec<_>>() {
                if !self.retry(at as usize)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn retry(&mut self, at: usize) -> Result<bool, Stop> {
        self.budget().step()?;
        let Equation { left, right, is_woken, .. } = self.equations[at];
        if is_woken {
            return Ok(true);
        }
        self.equations[at].is_woken = true;
        self.trail.push(Change::Woken(at as u32));
        self.pairs_met = 0;
        self.equate(left, right)
    }

    /// Drops the equations from `len` on, and takes them off their blockers' lists.
    #[cold]
    pub(super) fn forget_equations(&mut self, len: usize) {
        for Equation { blockers, older, .. } in self.equations.drain(len..).rev() {
            for (blocker, older) in blockers.into_iter().zip(older) {
                if let Some(metavariable) = self.metavariables.get_mut(blocker as usize) {
                    metavariable.watcher = older;
                }
            }
        }
    }

    #[inline]
    pub(super) fn equate(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        if left == right {
            return Ok(true);
        }
        if left.tag() != Tag::Constant || right.tag() != Tag::Constant {
            if self.pairs_met >= LONG {
                return bounded(|| self.recall_or_decompose(left, right));
            }
            self.pairs_met += 1;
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

    #[inline(never)]
    fn recall_or_decompose(&mut self, left: Value, right: Value) -> Result<bool, Stop> {
        if self.pairs_met == LONG {
            self.pairs_met += 1;
            self.equal_pairs = FxHashSet::default();
        }
        let is_equal = self.equal_pairs.contains(&(left, right)) || self.decompose(left, right)?;
        if is_equal {
            self.equal_pairs.insert((left, right));
        }
        Ok(is_equal)
    }

    fn decompose(&mut self, mut left: Value, mut right: Value) -> Result<bool, Stop> {
        loop {
            self.budget().step()?;
            (left, right) = (self.resolve(left)?, self.resolve(right)?);
            if left == right {
                return Ok(true);
            }
            if let Some((firsts, lasts)) = self.split_off_last(left, right) {
                if !self.equate_spines(self.spine(left).0, firsts.0, firsts.1)? {
                    return Ok(false);
                }
                (left, right) = lasts;
                continue;
            }
            (left, right) = (self.unabbreviate(left)?, self.unabbreviate(right)?);
            if left == right {
                return Ok(true);
            }
            let (left_head, left_args) = self.spine(left);
            let (right_head, right_args) = self.spine(right);
            let is_flexible = self.is_flexible(left_head) || self.is_flexible(right_head);
            if self.is_for_domain(left, right, is_flexible) {
                return self.equate_in_domain(left, right);
            }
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
                _ if self.lacks_operand(left) || self.lacks_operand(right) => {
                    let parameter = [self.untyped_parameter()?];
                    (self.apply(left, &parameter)?, self.apply(right, &parameter)?)
                }
                _ => match self.unfold_later(left, right)? {
                    Some(pair) => pair,
                    None => return Ok(self.fail(left, right, ClashKind::Heads)),
                },
            };
        }
    }

    /// Such an operator is a function, and may equal one with another head by η.
    fn lacks_operand(&self, value: Value) -> bool {
        let (head, args) = self.spine(value);
        let primitive = head.as_constant().and_then(|head| self.entry(head).primitive.as_deref());
        matches!(primitive, Some(Primitive::Operator(operator)) if args.len() < operator.arity())
    }

    /// The arguments of two applications of one declared constant, with the last ones apart if
    /// those are explicit and no constants. Lists and numerals then take no stack.
    #[inline(always)]
    fn split_off_last(
        &self,
        left: Value,
        right: Value,
    ) -> Option<((Cells, Cells), (Value, Value))> {
        let ((head, lefts), (other, rights)) = (self.spine(left), self.spine(right));
        let last =
            lefts.len().checked_sub(1).filter(|_| head == other && lefts.len() == rights.len())?;
        let entry = self.entry(head.as_constant()?);
        let lasts = (self.cell(lefts, last), self.cell(rights, last));
        let is_plain = matches!(entry.role, Role::Declared) && entry.implicit as usize <= last;
        (is_plain && lasts.0.tag() != Tag::Constant)
            .then(|| ((lefts.split(last as u32).0, rights.split(last as u32).0), lasts))
    }

    fn equate_spines(&mut self, head: Value, left: Cells, right: Cells) -> Result<bool, Stop> {
        for at in 0..left.len() {
            if self.equate(self.cell(left, at), self.cell(right, at))? {
                continue;
            }
            if let Some(entry) = head.as_constant().map(|constant| self.entry(constant)) {
                if matches!(entry.role, Role::Opaque) {
                    self.met_opaque = head.as_constant();
                }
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

    pub(super) fn postpone(&mut self, left: Value, right: Value, heads: [Value; 2]) -> bool {
        let (mut blockers, mut older) = ([NONE; 2], [NONE; 2]);
        for (side, head) in heads.into_iter().enumerate() {
            if head.tag() == Tag::Metavariable && blockers[0] != head.index() as u32 {
                let watcher = &mut self.metavariables[head.index()].watcher;
                blockers[side] = head.index() as u32;
                older[side] = std::mem::replace(watcher, self.equations.len() as u32);
            }
        }
        self.equations.push(Equation { left, right, blockers, older, is_woken: false });
        true
    }
}
