//! What the first pass leaves to the second, and one reconstruction to the next.

use ordelf_core::Constant;

use super::simple::{Simple, SimpleTypes};

/// What the first pass has learnt about a node of the syntax tree.
#[derive(Clone, Copy)]
pub(super) enum Note {
    None,
    Constant(Constant),
    /// The variable of the binder at this depth.
    Bound(u32),
    /// The free variable with this number.
    Free(u32),
    /// `_`
    Blank {
        class: Simple,
        erased: Simple,
    },
    /// `?` or `?name`, with its simple type.
    Hole(Simple),
    /// An application whose last argument is long.
    LongArgument,
}

/// What one reconstruction leaves to the next: the constants' simple types, and storage.
#[derive(Default)]
pub(crate) struct Tables {
    pub(super) types: SimpleTypes,
    /// By term.
    pub(super) notes: Vec<Note>,
}
