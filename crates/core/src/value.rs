//! Values as 32-bit handles.

use std::fmt;

use crate::constant::INDEX_BITS;
use crate::{Constant, Stop};

/// A value: an atom, or a handle into a [`Heap`](crate::Heap). Equal handles are equal values.
///
/// From the top, its bits are an index, two flags that bound what it mentions, and a [`Tag`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(u32);

/// What a [`Value`]'s index refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tag {
    /// `type` or `kind`.
    Sort,
    Constant,
    /// A variable that stands for a binder's argument.
    Variable,
    /// A variable that no binder binds. Evaluation leaves it alone, as it does any variable;
    /// reconstruction and search give it a meaning, and the kernel never meets one.
    Metavariable,
    /// A large application with at least one argument.
    Application,
    Lam,
    Pi,
    /// A literal that the unifier has computed, and keeps. The kernel never meets one.
    Literal,
}

const TAG: u32 = 0b111;
const MENTIONS_VARIABLE: u32 = 1 << 3;
const MENTIONS_METAVARIABLE: u32 = 1 << 4;
pub(crate) const MENTIONS: u32 = MENTIONS_VARIABLE | MENTIONS_METAVARIABLE;
const INDEX_SHIFT: u32 = 32 - INDEX_BITS;

impl Value {
    /// The number of indices that a handle can hold.
    pub const CAPACITY: usize = 1 << INDEX_BITS;
    pub const TYPE: Value = Value(Tag::Sort as u32);
    /// What classifies kinds. No term has this value.
    pub const KIND: Value = Value(1 << INDEX_SHIFT | Tag::Sort as u32);

    #[inline]
    pub(crate) fn pack(tag: Tag, mentions: u32, index: usize) -> Result<Value, Stop> {
        if index >= Value::CAPACITY {
            return Err(Stop::Memory);
        }
        Ok(Value((index as u32) << INDEX_SHIFT | mentions | tag as u32))
    }

    #[inline]
    pub fn constant(constant: Constant) -> Value {
        Value(constant.0 << INDEX_SHIFT | Tag::Constant as u32)
    }

    #[inline]
    pub fn variable(index: usize) -> Result<Value, Stop> {
        Value::pack(Tag::Variable, MENTIONS_VARIABLE, index)
    }

    #[inline]
    pub fn metavariable(index: usize) -> Result<Value, Stop> {
        Value::pack(Tag::Metavariable, MENTIONS_METAVARIABLE, index)
    }

    /// A metavariable whose solution may mention variables.
    #[inline]
    pub fn local_metavariable(index: usize) -> Result<Value, Stop> {
        Value::pack(Tag::Metavariable, MENTIONS, index)
    }

    #[inline]
    pub fn literal(index: usize) -> Result<Value, Stop> {
        Value::pack(Tag::Literal, 0, index)
    }

    #[inline]
    pub fn tag(self) -> Tag {
        match self.0 & TAG {
            0 => Tag::Sort,
            1 => Tag::Constant,
            2 => Tag::Variable,
            3 => Tag::Metavariable,
            4 => Tag::Application,
            5 => Tag::Lam,
            6 => Tag::Pi,
            _ => Tag::Literal,
        }
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> INDEX_SHIFT) as usize
    }

    #[inline]
    pub fn as_constant(self) -> Option<Constant> {
        (self.tag() == Tag::Constant).then_some(Constant(self.0 >> INDEX_SHIFT))
    }

    /// False only if no [`Tag::Variable`] occurs free in this value.
    #[inline]
    pub fn may_mention_variable(self) -> bool {
        self.0 & MENTIONS_VARIABLE != 0
    }

    /// False only if no [`Tag::Metavariable`] occurs in this value.
    #[inline]
    pub fn may_mention_metavariable(self) -> bool {
        self.0 & MENTIONS_METAVARIABLE != 0
    }

    #[inline]
    pub(crate) fn mentions(self) -> u32 {
        self.0 & MENTIONS
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}#{}", self.tag(), self.index())
    }
}
