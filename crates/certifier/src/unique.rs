//! Uniqueness, by induction on two derivations: for any two rules at their heads, either the inputs
//! clash, or the premises make the unique outputs equal.
//!
//! The parameters of the rules' own instances are bound variables here, so that a `some` variable
//! that is applied to them is a pattern.

use ordelf_core::{Engine, Stop, Value};

use crate::certificate::{Agreement, Bodies, Rule};
use crate::certifier::Certifier;
use crate::claim::{Mode, Statement};
use crate::refusal::{Checked, require};
use crate::terms::{Kind, Telescope};

impl Certifier<'_, '_> {
    /// The rule `unique`. Rules with different constructors at the input `key` need no comparison.
    pub fn unique(&mut self, key: Option<usize>, bodies: &Bodies<Vec<Agreement>>) -> Checked {
        let key = key.filter(|&key| self.claim.modes.get(key) == Some(&Mode::Input));
        let mut rules = Vec::new();
        for rule in self.rules(self.claim.family) {
            rules.push((self.aside(|this| this.constructor_at(rule, key))?, rule));
        }
        // Those with no constructor come first, and are compared with all the others.
        rules.sort_unstable();
        for (at, &(constructor, one)) in rules.iter().enumerate() {
            let may_overlap = |later: &&(_, _)| constructor.is_none() || later.0 == constructor;
            for &(_, other) in rules[at..].iter().take_while(may_overlap) {
                let body = bodies.get(&one).filter(|_| one == other).map_or(&[][..], Vec::as_slice);
                self.about(one, |this| this.compare_rules(one, other, body))?;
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
        Ok(self.terms.open_as(ty, Kind::Universal)?)
    }

    /// Two parameters may belong to one instance, or to two, of which either may come first.
    fn compare_rules(&mut self, one: Rule, other: Rule, body: &[Agreement]) -> Checked {
        self.aside(|this| this.compare_in_order(one, other, body))?;
        let (Rule::Assumed(block, place), Rule::Assumed(other_block, other_place)) = (one, other)
        else {
            return Ok(());
        };
        if one != other {
            self.aside(|this| this.compare_in_order(other, one, body))?;
        }
        if block != other_block {
            return Ok(());
        }
        let mut context = Vec::new();
        self.open_instance(self.own_block(block), &mut context)?;
        let types =
            [self.terms.type_of(context[place])?, self.terms.type_of(context[other_place])?];
        self.overlap(one, &context, types, body)
    }

    fn compare_in_order(&mut self, first: Rule, second: Rule, body: &[Agreement]) -> Checked {
        let mut context = Vec::new();
        let types = [self.assume(first, &mut context)?, self.assume(second, &mut context)?];
        self.overlap(first, &context, types, body)
    }

    /// The type of `rule`. For a parameter, a new instance of its block is added to `context`.
    fn assume(&mut self, rule: Rule, context: &mut Vec<Value>) -> Checked<Value> {
        match rule {
            Rule::Constant(constant) => Ok(self.terms.classifier(constant)?),
            Rule::Assumed(block, place) => {
                let start = context.len();
                self.open_instance(self.own_block(block), context)?;
                Ok(self.terms.type_of(context[start + place])?)
            }
        }
    }

    /// The rule `overlap`: derivations by rules of these `types`, with equal inputs, have equal
    /// unique outputs. `body` is empty unless both are instances of `rule`.
    fn overlap(
        &mut self,
        rule: Rule,
        context: &[Value],
        types: [Value; 2],
        body: &[Agreement],
    ) -> Checked {
        let [one, other] = types.map(|ty| {
            self.terms.open(ty, |terms, _, _| {
                let variable = terms.metavariable(Kind::Universal)?;
                terms.engine.apply(variable, context)
            })
        });
        let clauses = [one?, other?];
        let atoms = (clauses[0].atom, clauses[1].atom);
        if !self.terms.unify(&self.pairs(self.claim, Mode::Input, atoms)?)? {
            return Ok(());
        }
        for agreement in body {
            if !self.agree(rule, &clauses, agreement)? {
                return Ok(());
            }
        }
        let outputs = self.pairs(self.claim, Mode::UniqueOutput, atoms)?;
        require(self.terms.are_equal(&outputs)?, "overlap", "the outputs may differ")
    }

    /// The rule `agree`: if two premises have equal assumptions and inputs, their unique outputs
    /// are unified. False if those clash.
    fn agree(
        &mut self,
        rule: Rule,
        clauses: &[Telescope; 2],
        agreement: &Agreement,
    ) -> Checked<bool> {
        let one = self.binding(&clauses[0], agreement.position)?.1;
        let other = self.binding(&clauses[1], agreement.position)?.1;
        let mut context = Vec::new();
        let one = self.terms.open_bound(one, &mut context)?;
        let claim = &self.cite(self.id, agreement.claim, one)?.claim;
        let is_unique = matches!(claim.statement, Statement::Unique);
        require(is_unique, "agree", "the claim is not one of uniqueness")?;
        // Both premises are instances of one type, so they have one shape.
        let mut equations = Vec::new();
        let other = self.terms.open(other, |terms, at, pi| {
            let &variable = context.get(at).ok_or(Stop::IllTyped)?;
            if self.families.may_occur(terms.family_of(variable)?, claim.family) {
                equations.push((terms.type_of(variable)?, terms.engine.domain(pi)?));
            }
            Ok(variable)
        });
        let atoms = (one, other?.atom);
        equations.extend(self.pairs(claim, Mode::Input, atoms)?);
        if !self.terms.are_equal(&equations)? {
            return Ok(true);
        }
        self.subsume(agreement.claim)?;
        if !context.is_empty() {
            self.aside(|this| this.premise_fits(rule, agreement))?;
        }
        Ok(self.terms.unify(&self.pairs(claim, Mode::UniqueOutput, atoms)?)?)
    }

    /// `fit` for the premise as it is declared, before any unification.
    fn premise_fits(&mut self, rule: Rule, agreement: &Agreement) -> Checked {
        let clause = self.open_rule(rule)?;
        let premise = self.binding(&clause, agreement.position)?.1;
        let mut context = Vec::new();
        self.terms.open_bound(premise, &mut context)?;
        self.fit(&context, agreement.claim, &agreement.context).map(drop)
    }
}
