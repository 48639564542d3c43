//! Decides whether a signature proves what another one asks. `docs/challenges.md` gives the rule
//! and why it is sound.
//!
//! A [`Challenge`] keeps the goals of one checked [`Development`], and all that they speak of.
//! [`Challenge::judge`] puts them to another, the solution.
//!
//! Invariant: a goal is met only on what the kernel and the certifier have accepted. No text and no
//! diagnostic is read here, and a name only says which two constants are compared.
//!
//! | module | its job |
//! |---|---|
//! | `development`, `unmet` | what comes in and what goes out |
//! | `challenge` | which definitions and claims are goals |
//! | `pairing` | which constant of the solution is the same as one of the challenge |
//! | `judge` | the rules for a definition and for a claim |

#![forbid(unsafe_code)]

mod challenge;
mod development;
mod judge;
mod pairing;
mod unmet;

pub use challenge::{Challenge, Goal};
pub use development::{Development, Flaw, Provenance};
pub use judge::Judgement;
pub use unmet::{Asked, Difference, Unmet};
