//! Tabled search: SLG resolution, with suspension by copying.
//!
//! A goal of a tabled family is not solved where it arises. What is left to do after it is kept as
//! a *consumer* of the goal's table. The table's call is resolved once, and each consumer goes on
//! once for each answer. Each such piece of work is a *job*, which the depth-first machine runs.
//!
//! | file | its job |
//! |---|---|
//! | `interner`, `terms`, `snapshot` | values in a form that outlives backtracking |
//! | `tables` | calls, answers and consumers in that form |
//! | `schedule` | the order of jobs, stages, and completion |
//! | `subordination` | which assumptions belong to a call |
//! | `subsumption` | which tables may be more general than a call |
//! | `derivations`, `proofs` | how each answer was found, and proof terms from that |
//! | `verifier` | hands those to the kernel |

mod derivations;
mod interner;
mod proofs;
mod schedule;
mod snapshot;
mod subordination;
mod subsumption;
mod tables;
mod terms;
mod verifier;

use std::ops::Range;

use ordelf_core::{Constant, Stop, Value};
use ordelf_unify::{Mark, Solver};

use self::derivations::DerivationId;
pub use self::proofs::Prover;
use self::schedule::{QUERY, TableId, Work};
use self::snapshot::Reader;
use self::subsumption::Generalizations;
use self::tables::{Call, Tables, Use};
use self::terms::{TermId, TermsMark};
use crate::machine::{Decision, Event, Goal, Machine, Outer};
use crate::program::NONE;

/// Why [`TabledSearch::advance`] has returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Solution(DerivationId),
    /// There is no other solution.
    Complete,
    /// The last stage that is allowed has ended.
    Bounded,
}

struct Job {
    /// The table whose answers it looks for, and the values of that call's metavariables.
    owner: TableId,
    values: Vec<Value>,
    /// The derivation that it goes on from.
    earlier: DerivationId,
    /// The answers that a consumer has yet to be given, by their positions in `table`, and the
    /// values that they are unified with.
    table: TableId,
    answers: Range<u32>,
    arguments: Vec<Value>,
    /// The cache of values as it was before the answer at hand.
    before_answer: TermsMark,
    /// What there was before the job.
    outer: Outer,
    terms: TermsMark,
    evaluated: TermId,
    /// Set while other jobs run on top of it.
    paused: Option<(Mark, TermsMark)>,
}

pub struct TabledSearch<'a> {
    tables: Tables<'a>,
    /// Only the last can be running.
    jobs: Vec<Job>,
    /// False if the running job must backtrack before it goes on.
    holds: bool,
    /// How many more stages may begin.
    stages: Option<u64>,
    /// The open tables with metavariables, if a call may use a more general one.
    generalizations: Option<Generalizations>,
    /// The closed terms before this one have been given values.
    evaluated: TermId,
    used: Use,
}

impl<'a> TabledSearch<'a> {
    /// Takes over the goal of a new machine that records decisions. `stages` is not 0.
    pub fn new(
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, '_>,
        stages: Option<u64>,
        uses_subsumption: bool,
    ) -> Result<Self, Stop> {
        let mut search = TabledSearch {
            tables: Tables::new(solver),
            jobs: Vec::new(),
            holds: false,
            stages: stages.map(|stages| stages.saturating_sub(1)),
            generalizations: uses_subsumption.then(Generalizations::new),
            evaluated: 0,
            used: Use::default(),
        };
        search.holds = search.tables.copy_query(solver, machine)?;
        search.begin_job(solver, machine, QUERY)?;
        // The equations of the copy are the job's own.
        machine.heed_equations_of(&search.jobs[0].outer);
        machine.place_barrier(solver);
        Ok(search)
    }

