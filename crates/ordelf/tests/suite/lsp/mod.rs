//! The language server, through its protocol.

mod actions;
mod capabilities;
pub mod client;
mod diagnostics;
mod editing;
mod hover;
mod navigation;
mod protocol;
mod proving;
mod settings;
