//! Turns parsed text into explicit LF. It is the only pass that sees syntax.
//!
//! Invariant: nothing here is trusted for typing, since the kernel checks every constant that it adds.
//!
//! | file | its job |
//! |---|---|
//! | `input` | a parsed declaration, and its places |
//! | `elaborator`, `directives` | adds declarations to a catalog |
//! | `claims` | resolves the directives about metatheorems |
//! | `scope`, `names` | what each name means; the error if it means nothing |
//! | `trial` | whether a declaration would be accepted |
//! | `explicit` | translates a declaration that leaves nothing implicit |
//! | `direct` | does so without a syntax tree, on any thread, for long runs of definitions |
//! | `assistant` | elaborates clauses on any thread |
//! | `reconstruct` | infers what a declaration leaves implicit |
//! | `domains` | the constants and literals of `%use` |

#![forbid(unsafe_code)]

mod assistant;
mod claims;
mod direct;
mod directives;
mod domains;
mod elaborator;
mod explicit;
mod input;
mod names;
mod reconstruct;
mod scope;
mod trial;

pub use assistant::{Assistant, Desk, Desks, Prepared};
pub use direct::Stretch;
pub use elaborator::{Elaborator, Names};
pub use input::{Input, mend_in, syntax_failure};
pub use names::nearness;
pub use reconstruct::*;
pub use scope::ScopeMark;
