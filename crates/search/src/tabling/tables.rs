//! The calls, answers and suspended searches, as [snapshots](super::snapshot).
//!
//! - A call is its atomic goal, and the types of its assumptions.
//! - An answer is its table, a value for each of the call's metavariables, and its constraints.
//! - A consumer is the values that an answer is unified with, those of its owner's metavariables,
//!   the goals that are left, and its constraints.

use ordelf_core::{Constant, Stop, Value};
use ordelf_unify::Solver;

use super::derivations::{DerivationId, Derivations};
use super::interner::{Interner, Sequences};
use super::schedule::{AnswerId, ConsumerId, Schedule, TableId};
use super::snapshot::{Reader, Snapshot, Stored, Writer};
use super::subordination::Subordination;
use super::terms::Terms;
use crate::machine::{Assumption, Decision, Goal, Machine};
use crate::program::concluded_family;

/// How many variables of each sort a call has.
#[derive(Clone, Copy, Default)]
pub struct Arity {
    pub parameters: usize,
    pub assumptions: usize,
    pub metavariables: usize,
}

/// A table's call as values.
pub struct Call {
    pub goal: Value,
    pub parameters: Vec<Value>,
    pub assumptions: Vec<Value>,
    pub metavariables: Vec<Value>,
}

/// How a goal uses a table.
#[derive(Default)]
pub struct Use {
    pub table: TableId,
    /// What the call's metavariables are in the goal.
    pub values: Vec<Value>,
    /// Where the call's parameters, and then its assumptions, are in the goal's scope.
    pub context: Vec<Decision>,
}

pub struct Tables<'a> {
    pub terms: Terms<'a>,
    pub schedule: Schedule,
    pub derivations: Derivations,
    pub calls: Interner,
    pub answers: Interner,
    arities: Vec<Arity>,
    /// For each answer, whether it has constraints.
    conditional: Vec<bool>,
    continuations: Sequences<u32>,
    /// For each consumer, the derivation up to its call.
    suspended: Vec<DerivationId>,
    subordination: Subordination,
    snapshot: Snapshot,
    assumptions: Vec<Assumption>,
    sorted: Vec<(Stored, u32)>,
}

impl<'a> Tables<'a> {
    pub fn new(solver: &Solver<'a>) -> Self {
        let (derivations, answers, conditional, continuations, suspended) = Default::default();
        let (subordination, snapshot, assumptions, sorted) = Default::default();
        // The query has a number like any table.
        let mut calls = Interner::default();
        calls.intern(&[]);
        Tables {
            terms: Terms::new(solver),
            schedule: Schedule::new(),
            derivations,
            calls,
            answers,
            arities: vec![Arity::default()],
            conditional,
            continuations,
            suspended,
            subordination,
            snapshot,
            assumptions,
            sorted,
        }
    }

    pub fn arity(&self, table: TableId) -> Arity {
        self.arities[table as usize]
    }

    pub fn table_of(&self, answer: AnswerId) -> TableId {
        self.answers.get(answer)[0]
    }

    pub fn is_conditional(&self, answer: AnswerId) -> bool {
        self.conditional[answer as usize]
    }

    /// Finds or adds the table for an atomic goal. Its context is the set of the assumptions that
    /// the goal can use, and the parameters that those and the goal mention.
    pub fn look_up(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, '_>,
        (goal, family): (Goal, Constant),
        found: &mut Use,
    ) -> Result<(), Stop> {
        self.assumptions.clear();
        self.assumptions.extend(machine.scopes.assumptions_in(goal.scope));
        self.subordination.strengthen(solver, machine.program, family, &mut self.assumptions)?;
        let mut writer = Writer::new(solver, machine.program, &mut self.terms, &mut self.snapshot);
        writer.value(goal.ty)?;
        self.sorted.clear();
        for assumption in &self.assumptions {
            self.sorted.push((writer.store(assumption.ty)?, assumption.position));
        }
        let compare = |&(a, _): &(Stored, u32), &(b, _): &(Stored, u32)| {
            a.term.cmp(&b.term).then_with(|| writer.order(a).cmp(writer.order(b)))
        };
        self.sorted.sort_by(compare);
        self.sorted.dedup_by(|a, b| compare(a, b).is_eq());
        writer.word(self.sorted.len());
        self.sorted.iter().try_for_each(|&(stored, _)| writer.stored(stored))?;

        found.values.clear();
        found.values.extend(self.snapshot.metavariables());
        found.context.clear();
        let pairs = self.snapshot.variables.len() * machine.scopes.parameters(goal.scope).len();
        solver.budget().steps_at_once(pairs as u64 / 64)?;
        for parameter in self.snapshot.parameters() {
            let position = machine.scopes.position_of(goal.scope, parameter);
            found.context.push(Decision::Context(position.ok_or(Stop::IllTyped)?));
        }
        let (parameters, assumptions) = (found.context.len(), self.sorted.len());
        found.context.extend(self.sorted.iter().map(|&(_, position)| Decision::Context(position)));
        let is_new;
        (found.table, is_new) = self.calls.intern(&self.snapshot.words);
        if is_new {
            self.arities.push(Arity { parameters, assumptions, metavariables: found.values.len() });
            self.schedule.add_table(self.snapshot.size);
        }
        Ok(())
    }

