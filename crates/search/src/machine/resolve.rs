//! Reduces a Π goal to its body, and an atomic one to the premises of an assumption or a clause.
//!
//! Assumptions are tried from the newest, then clauses from the oldest. Premises are solved from
//! the innermost, which is from left to right if they are written with `<-`.

use ordelf_core::{Stop, Value};
use ordelf_unify::Solver;

use super::head::clashes;
use super::{Decision, Goal, Machine, Task, Untried};
use crate::program::{Candidates, concluded_family, push};

impl<'t> Machine<'_, '_, 't> {
    /// Reduces `{x:A} B` or `A -> B` to `B`, with a new parameter or assumption.
    pub(super) fn introduce(
        &mut self,
        solver: &mut Solver<'_>,
        goal: &mut Goal,
        is_quantifier: bool,
    ) -> Result<(), Stop> {
        solver.budget().step()?;
        let (variable, body) = solver.open(goal.ty)?;
        if !self.program.builtins.is_empty() {
            let ty = solver.type_of(variable)?;
            let family = concluded_family(solver, ty)?;
            if self.program.builtins.family(family).is_some() {
                self.assumed_domain = Some(family);
                return Err(Stop::IllTyped);
            }
        }
        if is_quantifier {
            self.scopes.add_parameter(&mut goal.scope, variable);
        } else {
            let ty = solver.type_of(variable)?;
            let family = concluded_family(solver, ty)?;
            self.program.family_mut(family).assumed_in = self.program.search;
            self.scopes.add_assumption(&mut goal.scope, variable, ty, family);
        }
        self.trace.lam(variable);
        goal.ty = body;
        Ok(())
    }

    /// Uses the first assumption that applies, from `at` on.
    pub(super) fn try_assumptions(
        &mut self,
        solver: &mut Solver<'_>,
        goal: Goal,
        mut at: u32,
    ) -> Result<bool, Stop> {
        let (family, mark) = (solver.spine(goal.ty).0.as_constant(), solver.mark());
        while let Some(&assumption) = self.scopes.assumptions.get(at as usize) {
            solver.budget().step()?;
            at = assumption.older;
            if Some(assumption.family) != family
                || clashes(solver, (goal.ty, assumption.ty), &self.program.rigid)?
            {
                continue;
            }
            let context = self.scopes.parameters(goal.scope);
            if self.matcher.unify_type(solver, goal.ty, (assumption.ty, 0), context)? {
                self.offer(goal, Untried::Assumptions(at), mark);
                self.schedule(goal, Decision::Assumption(assumption.position), assumption.variable);
                return Ok(true);
            }
            solver.rollback(mark);
        }
        Ok(false)
    }

    /// Uses the first clause that applies, of `candidates` or else of the whole family.
    #[inline]
    pub(super) fn try_clauses<'a>(
        &mut self,
        solver: &mut Solver<'a>,
        goal: Goal,
        candidates: Option<Candidates>,
    ) -> Result<bool, Stop>
    where
        't: 'a,
    {
        let (head, args) = solver.spine(goal.ty);
        let (family, rigid, builtins) =
            self.program.reach(solver, head.as_constant().ok_or(Stop::IllTyped)?)?;
        let (matcher, context) = (&mut self.matcher, self.scopes.parameters(goal.scope));
        matcher.set_goal(solver, args, rigid, builtins)?;
        let mut candidates = candidates.unwrap_or_else(|| family.candidates(&matcher.heads));
        let mark = solver.mark();
        let clause = loop {
            let Some(clause) = family.next(&mut candidates) else { return Ok(false) };
            solver.budget().step()?;
            let holds = match &clause.code {
                Some(code) if !matcher.admits(code) => continue,
                Some(code) => matcher.unify(solver, code, context, rigid)?,
                None => {
                    let ty = clause.ty(solver)?;
                    let implicit = solver.entry(clause.constant).implicit;
                    matcher.unify_type(solver, goal.ty, (ty, implicit), context)?
                }
            };
            if holds {
                break clause;
            }
            solver.rollback(mark);
        };
        if let Some(code) = &clause.code {
            matcher.build_premises(solver, code)?;
        }
        // Looking ahead spares a choice point wherever the heads of the arguments decide.
        let untried = loop {
            let untried = candidates;
            solver.budget().step()?;
            match family.next(&mut candidates).map(|clause| &clause.code) {
                Some(Some(code)) if !matcher.admits(code) => {}
                later => break later.map(|_| untried),
            }
        };
        let (decision, proof) =
            (Decision::Clause(clause.position), Value::constant(clause.constant));
        if let Some(untried) = untried {
            self.offer(goal, Untried::Clauses(untried), mark);
        }
        self.schedule(goal, decision, proof);
        Ok(true)
    }

    /// Puts the matcher's premises, as those of `head`, in the place of `goal`.
    #[inline]
    fn schedule(&mut self, goal: Goal, decision: Decision, head: Value) {
        self.trace.resolution(decision, head, &self.matcher.slots);
        self.next = goal.then;
        for &ty in &self.matcher.premises {
            let premise = Goal { ty, scope: goal.scope, then: self.next };
            self.next = push(&mut self.tasks, Task::Solve(premise));
        }
    }
}
