//! Enters each claim in the tables, and asks for its checks.
//!
//! A claim is entered before it is checked, and stays if the check fails, so that one mistake
//! gives one error.

use std::sync::Arc;

use ordelf_catalog::claim::{Argument, Call, Claim, Induction, Mode, Modes, Reduction, Worlds};
use ordelf_catalog::{Code, Failure, Finding, Lookup, Origin, Subject};
use ordelf_certifier::{self as certifier, ClaimId, Statement};
use ordelf_core::Constant;
use rustc_hash::FxHashMap;

use crate::certification::{claim, order, reduction};
use crate::checks::Check;
use crate::subordination::Subordination;
use crate::tables::{Claimed, Measure, Tables};

/// The work on the directive at `origin`.
pub(crate) struct Registrar<'r> {
    pub catalog: &'r dyn Lookup,
    pub tables: &'r mut Tables,
    pub subordination: &'r mut Subordination,
    pub claim_origins: &'r mut Vec<(ClaimId, Origin)>,
    pub origin: Origin,
    pub is_trusted: bool,
    pub checks: Vec<(Constant, Check)>,
}

impl Registrar<'_> {
    pub fn enter(&mut self, claim: Claim) -> Result<(), Failure> {
        match claim {
            Claim::Nothing => {}
            Claim::Mode(declared) => self.modes(declared)?,
            Claim::Unique(declared) => self.unique(declared)?,
            Claim::Covers(declared) => self.covers(declared)?,
            Claim::Theorem(modes) => {
                self.tables.update(modes.family, |family| family.modes = Some(Arc::new(modes)));
            }
            Claim::Worlds(worlds, families) => self.worlds(worlds, &families)?,
            Claim::Terminates(inductions) => self.terminates(&inductions)?,
            Claim::Total(inductions) => self.total(&inductions)?,
            Claim::Reduces(reductions) => self.reduces(reductions),
            Claim::Assert(calls) => {
                for call in calls {
                    self.modes_of(call)?;
                    self.tables.update(call.family, |family| family.is_asserted = true);
                }
            }
            Claim::Freeze(families) => self.freeze(&families),
            Claim::Thaw(families) => {
                for family in families {
                    self.subordination.thaw(self.tables, family);
                    self.tables.theory.thaw(family);
                    self.tables.trusted.push_front_mut(family);
                }
            }
            Claim::Subord(pairs) => pairs.into_iter().try_for_each(|pair| {
                self.tables.theory.relate(pair.0, pair.1);
                self.subordination.declare_below(self.catalog, self.tables, pair, self.origin)
            })?,
        }
        Ok(())
    }

    /// Puts claims that may cite each other to the certifier.
    fn state(&mut self, claims: Vec<certifier::Claim>) -> Vec<ClaimId> {
        let theory = &mut self.tables.theory;
        let ids = if self.is_trusted { theory.assume(claims) } else { theory.state(claims) };
        self.claim_origins.extend(ids.iter().map(|&id| (id, self.origin)));
        ids
    }

    /// States `statement` about the family of each of `declared`.
    fn state_each(
        &mut self,
        declared: Vec<Modes>,
        statement: &Statement,
    ) -> Result<Vec<Claimed<Modes>>, Failure> {
        declared.iter().try_for_each(|modes| self.check_no_alias(modes.family))?;
        let claim = |it: &Modes| {
            claim(self.catalog, self.tables, it.family, &it.arguments, statement.clone())
        };
        let ids = self.state(declared.iter().map(claim).collect());
        Ok(declared.into_iter().zip(ids).map(|(said, id)| Claimed { said, id }).collect())
    }

    fn freeze(&mut self, families: &[Constant]) {
        for &family in families {
            self.subordination.freeze(self.tables, family, self.origin);
        }
    }

    /// Fails if `family` is frozen, so that it cannot take a new `directive`.
    fn check_not_frozen(&self, family: Constant, directive: &str) -> Result<(), Failure> {
        let entry = self.catalog.entry(family);
        let target = entry.target.unwrap_or(family);
        let Some(frozen_by) = self.subordination.frozen_by(self.tables, target) else {
            return Ok(());
        };
        let holds = |proof: &Origin| {
            proof.file == frozen_by.file
                && proof.span.start <= frozen_by.span.start
                && frozen_by.span.end <= proof.span.end
        };
        if self.tables.proved.iter().any(holds) {
            return Ok(());
        }
        let message = format!("`{}` is frozen, so it cannot take {directive}", entry.name);
        Err(Finding::error(Code::Frozen, self.origin, message)
            .with_label(frozen_by, format!("this froze `{}`", entry.name)))
    }

    fn check_no_alias(&self, family: Constant) -> Result<(), Failure> {
        self.subordination.check_no_alias(self.catalog, self.tables, family, self.origin)
    }

    fn modes(&mut self, declared: Vec<Modes>) -> Result<(), Failure> {
        for modes in &declared {
            if self.tables.modes(modes.family).is_some() {
                self.check_not_frozen(modes.family, "a second `%mode`")?;
            }
        }
        for modes in declared {
            let (catalog, family) = (self.catalog, modes.family);
            let target = catalog.entry(family).target.unwrap_or(family);
            self.tables.modes_have_changed |= self.tables.modes(family).is_some();
            self.enter_modes(target, Arc::new(modes));
            self.tables.modes_have_changed |= target != family;
            // A defined family's modes bind the clauses that are written with its name.
            let is_bound = |&clause: &Constant| {
                target == family || self.tables.written_family(catalog, clause) == Some(family)
            };
            let clauses = self.tables.clauses(target).iter().copied().filter(is_bound);
            let clauses: Vec<_> = clauses.collect();
            if !clauses.is_empty() {
                self.checks.push((target, Check::Modes(clauses)));
            }
        }
        Ok(())
    }

    /// Enters the modes of `target` or of a second name for it. Those that they replace stay in
    /// force if a claim may rest on them.
    fn enter_modes(&mut self, target: Constant, modes: Arc<Modes>) {
        let (family, mut replaced) = (modes.family, None);
        self.tables.update(family, |family| replaced = family.modes.replace(modes));
        self.tables.update(target, |it| it.has_moded_alias |= family != target);
        let has_moded_alias = self.tables.family(target).has_moded_alias;
        if replaced.is_none() && !has_moded_alias {
            return;
        }
        let mut users = self.subordination.above(self.tables, target);
        users.retain(|&user| self.tables.is_moded(user));
        let is_claimed_now = replaced.as_ref().is_some_and(|old| old.origin >= self.origin);
        if is_claimed_now || has_moded_alias || !users.is_empty() {
            self.tables.update(family, |family| family.other_modes.extend(replaced));
            // The users' hypotheses are clauses of the family too.
            for user in users.into_iter().chain([target]) {
                self.checks.push((user, Check::EveryMode(self.tables.clauses(user).to_vec())));
            }
        }
    }

    fn unique(&mut self, declared: Vec<Modes>) -> Result<(), Failure> {
        for modes in self.state_each(declared, &Statement::Unique)? {
            let (family, modes) = (modes.family, Arc::new(modes));
            self.tables.update(family, |family| family.unique = Some(Arc::clone(&modes)));
            self.checks.push((family, Check::Unique(modes)));
        }
        Ok(())
    }

    fn covers(&mut self, declared: Vec<Modes>) -> Result<(), Failure> {
        for modes in self.state_each(declared, &Statement::Covers)? {
            self.checks.push((modes.family, Check::Covers(modes)));
        }
        Ok(())
    }

    fn worlds(&mut self, worlds: Worlds, families: &[Constant]) -> Result<(), Failure> {
        let thawed =
            families.iter().try_for_each(|&family| self.check_not_frozen(family, "`%worlds`"));
        let mut sorted = worlds.blocks.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        let (worlds, sorted) = (Arc::new(worlds), Arc::from(sorted));
        for &family in families {
            self.tables.update(family, |family| {
                family.worlds = Some(Arc::clone(&worlds));
                family.sorted_blocks = Some(Arc::clone(&sorted));
            });
            self.checks.push((family, Check::Worlds));
        }
        self.freeze(families);
        thawed
    }

    fn modes_of(&self, Call { family, origin }: Call) -> Result<&Modes, Failure> {
        self.tables.modes(family).ok_or_else(|| {
            if self.tables.is_damaged(family) {
                return Finding::follow_on(origin);
            }
            let message = format!("`{}` has no `%mode`", self.catalog.entry(family).name);
            let lack = Subject::Lack { family, directive: "`%mode`" };
            Finding::error(Code::MissingMode, origin, message).about(lack)
        })
    }

    /// Enters the order of `%terminates` or `%total`, and returns its families.
    fn measure(&mut self, inductions: &[Induction]) -> Result<Vec<Constant>, Failure> {
        let modes = inductions.iter().map(|induction| self.modes_of(induction.call));
        let modes = modes.collect::<Result<Vec<_>, _>>()?;
        let orders = inductions.iter().zip(modes).map(|(induction, modes)| {
            induction.order.try_map(&mut |argument| input_position(argument, modes))
        });
        let orders = orders.collect::<Result<Vec<_>, _>>()?;
        let families: Vec<_> = inductions.iter().map(|induction| induction.call.family).collect();
        let last_ranks: FxHashMap<_, _> = families.iter().zip(0..).collect();
        for (at, (&family, order)) in families.iter().zip(orders).enumerate() {
            // A family that is named again gets its last order, but must keep the others too.
            let rank = last_ranks[&family];
            let measure = Arc::new(Measure { order, group: self.origin, rank });
            if at < rank {
                self.checks.push((family, Check::OtherOrder(measure)));
                continue;
            }
            self.tables.update(family, |family| {
                let is_stale = std::mem::take(&mut family.has_stale_measure);
                let replaced = family.measure.replace(measure).filter(|_| !is_stale);
                family.first_measure = family.first_measure.take().or(replaced);
            });
        }
        Ok(families)
    }

    fn terminates(&mut self, inductions: &[Induction]) -> Result<(), Failure> {
        let families = self.measure(inductions)?;
        self.freeze(&families);
        self.checks.extend(families.into_iter().map(|family| (family, Check::Terminates)));
        Ok(())
    }

    fn total(&mut self, inductions: &[Induction]) -> Result<(), Failure> {
        let families = self.measure(inductions)?;
        // A family that is named again has the order and the rank of its last call pattern.
        let mut ranks = 0..;
        let is_last = |it: &Constant| self.tables.measure(*it).map(|it| it.rank) == ranks.next();
        let (families, repeated): (Vec<_>, Vec<_>) = families.into_iter().partition(is_last);
        let claim = |&family: &Constant| {
            let (modes, measure) = self.tables.modes(family).zip(self.tables.measure(family))?;
            let statement = Statement::Total(order(&measure.order));
            Some(claim(self.catalog, self.tables, family, &modes.arguments, statement))
        };
        let ids = self.state(families.iter().filter_map(claim).collect());
        for (&family, id) in families.iter().zip(ids) {
            self.tables.update(family, |family| family.total = Some(id));
        }
        for family in repeated.into_iter().filter(|_| !self.is_trusted) {
            self.tables
                .family(family)
                .total
                .into_iter()
                .for_each(|id| self.tables.theory.restate(id));
        }
        families.iter().try_for_each(|&family| self.check_no_alias(family))?;
        self.checks.extend(families.into_iter().map(|family| (family, Check::Total)));
        Ok(())
    }

    fn reduces(&mut self, reductions: Vec<Reduction>) {
        let claim = |it: &Reduction| {
            let statement = reduction(self.catalog, self.tables, it);
            claim(self.catalog, self.tables, it.family, &[], statement)
        };
        let ids = self.state(reductions.iter().map(claim).collect());
        for (said, id) in reductions.into_iter().zip(ids) {
            let (family, reduction) = (said.family, Arc::new(Claimed { said, id }));
            for user in self.subordination.above(self.tables, family) {
                if self.tables.measure(user).is_some() || !self.tables.reductions(user).is_empty() {
                    self.checks.push((user, Check::Hypotheses(Arc::clone(&reduction))));
                }
            }
            self.tables.update(family, |family| family.reductions.push(Arc::clone(&reduction)));
            self.checks.push((family, Check::Reduces(reduction)));
            self.freeze(&[family]);
        }
    }
}

/// The position of an order's variable, which must be an input.
fn input_position(argument: &Argument, modes: &Modes) -> Result<usize, Failure> {
    if modes.arguments[argument.position] == Mode::Input {
        return Ok(argument.position);
    }
    let message = format!("induction on `{}` needs it to be an input", argument.name);
    Err(Finding::error(Code::OrderNotInput, argument.origin, message)
        .with_label(modes.origin, "its mode is not `+`"))
}
