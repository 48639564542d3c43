//! Terms for the variables of a clause that neither its inputs nor a premise's outputs provide.
//!
//! Whether a variable needs one shows only in the certifier's run: a match may find its value, or
//! the call that mentions it may never be made. So a variable without a term is only a *doubt*.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Code, Failure, Finding, Origin, Subject};
use ordelf_certifier::{ClaimId, Rule, Witness, WitnessHead};
use ordelf_core::domain::{Literal, Number};
use ordelf_core::{Stop, Tag, Value, bounded};
use rustc_hash::FxHashSet;

use crate::clause::{Context, Quantifier, Source, Telescope, some_count};
use crate::modes::inhabitant;
use crate::walk;

/// The witnesses of the clause `ty` by position, each built from what is in hand when it is first
/// needed. The first variable that lacks one is added to the doubts of `context`.
pub(crate) fn witnesses(
    context: &mut Context<'_, '_>,
    claim: ClaimId,
    ty: Value,
    source: Source<'_>,
) -> Result<Vec<(usize, Witness)>, Stop> {
    let clause = context.open_clause(ty, source)?;
    let (in_hand, matched, found) = Default::default();
    let mut run = Run { context, clause: &clause, in_hand, matched, found, doubt: None };
    run.enter_block(claim)?;
    run.learn(clause.atom, true)?;
    for (position, premise) in clause.premises() {
        let mut parameters = Vec::new();
        let atom = walk::with_parameters(run.context.solver, premise, &mut parameters)?;
        for parameter in parameters {
            let assumption = run.context.solver.type_of(parameter)?;
            for at in run.lacking() {
                if run.context.solver.occurs(clause.bindings[at].variable, assumption)? {
                    run.supply(at, source.part(position))?;
                }
            }
        }
        run.learn(atom, false)?;
    }
    for at in run.lacking() {
        run.supply(at, source.part(at))?;
    }
    run.context.doubts.extend(run.doubt);
    Ok(run.found)
}

struct Run<'r, 's, 'a> {
    context: &'r mut Context<'s, 'a>,
    clause: &'r Telescope,
    /// The variables, of the clause and of its block, that are sure to have values by now.
    in_hand: FxHashSet<Value>,
    /// The arguments that have been matched by now. Any variable in them may have a value.
    matched: Vec<Value>,
    found: Vec<(usize, Witness)>,
    doubt: Option<Failure>,
}

