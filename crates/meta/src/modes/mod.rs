//! Modes: if a call's inputs are ground, so are its outputs when it succeeds.
//!
//! A clause is followed as it runs. Its head's inputs ground the variables that occur strictly in
//! them; each premise needs ground inputs, and grounds those that occur strictly in its outputs; at
//! the end, the head's outputs must be ground. An occurrence is *strict* if it is under rigid heads
//! only, and applied to distinct parameters that are bound inside the variable's scope.

mod arithmetic;
mod inhabitation;
mod knowledge;
mod report;

use std::sync::atomic::Ordering;

use ordelf_catalog::claim::{Mode, Modes};
use ordelf_catalog::{Code, Entry, Failure, Origin, Role, Severity};
use ordelf_core::{Stop, Value, bounded};

use crate::clause::{Binding, Context, Quantifier, Source, Telescope};
pub(crate) use arithmetic::{is_arithmetic, is_word_type};
pub(crate) use inhabitation::{inhabitant, inhabitant_among};
pub(crate) use knowledge::Discipline;
use knowledge::{Call, ModeChecker, Status};
use report::{Fault, Occurrence};

/// Checks the clause `ty` against the modes of its family.
pub(crate) fn check_clause(
    context: &mut Context<'_, '_>,
    discipline: Discipline,
    ty: Value,
    source: Source<'_>,
) -> Result<(), Failure> {
    let tables = context.tables;
    let is_free = matches!(discipline, Discipline::Ground | Discipline::Free);
    let noted = match source {
        Source::Constant(clause, _) if is_free && !tables.modes_have_changed => {
            Some(&tables.note(clause).has_free_outputs)
        }
        _ => None,
    };
    // Most clauses go on to a `%total`, so their freeness is checked on the way and remembered.
    if noted.is_some_and(|noted| noted.load(Ordering::Relaxed)) {
        return Ok(());
    }
    let mut checker =
        ModeChecker { context, discipline, statuses: Vec::new(), is_free, supplied: Vec::new() };
    let clause = checker.clause(ty, source)?;
    if checker.is_free {
        // A derivation needs a term for each variable, even one that no output shows.
        let has_no_value = |binding: &Binding| {
            binding.is_dependent
                && !checker.statuses[binding.variable.index()].is_ground()
                && !checker.is_supplied(binding.variable)
        };
        if clause.bindings.iter().any(has_no_value) {
            checker.note_valueless();
        }
    }
    if let Some(noted) = noted {
        let is_plain = checker.context.valueless.last() != Some(&checker.context.rule);
        noted.store(checker.is_free && is_plain, Ordering::Relaxed);
    }
    Ok(())
}

impl<'s> ModeChecker<'_, 's, '_> {
    fn clause(&mut self, ty: Value, source: Source<'_>) -> Result<Telescope, Failure> {
        let clause = self.context.open_clause(ty, source)?;
        if let Some(last) = clause.bindings.last() {
            self.statuses.resize(last.variable.index() + 1, Status::Free);
        }
        if let Source::Constant(_, Entry { holes: Some(holes), .. }) = source {
            let variable = |&position: &u32| clause.bindings[position as usize].variable;
            self.supplied = holes.supplied.iter().map(variable).collect();
        }
        let place = source.part(clause.bindings.len());
        if self.discipline == Discipline::Every {
            let (statuses, heads) = (self.statuses.clone(), self.every_call(&clause, place));
            for head in heads {
                self.statuses.clone_from(&statuses);
                self.run(&clause, head, source)?;
            }
        } else {
            let head = self.call(&clause, place, true)?;
            self.run(&clause, head, source)?;
        }
        Ok(clause)
    }

    /// Follows `clause` from the inputs of its `head` to the outputs.
    fn run(
        &mut self,
        clause: &Telescope,
        head: Call<'s>,
        source: Source<'_>,
    ) -> Result<(), Failure> {
        for (_, arg) in self.arguments(head, |mode| mode == Mode::Input) {
            self.learn(self.context.solver.cell(head.args, arg), Status::Determined)?;
        }
        for (position, premise) in clause.premises() {
            self.goal(premise, source.part(position))?;
        }
        for (mode, position) in self.arguments(head, is_output) {
            let needed =
                if mode == Mode::UniqueOutput { Status::Determined } else { Status::Ground };
            self.require(head, position, needed, Fault::Output)?;
        }
        Ok(())
    }

