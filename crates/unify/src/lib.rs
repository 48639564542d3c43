//! Values with metavariables, on the ordered core's evaluator: what reconstruction, search and the
//! totality checks all compute with.
//!
//! - A **parameter** stands for a bound variable. Each is made for one binder.
//! - A **metavariable** stands for an object. A flexible one may be solved by unification; a rigid
//!   one, such as a clause's free variable, may not. It is applied to the parameters that it may
//!   depend on, unless it is **local**: then it sees a whole context without being applied to it.
//!
//! Terms never hold either, only environments do. Values need not be η-long.
//!
//! Invariant: nothing here is trusted. The kernel and the certifier check whatever it produces.
//!
//! | file under `solver` | its job |
//! |---|---|
//! | `mod`, `backtrack` | parameters and metavariables, and the way back to an earlier state |
//! | `records`, `bounds` | what is kept of each, and bounds on what a value mentions |
//! | `evaluate`, `reduce` | evaluation, and weak head forms through solutions and definitions |
//! | `local` | contexts, local metavariables, and binders that are built on demand |
//! | `unify`, `pattern` | equations, and the patterns that solve a metavariable |
//! | `occurs`, `prune` | whether a value may be a solution, and how to make it one |
//! | `cases`, `resolution` | what coverage and search ask of unification |
//! | `abstraction`, `collect`, `generalize`, `discharge` | from values back to terms |
//! | `dependence` | which Πs are quantifiers, and which have premises |
//! | `strict`, `strict_term` | which definitions need no unfolding |
//! | `holes` | the goals of a declaration's holes, as values |
//! | `domains` | equations between numbers and between strings |
//! | `printing` | shows its values to the catalog's printer |

#![forbid(unsafe_code)]

mod solver;

pub use solver::{
    Carrier, Circular, Clash, ClashKind, Equation, Mark, NonStrict, OpenHole, OpenHoles,
    Quantifier, Solver, Watches,
};