    /// Goes on to the next solution. The query's own variables stay unsolved.
    pub fn advance<'t: 'a>(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, 't>,
    ) -> Result<Progress, Stop> {
        while !self.tables.schedule.is_complete(QUERY) {
            solver.budget().step()?;
            machine.other_bytes = self.tables.footprint()
                + self.generalizations.as_ref().map_or(0, Generalizations::footprint);
            if self.jobs.last().is_some_and(|job| job.paused.is_none()) {
                if let Some(derivation) = self.run(solver, machine)? {
                    return Ok(Progress::Solution(derivation));
                }
            } else if let Some(work) = self.tables.schedule.next_work() {
                self.start(solver, machine, work)?;
            } else if let Some((mark, terms)) = self.jobs.last_mut().and_then(|it| it.paused.take())
            {
                solver.rollback(mark);
                self.tables.terms.rollback(terms);
                self.holds = true;
            } else if self.tables.schedule.is_complete(QUERY) || !self.tables.schedule.next_stage()
            {
                break;
            } else if let Some(stages) = &mut self.stages {
                let Some(fewer) = stages.checked_sub(1) else { return Ok(Progress::Bounded) };
                *stages = fewer;
            }
        }
        Ok(Progress::Complete)
    }

    /// Runs the last job up to its next event. Returns a solution of the query, if that is one.
    fn run<'t: 'a>(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, 't>,
    ) -> Result<Option<DerivationId>, Stop> {
        let (tables, job) = (&mut self.tables, self.jobs.last_mut().ok_or(Stop::IllTyped)?);
        if tables.schedule.is_complete(job.owner) {
            self.end_job(solver, machine);
            return Ok(None);
        }
        match machine.run(solver, std::mem::take(&mut self.holds))? {
            Event::Solved if job.owner == QUERY => {
                return Ok(Some(tables.derivations.add(job.earlier, machine.decisions())));
            }
            Event::Solved => {
                tables.add_answer(solver, machine, (job.owner, &job.values), job.earlier)?;
            }
            Event::Call(goal, family) => self.holds = self.call(solver, machine, goal, family)?,
            Event::Exhausted => self.next_answer(solver, machine)?,
            // The job may never end, so the work that it has made is done first.
            Event::Long => {
                if tables.schedule.has_tasks()
                    || self.stages.is_none() && tables.schedule.next_stage()
                {
                    job.paused = Some((solver.mark(), tables.terms.mark()));
                }
                self.holds = true;
            }
        }
        Ok(None)
    }

    /// Hands a goal to its table. True if the job can go on at once.
    fn call(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, '_>,
        goal: Goal,
        family: Constant,
    ) -> Result<bool, Stop> {
        let (tables, used) = (&mut self.tables, &mut self.used);
        tables.look_up(solver, machine, (goal, family), used)?;
        if tables.schedule.is_complete(used.table) {
            match *tables.schedule.answers(used.table) {
                [] => return Ok(false),
                [answer] if used.values.is_empty() && !tables.is_conditional(answer) => {
                    machine.decide(used.context.iter().copied().chain([Decision::Answer(answer)]));
                    machine.go_on_after(goal);
                    return Ok(true);
                }
                _ => {}
            }
        }
        let job = self.jobs.last().ok_or(Stop::IllTyped)?;
        tables.suspend(
            solver,
            machine,
            (used, goal.then),
            (job.owner, &job.values),
            job.earlier,
        )?;
        Ok(false)
    }

    fn start<'t: 'a>(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, 't>,
        work: Work,
    ) -> Result<(), Stop> {
        match work {
            Work::Generate(table) => {
                self.begin_job(solver, machine, table)?;
                let Tables { terms, calls, .. } = &mut self.tables;
                let call = Call::read(Reader::new(solver, terms, calls.get(table)))?;
                if self.use_generalization(solver, machine, table, &call)? {
                    self.end_job(solver, machine);
                    return Ok(());
                }
                let (goal, job) = (call.enter(solver, machine)?, self.jobs.len() - 1);
                self.jobs[job].values = call.metavariables;
                machine.place_barrier(solver);
                self.holds = machine.resolve(solver, goal)?;
            }
            Work::Consume { consumer, owner, table, answers } => {
                self.begin_job(solver, machine, owner)?;
                let [arguments, values] = [table, owner].map(|it| self.tables.arity(it));
                let count = arguments.metavariables + values.metavariables;
                if let Some(mut all) = self.tables.restore(solver, machine, consumer, count)? {
                    let job = self.jobs.last_mut().ok_or(Stop::IllTyped)?;
                    job.values = all.split_off(arguments.metavariables);
                    (job.table, job.answers, job.arguments) = (table, answers, all);
                    job.earlier = self.tables.derivation_of(consumer);
                    job.before_answer = self.tables.terms.mark();
                }
                self.next_answer(solver, machine)?;
            }
        }
        Ok(())
    }

