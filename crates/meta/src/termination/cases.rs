//! Case analysis on the facts that `%reduces` gives.
//!
//! A fact such as `M < c N₁ N₂` says that `M ≤ N₁` or `M ≤ N₂`, and `M = N` says what unification
//! makes of it. A comparison that does not follow from the facts as they stand holds if it follows
//! in each case of one of them.
//!
//! If `M ≤ N` and not `M < N`, the terms are only *alike*: their skeletons agree, they need not.

use ordelf_catalog::Role;
use ordelf_catalog::claim::Order;
use ordelf_certifier::Reason;
use ordelf_certifier::Relation::{self, Alike, Equal, Less, LessOrEqual};
use ordelf_core::{Stop, Tag, Value, bounded};

use super::subterm::{Comparison, Prover, Typed, arguments, have_same_shape, open};
use crate::clause::Context;

/// A disjunction of conjunctions.
type Cases = Vec<Vec<Comparison>>;

/// Why `goal` follows from `facts`, if it does.
pub(super) fn follows(
    context: &mut Context<'_, '_>,
    facts: &[Comparison],
    goal: &Comparison,
) -> Result<Option<Reason>, Stop> {
    // A term of a lower family is smaller whatever it is, so a fact about one says nothing of
    // skeletons. It may serve only a goal of the same kind.
    let across_families = match (&goal.smaller, &goal.larger) {
        (Order::Subterm(smaller), Order::Subterm(larger)) => {
            goal.relation != Equal
                && is_level(context, larger.ty, smaller.ty)?
                && !is_level(context, smaller.ty, larger.ty)?
        }
        _ => false,
    };
    let (facts, split) = (facts.to_vec(), Vec::new());
    let reason = Analysis { context, facts, split, goal, across_families }.prove()?;
    Ok(reason.map(|reason| if across_families { Reason::Lower } else { reason }))
}

struct Analysis<'c, 's, 'a> {
    context: &'c mut Context<'s, 'a>,
    facts: Vec<Comparison>,
    /// The facts of which one case is being assumed.
    split: Vec<usize>,
    goal: &'c Comparison,
    across_families: bool,
}

impl Analysis<'_, '_, '_> {
    fn prove(&mut self) -> Result<Option<Reason>, Stop> {
        let Comparison { smaller, relation, larger } = self.goal;
        let direct = Prover::new(self.context, &self.facts).holds(smaller, *relation, larger)?;
        if direct.is_some() {
            return Ok(direct);
        }
        let mark = self.context.solver.mark();
        let reason = match self.best_split()? {
            Some((fact, cases)) => self.prove_each(fact, cases)?,
            None => None,
        };
        self.context.solver.rollback(mark);
        Ok(reason)
    }

    /// A fact with the fewest cases. An equation goes first, and is unified at once.
    fn best_split(&mut self) -> Result<Option<(usize, Cases)>, Stop> {
        let mut best: Option<(usize, Cases)> = None;
        for (at, fact) in self.facts.iter().enumerate().filter(|(at, _)| !self.split.contains(at)) {
            let cases = match (&fact.smaller, fact.relation, &fact.larger) {
                (Order::Subterm(one), Equal, Order::Subterm(other)) => {
                    if have_same_shape(self.context, one.ty, other.ty)?
                        && let Some(unifies) = self.context.refine(one.value, other.value)?
                    {
                        return Ok(Some((at, Vec::from_iter(unifies.then(Vec::new)))));
                    }
                    None
                }
                (&Order::Subterm(smaller), relation, &Order::Subterm(larger)) => {
                    // Below a λ, a lower term may lie within an argument that is not shown.
                    let is_whole = self.context.solver.expand(larger.ty)?.tag() != Tag::Pi;
                    match self.across_families && is_whole
                        || is_level(self.context, smaller.ty, larger.ty)?
                    {
                        true => term_cases(self.context, smaller, relation, larger)?,
                        false => None,
                    }
                }
                _ => part_cases(fact),
            };
            if let Some(cases) = cases
                && best.as_ref().is_none_or(|(_, fewest)| cases.len() < fewest.len())
            {
                best = Some((at, cases));
            }
        }
        Ok(best)
    }

    fn prove_each(&mut self, fact: usize, cases: Cases) -> Result<Option<Reason>, Stop> {
        let (known, mut reasons) = (self.facts.len(), Vec::new());
        self.split.push(fact);
        for case in cases {
            self.facts.extend(case);
            let Some(reason) = bounded(|| self.prove())? else { return Ok(None) };
            reasons.push(reason);
            self.facts.truncate(known);
        }
        self.split.pop();
        Ok(Some(Reason::Cases { fact, cases: reasons }))
    }
}

