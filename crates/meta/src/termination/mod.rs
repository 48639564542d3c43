//! Termination: each call within a mutual recursion is smaller than its clause's head, and each
//! other call is to a family that terminates already.
//!
//! Reduction: in each derivation, the arguments stand in the relation that `%reduces` declares.
//! It is proved by induction on the derivation, and a premise's reduction is a fact for the calls
//! that run after it.
//!
//! A family may get a second order. What rests on the first stays true only because each clause
//! that joins later, a hypothesis or a `%clause`, keeps to the first as well.

mod cases;
pub(crate) mod subterm;

use ordelf_catalog::claim::{Order, Reduction};
use ordelf_catalog::{Code, Failure, Finding, Origin, domains, target_of};
use ordelf_certifier::{Certificate, ClaimId, Hop, Keeping, Lemma, Reason, Relation, Rule};
use ordelf_core::{Constant, Stop, Term, Value, bounded};
use rustc_hash::FxHashMap;

use crate::certification::relation;
use crate::clause::{Context, Quantifier, Source, Telescope, some_count};
use crate::tables::{Claimed, Measure, Tables};
use cases::follows;
use subterm::{Comparison, Typed};

/// What termination knows about the premise at `position`.
pub(crate) struct Descent {
    pub position: usize,
    /// Why it is smaller, if it is within the recursion.
    pub decrease: Option<Reason>,
    pub lemma: Lemma,
}

/// Each clause's descents, in the order in which its premises run.
pub(crate) type Descents = FxHashMap<Rule, Vec<Descent>>;

/// Checks that the calls of the clause `ty` terminate.
pub(crate) fn check_termination(
    context: &mut Context<'_, '_>,
    ty: Value,
    source: Source<'_>,
) -> Result<Vec<Descent>, Failure> {
    if context.plain_type(source).is_some_and(|clause| calls_only_older_families(context, clause)) {
        return Ok(Vec::new());
    }
    let mut descents = OrderChecker { context, facts: Vec::new() }.terminates(ty, source, false)?;
    // A reduction that is cited must hold in the family's worlds.
    if !descents.iter().filter_map(|descent| descent.decrease.as_ref()).any(uses_facts) {
        descents.iter_mut().for_each(|descent| descent.lemma = Lemma::default());
    }
    Ok(descents)
}

fn uses_facts(reason: &Reason) -> bool {
    match reason {
        Reason::Cases { .. } | Reason::Same(Some(_)) => true,
        Reason::Parts { parts, .. } => parts.iter().any(uses_facts),
        Reason::Path(hops) => hops.iter().any(|hop| !matches!(hop, Hop::Argument(_))),
        Reason::Lower | Reason::Same(None) => false,
    }
}

/// Checks that a `%clause` for a family that terminates already keeps it so.
pub(crate) fn check_added_clause(
    context: &mut Context<'_, '_>,
    ty: Value,
    source: Source<'_>,
) -> Result<(), Failure> {
    OrderChecker { context, facts: Vec::new() }.terminates(ty, source, true).map(drop)
}

/// Whether each premise is without hypotheses, and calls a family that terminates already.
fn calls_only_older_families(context: &Context<'_, '_>, clause: &Term<'_>) -> bool {
    let group = |ty| Some(context.tables.measure(target_of(context.solver.catalog(), ty)?)?.group);
    let own = group(clause);
    domains(clause).filter(|&(is_dependent, _)| !is_dependent).all(|(_, premise)| {
        let callee = group(premise);
        callee.is_some() && callee < own && domains(premise).all(|(is_dependent, _)| is_dependent)
    })
}

/// Checks that the head of the clause `ty` keeps `reduction` if its premises keep theirs.
pub(crate) fn check_reduction(
    context: &mut Context<'_, '_>,
    reduction: &Claimed<Reduction>,
    ty: Value,
    source: Source<'_>,
) -> Result<Keeping, Failure> {
    OrderChecker { context, facts: Vec::new() }.keeps(reduction, ty, source, true)
}

