//! Coverage: every instance of a goal matches a pattern.

use std::collections::BTreeSet;

use ordelf_core::{Cells, Engine, Stop, Tag, Term, Value, bounded};

use crate::certificate::{Contraction, Cover, Head, Pattern, Rule};
use crate::checker::{Checker, Variable};
use crate::claim::{Claim, Mode, Statement};
use crate::refusal::{Checked, Fault, require};
use crate::terms::{Kind, Telescope, Terms};
use crate::unify::Equation;

/// What a match has found: the clause, unless the pattern was a premise, and for each of the
/// clause's variables whether it has a value.
pub(crate) type Uses = BTreeSet<(Option<Rule>, Vec<bool>)>;

struct Goal<'g> {
    /// The arguments that a pattern must match, with their positions.
    matched: Vec<(usize, Value)>,
    /// For outputs: a clause, and the atom of one of its premises.
    premise: Option<(&'g Telescope, Value)>,
    uses: Uses,
}

impl Checker<'_, '_> {
    /// Checks that the family's clauses cover its inputs.
    pub fn cover_inputs(&mut self, cover: &Cover) -> Checked<Uses> {
        self.aside(|checker| {
            let (claim, mut matched) = (checker.claim, Vec::new());
            let kind = checker.terms.classifier(claim.family)?;
            let call = checker.terms.open(kind, |terms, position, _| {
                let is_input = claim.modes[position] == Mode::Input;
                terms.unknown(if is_input { Kind::Given } else { Kind::Wanted })
            })?;
            checker.number(&call);
            for position in claim.positions(Mode::Input) {
                let (input, pi) = call.variables[position];
                let ty = checker.terms.engine.domain(pi)?;
                let is_fixed = checker.terms.find(ty, Terms::is_wanted)?.is_none();
                require(is_fixed, "claim", "an input's type mentions an argument that is none")?;
                matched.push((position, input));
            }
            let mut goal = Goal { matched, premise: None, uses: Uses::new() };
            checker.cover(&mut goal, cover)?;
            Ok(goal.uses)
        })
    }

    /// Checks that `atom`, a premise of `clause` under `context`, matches all that `callee` returns.
    pub fn cover_outputs(
        &mut self,
        (clause, atom): (&Telescope, Value),
        context: &[Value],
        callee: &Claim,
        cover: &Cover,
    ) -> Checked<Uses> {
        self.aside(|checker| {
            checker.number(clause);
            let cells = checker.terms.engine.heap_mut().new_cells(context)?;
            let (mut pi, mut matched) = (checker.terms.classifier(callee.family)?, Vec::new());
            for position in 0..checker.terms.spine(atom).1.len() {
                let mut arg = checker.terms.argument(atom, position)?;
                if callee.modes.get(position) == Some(&Mode::Input) {
                    checker.path.variables.push(None);
                } else {
                    arg = checker.new_variable(cells, pi)?;
                    matched.push((position, arg));
                }
                pi = checker.terms.engine.codomain(pi, arg)?;
            }
            let mut goal = Goal { matched, premise: Some((clause, atom)), uses: Uses::new() };
            checker.cover(&mut goal, cover)?;
            Ok(goal.uses)
        })
    }

    /// Gives the variables of `telescope` the next numbers.
    fn number(&mut self, telescope: &Telescope) {
        let variables = telescope.variables.iter().map(|&(term, pi)| {
            (!self.terms.is_wanted(term)).then_some(Variable { context: Cells::EMPTY, term, pi })
        });
        self.path.variables.extend(variables);
    }

    /// A variable for any term, under `context`, of the domain of `pi`.
    fn new_variable(&mut self, context: Cells, pi: Value) -> Checked<Value> {
        let mut term = self.terms.unknown(Kind::Given)?;
        if !context.is_empty() {
            let family = self.terms.domain_shape(pi)?.family(self.terms.signature)?;
            let kept = self.restrict(self.terms.cells(context), family)?;
            term = self.terms.engine.apply(term, &kept)?;
        }
        self.path.variables.push(Some(Variable { context, term, pi }));
        Ok(term)
    }

    /// The variable of this number under all its binders: those, the term, and its atomic type.
    fn variable(&mut self, at: usize, rule: &'static str) -> Checked<(Vec<Value>, Value, Value)> {
        let valueless = Fault::Step(rule, "the variable may have no value");
        let variable = self.path.variables.get(at).copied().flatten();
        let Variable { context, term, pi } = variable.ok_or(valueless)?;
        let (ty, mut bound) = (self.terms.engine.domain(pi)?, self.terms.cells(context).to_vec());
        let atom = self.terms.open_bound(ty, &mut bound)?;
        let term = self.terms.engine.apply(term, &bound[context.len()..])?;
        Ok((bound, term, atom))
    }

