//! Gaps in proofs: the holes that an author leaves on purpose, and the blanks that become
//! assumptions.
//!
//! | module | its job |
//! |---|---|
//! | `unfinished` | the constants that rest on a hole |
//! | `in_hand` | the variables that a hole's term can use |
//! | `fit` | which names can stand at a hole |
//! | `clauses` | what the analyses must let pass in a clause with holes |
//! | `assumptions` | implicit parameters that a definition's written type does not show |

mod assumptions;
mod clauses;
mod fit;
mod in_hand;
mod unfinished;

pub use assumptions::hidden_assumption;
pub(crate) use clauses::settled_parts;
pub use fit::{Fit, Fitting};
pub use unfinished::{Dependence, Unfinished, rests_on_hole};
