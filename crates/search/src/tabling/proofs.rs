//! Makes the proof term of a solution by following its derivation, with no search.
//!
//! An answer that is used once, or is small, is proved in place. Any other is a *lemma*: it is
//! proved once, for all its instances, and stands as a variable wherever it is used. So the proofs
//! of all solutions together are no larger than the tables, up to a constant factor.

use ordelf_core::{Stop, Value};
use ordelf_unify::Solver;
use rustc_hash::FxHashMap;

use super::TabledSearch;
use super::derivations::DerivationId;
use super::schedule::AnswerId;
use super::snapshot::{Instance, Reader};
use super::tables::{Call, Tables};
use super::verifier::Verifier;
use crate::machine::{Decision, Goal, Machine, Recording};
use crate::program::Program;
use crate::solution::{Found, Lemma};

/// An answer whose proof has no more resolutions than this is never a lemma.
const SMALL: u8 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    /// It was proved in place for the solution with this derivation.
    Once(DerivationId),
    Lemma,
}

/// Proves the solutions of one search, and has the kernel check each proof.
pub struct Prover<'a> {
    goal: Value,
    /// How many equations there were with the goal.
    equations: usize,
    /// Whether proofs are printed. Each then comes with all its lemmas, and not just the new ones.
    is_shown: bool,
    usage: FxHashMap<AnswerId, Usage>,
    verifier: Option<Verifier<'a>>,
}

impl<'a> Prover<'a> {
    /// Must be made before the search starts.
    pub fn new(solver: &Solver<'a>, goal: Value, is_shown: bool) -> Self {
        let (usage, equations) = (FxHashMap::default(), solver.equation_count());
        Prover { goal, equations, is_shown, usage, verifier: None }
    }

