//! Edits that help to write a proof. Each is plain Twelf, and keeps the user's layout and comments.
//!
//! | file | its job |
//! |---|---|
//! | `clause` | the parts of a clause as it is written, and the clauses of a family |
//! | `layout` | where new lines go |
//! | `induction` | starts a proof: the directives, and the cases |
//! | `split` | replaces a clause by one for each case of a variable |
//! | `substitute` | puts terms for the variables of a text |

mod clause;
mod induction;
mod layout;
mod split;
mod substitute;

pub use clause::{Conclusion, clauses, conclusion, declaration_at};
pub use induction::{Argument, Statement};
pub use split::ClauseVariable;
