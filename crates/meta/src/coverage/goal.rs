//! Coverage goals and their variables.

use ordelf_catalog::claim::Mode;
use ordelf_core::{Constant, Stop, Tag, Value, bounded};

use super::checker::Checker;
use super::opening::{existential_name, variable};
use crate::walk;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Input,
    Output,
}

/// `{locals} atom`. It stays the same value while splits solve its variables.
pub(super) struct Goal<'s> {
    pub side: Side,
    pub family: Constant,
    pub blocks: &'s [Constant],
    /// The parameters that a premise introduces.
    pub locals: Vec<Value>,
    pub atom: Value,
    /// The arguments that a pattern must match, with their positions.
    pub matched: Vec<(usize, Value)>,
    /// The types of the parameters that matched arguments abstract over.
    pub matched_domains: Vec<Value>,
    /// Where the goal's variables occur. An input goal's outputs are left out, and so are the
    /// assumptions that are not `given`: their variables may have no values.
    pub parts: Vec<Value>,
    /// What a premise's call can look at: its inputs, those of its assumptions that act as clauses,
    /// and those that these mention. A variable of the clause that occurs here cannot take an
    /// output.
    pub given: Vec<Value>,
    /// The metavariables from this index on are the goal's own.
    pub first_variable: usize,
    /// Whether an input goal has an output that is a derivation of a `%unique` family.
    pub has_unique_output: bool,
}

/// Which variables a traversal finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Also those that the types of others mention.
    Types,
    /// Those that stand in the terms themselves.
    Terms,
    /// Those that a message shows: not in an implicit argument.
    Shown,
}

