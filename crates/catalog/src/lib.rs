//! What a user knows of a constant: its name, place, notation and implicit arguments. Also how
//! values are printed.
//!
//! Invariant: it knows no syntax and computes nothing. Entries are only added, and never change.
//!
//! | file | its job |
//! |---|---|
//! | `catalog` | the signature, with an [`Entry`] for each constant |
//! | `claim` | what directives claim, with every name resolved |
//! | `constructors` | the declared objects of each family |
//! | `holes` | what a declaration keeps of its holes |
//! | `namespace` | which declaration a name means at a place |
//! | `notation` | fixities and preferred names, as they stood at any place |
//! | `print` | values in the source's notation |
//! | `domain` | how the constraint domains are spelt |

#![forbid(unsafe_code)]

mod catalog;
pub mod claim;
mod constructors;
mod domain;
mod holes;
mod namespace;
mod notation;
mod print;

pub use catalog::{
    Catalog, Draft, Entry, Lookup, Role, declared_at, declared_before, domains, end_of, head_of,
    target_of, visible,
};
pub use domain::*;
pub use holes::{Hidden, Hole, Holes};
pub use namespace::Namespace;
pub use notation::{Associativity, Fixity, Notation, Preference};
pub use ordelf_diagnostic::{
    Code, Failure, Finding, Goal, Hypothesis, Mend, Origin, Severity, Span, Subject,
};
pub use print::{Document, Form, Layout, Printer, Style, Values};