    fn cover(&mut self, goal: &mut Goal<'_>, cover: &Cover) -> Checked {
        match cover {
            Cover::Absurd => Err(Fault::Step("split", "a case that is possible is not covered")),
            Cover::Match(pattern) => self.aside(|checker| checker.match_pattern(goal, *pattern)),
            Cover::Split { variable, cases } => bounded(|| self.split(goal, *variable, cases)),
            Cover::Contract(contractions, rest) => match self.contract(contractions)? {
                true => bounded(|| self.cover(goal, rest)),
                false => Ok(()),
            },
        }
    }

    /// The rule `match`: the goal is an instance of `pattern`.
    fn match_pattern(&mut self, goal: &mut Goal<'_>, pattern: Pattern) -> Checked {
        let opened;
        let (rule, clause, atom) = match (pattern, goal.premise) {
            (Pattern::Premise, Some((clause, atom))) => (None, clause, atom),
            (_, Some(_)) => return Err(Fault::Step("match", "outputs must match their premise")),
            _ => {
                let (rule, ty) = self.clause(pattern)?;
                opened = self.terms.open_as(ty, Kind::Wanted)?;
                let is_own = self.terms.spine(opened.atom).0 == Value::constant(self.claim.family);
                require(is_own, "match", "the clause is of another family")?;
                (Some(rule), &opened, opened.atom)
            }
        };
        let pair = |&(at, arg): &(usize, Value)| Ok((self.terms.argument(atom, at)?, arg));
        let equations = goal.matched.iter().map(pair).collect::<Result<Vec<_>, Stop>>()?;
        let first = clause.variables.first().map_or(usize::MAX, |(variable, _)| variable.index());
        let is_instance = self.find_values(first, &equations)?;
        require(is_instance, "match", "the goal is no instance of the pattern")?;
        let has_value = clause.variables.iter().map(|&(it, _)| !self.terms.is_wanted(it));
        goal.uses.insert((rule, has_value.collect()));
        Ok(())
    }

    /// The rule that `pattern` names, and its type.
    fn clause(&mut self, pattern: Pattern) -> Checked<(Rule, Value)> {
        Ok(match pattern {
            Pattern::Clause(clause) if self.theory.families.has_seen(clause) => {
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
        let (bound, term, atom) = self.variable(variable, "split")?;
        let family = self.terms.family(atom)?;
        let is_listed = self.theory.families.is_subordinate(family, self.claim.family)
            && !self.terms.signature.has_literals(family);
        require(is_listed, "split", "the terms of the variable's family cannot be listed")?;
        let mut heads: Vec<_> = self.rules(family).into_iter().map(Head::Rule).collect();
        for (at, &variable) in bound.iter().enumerate() {
            let is_own = variable.tag() == Tag::Variable
                && self.terms.family(self.terms.type_of(variable))? == family;
            heads.extend(is_own.then_some(Head::Bound(at)));
        }
        let context = self.terms.engine.heap_mut().new_cells(&bound)?;
        for head in heads {
            if let Head::Rule(Rule::Constant(constant)) = head
                && self.clashes(self.terms.signature.get(constant).classifier.term(), atom)?
            {
                continue;
            }
            let case = cases.binary_search_by_key(&head, |case| case.0);
            self.aside(|checker| {
                let (value, ty) = checker.apply_head(head, context)?;
                match checker.terms.unify(&[(value, term), (ty, atom)])? {
                    true => checker.cover(goal, case.map_or(&Cover::Absurd, |at| &cases[at].1)),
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
                (variable, self.terms.type_of(variable))
            }
        };
        let (mut ty, mut args) = (self.terms.expand(ty)?, Vec::new());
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
        let (head, (other, args)) = (Value::constant(head), self.terms.spine(value));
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
            self.subsume(id, claim)?;
            let inputs = self.pairs(claim, Mode::Input, atoms)?;
            require(self.terms.are_equal(&inputs)?, "contract", "the inputs are not equal")?;
            equations.extend(self.pairs(claim, Mode::UniqueOutput, atoms)?);
        }
        Ok(self.terms.unify(&equations)?)
    }

    /// The type of the variable of this number, which must be a term of the outer context.
    fn derivation(&mut self, number: usize) -> Checked<Value> {
        let (_, term, atom) = self.variable(number, "contract")?;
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
