//! Constraint domains, as far as they are trusted: what their constants mean, and normal forms.
//!
//! A domain's types, operators, relations and literals are constants of the signature, each marked
//! with a [`Primitive`]. Two terms of a domain are equal if they have the same normal form.

mod normal;
mod number;
mod polynomial;
mod primitive;
mod value;

pub use normal::{Letter, MOST_LETTERS, Normalizer, Operands, Part, cancel};
pub use number::{MOST_BITS, Number};
pub use polynomial::{Monomial, Polynomial};
pub use primitive::{Domain, Literal, Operator, Primitive, Relation};
pub(crate) use value::value_of;
