//! Worlds: each premise is called in a context that its family's `%worlds` describes.
//!
//! A context is in the worlds `(b₁ | … | bₙ)` of a family if it is a sequence of instances of
//! those blocks, once assumptions that are not subordinate to the family are dropped. A premise
//! `Π Δ. b M⃗` of a clause for `a` needs that of `Δ`, and of each block in the worlds of `a`.

use ordelf_catalog::claim::Worlds;
use ordelf_catalog::{Code, Failure, Finding, Origin, Printer, Style, domains, target_of};
use ordelf_core::{Constant, Stop, Tag, Term, Value, bounded};
use ordelf_unify::Solver;
use rustc_hash::FxHashSet;

use crate::clause::{Context, Quantifier, Source, some_count};
use crate::tables::Tables;
use crate::walk;

/// Checks the clauses of one family.
pub(crate) struct Checker<'w> {
    family: Constant,
    worlds: &'w Worlds,
    /// The families whose worlds are known to subsume `worlds`.
    subsuming: FxHashSet<Constant>,
}

impl<'w> Checker<'w> {
    pub fn new(family: Constant, worlds: &'w Worlds) -> Self {
        Checker { family, worlds, subsuming: FxHashSet::default() }
    }

    /// Checks the family's clauses, and those that the blocks of its worlds assume.
    pub fn check(&mut self, context: &mut Context<'_, '_>) -> Vec<Failure> {
        let (family, clauses) = (self.family, context.tables.clauses(self.family));
        let mut check = |context: &mut Context<'_, '_>, ty, source: Source<'_>| {
            self.clause(context, ty, source)
        };
        let mut failures = context.each_clause(clauses, &mut check);
        failures.extend(context.each_assumption(family, &mut check));
        failures
    }

    pub fn clause(
        &mut self,
        context: &mut Context<'_, '_>,
        ty: Value,
        source: Source<'_>,
    ) -> Result<(), Failure> {
        // Only an assumption that is itself a function can have premises.
        let plain = context.plain_type(source);
        let is_flat = |domain| domains(domain).all(|(_, inner)| !matches!(inner, Term::Pi(_)));
        let flat = plain.filter(|&clause| domains(clause).all(|(_, domain)| is_flat(domain)));
        if let Some(clause) = flat
            && self.makes_no_assumptions(context, clause)?
        {
            return Ok(());
        }
        let clause = context.open_clause(ty, source)?;
        for (position, binding) in clause.bindings.iter().enumerate().rev() {
            let (ty, place) = (context.solver.expand(binding.ty)?, source.part(position));
            if !binding.is_dependent {
                self.premise(context, ty, place)?;
            }
            if ty.tag() == Tag::Pi && flat.is_none() {
                for inner in context.open(ty, Quantifier::Parameter)?.bindings {
                    bounded(|| self.clause(context, inner.ty, Source::Within(place)))?;
                }
            }
        }
        Ok(())
    }

    /// Whether each premise is atomic, and its family's worlds subsume those of the clause.
    fn makes_no_assumptions(
        &mut self,
        context: &mut Context<'_, '_>,
        clause: &Term<'_>,
    ) -> Result<bool, Stop> {
        for (_, premise) in domains(clause).filter(|&(is_dependent, _)| !is_dependent) {
            let callee = target_of(context.solver.catalog(), premise).ok_or(Stop::IllTyped)?;
            if matches!(premise, Term::Pi(_))
                || !self.subsuming.contains(&callee)
                    && !subsumes(context.solver, context.tables, &self.worlds.blocks, callee)?
            {
                return Ok(false);
            }
            self.subsuming.insert(callee);
        }
        Ok(true)
    }

    fn premise(
        &mut self,
        context: &mut Context<'_, '_>,
        ty: Value,
        place: Origin,
    ) -> Result<(), Failure> {
        let callee = context.target(ty)?;
        let Some(worlds) = context.tables.worlds(callee) else {
            return Err(context.lacks(Code::MissingWorlds, "`%worlds`", callee, place));
        };
        let name = context.name(callee);
        let mut matcher = Matcher {
            solver: context.solver,
            tables: context.tables,
            callee,
            worlds,
            parts: Vec::new(),
        };
        if self.subsuming.insert(callee) {
            for &block in &self.worlds.blocks {
                let Some(misfit) = matcher.block_misfit(block)? else { continue };
                let (block, caller) =
                    (matcher.solver.entry(block), matcher.solver.entry(self.family));
                let message = format!(
                    "`{name}` is called in the worlds of `{}`, but its own do not allow the block `{}`",
                    caller.name, block.name
                );
                let failure = Finding::error(Code::WorldNotSubsumed, place, message)
                    .with_label(block.origin, "this block");
                return Err(matcher.explain(failure, &misfit, place)?);
            }
        }
        let Some(misfit) = matcher.misfit(ty)? else { return Ok(()) };
        let message = format!("this premise makes assumptions outside the worlds of `{name}`");
        let failure = Finding::error(Code::WorldViolation, place, message);
        Err(matcher.explain(failure, &misfit, place)?)
    }
}

