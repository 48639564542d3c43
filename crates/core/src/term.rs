//! Ordered terms (section 3 of the paper), extended with Π, `type` and constants.

use std::fmt;

use crate::{Constant, deeper};

/// An ordered preterm. Its *free dots* are those that it does not bind, from left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term<'t> {
    Type,
    /// A constant of the signature: the paper's free variable.
    Constant(Constant),
    /// A bound variable. Only its position tells which.
    Dot,
    /// `split` is the number of free dots in `fun`.
    App {
        fun: &'t Term<'t>,
        split: u32,
        arg: &'t Term<'t>,
    },
    Lam(&'t Binder<'t>),
    Pi(&'t Binder<'t>),
}

/// The parts of a λ or a Π. Only a [`Builder`](crate::Builder) makes one, so it is well formed.
#[derive(Debug, Eq)]
#[non_exhaustive]
pub struct Binder<'t> {
    /// The variable's name in the source, for printing only.
    pub name: &'t str,
    /// A Π always has one; a λ may leave it to the type that it is checked against.
    pub domain: Option<&'t Term<'t>>,
    /// The number of free dots in `domain`. They come before those of the body.
    pub split: u32,
    /// Of the body's free dots, the first `gaps[0]` stay free and the next is bound here, then
    /// `gaps[1]` stay free and the next is bound, and so on.
    pub gaps: &'t [u32],
    /// The number of the body's dots that stay free.
    pub free: u32,
    pub body: &'t Term<'t>,
}

/// Names do not count, so equality of ordered terms is α-equivalence.
impl PartialEq for Binder<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.gaps == other.gaps && deeper(|| self.domain == other.domain && self.body == other.body)
    }
}

/// A well-formed term with no free dots. Only a [`Builder`](crate::Builder) makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Closed<'t>(pub(crate) &'t Term<'t>);

impl<'t> Closed<'t> {
    #[inline]
    pub fn term(self) -> &'t Term<'t> {
        self.0
    }
}

impl Term<'_> {
    /// The number of free dots (the paper's fV), or `None` if this preterm is no ordered term:
    /// a split miscounts its function's dots, or an abstraction binds a dot that is not there.
    pub fn free_dots(&self) -> Option<u32> {
        deeper(|| match *self {
            Term::Type | Term::Constant(_) => Some(0),
            Term::Dot => Some(1),
            Term::App { fun, split, arg } => {
                (fun.free_dots()? == split).then_some(split + arg.free_dots()?)
            }
            Term::Lam(binder) | Term::Pi(binder) => {
                let in_domain = binder.domain.map_or(Some(0), Term::free_dots)?;
                let free = dots_left_free(binder.gaps, binder.body.free_dots()?)?;
                (in_domain == binder.split).then_some(in_domain + free)
            }
        })
    }

    /// Writes the paper's notation, with `name` for the constants.
    pub fn write(
        &self,
        out: &mut dyn fmt::Write,
        name: &dyn Fn(Constant) -> String,
    ) -> fmt::Result {
        let operand = |term: &Term<'_>, bare: bool, out: &mut dyn fmt::Write| {
            let bare = bare || matches!(term, Term::Type | Term::Constant(_) | Term::Dot);
            out.write_str(if bare { "" } else { "(" })?;
            deeper(|| term.write(out, name))?;
            out.write_str(if bare { "" } else { ")" })
        };
        match *self {
            Term::Type => out.write_str("type"),
            Term::Constant(constant) => out.write_str(&name(constant)),
            Term::Dot => out.write_str("•"),
            Term::App { fun, split, arg } => {
                operand(fun, matches!(fun, Term::App { .. }), out)?;
                write!(out, " ^{split} ")?;
                operand(arg, false, out)
            }
            Term::Lam(binder) | Term::Pi(binder) => {
                let sign = if matches!(self, Term::Lam(_)) { 'λ' } else { 'Π' };
                let gaps: Vec<_> = binder.gaps.iter().map(u32::to_string).collect();
                write!(out, "{sign}^[{}]", gaps.join(","))?;
                if let Some(domain) = binder.domain {
                    out.write_str(":")?;
                    operand(domain, false, out)?;
                }
                out.write_str(". ")?;
                operand(binder.body, true, out)
            }
        }
    }
}

/// How many of a body's `dots` stay free under `gaps`; `None` unless n + Σkᵢ ≤ fV(body).
pub(crate) fn dots_left_free(gaps: &[u32], dots: u32) -> Option<u32> {
    let free = dots.checked_sub(u32::try_from(gaps.len()).ok()?)?;
    gaps.iter().try_fold(free, |left, &gap| left.checked_sub(gap)).map(|_| free)
}

impl fmt::Display for Closed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.write(f, &|constant| format!("c{}", constant.index()))
    }
}
