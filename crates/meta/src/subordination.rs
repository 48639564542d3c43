//! Subordination and freezing.
//!
//! `a < b` says that terms of the family `a` may occur in those of `b`. It is the least transitive
//! relation in which each domain of each Π in the signature is below the family that the Π ends in.
//!
//! A *frozen* family gains neither a constant nor a family below it, so what was proved about it
//! stays true. Invariant: whatever is below a frozen family is frozen.

use std::collections::BTreeSet;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use ordelf_catalog::{Code, Failure, Finding, Lookup, Origin, Role, target_of};
use ordelf_core::{Constant, Term, deeper};

use crate::holes::settled_parts;
use crate::tables::Tables;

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
    frozen: FixedBitSet,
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
                Change::Raised(number) => _ = self.nodes[number].above.pop(),
                Change::Froze(number, frozen_by) => {
                    self.nodes[number].frozen_by = frozen_by;
                    self.frozen.set(number, frozen_by.is_some());
                }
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
        let (domains, rest) = settled_parts(entry);
        for domain in domains {
            self.enter_classifier(
                catalog,
                tables,
                domain,
                target_of(catalog, domain),
                entry.origin,
            );
        }
        self.enter_classifier(catalog, tables, rest, target, entry.origin);
        self.violation.take().map_or(Ok(()), Err)
    }

    /// Enters the Πs of a classifier that ends in `target`.
    fn enter_classifier<'c>(
        &mut self,
        catalog: &'c dyn Lookup,
        tables: &mut Tables,
        mut term: &'c Term<'c>,
        target: Option<Constant>,
        origin: Origin,
    ) {
        loop {
            term = match *term {
                Term::App { fun, .. } => fun,
                Term::Lam(binder) => binder.body,
                Term::Pi(binder) => {
                    if let Some(domain) = binder.domain
                        && let Some(lower) = target_of(catalog, domain)
                    {
                        if let Some(upper) = target {
                            self.add_edge(catalog, tables, lower, upper, origin);
                        }
                        deeper(|| {
                            self.enter_classifier(catalog, tables, domain, Some(lower), origin)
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
        self.add_edge(catalog, tables, lower, upper, origin);
        self.violation.take().map_or(Ok(()), Err)
    }

    fn add_edge(
        &mut self,
        catalog: &dyn Lookup,
        tables: &mut Tables,
        lower: Constant,
        upper: Constant,
        origin: Origin,
    ) {
        if tables.below(lower, upper) {
            return;
        }
        let (low, high) = (tables.family(lower), tables.family(upper));
        let (low, gained, high) = (low.number, Arc::clone(&low.below), high.number);
        if let (Some(frozen_by), None) = (self.nodes[high].frozen_by, &self.violation) {
            let (lower, upper) = (catalog.entry(lower).name, catalog.entry(upper).name);
            let message = format!("this makes `{upper}`, which is frozen, depend on `{lower}`");
            let help = format!("declare `%subord ({lower} {upper}).` before `{upper}` is frozen");
            self.violation = Some(violation(origin, message, upper, frozen_by).with_help(help));
        }
        self.nodes[low].above.push(high);
        self.trail.push(Change::Raised(low));
        let mut waiting = vec![high];
        while let Some(number) = waiting.pop() {
            let node = &self.nodes[number];
            // A family that has `lower` has all below it too, and so have those above.
            if !tables.family(node.family).below.contains(low) {
                tables.update(node.family, |family| {
                    let below = Arc::make_mut(&mut family.below);
                    below.union_with(&gained);
                    below.grow_and_insert(low);
                });
                waiting.extend(&node.above);
            }
        }
    }

    /// The families that were put directly below `family`, in the order of their declarations.
    pub fn below(&self, tables: &Tables, family: Constant) -> Vec<Constant> {
        let own = tables.family(family);
        let nodes = own.below.ones().map(|number| &self.nodes[number]);
        nodes.filter(|node| node.above.contains(&own.number)).map(|node| node.family).collect()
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
    pub fn freeze(&mut self, tables: &Tables, family: Constant, origin: Origin) {
        let family = tables.family(family);
        if self.frozen.contains(family.number) {
            return;
        }
        let mut fresh = FixedBitSet::clone(&family.below);
        fresh.grow_and_insert(family.number);
        fresh.difference_with(&self.frozen);
        for number in fresh.ones() {
            self.nodes[number].frozen_by = Some(origin);
            self.trail.push(Change::Froze(number, None));
        }
        self.frozen.union_with(&fresh);
    }

    /// Thaws `family` and all above it. What was claimed about them stays, as an assumption.
    pub fn thaw(&mut self, tables: &mut Tables, family: Constant) {
        for (number, node) in self.nodes.iter_mut().enumerate() {
            if tables.below_eq(family, node.family) {
                if node.frozen_by.is_some() {
                    self.trail.push(Change::Froze(number, node.frozen_by.take()));
                    self.frozen.remove(number);
                }
                tables.update(node.family, |family| {
                    family.was_thawed = true;
                    (family.first_measure, family.has_stale_measure) = (None, true);
                });
            }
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
        let family = tables.family(family);
        let found = match self.aliased.contains(family.number) {
            true => Some(family.number),
            false => self.aliased.ones().find(|&number| family.below.contains(number)),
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

fn violation(origin: Origin, message: String, family: &str, frozen_by: Origin) -> Failure {
    Finding::error(Code::Frozen, origin, message)
        .with_label(frozen_by, format!("this froze `{family}`"))
}
