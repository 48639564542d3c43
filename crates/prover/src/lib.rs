//! Finds the clauses that a proof lacks, and writes them as text.
//!
//! Invariant: nothing here is trusted. Its only output is text, which is checked like anyone's. Its
//! work is counted in steps, so a result depends on no clock and no thread.
//!
//! | file | its job |
//! |---|---|
//! | `library`, `shape` | the constructors and lemmas, and a quick test of which may apply |
//! | `theorem` | which lemmas one theorem may call, and which it likely will |
//! | `task`, `search` | one search from start to end, and its goals, facts and calls |
//! | `split`, `invert` | the tree of cases |
//! | `close`, `premises` | one clause for one case, and the calls that it keeps |
//! | `forward`, `agenda` | calls that follow from what is in hand |
//! | `fill`, `alternatives`, `guess` | terms and calls that lead to what is wanted |
//! | `scope` | the binders of a call |
//! | `analyse` | new lemmas that split the outputs of calls |
//! | `holes`, `refine` | terms for the holes of a written declaration; the cases of its variables |
//! | `parameters` | the cases that go into a block |
//! | `clause`, `quote` | clauses as trees, and the way there from the solver's values |
//! | `render`, `write` | from those to text that reads back |
//! | `types` | small questions about types |

#![forbid(unsafe_code)]

mod agenda;
mod alternatives;
mod analyse;
mod clause;
mod close;
mod fill;
mod forward;
mod guess;
mod holes;
mod invert;
mod library;
mod parameters;
mod premises;
mod quote;
mod refine;
mod render;
mod scope;
mod search;
mod shape;
mod split;
mod task;
mod theorem;
mod types;
mod write;

pub use clause::Clause;
pub use holes::{Completion, Filling, Holes};
pub use library::Library;
pub use parameters::ExtendedBlock;
pub use refine::Refinement;
pub use task::Task;
pub use write::{INDENT, NewLemma, Reader, Writer, clause_name, declaration, lay_out};
