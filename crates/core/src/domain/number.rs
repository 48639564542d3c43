//! Exact rational numbers. Work on large ones counts against a [`Budget`].

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_integer::Integer;
use num_rational::BigRational;

use crate::{Budget, Stop};

/// No numerator or denominator has more bits.
pub const MOST_BITS: u64 = 1 << 18;

/// A rational number. Each has one representation, so `==` and hashing are by value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number(Form);

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug)]
enum Form {
    Small(i64, i64),
    /// Only for a number that does not fit the other form.
    Large(Arc<BigRational>),
}

// `BigRational` hashes and compares by continued fractions, with a stack frame for each term.
// Lowest terms make that needless, so its `Hash`, `PartialEq` and `Ord` are never used.
impl PartialEq for Form {
    #[inline]
    fn eq(&self, other: &Form) -> bool {
        match (self, other) {
            (Form::Small(a, b), Form::Small(c, d)) => (a, b) == (c, d),
            (Form::Large(a), Form::Large(b)) => (a.numer(), a.denom()) == (b.numer(), b.denom()),
            _ => false,
        }
    }
}

impl Eq for Form {}

impl Hash for Form {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Form::Small(above, below) => (above, below).hash(state),
            Form::Large(large) => (large.numer(), large.denom()).hash(state),
        }
    }
}

impl Number {
    pub const ZERO: Number = Number(Form::Small(0, 1));
    pub const ONE: Number = Number(Form::Small(1, 1));

    /// The number that `text` spells: digits, after an optional `~`, then optionally `/` and more.
    pub fn parse(text: &str) -> Result<Option<Number>, Stop> {
        let unsigned = text.strip_prefix('~').unwrap_or(text);
        let (above, below) = unsigned.split_once('/').unwrap_or((unsigned, "1"));
        let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        if !is_digits(above) || !is_digits(below) || below.bytes().all(|b| b == b'0') {
            return Ok(None);
        }
        let number = if let (Ok(above), Ok(below)) = (above.parse::<i64>(), below.parse::<i64>()) {
            Number::reduced(above.into(), below.into())
        } else {
            // A digit is worth more than three bits, and parsing takes quadratic time.
            let read = |part: &str| match part.trim_start_matches('0').len() as u64 {
                digits if digits * 3 > MOST_BITS => Err(Stop::Magnitude),
                _ => part.parse::<BigInt>().map_err(|_| Stop::Magnitude),
            };
            Number::within_limit(match below {
                "1" => read(above)?.into(),
                _ => BigRational::new(read(above)?, read(below)?),
            })?
        };
        Ok(Some(if unsigned.len() < text.len() { number.negated() } else { number }))
    }

