//! Terms for the holes of a clause or a definition, as it is written.

use std::mem::take;

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Failure, Role};
use ordelf_core::{Constant, Stop, Tag, Value};

use ordelf_meta::goals::Typed;
use ordelf_unify::OpenHoles;

use crate::alternatives::Subgoal;
use crate::clause::{Clause, Sentence};
use crate::fill::Route;
use crate::library::Library;
use crate::quote::Position;
use crate::search::{Call, Search};
use crate::split::{FEWEST_STEPS, Node};
use crate::task::Task;
use crate::types;

/// Terms for some holes of one declaration.
#[derive(Clone, Debug, Default)]
pub struct Filling {
    /// The terms, and then the premises.
    pub(crate) sentence: Sentence,
    /// For each term, the number of its hole.
    pub holes: Vec<usize>,
    /// For each new premise, in the order in which they run, the number of a hole that needs it.
    pub premises: Vec<usize>,
}

/// A declaration with holes.
#[derive(Clone, Copy)]
pub struct Holes<'h> {
    pub constant: Constant,
    /// For each hole, the positions of the declaration's variables that have values there.
    pub in_hand: &'h [Vec<usize>],
    /// Whether new premises can be written for the hole of a number.
    pub may_call: &'h dyn Fn(usize) -> bool,
}

/// What takes the place of a declaration's holes.
#[derive(Default)]
pub struct Completion {
    /// The first choice, since it keeps the user's text.
    pub filling: Filling,
    /// These can replace a clause that has only its inputs.
    pub clauses: Option<Vec<Clause>>,
}

/// A clause as it is written.
pub(crate) struct Written {
    pub variables: Vec<Value>,
    pub atom: Value,
    /// In the order in which they run.
    pub premises: Vec<Value>,
}

impl Library<'_> {
    /// Looks for the values of the holes in a constant whose type ends in the task's family.
    pub fn complete(&self, task: Task, holes: Holes<'_>) -> Result<Completion, Failure> {
        let constant = holes.constant;
        let has_no_holes = |clause| self.catalog.entry(clause).holes.is_none();
        self.searching(task, has_no_holes, |search| {
            let is_skeleton = search.probe(|search| search.enter_skeleton(constant))?;
            let steps = if is_skeleton { task.steps / 16 } else { task.steps };
            let filling = search.probe(|it| it.within(steps, |it| it.fill_holes(holes)))?;
            let count = self.catalog.entry(constant).holes.map_or(0, |holes| holes.list.len());
            let is_whole = filling.holes.len() == count;
            // A term that needs a variable which the text does not name may not read back.
            let is_safe = is_whole && !filling.sentence.has_nameless_variable();
            if is_skeleton && !is_safe && search.enter_skeleton(constant)? {
                let goal = search.goal_of(search.cases.atom())?;
                for mut root in [Node::default(), Node::signpost()] {
                    search.deepen(&goal, &mut root, 2 * FEWEST_STEPS)?;
                    match root.proof {
                        Some(clauses) if clauses.is_empty() => {}
                        None => break,
                        clauses => {
                            let filling = if is_whole { filling } else { Filling::default() };
                            return Ok(Completion { filling, clauses });
                        }
                    }
                }
            }
            Ok(Completion { filling, clauses: None })
        })
    }
}

impl Search<'_, '_> {
    /// Opens the type of `clause`, with the `given` values for its first variables.
    pub fn open_written(&mut self, clause: Constant, given: &[Value]) -> Result<Written, Stop> {
        let solver = self.solver();
        let (mut ty, implicit) =
            (solver.classifier(clause)?, solver.entry(clause).implicit as usize);
        let (mut variables, mut premises) = (Vec::new(), Vec::new());
        for position in 0.. {
            ty = solver.expand(ty)?;
            if ty.tag() != Tag::Pi {
                break;
            }
            let domain = solver.domain(ty)?;
            let variable = match given.get(position) {
                Some(&variable) => variable,
                None => solver.flexible(solver.binder_name(ty), &[], domain)?,
            };
            match position < implicit || solver.is_dependent(ty) {
                true => variables.push(variable),
                false => premises.insert(0, domain),
            }
            ty = solver.codomain(ty, variable)?;
        }
        Ok(Written { variables, atom: ty, premises })
    }

