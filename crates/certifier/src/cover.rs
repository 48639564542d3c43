//! Coverage: every instance of a goal matches a pattern.

use std::collections::{BTreeMap, BTreeSet};

use ordelf_core::{Cells, Constant, Engine, Stop, Tag, Term, Value, bounded};

use crate::certificate::{Contraction, Cover, Head, Pattern, Rule};
use crate::certifier::{Certifier, Opened, Variable};
use crate::claim::{Claim, Mode, Statement};
use crate::matching::InHand;
use crate::refusal::{Checked, Fault, require};
use crate::terms::{Kind, Telescope};
use crate::unify::Equation;

/// The clauses that have matched, each with the states that its matches have left it in.
pub(crate) type Uses = BTreeMap<Rule, BTreeSet<InHand>>;

struct Goal<'g> {
    /// The arguments that a pattern must match, with their positions.
    matched: Vec<(usize, Value)>,
    patterns: Patterns<'g>,
}

/// What a goal is matched with, and where the outcomes go.
enum Patterns<'g> {
    Clauses(&'g mut Uses),
    /// The `atom` of one of the premises of `clause`.
    Premise {
        clause: &'g Telescope,
        atom: Value,
        states: &'g mut BTreeSet<InHand>,
    },
}

impl Certifier<'_, '_> {
    /// Checks that the family's clauses cover its inputs.
    pub fn cover_inputs(&mut self, cover: &Cover) -> Checked<Uses> {
        let mut uses = Uses::new();
        self.aside(|this| {
            let call = this.most_general_call()?;
            this.number(&call);
            let inputs = this.claim.positions(Mode::Input);
            let matched = inputs.map(|position| (position, call.variables[position].0)).collect();
            this.cover(&mut Goal { matched, patterns: Patterns::Clauses(&mut uses) }, cover)
        })?;
        Ok(uses)
    }

    /// Checks that `atom`, a premise of `clause` under `context`, matches all that `callee`
    /// returns.
    pub fn cover_outputs(
        &mut self,
        clause: &Telescope,
        context: &[Value],
        atom: Value,
        callee: &Claim,
        cover: &Cover,
    ) -> Checked<BTreeSet<InHand>> {
        self.number(clause);
        let context = self.terms.engine.heap_mut().new_cells(context)?;
        let mut pi = self.terms.classifier(callee.family)?;
        let mut matched = Vec::new();
        for position in 0..self.terms.spine(atom).1.len() {
            let mut arg = self.terms.argument(atom, position)?;
            if callee.modes.get(position) == Some(&Mode::Input) {
                self.path.variables.push(None);
            } else {
                arg = self.new_variable(context, pi)?;
                matched.push((position, arg));
            }
            pi = self.terms.engine.codomain(pi, arg)?;
        }
        let mut states = BTreeSet::new();
        let patterns = Patterns::Premise { clause, atom, states: &mut states };
        self.cover(&mut Goal { matched, patterns }, cover)?;
        Ok(states)
    }

    /// A variable for any term, under `context`, of the domain of `pi`.
    fn new_variable(&mut self, context: Cells, pi: Value) -> Checked<Value> {
        let mut term = self.terms.metavariable(Kind::Universal)?;
        if !context.is_empty() {
            let family = self.terms.domain_shape(pi)?.family(self.terms.signature)?;
            let mut kept = Vec::new();
            for (_, variable, own) in self.usable(context)? {
                kept.extend(self.families.may_occur(own, family).then_some(variable));
            }
            term = self.terms.engine.apply(term, &kept)?;
        }
        self.path.variables.push(Some(Variable { context, term, pi, has_value: true }));
        Ok(term)
    }

    /// The variables of `context` that no call has omitted, with their positions and families.
    fn usable(&self, context: Cells) -> Checked<Vec<(usize, Value, Constant)>> {
        let all = self.terms.cells(context).iter().copied().enumerate();
        let kept = all.filter(|(_, variable)| !self.path.omitted.contains(variable));
        kept.map(|(at, variable)| Ok((at, variable, self.terms.family_of(variable)?))).collect()
    }

