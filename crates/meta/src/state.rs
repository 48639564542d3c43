//! The state of the directives read so far.

use std::sync::Arc;

use indexmap::IndexMap;
use ordelf_catalog::claim::{Assumption, Claim, Directive, Unresolved};
use ordelf_catalog::{Code, Failure, Finding, Lookup, Origin, Role, Severity};
use ordelf_certifier::{Audited, ClaimId, Theory, Usage};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Constant, Limits};
use ordelf_unify::Solver;

use crate::certification::{audit, usage};
use crate::checks::{Check, Task};
use crate::directives::Registrar;
use crate::modes::{is_arithmetic, is_word_type};
use crate::reports::{Report, Reports};
use crate::subordination::Subordination;
use crate::tables::Tables;
use crate::verdicts::{Judge, Proof, Standing, Verdicts};

/// What has been claimed about a signature, and what came of it. Each method must be given the same
/// catalog, whose constants are well typed.
#[derive(Default)]
pub struct Meta {
    pub(crate) tables: Tables,
    subordination: Subordination,
    /// The families that failed declarations were about.
    damaged: Vec<Constant>,
    /// How many of them the tables know of.
    damaged_entered: usize,
    pub(crate) reports: Arc<Reports>,
    /// The number of the next report.
    next_number: usize,
    pub(crate) proofs: Vec<Proof>,
    assumed: Vec<(Origin, String)>,
    /// The directive of each claim, in order.
    claim_origins: Vec<(ClaimId, Origin)>,
    /// The state before a [`preview`](Self::preview), while one lasts.
    before_preview: Option<Mark>,
}

/// A state to which [`Meta`] can return.
#[derive(Clone)]
pub struct Mark {
    tables: Tables,
    subordination: usize,
    damaged: usize,
    damaged_entered: usize,
    next_number: usize,
    proofs: usize,
    assumed: usize,
    claims: usize,
}