    /// Adds the machine's solution as an answer, if it is new. `values` are those of the call's
    /// metavariables, and `earlier` is the derivation that the machine went on from.
    pub fn add_answer(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &Machine<'_, '_, '_>,
        (table, values): (TableId, &[Value]),
        earlier: DerivationId,
    ) -> Result<(), Stop> {
        let mut writer = Writer::new(solver, machine.program, &mut self.terms, &mut self.snapshot);
        writer.word(table as usize);
        values.iter().try_for_each(|&value| writer.value(value))?;
        let is_conditional = write_constraints(&mut writer, machine)?;
        let (answer, is_new) = self.answers.intern(&self.snapshot.words);
        if is_new {
            let derivation = self.derivations.add(earlier, machine.decisions());
            self.derivations.add_answer(derivation);
            self.conditional.push(is_conditional);
            self.schedule.add_answer(table, answer);
            // A call without metavariables can have no better answer.
            if values.is_empty() && !is_conditional {
                self.schedule.complete(table);
            }
        }
        Ok(())
    }

    /// Unifies `values` with an answer, and adds its constraints. False if that fails.
    pub fn apply_answer(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, '_>,
        answer: AnswerId,
        values: &[Value],
    ) -> Result<bool, Stop> {
        let mut reader = Reader::new(solver, &mut self.terms, &self.answers.get(answer)[1..]);
        for &value in values {
            let instance = reader.value()?;
            if !reader.solver.unify(value, instance)? {
                return Ok(false);
            }
        }
        read_constraints(&mut reader, machine)
    }

    /// Keeps what the machine has left to do from the task `then` on, as a consumer of a table.
    pub fn suspend(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &Machine<'_, '_, '_>,
        (used, then): (&Use, u32),
        (owner, values): (TableId, &[Value]),
        earlier: DerivationId,
    ) -> Result<(), Stop> {
        let mut writer = Writer::new(solver, machine.program, &mut self.terms, &mut self.snapshot);
        used.values.iter().chain(values).try_for_each(|&value| writer.value(value))?;
        write_goals(&mut writer, machine, then)?;
        write_constraints(&mut writer, machine)?;
        self.continuations.push(self.snapshot.words.iter().copied());
        let decisions = machine.decisions().chain(used.context.iter().copied());
        self.suspended.push(self.derivations.add(earlier, decisions));
        self.schedule.add_consumer(owner, used.table);
        Ok(())
    }

    pub fn derivation_of(&self, consumer: ConsumerId) -> DerivationId {
        self.suspended[consumer as usize]
    }

    /// Gives the machine a consumer's goals and constraints. Returns `count` values from the start
    /// of its continuation, or `None` if its constraints cannot hold.
    pub fn restore(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, '_>,
        consumer: ConsumerId,
        count: usize,
    ) -> Result<Option<Vec<Value>>, Stop> {
        let mut reader = Reader::new(solver, &mut self.terms, self.continuations.get(consumer));
        let values = reader.values(count)?;
        read_goals(&mut reader, machine)?;
        Ok(read_constraints(&mut reader, machine)?.then_some(values))
    }

    /// Gives the machine a copy of the goals that it has, and of every constraint. Whatever it then
    /// does leaves the originals unsolved.
    pub fn copy_query(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, '_>,
    ) -> Result<bool, Stop> {
        let mut writer = Writer::new(solver, machine.program, &mut self.terms, &mut self.snapshot);
        write_goals(&mut writer, machine, machine.next_task())?;
        write_constraints(&mut writer, machine)?;
        machine.ignore_earlier_equations(solver);
        let mut reader = Reader::new(solver, &mut self.terms, &self.snapshot.words);
        read_goals(&mut reader, machine)?;
        read_constraints(&mut reader, machine)
    }

