//! The higher-order subterm order: `facts ⊢ M < N`, `M ≤ N` and `M = N`.
//!
//! The order is well founded, by this measure of a ground term: first its family's place under
//! subordination; then its *skeleton*, the tree of its heads without its λs, without subterms of
//! lower families, and with all parameters of a family taken as one. So a λ may be opened with any
//! parameter, or with any term of a lower family, and leave the measure as it was.

use ordelf_catalog::claim::Order;
use ordelf_certifier::{Hop, Reason, Relation};
use ordelf_core::{Constant, Stop, Tag, Value, bounded};
use rustc_hash::FxHashSet;

use crate::clause::{Context, Quantifier};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Typed {
    pub value: Value,
    pub ty: Value,
}

/// A relation between two orders of one shape.
#[derive(Clone, Debug)]
pub(crate) struct Comparison {
    pub smaller: Order<Typed>,
    pub relation: Relation,
    pub larger: Order<Typed>,
}

/// A fact about two terms. It mentions no flexible metavariable.
#[derive(Clone, Copy)]
struct Link {
    smaller: Typed,
    relation: Relation,
    larger: Typed,
    /// The hop from `larger` to `smaller`.
    hop: Hop,
}

/// Proves comparisons from the facts about single terms, as they stand.
pub(crate) struct Prover<'c, 's, 'a> {
    context: &'c mut Context<'s, 'a>,
    links: Vec<Link>,
    /// The links that the search for one term has followed, each with whether it had to be strict.
    followed: FxHashSet<(usize, bool)>,
    /// The metavariables that λs were opened with, and that may only become parameters.
    restricted: Vec<Value>,
    /// The way to the term that has been found, from its end.
    hops: Vec<Hop>,
}

/// A term of an atomic type, for which a larger one is sought.
#[derive(Clone, Copy)]
struct Sought {
    term: Typed,
    family: Constant,
}

impl<'c, 's, 'a> Prover<'c, 's, 'a> {
    pub fn new(context: &'c mut Context<'s, 'a>, facts: &[Comparison]) -> Self {
        let mut links = Vec::new();
        for (at, Comparison { smaller, relation, larger }) in facts.iter().enumerate() {
            if let (&Order::Subterm(smaller), &Order::Subterm(larger)) = (smaller, larger) {
                let link = Link { smaller, relation: *relation, larger, hop: Hop::Fact(at) };
                links.push(link);
                if matches!(link.relation, Relation::Alike | Relation::Equal) {
                    links.push(Link {
                        smaller: larger,
                        larger: smaller,
                        hop: Hop::Reversed(at),
                        ..link
                    });
                }
            }
        }
        let (followed, restricted, hops) = Default::default();
        Prover { context, links, followed, restricted, hops }
    }

    pub fn holds(
        &mut self,
        smaller: &Order<Typed>,
        relation: Relation,
        larger: &Order<Typed>,
    ) -> Result<Option<Reason>, Stop> {
        let (ones, others, is_lexicographic) = match (smaller, larger) {
            (&Order::Subterm(one), &Order::Subterm(other)) if relation == Relation::Equal => {
                return self.are_same(one, other);
            }
            (&Order::Subterm(smaller), &Order::Subterm(larger)) => {
                let is_within = self.attempt(|prover| prover.compare(smaller, relation, larger))?;
                return Ok(is_within.then(|| Reason::Path(self.hops.drain(..).rev().collect())));
            }
            (Order::Lexicographic(ones), Order::Lexicographic(others)) => (ones, others, true),
            (Order::Simultaneous(ones), Order::Simultaneous(others)) => (ones, others, false),
            _ => return Ok(None),
        };
        let weak = if relation == Relation::Equal { relation } else { Relation::LessOrEqual };
        let (mut strict, mut parts) = (None, Vec::new());
        for (one, other) in ones.iter().zip(others) {
            if relation != Relation::Equal
                && strict.is_none()
                && let Some(reason) = self.holds(one, Relation::Less, other)?
            {
                strict = Some(parts.len());
                parts.push(reason);
                if is_lexicographic {
                    break;
                }
            } else {
                let Some(reason) = self.holds(one, weak, other)? else { return Ok(None) };
                parts.push(reason);
            }
        }
        Ok((strict.is_some() || relation != Relation::Less)
            .then_some(Reason::Parts { strict, parts }))
    }

    /// Why two terms are equal, if they are as they stand or are the sides of an equation.
    fn are_same(&mut self, one: Typed, other: Typed) -> Result<Option<Reason>, Stop> {
        if !have_same_shape(self.context, one.ty, other.ty)? {
            return Ok(None);
        }
        let mut are_equal = |one: Typed, other: Typed| {
            Ok::<_, Stop>(
                have_same_shape(self.context, one.ty, other.ty)?
                    && self.context.solver.convertible(one.value, other.value)?,
            )
        };
        if are_equal(one, other)? {
            return Ok(Some(Reason::Same(None)));
        }
        for link in self.links.iter().filter(|link| link.relation == Relation::Equal) {
            if let Hop::Fact(at) | Hop::Reversed(at) = link.hop
                && are_equal(one, link.smaller)?
                && are_equal(other, link.larger)?
            {
                return Ok(Some(Reason::Same(Some(at))));
            }
        }
        Ok(None)
    }

    /// Runs `work`, and takes back what it solved.
    fn attempt(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        self.context.solver.budget().step()?;
        let (mark, restricted) = (self.context.solver.mark(), self.restricted.len());
        let holds = bounded(|| work(self))?;
        self.context.solver.rollback(mark);
        self.restricted.truncate(restricted);
        Ok(holds)
    }

