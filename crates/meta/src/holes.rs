//! What holes mean for the claims about a signature: what is in hand at a hole in a clause, and
//! which constants rest on one.

use std::collections::BTreeMap;

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Code, Entry, Failure, Finding, Hole, Lookup, Origin, Role, Severity};
use ordelf_core::{Constant, Stop, Tag, Term, Value};
use ordelf_unify::{OpenHoles, Solver};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clause::{Context, part};
use crate::state::Meta;
use crate::tables::Tables;
use crate::walk;

/// A walk through a term that has met this many parts starts to remember them, as terms are shared.
const LARGE: usize = 1 << 12;

/// The constants that have a hole, or mention one that does, at any remove.
#[derive(Default)]
pub struct Unfinished(BTreeMap<Constant, Dependence>);

/// How a constant depends on a hole.
#[derive(Clone, Copy, Debug)]
pub struct Dependence {
    /// The unfinished constant that it mentions; `None` if the hole is its own.
    pub through: Option<Constant>,
    pub hole: Origin,
}

impl Unfinished {
    pub fn of(catalog: &dyn Lookup) -> Unfinished {
        let mut unfinished = Unfinished::default();
        let first = catalog.first_with_holes().map_or(catalog.count(), Constant::index);
        for constant in (first..catalog.count()).flat_map(Constant::from_index) {
            let entry = catalog.entry(constant);
            let own = entry.holes.and_then(|holes| holes.list.first());
            let own =
                own.map(|hole| Dependence { through: None, hole: entry.origin.at(hole.span) });
            if let Some(dependence) = own.or_else(|| unfinished.mentioned_by(entry)) {
                unfinished.0.insert(constant, dependence);
            }
        }
        unfinished
    }

    pub fn get(&self, constant: Constant) -> Option<Dependence> {
        self.0.get(&constant).copied()
    }

    /// In the order of their declarations.
    pub fn iter(&self) -> impl Iterator<Item = (Constant, Dependence)> {
        self.0.iter().map(|(&constant, &dependence)| (constant, dependence))
    }

    fn mentioned_by(&self, entry: &Entry<'_>) -> Option<Dependence> {
        let terms = entry.definiens.into_iter().chain([entry.classifier]);
        let mut waiting: Vec<_> = terms.map(|closed| closed.term()).collect();
        let (mut met, mut seen) = (0, FxHashSet::default());
        while let Some(term) = waiting.pop() {
            met += 1;
            match *term {
                Term::Constant(constant) => {
                    if let Some(Dependence { hole, .. }) = self.get(constant) {
                        return Some(Dependence { through: Some(constant), hole });
                    }
                }
                Term::Type | Term::Dot => {}
                _ if met > LARGE && !seen.insert(std::ptr::from_ref(term)) => {}
                Term::App { fun, arg, .. } => waiting.extend([arg, fun]),
                Term::Lam(binder) | Term::Pi(binder) => {
                    waiting.extend([binder.body].into_iter().chain(binder.domain));
                }
            }
        }
        None
    }
}

/// Says at `origin` that `subject` needs `cause`, which depends on the `hole`.
pub fn rests_on_hole(
    catalog: &dyn Lookup,
    (subject, origin): (Constant, Origin),
    cause: Constant,
    hole: Origin,
) -> Failure {
    let (subject, cause) = (catalog.entry(subject).name, catalog.entry(cause).name);
    let message = format!("`{subject}` rests on `{cause}`, which is not finished");
    Finding::new(Severity::Unverified, Code::RestsOn, origin, message)
        .with_label(hole, "this hole is open")
}

/// Whether `hole` lies in the domain of `entry`'s Π at `position`, or in the head after them.
pub(crate) fn lies_in(hole: &Hole<'_>, entry: &Entry<'_>, position: usize) -> bool {
    let span = part(entry, position).span;
    position >= entry.implicit as usize && (span.start..span.end).contains(&hole.span.start)
}

impl Context<'_, '_> {
    /// Whether a hole of the current clause stands in one of `values`, so that comparing them can
    /// show no mistake yet.
    pub(crate) fn awaits_hole(&mut self, values: &[Value]) -> Result<bool, Stop> {
        let Some(ordelf_certifier::Rule::Constant(clause)) = self.rule else { return Ok(false) };
        if self.solver.entry(clause).holes.is_none() {
            return Ok(false);
        }
        for variable in self.solver.metavariables_of(values)?.unwrap_or_default() {
            for &value in values {
                if self.solver.name(variable).starts_with('?')
                    && self.solver.occurs(variable, value)?
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

impl Meta {
    /// For each hole of `constant`, the variables in hand there: those of the declaration, then the
    /// bound ones. In a clause with a mode, those are the inputs and what earlier premises return.
    pub fn in_hand(
        &self,
        solver: &mut Solver<'_>,
        constant: Constant,
        open: &OpenHoles,
    ) -> Result<Vec<Vec<Value>>, Stop> {
        let entry = solver.entry(constant);
        let list = entry.holes.map_or(&[][..], |holes| holes.list);
        let implicit = &open.variables[..entry.implicit as usize];
        let run = Run::of(solver, &self.tables, constant, implicit)?;
        let shown = worth_showing(solver, list, open)?;
        let mut contexts = Vec::new();
        for (hole, open_hole) in list.iter().zip(&open.holes) {
            let mut context: Vec<_> = implicit.iter().chain(&open_hole.bound).copied().collect();
            context.iter().try_for_each(|_| solver.budget().step())?;
            context.retain(|it| it.tag() == Tag::Variable || shown.contains(it));
            if let Some(run) = &run {
                let own = hole.parameter.map(|position| open.variables[position as usize]);
                let stage = run.stage_of(entry, hole, own);
                context.retain(|&variable| run.has(solver, variable, stage));
            }
            contexts.push(context);
        }
        Ok(contexts)
    }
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
    /// `None` unless `constant` is a clause of a family with a mode.
    fn of(
        solver: &mut Solver<'a>,
        tables: &Tables,
        constant: Constant,
        implicit: &[Value],
    ) -> Result<Option<Run<'a>>, Stop> {
        let entry = solver.entry(constant);
        let is_clause = entry.role == Role::Declared && !entry.is_family;
        let Some(modes) = modes_of(tables, entry.target).filter(|_| is_clause) else {
            return Ok(None);
        };
        let (mut count, mut premises, mut quantified) = (0, Vec::new(), FxHashMap::default());
        let ty = solver.classifier(constant)?;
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

fn modes_of(tables: &Tables, family: Option<Constant>) -> Option<&[Mode]> {
    Some(&tables.try_family(family?)?.modes.as_deref()?.arguments)
}
