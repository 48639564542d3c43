//! Seeded generators of large LF signatures and of evaluator workloads.
//!
//! ```
//! use ordelf_workloads::appel::Recipe;
//!
//! let text = Recipe { bytes: 20_000, seed: 7, error_line: None }.text();
//! assert!(text.len() >= 20_000);
//! ```
//!
//! Everything here is text, so that other checkers can be given the same input.

pub mod appel;
pub mod evaluator;
