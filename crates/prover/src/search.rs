//! The state of the search for one theorem's clauses: goals, facts and calls.

use ordelf_catalog::claim::{Mode, Relation};
use ordelf_core::{Constant, Stop, Tag, Value, bounded};
use ordelf_meta::goals::{Cases, Comparison, Typed};
use ordelf_unify::Solver;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::agenda::Agenda;
use crate::library::Library;
use crate::shape::Shape;
use crate::theorem::Theorem;
use crate::types::{self, Parameter};

/// What is in hand, and what is wanted. It stays the same value while splits solve its variables.
pub(crate) struct Goal {
    pub inputs: Vec<Typed>,
    /// `{outputs} type`
    pub wanted: Value,
    /// Set for the goal of a new lemma: the position of its first input that a call returned.
    pub first_result: Option<usize>,
    /// How many new lemmas lie between it and the theorem.
    pub depth: usize,
}

/// A term that is in hand. It mentions no parameter.
pub(crate) struct Fact {
    pub term: Typed,
    pub family: Constant,
    /// The families of the Πs in its type.
    pub binders: Vec<Constant>,
    pub shape: Shape,
    /// The key of the term itself.
    identity: u64,
    /// How unlikely the calls are that it took.
    pub cost: u32,
}

/// A premise: `{scope} lemma arguments`.
#[derive(Clone)]
pub(crate) struct Call {
    pub lemma: usize,
    pub is_recursive: bool,
    pub scope: Vec<Value>,
    pub arguments: Vec<Typed>,
    /// The variables that were made for its outputs.
    pub outputs: Vec<Value>,
    pub cost: u32,
}

/// What the search for one clause has gathered.
#[derive(Default)]
pub(crate) struct Hand {
    pub facts: Vec<Fact>,
    pub calls: Vec<Call>,
    pub agenda: Agenda,
    /// The arguments of the clause's head, if it is the theorem's own. Outputs are placeholders.
    pub head: Option<Vec<Typed>>,
    /// For each ground goal, the most fuel with which it has failed since the facts changed.
    pub failures: FxHashMap<u64, i32>,
    /// By lemma: how many of its premises no fact fits.
    pub lacks: FxHashMap<usize, i32>,
    /// The keys of the calls that have been made or found useless.
    pub seen: FxHashSet<u64>,
    /// The costs of the facts that the term under construction uses.
    pub spent: u32,
    /// Whether a fact has no cases.
    pub is_absurd: bool,
}

pub(crate) struct Search<'s, 'a> {
    pub cases: Cases<'s, 'a>,
    pub library: &'s Library<'s>,
    pub theorem: Theorem<'s>,
    pub hand: Hand,
    /// The count of steps at which the present piece of work gives up.
    pub deadline: u64,
    /// Whether an alternative was left out for want of fuel or steps.
    pub is_cut: bool,
    /// The fuel that it takes to choose a term that nothing determines.
    pub guess_cost: i32,
}

