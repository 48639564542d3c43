//! What a constant of a domain means beyond its type.

use std::fmt;
use std::sync::Arc;

use super::number::Number;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    /// The type of a domain's values.
    Type(Domain),
    Operator(Operator),
    /// A family whose proofs include the [`Literal::Fact`]s.
    Relation(Relation),
    Literal(Literal),
    /// A definition that is this number. The signature works it out itself.
    Value(Number),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    /// The integers from 0 to 2³² − 1, without operators.
    Word,
    Integer,
    Rational,
    String,
    /// Its literals are the numbers 0 and 1, under the names `false` and `true`.
    Boolean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Negate,
    Add,
    Subtract,
    Multiply,
    Concatenate,
    Not,
    Xor,
    And,
    Or,
    Implies,
    Iff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Greater,
    AtLeast,
    /// This and the next two relate two words to a third.
    Sum,
    Product,
    /// Rounds down.
    Quotient,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Number(Number),
    Text(Arc<str>),
    /// The proof of a relation whose first two arguments are these, such as `45>0` or `3+6`.
    Fact(Relation, Number, Number),
}

impl Domain {
    pub fn contains(self, literal: &Literal) -> bool {
        match (self, literal) {
            (Domain::Word, Literal::Number(number)) => number.as_word().is_some(),
            (Domain::Integer, Literal::Number(number)) => number.is_integer(),
            (Domain::Boolean, Literal::Number(number)) => matches!(number.as_word(), Some(0 | 1)),
            (Domain::Rational, Literal::Number(_)) | (Domain::String, Literal::Text(_)) => true,
            _ => false,
        }
    }

    /// Its operators, which are declared in this order right after its type.
    pub fn operators(self) -> &'static [Operator] {
        match self {
            Domain::Word => &[],
            Domain::Integer | Domain::Rational => {
                &[Operator::Negate, Operator::Add, Operator::Subtract, Operator::Multiply]
            }
            Domain::String => &[Operator::Concatenate],
            Domain::Boolean => {
                use Operator::{And, Iff, Implies, Not, Or, Xor};
                &[Not, Xor, And, Or, Implies, Iff]
            }
        }
    }
}

impl Operator {
    pub fn arity(self) -> usize {
        if matches!(self, Operator::Negate | Operator::Not) { 1 } else { 2 }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Negate => "~",
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Concatenate => "++",
            Operator::Not => "!",
            Operator::Xor => "||",
            Operator::And => "&",
            Operator::Or => "|",
            Operator::Implies => "=>",
            Operator::Iff => "<=>",
        }
    }
}

impl Relation {
    /// All the arguments of the true instance that starts with `left` and `right`, if there is one.
    pub fn instance(self, left: &Number, right: &Number) -> Option<Vec<Number>> {
        let mut arguments = vec![left.clone(), right.clone()];
        let operation = match self {
            Relation::Greater => return (left > right).then_some(arguments),
            Relation::AtLeast => return (left >= right).then_some(arguments),
            Relation::Sum => u32::checked_add,
            Relation::Product => u32::checked_mul,
            Relation::Quotient => u32::checked_div,
        };
        arguments.push(i64::from(operation(left.as_word()?, right.as_word()?)?).into());
        Some(arguments)
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Relation::Greater => ">",
            Relation::AtLeast => ">=",
            Relation::Sum => "+",
            Relation::Product => "*",
            Relation::Quotient => "/",
        }
    }
}

impl Literal {
    /// About how many bytes it holds beside itself.
    pub fn bytes(&self) -> usize {
        match self {
            Literal::Text(text) => text.len(),
            Literal::Number(number) | Literal::Fact(_, number, _) => number.words() as usize * 8,
        }
    }
}

/// As in the source.
impl fmt::Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Number(number) => number.fmt(f),
            Literal::Text(text) => write!(f, "\"{text}\""),
            Literal::Fact(relation, left, right) => write!(f, "{left}{}{right}", relation.symbol()),
        }
    }
}
