//! The search for splits that cover a goal.
//!
//! The strategy is Twelf's, since it decides which proofs pass. Of the variables on which some
//! pattern is stuck, split the last, so that a derivation goes before its indices; pass over one
//! that has a case with constraints. If there is none, split a *finitary* variable with the fewest
//! cases, which is how an empty type is found. If there is none either, the goal is a missing case.
//!
//! Twelf also contracts an input with an output that is still to be found, and so drops cases
//! without proof. Where it could, a few splits of any variable are tried, to prove what it assumes.

use std::ops::Range;

use ordelf_certifier::{self as certifier, Cover, Pattern, Rule};
use ordelf_core::{Constant, Stop, Value, bounded};

use super::ascription::{Path, path_to_type_with};
use super::checker::Checker;
use super::goal::{Goal, Reach, Side};
use super::matching::Pair;
use super::numbering::Numbering;
use super::opening::{Assumption, open_clause};
use super::report::{DEEPEST, MOST_MISSING, Missing, Verdict};
use super::split::{Case, Head, Split};

/// How many splits that no pattern asks for may lie within one another.
const BLIND_SPLITS: usize = 2;

/// Why a search ends early.
enum Halt {
    Stopped(Stop),
    TooDeep,
    Missing,
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

/// A pattern that has not clashed with the goal.
#[derive(Clone)]
struct Live {
    name: Pattern,
    pattern: Value,
    stuck: Range<usize>,
}

pub(super) struct Search<'c, 's, 'a> {
    checker: &'c mut Checker<'s, 'a>,
    goal: &'c Goal<'s>,
    numbering: Numbering,
    /// The metavariables that belong to the patterns.
    wild: Range<usize>,
    /// The variables of the enclosing clause that a match must not solve.
    shared: Vec<Value>,
    /// Stacks with a run for each goal on the way to the current one.
    live: Vec<Live>,
    stuck: Vec<Pair>,
    /// Whether a split is checked for constraints before its first case is searched. Without that
    /// a success still stands, but a failure may lie in a split that has to be given up.
    looks_ahead: bool,
    /// `None` in the first, hopeful search.
    missing: Option<Vec<Missing>>,
    depth: usize,
    blind_splits_left: usize,
    /// The subterms whose types tell the cases of the enclosing splits apart, where terms do not.
    ascriptions: Vec<Path>,
}

impl<'c, 's, 'a> Search<'c, 's, 'a> {
    pub fn new(
        checker: &'c mut Checker<'s, 'a>,
        goal: &'c Goal<'s>,
        numbering: Numbering,
        patterns: impl IntoIterator<Item = (Pattern, Value)>,
    ) -> Self {
        Search {
            checker,
            goal,
            numbering,
            wild: 0..goal.first_variable,
            shared: Vec::new(),
            live: patterns
                .into_iter()
                .map(|(name, pattern)| Live { name, pattern, stuck: 0..0 })
                .collect(),
            stuck: Vec::new(),
            looks_ahead: false,
            missing: None,
            depth: 0,
            blind_splits_left: if goal.has_unique_output { BLIND_SPLITS } else { 0 },
            ascriptions: Vec::new(),
        }
    }

    /// Compares each pattern with the whole goal.
    fn start(&mut self) -> Result<(), Stop> {
        self.shared = self.checker.variables(&self.goal.given, Reach::Types)?;
        for Live { name, pattern, .. } in std::mem::take(&mut self.live) {
            let start = self.stuck.len();
            if self.checker.compare_atoms(self.goal, pattern, &self.wild, &mut self.stuck)? {
                self.live.push(Live { name, pattern, stuck: start..self.stuck.len() });
            }
        }
        Ok(())
    }

    /// `None` if the goal is covered; else the variables on which patterns are stuck, in order.
    pub fn probe(mut self) -> Result<Option<Vec<Value>>, Stop> {
        self.start()?;
        let (mark, live, stuck) = (self.checker.solver.mark(), self.live.len(), self.stuck.len());
        match self.cover(0..live) {
            Ok(_) => return Ok(None),
            Err(Halt::Stopped(stop)) => return Err(stop),
            Err(Halt::TooDeep | Halt::Missing) => self.checker.solver.rollback(mark),
        }
        let mut variables = self.checker.variables(&self.goal.parts, Reach::Types)?;
        let heads = self.stuck[..stuck].iter().map(|pair| self.checker.solver.spine(pair.goal).0);
        let mut candidates: Vec<_> = heads.collect();
        if self.goal.side == Side::Input {
            self.find_assumption(&variables, &mut candidates)?;
        }
        variables.retain(|variable| candidates.contains(variable));
        Ok(Some(variables))
    }