impl<'a> Search<'_, 'a> {
    #[inline]
    pub fn solver(&mut self) -> &mut Solver<'a> {
        self.cases.solver()
    }

    #[inline]
    pub fn steps(&mut self) -> u64 {
        let budget = self.solver().budget();
        budget.steps() + budget.betas()
    }

    #[inline]
    pub fn is_late(&mut self) -> bool {
        let is_late = self.steps() >= self.deadline;
        self.is_cut |= is_late;
        is_late
    }

    /// Runs `work` with at most `steps` of those that are left.
    pub fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.deadline;
        self.deadline = outer.min(self.steps().saturating_add(steps));
        let result = work(self);
        self.deadline = outer;
        result
    }

    /// Runs `work`, and takes back all that it did unless it succeeds.
    #[inline]
    pub fn attempt(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let (facts, calls, spent) = (self.hand.facts.len(), self.hand.calls.len(), self.hand.spent);
        let mark = self.solver().mark();
        if bounded(|| work(self))? {
            return Ok(true);
        }
        self.solver().rollback(mark);
        self.hand.facts.truncate(facts);
        self.hand.calls.truncate(calls);
        self.hand.spent = spent;
        Ok(false)
    }

    /// Runs `work` and takes back all that it did. Its result must hold no new value.
    pub fn probe<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        let mut result = None;
        self.attempt(|search| {
            result = Some(work(search)?);
            Ok(false)
        })?;
        result.ok_or(Stop::IllTyped)
    }

    /// Runs `work` with just the first `count` metavariables frozen.
    pub fn freezing<T>(&mut self, count: usize, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.solver().freeze(count);
        let result = work(self);
        self.solver().freeze(outer);
        result
    }

    /// Makes every metavariable so far rigid.
    pub fn freeze_all(&mut self) {
        let count = self.solver().metavariable_count();
        self.solver().freeze(count);
    }

    /// A new variable for the Π `pi`, over those of `scope` that may occur in it.
    pub fn variable_for(&mut self, pi: Value, scope: &[Parameter]) -> Result<Typed, Stop> {
        let (claims, solver) = (&self.library.claims, self.cases.solver());
        let (name, ty, mut context) = (solver.binder_name(pi), solver.domain(pi)?, Vec::new());
        if !scope.is_empty() {
            let family = types::family_of(solver, ty)?;
            let relevant = scope.iter().filter(|it| claims.is_subordinate(it.family, family));
            context.extend(relevant.map(|parameter| parameter.value));
        }
        Ok(Typed { value: solver.flexible(name, &context, ty)?, ty })
    }

    /// New variables for the Πs of `kind`.
    pub fn variables_for(
        &mut self,
        mut kind: Value,
        scope: &[Parameter],
    ) -> Result<Vec<Typed>, Stop> {
        let mut variables = Vec::new();
        while kind.tag() == Tag::Pi {
            let variable = self.variable_for(kind, scope)?;
            kind = self.solver().codomain(kind, variable.value)?;
            variables.push(variable);
        }
        Ok(variables)
    }

    /// The goal of the theorem itself, for its call `atom`.
    pub fn goal_of(&mut self, atom: Value) -> Result<Goal, Stop> {
        let (family, solver) = (self.theorem.family, self.cases.solver());
        let (mut kind, args) = (solver.classifier(family)?, solver.spine(atom).1);
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for (at, &mode) in self.library.claims.modes(family).unwrap_or_default().iter().enumerate()
        {
            let (mut value, ty) = (solver.cell(args, at), solver.domain(kind)?);
            if mode == Mode::Input {
                inputs.push(Typed { value, ty });
            } else {
                value = solver.parameter(solver.binder_name(kind), ty)?;
                outputs.push(value);
            }
            kind = solver.codomain(kind, value)?;
        }
        Ok(Goal { inputs, wanted: solver.pi(&outputs, Value::TYPE)?, first_result: None, depth: 0 })
    }

    /// The arguments of the head of a clause for `goal`.
    pub fn head_arguments(&self, goal: &Goal, outputs: &[Typed]) -> Vec<Typed> {
        if goal.first_result.is_some() {
            return [&goal.inputs, outputs].concat();
        }
        let (mut inputs, mut outputs) = (goal.inputs.iter(), outputs.iter());
        let modes = self.library.claims.modes(self.theorem.family).unwrap_or_default();
        let next = |&mode: &Mode| if mode == Mode::Input { inputs.next() } else { outputs.next() };
        modes.iter().filter_map(next).copied().collect()
    }

    /// Takes `term` and each of its subterms as a fact, unless it is one already.
    pub fn add_facts(&mut self, term: Typed, cost: u32) -> Result<(), Stop> {
        self.add_subterms(term, &mut Vec::new(), cost)
    }

    fn add_subterms(
        &mut self,
        term: Typed,
        outer: &mut Vec<Parameter>,
        cost: u32,
    ) -> Result<(), Stop> {
        let (solver, base) = (self.cases.solver(), outer.len());
        let atom = types::open(solver, term.ty, outer)?;
        let body = solver.apply(term.value, &types::values(&outer[base..]))?;
        let body = solver.expand(body)?;
        let (head, args) = solver.spine(body);
        let family = types::family_of(solver, atom)?;
        let is_judgement = types::is_judgement(self.library.catalog, family);
        if head.tag() == Tag::Metavariable && self.cases.instance_arguments(head).is_none() {
            let ty = self.solver().type_of(head)?;
            self.add_fact(Typed { value: head, ty }, cost)?;
        } else if head.tag() == Tag::Metavariable || is_judgement && head.tag() == Tag::Constant {
            let whole = self.abstracted(Typed { value: body, ty: atom }, outer)?;
            self.add_fact(whole, cost + 1)?;
        }
        if head.tag() == Tag::Constant {
            let mut ty = self.solver().type_of(head)?;
            for at in 0..args.len() {
                let solver = self.cases.solver();
                let (pi, value) = (solver.expand(ty)?, solver.cell(args, at));
                let argument = Typed { value, ty: solver.domain(pi)? };
                ty = solver.codomain(pi, value)?;
                bounded(|| self.add_subterms(argument, outer, cost))?;
            }
        }
        outer.truncate(base);
        Ok(())
    }

    /// `term` as a function of those `parameters` that it or its type needs.
    fn abstracted(&mut self, term: Typed, parameters: &[Parameter]) -> Result<Typed, Stop> {
        let (solver, Typed { mut value, mut ty }) = (self.cases.solver(), term);
        for parameter in parameters.iter().rev().map(|it| it.value) {
            if solver.occurs(parameter, value)? || solver.occurs(parameter, ty)? {
                (value, ty) = (solver.lam(&[parameter], value)?, solver.pi(&[parameter], ty)?);
            }
        }
        Ok(Typed { value, ty })
    }

    pub fn add_fact(&mut self, term: Typed, cost: u32) -> Result<(), Stop> {
        let identity = Shape::new(self.solver(), &[], 0, term.value)?.key;
        if self.hand.facts.iter().all(|fact| fact.identity != identity) {
            let fact = self.fact(term, cost)?;
            self.hand.facts.push(Fact { identity, ..fact });
        }
        Ok(())
    }

    pub fn fact(&mut self, term: Typed, cost: u32) -> Result<Fact, Stop> {
        let (solver, mut binders) = (self.cases.solver(), Vec::new());
        let atom = types::open(solver, term.ty, &mut binders)?;
        let shape = Shape::new(solver, &types::values(&binders), 0, atom)?;
        let (family, binders) = (types::family_of(solver, atom)?, types::families(&binders));
        Ok(Fact { term, family, binders, shape, identity: 0, cost })
    }

    /// A call of the lemma of this number, with a new variable for each argument.
    pub fn new_call(
        &mut self,
        lemma: usize,
        is_recursive: bool,
        scope: &[Parameter],
    ) -> Result<Call, Stop> {
        let known = &self.library.lemmas[lemma];
        let kind = self.solver().classifier(known.family)?;
        let arguments = self.variables_for(kind, scope)?;
        let outputs = arguments.iter().zip(&known.arguments).filter(|(_, it)| !it.is_input);
        let outputs = outputs.map(|(it, _)| self.cases.solver().spine(it.value).0).collect();
        Ok(Call { lemma, is_recursive, scope: types::values(scope), arguments, outputs, cost: 0 })
    }

    /// What must be known before `call` runs: its inputs, and the types of its scope.
    pub fn needs_of(&mut self, call: &Call) -> Result<Vec<Value>, Stop> {
        let arguments = call.arguments.iter().zip(&self.library.lemmas[call.lemma].arguments);
        let mut needs: Vec<_> = arguments.filter(|it| it.1.is_input).map(|it| it.0.value).collect();
        for &parameter in &call.scope {
            needs.push(self.solver().type_of(parameter)?);
        }
        Ok(needs)
    }

    /// What the `%reduces` of the calls so far say.
    fn reductions(&self) -> Vec<Comparison> {
        let Library { claims, lemmas, .. } = self.library;
        let calls = self.hand.calls.iter().filter(|call| call.scope.is_empty());
        let reductions = calls.flat_map(|call| {
            claims.reductions(lemmas[call.lemma].family).map(|reduction| Comparison {
                smaller: reduction.smaller.map(|&at| call.arguments[at]),
                relation: reduction.relation,
                larger: reduction.larger.map(|&at| call.arguments[at]),
            })
        });
        reductions.collect()
    }

    /// Whether `call` is not recursive, or may yet be smaller than the head of the clause.
    pub fn may_decrease(&mut self, call: &Call) -> Result<bool, Stop> {
        let Library { claims, lemmas, .. } = self.library;
        if !call.is_recursive || self.solver().constraints().next().is_some() {
            return Ok(true);
        }
        let callee = claims.induction(lemmas[call.lemma].family);
        let (Some(callee), Some(caller), Some(head)) =
            (callee, claims.induction(self.theorem.family), &self.hand.head)
        else {
            return Ok(false);
        };
        let (facts, larger) = (self.reductions(), caller.order.map(|&at| head[at]));
        let solver = self.cases.solver();
        let smaller = callee.order.try_map(&mut |&at| {
            let Typed { value, ty } = call.arguments[at];
            Ok(Typed { value: solver.lam(&call.scope, value)?, ty: solver.pi(&call.scope, ty)? })
        })?;
        let relation =
            if callee.rank < caller.rank { Relation::LessOrEqual } else { Relation::Less };
        claims.follows(solver, &facts, &Comparison { smaller, relation, larger })
    }

    /// Whether a clause with these arguments keeps each `%reduces` of the theorem.
    pub fn keeps_reductions(&mut self, head: &[Typed]) -> Result<bool, Stop> {
        let claims = &self.library.claims;
        for reduction in claims.reductions(self.theorem.family) {
            let needed = Comparison {
                smaller: reduction.smaller.map(|&at| head[at]),
                relation: reduction.relation,
                larger: reduction.larger.map(|&at| head[at]),
            };
            let facts = self.reductions();
            if !claims.follows(self.solver(), &facts, &needed)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn reduces(&self, call: &Call) -> bool {
        self.library.claims.reductions(self.library.lemmas[call.lemma].family).next().is_some()
    }

    pub fn has_reductions(&self) -> bool {
        self.library.claims.reductions(self.theorem.family).next().is_some()
    }
}
