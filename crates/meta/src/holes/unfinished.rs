//! The constants that rest on a hole.

use std::collections::BTreeMap;

use ordelf_catalog::{Code, Entry, Failure, Finding, Lookup, Origin, Severity};
use ordelf_core::{Constant, Term};
use rustc_hash::FxHashSet;

/// A walk through a term that has met this many parts starts to remember them, as terms are shared.
const LARGE: usize = 1 << 12;

/// The constants that have a hole, or mention one that does, at any remove.
#[derive(Default)]
pub struct Unfinished(BTreeMap<Constant, Dependence>);

/// How a constant depends on a hole.
#[derive(Clone, Copy, Debug)]
pub struct Dependence {
    /// The unfinished constant that it mentions; `None` if the hole is its own.
    pub through: Option<Constant>,
    pub hole: Origin,
}

impl Unfinished {
    pub fn of(catalog: &dyn Lookup) -> Unfinished {
        let mut unfinished = Unfinished::default();
        let first = catalog.first_with_holes().map_or(catalog.count(), Constant::index);
        for constant in (first..catalog.count()).flat_map(Constant::from_index) {
            let entry = catalog.entry(constant);
            let own = entry.holes.and_then(|holes| holes.list.first());
            let own =
                own.map(|hole| Dependence { through: None, hole: entry.origin.at(hole.span) });
            if let Some(dependence) = own.or_else(|| unfinished.mentioned_by(entry)) {
                unfinished.0.insert(constant, dependence);
            }
        }
        unfinished
    }

    pub fn get(&self, constant: Constant) -> Option<Dependence> {
        self.0.get(&constant).copied()
    }

    /// In the order of their declarations.
    pub fn iter(&self) -> impl Iterator<Item = (Constant, Dependence)> {
        self.0.iter().map(|(&constant, &dependence)| (constant, dependence))
    }

    fn mentioned_by(&self, entry: &Entry<'_>) -> Option<Dependence> {
        let terms = entry.definiens.into_iter().chain([entry.classifier]);
        let mut waiting: Vec<_> = terms.map(|closed| closed.term()).collect();
        let (mut met, mut seen) = (0, FxHashSet::default());
        while let Some(term) = waiting.pop() {
            met += 1;
            match *term {
                Term::Constant(constant) => {
                    if let Some(Dependence { hole, .. }) = self.get(constant) {
                        return Some(Dependence { through: Some(constant), hole });
                    }
                }
                Term::Type | Term::Dot => {}
                _ if met > LARGE && !seen.insert(std::ptr::from_ref(term)) => {}
                Term::App { fun, arg, .. } => waiting.extend([arg, fun]),
                Term::Lam(binder) | Term::Pi(binder) => {
                    waiting.extend([binder.body].into_iter().chain(binder.domain));
                }
            }
        }
        None
    }
}

/// Says at `origin` that `subject` needs `cause`, which depends on the `hole`.
pub fn rests_on_hole(
    catalog: &dyn Lookup,
    (subject, origin): (Constant, Origin),
    cause: Constant,
    hole: Origin,
) -> Failure {
    let (subject, cause) = (catalog.entry(subject).name, catalog.entry(cause).name);
    let message = format!("`{subject}` rests on `{cause}`, which is not finished");
    Finding::new(Severity::Unverified, Code::RestsOn, origin, message)
        .with_label(hole, "this hole is open")
}