    pub fn run(mut self) -> Result<Verdict, Stop> {
        self.start()?;
        let (mark, live, stuck) = (self.checker.solver.mark(), self.live.len(), self.stuck.len());
        match self.cover(0..live) {
            Ok(cover) => return Ok(Verdict::Covered(cover)),
            Err(Halt::Stopped(stop)) => return Err(stop),
            Err(Halt::TooDeep | Halt::Missing) => {}
        }
        self.checker.solver.rollback(mark);
        self.live.truncate(live);
        self.stuck.truncate(stuck);
        (self.looks_ahead, self.missing, self.depth) = (true, Some(Vec::new()), 0);
        let outcome = self.cover(0..live);
        match (outcome, self.missing.filter(|missing| !missing.is_empty())) {
            (_, Some(missing)) => Ok(Verdict::Missing(missing)),
            (Ok(cover), None) => Ok(Verdict::Covered(cover)),
            (Err(Halt::Stopped(stop)), None) => Err(stop),
            (Err(Halt::TooDeep | Halt::Missing), None) => Ok(Verdict::TooDeep),
        }
    }

    /// Covers the goal as it now stands, with the patterns that were `live` before the last change.
    fn cover(&mut self, live: Range<usize>) -> Result<Cover, Halt> {
        let live = match self.advance(live)? {
            Ok(pattern) => return Ok(Cover::Match(pattern)),
            Err(live) => live,
        };
        let variables = self.checker.variables(&self.goal.parts, Reach::Types)?;
        let (contractions, rest) =
            match self.checker.contract(&variables, &self.numbering, self.goal.blocks)? {
                None | Some((Case::Constrained, _)) => {
                    return self.cover_by_splits(&live, &variables);
                }
                Some((Case::Impossible, contractions)) => (contractions, Cover::Absurd),
                Some((Case::Entered, contractions)) => match self.advance(live)? {
                    Ok(pattern) => (contractions, Cover::Match(pattern)),
                    Err(live) => {
                        let variables = self.checker.variables(&self.goal.parts, Reach::Types)?;
                        (contractions, self.cover_by_splits(&live, &variables)?)
                    }
                },
            };
        Ok(Cover::Contract(contractions, Box::new(rest)))
    }

    /// Covers a goal with these `variables`, which none of the `live` patterns matches as it
    /// stands.
    fn cover_by_splits(&mut self, live: &Range<usize>, variables: &[Value]) -> Result<Cover, Halt> {
        let mut candidates = Vec::new();
        for Live { stuck, .. } in &self.live[live.clone()] {
            let pairs = &self.stuck[stuck.clone()];
            candidates.extend(pairs.iter().map(|pair| self.checker.solver.spine(pair.goal).0));
        }
        if self.goal.side == Side::Input
            && let Some(pattern) = self.find_assumption(variables, &mut candidates)?
        {
            return Ok(Cover::Match(pattern));
        }
        candidates.sort_unstable();
        for &variable in variables.iter().rev() {
            if candidates.binary_search(&variable).is_ok()
                && let Some(cover) = self.split(variable, live)?
            {
                return Ok(cover);
            }
        }
        if let Some(variable) = self.finitary(variables)?
            && let Some(cover) = self.split(variable, live)?
        {
            return Ok(cover);
        }
        match self.split_blindly(variables, live)? {
            Some(cover) => Ok(cover),
            None => self.give_up(variables, &candidates, live).map(|()| Cover::Absurd),
        }
    }

    /// Covers the cases of any one of the `variables`. If that fails, nothing has changed.
    fn split_blindly(
        &mut self,
        variables: &[Value],
        live: &Range<usize>,
    ) -> Result<Option<Cover>, Stop> {
        let Some(fewer) = self.blind_splits_left.checked_sub(1) else { return Ok(None) };
        let (mark, depth, missing) = (self.checker.solver.mark(), self.depth, self.missing.take());
        let (live_top, stuck_top) = (self.live.len(), self.stuck.len());
        let mut cover = None;
        self.blind_splits_left = fewer;
        for &variable in variables.iter().rev() {
            cover = match self.split(variable, live) {
                Err(Halt::Stopped(stop)) => return Err(stop),
                outcome => outcome.ok().flatten(),
            };
            self.checker.solver.rollback(mark);
            self.live.truncate(live_top);
            self.stuck.truncate(stuck_top);
            self.depth = depth;
            if cover.is_some() {
                break;
            }
        }
        (self.missing, self.blind_splits_left) = (missing, fewer + 1);
        Ok(cover)
    }

