//! A fast checker for Twelf's LF signatures and metatheorems.
//!
//! A [`Checker`] takes text or files and returns a [`Report`].
//!
//! ```
//! use ordelf::{Checker, Verdict};
//!
//! let naturals = "
//!     nat : type.
//!     z : nat.
//!     s : nat -> nat.
//!     two : nat = s (s z).
//! ";
//! let report = Checker::new().check_text("nat.elf", naturals);
//! assert_eq!(report.verdict, Verdict::Verified);
//! assert_eq!(report.declarations, 4);
//! ```
//!
//! Whatever is wrong comes back as a [`Diagnostic`], with a stable code and a [`Location`].
//! Displaying one shows the source line, as the command line does.
//!
//! ```
//! use ordelf::{Checker, Severity, Verdict};
//!
//! let text = "nat : type.\ns : nat -> nat.\none : nat = s nat.\n";
//! let report = Checker::new().check_text("nat.elf", text);
//! assert_eq!(report.verdict, Verdict::Error);
//!
//! let diagnostic = &report.diagnostics[0];
//! assert_eq!(diagnostic.severity, Severity::Error);
//! assert_eq!(diagnostic.declaration.as_deref(), Some("one"));
//! assert_eq!((diagnostic.location.file(), diagnostic.location.line()), ("nat.elf", 3));
//! assert!(diagnostic.to_string().contains("one : nat = s nat."));
//! ```
//!
//! Paths may be source files, `.cfg` configurations or folders with a `sources.cfg`. Together they
//! form one signature. Options are methods of the checker, which can be used again and shared
//! between threads.
//!
//! ```
//! use std::{fs, time::Duration};
//! use ordelf::{Checker, Verdict};
//!
//! let folder = tempfile::tempdir()?;
//! fs::write(folder.path().join("nat.elf"), "nat : type.  z : nat.")?;
//! fs::write(folder.path().join("even.elf"), "even : nat -> type.  even/z : even z.")?;
//! fs::write(folder.path().join("sources.cfg"), "nat.elf\neven.elf\n")?;
//!
//! let checker = Checker::new().jobs(2).timeout(Duration::from_secs(600));
//! assert_eq!(checker.check_paths([folder.path()]).verdict, Verdict::Verified);
//! assert_eq!(checker.check_paths([folder.path().join("odd.elf")]).verdict, Verdict::Unreadable);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Only [`Verdict::Verified`] means that the signature is right. A signature that needs a feature
//! that ordelf lacks, or more than a limit allows, is [`Verdict::Unverified`].
//!
//! A [`Session`] keeps a checked signature, so that many proofs can be checked against it. A
//! [`Challenge`] checks that they prove what was asked, from the given axioms alone.
//!
//! The default feature `cli` builds the `ordelf` command. A program that needs only the library
//! builds less with `default-features = false`.

// Invariant: nothing here decides whether a signature is right. It finds the texts, hands them to a
// session, and words what that found. Only `cli` knows a terminal or a thread of its own.
//
// | module | its job |
// |---|---|
// | `checker`, `session`, `answer` | one check; a signature that is kept, and asked about |
// | `challenge` | solutions against a challenge |
// | `prove` | the prover's edits |
// | `source` | paths, configurations and bytes to texts |
// | `report`, `diagnostic` | what comes out |
// | `confusables` | errors that come from characters which look like others |
// | `snippet`, `escape` | a diagnostic with its source lines, safe to print |
// | `embedding` | what a host of the language server needs of all this |
// | `cli` | the command line |

#![warn(missing_docs)]
// The command line uses more of the library's insides than the library does.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod answer;
mod challenge;
mod checker;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod confusables;
mod diagnostic;
#[cfg(feature = "embedding")]
#[doc(hidden)]
pub mod embedding;
mod escape;
mod prove;
mod report;
mod session;
mod snippet;
mod source;

pub use answer::Answer;
pub use challenge::Challenge;
pub use checker::Checker;
pub use diagnostic::{Diagnostic, Hole, Hypothesis, Label, Location, Mend, Replacement, Severity};
pub use prove::{Proof, ProofStatus, Prover};
pub use report::{Assumption, Goal, GoalKind, Report, Verdict};
pub use session::{Canceller, Mark, Session};