/// Whether every context made of `blocks` is in the worlds of `family`.
pub(crate) fn subsumes(
    solver: &mut Solver<'_>,
    tables: &Tables,
    blocks: &[Constant],
    family: Constant,
) -> Result<bool, Stop> {
    let Some(worlds) = tables.worlds(family) else { return Ok(false) };
    let mut matcher = Matcher { solver, tables, callee: family, worlds, parts: Vec::new() };
    for &block in blocks {
        let mark = matcher.solver.mark();
        let fits = matcher.block_misfit(block)?.is_none();
        matcher.solver.rollback(mark);
        if !fits {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The blocks of `callee` that the assumptions of `premise` are instances of, in order.
pub(crate) fn parts_of_premise(
    solver: &mut Solver<'_>,
    tables: &Tables,
    premise: Value,
    callee: Constant,
) -> Result<Vec<Constant>, Stop> {
    parts(solver, tables, callee, |matcher| matcher.misfit(premise))
}

/// The blocks of `callee` that the parameters of `block`, which is none of them, are instances of.
pub(crate) fn parts_of_block(
    solver: &mut Solver<'_>,
    tables: &Tables,
    block: Constant,
    callee: Constant,
) -> Result<Vec<Constant>, Stop> {
    parts(solver, tables, callee, |matcher| matcher.block_misfit(block))
}

/// None are found for a misfit, which the check of a `%worlds` reports.
fn parts(
    solver: &mut Solver<'_>,
    tables: &Tables,
    callee: Constant,
    fit: impl FnOnce(&mut Matcher<'_, '_>) -> Result<Option<Misfit>, Stop>,
) -> Result<Vec<Constant>, Stop> {
    let Some(worlds) = tables.worlds(callee).filter(|worlds| !worlds.blocks.is_empty()) else {
        return Ok(Vec::new());
    };
    let mark = solver.mark();
    let parts = solver.freezing(|solver| {
        let mut matcher = Matcher { solver, tables, callee, worlds, parts: Vec::new() };
        fit(&mut matcher).map(|_| matcher.parts)
    });
    solver.rollback(mark);
    parts
}

/// Matches assumptions against the worlds of `callee`.
struct Matcher<'s, 'a> {
    solver: &'s mut Solver<'a>,
    tables: &'s Tables,
    callee: Constant,
    worlds: &'s Worlds,
    /// The blocks of the last context that fitted.
    parts: Vec<Constant>,
}

/// A context, as typed parameters and the families of their types.
#[derive(Default)]
struct Assumptions {
    parameters: Vec<Value>,
    families: Vec<Constant>,
}

/// A context that is not in the worlds.
struct Misfit {
    parameters: Vec<Value>,
    /// The position of the first assumption that no match gets past; the length if all match, but
    /// leave a block unfinished.
    stuck: usize,
}

impl Matcher<'_, '_> {
    fn block_misfit(&mut self, block: Constant) -> Result<Option<Misfit>, Stop> {
        let (catalog, entry) = (self.solver.catalog(), self.solver.entry(block));
        let mut parameters = domains(entry.classifier.term()).skip(some_count(entry));
        let is_dropped = |(_, ty)| target_of(catalog, ty).is_some_and(|it| self.is_irrelevant(it));
        if self.worlds.blocks.contains(&block) || parameters.all(is_dropped) {
            return Ok(None);
        }
        let mut kind = self.solver.classifier(block)?;
        for _ in 0..some_count(entry) {
            let domain = self.solver.domain(kind)?;
            let variable = self.solver.rigid(self.solver.binder_name(kind), domain)?;
            kind = self.solver.codomain(kind, variable)?;
        }
        self.misfit(kind)
    }

    /// Why the domains of `ty` are not in the worlds, if they are not.
    fn misfit(&mut self, ty: Value) -> Result<Option<Misfit>, Stop> {
        let mut context = Assumptions::default();
        walk::with_parameters(self.solver, ty, &mut context.parameters)?;
        for &parameter in &context.parameters {
            let domain = self.solver.type_of(parameter)?;
            context.families.push(self.solver.target(domain)?.ok_or(Stop::IllTyped)?);
        }
        let count = context.parameters.len();
        if count == 0 {
            return Ok(None);
        }
        // Instances of blocks share no metavariables, so only where each ends matters.
        // For each end: where the instance, or the assumption that is passed over, begins.
        let (mut boundaries, mut stuck) = (vec![None; count + 1], 0);
        boundaries[0] = Some((0, None));
        for start in 0..count {
            if boundaries[start].is_none() || boundaries[count].is_some() {
                continue;
            }
            stuck = stuck.max(start);
            if self.is_irrelevant(context.families[start]) {
                boundaries[start + 1].get_or_insert((start, None));
            }
            for &block in &self.worlds.blocks {
                let mark = self.solver.mark();
                let (end, is_whole) = self.match_block(block, &context, start)?;
                self.solver.rollback(mark);
                if is_whole {
                    boundaries[end].get_or_insert((start, Some(block)));
                }
                stuck = stuck.max(end);
            }
        }
        self.parts.clear();
        let mut end = count;
        while let Some((start, block)) = boundaries[end].filter(|_| end > 0) {
            self.parts.extend(block);
            end = start;
        }
        self.parts.reverse();
        Ok((end > 0).then_some(Misfit { parameters: context.parameters, stuck }))
    }

    fn is_irrelevant(&self, family: Constant) -> bool {
        !self.tables.below_eq(family, self.callee)
    }

    /// How far an instance of `block` matches from `start` on, and whether that is all of it.
    fn match_block(
        &mut self,
        block: Constant,
        context: &Assumptions,
        start: usize,
    ) -> Result<(usize, bool), Stop> {
        let (mut kind, mut at) = (self.solver.classifier(block)?, start);
        for _ in 0..some_count(self.solver.entry(block)) {
            let domain = self.solver.domain(kind)?;
            let metavariable = self.solver.flexible("", &context.parameters[..start], domain)?;
            kind = self.solver.codomain(kind, metavariable)?;
        }
        while kind.tag() == Tag::Pi {
            let Some(&parameter) = context.parameters.get(at) else { return Ok((at, false)) };
            let (wanted, found) = (self.solver.domain(kind)?, self.solver.type_of(parameter)?);
            let mark = self.solver.mark();
            if self.solver.target(wanted)? == Some(context.families[at])
                && self.solver.unify(wanted, found)?
            {
                kind = self.solver.codomain(kind, parameter)?;
            } else if self.is_irrelevant(context.families[at]) {
                self.solver.rollback(mark);
            } else {
                return Ok((at, false));
            }
            at += 1;
        }
        let is_settled = self.solver.settle()? && self.solver.constraints().next().is_none();
        Ok(if is_settled { (at, true) } else { (start, false) })
    }

    #[cold]
    fn explain(
        &mut self,
        failure: Failure,
        misfit: &Misfit,
        place: Origin,
    ) -> Result<Failure, Stop> {
        let mut printer = Printer::new(place, Style::BRIEF);
        printer.avoid(self.solver.metavariable_names());
        let mut shown = Vec::new();
        for &parameter in &misfit.parameters {
            let (name, ty) =
                (printer.variable(self.solver, parameter)?, self.solver.type_of(parameter)?);
            shown.push(match self.solver.name(parameter) {
                "" => format!("{} ->", printer.operand(self.solver, ty)?),
                _ => format!("{{{name}:{}}}", printer.term(self.solver, ty)?),
            });
        }
        let note = match shown.get(misfit.stuck).map(|it| it.trim_end_matches(" ->")) {
            None => format!("`{}` is only the beginning of a block", shown.join(" ")),
            Some(first) if misfit.stuck == 0 => format!("the assumption `{first}` fits no block"),
            Some(next) => {
                let before = shown[..misfit.stuck].join(" ");
                format!("after `{before}`, the assumption `{next}` fits no block")
            }
        };
        let label = format!("the worlds of `{}`", self.solver.entry(self.callee).name);
        let mut failure = failure.with_label(self.worlds.origin, label).with_note(note);
        if let Some(&parameter) = misfit.parameters.get(misfit.stuck) {
            let family = self.solver.type_of(parameter).and_then(|ty| self.solver.target(ty))?;
            failure.labels.extend(self.counterparts(family)?);
        }
        Ok(failure)
    }

    /// What the first few blocks assume about `family`, and where.
    fn counterparts(&mut self, family: Option<Constant>) -> Result<Vec<(Origin, String)>, Stop> {
        const MOST_SHOWN: usize = 3;
        let mut found = Vec::new();
        for &block in &self.worlds.blocks {
            let (entry, mut parameters) = (self.solver.entry(block), Vec::new());
            let kind = self.solver.classifier(block)?;
            walk::with_parameters(self.solver, kind, &mut parameters)?;
            for &parameter in parameters.iter().skip(some_count(entry)) {
                let ty = self.solver.type_of(parameter)?;
                if self.solver.target(ty)? == family && found.len() < MOST_SHOWN {
                    let ty =
                        Printer::new(self.worlds.origin, Style::BRIEF).term(self.solver, ty)?;
                    found
                        .push((entry.origin, format!("the block `{}` assumes `{ty}`", entry.name)));
                }
            }
        }
        Ok(found)
    }
}