    fn compare(&mut self, smaller: Typed, relation: Relation, larger: Typed) -> Result<bool, Stop> {
        self.followed.clear();
        let term = open(self.context, smaller)?;
        let family = self.context.target(term.ty)?;
        self.is_within(Sought { term, family }, larger, relation == Relation::Less)
    }

    /// Whether `sought` is a subterm of `term`, a proper one if `is_strict`.
    fn is_within(&mut self, sought: Sought, term: Typed, is_strict: bool) -> Result<bool, Stop> {
        // A fact about a family without derivations may lead from any family to any other.
        if self.links.is_empty()
            && !self.context.tables.is_subordinate(sought.family, self.context.target(term.ty)?)
        {
            return Ok(false);
        }
        let term = self.instantiate(term, sought.family)?;
        if !is_strict && self.attempt(|prover| prover.coincide(sought.term, term))? {
            return Ok(true);
        }
        // A definition without arguments is not searched: a tower of them can be exponentially
        // large.
        let is_applied = !self.context.solver.spine(term.value).1.is_empty();
        let value = if is_applied { self.context.solver.expand(term.value)? } else { term.value };
        for (at, arg) in arguments(self.context, value)?.into_iter().flatten().enumerate() {
            if self.attempt(|prover| prover.is_within(sought, arg, false))? {
                self.hops.push(Hop::Argument(at));
                return Ok(true);
            }
        }
        for at in 0..self.links.len() {
            let link = self.links[at];
            let is_strict = is_strict && link.relation != Relation::Less;
            let leads_on = |prover: &mut Self| {
                let larger = prover.instantiate(link.larger, sought.family)?;
                Ok(prover.coincide(larger, term)?
                    && prover.followed.insert((at, is_strict))
                    && prover.is_within(sought, link.smaller, is_strict)?)
            };
            if self.attempt(leads_on)? {
                self.hops.push(link.hop);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Applies `term` to new metavariables, which leave its measure at `family` as it is: one that
    /// could hold a term of that family may only become a parameter.
    fn instantiate(&mut self, mut term: Typed, family: Constant) -> Result<Typed, Stop> {
        loop {
            let pi = self.context.solver.expand(term.ty)?;
            if pi.tag() != Tag::Pi {
                return Ok(Typed { value: self.context.solver.whnf(term.value)?, ty: pi });
            }
            let domain = self.context.solver.domain(pi)?;
            let metavariable = self.context.solver.flexible("", &[], domain)?;
            if self.context.tables.is_subordinate(family, self.context.target(domain)?) {
                self.restricted.push(metavariable);
            }
            term = apply(self.context, Typed { ty: pi, ..term }, metavariable)?;
        }
    }

    /// Whether two terms of atomic types unify with no equation left over, and with each restricted
    /// metavariable a parameter or still free.
    fn coincide(&mut self, one: Typed, other: Typed) -> Result<bool, Stop> {
        if self.context.target(one.ty)? != self.context.target(other.ty)?
            || !self.context.solver.unify(one.value, other.value)?
            || self.context.solver.constraints().next().is_some()
        {
            return Ok(false);
        }
        for at in 0..self.restricted.len() {
            let Some(head) = self.context.as_variable(self.restricted[at])? else {
                return Ok(false);
            };
            if !matches!(self.context.quantifier(head), None | Some(Quantifier::Parameter)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether two types are equal but for their indices.
pub(super) fn have_same_shape(
    context: &mut Context<'_, '_>,
    one: Value,
    other: Value,
) -> Result<bool, Stop> {
    let solver = &mut *context.solver;
    let (one, other) = (solver.expand(one)?, solver.expand(other)?);
    if one.tag() != Tag::Pi || other.tag() != Tag::Pi {
        return Ok(solver.spine(one).0 == solver.spine(other).0);
    }
    let domains = (solver.domain(one)?, solver.domain(other)?);
    let bodies = (solver.open(one)?.1, solver.open(other)?.1);
    bounded(|| {
        Ok(have_same_shape(context, domains.0, domains.1)?
            && have_same_shape(context, bodies.0, bodies.1)?)
    })
}

/// The arguments of `value`, if no substitution changes its head.
pub(super) fn arguments(
    context: &mut Context<'_, '_>,
    value: Value,
) -> Result<Option<Vec<Typed>>, Stop> {
    let (head, cells) = context.solver.spine(value);
    let is_constructor = head.tag() == Tag::Constant && !context.solver.is_computed(head);
    if !is_constructor && context.quantifier(head) != Some(Quantifier::Parameter) {
        return Ok(None);
    }
    let mut args = Vec::with_capacity(cells.len());
    let mut ty = if cells.is_empty() { Value::TYPE } else { context.solver.type_of(head)? };
    for at in 0..cells.len() {
        let (pi, value) = (context.solver.expand(ty)?, context.solver.cell(cells, at));
        args.push(Typed { value, ty: context.solver.domain(pi)? });
        ty = context.solver.codomain(pi, value)?;
    }
    Ok(Some(args))
}

/// Applies `term` to new parameters until its type is atomic.
pub(super) fn open(context: &mut Context<'_, '_>, mut term: Typed) -> Result<Typed, Stop> {
    loop {
        term.ty = context.solver.expand(term.ty)?;
        if term.ty.tag() != Tag::Pi {
            return Ok(term);
        }
        let domain = context.solver.domain(term.ty)?;
        let parameter = context.variable("", domain, Quantifier::Parameter)?;
        term = apply(context, term, parameter)?;
    }
}

/// `fun arg`, where the type of `fun` is a Π.
fn apply(context: &mut Context<'_, '_>, fun: Typed, arg: Value) -> Result<Typed, Stop> {
    let value = context.solver.apply(fun.value, &[arg])?;
    Ok(Typed { value, ty: context.solver.codomain(fun.ty, arg)? })
}
