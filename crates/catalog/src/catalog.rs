//! The signature together with what the source says about each constant beyond its type.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use ordelf_core::domain::Primitive;
use ordelf_core::{Closed, Constant, Declaration, Signature, Slots, Stop, Term};
use ordelf_diagnostic::{Origin, Span};

use crate::constructors::Constructors;
use crate::holes::{Hidden, Holes};
use crate::notation::Notation;

/// What kind of declaration made a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role<'t> {
    /// `c : A.`
    Declared,
    /// `c : A = M.` It acts as an abbreviation unless it is strict.
    Defined,
    /// `%clause c : A = M.`: a definition that proof search may use.
    Clause,
    Abbreviation,
    /// A definition whose body failed, or has a hole. It stands in with its type alone.
    Opaque,
    /// A family or a rule that `%use` declares.
    Builtin,
    /// An operator of a domain, such as `+`. It is not injective, and need not differ from another
    /// head.
    Operator,
    /// A literal or a proof constant of a domain. No two of one family have the same value.
    Literal,
    /// `%block`. Its classifier is the kind `{some…} {parameters…} type`; no term can name it.
    Block {
        some: u32,
    },
    /// `%block b = (b₁ | b₂).`, with its members as written. No term can name it.
    BlockUnion(&'t [Constant]),
}

impl Role<'_> {
    /// Whether a declaration of the sources gives the constant's name and type.
    pub fn is_spelt_out(self) -> bool {
        matches!(self, Role::Declared | Role::Defined | Role::Clause | Role::Abbreviation)
    }
}

/// A constant of the signature.
#[derive(Debug)]
pub struct Entry<'t> {
    /// `_` for an anonymous definition.
    pub name: &'t str,
    pub classifier: Closed<'t>,
    pub definiens: Option<Closed<'t>>,
    pub role: Role<'t>,
    /// How many of the classifier's first Πs are implicit.
    pub implicit: u32,
    /// Whether the classifier is a kind.
    pub is_family: bool,
    /// The undefined family that an object's type, or a family itself, ends in.
    pub target: Option<Constant>,
    /// The whole declaration.
    pub origin: Origin,
    /// The source of each explicit domain of the classifier, outermost first, then of its end.
    /// Empty for a plain definition.
    pub parts: &'t [Span],
    /// What it means to its constraint domain.
    pub primitive: Option<Arc<Primitive>>,
    /// Whether a definition is strict, once someone has asked.
    pub strict: OnceLock<bool>,
    pub holes: Option<&'t Holes<'t>>,
    pub hidden: Hidden<'t>,
    /// See [`Draft::blanks`].
    pub blanks: &'t [(u32, Span)],
}

impl Entry<'_> {
    /// Whether it is a definition that has lost its body, because of a hole.
    pub fn is_unfinished(&self) -> bool {
        self.holes.is_some() && self.definiens.is_none() && self.role != Role::Declared
    }
}

/// A [`Signature`] with an [`Entry`] for each constant. One thread extends it while others read.
#[derive(Default)]
pub struct Catalog<'t> {
    signature: Signature<'t>,
    entries: Slots<Entry<'t>>,
    notation: Notation,
    constructors: Constructors,
    has_operators: AtomicBool,
    first_with_holes: Mutex<Option<Constant>>,
}

/// A declaration that is ready to join the signature.
#[derive(Clone, Copy, Debug)]
pub struct Draft<'t> {
    pub classifier: Closed<'t>,
    pub definiens: Option<Closed<'t>>,
    pub implicit: u32,
    pub holes: Option<&'t Holes<'t>>,
    pub hidden: Hidden<'t>,
    /// Each `_` under a binder that has become an implicit parameter, after that one's position.
    pub blanks: &'t [(u32, Span)],
}

impl<'t> Draft<'t> {
    pub fn new(classifier: Closed<'t>, definiens: Option<Closed<'t>>, implicit: u32) -> Self {
        Draft {
            classifier,
            definiens,
            implicit,
            holes: None,
            hidden: Hidden::default(),
            blanks: &[],
        }
    }
}

