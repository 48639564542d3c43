//! The signature: constants and definitions, in order.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use crate::domain::{Literal, Primitive, value_of};
use crate::{Closed, Constant, Slots, Stop, Term, Value};

/// `name : classifier.` or `name : classifier = definiens.`
#[derive(Clone, Copy, Debug)]
pub struct Declaration<'t> {
    /// For printing only; names need not be distinct.
    pub name: &'t str,
    /// A type or a kind.
    pub classifier: Closed<'t>,
    pub definiens: Option<Closed<'t>>,
}

/// A list of declarations that one thread extends while others read it.
/// It is a valid signature once the kernel has accepted each of its constants.
///
/// Positions after its end can be reserved and filled in any order, so that declarations can be
/// checked ahead of their turn. They join the list when they are committed.
#[derive(Default)]
pub struct Signature<'t> {
    slots: Slots<Slot<'t>>,
    committed: AtomicUsize,
    reserved: AtomicUsize,
}

struct Slot<'t> {
    declaration: Declaration<'t>,
    primitive: Option<Arc<Primitive>>,
    stamp: Stamp,
}

/// Tells a declaration from every other that stands or stood at its position, in any signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(u64);

impl Stamp {
    fn fresh() -> Stamp {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Stamp(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl<'t> Signature<'t> {
    pub fn declare(&self, declaration: Declaration<'t>) -> Result<Constant, Stop> {
        self.declare_as(declaration, None)
    }

    /// Declares a constant that may belong to a constraint domain, unless it has a definition.
    pub fn declare_as(
        &self,
        declaration: Declaration<'t>,
        primitive: Option<Arc<Primitive>>,
    ) -> Result<Constant, Stop> {
        let constant = self.reserve()?;
        self.fill(constant, declaration, primitive);
        self.commit(constant);
        Ok(constant)
    }

    /// The first position that is neither committed nor reserved.
    pub fn reserve(&self) -> Result<Constant, Stop> {
        let constant = Constant::from_index(self.reserved())?;
        self.reserved.store(constant.index() + 1, Ordering::Relaxed);
        Ok(constant)
    }

    /// Gives a reserved constant its declaration, for good. Those that it mentions have theirs.
    pub fn fill(
        &self,
        constant: Constant,
        declaration: Declaration<'t>,
        primitive: Option<Arc<Primitive>>,
    ) {
        assert!(constant.index() < self.reserved(), "the position is reserved");
        let primitive = match (declaration.definiens, *declaration.classifier.term()) {
            (None, _) => primitive,
            (Some(definiens), Term::Constant(ty)) if self.has_literals(ty) => {
                let value = value_of(definiens.term(), &|constant| self.primitive(constant));
                value.map(|number| Arc::new(Primitive::Value(number)))
            }
            (Some(_), _) => None,
        };
        self.slots.fill(constant.index(), Slot { declaration, primitive, stamp: Stamp::fresh() });
    }

    /// Makes `last` the end of the list. It and every position before it must be filled.
    pub fn commit(&self, last: Constant) {
        let mut joining = self.len()..=last.index();
        assert!(joining.all(|it| self.slots.get(it).is_some()), "the positions are filled");
        self.committed.fetch_max(last.index() + 1, Ordering::Release);
    }

    /// Keeps the first `len` constants, and no reservation. None of them can mention a later one.
    pub fn truncate(&mut self, len: usize) {
        let len = len.min(self.len());
        self.slots.clear(len..self.reserved());
        (self.committed, self.reserved) = (len.into(), len.into());
    }

    /// # Panics
    /// If `constant` has not been declared here.
    #[inline]
    pub fn get(&self, constant: Constant) -> &Declaration<'t> {
        &self.slots.get(constant.index()).expect("the constant is declared").declaration
    }

    pub fn stamp(&self, constant: Constant) -> Option<Stamp> {
        self.slots.get(constant.index()).map(|slot| slot.stamp)
    }

    /// What `constant` means to its constraint domain, if it belongs to one.
    #[inline]
    pub fn primitive(&self, constant: Constant) -> Option<&Primitive> {
        self.slots.get(constant.index())?.primitive.as_deref()
    }

    /// Whether `family` has objects that no declaration lists. It cannot be split into cases, nor
    /// be found empty.
    pub fn has_literals(&self, family: Constant) -> bool {
        matches!(self.primitive(family), Some(Primitive::Type(_) | Primitive::Relation(_)))
    }

    /// Whether `constant` computes. It is not injective, its applications can equal terms with
    /// other heads, and its operands are not its subterms.
    #[inline]
    pub fn is_operator(&self, constant: Constant) -> bool {
        matches!(self.primitive(constant), Some(Primitive::Operator(_)))
    }

    /// Two literals of one type are equal exactly if these values are.
    pub fn literal(&self, constant: Constant) -> Option<&Literal> {
        let Primitive::Literal(literal) = self.primitive(constant)? else { return None };
        Some(literal)
    }

    /// The number of committed constants.
    pub fn len(&self) -> usize {
        self.committed.load(Ordering::Acquire)
    }

    /// The number of positions that are committed or reserved.
    pub fn reserved(&self) -> usize {
        self.reserved.load(Ordering::Relaxed)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The constants declared so far, from position `start` on.
    pub fn constants_from(&self, start: usize) -> impl Iterator<Item = Constant> + use<> {
        (start..self.len().min(Value::CAPACITY)).map(|index| Constant(index as u32))
    }
}
