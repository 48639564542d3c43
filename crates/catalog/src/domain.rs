//! How the constraint domains are spelt in the sources.

use ordelf_core::domain::{Domain, Literal, Primitive, Relation};
use ordelf_core::{Builder, Closed, Constant, Stop, Term};

use crate::catalog::{Entry, Lookup};

/// What a `%use` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extension {
    pub name: &'static str,
    pub domain: Domain,
    pub has_inequalities: bool,
}

impl Extension {
    pub const ALL: [Extension; 7] = [
        Extension::new("word32", Domain::Word, false),
        Extension::new("equality/strings", Domain::String, false),
        Extension::new("equality/booleans", Domain::Boolean, false),
        Extension::new("equality/integers", Domain::Integer, false),
        Extension::new("inequality/integers", Domain::Integer, true),
        Extension::new("equality/rationals", Domain::Rational, false),
        Extension::new("inequality/rationals", Domain::Rational, true),
    ];

    const fn new(name: &'static str, domain: Domain, has_inequalities: bool) -> Self {
        Extension { name, domain, has_inequalities }
    }

    pub fn named(name: &str) -> Option<Extension> {
        Extension::ALL.into_iter().find(|extension| extension.name == name)
    }

    /// The extension that `entry` shows to be in use. Each has one such entry.
    pub fn shown_by(catalog: &dyn Lookup, entry: &Entry<'_>) -> Option<Extension> {
        let (ty, has_inequalities) = match (entry.primitive.as_deref()?, entry.classifier.term()) {
            (Primitive::Relation(Relation::AtLeast), Term::Pi(binder)) => {
                (catalog.entry(crate::catalog::head_of(binder.domain?)?), true)
            }
            _ => (entry, false),
        };
        let &Primitive::Type(domain) = ty.primitive.as_deref()? else { return None };
        let is_it = |it: &Extension| it.domain == domain && it.has_inequalities == has_inequalities;
        Extension::ALL.into_iter().find(is_it)
    }
}

/// False only if `text` is a literal or a proof constant of no domain.
pub fn may_be_literal(text: &str) -> bool {
    let is_numeric = |byte: u8| byte.is_ascii_digit() || b"~+*/>=".contains(&byte);
    text.starts_with('"')
        || text.ends_with(|last: char| last.is_ascii_digit())
            && text.starts_with(|first: char| first.is_ascii_digit() || first == '~')
            && text.bytes().all(is_numeric)
}

/// The literals that a literal of `family` has in its type: the operands of a proof constant.
pub fn literal_operands(
    catalog: &dyn Lookup,
    (family, literal): &(Constant, Literal),
) -> Result<Vec<(Constant, Literal)>, Stop> {
    let Literal::Fact(relation, left, right) = literal else { return Ok(Vec::new()) };
    let Term::Pi(binder) = catalog.entry(*family).classifier.term() else {
        return Err(Stop::IllTyped);
    };
    let ty = binder.domain.and_then(crate::catalog::head_of).ok_or(Stop::IllTyped)?;
    let numbers = relation.instance(left, right).ok_or(Stop::IllTyped)?;
    Ok(numbers.into_iter().map(|number| (ty, Literal::Number(number))).collect())
}

/// The type of a literal of `family`, given the constants for its [operands](literal_operands).
pub fn literal_type<'t>(
    builder: &mut Builder<'t>,
    family: Constant,
    operands: &[Constant],
) -> Result<Closed<'t>, Stop> {
    let mut ty = builder.constant(family);
    for &operand in operands {
        let operand = builder.constant(operand);
        ty = builder.app(ty, operand);
    }
    ty.closed().ok_or(Stop::IllTyped)
}