impl<'t> Catalog<'t> {
    pub fn signature(&self) -> &Signature<'t> {
        &self.signature
    }

    #[inline]
    pub fn get(&self, constant: Constant) -> &Entry<'t> {
        self.try_get(constant).expect("the constant has its entry")
    }

    /// `None` for a position that is only reserved.
    #[inline]
    pub fn try_get(&self, constant: Constant) -> Option<&Entry<'t>> {
        self.entries.get(constant.index())
    }

    /// Keeps the first `count` constants, and the notation that was set before `now`.
    pub fn truncate(&mut self, count: usize, now: Origin) {
        if count < self.signature.len() {
            self.constructors = Constructors::default();
        }
        self.entries.clear(count..self.signature.reserved());
        self.signature.truncate(count);
        let is_operator = |constant| self.get(constant).role == Role::Operator;
        *self.has_operators.get_mut() =
            self.has_operators() && self.signature.constants_from(0).any(is_operator);
        self.first_with_holes = self.first_with_holes().filter(|it| it.index() < count).into();
        self.notation.truncate(count, now);
    }

    /// Adds a constant of a constraint domain. After a reserved position, it is not yet committed.
    pub fn add_builtin(
        &self,
        name: &'t str,
        draft: Draft<'t>,
        primitive: Option<Primitive>,
        origin: Origin,
    ) -> Result<Constant, Stop> {
        let role = match primitive {
            Some(Primitive::Operator(_)) => Role::Operator,
            Some(Primitive::Literal(_)) if crate::may_be_literal(name) => Role::Literal,
            _ => Role::Builtin,
        };
        self.has_operators.fetch_or(role == Role::Operator, Ordering::Relaxed);
        let constant = self.signature.reserve()?;
        self.fill(constant, name, draft, (role, primitive.map(Arc::new)), origin, &[]);
        if constant.index() == self.count() {
            self.signature.commit(constant);
        }
        Ok(constant)
    }

    /// Gives a [reserved](Signature::reserve) constant its entry. Those it mentions must have
    /// theirs.
    pub fn fill(
        &self,
        constant: Constant,
        name: &'t str,
        draft: Draft<'t>,
        (role, primitive): (Role<'t>, Option<Arc<Primitive>>),
        origin: Origin,
        parts: &'t [Span],
    ) {
        let entry = self.entry_for(constant, name, draft, role, origin, parts);
        self.entries.fill(constant.index(), Entry { primitive: primitive.clone(), ..entry });
        if draft.holes.is_some() {
            let mut first = self.first_with_holes.lock().unwrap_or_else(PoisonError::into_inner);
            *first = Some(first.map_or(constant, |first| first.min(constant)));
        }
        let Draft { classifier, definiens, .. } = draft;
        self.signature.fill(constant, Declaration { name, classifier, definiens }, primitive);
    }

    /// The entry that [`fill`](Self::fill) would make.
    pub fn entry_for<'e>(
        &self,
        constant: Constant,
        name: &'e str,
        draft: Draft<'e>,
        role: Role<'e>,
        origin: Origin,
        parts: &'e [Span],
    ) -> Entry<'e> {
        let Draft { classifier, definiens, implicit, holes, hidden, blanks } = draft;
        let has_lost_body =
            matches!(role, Role::Defined | Role::Abbreviation) && definiens.is_none();
        let is_family = *end_of(classifier.term()) == Term::Type;
        let target = match (is_family, definiens) {
            (true, None) => Some(constant),
            (true, Some(definiens)) => target_of(self, definiens.term()),
            (false, _) => target_of(self, classifier.term()),
        };
        Entry {
            name,
            classifier,
            definiens,
            role: if has_lost_body { Role::Opaque } else { role },
            implicit,
            is_family,
            target,
            origin,
            parts,
            primitive: None,
            strict: OnceLock::new(),
            holes,
            hidden,
            blanks,
        }
    }
}

/// The head that a family or kind ends in. No substitution changes it: variables are objects.
pub fn end_of<'t>(mut term: &'t Term<'t>) -> &'t Term<'t> {
    loop {
        term = match *term {
            Term::App { fun, .. } => fun,
            Term::Lam(binder) | Term::Pi(binder) => binder.body,
            _ => return term,
        };
    }
}