    #[inline]
    pub fn plus(&self, other: &Number, budget: &mut Budget) -> Result<Number, Stop> {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Ok(Number::reduced(a * d + c * b, b * d)),
            _ => self.combine(other, budget, |a, b| a + b, |a, b| a + b),
        }
    }

    #[inline]
    pub fn times(&self, other: &Number, budget: &mut Budget) -> Result<Number, Stop> {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => Ok(Number::reduced(a * c, b * d)),
            _ => self.combine(other, budget, |a, b| a * b, |a, b| a * b),
        }
    }

    /// The greatest common divisor of two integers.
    pub fn gcd(&self, other: &Number, budget: &mut Budget) -> Result<Number, Stop> {
        if let (Some((a, _)), Some((c, _))) = (self.small(), other.small()) {
            return Ok(Number::reduced(a.gcd(&c), 1));
        }
        budget.steps_at_once((self.words() + other.words()).pow(2) * 4)?;
        Ok(self.large().numer().gcd(other.large().numer()).into())
    }

    pub fn negated(&self) -> Number {
        match self.small() {
            Some((above, below)) => Number::lowest(-above, below),
            None => Number::fitted(-&*self.large()),
        }
    }

    /// `None` for zero.
    pub fn reciprocal(&self) -> Option<Number> {
        Some(match self.small() {
            Some((0, _)) => return None,
            Some((above, below)) => Number::lowest(below * above.signum(), above.abs()),
            None => Number::fitted(self.large().recip()),
        })
    }

    pub fn floor(&self) -> Number {
        match self.small() {
            Some((above, below)) => Number::lowest(above.div_euclid(below), 1),
            None => self.large().numer().div_floor(self.large().denom()).into(),
        }
    }

    /// How it compares with zero.
    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Form::Small(above, _) => above.cmp(&0),
            Form::Large(large) => large.numer().sign().cmp(&Sign::NoSign),
        }
    }

    pub fn is_integer(&self) -> bool {
        self.small().map_or_else(|| self.large().is_integer(), |(_, below)| below == 1)
    }

    pub fn as_word(&self) -> Option<u32> {
        self.small().filter(|&(_, below)| below == 1)?.0.try_into().ok()
    }

    /// About how many 64-bit words it takes.
    pub fn words(&self) -> u64 {
        match &self.0 {
            Form::Small(..) => 1,
            Form::Large(large) => (large.numer().bits() + large.denom().bits()) / 64 + 1,
        }
    }

    /// Widened, so that a sum of two products cannot overflow: denominators are below 2⁶³.
    #[inline]
    fn small(&self) -> Option<(i128, i128)> {
        if let Form::Small(above, below) = self.0 {
            Some((above.into(), below.into()))
        } else {
            None
        }
    }

    fn large(&self) -> Cow<'_, BigRational> {
        match &self.0 {
            &Form::Small(above, below) => {
                Cow::Owned(BigRational::new_raw(above.into(), below.into()))
            }
            Form::Large(large) => Cow::Borrowed(large),
        }
    }

    #[inline]
    fn reduced(above: i128, below: i128) -> Number {
        if below == 1 {
            return Number::lowest(above, 1);
        }
        let common = above.gcd(&below);
        Number::lowest(above / common, below / common)
    }

    #[inline]
    fn lowest(above: i128, below: i128) -> Number {
        Number(match (above.try_into(), below.try_into()) {
            (Ok(above), Ok(below)) => Form::Small(above, below),
            _ => Form::Large(Arc::new(BigRational::new_raw(above.into(), below.into()))),
        })
    }

    fn fitted(number: BigRational) -> Number {
        Number(match (number.numer().try_into(), number.denom().try_into()) {
            (Ok(above), Ok(below)) => Form::Small(above, below),
            _ => Form::Large(Arc::new(number)),
        })
    }

    fn within_limit(number: BigRational) -> Result<Number, Stop> {
        let bits = number.numer().bits().max(number.denom().bits());
        if bits > MOST_BITS { Err(Stop::Magnitude) } else { Ok(Number::fitted(number)) }
    }

    /// Integers are spared the reduction to lowest terms, which costs far more than they do.
    #[inline(never)]
    fn combine(
        &self,
        other: &Number,
        budget: &mut Budget,
        integers: fn(&BigInt, &BigInt) -> BigInt,
        fractions: fn(&BigRational, &BigRational) -> BigRational,
    ) -> Result<Number, Stop> {
        let (words, left, right) = (self.words() + other.words(), self.large(), other.large());
        Number::within_limit(if left.is_integer() && right.is_integer() {
            budget.steps_at_once(words * 2 + self.words() * other.words() / 16)?;
            integers(left.numer(), right.numer()).into()
        } else {
            budget.steps_at_once(words * (words + 16) * 4)?;
            fractions(&left, &right)
        })
    }
}

impl From<i64> for Number {
    fn from(integer: i64) -> Self {
        Number(Form::Small(integer, 1))
    }
}

impl From<BigInt> for Number {
    fn from(integer: BigInt) -> Self {
        Number::fitted(integer.into())
    }
}

impl Default for Number {
    fn default() -> Self {
        Number::ZERO
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        if let (Some((a, b)), Some((c, d))) = (self.small(), other.small()) {
            return (a * d).cmp(&(c * b));
        }
        let (left, right) = (self.large(), other.large());
        (left.numer() * right.denom()).cmp(&(right.numer() * left.denom()))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// As in the source, with `~` for the sign.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Form::Small(above @ 0.., 1) => above.fmt(f),
            _ => f.write_str(&self.large().to_string().replace('-', "~")),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// Ratios of Fibonacci numbers have the longest continued fractions for their size.
    #[test]
    fn long_continued_fractions_are_compared_and_hashed_on_a_small_stack() {
        let (mut a, mut b) = (BigInt::from(1), BigInt::from(1));
        for _ in 0..20_000 {
            (a, b) = (b.clone(), a + b);
        }
        let ratio =
            |a: &BigInt, b: &BigInt| Number::fitted(BigRational::new_raw(a.clone(), b.clone()));
        let numbers = [ratio(&b, &a), ratio(&(&a + &b), &b), ratio(&b, &a)];
        let work = move || {
            assert!(numbers[0] != numbers[1] && numbers[0].cmp(&numbers[1]).is_ne());
            assert_eq!(HashSet::from(numbers).len(), 2);
        };
        std::thread::Builder::new().stack_size(1 << 17).spawn(work).unwrap().join().unwrap();
    }
}