    fn goal(&mut self, ty: Value, place: Origin) -> Result<(), Failure> {
        let goal = self.context.open(ty, Quantifier::Parameter)?;
        self.require_no_word_parameter(&goal, place)?;
        for hypothesis in goal.bindings.iter().filter(|binding| !binding.is_dependent) {
            // What a hypothesis would ground stays unknown, since it may never be used.
            let statuses = self.statuses.clone();
            bounded(|| self.clause(hypothesis.ty, Source::Within(place)))?;
            self.statuses = statuses;
        }
        let is_free_to_choose = self.discipline == Discipline::Every;
        let calls = if is_free_to_choose { self.every_call(&goal, place) } else { Vec::new() };
        if calls.is_empty() {
            let call = self.call(&goal, place, false)?;
            return self.make_call(&goal, call);
        }
        let (mut is_made, mut first_failure) = (false, None);
        for call in calls {
            match self.make_call(&goal, call) {
                Ok(()) => is_made = true,
                Err(failure) if failure.severity != Severity::Error => return Err(failure),
                Err(failure) => _ = first_failure.get_or_insert(failure),
            }
        }
        first_failure.filter(|_| !is_made).map_or(Ok(()), Err)
    }

    /// Checks the inputs of a premise's `call`, and learns its outputs.
    fn make_call(&mut self, goal: &Telescope, call: Call<'s>) -> Result<(), Failure> {
        let mut is_determined = self.assume(goal, call)?;
        for (_, position) in self.arguments(call, |mode| mode == Mode::Input) {
            self.require(call, position, Status::Ground, Fault::Input)?;
            if self.discipline == Discipline::Unique {
                let arg = self.context.solver.cell(call.args, position);
                is_determined &= self.find(arg, Status::Determined)?.is_none();
            }
        }
        if self.is_free {
            for (_, position) in self.arguments(call, is_output) {
                self.require_free(call, position)?;
            }
        }
        for (mode, position) in self.arguments(call, is_output) {
            let is_unique = is_determined && mode == Mode::UniqueOutput;
            let status = if is_unique { Status::Determined } else { Status::Ground };
            self.learn(self.context.solver.cell(call.args, position), status)?;
        }
        Ok(())
    }

    /// Returns whether the clause's inputs determine the assumptions that matter to `goal`.
    fn assume(&mut self, goal: &Telescope, call: Call<'s>) -> Result<bool, Failure> {
        let (mut is_determined, mut lacks_value) = (true, false);
        for &Binding { ty, .. } in &goal.bindings {
            if self.is_free {
                let valueless = self.find_where(ty, &mut |checker, variable, status| {
                    Ok(!status.is_ground() && !checker.is_supplied(variable))
                })?;
                lacks_value |= valueless.is_some();
            } else if self.discipline == Discipline::Unique
                && self.context.tables.is_subordinate(self.context.target(ty)?, goal.family)
            {
                is_determined &= self.find(ty, Status::Determined)?.is_none();
            }
        }
        // The call needs a context before it gives any output.
        if lacks_value {
            self.note_valueless();
            self.commit_to_assumptions(goal, call)?;
        }
        Ok(is_determined)
    }

    /// Fixes the valueless variables of the assumptions that `call` can look at: those that serve
    /// as clauses of a total family, and those that they or the inputs mention. Its outputs do not
    /// depend on the others.
    fn commit_to_assumptions(&mut self, goal: &Telescope, call: Call<'s>) -> Result<(), Stop> {
        let (tables, inputs) = (self.context.tables, self.arguments(call, |it| it == Mode::Input));
        let mut seen: Vec<_> =
            inputs.map(|(_, at)| self.context.solver.cell(call.args, at)).collect();
        for &Binding { variable, ty, .. } in goal.bindings.iter().rev() {
            let family = self.context.target(ty)?;
            // Under `%mode`, it is not known yet which families will be total.
            let mut is_seen = self.discipline != Discipline::Free
                || tables.is_total(family) && tables.is_subordinate(family, goal.family);
            for &value in &seen {
                is_seen = is_seen || self.context.solver.occurs(variable, value)?;
            }
            if is_seen {
                seen.push(ty);
                self.find_where(ty, &mut |checker, variable, status| {
                    if status == Status::Free {
                        checker.statuses[variable.index()] = Status::Assumed;
                    }
                    Ok(false)
                })?;
            }
        }
        Ok(())
    }