impl<'s> Checker<'s, '_> {
    /// The most general call of `family`.
    pub(super) fn input_goal(
        &mut self,
        family: Constant,
        modes: &[Mode],
        blocks: &'s [Constant],
    ) -> Result<Goal<'s>, Stop> {
        let first_variable = self.solver.metavariable_count();
        let mut kind = self.solver.classifier(family)?;
        let (mut args, mut matched) = (Vec::with_capacity(modes.len()), Vec::new());
        let mut has_unique_output = false;
        for (position, &mode) in modes.iter().enumerate() {
            let domain = self.solver.domain(kind)?;
            has_unique_output |= mode != Mode::Input
                && self.solver.target(domain)?.is_some_and(|it| self.tables.unique(it).is_some());
            let arg = self.solver.flexible(existential_name(self.solver, kind), &[], domain)?;
            kind = self.solver.codomain(kind, arg)?;
            args.push(arg);
            matched.extend((mode == Mode::Input).then_some((position, arg)));
        }
        Ok(Goal {
            side: Side::Input,
            family,
            blocks,
            locals: Vec::new(),
            atom: self.solver.apply(Value::constant(family), &args)?,
            parts: matched.iter().map(|&(_, arg)| arg).collect(),
            given: Vec::new(),
            matched,
            // An input's type mentions only other inputs, which are matched anyway.
            matched_domains: Vec::new(),
            first_variable,
            has_unique_output,
        })
    }

    /// `premise` with a new variable for each output, and the atom that it ends in.
    pub(super) fn output_goal(
        &mut self,
        family: Constant,
        modes: &[Mode],
        blocks: &'s [Constant],
        premise: Value,
    ) -> Result<(Goal<'s>, Value), Stop> {
        let first_variable = self.solver.metavariable_count();
        let (mut locals, mut arguments, mut given) = (Vec::new(), Vec::new(), Vec::new());
        let pattern = walk::with_parameters(self.solver, premise, &mut locals)?;
        let args = self.solver.spine(pattern).1;
        let mut kind = self.solver.classifier(family)?;
        let (mut matched, mut matched_domains) = (Vec::new(), Vec::new());
        for (position, &mode) in modes.iter().enumerate() {
            let mut arg = self.solver.cell(args, position);
            if mode == Mode::Input {
                given.push(arg);
            } else {
                let domain = self.solver.domain(kind)?;
                let name = existential_name(self.solver, kind);
                arg = variable(self.solver, self.tables, name, &locals, domain)?;
                matched.push((position, arg));
                let mut parameters = Vec::new();
                walk::with_parameters(self.solver, domain, &mut parameters)?;
                for parameter in parameters {
                    matched_domains.push(self.solver.type_of(parameter)?);
                }
            }
            kind = self.solver.codomain(kind, arg)?;
            arguments.push(arg);
        }
        let atom = self.solver.apply(Value::constant(family), &arguments)?;
        let mut parts = Vec::new();
        for &local in locals.iter().rev() {
            let ty = self.solver.type_of(local)?;
            let mut is_given = self.solver.target(ty)?.is_some_and(|it| self.tables.is_total(it));
            for &value in given.iter().rev() {
                is_given = is_given || self.solver.occurs(local, value)?;
            }
            given.extend(is_given.then_some(ty));
            parts.extend(is_given.then_some(ty));
        }
        parts.reverse();
        parts.extend(arguments);
        let side = Side::Output;
        let goal = Goal {
            side,
            family,
            blocks,
            locals,
            atom,
            matched,
            matched_domains,
            parts,
            given,
            first_variable,
            has_unique_output: false,
        };
        Ok((goal, pattern))
    }

    /// The family of the type of the metavariable `variable`.
    pub(super) fn family_of(&mut self, variable: Value) -> Result<Option<Constant>, Stop> {
        let ty = self.solver.declaration_of(variable).1;
        self.solver.target(ty)
    }

    /// The unsolved variables of `values`, in order of occurrence, each after those of its type.
    pub(super) fn variables(&mut self, values: &[Value], reach: Reach) -> Result<Vec<Value>, Stop> {
        self.visits.current += 1;
        let count = self.solver.metavariable_count().max(self.visits.latest.len());
        self.visits.latest.resize(count, 0);
        let (mark, mut found) = (self.solver.mark(), Vec::new());
        for &value in values {
            self.collect(value, reach, &mut found)?;
        }
        self.solver.rollback(mark);
        Ok(found)
    }

    #[inline]
    fn collect(&mut self, value: Value, reach: Reach, found: &mut Vec<Value>) -> Result<(), Stop> {
        let is_done = match value.tag() {
            Tag::Metavariable => self.visits.latest[value.index()] == self.visits.current,
            _ => !value.may_mention_metavariable(),
        };
        if is_done { Ok(()) } else { bounded(|| self.collect_parts(value, reach, found)) }
    }

    fn collect_parts(
        &mut self,
        value: Value,
        reach: Reach,
        found: &mut Vec<Value>,
    ) -> Result<(), Stop> {
        self.solver.budget().step()?;
        if matches!(value.tag(), Tag::Lam | Tag::Pi) {
            if value.tag() == Tag::Pi {
                let domain = self.solver.domain(value)?;
                self.collect(domain, reach, found)?;
            }
            let body = self.solver.open(value)?.1;
            return self.collect(body, reach, found);
        }
        let (head, args) = self.solver.spine(value);
        let mut skipped = 0;
        if let Some(constant) = head.as_constant() {
            if self.solver.is_abbreviation(constant)? {
                let value = self.solver.whnf(value)?;
                return self.collect(value, reach, found);
            }
            if reach == Reach::Shown {
                skipped = self.solver.entry(constant).implicit as usize;
            }
        } else if head.tag() == Tag::Metavariable {
            if let Some(solution) = self.solver.solution_of(head) {
                // A renaming of a solution has the solution's variables, so one visit will do.
                if self.solver.cells(args).iter().all(|arg| arg.tag() == Tag::Variable) {
                    let is_new = self.visits.meet(head);
                    return if is_new { self.collect(solution, reach, found) } else { Ok(()) };
                }
                let value = self.solver.resolve(value)?;
                return self.collect(value, reach, found);
            }
            match self.blocks.instance_arguments(head) {
                Some(count) if reach != Reach::Types => skipped = count,
                Some(_) => {}
                None => self.collect_variable(head, reach, found)?,
            }
        }
        for at in skipped..args.len() {
            self.collect(self.solver.cell(args, at), reach, found)?;
        }
        Ok(())
    }

    fn collect_variable(
        &mut self,
        variable: Value,
        reach: Reach,
        found: &mut Vec<Value>,
    ) -> Result<(), Stop> {
        if !self.visits.meet(variable) {
            return Ok(());
        }
        if reach == Reach::Types {
            let (context, ty) = self.solver.declaration_of(variable);
            for at in 0..context.len() {
                let domain = self.solver.type_of(self.solver.cell(context, at))?;
                self.collect(domain, reach, found)?;
            }
            self.collect(ty, reach, found)?;
        }
        found.push(variable);
        Ok(())
    }
}
