//! From the solver's values to clauses.

use std::sync::Arc;

use ordelf_catalog::Origin;
use ordelf_core::{Constant, Stop, Tag, Value, bounded};
use ordelf_meta::goals::{Cases, Typed};

use crate::clause::{Annotation, Binder, Clause, Expr, Head, Lemma, Sentence, Variable};
use crate::search::{Call, Goal, Search};
use crate::types::{family_of, is_judgement};

/// Where a term stands, which decides what may be annotated in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Position {
    /// In the text itself.
    Shown,
    /// In an annotation, which gets none of its own.
    InAnnotation,
}

pub(crate) struct Quoter<'q, 's, 'a> {
    cases: &'q mut Cases<'s, 'a>,
    place: Origin,
    /// For each variable: a parameter or metavariable; or a selector, with its instance.
    keys: Vec<(Value, Option<Value>)>,
    pub sentence: Sentence,
    keeps_abbreviations: bool,
    has_premises: bool,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn quoter(&mut self) -> Quoter<'_, 's, 'a> {
        let (place, sentence) = (self.theorem.place, Sentence::default());
        let keeps_abbreviations = self.theorem.uses_definitions;
        Quoter {
            cases: &mut self.cases,
            place,
            keys: Vec::new(),
            sentence,
            keeps_abbreviations,
            has_premises: false,
        }
    }

    /// The clause for `goal` with this `head`, whose premises are `calls` and then the `analysis`.
    pub fn quote_clause(
        &mut self,
        goal: &Goal,
        head: &[Typed],
        calls: &[Call],
        analysis: Option<(Arc<Lemma>, &[Typed])>,
    ) -> Result<Clause, Stop> {
        let (lemmas, family) = (&self.library.lemmas, self.theorem.family);
        let mut used: Vec<_> = head.iter().skip(goal.inputs.len()).map(|it| it.value).collect();
        for call in calls {
            used.extend(self.needs_of(call)?);
        }
        used.extend(analysis.iter().flat_map(|it| it.1).map(|it| it.value));
        let needs = self.inputs_used(goal, &used)?;
        let mut outputs = calls.iter().flat_map(|call| &call.outputs);
        let matches_outputs = outputs.any(|&it| self.cases.solver().solution_of(it).is_some());
        let mut quoter = self.quoter();
        quoter.has_premises = !calls.is_empty();
        let mut parts = vec![match goal.first_result {
            Some(_) => Expr::Apply(Head::OwnLemma, quoter.terms(head)?),
            None => quoter.atom(family, head)?,
        }];
        for call in calls {
            parts.push(quoter.premise(lemmas[call.lemma].family, call)?);
        }
        if let Some((_, arguments)) = analysis {
            parts.push(Expr::Apply(Head::CalledLemma, quoter.terms(arguments)?));
        }
        Ok(Clause {
            sentence: Sentence { parts, ..quoter.sentence },
            calls: calls.iter().map(|call| lemmas[call.lemma].family).collect(),
            analysis: analysis.map(|it| it.0),
            needs,
            matches_outputs,
            ..Clause::default()
        })
    }

    /// For each input of a new lemma, whether a clause that uses `terms` matches it or needs it.
    fn inputs_used(&mut self, goal: &Goal, terms: &[Value]) -> Result<Vec<bool>, Stop> {
        if goal.first_result.is_none() {
            return Ok(Vec::new());
        }
        let (used, mut needs) = (self.cases.variables(terms)?, Vec::new());
        for input in &goal.inputs {
            let variable =
                self.solver().eta_head(input.value, |it| it.tag() == Tag::Metavariable)?;
            needs.push(variable.is_none_or(|variable| used.contains(&variable)));
        }
        Ok(needs)
    }

    /// The head of a clause for the theorem, with a hole for each of its `outputs`.
    pub fn quote_unfinished(&mut self, goal: &Goal, outputs: &[Typed]) -> Result<Clause, Stop> {
        let (family, head) = (self.theorem.family, self.head_arguments(goal, outputs));
        let implicit = self.solver().entry(family).implicit as usize;
        let (mut quoter, mut arguments) = (self.quoter(), Vec::new());
        for &argument in &head[implicit..] {
            arguments.push(match outputs.iter().any(|output| output.value == argument.value) {
                true => Expr::word("?"),
                false => quoter.term(argument, Position::Shown)?,
            });
        }
        let parts = vec![Expr::Apply(Head::Constant(family), arguments)];
        let sentence = Sentence { parts, ..quoter.sentence };
        Ok(Clause { sentence, has_holes: true, ..Clause::default() })
    }

    /// The kind of a family whose explicit `arguments` are these variables.
    pub fn quote_statement(&mut self, arguments: &[Typed]) -> Result<Sentence, Stop> {
        let (mut quoter, mut domains) = (self.quoter(), Vec::new());
        for &argument in arguments {
            let domain = quoter.ty(argument.ty, Position::Shown)?;
            let name = quoter.term(argument, Position::InAnnotation)?;
            domains.push((domain, name));
        }
        let mut kind = Expr::word("type");
        for (at, (domain, name)) in domains.into_iter().enumerate().rev() {
            let mut is_dependent = false;
            let head = quoter.cases.solver().spine(arguments[at].value).0;
            for later in &arguments[at + 1..] {
                is_dependent = is_dependent || quoter.cases.solver().occurs(head, later.ty)?;
            }
            kind = match name {
                Expr::Apply(Head::Variable(variable), _) if is_dependent => {
                    quoter.sentence.variables[variable].is_bound = true;
                    let annotation = Some(Annotation { ty: domain, site: None });
                    Expr::Pi(Box::new(Binder { variable, annotation }), Box::new(kind))
                }
                _ => Expr::Arrow(Box::new(domain), Box::new(kind)),
            };
        }
        Ok(Sentence { parts: vec![kind], ..quoter.sentence })
    }
}

