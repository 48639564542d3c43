//! Subordination and freezing.
//!
//! `a < b` says that terms of the family `a` may occur in those of `b`. It is the least transitive
//! relation in which each domain of each Π in the signature is below the family that the Π ends in.
//!
//! A *frozen* family gains neither a constant nor a family below it, so what was proved about it
//! stays true. Invariant: whatever is below a frozen family is frozen, unless that was an error.
//!
//! Only the direct pairs are kept. [`Tables`] takes their closure when a check asks for it.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use ordelf_catalog::{Code, Failure, Finding, Lookup, Origin, Role, target_of};
use ordelf_core::{Constant, Term, deeper};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::holes::settled_parts;
use crate::tables::{Family, Tables};

struct Node {
    family: Constant,
    /// The numbers of the families that it is directly below.
    above: Vec<usize>,
    /// The directive that froze it.
    frozen_by: Option<Origin>,
    /// A definition `d = … family …`, or `None`.
    alias: Option<Constant>,
}

/// A change that [`Subordination::rollback`] takes back.
enum Change {
    Added,
    /// The family of this number got another one above it.
    Raised(usize),
    /// The family of this number was frozen or thawed; before, it was frozen by this.
    Froze(usize, Option<Origin>),
    Aliased(usize),
    Entered(Constant),
}

/// What it takes to keep the relation in [`Tables`] up to date. Families go by their numbers.
#[derive(Default)]
pub(crate) struct Subordination {
    nodes: Vec<Node>,
    /// Each pair of a family and one that it is directly subordinate to, with its time on the
    /// trail.
    edges: FxHashMap<(usize, usize), usize>,
    aliased: FixedBitSet,
    /// The defined families whose bodies have been entered.
    entered: FixedBitSet,
    trail: Vec<Change>,
    /// The first violation in the current declaration.
    violation: Option<Failure>,
}

impl Subordination {
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn rollback(&mut self, mark: usize) {
        for change in self.trail.split_off(mark).into_iter().rev() {
            match change {
                Change::Added => _ = self.nodes.pop(),
                Change::Raised(low) => {
                    let high = self.nodes[low].above.pop();
                    high.into_iter().for_each(|high| _ = self.edges.remove(&(low, high)));
                }
                Change::Froze(number, frozen_by) => self.nodes[number].frozen_by = frozen_by,
                Change::Aliased(number) => {
                    self.nodes[number].alias = None;
                    self.aliased.remove(number);
                }
                Change::Entered(family) => self.entered.remove(family.index()),
            }
        }
    }

    /// Enters a new constant. It is entered even if that violates freezing.
    pub fn declare(
        &mut self,
        catalog: &dyn Lookup,
        tables: &mut Tables,
        constant: Constant,
    ) -> Result<(), Failure> {
        let entry = catalog.entry(constant);
        let is_block = matches!(entry.role, Role::Block { .. } | Role::BlockUnion(_));
        if entry.is_family && !is_block {
            tables.add_family(constant);
            let (above, frozen_by, alias) = Default::default();
            self.nodes.push(Node { family: constant, above, frozen_by, alias });
            self.trail.push(Change::Added);
        }
        let is_defined_family = entry.is_family && entry.definiens.is_some();
        let target = entry.target.filter(|_| !is_block && !is_defined_family);
        if let Some(family) = target.filter(|_| !entry.is_family && entry.role == Role::Declared)
            && let Some(frozen_by) = self.frozen_by(tables, family)
        {
            let name = catalog.entry(family).name;
            let message = format!("`{}` extends `{name}`, which is frozen", entry.name);
            self.violation = Some(violation(entry.origin, message, name, frozen_by));
        }
        let declaration = Cause::Declaration(entry.origin);
        let (domains, rest) = settled_parts(entry);
        // A `_` is to blame for what its own type adds, so those types come first.
        let all = ordelf_catalog::domains(entry.classifier.term()).zip(0..entry.implicit);
        for ((_, ty), position) in all.filter(|_| !entry.blanks.is_empty() && entry.holes.is_none())
        {
            if let Some(&(_, span)) = entry.blanks.iter().find(|blank| blank.0 == position) {
                let blank = Cause::Blank(entry.origin.at(span));
                self.enter_classifier(catalog, tables, ty, target_of(catalog, ty), blank);
            }
        }
        for ty in domains {
            self.enter_classifier(catalog, tables, ty, target_of(catalog, ty), declaration);
        }
        self.enter_classifier(catalog, tables, rest, target, declaration);
        self.violation.take().map_or(Ok(()), Err)
    }

