//! The variables that are in hand at a hole.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Entry, Hole, Role};
use ordelf_core::{Constant, Stop, Tag, Value};
use ordelf_unify::{OpenHoles, Solver};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clause::part;
use crate::state::Meta;
use crate::tables::Tables;
use crate::walk;

impl Meta {
    /// For each hole of `constant`, the variables in hand there: those of the declaration, then the
    /// bound ones. In a clause with a mode, those are the inputs and what earlier premises return.
    pub fn in_hand(
        &self,
        solver: &mut Solver<'_>,
        constant: Constant,
        open: &OpenHoles,
    ) -> Result<Vec<Vec<Value>>, Stop> {
        let situations = self.situations(solver, solver.entry(constant), open)?;
        Ok(situations.into_iter().map(|situation| situation.in_hand).collect())
    }

    pub(super) fn situations<'a>(
        &self,
        solver: &mut Solver<'a>,
        entry: &Entry<'a>,
        open: &OpenHoles,
    ) -> Result<Vec<Situation>, Stop> {
        let list = entry.holes.map_or(&[][..], |holes| holes.list);
        let implicit = &open.variables[..entry.implicit as usize];
        let run = Run::of(solver, &self.tables, entry, implicit)?;
        let shown = worth_showing(solver, list, open)?;
        let mut situations = Vec::new();
        for (hole, open_hole) in list.iter().zip(&open.holes) {
            let mut known: Vec<_> = implicit.iter().chain(&open_hole.bound).copied().collect();
            known.iter().try_for_each(|_| solver.budget().step())?;
            let own = hole.parameter.map(|position| open.variables[position as usize]);
            if let Some(run) = &run {
                let stage = run.stage_of(entry, hole, own);
                known.retain(|&variable| run.has(solver, variable, stage));
                known.sort_by_key(|it| run.stages.get(it).copied().unwrap_or(usize::MAX));
            }
            let is_shown = |it: &Value| it.tag() == Tag::Variable || shown.contains(it);
            let in_hand: Vec<_> = known.iter().copied().filter(is_shown).collect();
            let fixed = match &run {
                Some(run) if own.is_some_and(|own| run.stages.contains_key(&own)) => Vec::new(),
                None if entry.role == Role::Declared => in_hand.clone(),
                _ => known,
            };
            situations.push(Situation { in_hand, fixed });
        }
        Ok(situations)
    }
}

/// The variables at one hole.
pub(super) struct Situation {
    pub in_hand: Vec<Value>,
    /// Those that have their values already, so that the hole's term must not instantiate them or
    /// their types. There are none in a pattern.
    pub fixed: Vec<Value>,
}

/// The variables that the source names, and the others that no type shows already.
fn worth_showing(
    solver: &mut Solver<'_>,
    holes: &[Hole<'_>],
    open: &OpenHoles,
) -> Result<FxHashSet<Value>, Stop> {
    let types = open.variables.iter().map(|&variable| solver.type_of(variable));
    let types = types.collect::<Result<Vec<_>, _>>()?;
    let mut shown: FxHashSet<_> = open.variables.iter().copied().collect();
    for index in solver.metavariables_of(&types)?.unwrap_or_default() {
        if solver.name(index).is_empty() {
            shown.remove(&index);
        }
    }
    for position in holes.iter().filter_map(|hole| hole.parameter) {
        shown.remove(&open.variables[position as usize]);
    }
    Ok(shown)
}

/// When the variables of a clause get their values. Stage `n` is after `n` premises have run.
struct Run<'a> {
    /// The positions of the premises among the Πs, in the order in which they run.
    premises: Vec<usize>,
    /// The position after the last Π.
    head: usize,
    stages: FxHashMap<Value, usize>,
    /// The variables that the clause binds in braces.
    quantified: FxHashMap<&'a str, Value>,
}

impl<'a> Run<'a> {
    /// `None` unless `entry` is a clause of a family with a mode.
    fn of(
        solver: &mut Solver<'a>,
        tables: &Tables,
        entry: &Entry<'a>,
        implicit: &[Value],
    ) -> Result<Option<Run<'a>>, Stop> {
        let is_clause = entry.role == Role::Declared && !entry.is_family;
        let Some(modes) = modes_of(tables, entry.target).filter(|_| is_clause) else {
            return Ok(None);
        };
        let (mut count, mut premises, mut quantified) = (0, Vec::new(), FxHashMap::default());
        let ty = solver.eval(entry.classifier)?;
        let end = walk::to_head(solver, ty, |solver, pi, domain| {
            count += 1;
            if let Some(&variable) = implicit.get(count - 1) {
                return Ok(variable);
            }
            let variable = solver.rigid(solver.binder_name(pi), domain)?;
            match solver.is_dependent(pi) && !solver.binder_name(pi).is_empty() {
                true => _ = quantified.insert(solver.binder_name(pi), variable),
                false => premises.push((count - 1, domain)),
            }
            Ok(variable)
        })?;
        let mut run =
            Run { premises: Vec::new(), head: count, stages: FxHashMap::default(), quantified };
        run.learn(solver, end.atom, |at| modes.get(at) == Some(&Mode::Input))?;
        for (position, premise) in premises.into_iter().rev() {
            run.premises.push(position);
            let atom = walk::with_parameters(solver, premise, &mut Vec::new())?;
            let modes = modes_of(tables, solver.target(atom)?).unwrap_or_default();
            run.learn(solver, atom, |at| modes.get(at) != Some(&Mode::Input))?;
        }
        Ok(Some(run))
    }

    /// Notes that the variables in some arguments of `atom` are known from the present stage on.
    fn learn(
        &mut self,
        solver: &mut Solver<'_>,
        atom: Value,
        is_given: impl Fn(usize) -> bool,
    ) -> Result<(), Stop> {
        let args = solver.cells(solver.spine(atom).1).iter().enumerate();
        let given: Vec<_> = args.filter(|&(at, _)| is_given(at)).map(|(_, &arg)| arg).collect();
        for variable in solver.metavariables_of(&given)?.unwrap_or_default() {
            self.stages.entry(variable).or_insert(self.premises.len());
        }
        Ok(())
    }

    /// `own` is the variable that stands for `hole`.
    fn stage_of(&self, entry: &Entry<'_>, hole: &Hole<'_>, own: Option<Value>) -> usize {
        let is_input = own.is_some_and(|own| self.stages.get(&own) == Some(&0));
        match self.premises.iter().position(|&position| lies_in(hole, entry, position)) {
            Some(stage) => stage,
            None if lies_in(hole, entry, self.head) && !is_input => self.premises.len(),
            None => 0,
        }
    }

    fn has(&self, solver: &Solver<'_>, variable: Value, stage: usize) -> bool {
        let own = match variable.tag() {
            Tag::Variable => self.quantified.get(solver.name(variable)),
            _ => Some(&variable),
        };
        own.is_none_or(|own| self.stages.get(own).is_some_and(|&known| known <= stage))
    }
}

/// Whether `hole` lies in the domain of `entry`'s Π at `position`, or in the head after them.
fn lies_in(hole: &Hole<'_>, entry: &Entry<'_>, position: usize) -> bool {
    let span = part(entry, position).span;
    position >= entry.implicit as usize && (span.start..span.end).contains(&hole.span.start)
}

fn modes_of(tables: &Tables, family: Option<Constant>) -> Option<&[Mode]> {
    Some(&tables.try_family(family?)?.modes.as_deref()?.arguments)
}