/// Whether the family of `larger` is no higher than that of `smaller`.
fn is_level(context: &mut Context<'_, '_>, smaller: Value, larger: Value) -> Result<bool, Stop> {
    Ok(context.tables.is_subordinate(context.target(larger)?, context.target(smaller)?))
}

/// The cases of a fact about orders with parts: which part, if any, is the first to decrease.
fn part_cases(fact: &Comparison) -> Option<Cases> {
    let (ones, others, is_lexicographic) = match (&fact.smaller, &fact.larger) {
        (Order::Lexicographic(ones), Order::Lexicographic(others)) => (ones, others, true),
        (Order::Simultaneous(ones), Order::Simultaneous(others)) => (ones, others, false),
        _ => return None,
    };
    let case = |relation_at: &dyn Fn(usize) -> Option<Relation>| {
        let pairs = ones.iter().zip(others).enumerate();
        let part = |(at, (one, other)): (usize, (&Order<Typed>, &Order<Typed>))| {
            Some(Comparison {
                smaller: one.clone(),
                relation: relation_at(at)?,
                larger: other.clone(),
            })
        };
        pairs.filter_map(part).collect::<Vec<_>>()
    };
    let decreasing = (0..ones.len()).map(|first| {
        case(&|at| match at.cmp(&first) {
            std::cmp::Ordering::Less => Some(Alike),
            std::cmp::Ordering::Equal => Some(Less),
            std::cmp::Ordering::Greater => (!is_lexicographic).then_some(LessOrEqual),
        })
    });
    Some(match fact.relation {
        Less => decreasing.collect(),
        LessOrEqual if is_lexicographic => decreasing.chain([case(&|_| Some(Alike))]).collect(),
        relation => vec![case(&|_| Some(relation))],
    })
}

/// The cases of a fact that is no equation, unless it says no more than it shows.
fn term_cases(
    context: &mut Context<'_, '_>,
    smaller: Typed,
    relation: Relation,
    larger: Typed,
) -> Result<Option<Cases>, Stop> {
    let fact = |smaller, relation, larger| Comparison {
        smaller: Order::Subterm(smaller),
        relation,
        larger: Order::Subterm(larger),
    };
    let Some((head, args)) = rigid_application(context, larger)? else { return Ok(None) };
    let family = context.target(smaller.ty)?;
    let mut cases = Vec::new();
    match relation {
        LessOrEqual => {
            if family == context.target(larger.ty)? {
                cases.push(vec![fact(smaller, Alike, larger)]);
            }
            cases.push(vec![fact(smaller, Less, larger)]);
        }
        Less => {
            for arg in args {
                if context.tables.is_subordinate(family, context.target(arg.ty)?) {
                    cases.push(vec![fact(smaller, LessOrEqual, arg)]);
                }
            }
        }
        Alike | Equal => {
            let Some((other_head, others)) = rigid_application(context, smaller)? else {
                return Ok(None);
            };
            if head == other_head {
                let mut likenesses = Vec::new();
                for (one, other) in others.into_iter().zip(args) {
                    if is_level(context, one.ty, larger.ty)? {
                        likenesses.push(fact(one, Alike, other));
                    }
                }
                cases.push(likenesses);
            } else if head.tag() != Tag::Constant && other_head.tag() != Tag::Constant
                || context.solver.entry(family).role == Role::Builtin
            {
                // A skeleton does not tell parameters apart, nor literals.
                return Ok(None);
            }
        }
    }
    Ok(Some(cases))
}

/// The head and arguments of `term` under its λs and definitions, if the head is rigid.
fn rigid_application(
    context: &mut Context<'_, '_>,
    term: Typed,
) -> Result<Option<(Value, Vec<Typed>)>, Stop> {
    let value = open(context, term)?.value;
    let value = context.solver.expand(value)?;
    Ok(arguments(context, value)?.map(|args| (context.solver.spine(value).0, args)))
}
