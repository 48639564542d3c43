//! Turns parsed text into explicit LF. It is the only pass that sees syntax.
//!
//! Invariant: nothing here is trusted for typing, since the kernel checks every constant that it
//! adds.
//!
//! | file | its job |
//! |---|---|
//! | `input` | a parsed declaration, and its places |
//! | `elaborator` | adds constants to a catalog |
//! | `constants`, `directives` | what each kind of declaration comes to |
//! | `claims` | resolves the directives about metatheorems |
//! | `scope`, `names` | what each name means; the error if it means nothing |
//! | `fixities` | parses a declaration again, with the fixities of its place |
//! | `trial` | whether a declaration would be accepted |
//! | `explicit` | translates a declaration that leaves nothing implicit |
//! | `ahead` | elaborates on any thread, also straight from the text |
//! | `reconstruct` | infers what a declaration leaves implicit |
//! | `domains` | the constants and literals of `%use` |

#![forbid(unsafe_code)]

mod ahead;
mod claims;
mod constants;
mod directives;
mod domains;
mod elaborator;
mod explicit;
mod fixities;
mod input;
mod names;
mod reconstruct;
mod scope;
mod trial;

pub use ahead::{Ahead, Resolver, TablePool};
pub use elaborator::{Elaborated, Elaborator, Names};
pub use fixities::reparse;
pub use input::Input;
pub use names::nearness;
pub use reconstruct::*;
pub use scope::{Pending, ScopeMark};
