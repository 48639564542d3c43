//! What normal forms say about an equation whose atoms may have variables. Cases are refined by
//! this, so no answer may lose a solution.

use ordelf_core::domain::{Domain, Letter, Literal, Normalizer, Operator, Polynomial, cancel};
use ordelf_core::{Constant, Stop, Value};

use crate::terms::Terms;

pub(crate) enum Reduct {
    /// The equation has no solution.
    Different,
    /// It holds exactly if all of these do.
    All(Vec<(Value, Value)>),
    /// It has the same solutions as each of these, of which there may be none. Each has an atom on
    /// its left.
    Isolated(Vec<(Value, Value)>),
}

/// Reduces an equation in `ty`, which is the type of `domain`.
pub(crate) fn reduce(
    terms: &mut Terms<'_, '_>,
    ty: Constant,
    domain: Domain,
    left: Value,
    right: Value,
) -> Result<Reduct, Stop> {
    let mut normal = Normalizer::default();
    if domain == Domain::String {
        let sides = (normal.letters(terms, left)?, normal.letters(terms, right)?);
        return reduce_strings(terms, ty, cancel(&sides.0, &sides.1));
    }
    let sides = (normal.polynomial(terms, left)?, normal.polynomial(terms, right)?);
    let difference = if domain == Domain::Boolean { Polynomial::xor } else { Polynomial::minus };
    let mut zero = difference(sides.0, sides.1, terms.budget())?;
    if zero == Polynomial::default() {
        return Ok(Reduct::All(Vec::new()));
    } else if zero.terms().keys().flatten().all(|atom| atom.as_constant().is_some()) {
        // No substitution changes it.
        return Ok(Reduct::Different);
    } else if domain == Domain::Integer {
        zero = zero.reduced(terms.budget())?.0;
        if !zero.constant.is_integer() {
            return Ok(Reduct::Different);
        }
    }
    let mut isolated = Vec::new();
    for (monomial, coefficient) in zero.terms() {
        let factor = coefficient.negated().reciprocal().ok_or(Stop::IllTyped)?;
        if let [atom] = monomial[..]
            && (factor.is_integer() || domain == Domain::Rational)
        {
            let mut rest = zero.clone();
            rest.remove(monomial);
            terms.budget().steps_at_once(rest.terms().len() as u64)?;
            // Modulo 2, negation changes nothing.
            if domain != Domain::Boolean {
                rest = rest.scaled(&factor, terms.budget())?;
            }
            isolated.push((atom, number(terms, ty, domain, &rest)?));
        }
    }
    Ok(Reduct::Isolated(isolated))
}

/// The sides have no common beginning and no common end.
fn reduce_strings(
    terms: &mut Terms<'_, '_>,
    ty: Constant,
    (one, other): (&[Letter], &[Letter]),
) -> Result<Reduct, Stop> {
    let empty = terms.literal(Literal::Text("".into()))?;
    if one.is_empty() || other.is_empty() {
        let all = one.iter().chain(other).map(|letter| Some((letter.as_atom()?, empty)));
        return Ok(all.collect::<Option<_>>().map_or(Reduct::Different, Reduct::All));
    }
    let ends = [(one[0], other[0]), (one[one.len() - 1], other[other.len() - 1])];
    if ends.iter().any(|ends| matches!(ends, (Letter::Character(_), Letter::Character(_)))) {
        return Ok(Reduct::Different);
    }
    let mut isolated = Vec::new();
    for (alone, letters) in [(one, other), (other, one)] {
        let &[Letter::Atom(atom)] = alone else { continue };
        let mut string = empty;
        for &letter in letters {
            let letter = match letter {
                Letter::Atom(atom) => atom,
                Letter::Character(it) => terms.literal(Literal::Text(it.to_string().into()))?,
            };
            string = terms.operate(ty, Operator::Concatenate, [string, letter])?;
        }
        isolated.push((atom, string));
    }
    Ok(Reduct::Isolated(isolated))
}

fn number(
    terms: &mut Terms<'_, '_>,
    ty: Constant,
    domain: Domain,
    polynomial: &Polynomial,
) -> Result<Value, Stop> {
    let (add, multiply) = match domain {
        Domain::Boolean => (Operator::Xor, Operator::And),
        _ => (Operator::Add, Operator::Multiply),
    };
    let mut sum = terms.literal(Literal::Number(polynomial.constant.clone()))?;
    for (monomial, coefficient) in polynomial.terms() {
        let mut product = terms.literal(Literal::Number(coefficient.clone()))?;
        for &atom in monomial {
            product = terms.operate(ty, multiply, [product, atom])?;
        }
        sum = terms.operate(ty, add, [sum, product])?;
    }
    Ok(sum)
}
