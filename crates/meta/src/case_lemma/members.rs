//! The clauses that differ only from the analysed premise on, and what becomes of their premises.

use ordelf_core::{Constant, Stop, Tag, Value};

use super::{Call, Made, Opened, Planner};
use crate::coverage::open_clause;
use crate::walk;

type Equations = Vec<(Value, Value)>;

impl Planner<'_, '_> {
    pub(super) fn open(&mut self, constant: Constant) -> Result<Opened, Stop> {
        let solver = &mut *self.checker.solver;
        let ty = solver.classifier(constant)?;
        let clause = open_clause(solver, ty, solver.entry(constant).implicit as usize)?;
        let premises = clause.premises.iter().rev().map(|&(_, premise)| premise).collect();
        Ok(Opened { constant, clause, premises, made: Vec::new(), moved: Vec::new() })
    }

    /// The clauses that are `own` up to the outputs of the premise `at`, but for names, in order.
    pub(super) fn members(&mut self, own: Opened, at: usize) -> Result<Vec<Opened>, Stop> {
        let mut members = Vec::new();
        for &constant in self.tables.clauses(self.family).iter().filter(|&&it| it != own.constant) {
            let mark = self.checker.solver.mark();
            match self.as_sibling(&own, constant, at)? {
                Some(sibling) => members.push(sibling),
                None => self.checker.solver.rollback(mark),
            }
        }
        members.insert(members.partition_point(|it| it.constant < own.constant), own);
        Ok(members)
    }

    fn as_sibling(
        &mut self,
        own: &Opened,
        constant: Constant,
        at: usize,
    ) -> Result<Option<Opened>, Stop> {
        let first = self.checker.solver.metavariable_count();
        let other = self.open(constant)?;
        let Some(&premise) = other.premises.get(at) else { return Ok(None) };
        let call = self.call(own.premises[at])?;
        let Some((mut equations, _)) = self.same_call(&call, premise, at)? else { return Ok(None) };
        let inputs =
            [self.arguments(own.clause.head, true)?, self.arguments(other.clause.head, true)?];
        equations.extend(inputs[0].iter().copied().zip(inputs[1].iter().copied()));
        equations.extend(own.premises[..at].iter().copied().zip(other.premises.iter().copied()));
        let solver = &mut *self.checker.solver;
        own.clause.variables.iter().for_each(|&variable| solver.set_rigid(variable, true));
        let unifies =
            equations.iter().try_fold(true, |all, &(a, b)| Ok(all && solver.unify(a, b)?));
        own.clause.variables.iter().for_each(|&variable| solver.set_rigid(variable, false));
        let mut is_renaming = unifies? && solver.constraints().next().is_none();
        let mut renamed = Vec::new();
        for &variable in &other.clause.variables {
            if is_renaming && solver.solution_of(variable).is_some() {
                let head = solver
                    .eta_head(variable, |it| it.tag() == Tag::Metavariable && it.index() < first)?;
                is_renaming = head.is_some() && !renamed.contains(&head);
                renamed.push(head);
            }
        }
        Ok(is_renaming.then_some(other))
    }

    fn call(&mut self, premise: Value) -> Result<Call, Stop> {
        let mut parameters = Vec::new();
        let atom = walk::with_parameters(self.checker.solver, premise, &mut parameters)?;
        Ok(Call { parameters, atom })
    }

    /// If `premise`, the one numbered `at`, has the form of `call`: what makes it that call.
    fn same_call(
        &mut self,
        call: &Call,
        premise: Value,
        at: usize,
    ) -> Result<Option<(Equations, Made)>, Stop> {
        let own = self.call(premise)?;
        let solver = &mut *self.checker.solver;
        if own.parameters.len() != call.parameters.len()
            || solver.spine(own.atom).0 != solver.spine(call.atom).0
        {
            return Ok(None);
        }
        let names = own.parameters.iter().map(|&it| solver.name(it).to_owned()).collect();
        let closed =
            [solver.pi(&own.parameters, Value::TYPE)?, solver.pi(&call.parameters, Value::TYPE)?];
        let mut equations = vec![(closed[0], closed[1])];
        let atom = solver.lam(&own.parameters, own.atom)?;
        for (one, other) in
            self.arguments(own.atom, true)?.into_iter().zip(self.arguments(call.atom, true)?)
        {
            let solver = &mut *self.checker.solver;
            equations
                .push((solver.lam(&own.parameters, one)?, solver.lam(&call.parameters, other)?));
        }
        let atom = self.checker.solver.apply(atom, &call.parameters)?;
        let atom = self.checker.solver.expand(atom)?;
        Ok(Some((equations, Made { premise: at, atom, names })))
    }

    /// Sorts the premises of `member` from `at` on into analysed `calls` and those that move to the
    /// lemma. False if one can be neither.
    pub(super) fn divide(
        &mut self,
        member: &mut Opened,
        at: usize,
        known: &[Value],
        calls: &mut Vec<Call>,
    ) -> Result<bool, Stop> {
        for (number, &premise) in member.premises.iter().enumerate().skip(at) {
            let own = self.call(premise)?;
            let callee = self.checker.solver.target(own.atom)?.ok_or(Stop::IllTyped)?;
            let is_older = self.tables.measure(callee).is_some_and(|it| it.group < self.worlds);
            if number > at && is_older && !self.tables.is_subordinate(self.family, callee) {
                member.moved.push(number);
                continue;
            }
            let mut needed = self.arguments(own.atom, true)?;
            if number > at {
                needed.push(self.checker.solver.pi(&own.parameters, Value::TYPE)?);
                let used = self.among(&member.clause.variables, &needed)?;
                if used.iter().any(|it| !known.contains(it)) {
                    return Ok(false);
                }
            }
            calls.push(own);
            member.made.resize(calls.len(), None);
            for (index, call) in calls.iter().enumerate() {
                let Some((equations, made)) = self.same_call(call, premise, number)? else {
                    continue;
                };
                let solver = &mut *self.checker.solver;
                let is_same = |all, &(a, b)| Ok::<_, Stop>(all && solver.convertible(a, b)?);
                if member.made[index].is_none() && equations.iter().try_fold(true, is_same)? {
                    member.made[index] = Some(made);
                    break;
                }
            }
            if member.made[calls.len() - 1].is_none() {
                calls.pop();
            }
        }
        Ok(true)
    }
}
