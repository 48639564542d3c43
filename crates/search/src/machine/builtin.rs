//! The goals of a constraint domain's families, which are computed and have no clauses.

use ordelf_core::domain::{Domain, Literal};
use ordelf_core::{Stop, Value};
use ordelf_unify::{Carrier, Solver};

use super::{Decision, Goal, Machine, Recording, Untried};
use crate::builtins::Builtin;
use crate::constraints::Constraint;

impl Machine<'_, '_, '_> {
    pub(super) fn compute(
        &mut self,
        solver: &mut Solver<'_>,
        goal: Goal,
        builtin: Builtin,
    ) -> Result<bool, Stop> {
        let (relation, carrier, proof) = match builtin {
            Builtin::Values(carrier) => return self.try_literal(solver, goal, carrier, 0),
            Builtin::Relation(relation, carrier) if self.trace.is_for_proof() => {
                let proof = solver.flexible("", self.scopes.parameters(goal.scope), goal.ty)?;
                self.trace.application(proof, &[]);
                (relation, carrier, Some(proof))
            }
            Builtin::Relation(relation, carrier) => (relation, carrier, None),
            Builtin::Prove(relation, carrier, constructor) => {
                let args @ &[_, _, _, proof] = solver.cells(solver.spine(goal.ty).1) else {
                    return Err(Stop::IllTyped);
                };
                self.trace.application(Value::constant(constructor), args);
                (relation, carrier, Some(proof))
            }
        };
        self.next = goal.then;
        let constraint = Constraint { relation, carrier, goal: goal.ty, proof };
        self.waiting.post(solver, &self.program.builtins, constraint)
    }

    /// Solves the goal of a domain's type by its literal number `count`: the one with those digits,
    /// or for booleans `true` and then `false`.
    pub(super) fn try_literal(
        &mut self,
        solver: &mut Solver<'_>,
        goal: Goal,
        carrier: Carrier,
        count: u32,
    ) -> Result<bool, Stop> {
        solver.budget().step()?;
        match count.checked_add(1) {
            Some(2) if carrier.domain == Domain::Boolean => {}
            Some(later) => self.offer(goal, Untried::Literals(later), solver.mark()),
            None if carrier.domain == Domain::Word => {}
            None => return Err(Stop::Steps),
        }
        if self.trace.recording != Recording::Nothing {
            let literal = match carrier.domain {
                Domain::String => Literal::Text(count.to_string().into()),
                Domain::Boolean => Literal::Number(i64::from(count == 0).into()),
                _ => Literal::Number(i64::from(count).into()),
            };
            let literal = solver.literal(carrier.ty, literal)?;
            self.trace.resolution(Decision::Literal(count), literal, &[]);
        }
        self.next = goal.then;
        Ok(true)
    }
}
