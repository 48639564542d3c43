//! The operation *ask*: what a name at a place means, its type, where it is declared and used.
//!
//! Meanings and uses follow from the texts alone, through an [`Index`], so they can be had while a
//! check runs. Types come from a [`Session`](crate::Session) that has read those texts.
//!
//! | file | its job |
//! |---|---|
//! | `partial_parse` | parses one declaration again, or as much of it as makes sense |
//! | `mentions` | the names in one declaration, and what binds each |
//! | `outline`, `comment` | what one file declares, and its comments on that |
//! | `index` | what a name means across the files, and where else it stands |
//! | `rename` | whether a name can be changed |
//! | `candidates` | what can be written at a place |
//! | `types` | the types of constants, variables and holes |

mod candidates;
mod comment;
mod index;
mod mentions;
mod outline;
mod partial_parse;
mod rename;
mod types;

pub use candidates::Candidates;
pub use index::{Global, Index, Meaning, Occurrence, Reference, Variable};
pub use ordelf_elab::Local;
pub use outline::{Declared, Outline, Sort};
pub use rename::Refusal;
pub use types::Description;
