//! Scoping and type reconstruction: from parsed declarations to explicit LF.
//!
//! Nothing here is trusted for typing, since the kernel checks every constant that it adds.
//!
//! | module | its job |
//! |---|---|
//! | `elaborator`, `directives` | adds declarations to a [`Catalog`] |
//! | `scope` | what each name means |
//! | `explicit` | translates a declaration that leaves nothing implicit |
//! | `reconstruct` | infers what a declaration leaves implicit |
//! | `solver` | values with unknowns, and their unification |
//! | `word32` | the constants of `%use word32` |
//! | `print`, `notation` | values in the source's notation |
//! | `finding` | what goes wrong, and where |

#![forbid(unsafe_code)]

mod catalog;
mod directives;
mod elaborator;
mod explicit;
mod finding;
mod notation;
mod print;
mod reconstruct;
mod scope;
mod solver;
mod word32;

pub use catalog::{Catalog, Draft, Entry, Lookup, Role, head_of, target_of};
pub use elaborator::{Elaborator, Input};
pub use finding::{Failure, Finding, Origin, Severity};
pub use notation::Notation;
pub use print::{Printer, Style, echo, export};
pub use reconstruct::{Session, Typed};
pub use solver::*;
pub use word32::word_operation;
