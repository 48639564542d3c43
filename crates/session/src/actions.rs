//! Edits that help to write a proof. Each is plain Twelf, and keeps the user's layout and comments.
//!
//! | file | its job |
//! |---|---|
//! | `clause` | the parts of a clause as it is written, and the clauses of a family |
//! | `layout` | where new lines go |
//! | `induction` | starts a proof: the directives, and the cases |

mod clause;
mod induction;
mod layout;

pub use clause::{Conclusion, clauses, conclusion, declaration_at};
pub use induction::{Argument, Statement};