    /// Solves the goal as `derivation` says, lends the result to `work`, and takes it all back.
    pub fn prove<'t: 'a, T>(
        &mut self,
        (solver, program): (&mut Solver<'a>, &mut Program<'_, 't>),
        search: &mut TabledSearch<'a>,
        derivation: DerivationId,
        work: impl FnOnce(&mut Solver<'a>, Found) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        let tables = &mut search.tables;
        let (mark, terms) = (solver.mark(), tables.terms.mark());
        let lemmas = self.choose_lemmas(solver, tables, derivation)?;
        let verifier = match &mut self.verifier {
            Some(verifier) => verifier,
            none => none.insert(Verifier::new(solver, program)?),
        };
        let recording = if self.is_shown { Recording::Proof } else { Recording::ProofForKernel };
        let mut replay =
            Replay { solver, tables, usage: &self.usage, recording, heads: FxHashMap::default() };
        let mut found = replay.solution(program, self.goal, derivation)?;
        found.equations.splice(0..0, replay.solver.constraints_in(0..self.equations));
        // A term is well typed only once its equations hold.
        if let Some(proof) = found.proof.filter(|_| found.equations.is_empty()) {
            verifier.verify(replay.solver, program, self.goal, proof)?;
        }
        for answer in lemmas {
            let (lemma, is_exact) = replay.lemma(program, answer)?;
            if is_exact {
                verifier.verify(replay.solver, program, lemma.ty, lemma.proof)?;
            }
            found.lemmas.push(lemma);
        }
        let result = work(solver, found)?;
        solver.rollback(mark);
        tables.terms.rollback(terms);
        Ok(result)
    }

    /// Returns the answers that become lemmas with this solution, the last found first.
    fn choose_lemmas(
        &mut self,
        solver: &mut Solver<'a>,
        tables: &Tables<'a>,
        solution: DerivationId,
    ) -> Result<Vec<AnswerId>, Stop> {
        if self.is_shown {
            self.usage = FxHashMap::default();
        }
        let (derivations, mut unread, mut lemmas) = (&tables.derivations, vec![solution], vec![]);
        while let Some(derivation) = unread.pop() {
            for decision in derivations.backwards(derivation) {
                solver.budget().step()?;
                let Decision::Answer(answer) = decision else { continue };
                let derivation = derivations.of_answer(answer);
                if derivations.size(derivation) <= SMALL {
                    continue;
                }
                let usage = self.usage.get(&answer).copied();
                if usage == Some(Usage::Lemma) {
                    continue;
                }
                // Its proof is made once for this solution, in place or as a lemma.
                if usage != Some(Usage::Once(solution)) {
                    unread.push(derivation);
                }
                // The statement of a lemma has no place for constraints.
                if usage.is_none() || tables.is_conditional(answer) {
                    self.usage.insert(answer, Usage::Once(solution));
                } else {
                    self.usage.insert(answer, Usage::Lemma);
                    lemmas.push(answer);
                }
            }
        }
        lemmas.sort_by(|a, b| b.cmp(a));
        Ok(lemmas)
    }
}

/// The making of one solution's proofs.
struct Replay<'r, 'a> {
    solver: &'r mut Solver<'a>,
    tables: &'r mut Tables<'a>,
    usage: &'r FxHashMap<AnswerId, Usage>,
    recording: Recording,
    heads: FxHashMap<AnswerId, Head>,
}

/// The variable that stands for a lemma.
#[derive(Clone, Copy)]
struct Head {
    value: Value,
    /// `{variables} {parameters} assumptions -> goal`
    ty: Value,
    /// How many variables the answer leaves open.
    variables: usize,
}

impl<'a> Replay<'_, 'a> {
    fn solution<'t: 'a>(
        &mut self,
        program: &mut Program<'_, 't>,
        goal: Value,
        derivation: DerivationId,
    ) -> Result<Found, Stop> {
        let mut machine = Machine::new(program, goal, self.recording);
        machine.ignore_earlier_equations(self.solver);
        self.follow(&mut machine, derivation)?;
        machine.found(self.solver)
    }

    /// Also tells whether its proof leaves no equation.
    fn lemma<'t: 'a>(
        &mut self,
        program: &mut Program<'_, 't>,
        answer: AnswerId,
    ) -> Result<(Lemma, bool), Stop> {
        let Head { value: mut name, mut ty, variables } = self.head(answer)?;
        for _ in 0..variables {
            let domain = self.solver.domain(ty)?;
            let variable = self.solver.rigid("", domain)?;
            (name, ty) =
                (self.solver.apply(name, &[variable])?, self.solver.codomain(ty, variable)?);
        }
        let arity = self.tables.arity(self.tables.table_of(answer));
        let mut machine = Machine::new(program, ty, self.recording);
        machine.ignore_earlier_equations(self.solver);
        machine.introduce_exactly(self.solver, arity.parameters, arity.assumptions)?;
        self.follow(&mut machine, self.tables.derivations.of_answer(answer))?;
        let Found { proof, equations, .. } = machine.found(self.solver)?;
        Ok((Lemma { name, ty, proof: proof.ok_or(Stop::IllTyped)? }, equations.is_empty()))
    }

    fn follow<'t: 'a>(
        &mut self,
        machine: &mut Machine<'_, '_, 't>,
        derivation: DerivationId,
    ) -> Result<(), Stop> {
        let mut decisions: Vec<_> = self.tables.derivations.backwards(derivation).collect();
        let mut context = Vec::new();
        machine.other_bytes = self.tables.footprint();
        while let Some(mut goal) = machine.next_choice(self.solver)? {
            loop {
                self.solver.budget().step()?;
                let answer = match decisions.pop().ok_or(Stop::IllTyped)? {
                    Decision::Context(position) => {
                        context.push(position);
                        continue;
                    }
                    Decision::Answer(answer) => answer,
                    decision => break machine.follow(self.solver, goal, decision)?,
                };
                let parameters = self.tables.arity(self.tables.table_of(answer)).parameters;
                goal.scope = machine.scopes.select(goal.scope, context.split_at(parameters))?;
                context.clear();
                if self.usage.get(&answer) == Some(&Usage::Lemma) {
                    break self.cite(machine, goal, answer)?;
                }
                let derivations = &self.tables.derivations;
                decisions.extend(derivations.backwards(derivations.of_answer(answer)));
            }
        }
        Ok(())
    }

    /// Solves a goal whose scope is the context of the lemma's table.
    fn cite(
        &mut self,
        machine: &mut Machine<'_, '_, '_>,
        goal: Goal,
        answer: AnswerId,
    ) -> Result<(), Stop> {
        let Head { value, mut ty, variables } = self.head(answer)?;
        let (solver, mut args) = (&mut *self.solver, Vec::new());
        let mut scope: Vec<_> =
            machine.scopes.assumptions_in(goal.scope).map(|it| it.variable).collect();
        scope.extend(machine.scopes.parameters(goal.scope).iter().rev());
        let mut holds = true;
        for at in 0..variables + scope.len() {
            let domain = solver.domain(ty)?;
            let arg = match scope.pop_if(|_| at >= variables) {
                Some(variable) => {
                    let own = solver.type_of(variable)?;
                    holds = holds && solver.unify(domain, own)?;
                    variable
                }
                None => solver.flexible("", &[], domain)?,
            };
            args.push(arg);
            ty = solver.codomain(ty, arg)?;
        }
        if !holds || !solver.unify(goal.ty, ty)? {
            return Err(Stop::IllTyped);
        }
        machine.solve_by(goal, value, &args);
        Ok(())
    }

    fn head(&mut self, answer: AnswerId) -> Result<Head, Stop> {
        if let Some(&head) = self.heads.get(&answer) {
            return Ok(head);
        }
        let table = self.tables.table_of(answer);
        let count = self.tables.arity(table).metavariables;
        let (solver, Tables { terms, calls, answers, .. }) = (&mut *self.solver, &mut *self.tables);
        let mut reader = Reader::new(solver, terms, &answers.get(answer)[1..]);
        reader.instance = Instance::Parameters;
        let (values, mut binders) = (reader.values(count)?, reader.metavariables);
        let mut reader = Reader::new(solver, terms, calls.get(table));
        reader.instance = Instance::Given(&values);
        let (call, variables) = (Call::read(reader)?, binders.len());
        binders.extend(call.parameters);
        for ty in call.assumptions {
            binders.push(solver.parameter("", ty)?);
        }
        let ty = solver.pi(&binders, call.goal)?;
        let name = solver.arena().alloc_str(&format!("lemma{}", self.heads.len() + 1));
        let head = Head { value: solver.rigid(name, ty)?, ty, variables };
        self.heads.insert(answer, head);
        Ok(head)
    }
}
