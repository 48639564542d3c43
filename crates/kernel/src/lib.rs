//! The trusted type checker for LF: bidirectional, and generic over the term representation.
//!
//! Invariant: a [`Signature`] is valid when a [`Kernel`] has accepted each of its constants. Each
//! check assumes only the constants before it, so checks may run in any order and on any thread.
//!
//! ```
//! use ordelf_core::{Budget, Builder, Declaration, Limits, Ordered, Signature, bumpalo::Bump};
//! use ordelf_kernel::{Kernel, Rejection};
//!
//! let arena = Bump::new();
//! let mut builder = Builder::new(&arena);
//! let signature = Signature::default();
//! let declare = |name, classifier: Option<_>| {
//!     signature.declare(Declaration { name, classifier: classifier.unwrap(), definiens: None })
//! };
//! let nat = declare("nat", builder.sort_type().closed())?; // nat : type.
//! let z = declare("z", builder.constant(nat).closed())?; // z : nat.
//! let odd = declare("odd", builder.constant(z).closed())?; // odd : z.
//!
//! let mut kernel = Kernel::new(&signature, Ordered::new(Budget::new(Limits::default())));
//! assert_eq!(kernel.verify(nat), Ok(()));
//! assert_eq!(kernel.verify(z), Ok(()));
//! assert_eq!(kernel.verify(odd), Err(Rejection::NotAClassifier));
//! # Ok::<(), ordelf_core::Stop>(())
//! ```
//!
//! | module | its judgement |
//! |---|---|
//! | `typing` | `Γ ⊢ M ⇒ A` and `Γ ⊢ M ⇐ A` |
//! | `context` | `x:A` is in Γ |
//! | `equality` | `M = N`, by β, η and definitions |
//! | `domain` | the types of a constraint domain's constants, and `M = N` by normal form |
//! | `audit` | every constant of a signature has been accepted |
//! | `conversion` | `M = N`, asked from outside |
//! | `unfold` | `M ⟶δ N`: one definition unfolded at the head |

#![forbid(unsafe_code)]

mod audit;
mod context;
mod conversion;
mod domain;
mod equality;
mod typing;
mod unfold;

use std::fmt;

use hashbrown::HashTable;
use ordelf_core::{Constant, Declaration, Engine, LossyCache, Signature, Source, Stop, Value};
use rustc_hash::FxHashMap;

pub use crate::audit::{Acceptances, WellTyped};
use crate::context::Context;

/// Why a declaration is not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// A term's type is not the one that its place asks for.
    Mismatch,
    /// A term that is no function has an argument, or a λ stands where no function is asked for.
    NotAFunction,
    /// A type or a kind is needed.
    NotAClassifier,
    /// The body of a λ is a kind.
    AbstractedKind,
    /// A λ with no annotation stands where nothing gives its type.
    MissingAnnotation,
    /// A constant is used in its own declaration, or before it.
    NotYetDeclared,
    /// A constant of a constraint domain does not have the type that its meaning gives it.
    FalsePrimitive,
    /// The check reached a limit, so there is no verdict.
    Stopped(Stop),
}

impl From<Stop> for Rejection {
    fn from(stop: Stop) -> Self {
        Rejection::Stopped(stop)
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Rejection::Mismatch => "a term does not have the expected type",
            Rejection::NotAFunction => "a function type is needed",
            Rejection::NotAClassifier => "a type or a kind is needed",
            Rejection::AbstractedKind => "the body of a function is a kind",
            Rejection::MissingAnnotation => "a bound variable has no type",
            Rejection::NotYetDeclared => "a constant is used before its declaration",
            Rejection::FalsePrimitive => "a constant of a domain has the wrong type",
            Rejection::Stopped(stop) => return stop.fmt(f),
        })
    }
}

impl std::error::Error for Rejection {}