/// Checks that the assumptions in the worlds of `family` keep the `cited` reductions, and those
/// that these may rest on. The reasons go into `certificate`.
pub(crate) fn check_worlds_keep(
    context: &mut Context<'_, '_>,
    family: Constant,
    cited: &[ClaimId],
    certificate: &mut Certificate,
) -> Result<(), Vec<Failure>> {
    let (tables, catalog) = (context.tables, context.solver.catalog());
    let blocks = if cited.is_empty() { &[] } else { tables.blocks(family) };
    let entries = blocks.iter().map(|&block| catalog.entry(block));
    let parameters = entries.flat_map(|it| domains(it.classifier.term()).skip(some_count(it)));
    let mut assumed: Vec<_> = parameters.filter_map(|(_, ty)| target_of(catalog, ty)).collect();
    assumed.sort_unstable();
    assumed.dedup();
    let mut failures = Vec::new();
    for reduction in assumed.into_iter().flat_map(|assumed| tables.reductions(assumed)) {
        if cited.iter().any(|&id| may_rest_on(tables, id, reduction)) {
            failures.extend(context.each_assumption_in(
                blocks,
                reduction.family,
                |context, ty, source| {
                    let keeping = OrderChecker { context, facts: Vec::new() }
                        .keeps(reduction, ty, source, false)?;
                    certificate
                        .kept
                        .extend(context.rule.map(|rule| ((reduction.id, rule), keeping)));
                    Ok(())
                },
            ));
        }
    }
    if failures.is_empty() || tables.rests_on_trust(family) { Ok(()) } else { Err(failures) }
}

/// Whether the proof of the reduction `id` may use `reduction`.
fn may_rest_on(tables: &Tables, id: ClaimId, reduction: &Claimed<Reduction>) -> bool {
    tables.theory.citable(id, reduction.family).any(|other| other == reduction.id)
}

/// Checks that the hypotheses within the clause `ty` keep `reduction`, which is newer than the
/// claims about the clause. Through another hypothesis, a call that relies on it may come to run
/// under them.
pub(crate) fn check_hypotheses(
    context: &mut Context<'_, '_>,
    reduction: &Claimed<Reduction>,
    ty: Value,
    source: Source<'_>,
) -> Result<(), Failure> {
    OrderChecker { context, facts: Vec::new() }.hypotheses_keep(reduction, ty, source)
}

struct OrderChecker<'c, 's, 'a> {
    context: &'c mut Context<'s, 'a>,
    /// What the premises that have run say about their arguments.
    facts: Vec<Comparison>,
}

