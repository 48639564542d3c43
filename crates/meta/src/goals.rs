//! What a prover needs of the analyses: the claims so far, their orders and worlds, and [`Cases`].

use std::sync::Arc;

use ordelf_catalog::Origin;
use ordelf_catalog::claim::{Mode, Order, Reduction, Relation, Worlds};
use ordelf_certifier::{Claim, ClaimId, Statement};
use ordelf_core::{Constant, Stop, Value};
use ordelf_unify::Solver;

use crate::Meta;
use crate::certification::relation;
use crate::clause::{Context, Quantifier};
pub use crate::coverage::{Case, Cases, Coverage, Split};
use crate::tables::{Measure, Tables};
use crate::termination::subterm::{self, Prover};
use crate::worlds;

/// What has been claimed about each family, whether or not it holds. A clone takes constant time.
#[derive(Clone)]
pub struct Claims {
    pub(crate) tables: Tables,
    /// A claim that says nothing. It stands for a `%total` that is not made yet.
    pub(crate) placeholder: Option<ClaimId>,
}

/// A term and its type.
#[derive(Clone, Copy, Debug)]
pub struct Typed {
    pub value: Value,
    pub ty: Value,
}

/// A relation between two orders of one shape, whose terms mention no parameter.
pub struct Comparison {
    pub smaller: Order<Typed>,
    pub relation: Relation,
    pub larger: Order<Typed>,
}

/// What a `%total` says about one of its families.
#[derive(Clone, Copy)]
pub struct Induction<'c> {
    pub directive: Origin,
    pub order: &'c Order<usize>,
    /// A call to a family of the same directive need not decrease if that has a lower rank.
    pub rank: usize,
}

impl Meta {
    /// The claims as of the last directive.
    pub fn claims(&self) -> Claims {
        let mut claims = Claims { tables: self.tables.clone(), placeholder: None };
        let (modes, blocks, statement) = ([].into(), [].into(), Statement::Covers);
        let claim =
            claims.families().next().map(|family| Claim { family, modes, blocks, statement });
        claims.placeholder = claims.tables.theory.assume(Vec::from_iter(claim)).pop();
        claims
    }
}

impl Claims {
    /// The families that it knows of, in order. The other methods take only these.
    pub fn families(&self) -> impl Iterator<Item = Constant> {
        let constants = (0..self.tables.constant_count()).flat_map(Constant::from_index);
        constants.filter(|&constant| self.knows(constant))
    }

    pub fn knows(&self, family: Constant) -> bool {
        self.tables.try_family(family).is_some()
    }

    /// The constants and `%clause` definitions whose types end in `family`.
    pub fn clauses(&self, family: Constant) -> &[Constant] {
        self.tables.clauses(family)
    }

    /// One for each argument, the implicit ones included.
    pub fn modes(&self, family: Constant) -> Option<&[Mode]> {
        self.tables.modes(family).map(|modes| &*modes.arguments)
    }

    pub fn worlds(&self, family: Constant) -> Option<&Worlds> {
        self.tables.worlds(family)
    }

    pub fn blocks(&self, family: Constant) -> &[Constant] {
        self.tables.blocks(family)
    }

    /// `None` unless a `%total` names `family`.
    pub fn induction(&self, family: Constant) -> Option<Induction<'_>> {
        let measure = self.tables.measure(family).filter(|_| self.tables.is_total(family))?;
        Some(Induction { directive: measure.group, order: &measure.order, rank: measure.rank })
    }

    pub fn reductions(&self, family: Constant) -> impl Iterator<Item = &Reduction> {
        self.tables.reductions(family).iter().map(|reduction| &reduction.said)
    }

    /// The first of the family's own directives that freeze it. New clauses must come before that.
    pub fn first_freeze(&self, family: Constant) -> Option<Origin> {
        let worlds = self.worlds(family).map(|worlds| worlds.origin);
        let order = self.tables.first_measure(family).map(|measure| measure.group);
        self.reductions(family).map(|it| it.origin).chain(worlds).chain(order).min()
    }

    /// Whether the certifier has accepted the `%total` of `family`, and each of its `%reduces`.
    pub fn is_certified(&self, family: Constant) -> bool {
        let (known, theory) = (self.tables.family(family), &self.tables.theory);
        known.total.is_some_and(|claim| theory.is_certified(claim))
            && known.reductions.iter().all(|reduction| theory.is_certified(reduction.id))
    }

    /// Whether its `%total` stands under `%trustme`.
    pub fn is_trusted(&self, family: Constant) -> bool {
        self.tables.family(family).is_total_on_trust
    }

    pub fn is_asserted(&self, family: Constant) -> bool {
        self.tables.family(family).is_asserted
    }

    /// Whether a declaration about `family` failed.
    pub fn is_damaged(&self, family: Constant) -> bool {
        self.tables.is_damaged(family)
    }

    /// Whether a term of `lower` may occur in one of `upper`.
    #[inline]
    pub fn is_subordinate(&self, lower: Constant, upper: Constant) -> bool {
        self.tables.is_subordinate(lower, upper)
    }

    /// Whether a term of `lower` may occur strictly inside one of `upper`.
    pub fn is_strictly_subordinate(&self, lower: Constant, upper: Constant) -> bool {
        self.tables.is_strictly_subordinate(lower, upper)
    }

    /// Goes on as if a `%worlds` and a `%total` had said this about `family`.
    pub fn suppose_total(&mut self, family: Constant, blocks: &[Constant], said: Induction<'_>) {
        let Induction { directive, order, rank } = said;
        self.tables.update(family, |family| {
            family.worlds = Some(Arc::new(Worlds {
                blocks: blocks.into(),
                origin: directive,
                end_of_blocks: None,
            }));
            family.measure =
                Some(Arc::new(Measure { order: order.clone(), group: directive, rank }));
            family.total = self.placeholder;
        });
    }

    /// Whether every context made of `blocks` is in the worlds of `callee`.
    pub fn allows_call(
        &self,
        solver: &mut Solver<'_>,
        blocks: &[Constant],
        callee: Constant,
    ) -> Result<bool, Stop> {
        worlds::subsumes(solver, &self.tables, blocks, callee)
    }

    /// Whether `needed` follows from `facts` in the subterm order, for some values of the flexible
    /// metavariables. It solves nothing.
    pub fn follows(
        &self,
        solver: &mut Solver<'_>,
        facts: &[Comparison],
        needed: &Comparison,
    ) -> Result<bool, Stop> {
        let typed = |&Typed { value, ty }: &Typed| subterm::Typed { value, ty };
        let compared = |it: &Comparison| subterm::Comparison {
            smaller: it.smaller.map(typed),
            relation: relation(it.relation),
            larger: it.larger.map(typed),
        };
        let (facts, needed) = (Vec::from_iter(facts.iter().map(compared)), compared(needed));
        let mark = solver.mark();
        let mut context = Context::new(solver, &self.tables, Origin::END);
        // This gives every older metavariable a quantifier.
        context.variable("", Value::TYPE, Quantifier::Existential)?;
        let mut prover = Prover::new(&mut context, &facts);
        let reason = prover.holds(&needed.smaller, needed.relation, &needed.larger)?;
        solver.rollback(mark);
        Ok(reason.is_some())
    }
}
