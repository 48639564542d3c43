//! A signature that grows, goes back and can be asked about. It reads no file and knows no
//! terminal.
//!
//! Invariant: after any sequence of operations, a [`Session`] is in the state of a fresh run on the
//! text that remains, whatever the number of threads.
//!
//! ```
//! use ordelf_session::{Control, Session, Settings, Text};
//!
//! let mut session = Session::new(Settings::default());
//! session.extend(&[Text::new("nat : type.  z : nat.")], &Control::default());
//! let base = session.mark();
//!
//! let outcome = session.extend(&[Text::new("one : nat = s z.")], &Control::default());
//! assert_eq!(outcome.findings[0].finding.code.name(), "undeclared");
//!
//! assert!(session.rollback(base));
//! let outcome = session.extend(&[Text::new("zero : nat = z.")], &Control::default());
//! assert!(outcome.findings.is_empty());
//! ```
//!
//! One thread reads ahead and commits in source order. Elaboration, the kernel's checks and the
//! totality checks are tasks for any thread, and each starts from a fresh state.
//!
//! | file | its job |
//! |---|---|
//! | `session` | the operations: extend, update, mark, roll back |
//! | `ask` | what a name at a place means, its type, where it is declared and used |
//! | `holes`, `proving`, `actions` | the goals of holes; the prover; edits that help to write a proof |
//! | `dependencies` | what each constant and theorem rests on |
//! | `clock` | the time, also where the system has none |
//! | `settings`, `control`, `outcome` | what goes in, what stops it, and what comes out |
//! | `state`, `record` | all that reading changes, and the way back to a checkpoint |
//! | `store` | the catalog, and the arenas of its terms |
//! | `loaded` | the parts that work on the signature while the store is open |
//! | `window` | reads ahead, and finds what each declaration depends on |
//! | `schedule` | has all threads elaborate and check a window's constants |
//! | `reader` | commits the declarations in order, and recovers from a failure |
//! | `dispatch`, `kinds`, `containment` | sends each to the part that checks it, and contains its failure |
//! | `goals` | the directives of search |
//! | `verifier` | hands constants to the kernel |
//! | `workers`, `monitor`, `times`, `clock` | runs tasks; notes where they were stopped, and their times |
//! | `verdict`, `conclusion` | the verdict, from the audits; the findings, in order |
//! | `carets`, `case_lemma` | narrows a mode error to its variable; mends a premise by a new lemma |
//! | `listing` | prints whole declarations |

pub mod actions;
pub mod ask;
mod carets;
mod case_lemma;
mod clock;
mod conclusion;
mod containment;
mod control;
pub mod dependencies;
mod dispatch;
mod goals;
pub mod holes;
mod kinds;
mod listing;
mod loaded;
mod monitor;
mod outcome;
pub mod proving;
mod reader;
mod record;
mod schedule;
mod session;
mod settings;
mod state;
mod store;
mod times;
mod verdict;
mod verifier;
mod window;
mod workers;

pub use clock::set_clock;
pub use control::Control;
pub use listing::{echo, export};
pub use loaded::Loaded;
pub use outcome::{Outcome, Reported, Stats};
pub use record::Place;
pub use session::Session;
pub use settings::{Settings, Text};
pub use state::Mark;
pub use verdict::{Verdict, Verified};