    /// The arguments of `atom` that are inputs, or those that are not. `None` without a mode.
    pub fn arguments(&mut self, atom: Value, are_inputs: bool) -> Option<Vec<Value>> {
        let (claims, solver) = (&self.library.claims, self.cases.solver());
        let (head, args) = solver.spine(atom);
        let modes = claims.modes(head.as_constant().filter(|&it| claims.knows(it))?)?;
        let args = solver.cells(args).iter().zip(modes);
        Some(args.filter(|it| (*it.1 == Mode::Input) == are_inputs).map(|it| *it.0).collect())
    }

    fn is_hole(&mut self, variable: Value) -> bool {
        self.solver().name(variable).starts_with('?')
    }

    /// If `clause` has no premise, and a hole for each output and nowhere else, makes its inputs
    /// those of the goal.
    fn enter_skeleton(&mut self, clause: Constant) -> Result<bool, Stop> {
        let (family, entry) = (self.theorem.family, self.library.catalog.entry(clause));
        if entry.role != Role::Declared || self.library.claims.induction(family).is_none() {
            return Ok(false);
        }
        let (Written { atom, premises, .. }, own) =
            (self.open_written(clause, &[])?, self.cases.atom());
        let (Some(inputs), Some(goal)) = (self.arguments(atom, true), self.arguments(own, true))
        else {
            return Ok(false);
        };
        let implicit = self.library.catalog.entry(family).implicit as usize;
        let modes = self.library.claims.modes(family).unwrap_or_default();
        let outputs = modes[implicit..].iter().filter(|&&mode| mode != Mode::Input).count();
        let mut whole = 0;
        for output in
            self.arguments(atom, false).unwrap_or_default().into_iter().rev().take(outputs)
        {
            let variable = self.solver().eta_head(output, |it| it.tag() == Tag::Metavariable)?;
            whole += usize::from(variable.is_some_and(|it| self.is_hole(it)));
        }
        let is_solved = |hole: &&ordelf_catalog::Hole<'_>| hole.parameter.is_none();
        let solved = entry.holes.map_or(0, |holes| holes.list.iter().filter(is_solved).count());
        if !premises.is_empty()
            || whole + solved < outputs
            || self.cases.occurring(&inputs)?.into_iter().any(|it| self.is_hole(it))
        {
            return Ok(false);
        }
        for (input, own) in inputs.into_iter().zip(goal) {
            if !self.solver().unify(own, input)? {
                return Ok(false);
            }
        }
        Ok(self.solver().constraints().next().is_none())
    }

