//! What directives claim about a signature, with every name resolved.

use ordelf_core::Constant;

use ordelf_diagnostic::Failure;
use ordelf_diagnostic::Origin;

/// A declaration, as far as it concerns metatheorems.
#[derive(Debug)]
pub struct Directive {
    pub origin: Origin,
    pub claim: Result<Claim, Unresolved>,
    /// The families that it is about, as far as their names resolve.
    pub subjects: Vec<Constant>,
    /// Whether `%trustme` stands before it.
    pub is_trusted: bool,
    pub assumption: Option<Assumption>,
}

/// A directive that states no claim, because of a mistake in it.
#[derive(Debug)]
pub struct Unresolved {
    pub failure: Failure,
    pub is_total: bool,
}

/// A directive that takes something on trust.
#[derive(Debug)]
pub struct Assumption {
    /// `%trustme`, `%thaw` or `%assert`.
    pub keyword: &'static str,
    /// The directive on one line.
    pub text: String,
}

#[derive(Debug)]
pub enum Claim {
    /// A block, or a declaration of another kind under `%trustme`.
    Nothing,
    Mode(Vec<Modes>),
    Unique(Vec<Modes>),
    Covers(Vec<Modes>),
    /// The modes of a family that `%theorem` has just declared.
    Theorem(Modes),
    Worlds(Worlds, Vec<Constant>),
    Terminates(Vec<Induction>),
    Total(Vec<Induction>),
    Reduces(Vec<Reduction>),
    Assert(Vec<Call>),
    Freeze(Vec<Constant>),
    Thaw(Vec<Constant>),
    /// The first family of each pair may occur in the second.
    Subord(Vec<(Constant, Constant)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `+`
    Input,
    /// `-`
    Output,
    /// `-1`
    UniqueOutput,
    /// `*`
    Unrestricted,
}

/// What `%mode`, `%unique` or `%covers` says about one family.
#[derive(Debug)]
pub struct Modes {
    pub family: Constant,
    /// One for each argument, the implicit ones included.
    pub arguments: Box<[Mode]>,
    pub origin: Origin,
}

/// The contexts that a `%worlds` allows.
#[derive(Debug)]
pub struct Worlds {
    /// Plain blocks: unions are replaced by their members.
    pub blocks: Box<[Constant]>,
    pub origin: Origin,
    /// Where the name of one more block would go, if the directive is in the text.
    pub end_of_blocks: Option<Origin>,
}

/// A call pattern.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub family: Constant,
    pub origin: Origin,
}

/// What `%terminates` or `%total` says about one of its call patterns.
#[derive(Debug)]
pub struct Induction {
    pub call: Call,
    pub order: Order<Argument>,
}

/// A variable of an order.
#[derive(Clone, Debug)]
pub struct Argument {
    /// Among all the family's arguments, the implicit ones included.
    pub position: usize,
    pub name: String,
    pub origin: Origin,
}

/// What `%reduces` says about one of its families. The two orders have one shape.
#[derive(Debug)]
pub struct Reduction {
    pub family: Constant,
    pub smaller: Order<usize>,
    pub relation: Relation,
    pub larger: Order<usize>,
    pub origin: Origin,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    LessOrEqual,
    Equal,
}

/// Arguments, and how to compare them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order<T> {
    Subterm(T),
    Lexicographic(Vec<Order<T>>),
    Simultaneous(Vec<Order<T>>),
}

impl<T> Order<T> {
    pub fn try_map<U, E>(&self, map: &mut impl FnMut(&T) -> Result<U, E>) -> Result<Order<U>, E> {
        let mut all =
            |parts: &[Self]| parts.iter().map(|part| part.try_map(map)).collect::<Result<_, E>>();
        Ok(match self {
            Order::Subterm(argument) => Order::Subterm(map(argument)?),
            Order::Lexicographic(parts) => Order::Lexicographic(all(parts)?),
            Order::Simultaneous(parts) => Order::Simultaneous(all(parts)?),
        })
    }

    pub fn map<U>(&self, mut map: impl FnMut(&T) -> U) -> Order<U> {
        let Ok(order) = self.try_map(&mut |it| Ok::<_, std::convert::Infallible>(map(it)));
        order
    }

    pub fn has_shape_of<U>(&self, other: &Order<U>) -> bool {
        match (self, other) {
            (Order::Subterm(_), Order::Subterm(_)) => true,
            (Order::Lexicographic(ones), Order::Lexicographic(others))
            | (Order::Simultaneous(ones), Order::Simultaneous(others)) => {
                ones.len() == others.len()
                    && ones.iter().zip(others).all(|(a, b)| a.has_shape_of(b))
            }
            _ => false,
        }
    }
}

impl std::fmt::Display for Order<String> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (parts, open, close) = match self {
            Order::Subterm(term) if term.contains(' ') => return write!(f, "({term})"),
            Order::Subterm(term) => return f.write_str(term),
            Order::Lexicographic(parts) => (parts, '{', '}'),
            Order::Simultaneous(parts) => (parts, '[', ']'),
        };
        let parts: Vec<_> = parts.iter().map(Order::to_string).collect();
        write!(f, "{open}{}{close}", parts.join(" "))
    }
}
