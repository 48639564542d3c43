//! Plans the lemma that takes over a premise's analysis of its outputs.
//!
//! The clause then takes each output in a new variable, and passes it to the lemma with what it has
//! in hand. Clauses that differ only from that premise on become one, and the lemma gets a clause
//! for each. Their later premises move into the lemma, except recursive calls, which are made
//! first. If one of those needs the analysis, the lemma only returns the variables of the premise's
//! outputs.

mod members;
mod writing;

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Lookup, Origin, declared_at};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Constant, Limits, Stop, Value};
use ordelf_unify::Solver;

use crate::clause::part;
use crate::coverage::{Checker, Clause};
use crate::state::Meta;
use crate::tables::Tables;
use crate::walk::{self, occurs_in};

/// What is to be written. Premises are counted in the order in which they run.
pub struct CaseLemma {
    pub name: String,
    /// What goes before its clauses, and what goes before the theorem's `%worlds`, at `worlds`.
    pub declarations: Vec<String>,
    pub directives: Vec<String>,
    pub worlds: Origin,
    /// The clauses that give it one each, in order. The last stays, and calls it.
    pub members: Vec<Member>,
    /// The head of a clause with holes for the cases that the members leave.
    pub other_cases: Option<String>,
    /// The premise whose outputs are analysed.
    pub premise: usize,
    /// What the last member has in its place: calls with new outputs, and then the lemma's.
    pub calls: Vec<String>,
    /// Whether the last member keeps its later premises.
    pub keeps_rest: bool,
    /// The new variable for each of these explicit arguments of its head.
    pub results: Vec<(usize, String)>,
}

/// What a clause gives to the lemma.
pub struct Member {
    pub clause: Constant,
    pub arguments: Vec<Argument>,
    pub premises: Vec<usize>,
}

pub enum Argument {
    Name(String),
    /// The explicit argument at `position` of a premise, or else of the head, under these binders.
    Written {
        premise: Option<usize>,
        position: usize,
        binders: Vec<String>,
    },
}

impl Meta {
    /// The lemma for the premise at `origin`, unless none would do. Every task must have run.
    pub fn case_lemma(
        &self,
        catalog: &dyn Lookup,
        limits: &Limits,
        origin: Origin,
    ) -> Option<CaseLemma> {
        let clause = declared_at(catalog, origin)?;
        let family = catalog.entry(clause).target?;
        let claim = self.tables.try_family(family)?.total?;
        let arena = Bump::new();
        let solver = &mut Solver::new(catalog, &arena, limits.clone());
        let mut checker = Checker::new(solver, &self.tables, origin, claim);
        checker.enter_worlds(family).ok()?;
        let worlds = self.tables.worlds(family)?.origin;
        Planner { checker, tables: &self.tables, family, worlds }.plan(clause, origin).ok()?
    }
}

/// A clause, whose variables up to the premise are those of the member that stays.
struct Opened {
    constant: Constant,
    clause: Clause,
    /// In the order in which they run.
    premises: Vec<Value>,
    /// For each analysed call, how the clause makes it.
    made: Vec<Option<Made>>,
    moved: Vec<usize>,
}

#[derive(Clone)]
struct Made {
    premise: usize,
    /// Under the parameters of the [`Call`], for which the clause has these names.
    atom: Value,
    names: Vec<String>,
}

/// `{parameters} atom`, whose outputs the lemma analyses.
struct Call {
    parameters: Vec<Value>,
    atom: Value,
}

struct Planner<'s, 'a> {
    checker: Checker<'s, 'a>,
    tables: &'s Tables,
    family: Constant,
    worlds: Origin,
}

impl Planner<'_, '_> {
    fn plan(&mut self, clause: Constant, origin: Origin) -> Result<Option<CaseLemma>, Stop> {
        let (entry, own) = (self.checker.solver.entry(clause), self.open(clause)?);
        let mut positions = own.clause.premises.iter().rev();
        let Some(at) = positions.position(|&(it, _)| part(entry, it) == origin) else {
            return Ok(None);
        };
        let Some(last) = self.members(own, at)?.pop() else { return Ok(None) };
        let last = self.open(last.constant)?;
        let mut matched = self.arguments(last.clause.head, true)?;
        for &premise in &last.premises[..at] {
            matched.push(walk::with_parameters(self.checker.solver, premise, &mut Vec::new())?);
        }
        let known = self.among(&last.clause.variables, &matched)?;
        let mut members = self.members(last, at)?;
        let mut calls = Vec::new();
        let mut keeps_rest = false;
        for member in members.iter_mut().rev() {
            keeps_rest |= !self.divide(member, at, &known, &mut calls)?;
        }
        if keeps_rest {
            let [only] = &mut members[..] else { return Ok(None) };
            calls.truncate(1);
            only.made.truncate(1);
            only.moved.clear();
        }
        self.write(&members, at, &known, &calls, keeps_rest)
    }

    /// The inputs of `atom`, or its other arguments.
    fn arguments(&mut self, atom: Value, are_inputs: bool) -> Result<Vec<Value>, Stop> {
        let modes = self.modes(atom)?;
        let args = self.checker.solver.cells(self.checker.solver.spine(atom).1).iter().zip(modes);
        Ok(args.filter(|(_, mode)| (*mode == Mode::Input) == are_inputs).map(|it| *it.0).collect())
    }

    fn modes(&mut self, atom: Value) -> Result<Vec<Mode>, Stop> {
        let modes = self.checker.solver.target(atom)?.and_then(|family| self.tables.modes(family));
        Ok(modes.ok_or(Stop::IllTyped)?.arguments.to_vec())
    }

    /// The unsolved `variables` that occur in `values`.
    fn among(&mut self, variables: &[Value], values: &[Value]) -> Result<Vec<Value>, Stop> {
        let (solver, mut found) = (&mut *self.checker.solver, Vec::new());
        for &variable in variables {
            if solver.solution_of(variable).is_none() && occurs_in(solver, variable, values)? {
                found.push(variable);
            }
        }
        Ok(found)
    }
}