    fn fill_holes(&mut self, holes: Holes<'_>) -> Result<Filling, Stop> {
        let Holes { constant, in_hand, may_call } = holes;
        let entry = self.library.catalog.entry(constant);
        let (list, open) =
            (entry.holes.map_or(&[][..], |it| it.list), self.solver().open_holes(constant)?);
        let values =
            |positions: &Vec<usize>| positions.iter().map(|&at| open.variables[at]).collect();
        let in_hand: Vec<Vec<_>> = in_hand.iter().map(values).collect();
        let (mut head, mut patterns) = (None, open.variables.clone());
        if entry.role == Role::Declared {
            let written =
                self.open_written(constant, &open.variables[..entry.implicit as usize])?;
            if let Some(mut matched) = self.arguments(written.atom, true) {
                head = Some(self.typed_arguments(written.atom)?);
                for premise in written.premises {
                    let atom = types::open(self.solver(), premise, &mut Vec::new())?;
                    matched.extend(self.arguments(atom, false).unwrap_or_default());
                }
                patterns = self.cases.occurring(&matched)?;
            }
        } else {
            patterns.clear();
        }
        self.theorem.uses_definitions = head.is_none();
        // A hole in a pattern or in a statement has no right value, unless unification finds one.
        let own = |number: usize| list[number].parameter.map(|it| open.variables[it as usize]);
        let mut wanted: Vec<_> = (0..list.len().min(in_hand.len())).collect();
        wanted.retain(|&number| own(number).is_some_and(|it| !patterns.contains(&it)));
        wanted.sort_by_key(|&number| in_hand[number].len());
        let mut premises = Vec::new();
        let groups: Vec<_> =
            wanted.chunk_by(|&one, &other| in_hand[one] == in_hand[other]).collect();
        let steps = self.deadline.saturating_sub(self.steps()) / (2 * groups.len().max(1) as u64);
        for group in groups {
            let singles = group.chunks(1).filter(|_| group.len() > 1);
            for (round, numbers) in [group].into_iter().chain(singles).enumerate() {
                let can_call = head.is_some() && numbers.iter().all(|&it| may_call(it));
                self.theorem.allowed = (!can_call).then(Vec::new);
                let steps = if round == 0 { steps } else { steps / group.len() as u64 };
                let place = (&in_hand[numbers[0]][..], head.as_deref());
                let found = self.fill_together((constant, &open), numbers, place, steps)?;
                premises.extend(found.iter().flatten().map(|call| (numbers[0], call.clone())));
                if found.is_some() && round == 0 {
                    break;
                }
            }
        }
        self.theorem.allowed = None;
        self.quote_filling(&open, &premises)
    }

    fn typed_arguments(&mut self, atom: Value) -> Result<Vec<Typed>, Stop> {
        let solver = self.solver();
        let ((head, args), mut typed) = (solver.spine(atom), Vec::new());
        let mut kind = solver.type_of(head)?;
        for at in 0..args.len() {
            let value = solver.cell(args, at);
            typed.push(Typed { value, ty: solver.domain(kind)? });
            kind = solver.codomain(kind, value)?;
        }
        Ok(typed)
    }

    /// Solves the holes of these `numbers`, and returns the calls that they need.
    fn fill_together(
        &mut self,
        (constant, open): (Constant, &OpenHoles),
        numbers: &[usize],
        (in_hand, head): (&[Value], Option<&[Typed]>),
        steps: u64,
    ) -> Result<Option<Vec<Call>>, Stop> {
        let list = self.library.catalog.entry(constant).holes.map_or(&[][..], |it| it.list);
        let variable = |position: &u32| open.variables[*position as usize];
        let own: Vec<_> =
            numbers.iter().flat_map(|&it| &list[it].parameter).map(variable).collect();
        // The term may determine an inferred variable of its type, unless that has a value already.
        let mut known = in_hand.to_vec();
        let modes = self.library.claims.modes(self.theorem.family).unwrap_or_default();
        let inputs = head.unwrap_or_default().iter().zip(modes).filter(|it| *it.1 == Mode::Input);
        known.extend(inputs.map(|it| it.0.value));
        let implicit = self.library.catalog.entry(constant).implicit as usize;
        known.extend(&open.variables[..if head.is_none() { implicit } else { 0 }]);
        let (known, mut supplied) = (self.cases.variables(&known)?, self.cases.variables(&own)?);
        supplied.retain(|&it| {
            !known.contains(&it) && (self.solver().name(it).is_empty() || self.is_hole(it))
        });
        let (mut found, mut budget) = (None, 2 * FEWEST_STEPS);
        let outer = take(&mut self.hand);
        while found.is_none() && budget < 4 * steps && !self.is_late() {
            self.hand = Default::default();
            self.hand.head = head.map(<[_]>::to_vec);
            self.freezing(0, |search| {
                search.attempt(|search| {
                    search.freeze_all();
                    search.add_named_facts(in_hand, head)?;
                    let fill =
                        |search: &mut Self, fuel| search.fill_variables(&own, &supplied, fuel);
                    found = search.in_stages(budget.min(steps), fill)?;
                    Ok(found.is_some())
                })
            })?;
            budget *= 4;
        }
        self.hand = outer;
        Ok(found)
    }

