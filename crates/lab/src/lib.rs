//! The experiments on term representations: what `compare`, `generate` and `eval` compute.
//!
//! Invariant: it parses no arguments and prints nothing. Results come back as text and records, and
//! no verdict of `check` depends on anything here.
//!
//! ```
//! use ordelf_engines::Kind;
//! use ordelf_lab::{Replay, read};
//! use ordelf_session::Text;
//!
//! let text = "nat : type.  z : nat.  p : nat -> type.  a : p z.  b : p (([x:nat] x) z) = a.";
//! let reading = read(&[Text::new(text)], Default::default(), |signature| {
//!     Replay::new(Kind::TermGraph, signature, Default::default()).count()
//! });
//! assert_eq!(reading.result.unwrap().beta_steps, 1);
//! ```
//!
//! | file | its job |
//! |---|---|
//! | `experiment` | what every experiment is given, and the forms of its results |
//! | `reading`, `replay` | from texts to a signature; one engine's phases on it, one at a time |
//! | `race`, `worker` | each engine checks a signature, in processes of their own |
//! | `space` | what each engine keeps alive, as a workload grows |
//! | `profile`, `generation` | what a signature is like; signatures like Appel's |
//! | `statistics` | medians, and paired ratios with their intervals |
//! | `table`, `chart` | text and SVG |
//! | `evaluation`, `trace` | a term's ordered form, its steps and its value |
//! | `lambda`, `notation` | reads untyped terms; writes terms and values as the paper does |

#![forbid(unsafe_code)]

mod chart;
mod evaluation;
mod experiment;
mod generation;
mod lambda;
mod notation;
mod profile;
mod race;
mod reading;
mod replay;
mod space;
mod statistics;
mod table;
mod trace;
mod worker;

pub use evaluation::Evaluation;
pub use experiment::{Plan, Results};
pub use generation::{TooShort, recipe};
pub use ordelf_workloads::evaluator::Workload;
pub use profile::profile;
pub use race::{Ending, Race};
pub use reading::{Agreement, Fault, Reading, agreement_on_errors, read};
pub use replay::{Refusal, Replay, Work};
pub use space::Space;
pub use worker::{Job, Workers};