/// Checks declarations of one signature, on one thread.
pub struct Kernel<'s, 't, E: Engine<'t>> {
    signature: &'s Signature<'t>,
    engine: E,
    /// The declaration being checked. Only constants before it may occur.
    current: usize,
    context: Context,
    /// The variables of inferred λs that have met no argument yet, the outermost on top.
    unapplied: Vec<Value>,
    /// The unchecked and the evaluated arguments of the spines under way.
    operands: Vec<E::Code>,
    arguments: Vec<Value>,
    /// What is known already. All of it holds for later declarations too.
    checked: HashTable<typing::Checked<E::Code>>,
    classifiers: FxHashMap<Constant, Value>,
    domains: LossyCache<Value, Value>,
    codomains: LossyCache<(Value, Value), Value>,
    unfolded: FxHashMap<Value, Value>,
    compared: FxHashMap<(Value, Value), bool>,
    /// Pairs that were found equal. Unlike `compared`, it is asked in every comparison.
    equals: LossyCache<(Value, Value), ()>,
    /// The step count at which the comparison under way began.
    comparison_start: u64,
}

/// What is known is kept for the next declaration until the heap has this many cells.
const CELLS_KEPT: usize = 1 << 15;

impl<'s, 't, E: Engine<'t>> Kernel<'s, 't, E> {
    pub fn new(signature: &'s Signature<'t>, mut engine: E) -> Self {
        engine.heap_mut().share_applications();
        Kernel {
            signature,
            engine,
            current: 0,
            context: Context::default(),
            unapplied: Vec::new(),
            operands: Vec::new(),
            arguments: Vec::new(),
            checked: HashTable::new(),
            classifiers: FxHashMap::default(),
            domains: LossyCache::default(),
            codomains: LossyCache::default(),
            equals: LossyCache::default(),
            unfolded: FxHashMap::default(),
            compared: FxHashMap::default(),
            comparison_start: 0,
        }
    }

    /// Checks the declaration of `constant`, assuming those before it.
    pub fn verify(&mut self, constant: Constant) -> Result<(), Rejection> {
        self.verify_as(constant, *self.signature.get(constant))
    }

    /// Checks a declaration that is to be the signature's next. The engine may remember it as
    /// such, so this uses the kernel up.
    pub fn admit(mut self, declaration: Declaration<'t>) -> Result<(), Rejection> {
        self.verify_as(Constant::from_index(self.signature.len())?, declaration)
    }

    fn verify_as(
        &mut self,
        constant: Constant,
        declaration: Declaration<'t>,
    ) -> Result<(), Rejection> {
        let size = self.engine.heap().size() + self.context.len();
        if size > CELLS_KEPT || constant.index() < self.current {
            self.forget();
        }
        self.current = constant.index();
        self.engine.heap_mut().budget.renew();
        self.declaration(constant, declaration).inspect_err(|_| self.forget())
    }

    /// `c : A` needs `A` to be a type or a kind; `c : A = M` needs `M ⇐ A` too.
    fn declaration(
        &mut self,
        constant: Constant,
        declaration: Declaration<'t>,
    ) -> Result<(), Rejection> {
        let source = Source { constant, is_definiens: false, term: declaration.classifier };
        let classifier = self.engine.load(source)?;
        let typed = self.infer_classifier(classifier, declaration.definiens.is_some())?;
        if let Some(term) = declaration.definiens {
            let definiens = self.engine.load(Source { constant, is_definiens: true, term })?;
            self.check(definiens, typed.value, false)?;
        }
        match self.signature.primitive(constant) {
            Some(meaning) if !domain::agrees(self.signature, declaration, meaning) => {
                Err(Rejection::FalsePrimitive)
            }
            _ => Ok(()),
        }
    }

    /// Frees all values, and with them what is known about them.
    pub fn forget(&mut self) {
        self.engine.clear();
        self.context.clear();
        self.unapplied.clear();
        self.operands.clear();
        self.arguments.clear();
        self.checked.clear();
        self.classifiers.clear();
        self.domains.clear();
        self.codomains.clear();
        self.equals.clear();
        self.unfolded.clear();
        self.compared.clear();
    }

    pub fn engine(&self) -> &E {
        &self.engine
    }

    /// How many values have had their head unfolded since the kernel last forgot.
    pub fn unfoldings(&self) -> usize {
        self.unfolded.len()
    }
}