    /// The variable of this `number`, for a `rule` that needs it to have a value.
    fn variable(&mut self, number: usize, rule: &'static str) -> Checked<Opened> {
        let variable = self.path.variables.get(number).copied().flatten();
        let variable = variable.filter(|variable| variable.has_value);
        self.open_variable(variable.ok_or(Fault::Step(rule, "the variable may have no value"))?)
    }

    fn cover(&mut self, goal: &mut Goal<'_>, cover: &Cover) -> Checked {
        match cover {
            Cover::Absurd => Err(Fault::Step("split", "a case that is possible is not covered")),
            Cover::Match(pattern) => self.aside(|this| this.match_pattern(goal, *pattern)),
            Cover::Split { variable, cases } => bounded(|| self.split(goal, *variable, cases)),
            Cover::Contract(contractions, rest) => match self.contract(contractions)? {
                true => bounded(|| self.cover(goal, rest)),
                false => Ok(()),
            },
        }
    }

    /// Checks that the goal is an instance of `pattern`.
    fn match_pattern(&mut self, goal: &mut Goal<'_>, pattern: Pattern) -> Checked {
        match &mut goal.patterns {
            Patterns::Premise { clause, atom, states } => {
                require(pattern == Pattern::Premise, "match", "outputs must match their premise")?;
                states.extend(self.match_atom(clause, *atom, &goal.matched)?);
            }
            Patterns::Clauses(uses) => {
                let (rule, ty) = self.clause(pattern)?;
                let clause = self.terms.open_as(ty, Kind::Existential)?;
                let is_own = self.terms.spine(clause.atom).0 == Value::constant(self.claim.family);
                require(is_own, "match", "the clause is of another family")?;
                let states = self.match_atom(&clause, clause.atom, &goal.matched)?;
                uses.entry(rule).or_default().extend(states);
            }
        }
        Ok(())
    }

    fn match_atom(
        &mut self,
        clause: &Telescope,
        atom: Value,
        matched: &[(usize, Value)],
    ) -> Checked<Vec<InHand>> {
        let pair = |&(at, arg): &(usize, Value)| Ok((self.terms.argument(atom, at)?, arg));
        let equations = matched.iter().map(pair).collect::<Result<Vec<_>, Stop>>()?;
        self.match_clause(clause, &equations)
    }

    /// The rule that `pattern` names, and its type.
    fn clause(&mut self, pattern: Pattern) -> Checked<(Rule, Value)> {
        Ok(match pattern {
            Pattern::Clause(clause) if self.families.has_seen(clause) => {
                (Rule::Constant(clause), self.terms.classifier(clause)?)
            }
            Pattern::Assumed { instance, place } => {
                let ty = self.assumption(instance, place)?.1;
                (Rule::Assumed(self.path.instances[instance].block, place), ty)
            }
            _ => return Err(Fault::Step("match", "there is no such clause")),
        })
    }

    /// The rule `split`: the goal is covered for each head that the variable's value can have.
    fn split(&mut self, goal: &mut Goal<'_>, variable: usize, cases: &[(Head, Cover)]) -> Checked {
        let Opened { binders, term, atom } = self.variable(variable, "split")?;
        let family = self.terms.family(atom)?;
        let is_listed = self.families.is_subordinate(family, self.claim.family)
            && !self.terms.signature.has_literals(family);
        require(is_listed, "split", "the terms of the variable's family cannot be listed")?;
        let mut heads: Vec<_> = self.rules(family).into_iter().map(Head::Rule).collect();
        let context = self.terms.engine.heap_mut().new_cells(&binders)?;
        let bound = self.usable(context)?.into_iter().filter(|&(.., own)| own == family);
        heads.extend(bound.map(|(at, ..)| Head::Bound(at)));
        for head in heads {
            self.terms.budget().step()?;
            if let Head::Rule(Rule::Constant(constant)) = head
                && self.clashes(self.terms.signature.get(constant).classifier.term(), atom)?
            {
                continue;
            }
            let case = cases.binary_search_by_key(&head, |case| case.0);
            self.aside(|this| {
                let (value, ty) = this.apply_head(head, context)?;
                match this.terms.unify(&[(value, term), (ty, atom)])? {
                    true => this.cover(goal, case.map_or(&Cover::Absurd, |at| &cases[at].1)),
                    false => Ok(()),
                }
            })?;
        }
        Ok(())
    }

