//! Fill: builds terms for subgoals, from the goal back, out of facts, constants and new calls.
//!
//! Each function takes what is to happen `next`, with the fuel that is left. If that succeeds, all
//! stays as it is; if not, the next alternative is tried.

use ordelf_core::{Constant, Stop, Tag, Value};
use ordelf_meta::goals::Typed;

use crate::alternatives::{Alternative, Head, Opened, Subgoal};
use crate::library::Slot;
use crate::scope::Demand;
use crate::search::Search;
use crate::types::{self, Parameter};

pub(crate) type Next<'n, 's, 'a> =
    &'n mut dyn FnMut(&mut Search<'s, 'a>, i32) -> Result<bool, Stop>;

/// The fuel that is left, and the ground subgoals that the present one is a part of.
#[derive(Clone, Copy)]
pub(crate) struct Route<'r> {
    pub fuel: i32,
    within: Option<(u64, &'r Route<'r>)>,
}

/// What existed before a piece of work, and so is not that work's to finish.
#[derive(Clone, Copy)]
pub(crate) struct Start {
    calls: usize,
    constraints: usize,
}

/// A ground subgoal gets this much more fuel in each round.
const STRIDE: i32 = 3;

impl Route<'_> {
    pub fn new(fuel: i32) -> Self {
        Route { fuel, within: None }
    }

    fn with(self, fuel: i32) -> Self {
        Route { fuel, ..self }
    }

    fn has_passed(&self, key: u64) -> bool {
        std::iter::successors(self.within, |(_, outer)| outer.within).any(|it| it.0 == key)
    }
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn start(&mut self) -> Start {
        Start { calls: self.hand.calls.len(), constraints: self.solver().constraints().count() }
    }

    /// Solves each of `subgoals`, always the one with the fewest alternatives first.
    pub fn solve_all(
        &mut self,
        subgoals: &[Subgoal],
        route: Route<'_>,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        let (mut best, mut rest) = (None::<(usize, Opened, Vec<Alternative>)>, Vec::new());
        for &subgoal in subgoals {
            let Some(goal) = self.open_subgoal(subgoal)? else { continue };
            if goal.shape.is_ground && self.is_hopeless(&goal, route) {
                return Ok(false);
            }
            let alternatives = self.alternatives(&goal, route.fuel)?;
            if alternatives.is_empty() {
                return Ok(false);
            }
            let rank = if goal.shape.is_ground { 1 } else { alternatives.len() };
            if best.as_ref().is_some_and(|best| best.0 <= rank) {
                rest.push(subgoal);
            } else if let Some((_, other, _)) = best.replace((rank, goal, alternatives)) {
                rest.push(other.subgoal);
            }
        }
        let Some((_, goal, alternatives)) = best else { return next(self, route.fuel) };
        let mut go_on = |search: &mut Self, fuel| search.solve_all(&rest, route.with(fuel), next);
        if !goal.shape.is_ground {
            return self.try_each(&goal, &alternatives, route, &mut go_on);
        }
        let inner = Route { fuel: route.fuel, within: Some((goal.shape.key, &route)) };
        if !goal.subgoal.is_indifferent {
            return self.try_each(&goal, &alternatives, inner, &mut go_on);
        }
        self.attempt(|search| {
            Ok(search.solve_alone(&goal, &alternatives, inner)? && go_on(search, route.fuel)?)
        })
    }

    fn is_hopeless(&mut self, goal: &Opened, route: Route<'_>) -> bool {
        let failed = self.hand.failures.get(&goal.shape.key).filter(|&&it| it >= route.fuel);
        let failed = failed.filter(|_| !goal.subgoal.is_dependent);
        self.is_cut |= failed.is_some_and(|&fuel| fuel < i32::MAX);
        failed.is_some() || route.has_passed(goal.shape.key)
    }

    /// Finds the cheapest term for a goal on which no other depends. That uses up no fuel, since
    /// the work on such goals adds up and does not multiply.
    fn solve_alone(
        &mut self,
        goal: &Opened,
        alternatives: &[Alternative],
        route: Route<'_>,
    ) -> Result<bool, Stop> {
        let (start, was_cut) = (self.start(), self.is_cut);
        let failed = self.hand.failures.get(&goal.shape.key).filter(|_| !goal.subgoal.is_dependent);
        let mut fuel = failed.map_or(0, |failed| failed + STRIDE);
        loop {
            fuel = fuel.min(route.fuel);
            let mut finish = |search: &mut Self, left| {
                search.finish(&[goal.variable], start, route.with(left), &mut |_, _| Ok(true))
            };
            if self.try_each(goal, alternatives, route.with(fuel), &mut finish)? {
                self.is_cut = was_cut;
                return Ok(true);
            }
            if self.is_late() {
                return Ok(false);
            }
            if !goal.subgoal.is_dependent {
                self.hand.failures.insert(goal.shape.key, fuel);
            }
            if fuel == route.fuel {
                return Ok(false);
            }
            fuel += STRIDE;
        }
    }

    fn try_each(
        &mut self,
        goal: &Opened,
        alternatives: &[Alternative],
        route: Route<'_>,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        for &Alternative { cost, head } in alternatives {
            if cost > route.fuel || self.is_late() {
                self.is_cut = true;
                break;
            }
            let route = route.with(route.fuel - cost);
            if self.attempt(|search| search.try_head(goal, head, route, next))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn try_head(
        &mut self,
        goal: &Opened,
        head: Head,
        route: Route<'_>,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        let (value, aligned) = match head {
            Head::Parameter(parameter) => (parameter, Vec::new()),
            Head::Constructor(constant) => (Value::constant(constant), Vec::new()),
            Head::Fact { number, is_aligned } => {
                let fact = &self.hand.facts[number];
                let aligned =
                    if is_aligned { align(&fact.binders, &goal.parameters) } else { Vec::new() };
                self.hand.spent += fact.cost;
                return self.apply_head(goal, fact.term, &aligned, &[], route, next);
            }
            Head::Output { slot, is_recursive } => {
                return self.try_output(goal, slot, is_recursive, route, next);
            }
        };
        let ty = self.solver().type_of(value)?;
        self.apply_head(goal, Typed { value, ty }, &aligned, &[], route, next)
    }

    /// Solves `goal` by `head`, applied to `aligned` where that has a parameter and else to new
    /// variables. Then solves those, and the `others`.
    pub fn apply_head(
        &mut self,
        goal: &Opened,
        head: Typed,
        aligned: &[Option<Value>],
        others: &[Subgoal],
        route: Route<'_>,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        let (mut ty, mut args, mut subgoals) = (head.ty, Vec::new(), others.to_vec());
        loop {
            ty = self.solver().expand(ty)?;
            if ty.tag() != Tag::Pi {
                break;
            }
            let arg = match aligned.get(args.len()).copied().flatten() {
                Some(parameter) => {
                    let solver = self.solver();
                    let (wanted, found) = (solver.domain(ty)?, solver.type_of(parameter)?);
                    if !solver.unify(wanted, found)? {
                        return Ok(false);
                    }
                    parameter
                }
                None => {
                    let term = self.variable_for(ty, &goal.parameters)?.value;
                    let is_indifferent = goal.subgoal.is_indifferent;
                    let subgoal = Subgoal { term, is_dependent: false, is_indifferent };
                    subgoals.extend((!self.solver().is_dependent(ty)).then_some(subgoal));
                    term
                }
            };
            args.push(arg);
            ty = self.solver().codomain(ty, arg)?;
        }
        let solver = self.solver();
        if !solver.unify(ty, goal.atom)? {
            return Ok(false);
        }
        let (body, parameters) =
            (solver.apply(head.value, &args)?, types::values(&goal.parameters));
        if goal.subgoal.is_dependent || solver.solution_of(goal.variable).is_some() {
            let own = solver.apply(goal.variable, &parameters)?;
            return Ok(solver.unify(own, body)? && self.solve_all(&subgoals, route, next)?);
        }
        // Most attempts fail, and are spared the abstraction.
        self.solve_all(&subgoals, route, &mut |search, fuel| {
            search.attempt(|search| {
                let solution = search.solver().lam(&parameters, body)?;
                search.solver().define(goal.variable, solution);
                next(search, fuel)
            })
        })
    }

    /// Solves `goal` by an output of a new call, under all, some or none of its parameters.
    fn try_output(
        &mut self,
        goal: &Opened,
        slot: Slot,
        is_recursive: bool,
        route: Route<'_>,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        let (callee, output) =
            (self.library.lemmas[slot.lemma].family, self.library.argument(slot));
        let (independent, breadth) = (Some(goal.family), 1 + route.fuel as usize / 4);
        let demand = Demand { callee, is_recursive, independent, breadth };
        let mut divisions = Vec::new();
        for chosen in types::selections(&types::families(&goal.parameters), &output.binders) {
            let Some([mut outer, inner]) = self.divide(&goal.parameters, &chosen)? else {
                continue;
            };
            outer.retain(|parameter| self.may_assume(demand, parameter.family));
            let mut is_needed = false;
            for parameter in &outer {
                is_needed = is_needed || self.solver().occurs(parameter.value, goal.atom)?;
            }
            if !is_needed && !outer.is_empty() {
                divisions.push((Vec::new(), inner.clone()));
            }
            divisions.push((outer, inner));
        }
        for (outer, inner) in divisions {
            let aligned = align(&output.binders, &inner);
            let mut call = |search: &mut Self, scope: &[Parameter]| {
                search.call_for(goal, (slot, is_recursive), scope, &aligned, route, next)
            };
            if self.attempt(|search| search.complete_scope(&outer, demand, &mut call))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn call_for(
        &mut self,
        goal: &Opened,
        (slot, is_recursive): (Slot, bool),
        scope: &[Parameter],
        aligned: &[Option<Value>],
        route: Route<'_>,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        let call = self.new_call(slot.lemma, is_recursive, scope)?;
        call.outputs.iter().for_each(|&output| self.solver().set_rigid(output, true));
        let arguments = call.arguments.iter().zip(&self.library.lemmas[slot.lemma].arguments);
        let is_indifferent = goal.subgoal.is_indifferent && !is_recursive;
        let premises = arguments.filter(|(_, argument)| argument.is_premise());
        let premises: Vec<_> = premises
            .map(|(it, _)| Subgoal { term: it.value, is_dependent: false, is_indifferent })
            .collect();
        let output = call.arguments[slot.position];
        self.apply_head(goal, output, aligned, &premises, route, &mut |search, fuel| {
            search.attempt(|search| {
                if !search.may_decrease(&call)? {
                    return Ok(false);
                }
                search.hand.calls.push(call.clone());
                for &value in &call.outputs {
                    let ty = search.solver().type_of(value)?;
                    let fact = search.fact(Typed { value, ty }, 0)?;
                    search.hand.facts.push(fact);
                }
                next(search, fuel)
            })
        })
    }

    /// Gives a value to each variable that is left in `terms` or in a call since `start`, and
    /// settles the constraints.
    pub fn finish(
        &mut self,
        terms: &[Value],
        start: Start,
        route: Route<'_>,
        next: Next<'_, 's, 'a>,
    ) -> Result<bool, Stop> {
        let is_constrained =
            |search: &mut Self| search.solver().constraints().count() > start.constraints;
        if is_constrained(self) {
            if !self.solver().settle()? {
                return Ok(false);
            }
            for number in start.constraints..self.solver().constraints().count() {
                let is_found = self.attempt(|search| {
                    Ok(search.guess(number)? && search.finish(terms, start, route, next)?)
                })?;
                if is_found {
                    return Ok(true);
                }
            }
        }
        let (calls, mut roots) = (self.hand.calls[start.calls..].to_vec(), terms.to_vec());
        for call in &calls {
            roots.extend(self.needs_of(call)?);
        }
        let mut left = self.cases.variables(&roots)?;
        left.retain(|&variable| self.cases.solver().is_flexible(variable));
        if let Some(&term) = left.last() {
            let is_indifferent = !is_constrained(self) && !calls.iter().any(|it| it.is_recursive);
            let subgoal = Subgoal { term, is_dependent: true, is_indifferent };
            return self.solve_all(&[subgoal], route, &mut |search, fuel| {
                search.finish(terms, start, route.with(fuel), next)
            });
        }
        if is_constrained(self) {
            return Ok(false);
        }
        for call in &calls {
            if !self.may_decrease(call)? {
                return Ok(false);
            }
        }
        next(self, route.fuel)
    }
}

/// For each binder of the families `binders`, the parameter that it is applied to, if any: the last
/// that fit, in order.
pub(crate) fn align(binders: &[Constant], mut parameters: &[Parameter]) -> Vec<Option<Value>> {
    let mut aligned = vec![None; binders.len()];
    for (slot, &family) in aligned.iter_mut().zip(binders).rev() {
        if let Some(at) = parameters.iter().rposition(|it| it.family == family) {
            (*slot, parameters) = (Some(parameters[at].value), &parameters[..at]);
        }
    }
    aligned
}
