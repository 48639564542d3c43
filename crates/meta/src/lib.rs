//! Verifies metatheorems: what `%mode`, `%worlds`, `%total` and their kin claim about a signature.
//!
//! [`Meta`] takes the resolved directives in order, which is cheap. Each gives [`Task`]s that do
//! the real work, on any thread and in any order. [`Meta::verdicts`] gathers what they found.
//!
//! The analyses only find proofs of `%total`, `%covers`, `%unique` and `%reduces`. Each task has
//! the certifier check its proof.
//!
//! Invariant: a task sees the signature as it stood at its directive, and [`Meta`] holds no term,
//! so it can go back to any [`Mark`].
//!
//! | module | its job |
//! |---|---|
//! | `state` | [`Meta`]: takes constants and directives, and goes back |
//! | `directives`, `tables` | what has been claimed about each family |
//! | `subordination` | which families may occur in which, and which are frozen |
//! | `checks`, `reports`, `verdicts` | runs the analyses, and reports each mistake once |
//! | `walk`, `clause` | types read as clauses and goals |
//! | `modes`, `unique` | inputs ground, or determine, outputs |
//! | `worlds` | each call is made in a context of known form |
//! | `termination` | recursive calls decrease |
//! | `coverage`, `totality`, `witness` | clauses leave no case out |
//! | [`case_lemma`] | the lemma that mends a premise which does not take every output |
//! | `proofs`, `certification` | gathers a claim's certificate, and puts it to the certifier |

#![forbid(unsafe_code)]

pub mod case_lemma;
mod certification;
mod checks;
mod clause;
mod coverage;
mod directives;
pub mod goals;
pub mod holes;
mod modes;
mod proofs;
mod reports;
mod state;
mod subordination;
mod tables;
mod termination;
mod totality;
mod unique;
mod verdicts;
mod walk;
mod witness;
mod worlds;

pub use checks::Task;
pub use ordelf_certifier::Audited;
pub use state::{Mark, Meta};
pub use verdicts::*;
