//! What the solver records of each parameter, metavariable and change.

use ordelf_core::{Cells, Level, Tag, Value};

use super::bounds::{ContextLevel, Mentions};

/// How variables are bound: by Π in a classifier, by λ in a definiens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Pi,
    Lam,
}

impl Quantifier {
    #[inline]
    pub(super) fn of(closure: Value) -> Quantifier {
        if closure.tag() == Tag::Pi { Quantifier::Pi } else { Quantifier::Lam }
    }
}

/// In place of the solution of a deferred binder. No object or type has this value.
pub(super) const DEFERRED: Value = Value::KIND;

pub(super) struct Parameter<'a> {
    pub name: &'a str,
    /// `None` for the variable of a λ that was opened without its type.
    pub ty: Option<Value>,
    /// The context that it extends, or [`ContextLevel::LOOSE`] if it belongs to none.
    pub outer: ContextLevel,
    /// Whether a binder for it must bind a dot, though the body does not mention it.
    pub needs_dot: bool,
    /// Its binders, if any, in the closure being made and in the term being generalised.
    pub bound_at: Option<Level>,
    pub quoted: Option<Level>,
}

pub(super) struct Metavariable<'a> {
    /// Empty unless the user named it.
    pub name: &'a str,
    /// The context that it sees. There, its type is `Π context. ty`.
    pub level: ContextLevel,
    pub context: Cells,
    pub ty: Value,
    pub is_rigid: bool,
    /// Whether it was made rigid, so that [`Mentions`] may take it for a constant.
    pub is_constant: bool,
    /// Set if it stands for a binder that was deferred, whose parts are its `instance`.
    pub binder: Option<Quantifier>,
    /// A value that mentions no parameter beyond its level, or [`DEFERRED`].
    pub solution: Option<Value>,
    /// What the solution mentions, while there is one.
    pub mentions: Mentions,
    /// The parameters at which it was solved, and its value there, which saves the β-steps.
    pub instance: Option<(Cells, Value)>,
    /// Its binder in the term being built, if there is one.
    pub bound_at: Option<Level>,
    /// The newest equation that waits for it.
    pub watcher: u32,
    /// The last traversal that met it.
    pub visit: u64,
}

/// A change that a rollback takes back.
#[derive(Clone, Copy)]
pub(super) enum Change {
    Solved(u32),
    Woken(u32),
    Built(u32),
    Scanned(Value),
    /// A literal was computed.
    Literal,
    /// An equation of a domain began to watch a metavariable.
    Watch,
}