    /// Enters the Πs of a classifier that ends in `target`.
    fn enter_classifier<'c>(
        &mut self,
        catalog: &'c dyn Lookup,
        tables: &mut Tables,
        mut term: &'c Term<'c>,
        target: Option<Constant>,
        cause: Cause,
    ) {
        // Most domains are of the same family as the one before them.
        let mut latest = None;
        loop {
            term = match *term {
                Term::App { fun, .. } => fun,
                Term::Lam(binder) => binder.body,
                Term::Pi(binder) => {
                    if let Some(domain) = binder.domain
                        && let Some(lower) = target_of(catalog, domain)
                    {
                        if let Some(upper) = target.filter(|_| latest.replace(lower) != Some(lower))
                        {
                            self.add_edge(catalog, tables, (lower, upper), cause);
                        }
                        deeper(|| {
                            self.enter_classifier(catalog, tables, domain, Some(lower), cause)
                        });
                    }
                    binder.body
                }
                Term::Constant(head) => {
                    let Some(definiens) = catalog.entry(head).definiens else { return };
                    if self.entered.contains(head.index()) {
                        return;
                    }
                    self.entered.grow_and_insert(head.index());
                    self.trail.push(Change::Entered(head));
                    definiens.term()
                }
                Term::Type | Term::Dot => return,
            };
        }
    }

    /// `%subord (lower upper)`
    pub fn declare_below(
        &mut self,
        catalog: &dyn Lookup,
        tables: &mut Tables,
        (lower, upper): (Constant, Constant),
        origin: Origin,
    ) -> Result<(), Failure> {
        self.add_edge(catalog, tables, (lower, upper), Cause::Declaration(origin));
        self.violation.take().map_or(Ok(()), Err)
    }

    /// Makes `lower` subordinate to `upper`.
    fn add_edge(
        &mut self,
        catalog: &dyn Lookup,
        tables: &mut Tables,
        (lower, upper): (Constant, Constant),
        cause: Cause,
    ) {
        let (low, high) = (tables.number(lower), tables.number(upper));
        let frozen_by = self.nodes[high].frozen_by;
        if self.edges.contains_key(&(low, high))
            || frozen_by.is_some() && tables.is_strictly_subordinate(lower, upper)
        {
            return;
        }
        if let (Some(frozen_by), None) = (frozen_by, &self.violation) {
            let (lower, upper) = (catalog.entry(lower).name, catalog.entry(upper).name);
            self.violation = Some(cause.violation(lower, upper, frozen_by));
        }
        self.edges.insert((low, high), self.trail.len());
        self.nodes[low].above.push(high);
        self.trail.push(Change::Raised(low));
        tables.update(upper, |family| family.subordinates.push_front_mut(low));
        self.spread(tables, high, |it| it.closure.is_some(), |it| it.closure = None);
        if tables.computes(lower) {
            self.spread(tables, high, |it| !it.computes, |it| it.computes = true);
        }
    }

    /// Changes the family of this `number` and those above it, as far as they `need` it.
    fn spread(
        &self,
        tables: &mut Tables,
        number: usize,
        need: fn(&Family) -> bool,
        change: fn(&mut Family),
    ) {
        let mut waiting = vec![number];
        while let Some(number) = waiting.pop() {
            let node = &self.nodes[number];
            if need(tables.family(node.family)) {
                tables.update(node.family, change);
                waiting.extend(&node.above);
            }
        }
    }

    /// The families that were put directly below `family` when they were not below it yet, in the
    /// order of their declarations.
    pub fn directly_below(&self, tables: &Tables, family: Constant) -> Vec<Constant> {
        let own = tables.family(family);
        let mut direct: Vec<_> = own.subordinates.iter().copied().collect();
        direct.sort_unstable();
        direct.retain(|&low| {
            !self.was_below(tables, low, own.number, self.edges[&(low, own.number)])
        });
        direct.into_iter().map(|number| self.nodes[number].family).collect()
    }

    /// Whether the edges from before `time` lead from the number `low` to `high`.
    fn was_below(&self, tables: &Tables, low: usize, high: usize, time: usize) -> bool {
        let (mut found, mut waiting) = (FxHashSet::default(), vec![high]);
        while let Some(upper) = waiting.pop().filter(|_| !found.contains(&low)) {
            let lower = tables.family(self.nodes[upper].family).subordinates.iter().copied();
            waiting.extend(lower.filter(|&it| self.edges[&(it, upper)] < time && found.insert(it)));
        }
        found.contains(&low)
    }

    /// The other families in which `family` may occur, in the order of their declarations.
    pub fn above(&self, tables: &Tables, family: Constant) -> Vec<Constant> {
        let own = tables.family(family).number;
        let (mut found, mut waiting) = (BTreeSet::from([own]), vec![own]);
        while let Some(number) = waiting.pop() {
            waiting.extend(self.nodes[number].above.iter().filter(|&&it| found.insert(it)));
        }
        found.remove(&own);
        found.into_iter().map(|number| self.nodes[number].family).collect()
    }

    pub fn frozen_by(&self, tables: &Tables, family: Constant) -> Option<Origin> {
        self.nodes[tables.family(family).number].frozen_by
    }

    /// Freezes `family` and all below it.
    pub fn freeze(&mut self, tables: &mut Tables, family: Constant, origin: Origin) {
        let mut waiting = vec![tables.number(family)];
        while let Some(number) = waiting.pop() {
            let node = &mut self.nodes[number];
            let known = tables.family(node.family);
            if node.frozen_by.is_some() && known.closure.is_some() {
                continue;
            }
            waiting.extend(&known.subordinates);
            tables.update(node.family, |family| _ = family.closure.get_or_insert_default());
            if node.frozen_by.is_none() {
                node.frozen_by = Some(origin);
                self.trail.push(Change::Froze(number, None));
            }
        }
    }

    /// Thaws `family` and all above it. What was claimed about them stays, as an assumption.
    pub fn thaw(&mut self, tables: &mut Tables, family: Constant) {
        for family in self.above(tables, family).into_iter().chain([family]) {
            let number = tables.number(family);
            if let Some(frozen_by) = self.nodes[number].frozen_by.take() {
                self.trail.push(Change::Froze(number, Some(frozen_by)));
            }
            tables.update(family, |family| {
                family.was_thawed = true;
                family.first_measure = None;
                family.has_stale_measure = true;
            });
        }
    }

    /// Notes that the strict definition `alias` ends in `family`.
    pub fn add_alias(&mut self, tables: &Tables, family: Constant, alias: Constant) {
        let number = tables.family(family).number;
        if !self.aliased.contains(number) {
            self.aliased.grow_and_insert(number);
            self.nodes[number].alias = Some(alias);
            self.trail.push(Change::Aliased(number));
        }
    }

    /// Coverage is not checked at or above a family that has a second name.
    pub fn check_no_alias(
        &self,
        catalog: &dyn Lookup,
        tables: &Tables,
        family: Constant,
        origin: Origin,
    ) -> Result<(), Failure> {
        let entry = catalog.entry(family);
        let error = |message| Finding::error(Code::DefinedFamily, origin, message);
        if entry.definiens.is_some() {
            return Err(error(format!("`{}` is a definition, so it has no cases", entry.name)));
        }
        let found = match tables.number(family) {
            own if self.aliased.contains(own) => Some(own),
            _ if self.aliased.is_clear() => None,
            _ => self.aliased.intersection(&tables.closure(family)).next(),
        };
        let Some(&Node { family, alias: Some(alias), .. }) = found.map(|at| &self.nodes[at]) else {
            return Ok(());
        };
        let (aliased, alias) = (catalog.entry(family).name, catalog.entry(alias));
        let message = format!(
            "`{}` cannot be checked while the definition `{}` stands for `{aliased}`",
            entry.name, alias.name
        );
        Err(error(message)
            .with_label(alias.origin, "a type-level definition")
            .with_help("make it an abbreviation with `%abbrev`"))
    }
}

/// What makes one family subordinate to another.
#[derive(Clone, Copy)]
enum Cause {
    Declaration(Origin),
    /// A `_` under binders, which stands for a function of their variables.
    Blank(Origin),
}

impl Cause {
    #[cold]
    fn violation(self, lower: &str, upper: &str, frozen_by: Origin) -> Failure {
        match self {
            Cause::Declaration(origin) => {
                let message = format!("this makes `{upper}`, which is frozen, depend on `{lower}`");
                let help =
                    format!("declare `%subord ({lower} {upper}).` before `{upper}` is frozen");
                violation(origin, message, upper, frozen_by).with_help(help)
            }
            Cause::Blank(origin) => {
                let message =
                    format!("this `_` makes `{upper}`, which is frozen, depend on `{lower}`");
                violation(origin, message, upper, frozen_by)
                    .with_note(format!("a `_` may mention each variable in scope, here one of `{lower}`"))
                    .with_help("write a new upper-case variable in its place, applied to just the variables that it needs")
            }
        }
    }
}

fn violation(origin: Origin, message: String, family: &str, frozen_by: Origin) -> Failure {
    Finding::error(Code::Frozen, origin, message)
        .with_label(frozen_by, format!("this froze `{family}`"))
}
