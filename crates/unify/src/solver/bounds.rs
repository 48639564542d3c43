//! Bounds on what a value mentions, and on what a solution may.

use ordelf_core::{Cells, Value};

/// A context, as one more than the index of its last parameter. Along a chain, indices grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ContextLevel(u32);

impl ContextLevel {
    /// The empty context.
    pub const CLOSED: ContextLevel = ContextLevel(0);
    /// Beyond every context.
    pub const LOOSE: ContextLevel = ContextLevel(u32::MAX);

    #[inline]
    pub fn after(parameter: Value) -> ContextLevel {
        ContextLevel(parameter.index() as u32 + 1)
    }

    /// The index of its last parameter.
    #[inline]
    pub fn last(self) -> usize {
        self.0 as usize - 1
    }

    #[inline]
    pub fn of(context: &[Value]) -> ContextLevel {
        context.last().map_or(ContextLevel::CLOSED, |&last| ContextLevel::after(last))
    }
}

/// Bounds on what a value mentions. They stay true as its metavariables are solved.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Mentions {
    pub level: ContextLevel,
    /// True only if it has no metavariable that could yet be solved.
    pub is_ground: bool,
}

impl Mentions {
    pub const CONSTANT: Mentions = Mentions { level: ContextLevel::CLOSED, is_ground: true };

    /// All that can be said of any value in that context.
    #[inline]
    pub fn within(level: ContextLevel) -> Mentions {
        Mentions { level, is_ground: false }
    }

    #[inline]
    pub fn and(self, other: Mentions) -> Mentions {
        let is_ground = self.is_ground & other.is_ground;
        Mentions { level: self.level.max(other.level), is_ground }
    }

    /// That of the value once the parameters beyond `level` are abstracted.
    #[inline]
    pub fn abstracted_to(self, level: ContextLevel) -> Mentions {
        Mentions { level: self.level.min(level), ..self }
    }
}

/// What a solution may mention.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    /// The metavariable being solved, which it may not.
    pub metavariable: Value,
    pub level: ContextLevel,
    pub parameters: Cells,
    /// The parameters from this one on belong to binders inside the solution.
    pub first_local: usize,
}