    /// `head` applied to new variables under `context`, and the type of that.
    fn apply_head(&mut self, head: Head, context: Cells) -> Checked<Equation> {
        let (head, ty) = match head {
            Head::Rule(rule) => self.instantiate(rule)?,
            Head::Bound(at) => {
                let variable = self.terms.cells(context)[at];
                (variable, self.terms.type_of(variable)?)
            }
        };
        let mut ty = self.terms.expand(ty)?;
        let mut args = Vec::new();
        while ty.tag() == Tag::Pi {
            let arg = self.new_variable(context, ty)?;
            args.push(arg);
            let rest = self.terms.engine.codomain(ty, arg)?;
            ty = self.terms.expand(rest)?;
        }
        Ok((self.terms.engine.apply(head, &args)?, ty))
    }

    /// True only if, under equal constructors, `value` and the end of `term` have different ones.
    /// It spares most cases their variables.
    fn clashes(&mut self, mut term: &Term<'_>, value: Value) -> Result<bool, Stop> {
        while let Term::Pi(binder) = term {
            term = binder.body;
        }
        let mut head = term;
        while let Term::App { fun, .. } = head {
            head = fun;
        }
        let Term::Constant(head) = *head else { return Ok(false) };
        let value = self.terms.resolve(value)?;
        let head = Value::constant(head);
        let (other, args) = self.terms.spine(value);
        if !self.is_constructor(other) || head != other {
            return Ok(self.is_constructor(other) && self.is_constructor(head));
        }
        let (mut rest, mut at) = (term, args.len());
        while let (Term::App { fun, arg, .. }, 1..) = (rest, at) {
            (rest, at) = (fun, at - 1);
            if bounded(|| self.clashes(arg, self.terms.cells(args)[at]))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether `head` is a constant that equals no application of another such.
    pub fn is_constructor(&self, head: Value) -> bool {
        head.as_constant().is_some_and(|constant| self.terms.signature.literal(constant).is_none())
            && self.terms.is_rigid(head)
            && !self.terms.is_defined(head)
    }

    /// The rule `contract`: derivations with equal inputs have equal unique outputs.
    /// False if that leaves the goal no instance.
    fn contract(&mut self, contractions: &[Contraction]) -> Checked<bool> {
        let mut equations = Vec::new();
        for &Contraction { claim: id, variables } in contractions {
            let atoms = (self.derivation(variables[0])?, self.derivation(variables[1])?);
            self.cite(self.id, id, atoms.0)?;
            let claim = &self.cite(self.id, id, atoms.1)?.claim;
            let is_unique = matches!(claim.statement, Statement::Unique);
            require(is_unique, "contract", "the claim is not one of uniqueness")?;
            self.subsume(id)?;
            let inputs = self.pairs(claim, Mode::Input, atoms)?;
            require(self.terms.are_equal(&inputs)?, "contract", "the inputs are not equal")?;
            equations.extend(self.pairs(claim, Mode::UniqueOutput, atoms)?);
        }
        Ok(self.terms.unify(&equations)?)
    }

    /// The type of the variable of this number, which must be a term of the outer context.
    fn derivation(&mut self, number: usize) -> Checked<Value> {
        let Opened { term, atom, .. } = self.variable(number, "contract")?;
        let is_outer = self.terms.find(term, |_, head| head.tag() == Tag::Variable)?.is_none();
        require(is_outer, "contract", "the derivation may use a bound variable")?;
        Ok(atom)
    }

    /// The arguments of two atoms that have this `mode` in `claim`.
    pub fn pairs(&self, claim: &Claim, mode: Mode, atoms: Equation) -> Checked<Vec<Equation>> {
        let pair = |at| Ok((self.terms.argument(atoms.0, at)?, self.terms.argument(atoms.1, at)?));
        claim.positions(mode).map(pair).collect()
    }
}