    pub fn footprint(&self) -> usize {
        self.terms.footprint()
            + self.schedule.footprint()
            + self.derivations.footprint()
            + self.calls.footprint()
            + self.answers.footprint()
            + self.continuations.footprint()
            + self.subordination.footprint()
            + size_of_val(&self.arities[..])
            + size_of_val(&self.suspended[..])
            + self.conditional.len() * (1 + size_of::<AnswerId>())
    }
}

impl Call {
    pub fn read(mut reader: Reader<'_, '_>) -> Result<Call, Stop> {
        let goal = reader.value()?;
        let count = reader.word()? as usize;
        let assumptions = reader.values(count)?;
        let Reader { parameters, metavariables, .. } = reader;
        Ok(Call { goal, parameters, assumptions, metavariables })
    }

    /// The call as a goal of the machine.
    pub fn enter(
        &self,
        solver: &mut Solver<'_>,
        machine: &mut Machine<'_, '_, '_>,
    ) -> Result<Goal, Stop> {
        let mut goal = Goal::closed(self.goal);
        self.parameters.iter().for_each(|&it| machine.scopes.add_parameter(&mut goal.scope, it));
        for &ty in &self.assumptions {
            let family = concluded_family(solver, ty)?;
            machine.scopes.add_assumption(&mut goal.scope, ty, ty, family);
        }
        Ok(goal)
    }
}

/// The scope of each goal begins that of the goal before it, so only the first is written out.
fn write_goals(
    writer: &mut Writer<'_, '_, '_, '_>,
    machine: &Machine<'_, '_, '_>,
    first: u32,
) -> Result<(), Stop> {
    writer.word(machine.goals_from(first).count());
    let Some(Goal { scope, .. }) = machine.goals_from(first).next() else { return Ok(()) };
    let (parameters, assumptions) = machine.scopes.lengths(scope);
    writer.word(parameters as usize);
    machine.scopes.parameters(scope).iter().try_for_each(|&parameter| writer.value(parameter))?;
    writer.word(assumptions as usize);
    for assumption in machine.scopes.assumptions_in(scope) {
        writer.word(assumption.family.index());
        writer.value(assumption.ty)?;
    }
    machine.goals_from(first).try_for_each(|goal| {
        let (parameters, assumptions) = machine.scopes.lengths(goal.scope);
        writer.word(parameters as usize);
        writer.word(assumptions as usize);
        writer.value(goal.ty)
    })
}

fn read_goals(reader: &mut Reader<'_, '_>, machine: &mut Machine<'_, '_, '_>) -> Result<(), Stop> {
    let (count, mut goals) = (reader.word()?, Vec::new());
    if count > 0 {
        let mut scope = Goal::closed(Value::TYPE).scope;
        for _ in 0..reader.word()? {
            machine.scopes.add_parameter(&mut scope, reader.value()?);
        }
        let mut assumptions = Vec::new();
        for _ in 0..reader.word()? {
            assumptions.push((Constant::from_index(reader.word()? as usize)?, reader.value()?));
        }
        for &(family, ty) in assumptions.iter().rev() {
            machine.scopes.add_assumption(&mut scope, ty, ty, family);
        }
        for _ in 0..count {
            scope = machine.scopes.beginning(scope, (reader.word()?, reader.word()?));
            goals.push((reader.value()?, scope));
        }
    }
    machine.set_goals(&goals);
    Ok(())
}

/// Writes the postponed equations and the goals that wait, and tells whether there are any.
fn write_constraints(
    writer: &mut Writer<'_, '_, '_, '_>,
    machine: &Machine<'_, '_, '_>,
) -> Result<bool, Stop> {
    // Those that no longer wait are passed over too.
    let passed = writer.solver.equation_count() + machine.delay_count();
    writer.solver.budget().steps_at_once(passed as u64 / 16)?;
    let equations = machine.equations(writer.solver);
    writer.word(equations.len());
    for equation in &equations {
        writer.value(equation.left)?;
        writer.value(equation.right)?;
    }
    let waiting = machine.waiting().count();
    writer.word(waiting);
    machine.waiting().try_for_each(|goal| writer.value(goal))?;
    Ok(!equations.is_empty() || waiting > 0)
}

fn read_constraints(
    reader: &mut Reader<'_, '_>,
    machine: &mut Machine<'_, '_, '_>,
) -> Result<bool, Stop> {
    for _ in 0..reader.word()? {
        let (left, right) = (reader.value()?, reader.value()?);
        if !reader.solver.unify(left, right)? {
            return Ok(false);
        }
    }
    let count = reader.word()? as usize;
    for goal in reader.values(count)?.into_iter().rev() {
        if !machine.wait_for(reader.solver, goal)? {
            return Ok(false);
        }
    }
    Ok(true)
}
