//! The rule `match`: values for a clause's existential variables that make a pattern equal a goal.
//!
//! What is found at a rigid position is part of a term that has a value, and has the type of that
//! position. Anything else is a *guess*, and is checked.

use ordelf_core::{Tag, Value};

use crate::certifier::Certifier;
use crate::refusal::{Checked, Fault, require};
use crate::terms::{Telescope, Terms};
use crate::unify::Equation;

/// For each variable of a clause, whether it has a value.
pub(crate) type InHand = Vec<bool>;

/// A variable that strict matching has left unsolved.
struct Unsolved {
    position: usize,
    /// Whether its domains are atomic, and mention no other such variable.
    is_simple: bool,
}

impl Certifier<'_, '_> {
    /// Solves `equations` by variables of `clause`. In each instance of the goal, one of the
    /// results says which variables have values; the equations hold whatever the others stand for.
    pub fn match_clause(
        &mut self,
        clause: &Telescope,
        equations: &[Equation],
    ) -> Checked<Vec<InHand>> {
        let first = clause.variables.first().map_or(usize::MAX, |(variable, _)| variable.index());
        if self.terms.matches_strictly(first, equations)? {
            return Ok(vec![self.in_hand(clause)]);
        }
        let unsolved = self.unsolved(clause)?;
        let is_instance = self.terms.matches_loosely(first, equations)?;
        require(is_instance, "match", "the goal is no instance of the pattern")?;
        let in_hand = self.in_hand(clause);
        let guesses: Vec<_> = unsolved.into_iter().filter(|it| in_hand[it.position]).collect();
        let mut outcomes = vec![in_hand];
        for &Unsolved { position, .. } in &guesses {
            let (variable, ty) = self.binding(clause, position)?;
            let is_fixed = self.terms.find(ty, Terms::is_existential)?.is_none();
            require(is_fixed, "guess", "a type mentions a variable without a value")?;
            if !self.check_type(variable, ty)? {
                self.check_vanishing(ty, &guesses)?;
                self.terms.budget().steps_at_once(64 * outcomes.len() as u64)?;
                let mut without = outcomes.clone();
                without.iter_mut().for_each(|in_hand| in_hand[position] = false);
                outcomes.append(&mut without);
            }
        }
        Ok(outcomes)
    }

    pub fn in_hand(&self, clause: &Telescope) -> InHand {
        clause.variables.iter().map(|&(variable, _)| !self.terms.is_existential(variable)).collect()
    }

    fn unsolved(&mut self, clause: &Telescope) -> Checked<Vec<Unsolved>> {
        let mut unsolved = Vec::new();
        for position in 0..clause.variables.len() {
            let (variable, ty) = self.binding(clause, position)?;
            if self.terms.is_existential(variable) {
                unsolved.push(Unsolved { position, is_simple: self.is_simple(ty)? });
            }
        }
        Ok(unsolved)
    }

    fn is_simple(&mut self, ty: Value) -> Checked<bool> {
        let mut binders = Vec::new();
        self.terms.open_bound(ty, &mut binders)?;
        for binder in binders {
            let domain = self.terms.expand(self.terms.type_of(binder)?)?;
            if domain.tag() == Tag::Pi || self.terms.find(domain, Terms::is_existential)?.is_some()
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The rule `vanish`: if a guess of the type `ty` mentions a phantom, then the pattern ignores
    /// it, since the goal mentions none. That needs the guess to show in full wherever it is used.
    fn check_vanishing(&mut self, ty: Value, guesses: &[Unsolved]) -> Checked {
        let may_cancel = self.families.may_be_in_operand(self.terms.family(ty)?, self.claim.family);
        if may_cancel || guesses.iter().any(|guess| !guess.is_simple) {
            let lack = "a variable is matched only with one of a block that may have no value";
            return Err(Fault::Unsupported("vanish", lack));
        }
        Ok(())
    }
}