impl Meta {
    /// Takes a directive. `allows_unsafe` admits `%trustme`, `%thaw` and `%assert`.
    pub fn directive<'c>(
        &mut self,
        catalog: &'c dyn Lookup,
        limits: &Limits,
        directive: Directive,
        allows_unsafe: bool,
    ) -> Vec<Task<'c>> {
        let Directive { origin, claim, subjects, is_trusted, assumption } = directive;
        self.end_preview();
        let mut tasks = self.catch_up(catalog, limits);
        self.tables.directives += 1;
        if let Some(assumption) = assumption {
            self.assume(origin, assumption, allows_unsafe);
        }
        let can_be_cited =
            matches!(claim, Ok(Claim::Total(_) | Claim::Unique(_) | Claim::Covers(_)));
        let mut registrar = Registrar {
            catalog,
            tables: &mut self.tables,
            subordination: &mut self.subordination,
            claim_origins: &mut self.claim_origins,
            origin,
            is_trusted,
            checks: vec![],
        };
        let (is_total, result) = match claim {
            Ok(claim) => (matches!(claim, Claim::Total(_)), registrar.enter(claim)),
            Err(Unresolved { failure, is_total }) => (is_total, Err(failure)),
        };
        let checks = if is_trusted { Vec::new() } else { registrar.checks };
        for &family in subjects.iter().filter(|_| is_trusted) {
            let known = self.tables.try_family(family);
            if known.is_some_and(|known| !can_be_cited || known.worlds.is_none()) {
                self.tables.trusted.push_front_mut(catalog.entry(family).target.unwrap_or(family));
            }
        }
        for &family in subjects.iter().filter(|_| is_total) {
            self.tables.update(family, |family| family.is_total_on_trust = is_trusted);
        }
        if let Err(mut failure) = result {
            failure.place_by_default(origin);
            match is_trusted {
                true => self.trusted_directive_failed(failure),
                false => self.directive_failed(&subjects, is_total, failure),
            }
        }
        let proved = checks.iter().filter(|(_, check)| matches!(check, Check::Total));
        let families: Vec<_> = proved.map(|&(family, _)| family).collect();
        for (family, check) in checks {
            tasks.push(self.task(catalog, limits, origin, family, check));
        }
        if !families.is_empty() {
            self.proofs.push(Proof { origin, families, end: self.next_number });
        }
        tasks
    }

    /// Notes that the directives within `origin` belong to a `%prove`. What they freeze may still
    /// take a `%mode` and `%worlds`.
    pub fn note_proof(&mut self, origin: Origin) {
        self.end_preview();
        self.tables.proved.push_front_mut(origin);
    }

    /// Notes that a declaration about `families` failed, which explains what they lack later on.
    pub fn declaration_failed(&mut self, families: &[Constant]) {
        self.end_preview();
        self.damaged.extend(families);
    }

    /// The verdicts on the signature as it stands, once every task has run. `claims` is the number
    /// of claims that the text makes, outside `%trustme`.
    ///
    /// The certifier's evidence is handed on only if no check of any directive has failed.
    pub fn verdicts(
        &mut self,
        catalog: &dyn Lookup,
        limits: &Limits,
        claims: usize,
    ) -> (Verdicts, Option<Audited>) {
        // Without a directive, nothing is frozen and nothing has a mode.
        if (1..catalog.count()).contains(&self.tables.constant_count()) {
            self.preview(catalog, limits).into_iter().for_each(Task::run);
        }
        let failed = self.reports.failed();
        let mut failures = failed.iter().flat_map(|report| &report.failures);
        let has_failed = failures.any(|failure| failure.severity != Severity::Warning);
        let mut judge = Judge::new(catalog, &self.tables);
        let mut findings = judge.judge(failed, &self.proofs);
        let is_complete = self.reports.are_complete();
        if !is_complete {
            findings.push(*Finding::bug(Origin::default(), "a directive's check was not run"));
        }
        let (mut refusals, waived) = self.reports.refusals();
        let audited = match audit(catalog, &self.tables, claims) {
            Ok(audited) => (is_complete && !has_failed).then_some(audited),
            Err(failure) => {
                refusals.extend(refusals.is_empty().then_some(*failure));
                None
            }
        };
        let certified = match audited.is_some() && !catalog.has_holes() {
            true => self.tables.theory.certified(),
            false => judge.count_proved(&self.claim_origins, &mut findings),
        };
        let assumed = self.assumed.iter().cloned().chain(waived).collect();
        if limits.is_stopped() {
            self.end_preview();
        }
        (Verdicts { findings, refusals, assumed, certified }, audited)
    }

    /// Enters the constants after the last directive for the time being, so that a later call
    /// need only go on from there. Whatever else changes the state takes them back first.
    fn preview<'c>(&mut self, catalog: &'c dyn Lookup, limits: &Limits) -> Vec<Task<'c>> {
        self.before_preview = Some(self.mark());
        self.catch_up(catalog, limits)
    }

    fn end_preview(&mut self) {
        if let Some(mark) = self.before_preview.take() {
            self.rollback(&mark);
        }
    }

    /// `None` if no `%total` names `family`. Every task must have run.
    pub fn standing(&self, catalog: &dyn Lookup, family: Constant) -> Option<Standing> {
        let known = self.tables.try_family(family)?;
        if known.total.is_some() && known.is_total_on_trust {
            return Some(Standing::Assumed);
        }
        let mut judge = Judge::new(catalog, &self.tables);
        judge.judge(self.reports.failed(), &self.proofs);
        judge.standing(family)
    }

    /// The families directly below `family` in the order of declaration, and whether it is frozen.
    /// `None` if it is no undefined family. No task may be running.
    pub fn subordinates(
        &mut self,
        catalog: &dyn Lookup,
        limits: &Limits,
        family: Constant,
    ) -> Option<(Vec<Constant>, bool)> {
        self.end_preview();
        let mark = self.mark();
        drop(self.catch_up(catalog, limits));
        let is_undefined = catalog.entry(family).definiens.is_none();
        let found = self.tables.try_family(family).filter(|_| is_undefined).map(|_| {
            let is_frozen = self.subordination.frozen_by(&self.tables, family).is_some();
            (self.subordination.directly_below(&self.tables, family), is_frozen)
        });
        self.rollback(&mark);
        found
    }

    /// The claims as the certifier knows them.
    pub fn theory(&self) -> &Theory {
        &self.tables.theory
    }

    /// The claims, with every constant of `catalog` entered.
    pub fn final_theory(&self, catalog: &dyn Lookup) -> Theory {
        let mut theory = self.tables.theory.clone();
        catalog.with_signature(&mut |signature| {
            theory.catch_up(signature, |it| usage(catalog.entry(it)));
        });
        theory
    }

    /// The directive that makes the claim `id`.
    pub fn claim_origin(&self, id: ClaimId) -> Origin {
        let at = self.claim_origins.binary_search_by_key(&id, |&(id, _)| id);
        at.map_or_else(|_| Origin::default(), |at| self.claim_origins[at].1)
    }

    /// The present state, in constant time. Tasks may be running.
    pub fn mark(&self) -> Mark {
        if let Some(mark) = &self.before_preview {
            return mark.clone();
        }
        Mark {
            claims: self.claim_origins.len(),
            tables: self.tables.clone(),
            subordination: self.subordination.mark(),
            damaged: self.damaged.len(),
            damaged_entered: self.damaged_entered,
            next_number: self.next_number,
            proofs: self.proofs.len(),
            assumed: self.assumed.len(),
        }
    }

    /// Returns to `mark`, which no earlier return has passed. No task may be running, and those
    /// given out since `mark` must not be run.
    pub fn rollback(&mut self, mark: &Mark) {
        self.before_preview = None;
        self.claim_origins.truncate(mark.claims);
        self.tables.rollback(&mark.tables);
        self.subordination.rollback(mark.subordination);
        self.damaged.truncate(mark.damaged);
        self.damaged_entered = mark.damaged_entered;
        self.reports.forget_from(mark.next_number);
        self.next_number = mark.next_number;
        self.proofs.truncate(mark.proofs);
        self.assumed.truncate(mark.assumed);
    }

    /// Enters the constants declared since the last directive. Those of a family with a mode must
    /// keep to it, which the returned tasks check.
    fn catch_up<'c>(&mut self, catalog: &'c dyn Lookup, limits: &Limits) -> Vec<Task<'c>> {
        let [mut moded, mut bound, mut added] = [(); 3].map(|()| IndexMap::<_, Vec<_>>::new());
        let mut shaken = Vec::new();
        let fresh = self.tables.constant_count()..catalog.count();
        for constant in fresh.filter_map(|index| Constant::from_index(index).ok()) {
            let entry = catalog.entry(constant);
            self.tables.add_constant();
            if usage(entry) == Usage::Anonymous || entry.role == Role::Literal {
                continue;
            }
            let owner = entry.target.filter(|_| !entry.is_family);
            let computed = owner.is_some_and(|family| self.tables.computes(family));
            if let Err(failure) = self.subordination.declare(catalog, &mut self.tables, constant) {
                self.report(None, false, failure);
            }
            let Some(family) = entry.target else { continue };
            if entry.is_family {
                if is_arithmetic(entry) {
                    self.tables.update(constant, |family| family.computes = true);
                }
                if matches!(entry.role, Role::Defined | Role::Clause)
                    && is_strict(catalog, limits, constant)
                {
                    self.subordination.add_alias(&self.tables, family, constant);
                    self.tables.update(constant, |family| family.is_alias = true);
                }
                continue;
            }
            if matches!(entry.role, Role::Declared | Role::Clause | Role::Builtin) {
                self.tables
                    .update(family, |family| Arc::make_mut(&mut family.clauses).push(constant));
                if self.tables.modes_have_changed && self.tables.is_moded(family) {
                    bound.entry(family).or_default().push(constant);
                }
            }
            // The modes of earlier clauses rest on all words being literals where it matters.
            let is_word = entry.role == Role::Declared && is_word_type(catalog.entry(family));
            if is_word || !computed && self.tables.computes(family) {
                shaken.push(family);
            }
            if entry.role == Role::Clause
                && self.subordination.frozen_by(&self.tables, family).is_some()
            {
                added.entry(family).or_default().push(constant);
            }
            let written = self.tables.written_family(catalog, constant).unwrap_or(family);
            let has_modes = |family| self.tables.modes(family).is_some();
            if entry.role != Role::Opaque && (has_modes(family) || has_modes(written)) {
                moded.entry(family).or_default().push(constant);
            }
        }
        catalog.with_signature(&mut |signature| {
            self.tables.theory.catch_up(signature, |it| usage(catalog.entry(it)));
        });
        let entered = std::mem::replace(&mut self.damaged_entered, self.damaged.len());
        for &family in &self.damaged[entered..] {
            self.tables.update(family, |family| family.is_damaged = true);
        }
        shaken.sort_unstable();
        shaken.dedup();
        for user in shaken.into_iter().flat_map(|it| self.subordination.above(&self.tables, it)) {
            if self.tables.is_moded(user) && !self.tables.clauses(user).is_empty() {
                bound.insert(user, self.tables.clauses(user).to_vec());
            }
        }
        let mut tasks = Vec::new();
        let checks: [fn(_) -> _; 3] = [Check::Modes, Check::EveryMode, Check::Added];
        for (families, check) in [moded, bound, added].into_iter().zip(checks) {
            for (family, clauses) in families {
                let origin = catalog.entry(clauses[0]).origin;
                tasks.push(self.task(catalog, limits, origin, family, check(clauses)));
            }
        }
        tasks
    }

    /// Lists what a directive assumes, or refuses it.
    fn assume(&mut self, origin: Origin, assumption: Assumption, is_allowed: bool) {
        if is_allowed {
            return self.assumed.push((origin, assumption.text));
        }
        let message = format!("`{}` assumes what is not verified", assumption.keyword);
        let failure = Finding::error(Code::NeedsUnsafe, origin, message)
            .with_help("`--unsafe` allows it, and lists it in the summary");
        self.report(None, false, failure);
    }

    fn trusted_directive_failed(&mut self, mut failure: Failure) {
        if failure.severity == Severity::Error {
            failure.severity = Severity::Warning;
        }
        self.report(None, false, failure);
    }

    fn directive_failed(&mut self, families: &[Constant], is_total: bool, failure: Failure) {
        let origin = failure.origin;
        self.report(families.first().copied(), is_total, failure);
        for &family in families.iter().skip(1) {
            self.report(Some(family), is_total, Finding::follow_on(origin));
        }
        self.damaged.extend(families);
    }

    fn take_number(&mut self) -> usize {
        self.next_number += 1;
        self.next_number - 1
    }

    fn report(&mut self, family: Option<Constant>, bears_on_totality: bool, failure: Failure) {
        let number = self.take_number();
        self.reports.file(Report { number, family, bears_on_totality, failures: vec![failure] });
    }

    fn task<'c>(
        &mut self,
        catalog: &'c dyn Lookup,
        limits: &Limits,
        directive: Origin,
        family: Constant,
        check: Check,
    ) -> Task<'c> {
        let number = self.take_number();
        self.reports.expect(number);
        let (tables, reports) = (self.tables.clone(), Arc::clone(&self.reports));
        Task { catalog, tables, limits: limits.clone(), reports, number, directive, family, check }
    }
}

fn is_strict(catalog: &dyn Lookup, limits: &Limits, definition: Constant) -> bool {
    let arena = Bump::new();
    Solver::new(catalog, &arena, limits.clone()).is_abbreviation(definition) != Ok(true)
}
