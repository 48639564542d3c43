//! Uniqueness, by induction on two derivations: for any two rules at their heads, either the inputs
//! clash, or the premises make the unique outputs equal.

use ordelf_core::{Engine, Stop, Value};

use crate::certificate::{Agreement, Bodies, Rule};
use crate::checker::Checker;
use crate::claim::{Mode, Statement};
use crate::refusal::{Checked, require};
use crate::terms::{Kind, Telescope};

impl Checker<'_, '_> {
    /// The rule `unique`. Rules with different constructors at the input `key` need no comparison.
    pub fn unique(&mut self, key: Option<usize>, bodies: &Bodies<Vec<Agreement>>) -> Checked {
        let key = key.filter(|&key| self.claim.modes.get(key) == Some(&Mode::Input));
        let mut rules = Vec::new();
        for rule in self.rules(self.claim.family) {
            rules.push((self.aside(|checker| checker.constructor_at(rule, key))?, rule));
        }
        // Those with no constructor come first, and are compared with all the others.
        rules.sort_unstable();
        for (at, &(constructor, one)) in rules.iter().enumerate() {
            let may_overlap = |later: &&(_, _)| constructor.is_none() || later.0 == constructor;
            for &(_, other) in rules[at..].iter().take_while(may_overlap) {
                let body = bodies.get(&one).filter(|_| one == other).map_or(&[][..], Vec::as_slice);
                self.about(one, |checker| checker.overlap([one, other], body))?;
            }
        }
        Ok(())
    }

    fn constructor_at(&mut self, rule: Rule, key: Option<usize>) -> Checked<Option<Value>> {
        let Some(key) = key else { return Ok(None) };
        let atom = self.open_rule(rule)?.atom;
        let input = self.terms.expand(self.terms.argument(atom, key)?)?;
        Ok(Some(self.terms.spine(input).0).filter(|&head| self.is_constructor(head)))
    }

    fn open_rule(&mut self, rule: Rule) -> Checked<Telescope> {
        let ty = self.instantiate(rule)?.1;
        Ok(self.terms.open_as(ty, Kind::Given)?)
    }

    /// The rule `overlap`: derivations by these rules, with equal inputs, have equal unique outputs.
    fn overlap(&mut self, rules: [Rule; 2], body: &[Agreement]) -> Checked {
        let clauses = [self.open_rule(rules[0])?, self.open_rule(rules[1])?];
        let atoms = (clauses[0].atom, clauses[1].atom);
        if !self.terms.unify(&self.pairs(self.claim, Mode::Input, atoms)?)? {
            return Ok(());
        }
        for agreement in body {
            if !self.agree(&clauses, agreement)? {
                return Ok(());
            }
        }
        let outputs = self.pairs(self.claim, Mode::UniqueOutput, atoms)?;
        require(self.terms.are_equal(&outputs)?, "overlap", "the outputs may differ")
    }

    /// The rule `agree`: if two premises have equal assumptions and inputs, their unique outputs are
    /// unified. False if those clash.
    fn agree(&mut self, clauses: &[Telescope; 2], agreement: &Agreement) -> Checked<bool> {
        let one = self.binding(&clauses[0], agreement.position)?.1;
        let other = self.binding(&clauses[1], agreement.position)?.1;
        let (mut context, mut equations) = (Vec::new(), Vec::new());
        let one = self.terms.open_bound(one, &mut context)?;
        let claim = &self.cite(self.id, agreement.claim, one)?.claim;
        let is_unique = matches!(claim.statement, Statement::Unique);
        require(is_unique, "agree", "the claim is not one of uniqueness")?;
        // Both premises are instances of one type, so they have one shape.
        let other = self.terms.open(other, |terms, at, pi| {
            let &variable = context.get(at).ok_or(Stop::IllTyped)?;
            if self.theory.families.may_occur(terms.family(terms.type_of(variable))?, claim.family)
            {
                equations.push((terms.type_of(variable), terms.engine.domain(pi)?));
            }
            Ok(variable)
        });
        let other = other?.atom;
        equations.extend(self.pairs(claim, Mode::Input, (one, other))?);
        if !self.terms.are_equal(&equations)? {
            return Ok(true);
        }
        self.subsume(agreement.claim, claim)?;
        self.fit(&context, claim, &agreement.context)?;
        Ok(self.terms.unify(&self.pairs(claim, Mode::UniqueOutput, (one, other))?)?)
    }
}
