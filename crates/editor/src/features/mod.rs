//! The answers to requests. Each turns what the session's `ask` says into the protocol's terms.

pub(crate) mod actions;
pub(crate) mod calls;
pub(crate) mod completion;
pub(crate) mod edits;
pub(crate) mod highlighting;
pub(crate) mod hover;
pub(crate) mod navigation;
pub(crate) mod rename;
mod spot;
pub(crate) mod symbols;

pub(crate) use spot::{Knowledge, Spot};
