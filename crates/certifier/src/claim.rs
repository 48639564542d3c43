//! What a certificate can establish. A claim is a value that no later directive changes.

use ordelf_core::Constant;

/// A claim's position in its [`Theory`](crate::Theory).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClaimId(pub(crate) usize);

/// A statement about `family`, in every context that is made of instances of `blocks`.
#[derive(Clone, Debug)]
pub struct Claim {
    pub family: Constant,
    /// One for each argument, the implicit ones included. A reduction needs none.
    pub modes: Box<[Mode]>,
    /// In the order of their constants.
    pub blocks: Box<[Block]>,
    pub statement: Statement,
}

#[derive(Clone, Debug)]
pub enum Statement {
    /// The head of some clause matches any inputs. Its premises need not hold.
    Covers,
    /// For all inputs there are other arguments and a derivation, by induction on this order.
    Total(Order<usize>),
    /// Two derivations with equal inputs have equal unique outputs.
    Unique,
    /// In every derivation, `smaller` stands in this relation to `larger`. The proof may use the
    /// reductions of the families in `premises`, and those that these may use.
    Reduces {
        smaller: Order<usize>,
        relation: Relation,
        larger: Order<usize>,
        premises: Vec<Constant>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Input,
    UniqueOutput,
    Other,
}

/// `some x₁ … xₘ block y₁ … yₙ`, as a constant whose classifier is `Πx₁ … xₘ y₁ … yₙ. type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub constant: Constant,
    /// The number of its `some` variables.
    pub some: usize,
}

/// Arguments, and how to compare them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order<T> {
    Subterm(T),
    Lexicographic(Vec<Order<T>>),
    Simultaneous(Vec<Order<T>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    LessOrEqual,
    /// Of one measure, though perhaps not equal. Only case analysis yields it.
    Alike,
    Equal,
}

impl Claim {
    /// The positions of the arguments that have this `mode`.
    pub(crate) fn positions(&self, mode: Mode) -> impl Iterator<Item = usize> {
        (0..self.modes.len()).filter(move |&at| self.modes[at] == mode)
    }
}

impl<T> Order<T> {
    pub(crate) fn try_map<U, E>(
        &self,
        map: &mut impl FnMut(&T) -> Result<U, E>,
    ) -> Result<Order<U>, E> {
        let mut all =
            |parts: &[Self]| parts.iter().map(|part| part.try_map(map)).collect::<Result<_, E>>();
        Ok(match self {
            Order::Subterm(argument) => Order::Subterm(map(argument)?),
            Order::Lexicographic(parts) => Order::Lexicographic(all(parts)?),
            Order::Simultaneous(parts) => Order::Simultaneous(all(parts)?),
        })
    }
}
