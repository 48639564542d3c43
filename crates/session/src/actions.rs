//! Edits that help to write a proof. Each is plain Twelf, and keeps the user's layout and comments.
//!
//! | file | its job |
//! |---|---|
//! | `clause` | the parts of a clause as it is written |

mod clause;

pub use clause::{Conclusion, conclusion};