/// The domains of the outer Πs of `term`, each with whether its variable is used.
pub fn domains<'t>(mut term: &'t Term<'t>) -> impl Iterator<Item = (bool, &'t Term<'t>)> {
    std::iter::from_fn(move || {
        let Term::Pi(binder) = *term else { return None };
        term = binder.body;
        Some((!binder.gaps.is_empty(), binder.domain?))
    })
}

/// The constant that a type or family is written to end in.
#[inline]
pub fn head_of(term: &Term<'_>) -> Option<Constant> {
    match *end_of(term) {
        Term::Constant(head) => Some(head),
        _ => None,
    }
}

/// The undefined family that a type or family ends in.
#[inline]
pub fn target_of(catalog: &dyn Lookup, term: &Term<'_>) -> Option<Constant> {
    catalog.entry(head_of(term)?).target
}

/// The constant that `name` stands for in a declaration at `now`.
pub fn visible(catalog: &dyn Lookup, name: &str, now: Origin) -> Option<Constant> {
    let name_of = |constant| {
        let entry = catalog.entry(constant);
        (entry.role != Role::Literal).then_some(entry.name)
    };
    let is_earlier = |constant| catalog.entry(constant).origin < now;
    catalog.notation().last_named(name, catalog.count(), name_of, is_earlier)
}

/// The constants whose declarations start before `offset` in `file`, the latest first.
pub fn declared_before(
    catalog: &dyn Lookup,
    file: u32,
    offset: u32,
) -> impl Iterator<Item = Constant> {
    let is_before = |constant| {
        let origin = catalog.entry(constant).origin;
        (origin.file, origin.span.start) < (file, offset)
    };
    let (mut low, mut high) = (0, catalog.count());
    while low < high {
        let middle = low.midpoint(high);
        let is_before = Constant::from_index(middle).is_ok_and(is_before);
        (low, high) = if is_before { (middle + 1, high) } else { (low, middle) };
    }
    (0..low).rev().flat_map(Constant::from_index)
}

/// The constant whose declaration holds the start of `place`.
pub fn declared_at(catalog: &dyn Lookup, place: Origin) -> Option<Constant> {
    let constant = declared_before(catalog, place.file, place.span.start + 1).next()?;
    let Origin { file, span } = catalog.entry(constant).origin;
    (file == place.file && place.span.start < span.end).then_some(constant)
}

/// A [`Catalog`] to read from. It hides the lifetime of the catalog's terms, so that they can mix
/// with short-lived ones.
pub trait Lookup: Sync {
    fn entry(&self, constant: Constant) -> &Entry<'_>;

    /// The number of constants so far.
    fn count(&self) -> usize;

    fn notation(&self) -> &Notation;

    /// Lends the bare signature, whose lifetime this trait hides.
    fn with_signature(&self, work: &mut dyn FnMut(&Signature<'_>));

    /// Whether a domain with operators is in use.
    fn has_operators(&self) -> bool;

    /// The objects of `family` that are declared before `end`, with no definition and no hole.
    fn constructors(&self, family: Constant, end: Constant) -> Vec<Constant>;

    fn first_with_holes(&self) -> Option<Constant>;

    /// The kernel takes a definition with a hole for an axiom, so such a signature is not verified.
    fn has_holes(&self) -> bool {
        self.first_with_holes().is_some()
    }
}

impl Lookup for Catalog<'_> {
    #[inline]
    fn entry(&self, constant: Constant) -> &Entry<'_> {
        self.get(constant)
    }

    fn count(&self) -> usize {
        self.signature.len()
    }

    fn notation(&self) -> &Notation {
        &self.notation
    }

    fn with_signature(&self, work: &mut dyn FnMut(&Signature<'_>)) {
        work(&self.signature);
    }

    fn has_operators(&self) -> bool {
        self.has_operators.load(Ordering::Relaxed)
    }

    fn constructors(&self, family: Constant, end: Constant) -> Vec<Constant> {
        self.constructors.before(family, end, |constant| {
            let entry = self.get(constant);
            let is_declared = matches!(entry.role, Role::Declared | Role::Builtin);
            entry.target.filter(|_| is_declared && !entry.is_family && entry.holes.is_none())
        })
    }

    fn first_with_holes(&self) -> Option<Constant> {
        *self.first_with_holes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
