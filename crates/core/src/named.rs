//! Named terms, and the paper's parse and print functions (section 5).

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::{Builder, Closed, Constant, Level, Open, Term, deeper};

/// A variable's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub u32);

/// A term in ordinary syntax. An inner binder hides an outer one of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Named<'n> {
    Type,
    Constant(Constant),
    Variable(Name),
    App(&'n Named<'n>, &'n Named<'n>),
    Lam(Name, Option<&'n Named<'n>>, &'n Named<'n>),
    Pi(Name, &'n Named<'n>, &'n Named<'n>),
}

/// The ordered form of `named`, or the first variable that it does not bind.
pub fn parse<'t>(named: &Named<'_>, builder: &mut Builder<'t>) -> Result<Closed<'t>, Name> {
    let mut parser = Parser { builder, levels: FxHashMap::default() };
    let open = parser.term(named).inspect_err(|_| parser.builder.abandon())?;
    Ok(open.closed().expect("every variable is bound"))
}

struct Parser<'b, 't> {
    builder: &'b mut Builder<'t>,
    levels: FxHashMap<Name, Option<Level>>,
}

impl<'t> Parser<'_, 't> {
    fn term(&mut self, named: &Named<'_>) -> Result<Open<'t>, Name> {
        deeper(|| match *named {
            Named::Type => Ok(self.builder.sort_type()),
            Named::Constant(constant) => Ok(self.builder.constant(constant)),
            Named::Variable(name) => {
                let level = self.levels.get(&name).copied().flatten().ok_or(name)?;
                Ok(self.builder.variable(level))
            }
            Named::App(fun, arg) => {
                let (fun, arg) = (self.term(fun)?, self.term(arg)?);
                Ok(self.builder.app(fun, arg))
            }
            Named::Lam(name, domain, body) => {
                let domain = domain.map(|domain| self.term(domain)).transpose()?;
                let body = self.under(name, body)?;
                Ok(self.builder.lam("x", domain, body))
            }
            Named::Pi(name, domain, body) => {
                let (domain, body) = (self.term(domain)?, self.under(name, body)?);
                Ok(self.builder.pi("x", domain, body))
            }
        })
    }

    fn under(&mut self, name: Name, body: &Named<'_>) -> Result<Open<'t>, Name> {
        let hidden = self.levels.insert(name, Some(self.builder.open())).flatten();
        let body = self.term(body);
        self.levels.insert(name, hidden);
        body
    }
}

/// The named form of `term`. Each binder is named by the number of binders around it.
pub fn print<'n>(term: Closed<'_>, arena: &'n Bump) -> &'n Named<'n> {
    Printer { arena, depth: 0, live: Vec::new() }.term(term.term())
}

struct Printer<'t, 'n> {
    arena: &'n Bump,
    depth: u32,
    /// The binders that still have dots to come, innermost last.
    live: Vec<Awaiting<'t>>,
}

struct Awaiting<'t> {
    name: Name,
    /// How many dots pass this binder by before the next that it binds.
    gap: u32,
    later_gaps: &'t [u32],
}

impl<'t, 'n> Printer<'t, 'n> {
    fn term(&mut self, term: &'t Term<'t>) -> &'n Named<'n> {
        let named = deeper(|| match *term {
            Term::Type => Named::Type,
            Term::Constant(constant) => Named::Constant(constant),
            Term::Dot => Named::Variable(self.next_dot()),
            Term::App { fun, arg, .. } => Named::App(self.term(fun), self.term(arg)),
            Term::Lam(binder) | Term::Pi(binder) => {
                let domain = binder.domain.map(|domain| self.term(domain));
                let name = Name(self.depth);
                if let Some((&gap, later_gaps)) = binder.gaps.split_first() {
                    self.live.push(Awaiting { name, gap, later_gaps });
                }
                self.depth += 1;
                let body = self.term(binder.body);
                self.depth -= 1;
                match (term, domain) {
                    (Term::Pi(_), Some(domain)) => Named::Pi(name, domain, body),
                    _ => Named::Lam(name, domain, body),
                }
            }
        });
        self.arena.alloc(named)
    }

    /// A dot belongs to the innermost binder whose gap has run out.
    fn next_dot(&mut self) -> Name {
        let at = self.live.iter().rposition(|binder| binder.gap == 0).expect("the term is closed");
        self.live[at + 1..].iter_mut().for_each(|inner| inner.gap -= 1);
        let name = self.live[at].name;
        match self.live[at].later_gaps.split_first() {
            Some((&gap, later_gaps)) => self.live[at] = Awaiting { name, gap, later_gaps },
            None => drop(self.live.remove(at)),
        }
        name
    }
}