    /// Makes a new table a consumer of an older one whose call is more general, if there is one.
    fn use_generalization(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &Machine<'_, '_, '_>,
        table: TableId,
        call: &Call,
    ) -> Result<bool, Stop> {
        let Some(generalizations) = &mut self.generalizations else { return Ok(false) };
        let tables = &mut self.tables;
        let (goal, arity) = (tables.calls.get(table)[0], tables.arity(table));
        for other in generalizations.candidates(&tables.terms, goal, solver.budget())? {
            let (mark, terms, others) = (solver.mark(), tables.terms.mark(), tables.arity(other));
            if (others.parameters, others.assumptions) == (arity.parameters, arity.assumptions)
                && let Some(values) = solver.freezing(|it| tables.matching(it, other, call))?
                && machine.equations(solver).is_empty()
            {
                let positions = (0..arity.parameters).chain(0..arity.assumptions);
                let context = positions.map(|at| Decision::Context(at as u32)).collect();
                let (used, owner) = (Use { table: other, values, context }, &call.metavariables);
                tables.suspend(solver, machine, (&used, NONE), (table, owner), NONE)?;
                return Ok(true);
            }
            solver.rollback(mark);
            tables.terms.rollback(terms);
        }
        if arity.metavariables > 0 {
            generalizations.insert(&tables.terms, goal, table);
        }
        Ok(false)
    }

    /// Lets the last job go on with its next answer, or ends it.
    fn next_answer(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, '_>,
    ) -> Result<(), Stop> {
        let job = self.jobs.last_mut().ok_or(Stop::IllTyped)?;
        let Some(position) = job.answers.next() else {
            self.end_job(solver, machine);
            return Ok(());
        };
        let answer = self.tables.schedule.answers(job.table)[position as usize];
        self.tables.terms.rollback(job.before_answer);
        machine.place_barrier(solver);
        machine.decide([Decision::Answer(answer)]);
        self.holds = self.tables.apply_answer(solver, machine, answer, &job.arguments)?;
        Ok(())
    }

    fn begin_job(
        &mut self,
        solver: &mut Solver<'a>,
        machine: &mut Machine<'_, '_, '_>,
        owner: TableId,
    ) -> Result<(), Stop> {
        let evaluated = std::mem::replace(&mut self.evaluated, self.tables.terms.count());
        self.tables.terms.evaluate_closed(solver, evaluated)?;
        let terms = self.tables.terms.mark();
        self.jobs.push(Job {
            owner,
            values: Vec::new(),
            earlier: NONE,
            table: QUERY,
            answers: 0..0,
            arguments: Vec::new(),
            before_answer: terms,
            outer: machine.begin_job(solver),
            terms,
            evaluated: self.evaluated,
            paused: None,
        });
        Ok(())
    }

    fn end_job(&mut self, solver: &mut Solver<'a>, machine: &mut Machine<'_, '_, '_>) {
        let Some(job) = self.jobs.pop() else { return };
        machine.end_job(solver, job.outer);
        self.tables.terms.rollback(job.terms);
        self.tables.schedule.finish(job.owner);
        // The values that were made on top of a paused job have gone with it.
        if self.jobs.is_empty() {
            self.evaluated = job.evaluated;
        }
    }
}

impl<'a> Tables<'a> {
    /// Values for the metavariables of `table`'s call that make it equal `call`.
    fn matching(
        &mut self,
        solver: &mut Solver<'a>,
        table: TableId,
        call: &Call,
    ) -> Result<Option<Vec<Value>>, Stop> {
        let mut reader = Reader::new(solver, &mut self.terms, self.calls.get(table));
        reader.given_parameters = &call.parameters;
        let general = Call::read(reader)?;
        let assumptions = general.assumptions.iter().zip(&call.assumptions);
        for (&pattern, &value) in assumptions.chain([(&general.goal, &call.goal)]) {
            if !solver.unify(pattern, value)? {
                return Ok(None);
            }
        }
        Ok(Some(general.metavariables))
    }
}
