//! Looks through solved metavariables and definitions, to what a value is now known to be.

use ordelf_catalog::{Role, end_of};
use ordelf_core::{Cells, Constant, Engine, Stop, Tag, Term, Value, bounded};

use super::{DEFERRED, Solver};

impl Solver<'_> {
    /// Replaces solved metavariables at the head.
    #[inline(always)]
    pub fn resolve(&mut self, mut value: Value) -> Result<Value, Stop> {
        while value.may_mention_metavariable() {
            let (head, args) = self.spine(value);
            if head.tag() != Tag::Metavariable {
                break;
            }
            let Some(solution) = self.metavariables[head.index()].solution else { break };
            value = match args.is_empty() && solution != DEFERRED {
                true => solution,
                false => self.instantiate(head, solution, args)?,
            };
        }
        Ok(value)
    }

    #[inline(never)]
    fn instantiate(&mut self, head: Value, solution: Value, args: Cells) -> Result<Value, Stop> {
        match self.metavariables[head.index()].instance {
            Some((parameters, body)) if self.cells(parameters).iter().eq(self.cells(args)) => {
                Ok(body)
            }
            _ => {
                let solution = if solution == DEFERRED { self.build(head)? } else { solution };
                self.engine.apply_spine(solution, args)
            }
        }
    }

    /// Replaces solved metavariables and abbreviations at the head. Strict definitions stay.
    #[inline(always)]
    pub fn whnf(&mut self, value: Value) -> Result<Value, Stop> {
        let value = self.resolve(value)?;
        self.unabbreviate(value)
    }

    /// [`whnf`](Self::whnf) of a value that is resolved.
    #[inline(always)]
    pub(super) fn unabbreviate(&mut self, value: Value) -> Result<Value, Stop> {
        match self.spine(value).0.as_constant() {
            Some(constant) if self.entry(constant).definiens.is_some() => {
                self.unfold_abbreviations(value)
            }
            _ => Ok(value),
        }
    }

    #[inline(never)]
    fn unfold_abbreviations(&mut self, mut value: Value) -> Result<Value, Stop> {
        while let Some(constant) = self.spine(value).0.as_constant()
            && self.is_abbreviation(constant)?
        {
            value = self.unfold(value)?.ok_or(Stop::IllTyped)?;
            value = self.resolve(value)?;
        }
        Ok(value)
    }

    /// Replaces solved metavariables and every kind of definition at the head.
    #[inline]
    pub fn expand(&mut self, mut value: Value) -> Result<Value, Stop> {
        loop {
            value = self.resolve(value)?;
            match self.unfold(value)? {
                Some(unfolded) => value = unfolded,
                None => return Ok(value),
            }
        }
    }

    /// `value` with its head constant replaced by its definition, if it has one.
    #[inline]
    pub fn unfold(&mut self, value: Value) -> Result<Option<Value>, Stop> {
        let (head, args) = self.spine(value);
        let Some(constant) = head.as_constant() else { return Ok(None) };
        let entry = self.entry(constant);
        let Some(definiens) = entry.definiens else {
            if matches!(entry.role, Role::Opaque) {
                self.met_opaque = Some(constant);
            }
            return Ok(None);
        };
        self.budget().step()?;
        let definiens = self.eval(definiens)?;
        self.engine.apply_spine(definiens, args).map(Some)
    }

    /// Whether `constant` is always unfolded: an abbreviation, or a definition that is not strict.
    #[inline]
    pub fn is_abbreviation(&mut self, constant: Constant) -> Result<bool, Stop> {
        let entry = self.entry(constant);
        match entry.role {
            Role::Abbreviation => Ok(true),
            Role::Defined | Role::Clause => match entry.strict.get() {
                Some(&strict) => Ok(!strict),
                None => Ok(self.non_strict(constant)?.is_some()),
            },
            _ => Ok(false),
        }
    }

    /// The undefined family that a type or family ends in; `None` for a kind.
    pub fn target(&mut self, mut ty: Value) -> Result<Option<Constant>, Stop> {
        ty = self.resolve(ty)?;
        while matches!(ty.tag(), Tag::Pi | Tag::Lam) {
            // A family's head is never a bound variable, but abstraction may have made it a dot.
            if let Term::Constant(head) = *end_of(self.engine.heap().closure(ty).binder.body) {
                return Ok(self.entry(head).target);
            }
            ty = self.open(ty).and_then(|(_, body)| self.resolve(body))?;
        }
        Ok(self.spine(ty).0.as_constant().and_then(|head| self.entry(head).target))
    }

    /// Whether the parameter or metavariable `head` occurs in the normal form of `value`.
    pub fn occurs(&mut self, head: Value, value: Value) -> Result<bool, Stop> {
        let possible = match head.tag() {
            Tag::Variable => value.may_mention_variable(),
            _ => value.may_mention_metavariable(),
        };
        if !possible {
            return Ok(false);
        }
        self.budget().step()?;
        let value = self.whnf(value)?;
        bounded(|| {
            if value.tag() == Tag::Pi {
                let domain = self.domain(value)?;
                if self.occurs(head, domain)? {
                    return Ok(true);
                }
            }
            if matches!(value.tag(), Tag::Pi | Tag::Lam) {
                let (_, body) = self.open(value)?;
                return self.occurs(head, body);
            }
            let (found, args) = self.spine(value);
            let is_seen = (found.tag(), head.tag()) == (Tag::Metavariable, Tag::Variable)
                && self.sees(found, head);
            let mut occurs = found == head || is_seen;
            for at in 0..args.len() {
                occurs = occurs || self.occurs(head, self.cell(args, at))?;
            }
            Ok(occurs)
        })
    }
}