    /// Takes as facts what a term in the hole can name.
    fn add_named_facts(&mut self, in_hand: &[Value], head: Option<&[Typed]>) -> Result<(), Stop> {
        let modes = self.library.claims.modes(self.theorem.family).unwrap_or_default();
        let inputs = head.unwrap_or_default().iter().zip(modes).filter(|it| *it.1 == Mode::Input);
        let mut terms: Vec<_> = inputs.map(|it| *it.0).collect();
        for &value in in_hand {
            terms.push(Typed { value, ty: self.solver().type_of(value)? });
        }
        'terms: for term in terms {
            for variable in self.cases.occurring(&[term.value])? {
                if self.solver().name(variable).is_empty() && self.is_derivation(variable)? {
                    continue 'terms;
                }
            }
            self.add_facts(term, 0)?;
        }
        Ok(())
    }

    /// Solves the rigid variables `own`, and as far as that needs it those that they have
    /// `supplied`.
    fn fill_variables(
        &mut self,
        own: &[Value],
        supplied: &[Value],
        fuel: i32,
    ) -> Result<Option<Vec<Call>>, Stop> {
        let mut found = None;
        self.attempt(|search| {
            let (start, mut subgoals) = (search.start(), Vec::new());
            let types = own.iter().map(|&it| search.solver().type_of(it));
            let types = types.collect::<Result<Vec<_>, _>>()?;
            let dependent = search.cases.variables(&types)?;
            for &variable in supplied.iter().chain(own) {
                let solver = search.solver();
                if solver.solution_of(variable).is_none() {
                    let ty = solver.type_of(variable)?;
                    let fresh = solver.flexible("", &[], ty)?;
                    solver.define(variable, fresh);
                }
            }
            let is_indifferent = !search.has_reductions();
            let wanted = own.iter().filter(|it| !dependent.contains(it));
            for &term in wanted {
                // Another part of the declaration may mention syntax, and is then unified with it.
                let ty = search.solver().type_of(term)?;
                let family = types::family_of(search.solver(), ty)?;
                let is_dependent = !types::is_judgement(search.library.catalog, family)
                    && !search.library.is_falsehood(family);
                subgoals.extend((!is_dependent).then_some(Subgoal {
                    term,
                    is_dependent,
                    is_indifferent,
                }));
            }
            search.solve_all(&subgoals, Route::new(fuel), &mut |search, left| {
                search.finish(own, start, Route::new(left), &mut |search, _| {
                    let head = search.hand.head.clone();
                    found = search.calls_for(own, head.as_deref())?;
                    Ok(found.is_some())
                })
            })
        })?;
        Ok(found)
    }

    fn quote_filling(
        &mut self,
        open: &OpenHoles,
        calls: &[(usize, Call)],
    ) -> Result<Filling, Stop> {
        let mut holes = Vec::new();
        for (number, hole) in open.holes.iter().enumerate() {
            let variables = self.cases.occurring(&[hole.value])?;
            holes.extend((!variables.into_iter().any(|it| self.is_hole(it))).then_some(number));
        }
        let lemmas = &self.library.lemmas;
        let (mut quoter, mut parts) = (self.quoter(), Vec::new());
        let bound = open.holes.iter().flat_map(|hole| &hole.bound);
        for &variable in open.variables.iter().chain(bound) {
            quoter.keep_name(variable, variable);
        }
        for hole in holes.iter().map(|&number| &open.holes[number]) {
            parts.push(quoter.term(Typed { value: hole.value, ty: hole.goal }, Position::Shown)?);
        }
        for (_, call) in calls {
            parts.push(quoter.premise(lemmas[call.lemma].family, call)?);
        }
        let (sentence, premises) =
            (Sentence { parts, ..quoter.sentence }, calls.iter().map(|it| it.0));
        Ok(Filling { sentence, holes, premises: premises.collect() })
    }
}
