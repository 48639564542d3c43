//! ordelf as a WebAssembly module, for the page in `editors/playground`, whose tests cover it.
//!
//! Invariant: it decides and words nothing. It gives the language server, search and the evaluator
//! a disk in memory, and passes on what they say.
//!
//! | file | its job |
//! |---|---|
//! | `exports`, `page` | the module's functions; the two that it imports |
//! | `host` | the server's host, and the verdict of its latest check |
//! | `questions` | queries and evaluations |

#![cfg(target_family = "wasm")]

mod exports;
mod host;
mod page;
mod questions;
