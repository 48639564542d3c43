//! Types read as clauses and goals.
//!
//! In `Πx₁:A₁ … Πxₙ:Aₙ. a M⃗`, an `Aᵢ` whose variable the rest does not mention is a *premise* of a
//! clause, or a *hypothesis* of a goal. A clause's premises run from the last to the first.

use std::sync::atomic::Ordering::Relaxed;

use ordelf_catalog::{
    Code, Entry, Failure, Finding, Origin, Printer, Role, Style, Subject, domains, target_of,
};
use ordelf_certifier::Rule;
use ordelf_core::{Constant, Stop, Tag, Term, Value};
use ordelf_unify::Solver;
use rustc_hash::FxHashMap;

use crate::tables::Tables;
use crate::walk::{self, End};

/// What a variable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantifier {
    /// A clause's variable: any term.
    Existential,
    /// A goal's or a block's variable: itself.
    Parameter,
    /// A block's `some` variable: a term that the world fixes.
    Universal,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Binding {
    /// A rigid metavariable.
    pub variable: Value,
    pub ty: Value,
    pub is_dependent: bool,
}

/// A type whose Πs have been opened.
pub(crate) struct Telescope {
    pub bindings: Vec<Binding>,
    /// An application of `family`.
    pub atom: Value,
    pub family: Constant,
    /// `atom` as it is written, if that is with a strict definition.
    pub alias: Option<Value>,
}

impl Telescope {
    /// A clause's premises with their positions, in the order in which they run.
    pub fn premises(&self) -> impl Iterator<Item = (usize, Value)> {
        let bindings = self.bindings.iter().enumerate().rev();
        bindings.filter(|(_, binding)| !binding.is_dependent).map(|(at, binding)| (at, binding.ty))
    }
}

/// Where a clause is written.
#[derive(Clone, Copy)]
pub(crate) enum Source<'a> {
    Constant(Constant, &'a Entry<'a>),
    /// A clause inside a premise or a block, whose own parts have no known places.
    Within(Origin),
}

impl Source<'_> {
    /// The place of the Π domain at `position`, or of the head after them.
    pub fn part(self, position: usize) -> Origin {
        match self {
            Source::Constant(_, entry) => part(entry, position),
            Source::Within(origin) => origin,
        }
    }
}

/// What the check of one directive computes with.
pub(crate) struct Context<'s, 'a> {
    pub solver: &'s mut Solver<'a>,
    pub tables: &'s Tables,
    pub directive: Origin,
    /// The clause or the assumption of a block that is being checked.
    pub rule: Option<Rule>,
    /// The variables of that block: its `some` variables, and then its parameters.
    pub block_variables: Vec<Value>,
    /// Those of them in which a variable has been found without a value.
    pub valueless: Vec<Option<Rule>>,
    /// What to report if the claim is not certified.
    pub doubts: Vec<Failure>,
    /// The variables for the implicit parameters of the current clause.
    implicit: Vec<Value>,
    /// By the index of each rigid metavariable.
    quantifiers: Vec<Quantifier>,
    /// Whether each Π of the current clause that binds a dot is truly dependent.
    is_normal: bool,
}

impl<'s, 'a> Context<'s, 'a> {
    pub fn new(solver: &'s mut Solver<'a>, tables: &'s Tables, directive: Origin) -> Self {
        Context {
            solver,
            tables,
            directive,
            rule: None,
            block_variables: Vec::new(),
            valueless: Vec::new(),
            doubts: Vec::new(),
            implicit: Vec::new(),
            quantifiers: Vec::new(),
            is_normal: false,
        }
    }

