//! The language server, through its protocol.

mod capabilities;
mod client;
mod diagnostics;
mod editing;
mod hover;
mod navigation;
mod protocol;
mod settings;
