//! Seeded named terms. Names are few, so binders often hide one another.

use fastrand::Rng;
use ordelf_core::Constant;
use ordelf_core::bumpalo::Bump;
use ordelf_core::named::{Name, Named};

pub type Tree<'n> = &'n Named<'n>;

#[derive(Clone, Copy, PartialEq)]
enum Type<'n> {
    Base,
    Arrow(&'n Type<'n>, &'n Type<'n>),
}

pub struct Terms<'n> {
    arena: &'n Bump,
    rng: Rng,
    scope: Vec<(Name, &'n Type<'n>)>,
}

impl<'n> Terms<'n> {
    pub fn new(arena: &'n Bump, seed: u64) -> Self {
        Terms { arena, rng: Rng::with_seed(seed), scope: Vec::new() }
    }

    /// A closed term with every construct, which need not have a type.
    pub fn any(&mut self, depth: u32) -> Tree<'n> {
        let named = match if depth == 0 { self.rng.u8(..3) } else { self.rng.u8(2..9) } {
            0 if self.rng.bool() => Named::Type,
            0..=2 => match self.rng.choice(&self.scope) {
                Some(&(name, _)) if self.rng.u8(..5) > 0 => Named::Variable(name),
                _ => self.constant(),
            },
            3..=5 => Named::App(self.any(depth - 1), self.any(depth - 1)),
            form => {
                let domain = (form > 6).then(|| self.any(depth - 1));
                let (name, body) = self.under(&Type::Base, |terms| terms.any(depth - 1));
                match domain {
                    Some(domain) if form == 8 => Named::Pi(name, domain, body),
                    _ => Named::Lam(name, domain, body),
                }
            }
        };
        self.arena.alloc(named)
    }

    /// A closed, simply typed term with many redexes. A constant may have any type.
    pub fn well_typed(&mut self, depth: u32) -> Tree<'n> {
        let ty = self.ty(2);
        self.of_type(ty, depth)
    }

    fn of_type(&mut self, ty: &'n Type<'n>, depth: u32) -> Tree<'n> {
        let named = match *ty {
            Type::Arrow(from, to) if depth > 0 && self.rng.u8(..4) > 0 => {
                let (name, body) = self.under(from, |terms| terms.of_type(to, depth - 1));
                Named::Lam(name, None, body)
            }
            _ if depth > 0 && self.rng.u8(..6) > 0 => {
                let from = self.ty(1);
                let fun = self.arena.alloc(Type::Arrow(from, ty));
                Named::App(self.of_type(fun, depth - 1), self.of_type(from, depth - 1))
            }
            _ => {
                let latest = |name| self.scope.iter().rfind(|(other, _)| *other == name);
                let visible = (0..NAMES).filter_map(|name| latest(Name(name)));
                let fitting: Vec<_> = visible.filter(|(_, other)| *other == ty).copied().collect();
                match self.rng.choice(fitting) {
                    Some((name, _)) => Named::Variable(name),
                    None => self.constant(),
                }
            }
        };
        self.arena.alloc(named)
    }

    fn ty(&mut self, depth: u32) -> &'n Type<'n> {
        if depth == 0 || self.rng.bool() {
            return &Type::Base;
        }
        self.arena.alloc(Type::Arrow(self.ty(depth - 1), self.ty(depth - 1)))
    }

    fn constant(&mut self) -> Named<'n> {
        Named::Constant(Constant::from_index(self.rng.usize(..4)).unwrap())
    }

    fn under(
        &mut self,
        ty: &'n Type<'n>,
        body: impl FnOnce(&mut Self) -> Tree<'n>,
    ) -> (Name, Tree<'n>) {
        let name = Name(self.rng.u32(..NAMES));
        self.scope.push((name, ty));
        let body = body(self);
        self.scope.pop();
        (name, body)
    }
}

const NAMES: u32 = 5;
