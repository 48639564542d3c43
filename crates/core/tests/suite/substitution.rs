//! The textbook's definitions on named terms, to test ordered terms against.

use ordelf_core::bumpalo::Bump;
use ordelf_core::named::{Name, Named};

use crate::random::Tree;

pub fn alpha_equal(left: Tree<'_>, right: Tree<'_>) -> bool {
    equal_under(left, right, &[])
}

fn equal_under(left: Tree<'_>, right: Tree<'_>, pairs: &[(Name, Name)]) -> bool {
    let under = |x, y, left, right| equal_under(left, right, &[pairs, &[(x, y)]].concat());
    match (*left, *right) {
        (Named::Variable(x), Named::Variable(y)) => {
            pairs.iter().rfind(|pair| pair.0 == x || pair.1 == y) == Some(&(x, y))
        }
        (Named::App(f, a), Named::App(g, b)) => {
            equal_under(f, g, pairs) && equal_under(a, b, pairs)
        }
        (Named::Lam(x, None, m), Named::Lam(y, None, n)) => under(x, y, m, n),
        (Named::Lam(x, Some(a), m), Named::Lam(y, Some(b), n))
        | (Named::Pi(x, a, m), Named::Pi(y, b, n)) => equal_under(a, b, pairs) && under(x, y, m, n),
        (Named::Type | Named::Constant(_), _) => left == right,
        _ => false,
    }
}

/// Reduces leftmost-outermost, and renames every binder that a substitution passes.
pub struct Normaliser<'n> {
    arena: &'n Bump,
    fresh: u32,
    pub betas: usize,
}

impl<'n> Normaliser<'n> {
    pub fn new(arena: &'n Bump) -> Self {
        Normaliser { arena, fresh: 1000, betas: 0 }
    }

    pub fn normal_form(&mut self, term: Tree<'n>) -> Tree<'n> {
        self.arena.alloc(match *self.head_form(term) {
            Named::App(fun, arg) => Named::App(self.normal_form(fun), self.normal_form(arg)),
            Named::Lam(name, _, body) => Named::Lam(name, None, self.normal_form(body)),
            atom => atom,
        })
    }

    fn head_form(&mut self, term: Tree<'n>) -> Tree<'n> {
        let Named::App(fun, arg) = *term else { return term };
        match *self.head_form(fun) {
            Named::Lam(name, _, body) => {
                self.betas += 1;
                let reduct = self.substitute(body, name, arg);
                self.head_form(reduct)
            }
            fun => self.arena.alloc(Named::App(self.arena.alloc(fun), arg)),
        }
    }

    fn substitute(&mut self, term: Tree<'n>, name: Name, value: Tree<'n>) -> Tree<'n> {
        self.arena.alloc(match *term {
            Named::Variable(other) if other == name => *value,
            Named::App(fun, arg) => {
                Named::App(self.substitute(fun, name, value), self.substitute(arg, name, value))
            }
            Named::Lam(bound, _, body) if bound != name => {
                self.fresh += 1;
                let fresh = Name(self.fresh);
                let body = self.substitute(body, bound, self.arena.alloc(Named::Variable(fresh)));
                Named::Lam(fresh, None, self.substitute(body, name, value))
            }
            other => other,
        })
    }
}