impl OrderChecker<'_, '_, '_> {
    /// `is_added` says that the clause joins its family after that got its order.
    fn terminates(
        &mut self,
        ty: Value,
        source: Source<'_>,
        is_added: bool,
    ) -> Result<Vec<Descent>, Failure> {
        let (clause, known) = (self.context.open_clause(ty, source)?, self.facts.len());
        let mut descents = Vec::new();
        for (position, premise) in clause.premises() {
            let (goal, place) =
                (self.context.open(premise, Quantifier::Parameter)?, source.part(position));
            for (_, hypothesis) in goal.premises() {
                bounded(|| self.terminates(hypothesis, Source::Within(place), true))?;
            }
            // Others take the reductions of a hypothesis's family for granted.
            let hypotheses = self.hypotheses(&goal, place, false)?;
            let decrease = self.call(Tables::measure, &clause, &goal, place)?;
            let is_replaced = |it| self.context.tables.family(it).first_measure.is_some();
            if is_added && (is_replaced(clause.family) || is_replaced(goal.family)) {
                self.call(Tables::first_measure, &clause, &goal, place)?;
            }
            let lemma = Lemma { claims: self.learn(&goal, None)?, hypotheses };
            descents.push(Descent { position, decrease, lemma });
        }
        self.facts.truncate(known);
        Ok(descents)
    }

    /// Why the call `goal` is smaller than the head of `clause`; `None` if it need not be.
    fn call(
        &mut self,
        measure_of: fn(&Tables, Constant) -> Option<&Measure>,
        clause: &Telescope,
        goal: &Telescope,
        place: Origin,
    ) -> Result<Option<Reason>, Failure> {
        let tables = self.context.tables;
        let measure = |family| {
            let directive = "`%terminates` or `%total`";
            let lacks = || self.context.lacks(Code::MissingOrder, directive, family, place);
            measure_of(tables, family).ok_or_else(lacks)
        };
        let (callee, caller) = (measure(goal.family)?, measure(clause.family)?);
        if callee.group != caller.group {
            // Only an added clause can lead from an older family to a newer one.
            if callee.group > caller.group && tables.is_subordinate(clause.family, goal.family) {
                return Err(self.unordered(clause.family, goal.family, place));
            }
            return Ok(None);
        }
        let relation =
            if callee.rank < caller.rank { Relation::LessOrEqual } else { Relation::Less };
        let smaller = self.select(&callee.order, goal.atom)?;
        let needed =
            Comparison { smaller, relation, larger: self.select(&caller.order, clause.atom)? };
        if let Some(reason) = follows(self.context, &self.facts, &needed)? {
            return Ok(Some(reason));
        }
        if self.awaits_hole(&needed.smaller)? || self.awaits_hole(&needed.larger)? {
            return Ok(None);
        }
        let (name, what) = (
            self.context.name(goal.family),
            match relation {
                Relation::Less => "is not smaller than",
                _ => "may be larger than",
            },
        );
        let message = format!("this call of `{name}` {what} the clause's head");
        let failure = Finding::error(Code::NotDecreasing, place, message)
            .with_label(caller.group, "the order is declared here");
        Err(self.explain(failure, &needed, goal.atom)?)
    }

    /// Checks that a clause keeps `reduction`. With `is_whole`, every hypothesis of a premise must
    /// have a reduction too.
    fn keeps(
        &mut self,
        reduction: &Claimed<Reduction>,
        ty: Value,
        source: Source<'_>,
        is_whole: bool,
    ) -> Result<Keeping, Failure> {
        let (clause, known) = (self.context.open_clause(ty, source)?, self.facts.len());
        let (mut goals, mut lemmas) = (Vec::new(), Vec::new());
        for (position, premise) in clause.premises() {
            goals.push((position, self.context.open(premise, Quantifier::Parameter)?));
        }
        // A premise's own reduction rests on its hypotheses, so they cannot rest on it.
        goals.sort_by_key(|(_, goal)| !goal.bindings.is_empty());
        for (position, goal) in goals {
            let hypotheses = self.hypotheses(&goal, source.part(position), is_whole)?;
            let claims = self.learn(&goal, Some(reduction.id))?;
            lemmas.extend((!claims.is_empty()).then_some((position, Lemma { claims, hypotheses })));
        }
        let needed = self.instance(reduction, clause.atom)?;
        let Some(reason) = follows(self.context, &self.facts, &needed)? else {
            if self.awaits_hole(&needed.smaller)? || self.awaits_hole(&needed.larger)? {
                return Err(Finding::follow_on(source.part(clause.bindings.len())));
            }
            let name = self.context.name(clause.family);
            let message = format!("this clause for `{name}` does not keep its reduction");
            let failure =
                Finding::error(Code::NotReducing, source.part(clause.bindings.len()), message)
                    .with_label(reduction.origin, "the reduction is declared here");
            return Err(self.explain(failure, &needed, clause.atom)?);
        };
        self.facts.truncate(known);
        Ok(Keeping { lemmas, reason })
    }

    /// Checks that each hypothesis of `goal` keeps the reductions of its family.
    fn hypotheses(
        &mut self,
        goal: &Telescope,
        place: Origin,
        is_whole: bool,
    ) -> Result<Vec<(usize, ClaimId, Keeping)>, Failure> {
        let mut kept = Vec::new();
        for (position, hypothesis) in goal.premises() {
            let family = self.context.target(hypothesis)?;
            let reductions = self.context.tables.reductions(family);
            if is_whole && reductions.is_empty() {
                return Err(self.context.lacks(Code::MissingOrder, "`%reduces`", family, place));
            }
            for reduction in reductions {
                let keeping =
                    bounded(|| self.keeps(reduction, hypothesis, Source::Within(place), is_whole))?;
                kept.push((position, reduction.id, keeping));
            }
        }
        Ok(kept)
    }

    fn hypotheses_keep(
        &mut self,
        reduction: &Claimed<Reduction>,
        ty: Value,
        source: Source<'_>,
    ) -> Result<(), Failure> {
        let (clause, known) = (self.context.open_clause(ty, source)?, self.facts.len());
        for (position, premise) in clause.premises() {
            let goal = self.context.open(premise, Quantifier::Parameter)?;
            let within = Source::Within(source.part(position));
            for (_, hypothesis) in goal.premises() {
                bounded(|| self.hypotheses_keep(reduction, hypothesis, within))?;
                if self.context.target(hypothesis)? == reduction.family {
                    self.keeps(reduction, hypothesis, within, false)?;
                }
            }
            self.learn(&goal, None)?;
        }
        self.facts.truncate(known);
        Ok(())
    }

    /// Takes the reductions of a premise as facts, unless the premise binds a parameter. The proof
    /// of the reduction `user` takes none that is newer.
    fn learn(&mut self, goal: &Telescope, user: Option<ClaimId>) -> Result<Vec<ClaimId>, Stop> {
        let (tables, mut claims) = (self.context.tables, Vec::new());
        for reduction in tables.reductions(goal.family) {
            if goal.bindings.iter().all(|binding| !binding.is_dependent)
                && user.is_none_or(|user| may_rest_on(tables, user, reduction))
            {
                let fact = self.instance(reduction, goal.atom)?;
                self.facts.push(fact);
                claims.push(reduction.id);
            }
        }
        Ok(claims)
    }

    fn awaits_hole(&mut self, order: &Order<Typed>) -> Result<bool, Stop> {
        let mut values = Vec::new();
        order.map(|term| values.push(term.value));
        self.context.awaits_hole(&values)
    }

    fn instance(&mut self, reduction: &Reduction, atom: Value) -> Result<Comparison, Stop> {
        let smaller = self.select(&reduction.smaller, atom)?;
        let larger = self.select(&reduction.larger, atom)?;
        Ok(Comparison { smaller, relation: relation(reduction.relation), larger })
    }

    fn select(&mut self, order: &Order<usize>, atom: Value) -> Result<Order<Typed>, Stop> {
        let args = self.context.solver.spine(atom).1;
        order.try_map(&mut |&position| {
            let value = self.context.solver.cell(args, position);
            Ok(Typed { value, ty: self.context.argument_type(atom, position)? })
        })
    }

    #[cold]
    fn unordered(&self, caller: Constant, callee: Constant, place: Origin) -> Failure {
        let (caller, callee) = (self.context.name(caller), self.context.name(callee));
        let message = format!("this hypothesis makes `{caller}` and `{callee}` mutually recursive");
        Finding::error(Code::NotDecreasing, place, message).with_help("declare one order for both")
    }

    #[cold]
    fn explain(
        &mut self,
        failure: Failure,
        needed: &Comparison,
        atom: Value,
    ) -> Result<Failure, Stop> {
        let (mut printer, solver) = (self.context.printer(), &mut *self.context.solver);
        let call = printer.term(solver, atom)?;
        let mut show = |comparison: &Comparison| {
            let mut term = |term: &Typed| printer.term(solver, term.value);
            let sign = match comparison.relation {
                Relation::Less => "<",
                Relation::LessOrEqual => "<=",
                Relation::Alike | Relation::Equal => "=",
            };
            let smaller = comparison.smaller.try_map(&mut term)?;
            Ok(format!("`{smaller} {sign} {}`", comparison.larger.try_map(&mut term)?))
        };
        let mut failure = failure.with_note(format!("`{call}` needs {}", show(needed)?));
        if !self.facts.is_empty() {
            let facts = self.facts.iter().map(show).collect::<Result<Vec<_>, Stop>>()?;
            failure = failure.with_note(format!("`%reduces` gives only {}", facts.join(", ")));
        }
        Ok(failure)
    }
}