impl Quoter<'_, '_, '_> {
    fn terms(&mut self, terms: &[Typed]) -> Result<Vec<Expr>, Stop> {
        terms.iter().map(|&term| self.term(term, Position::Shown)).collect()
    }

    pub fn atom(&mut self, family: Constant, arguments: &[Typed]) -> Result<Expr, Stop> {
        let implicit = self.cases.solver().entry(family).implicit as usize;
        Ok(Expr::Apply(Head::Constant(family), self.terms(&arguments[implicit..])?))
    }

    pub fn premise(&mut self, family: Constant, call: &Call) -> Result<Expr, Stop> {
        let solver = self.cases.solver();
        let arguments: Vec<_> = call.arguments.iter().map(|argument| argument.value).collect();
        let atom = solver.apply(Value::constant(family), &arguments)?;
        let premise = solver.pi(&call.scope, atom)?;
        self.ty(premise, Position::Shown)
    }

    /// Calls `variable` what the user's text calls `namesake`, and `_` if that has no name.
    pub fn keep_name(&mut self, variable: Value, namesake: Value) {
        let (head, args) = self.cases.solver().spine(variable);
        let is_assumed = self.cases.instance_arguments(head).is_some();
        let solver = self.cases.solver();
        let instance = is_assumed.then(|| solver.resolve(solver.cell(args, 0)).ok()).flatten();
        let stem =
            Some(solver.name(namesake)).filter(|it| !it.is_empty()).unwrap_or("_").to_owned();
        self.keys.push((head, instance));
        let is_bound = head.tag() == Tag::Variable;
        self.sentence.variables.push(Variable { stem, is_fixed: true, is_bound });
    }

    /// The number of a variable, the same each time.
    pub fn variable(&mut self, key: (Value, Option<Value>), ty: Value) -> Result<usize, Stop> {
        if let Some(number) = self.keys.iter().position(|&known| known == key) {
            return Ok(number);
        }
        let (solver, is_bound) = (self.cases.solver(), key.0.tag() == Tag::Variable);
        let (catalog, family) = (solver.catalog(), family_of(solver, ty)?);
        let own = solver.name(key.0).trim_end_matches(|it: char| it.is_ascii_digit() || it == '\'');
        let is_plain = own.len() <= 2 && own.chars().all(|it| it.is_ascii_alphabetic());
        let stem = match catalog.notation().preference(family, self.place) {
            Some(preference) if is_bound => preference.universal,
            Some(preference) => preference.existential,
            None => {
                let usual = if is_judgement(catalog, family) { "D" } else { "X" };
                let stem = if is_plain && !own.is_empty() && usual == "X" { own } else { usual };
                if is_bound { stem.to_lowercase() } else { stem.to_uppercase() }
            }
        };
        let is_upper = stem.starts_with(|it: char| it.is_ascii_uppercase());
        let stem = if is_bound || is_upper { stem } else { "X".to_owned() };
        self.keys.push(key);
        self.sentence.variables.push(Variable { stem, is_fixed: false, is_bound });
        Ok(self.keys.len() - 1)
    }

    fn annotation(&mut self, ty: Value) -> Result<Annotation, Stop> {
        let site = Some(self.sentence.sites);
        self.sentence.sites += 1;
        Ok(Annotation { ty: self.ty(ty, Position::InAnnotation)?, site })
    }

    /// `term` with its type as an annotation, if that can tell reconstruction anything.
    fn ascribed(&mut self, term: Expr, ty: Value, position: Position) -> Result<Expr, Stop> {
        let solver = self.cases.solver();
        let is_indexed = is_judgement(solver.catalog(), family_of(solver, ty)?);
        // A parameter has its type from its binder, and a hole from its place.
        let is_plain = match term {
            Expr::Apply(Head::Variable(number), _) => {
                let Variable { stem, is_bound, .. } = &self.sentence.variables[number];
                *is_bound || stem.starts_with('?')
            }
            _ => false,
        };
        if position == Position::InAnnotation || !is_indexed || is_plain {
            return Ok(term);
        }
        let mut annotation = self.annotation(ty)?;
        // Twelf reads the premises first, and may be left with an equation on `B M` that ordelf
        // solves.
        if self.has_premises
            && matches!(term, Expr::Apply(Head::Variable(_), _))
            && annotation.ty.has_substitution(&self.sentence.variables)
        {
            annotation.site = None;
        }
        Ok(Expr::Ascribed(Box::new(term), Box::new(annotation)))
    }

    pub fn ty(&mut self, ty: Value, position: Position) -> Result<Expr, Stop> {
        let solver = self.cases.solver();
        let ty = solver.expand(ty)?;
        if ty.tag() != Tag::Pi {
            return self.application(ty, position);
        }
        let (parameter, body) = solver.open(ty)?;
        let domain = solver.type_of(parameter)?;
        if !solver.occurs(parameter, body)? {
            let domain = bounded(|| self.ty(domain, position))?;
            return Ok(Expr::Arrow(
                Box::new(domain),
                Box::new(bounded(|| self.ty(body, position))?),
            ));
        }
        let annotation = match position {
            Position::Shown => self.annotation(domain)?,
            Position::InAnnotation => Annotation { ty: self.ty(domain, position)?, site: None },
        };
        let variable = self.variable((parameter, None), domain)?;
        let binder = Binder { variable, annotation: Some(annotation) };
        Ok(Expr::Pi(Box::new(binder), Box::new(bounded(|| self.ty(body, position))?)))
    }

    pub fn term(&mut self, term: Typed, position: Position) -> Result<Expr, Stop> {
        let solver = self.cases.solver();
        let ty = solver.expand(term.ty)?;
        if ty.tag() != Tag::Pi {
            let application = bounded(|| self.application(term.value, position))?;
            return self.ascribed(application, ty, position);
        }
        let (parameter, codomain) = solver.open(ty)?;
        let (domain, value) = (solver.type_of(parameter)?, solver.apply(term.value, &[parameter])?);
        let variable = self.variable((parameter, None), domain)?;
        let body = bounded(|| self.term(Typed { value, ty: codomain }, position))?;
        if let Some(function) = eta_reduced(&body, variable) {
            return self.ascribed(function, ty, position);
        }
        let annotation = (position == Position::Shown).then(|| self.annotation(domain));
        let binder = Binder { variable, annotation: annotation.transpose()? };
        Ok(Expr::Lam(Box::new(binder), Box::new(body)))
    }

    fn application(&mut self, value: Value, position: Position) -> Result<Expr, Stop> {
        let solver = self.cases.solver();
        solver.budget().step()?;
        let mut value = solver.resolve(value)?;
        // An abbreviation that no type mentions is shorter as it is.
        if position == Position::InAnnotation || !self.keeps_abbreviations {
            value = solver.whnf(value)?;
        }
        let (head, args) = solver.spine(value);
        let (mut first, mut hidden) = (0, 0);
        let (name, mut ty) = if let Some(count) = self.cases.instance_arguments(head) {
            let solver = self.cases.solver();
            let instance = solver.resolve(solver.cell(args, 0))?;
            let ty = self.cases.assumed_type(head, instance)?;
            first = count;
            (Head::Variable(self.variable((head, Some(instance)), ty)?), ty)
        } else {
            let solver = self.cases.solver();
            let ty = solver.type_of(head)?;
            match head.as_constant() {
                Some(constant) => {
                    hidden = solver.entry(constant).implicit as usize;
                    (Head::Constant(constant), ty)
                }
                None if head.tag() == Tag::Literal => (Head::Word(solver.name(head).into()), ty),
                None => (Head::Variable(self.variable((head, None), ty)?), ty),
            }
        };
        let mut arguments = Vec::new();
        for at in first..args.len() {
            let solver = self.cases.solver();
            let (pi, value) = (solver.expand(ty)?, solver.cell(args, at));
            let argument = Typed { value, ty: solver.domain(pi)? };
            ty = solver.codomain(pi, value)?;
            if at >= hidden {
                arguments.push(self.term(argument, position)?);
            }
        }
        Ok(Expr::Apply(name, arguments))
    }
}

/// `F`, if `body` is `F x` for a variable `F`, with or without arguments, that does not mention
/// `x`.
fn eta_reduced(body: &Expr, variable: usize) -> Option<Expr> {
    let body = if let Expr::Ascribed(term, _) = body { term } else { body };
    let Expr::Apply(head @ Head::Variable(_), args) = body else { return None };
    let (Expr::Apply(Head::Variable(last), none), rest) = args.split_last()? else { return None };
    let function = Expr::Apply(head.clone(), rest.to_vec());
    (*last == variable && none.is_empty() && !function.mentions(variable)).then_some(function)
}