    /// Checks the type of each of `constants`, and returns the failures.
    pub fn each_clause(
        &mut self,
        constants: &[Constant],
        mut check: impl FnMut(&mut Self, Value, Source<'a>) -> Result<(), Failure>,
    ) -> Vec<Failure> {
        self.each(constants, |context, constant| {
            let ty = context.solver.classifier(constant)?;
            context.rule = Some(Rule::Constant(constant));
            check(context, ty, Source::Constant(constant, context.solver.entry(constant)))
        })
    }

    /// What `check` finds for each clause of `family`, and for each that its worlds assume.
    pub fn each_rule<T>(
        &mut self,
        family: Constant,
        check: impl FnMut(&mut Self, Value, Source<'a>) -> Result<T, Failure>,
    ) -> Result<FxHashMap<Rule, T>, Vec<Failure>> {
        let (found, failures) = self.each_rule_apart(family, check);
        if failures.is_empty() { Ok(found) } else { Err(failures) }
    }

    /// The same for the rules that pass, and the failures of the others.
    pub fn each_rule_apart<T>(
        &mut self,
        family: Constant,
        mut check: impl FnMut(&mut Self, Value, Source<'a>) -> Result<T, Failure>,
    ) -> (FxHashMap<Rule, T>, Vec<Failure>) {
        let mut found = FxHashMap::default();
        let mut check = |context: &mut Self, ty, source| {
            let outcome = check(context, ty, source)?;
            found.extend(context.rule.map(|rule| (rule, outcome)));
            Ok(())
        };
        let mut failures = self.each_clause(self.tables.clauses(family), &mut check);
        failures.extend(self.each_assumption(family, check));
        (found, failures)
    }

    /// Checks each clause for `family` that a block of its worlds assumes.
    pub fn each_assumption(
        &mut self,
        family: Constant,
        check: impl FnMut(&mut Self, Value, Source<'a>) -> Result<(), Failure>,
    ) -> Vec<Failure> {
        self.each_assumption_in(self.tables.blocks(family), family, check)
    }

    /// Checks each clause for `family` that one of `blocks` assumes.
    pub fn each_assumption_in(
        &mut self,
        blocks: &[Constant],
        family: Constant,
        mut check: impl FnMut(&mut Self, Value, Source<'a>) -> Result<(), Failure>,
    ) -> Vec<Failure> {
        self.each(blocks, |context, block| {
            let entry = context.solver.entry(block);
            let (some, mut domains) = (some_count(entry), domains(entry.classifier.term()));
            let catalog = context.solver.catalog();
            if !domains.any(|(_, domain)| target_of(catalog, domain) == Some(family)) {
                return Ok(());
            }
            let mut kind = context.solver.classifier(block)?;
            while kind.tag() == Tag::Pi {
                let (name, ty) = (context.solver.binder_name(kind), context.solver.domain(kind)?);
                let is_some = context.block_variables.len() < some;
                let quantifier =
                    if is_some { Quantifier::Universal } else { Quantifier::Parameter };
                let variable = context.variable(name, ty, quantifier)?;
                context.block_variables.push(variable);
                kind = context.solver.codomain(kind, variable)?;
            }
            for position in some..context.block_variables.len() {
                let ty = context.solver.type_of(context.block_variables[position])?;
                if context.target(ty)? == family {
                    context.rule = Some(Rule::Assumed(block, position - some));
                    check(context, ty, Source::Within(part(entry, position)))?;
                }
            }
            Ok(())
        })
    }

    fn each(
        &mut self,
        constants: &[Constant],
        mut check: impl FnMut(&mut Self, Constant) -> Result<(), Failure>,
    ) -> Vec<Failure> {
        let mut failures = Vec::new();
        for &constant in constants {
            let mark = self.solver.mark();
            let result =
                self.enter(constant).map_err(Failure::from).and_then(|()| check(self, constant));
            if let Err(failure) = result {
                // After a stop, the solver is of no more use.
                let has_stopped = failure.origin == Origin::END;
                failures.push(failure);
                if has_stopped {
                    break;
                }
            }
            self.solver.rollback(mark);
            self.implicit.clear();
            self.block_variables.clear();
        }
        self.solver.budget().renew();
        failures
    }

    /// Turns to the type of `constant`. It has a budget of its own, so that what the notes spare
    /// cannot change a verdict.
    fn enter(&mut self, constant: Constant) -> Result<(), Stop> {
        self.solver.budget().renew();
        let known = &self.tables.note(constant).is_normal;
        self.is_normal = known.load(Relaxed)
            || self.solver.is_stable(self.solver.entry(constant).classifier.term())?;
        known.store(self.is_normal, Relaxed);
        self.solver.budget().renew();
        Ok(())
    }

    /// The type of a whole clause, if its Πs can be read off its term without evaluation.
    pub fn plain_type<'e>(&self, source: Source<'e>) -> Option<&'e Term<'e>> {
        match source {
            Source::Constant(_, entry) if self.is_normal => Some(entry.classifier.term()),
            _ => None,
        }
    }

    /// A new rigid metavariable.
    #[inline]
    pub fn variable(
        &mut self,
        name: &'a str,
        ty: Value,
        quantifier: Quantifier,
    ) -> Result<Value, Stop> {
        let variable = self.solver.rigid(name, ty)?;
        self.quantify(variable, quantifier);
        Ok(variable)
    }

    #[inline]
    fn quantify(&mut self, variable: Value, quantifier: Quantifier) {
        self.quantifiers.resize(variable.index(), Quantifier::Universal);
        self.quantifiers.push(quantifier);
    }

    /// Unifies two values in which a clause's and a block's variables may be solved. `None`, with
    /// nothing changed, if that leaves a constraint.
    pub fn refine(&mut self, one: Value, other: Value) -> Result<Option<bool>, Stop> {
        let (mark, count) = (self.solver.mark(), self.solver.metavariable_count());
        let mut variables = (0..count).map(Value::metavariable).collect::<Result<Vec<_>, _>>()?;
        variables.retain(|&it| self.quantifier(it).is_some_and(|it| it != Quantifier::Parameter));
        variables.iter().for_each(|&variable| self.solver.set_rigid(variable, false));
        let unifies = self.solver.unify(one, other);
        variables.iter().for_each(|&variable| self.solver.set_rigid(variable, true));
        if unifies? && self.solver.constraints().next().is_none() {
            for index in count..self.solver.metavariable_count() {
                self.solver.set_rigid(Value::metavariable(index)?, true);
                self.quantify(Value::metavariable(index)?, Quantifier::Existential);
            }
            return Ok(Some(true));
        }
        self.solver.rollback(mark);
        Ok((unifies == Ok(false)).then_some(false))
    }

    /// `None` for a constant and for a flexible metavariable.
    #[inline]
    pub fn quantifier(&self, head: Value) -> Option<Quantifier> {
        match head.tag() {
            Tag::Variable => Some(Quantifier::Parameter),
            Tag::Metavariable if !self.solver.is_flexible(head) => {
                Some(self.quantifiers[head.index()])
            }
            _ => None,
        }
    }

    /// Opens the clause `ty`. An implicit variable is no premise, even if only a definition's body
    /// uses it.
    pub fn open_clause(&mut self, ty: Value, source: Source<'_>) -> Result<Telescope, Stop> {
        let mut clause = self.open(ty, Quantifier::Existential)?;
        if let Source::Constant(_, entry) = source {
            let implicit = clause.bindings.iter_mut().take(entry.implicit as usize);
            implicit.for_each(|binding| binding.is_dependent = true);
            self.implicit.clear();
            self.implicit
                .extend(clause.bindings[..entry.implicit as usize].iter().map(|it| it.variable));
        }
        Ok(clause)
    }

    /// Opens the Πs of `ty`, which mentions no variable but those made here.
    pub fn open(&mut self, ty: Value, quantifier: Quantifier) -> Result<Telescope, Stop> {
        let mut bindings = Vec::with_capacity(if ty.tag() == Tag::Pi { 32 } else { 0 });
        let End { atom, alias } = walk::to_head(self.solver, ty, |solver, pi, ty| {
            let variable = solver.rigid(solver.binder_name(pi), ty)?;
            bindings.push(Binding { variable, ty, is_dependent: solver.is_dependent(pi) });
            Ok(variable)
        })?;
        bindings.iter().for_each(|binding| self.quantify(binding.variable, quantifier));
        if !self.is_normal && bindings.iter().any(|binding| binding.is_dependent) {
            let typed: Vec<_> = bindings.iter().map(|it| (it.variable, it.ty)).collect();
            for (binding, occurs) in bindings.iter_mut().zip(self.solver.quantifiers(&typed, atom)?)
            {
                binding.is_dependent = occurs;
            }
        }
        let family = self.solver.spine(atom).0.as_constant().ok_or(Stop::IllTyped)?;
        Ok(Telescope { bindings, atom, family, alias })
    }

    /// The variable that `value` is an η-expansion of, if it is one.
    pub fn as_variable(&mut self, value: Value) -> Result<Option<Value>, Stop> {
        self.solver.eta_head(value, |head| matches!(head.tag(), Tag::Variable | Tag::Metavariable))
    }

    /// The family that `ty` ends in.
    #[inline]
    pub fn target(&mut self, ty: Value) -> Result<Constant, Stop> {
        self.solver.target(ty)?.ok_or(Stop::IllTyped)
    }

    /// The type of the argument at `position` of the large application `application`.
    pub fn argument_type(&mut self, application: Value, position: usize) -> Result<Value, Stop> {
        let (head, args) = self.solver.spine(application);
        let mut ty = self.solver.type_of(head)?;
        for at in 0..position {
            let pi = self.solver.expand(ty)?;
            ty = self.solver.codomain(pi, self.solver.cell(args, at))?;
        }
        let pi = self.solver.expand(ty)?;
        self.solver.domain(pi)
    }

    pub fn name(&self, constant: Constant) -> &'a str {
        self.solver.entry(constant).name
    }

    /// In a clause, it calls each inferred variable what `--print` does.
    pub fn printer(&self) -> Printer {
        if let (Some(Rule::Constant(clause)), [_, ..]) = (self.rule, &self.implicit[..]) {
            let entry = self.solver.entry(clause);
            return Printer::for_declaration(entry, Style::BRIEF, &self.implicit);
        }
        let mut printer = Printer::new(self.directive, Style::BRIEF);
        printer.avoid(self.solver.metavariable_names());
        printer
    }

    /// The failure of a premise at `place` whose `family` lacks a `directive`.
    pub fn lacks(
        &self,
        code: Code,
        directive: &'static str,
        family: Constant,
        place: Origin,
    ) -> Failure {
        if self.tables.is_damaged(family) {
            return Finding::follow_on(place);
        }
        let message = format!("this uses `{}`, which has no {directive}", self.name(family));
        Finding::error(code, place, message).about(Subject::Lack { family, directive })
    }
}

/// The number of a block's `some` variables.
pub(crate) fn some_count(block: &Entry<'_>) -> usize {
    match block.role {
        Role::Block { some } => some as usize,
        _ => 0,
    }
}

/// The source of a constant's Π domain at `position`, implicit ones counted, or of its head.
pub(crate) fn part(entry: &Entry<'_>, position: usize) -> Origin {
    let explicit = position.checked_sub(entry.implicit as usize);
    let span = explicit.and_then(|at| entry.parts.get(at).or(entry.parts.last()));
    span.map_or(entry.origin, |&span| entry.origin.at(span))
}