    fn call(&mut self, ty: &Telescope, place: Origin, is_head: bool) -> Result<Call<'s>, Failure> {
        let (tables, discipline) = (self.context.tables, self.discipline);
        let declared = |family| match discipline {
            Discipline::Unique => tables.unique(family).map(|unique| &unique.said),
            _ => tables.modes(family),
        };
        let family_of = |atom| self.context.solver.spine(atom).0.as_constant().unwrap_or(ty.family);
        // A clause written with an alias of its family is still a clause of that family.
        let alias = ty.alias.filter(|&alias| !is_head || declared(family_of(alias)).is_some());
        let atom = alias.filter(|_| discipline != Discipline::Unfolded).unwrap_or(ty.atom);
        let (family, args) = (family_of(atom), self.context.solver.spine(atom).1);
        let is_builtin = self.context.solver.entry(family).role == Role::Builtin;
        let modes = match declared(family) {
            Some(modes) => &modes.arguments,
            None if is_builtin && discipline != Discipline::Unique => {
                self.builtin_modes(family, args, place)?
            }
            None if discipline == Discipline::Unique => {
                return Err(self.context.lacks(Code::MissingUnique, "`%unique`", family, place));
            }
            None => return Err(self.context.lacks(Code::MissingMode, "`%mode`", family, place)),
        };
        let declaration = declared(family).map(|modes| modes.origin);
        Ok(Call { atom, args, modes, declaration, place })
    }

    /// The head of `ty` under each mode that binds it.
    fn every_call(&self, ty: &Telescope, place: Origin) -> Vec<Call<'s>> {
        let (tables, solver) = (self.context.tables, &*self.context.solver);
        let named = |atom| Some((atom, solver.spine(atom).0.as_constant()?));
        let alias = ty.alias.and_then(named).filter(|&(_, name)| tables.modes(name).is_some());
        let (atom, family) = alias.unwrap_or((ty.atom, ty.family));
        let call = |declared: &'s Modes| {
            let (args, declaration) = (solver.spine(atom).1, Some(declared.origin));
            Call { atom, args, modes: &declared.arguments, declaration, place }
        };
        tables.every_mode(family).map(call).collect()
    }

    /// The modes and positions of some arguments.
    fn arguments<F: Fn(Mode) -> bool>(
        &self,
        call: Call<'s>,
        is_wanted: F,
    ) -> impl Iterator<Item = (Mode, usize)> + use<'s, F> {
        call.modes.iter().copied().zip(0..).filter(move |&(mode, _)| is_wanted(mode))
    }

    fn require(
        &mut self,
        call: Call<'s>,
        position: usize,
        needed: Status,
        fault: Fault,
    ) -> Result<(), Failure> {
        let arg = self.context.solver.cell(call.args, position);
        let found = self.find_where(arg, &mut |checker, variable, status| {
            Ok(status != Status::Determined && status != needed && !checker.is_supplied(variable))
        })?;
        let Some(variable) = found else { return Ok(()) };
        let status = self.statuses[variable.index()];
        let fault = if status == Status::Ground { Fault::Ambiguous } else { fault };
        Err(self.report(fault, Occurrence { call, position, variable })?)
    }

    /// An output may hold a known variable only where its type fixes that variable anyway.
    fn require_free(&mut self, call: Call<'s>, position: usize) -> Result<(), Failure> {
        let (arg, mut known_type) = (self.context.solver.cell(call.args, position), None);
        let found = self.find_where(arg, &mut |checker, variable, status| {
            if status == Status::Free {
                return Ok(false);
            }
            let ty = match known_type {
                Some(ty) => ty,
                None => *known_type.insert(checker.context.argument_type(call.atom, position)?),
            };
            Ok(!checker.is_strict_in(variable, ty)?)
        })?;
        self.is_free &= found.is_none();
        let Some(variable) = found.filter(|_| self.discipline == Discipline::Free) else {
            return Ok(());
        };
        Err(self.report(Fault::Constrained, Occurrence { call, position, variable })?)
    }
}

fn is_output(mode: Mode) -> bool {
    matches!(mode, Mode::Output | Mode::UniqueOutput)
}
