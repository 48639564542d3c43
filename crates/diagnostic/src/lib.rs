//! What goes wrong, and where: the one type in which every pass reports.
//!
//! Invariant: code that must tell findings apart reads their [`Code`] and [`Subject`], never their
//! message.
//!
//! | file | its job |
//! |---|---|
//! | `span`, `origin` | places in one text, and in a signature's sources |
//! | `code` | the kinds of finding |
//! | `finding` | a finding, and the mends that it offers |

#![forbid(unsafe_code)]

mod code;
mod finding;
mod origin;
mod span;

pub use code::Code;
pub use finding::*;
pub use origin::Origin;
pub use span::Span;
