//! What a declaration keeps of the gaps in its text: holes, and hidden parameters.
//!
//! An unsolved hole in a classifier, or in the body of a family, is an implicit parameter. The
//! definition of an object that has a hole loses its body, and stands with its type alone.

use ordelf_core::{Closed, Constant};
use ordelf_diagnostic::Span;

/// The holes of one declaration.
#[derive(Clone, Copy, Debug)]
pub struct Holes<'t> {
    /// In the order of the source.
    pub list: &'t [Hole<'t>],
    /// How many variables the goals share. The first are the constant's implicit parameters.
    pub variables: u32,
    /// `{variables} G₁ -> M₁ -> … -> Gₙ -> Mₙ -> type`, where `Gᵢ` is the type of a hole and `Mᵢ`
    /// its value, each under binders for the variables in scope there. It is only a container, and
    /// no kind.
    pub goals: Closed<'t>,
    /// The positions of the implicit parameters that terms for the holes may determine, ascending.
    pub supplied: &'t [u32],
    /// Each constant that the declaration names, also in a body that it has lost.
    pub mentions: &'t [Constant],
}

#[derive(Clone, Copy, Debug)]
pub struct Hole<'t> {
    /// `?` or `?name`.
    pub name: &'t str,
    pub span: Span,
    /// How many bound variables are in scope.
    pub bound: u32,
    /// The position of the variable that stands for it, unless unification has solved it.
    pub parameter: Option<u32>,
}

/// A definition's last implicit parameters, if they come from its body alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hidden<'t> {
    /// For each, the name or the `_` that gave rise to it, or else the whole declaration.
    pub sources: &'t [Span],
    /// Whether the source gives the definition a type, which then says less than the real one.
    pub is_type_written: bool,
}
