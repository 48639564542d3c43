//! Ordered lambda terms, their values and their evaluator, after Abel and Kraus,
//! *A Lambda Term Representation Inspired by Linear Ordered Logic* (LFMTP 2011).
//!
//! A bound variable is a nameless dot, an abstraction says which dots it binds, and an application
//! says where to split the environment. So a closure holds exactly the values that it needs.
//!
//! ```
//! use ordelf_core::{Budget, Builder, Engine, Limits, Ordered, Value, View, bumpalo::Bump};
//!
//! // λx. λy. y x
//! let arena = Bump::new();
//! let mut builder = Builder::new(&arena);
//! let (x, y) = (builder.open(), builder.open());
//! let (fun, arg) = (builder.variable(y), builder.variable(x));
//! let body = builder.app(fun, arg);
//! let inner = builder.lam("y", None, body);
//! let flip = builder.lam("x", None, inner).closed().unwrap();
//! assert_eq!(flip.to_string(), "λ^[0]. λ^[0]. • ^1 •");
//!
//! // Applied to the free variables `a` and `f`, it gives the large application `f a`.
//! let mut engine = Ordered::new(Budget::new(Limits::default()));
//! let (a, f) = (Value::variable(0)?, Value::variable(1)?);
//! let closure = engine.eval_closed(flip)?;
//! let result = engine.apply(closure, &[a, f])?;
//! let View::Application(head, args) = engine.heap().view(result) else { unreachable!() };
//! assert_eq!((head, engine.heap().cells(args)), (f, &[a][..]));
//! # Ok::<(), ordelf_core::Stop>(())
//! ```
//!
//! | module | its job |
//! |---|---|
//! | `term` | ordered terms and their well-formedness (section 3 of the paper) |
//! | `value`, `heap` | values and the arena that holds them (section 4) |
//! | `ordered` | the six evaluation rules (section 4) |
//! | `builder`, [`named`] | translation from and to named terms (section 5) |
//! | `constant`, `signature` | constants and definitions |
//! | `mentions`, `stored` | a term's constants; a copy that outlives its arena |
//! | [`domain`] | the constants and normal forms of constraint domains |
//! | `engine` | what the kernel asks of a term representation |
//! | `lossy_cache`, `slots` | a cache that may forget; a table that threads fill |
//! | `budget`, `stack`, `stop` | limits on steps, memory and depth |

#![forbid(unsafe_code)]

mod budget;
mod builder;
mod constant;
pub mod domain;
mod engine;
mod heap;
mod lossy_cache;
mod mentions;
pub mod named;
mod ordered;
mod signature;
mod slots;
#[cfg_attr(target_family = "wasm", path = "fixed_stack.rs")]
mod stack;
mod stop;
mod stored;
mod term;
mod value;

pub use budget::{Budget, Interrupt, Limits};
pub use builder::{Builder, Level, Open};
pub use bumpalo;
pub use constant::Constant;
pub use engine::{Engine, Shape, Source};
pub use heap::{Cells, Heap, HeapMark, View};
pub use lossy_cache::LossyCache;
pub use ordered::{Closure, Code, Ordered};
pub use signature::{Declaration, Signature, Stamp};
pub use slots::Slots;
pub use stack::{bounded, deeper};
pub use stop::Stop;
pub use stored::StoredTerm;
pub use term::{Binder, Closed, Term};
pub use value::{Tag, Value};