    /// Takes each of the `live` patterns past the variables that have been solved, and returns
    /// one that matches, or else those that do not clash.
    fn advance(&mut self, live: Range<usize>) -> Result<Result<Pattern, Range<usize>>, Stop> {
        let first = self.live.len();
        'patterns: for at in live {
            let Live { name, pattern, stuck } = self.live[at].clone();
            let start = self.stuck.len();
            for at in stuck {
                let pair = self.stuck[at];
                let variable = self.checker.solver.spine(pair.goal).0;
                if self.checker.solver.solution_of(variable).is_none() {
                    self.stuck.push(pair);
                } else if !self.checker.compare(pair, &self.wild, &mut self.stuck)? {
                    self.stuck.truncate(start);
                    continue 'patterns;
                }
            }
            if self.stuck.len() == start && self.matches(pattern)? {
                return Ok(Ok(name));
            }
            self.live.push(Live { name, pattern, stuck: start..self.stuck.len() });
        }
        Ok(Err(first..self.live.len()))
    }

    fn matches(&mut self, pattern: Value) -> Result<bool, Stop> {
        let (solver, goal) = (&mut *self.checker.solver, self.goal);
        let mark = solver.mark();
        self.shared.iter().for_each(|&variable| solver.set_rigid(variable, true));
        let matches =
            solver.holding(goal.first_variable, |solver| Checker::matches(solver, goal, pattern));
        self.shared.iter().for_each(|&variable| solver.set_rigid(variable, false));
        solver.rollback(mark);
        matches
    }

    /// A parameter of a block among the `variables` that matches the goal. If none does, the
    /// variables on which they are stuck are added to `candidates`.
    fn find_assumption(
        &mut self,
        variables: &[Value],
        candidates: &mut Vec<Value>,
    ) -> Result<Option<Pattern>, Stop> {
        let (checker, family) = (&mut *self.checker, self.goal.family);
        let (mark, mut assumptions) = (checker.solver.mark(), Vec::new());
        for &variable in variables {
            if checker.block_of(variable).is_some() {
                assumptions.extend(checker.assumptions(variable, family)?);
            }
        }
        let mut found = None;
        for Assumption { ty, instance, place, .. } in assumptions {
            let first = checker.solver.metavariable_count();
            let pattern = open_clause(checker.solver, ty, usize::MAX)?.head;
            let (wild, mut stuck) = (first..checker.solver.metavariable_count(), Vec::new());
            if !checker.compare_atoms(self.goal, pattern, &wild, &mut stuck)? {
                continue;
            }
            candidates.extend(stuck.iter().map(|pair| checker.solver.spine(pair.goal).0));
            if stuck.is_empty() {
                let attempt = checker.solver.mark();
                let matches = checker.solver.freezing(|solver| {
                    let pattern = open_clause(solver, ty, usize::MAX)?.head;
                    Checker::matches(solver, self.goal, pattern)
                })?;
                checker.solver.rollback(attempt);
                let instance = self.numbering.of_instance(instance).filter(|_| matches);
                found = instance.map(|instance| Pattern::Assumed { instance, place });
            }
            if found.is_some() {
                break;
            }
        }
        checker.solver.rollback(mark);
        Ok(found)
    }

    /// Covers each case of `variable`. `None` if it cannot be split.
    fn split(&mut self, variable: Value, live: &Range<usize>) -> Result<Option<Cover>, Halt> {
        let Some(number) = self.numbering.of(self.checker.solver, variable)? else {
            return Ok(None);
        };
        let Some(split) = self.checker.split(variable, self.goal.blocks)? else { return Ok(None) };
        if self.looks_ahead && self.checker.is_constrained(&split)? {
            return Ok(None);
        }
        if self.depth == DEEPEST {
            return Err(Halt::TooDeep);
        }
        let (atom, ascribed) = (self.goal.atom, self.ascriptions.len());
        if self.missing.is_some()
            && !self.checker.variables(&[atom], Reach::Shown)?.contains(&variable)
        {
            self.ascriptions.extend(path_to_type_with(self.checker.solver, variable, atom)?);
        }
        self.depth += 1;
        let binders = self.numbering.binders(self.checker.solver, number, &split.parameters)?;
        let cases = self.cover_cases(&split, &binders, &self.demands(variable, live))?;
        self.depth -= 1;
        self.ascriptions.truncate(ascribed);
        self.looks_ahead |= cases.is_none();
        Ok(cases.map(|cases| Cover::Split { variable: number, cases }))
    }

    /// Covers each case of `split`, whose variable stands under `binders`. `None` if one of them
    /// leaves a constraint.
    fn cover_cases(
        &mut self,
        split: &Split,
        binders: &[Value],
        demands: &[(Option<Constant>, usize)],
    ) -> Result<Option<Vec<(certifier::Head, Cover)>>, Halt> {
        let (mark, numbered) = (self.checker.solver.mark(), self.numbering.mark());
        let (live_top, stuck_top, mut cases) = (self.live.len(), self.stuck.len(), Vec::new());
        for &head in &split.heads {
            let (case, made) = self.checker.enter(split, head)?;
            if case == Case::Entered {
                let constant =
                    if let Head::Constant(constant) = head { Some(constant) } else { None };
                for wanted in std::iter::once(None).chain(constant.map(Some)) {
                    let from = demands.partition_point(|&(demand, _)| demand < wanted);
                    let fitting =
                        demands[from..].iter().take_while(|(demand, _)| *demand == wanted);
                    fitting.for_each(|&(_, at)| self.live.push(self.live[at].clone()));
                }
                if let Some(assumption) = made.assumption {
                    self.checker.number_instance(assumption, &mut self.numbering)?;
                }
                self.numbering.extend(made.arguments.into_iter().map(Some), binders);
                let cover = bounded(|| self.cover(live_top..self.live.len()));
                self.numbering.rollback(numbered);
                cases.push((name_of(head, binders)?, cover?));
            }
            self.checker.solver.rollback(mark);
            self.live.truncate(live_top);
            self.stuck.truncate(stuck_top);
            if case == Case::Constrained {
                return Ok(None);
            }
        }
        cases.sort_by_key(|&(head, _)| head);
        Ok(Some(cases))
    }

    /// The `live` patterns, sorted by the constant, if any, that each needs as the head of
    /// `variable`. So a case looks only at the patterns that are meant for it.
    fn demands(&self, variable: Value, live: &Range<usize>) -> Vec<(Option<Constant>, usize)> {
        let head = |value| self.checker.solver.spine(value).0;
        let demand = |at: usize| {
            let pairs = &self.stuck[self.live[at].stuck.clone()];
            let pair = pairs.iter().find(|pair| head(pair.goal) == variable);
            (pair.and_then(|pair| head(pair.pattern).as_constant()), at)
        };
        let mut demands: Vec<_> = live.clone().map(demand).collect();
        demands.sort_unstable();
        demands
    }

    /// The first of the finitary variables in matched arguments that have the fewest cases.
    fn finitary(&mut self, variables: &[Value]) -> Result<Option<Value>, Stop> {
        let mut matched = self.goal.matched_domains.clone();
        matched.extend(self.goal.matched.iter().map(|&(_, arg)| arg));
        let mut occurring = self.checker.variables(&matched, Reach::Terms)?;
        occurring.sort_unstable();
        let (mut best, mut most) = (None, usize::MAX);
        // An empty type, which ends the search, is most often that of a late variable.
        for &variable in variables.iter().rev() {
            if most > 0 && occurring.binary_search(&variable).is_ok() {
                let mark = self.checker.solver.mark();
                let count = self.checker.count_cases(variable, self.goal.blocks, most)?;
                self.checker.solver.rollback(mark);
                if let Some(count) = count
                    && self.numbering.of(self.checker.solver, variable)?.is_some()
                {
                    (best, most) = (Some(variable), count);
                }
            }
        }
        Ok(best)
    }

    fn give_up(
        &mut self,
        variables: &[Value],
        candidates: &[Value],
        live: &Range<usize>,
    ) -> Result<(), Halt> {
        let Some(missing) = &mut self.missing else { return Err(Halt::Missing) };
        let mut case =
            self.checker.describe(self.goal, variables, candidates, &self.ascriptions)?;
        for Live { name, pattern, stuck } in &self.live[live.clone()] {
            if let (&Pattern::Clause(clause), None) = (name, &case.special)
                && stuck.is_empty()
            {
                let equations = self.checker.equated(self.goal, variables, *pattern)?;
                case.special = equations.map(|equations| (clause, equations));
            }
        }
        missing.push(case);
        if missing.len() == MOST_MISSING { Err(Halt::Missing) } else { Ok(()) }
    }
}

/// How a certificate names `head`, for a variable under `binders`.
fn name_of(head: Head, binders: &[Value]) -> Result<certifier::Head, Stop> {
    Ok(match head {
        Head::Constant(constant) => certifier::Head::Rule(Rule::Constant(constant)),
        Head::Assumed(block, place) => certifier::Head::Rule(Rule::Assumed(block, place)),
        Head::Parameter(parameter) => {
            let at = binders.iter().position(|&binder| binder == parameter);
            certifier::Head::Bound(at.ok_or(Stop::IllTyped)?)
        }
    })
}
