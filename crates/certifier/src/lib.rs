//! Checks the proofs of metatheorems. `docs/certificates.md` gives the rules and why they are
//! sound.
//!
//! A [`Theory`] holds the [`Claim`]s about a signature. [`certify`] checks one claim's
//! [`Certificate`], on any thread. When the kernel has accepted the signature and
//! [`Theory::audit`] succeeds, every claim is true in it, if the assumed ones are.
//!
//! Invariant: a certificate holds only choices. Every term here is made from the signature's own
//! types by substitution, and nothing is searched for.
//!
//! ```
//! use ordelf_certifier::*;
//! use ordelf_core::{Builder, Declaration, Limits, Signature, bumpalo::Bump};
//!
//! let arena = Bump::new();
//! let mut builder = Builder::new(&arena);
//! let signature = Signature::default();
//! let declare = |name, classifier: Option<_>| {
//!     signature.declare(Declaration { name, classifier: classifier.unwrap(), definiens: None })
//! };
//! let void = declare("void", builder.sort_type().closed())?; // void : type.
//! let (domain, _, sort) = (builder.constant(void), builder.open(), builder.sort_type());
//! let family = declare("f", builder.pi("", domain, sort).closed())?; // f : void -> type.
//!
//! // `%covers f +V` holds because `V` has no cases.
//! let mut theory = Theory::default();
//! theory.catch_up(&signature, |_| Usage::Ordinary);
//! let (modes, blocks) = ([Mode::Input].into(), [].into());
//! let claims = theory.state(vec![Claim { family, modes, blocks, statement: Statement::Covers }]);
//! let certificate = Certificate::new(Proof::Covers(Cover::Split { variable: 0, cases: vec![] }));
//! assert!(certify(&theory, &signature, Limits::default(), claims[0], &certificate).is_ok());
//! assert!(theory.audit(&signature, 1).is_ok());
//! # Ok::<(), ordelf_core::Stop>(())
//! ```
//!
//! | module | its job |
//! |---|---|
//! | `claim`, `certificate`, `refusal` | what comes in and what goes out |
//! | `families`, `theory`, `audit` | subordination; the claims so far; the last step of a run |
//! | `shape`, `terms`, `occurrence` | simple types; values with variables; where those occur |
//! | `unify` | unification that loses no solution, and matching |
//! | `domain`, `reduct` | what normal forms say about an equation between numbers or strings |
//! | `certifier` | the state of one check, and [`certify`] |
//! | `blocks`, `worlds` | instances of blocks; whether a context is in a claim's worlds |
//! | `matching`, `typing` | which variables a match gives values; the check of a guessed term |
//! | `cover` | splits and matches: `%covers` |
//! | `total`, `witness` | clauses run as programs: `%total` |
//! | `order`, `reduces` | the subterm order, and `%reduces` |
//! | `unique` | `%unique` |

#![forbid(unsafe_code)]

mod audit;
mod blocks;
mod certificate;
mod certifier;
mod claim;
mod cover;
mod domain;
mod families;
mod matching;
mod occurrence;
mod order;
mod reduces;
mod reduct;
mod refusal;
mod shape;
mod terms;
mod theory;
mod total;
mod typing;
mod unify;
mod unique;
mod witness;
mod worlds;

pub use audit::{AuditError, Audited, Basis};
pub use certificate::*;
pub use certifier::certify;
pub use claim::{Block, Claim, ClaimId, Mode, Order, Relation, Statement};
pub use families::Usage;
pub use refusal::{Fault, Refusal};
pub use theory::Theory;
