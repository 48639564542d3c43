//! Runs a signature as a logic program, on goals that are resolved already.
//!
//! Invariant: it adds nothing to the signature, and nothing here is trusted for typing, since the
//! kernel checks every proof that becomes a constant, and every proof that tabled search finds.
//!
//! | file | its job |
//! |---|---|
//! | `queries` | what `%solve` and the queries ask of a search, and what they report |
//! | `search` | runs one search under its limit |
//! | `memory` | the memory that all searches share |
//! | `solution` | goals, and their solutions as text |
//! | `hints` | what search knows beyond the catalog |
//! | `program`, `clause` | the clauses of each family, indexed and compiled |
//! | `builtins` | the constants of the constraint domains |
//! | `machine` | depth-first search |
//! | `tabling` | tabled search, which runs that machine in pieces |
//! | `constraints` | the goals of constraint domains, which are computed or wait |

#![forbid(unsafe_code)]

mod builtins;
mod clause;
mod constraints;
mod hints;
mod machine;
mod memory;
mod program;
mod queries;
mod search;
mod solution;
mod tabling;

pub use hints::{Hints, HintsMark};
pub use search::{DEFAULT_STEPS, Search};
pub use solution::{Goal, Solution, Strategy};
