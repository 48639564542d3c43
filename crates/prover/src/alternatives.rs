//! The heads that a term for a subgoal may have, and what each costs.
//!
//! A choice costs about the logarithm of the number of its rivals, so a term whose parts are forced
//! may be large, and a guess among many lemmas must pay off at once.

use ordelf_core::{Constant, Stop, Tag, Value};

use crate::library::Slot;
use crate::search::Search;
use crate::shape::Shape;
use crate::theorem::Affinity;
use crate::types::{self, Parameter};

/// A variable for which a term is sought.
#[derive(Clone, Copy)]
pub(crate) struct Subgoal {
    pub term: Value,
    /// Whether a type may mention it.
    pub is_dependent: bool,
    /// Whether any term of its type will do.
    pub is_indifferent: bool,
}

/// A subgoal that is still unsolved: `variable parameters : atom`.
pub(crate) struct Opened {
    pub subgoal: Subgoal,
    pub variable: Value,
    pub parameters: Vec<Parameter>,
    /// How many of the parameters come from the variable's context, and not from its type.
    pub outer: usize,
    pub atom: Value,
    pub family: Constant,
    pub shape: Shape,
}

#[derive(Clone, Copy)]
pub(crate) enum Head {
    Parameter(Value),
    /// A fact. If it `is_aligned`, it is applied to the subgoal's own parameters where they fit.
    Fact {
        number: usize,
        is_aligned: bool,
    },
    Constructor(Constant),
    /// An output of a new call.
    Output {
        slot: Slot,
        is_recursive: bool,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Alternative {
    pub cost: i32,
    pub head: Head,
}

/// The cost of a lemma for which nothing speaks.
const LEMMA: i32 = 3;

fn bits(count: usize) -> i32 {
    count.max(1).ilog2() as i32
}

impl Search<'_, '_> {
    /// `None` if unification has solved it.
    pub fn open_subgoal(&mut self, subgoal: Subgoal) -> Result<Option<Opened>, Stop> {
        let solver = self.cases.solver();
        let mut term = solver.resolve(subgoal.term)?;
        while term.tag() == Tag::Lam {
            term = solver.open(term).and_then(|(_, body)| solver.resolve(body))?;
        }
        let variable = solver.spine(term).0;
        if !solver.is_flexible(variable) {
            return Ok(None);
        }
        let ((context, ty), mut parameters) = (solver.declaration_of(variable), Vec::new());
        for at in 0..context.len() {
            let value = solver.cell(context, at);
            let ty = solver.type_of(value)?;
            parameters.push(Parameter { value, family: types::family_of(solver, ty)? });
        }
        let atom = types::open(solver, ty, &mut parameters)?;
        let shape = Shape::new(solver, &types::values(&parameters), usize::MAX, atom)?;
        let (family, outer) = (types::family_of(solver, atom)?, context.len());
        Ok(Some(Opened { subgoal, variable, parameters, outer, atom, family, shape }))
    }

    /// Those that cost at most `fuel`, the cheapest first.
    pub fn alternatives(&mut self, goal: &Opened, fuel: i32) -> Result<Vec<Alternative>, Stop> {
        let mut found = Vec::new();
        let parameters = goal.parameters.iter().rev().filter(|it| it.family == goal.family);
        found.extend(parameters.map(|it| Alternative { cost: 0, head: Head::Parameter(it.value) }));
        let is_judgement = types::is_judgement(self.library.catalog, goal.family);
        let guesses = found.len();
        self.add_fitting_facts(goal, &mut found);
        self.add_constructors(goal, &mut found);
        if goal.subgoal.is_dependent && !is_judgement {
            found[guesses..].iter_mut().for_each(|it| it.cost += self.guess_cost);
        } else if fuel > 0 {
            self.add_lemmas(goal, &mut found)?;
        } else {
            self.is_cut |= !self.library.outputs(goal.family).is_empty();
        }
        let count = found.len();
        self.solver().budget().steps_at_once(count as u64 / 2)?;
        found.retain(|alternative| alternative.cost <= fuel);
        self.is_cut |= found.len() < count;
        found.sort_by_key(|alternative| alternative.cost);
        Ok(found)
    }

    fn add_fitting_facts(&self, goal: &Opened, found: &mut Vec<Alternative>) {
        let start = found.len();
        for (number, fact) in self.hand.facts.iter().enumerate() {
            if fact.family != goal.family || fact.shape.overlap(&goal.shape).is_none() {
                continue;
            }
            let can_align = goal.parameters.iter().any(|it| fact.binders.contains(&it.family));
            let head = |is_aligned| Head::Fact { number, is_aligned };
            found.extend(can_align.then_some(Alternative { cost: 0, head: head(true) }));
            let cost = i32::from(!fact.binders.is_empty()) + i32::from(can_align);
            found.push(Alternative { cost, head: head(false) });
        }
        if !goal.shape.is_ground {
            let crowding = bits((found.len() - start) / 4);
            found[start..].iter_mut().for_each(|alternative| alternative.cost += crowding);
        }
    }

    fn add_constructors(&mut self, goal: &Opened, found: &mut Vec<Alternative>) {
        let (mut specific, mut general) = (Vec::new(), Vec::new());
        let (library, family) = (self.library, goal.family);
        let definitions =
            if self.theorem.uses_definitions { library.definitions(family) } else { &[] };
        for constructor in library.constructors(family).iter().chain(definitions) {
            let Some(overlap) = constructor.shape.overlap(&goal.shape) else { continue };
            if !self.theorem.can_name(constructor.constant) {
                continue;
            }
            let cost = match (constructor.premises, overlap) {
                (0, _) => 0,
                (_, 1..) => 1,
                (1, 0) => 2,
                (_, 0) => 3,
            };
            let alternative = Alternative { cost, head: Head::Constructor(constructor.constant) };
            if overlap > 0 { &mut specific } else { &mut general }.push(alternative);
        }
        // One that matches a head of the goal has only its like as rivals.
        let rivals = [specific.len(), specific.len() + general.len()];
        for (group, rivals) in [specific, general].into_iter().zip(rivals) {
            found.extend(
                group.into_iter().map(|it| Alternative { cost: it.cost + bits(rivals), ..it }),
            );
        }
    }

    fn add_lemmas(&mut self, goal: &Opened, found: &mut Vec<Alternative>) -> Result<(), Stop> {
        let (library, start) = (self.library, found.len());
        let slots = library.outputs(goal.family);
        self.solver().budget().steps_at_once(slots.len() as u64 / 8)?;
        for &slot in slots.iter().rev() {
            let Some(affinity) = self.theorem.affinity(self.cases.solver(), slot.lemma)? else {
                continue;
            };
            let output = library.argument(slot);
            let is_recursive = affinity == Affinity::Recursive;
            let Some(overlap) = output.shape.overlap(&goal.shape) else { continue };
            if is_recursive && self.hand.head.is_none() {
                continue;
            }
            let prior = match affinity {
                Affinity::Recursive | Affinity::Called => -1,
                Affinity::Neighbour => 0,
                Affinity::Near => 1,
                Affinity::Far => 2,
                Affinity::Entangling => 5,
            };
            let misfit = i32::from(output.binders.len() > goal.parameters.len()) * 3;
            let cost = LEMMA + prior + misfit + self.lacks(slot.lemma) - overlap.min(2) as i32;
            found
                .push(Alternative { cost: cost.max(2), head: Head::Output { slot, is_recursive } });
        }
        let crowding = bits(found.len() - start) / 2 + i32::from(!goal.shape.is_ground);
        found[start..].iter_mut().for_each(|alternative| alternative.cost += crowding);
        Ok(())
    }

    /// What the facts make of the premises of a lemma: more for each that none fits.
    fn lacks(&mut self, lemma: usize) -> i32 {
        let (library, facts) = (self.library, &self.hand.facts);
        *self.hand.lacks.entry(lemma).or_insert_with(|| {
            let premises = library.lemmas[lemma].arguments.iter().filter(|it| it.is_premise());
            let lack = premises.map(|premise| {
                let is_met = facts.iter().any(|fact| fact.shape.overlap(&premise.shape).is_some());
                match (library.is_falsehood(premise.family), is_met) {
                    (true, true) => -4,
                    (true, false) => 4,
                    (false, true) => 0,
                    (false, false) => 1,
                }
            });
            lack.sum()
        })
    }
}
