//! Error recovery: guesses what a declaration that failed was meant to be.
//!
//! A guess is a small change to the text. The evidence for it is a trial: the changed declaration
//! parses and is well typed. If no other change of its kind fits, checking goes on as if it had
//! been made.
//!
//! Invariant: a guess only words an error. It runs only on a declaration that is wrong as it
//! stands, and a [`Repair`] reports an error unless an earlier one explains the failure.
//!
//! | file | its job |
//! |---|---|
//! | `repair` | the order of the guesses, and how checking goes on |
//! | `case` | a failed declaration, and trials of mends on it |
//! | `dots` | a dot that is missing, or one too many |
//! | `comments` | comments that are not Twelf's |
//! | `form` | the name and colon of a declaration, Prolog's clauses, the shapes of directives |
//! | `brackets` | brackets that do not pair up |
//! | `names` | misspelt, lower-case and glued names |
//! | `terms` | operators, parentheses, binders and arguments that the types ask for |
//! | `kinds` | a family that was declared without `-> type` |
//! | `cascades` | drops the errors that only follow from another |
//! | `operators` | an operator without its `%infix`, in a declaration that was accepted |
//! | `words` | finds a name in a text |

#![forbid(unsafe_code)]

mod brackets;
mod cascades;
mod case;
mod comments;
mod dots;
mod form;
mod kinds;
mod names;
mod operators;
mod repair;
mod terms;
mod words;

pub use cascades::consolidate;
pub use case::{Reading, Scene};
pub use dots::may_run_on;
pub use repair::{Repair, repair};