impl Run<'_, '_, '_> {
    /// For a clause that a block assumes, takes in hand the variables of its instance that the
    /// certifier counts on: see `docs/certificates.md`.
    fn enter_block(&mut self, claim: ClaimId) -> Result<(), Stop> {
        let Some(Rule::Assumed(block, place)) = self.context.rule else { return Ok(()) };
        let variables = self.context.block_variables.clone();
        let some = some_count(self.context.solver.entry(block));
        let mut unplain = variables[..some].to_vec();
        for (at, &parameter) in variables[some..].iter().enumerate() {
            let ty = self.context.solver.type_of(parameter)?;
            let mut is_plain = true;
            for &other in &unplain {
                is_plain = is_plain && !self.context.solver.occurs(other, ty)?;
            }
            unplain.extend((!is_plain).then_some(parameter));
            let family = self.context.target(ty)?;
            let is_clause = self.context.tables.theory.citable(claim, family).next().is_some();
            if at == place || is_clause || is_plain {
                self.in_hand.insert(parameter);
            }
        }
        for &parameter in variables[some..].iter().rev() {
            if self.in_hand.contains(&parameter) {
                let ty = self.context.solver.type_of(parameter)?;
                self.take_strict(ty)?;
            }
        }
        Ok(())
    }

    /// Notes that the inputs of `atom` have been matched, or else its outputs.
    fn learn(&mut self, atom: Value, are_inputs: bool) -> Result<(), Stop> {
        let Some(modes) = self.context.tables.modes(self.context.target(atom)?) else {
            return Ok(());
        };
        let args = self.context.solver.cells(self.context.solver.spine(atom).1).to_vec();
        for (arg, &mode) in args.into_iter().zip(&modes.arguments) {
            if (mode == Mode::Input) == are_inputs {
                self.matched.push(arg);
                self.take_strict(arg)?;
            }
        }
        Ok(())
    }

    /// Takes in hand the variables that occur strictly in `value`.
    fn take_strict(&mut self, value: Value) -> Result<(), Stop> {
        let mut waiting = vec![value];
        while let Some(value) = waiting.pop() {
            let solver = &mut *self.context.solver;
            solver.budget().step()?;
            if !value.may_mention_metavariable() {
                continue;
            }
            let value = solver.expand(value)?;
            let (head, args) = solver.spine(value);
            let args = solver.cells(args).to_vec();
            if matches!(value.tag(), Tag::Pi | Tag::Lam) {
                waiting.extend((value.tag() == Tag::Pi).then(|| solver.domain(value)).transpose()?);
                waiting.push(solver.open(value)?.1);
                continue;
            }
            match self.context.quantifier(head) {
                Some(Quantifier::Parameter) => {
                    self.in_hand.insert(head);
                    waiting.extend(args);
                }
                Some(_) if self.is_pattern(head, &args)? => _ = self.in_hand.insert(head),
                None if !self.context.solver.is_computed(head) => waiting.extend(args),
                _ => {}
            }
        }
        Ok(())
    }

    /// Whether `args` are distinct parameters that are bound after `variable`.
    fn is_pattern(&mut self, variable: Value, args: &[Value]) -> Result<bool, Stop> {
        let mut seen = FxHashSet::default();
        for &arg in args {
            let Some(arg) = self.context.as_variable(arg)? else { return Ok(false) };
            let is_later = arg.tag() == Tag::Variable || arg.index() > variable.index();
            let is_parameter = self.context.quantifier(arg) == Some(Quantifier::Parameter);
            if !is_later || !is_parameter || !seen.insert(arg) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The positions of the variables that have neither a value nor a witness.
    fn lacking(&self) -> Vec<usize> {
        let bindings = self.clause.bindings.iter().enumerate();
        let lacking = bindings.filter(|(at, binding)| {
            binding.is_dependent
                && !self.in_hand.contains(&binding.variable)
                && self.found.iter().all(|(supplied, _)| supplied != at)
        });
        lacking.map(|(at, _)| at).collect()
    }

    /// Looks for a witness for the variable at `position`, which is needed at `place`.
    fn supply(&mut self, position: usize, place: Origin) -> Result<(), Stop> {
        let binding = self.clause.bindings[position];
        let own = self.clause.bindings.iter().map(|binding| binding.variable);
        let all: Vec<_> = own.chain(self.context.block_variables.iter().copied()).collect();
        let (mut heads, others): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|variable| self.in_hand.contains(variable));
        let mut witness = self.search(&heads, binding.ty)?;
        if witness.is_none() {
            if self.doubt.is_none() {
                self.doubt = Some(self.report(binding.variable, place)?);
            }
            let sure = heads.len();
            for other in others.into_iter().filter(|&other| other != binding.variable) {
                let is_matched = walk::occurs_in(self.context.solver, other, &self.matched)?;
                heads.extend(is_matched.then_some(other));
            }
            if heads.len() > sure {
                witness = self.search(&heads, binding.ty)?;
            }
        }
        self.found.extend(witness.map(|witness| (position, witness)));
        Ok(())
    }

    fn search(&mut self, heads: &[Value], ty: Value) -> Result<Option<Witness>, Stop> {
        let mark = self.context.solver.mark();
        let witness = match inhabitant(self.context.solver, self.context.tables, heads, ty)? {
            Some(term) => self.describe(&[], term, ty)?,
            None => None,
        };
        self.context.solver.rollback(mark);
        Ok(witness)
    }

    /// `None` for a term that only its place in a type can have given.
    fn describe(
        &mut self,
        outer: &[Value],
        term: Value,
        ty: Value,
    ) -> Result<Option<Witness>, Stop> {
        let solver = &mut *self.context.solver;
        solver.budget().step()?;
        let mut bound = outer.to_vec();
        walk::with_parameters(solver, ty, &mut bound)?;
        let body = solver.apply(term, &bound[outer.len()..])?;
        let body = solver.whnf(body)?;
        let (head, args) = solver.spine(body);
        if let Some((_, literal)) = solver.computed(head) {
            let is_first =
                [Literal::Number(Number::ZERO), Literal::Text("".into())].contains(literal);
            return Ok(is_first.then(|| Witness { head: WitnessHead::Literal, arguments: vec![] }));
        }
        let mut ty = solver.type_of(head)?;
        let Some(head) = self.name(head, &bound) else { return Ok(None) };
        let mut arguments = Vec::new();
        for at in 0..args.len() {
            let pi = self.context.solver.expand(ty)?;
            let (arg, domain) =
                (self.context.solver.cell(args, at), self.context.solver.domain(pi)?);
            arguments.push(bounded(|| self.describe(&bound, arg, domain))?);
            ty = self.context.solver.codomain(pi, arg)?;
        }
        Ok(Some(Witness { head, arguments }))
    }

    fn name(&self, head: Value, bound: &[Value]) -> Option<WitnessHead> {
        let among = |values: &[Value]| values.iter().position(|&value| value == head);
        let own = self.clause.bindings.iter().position(|binding| binding.variable == head);
        (head.as_constant().map(WitnessHead::Constant))
            .or(among(bound).map(WitnessHead::Bound))
            .or(own.map(WitnessHead::Variable))
            .or(among(&self.context.block_variables).map(WitnessHead::Block))
    }

    #[cold]
    fn report(&mut self, variable: Value, place: Origin) -> Result<Failure, Stop> {
        let (mut printer, solver) = (self.context.printer(), &mut *self.context.solver);
        let ty = solver.type_of(variable)?;
        let (name, ty) = (printer.variable(solver, variable)?, printer.term(solver, ty)?);
        let message = format!("`{name}` has no value here, and its type `{ty}` may be empty");
        Ok(Finding::error(Code::VariableWithoutValue, place, message)
            .with_help("write a term in its place")
            .about(Subject::Variable { name, is_in_output: false, argument: None }))
    }
}
