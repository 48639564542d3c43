//! A copy of a term that outlives its arena, and can be put into another signature.

use std::ptr;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use crate::mentions::LONG_WALK;
use crate::{Binder, Closed, Constant, Term, deeper};

/// A closed term without the names of its variables. Each node comes after its parts.
#[derive(Clone, Debug)]
pub struct StoredTerm(Vec<Node>);

/// A [`Term`] that has positions for its parts.
#[derive(Clone, Debug)]
enum Node {
    Type,
    Constant(Constant),
    Dot,
    App { fun: usize, split: u32, arg: usize },
    Lam(Box<StoredBinder>),
    Pi(Box<StoredBinder>),
}

#[derive(Clone, Debug)]
struct StoredBinder {
    domain: Option<usize>,
    split: u32,
    gaps: Box<[u32]>,
    free: u32,
    body: usize,
}

/// The positions of the subterms that are stored already.
type Seen<'t> = FxHashMap<*const Term<'t>, usize>;

impl StoredTerm {
    pub fn new(term: Closed<'_>) -> StoredTerm {
        let mut stored = StoredTerm(Vec::new());
        stored.add(term.term(), &mut Seen::default());
        stored
    }

    fn add<'t>(&mut self, term: &'t Term<'t>, seen: &mut Seen<'t>) -> usize {
        if let Some(&position) = seen.get(&ptr::from_ref(term)) {
            return position;
        }
        let node = deeper(|| match *term {
            Term::Type => Node::Type,
            Term::Constant(constant) => Node::Constant(constant),
            Term::Dot => Node::Dot,
            Term::App { fun, split, arg } => {
                Node::App { fun: self.add(fun, seen), split, arg: self.add(arg, seen) }
            }
            Term::Lam(binder) => Node::Lam(self.add_parts(binder, seen)),
            Term::Pi(binder) => Node::Pi(self.add_parts(binder, seen)),
        });
        let position = self.0.len();
        self.0.push(node);
        if position > LONG_WALK {
            seen.insert(term, position);
        }
        position
    }

    fn add_parts<'t>(&mut self, binder: &Binder<'t>, seen: &mut Seen<'t>) -> Box<StoredBinder> {
        let &Binder { domain, split, gaps, free, body, name: _ } = binder;
        let domain = domain.map(|domain| self.add(domain, seen));
        Box::new(StoredBinder {
            domain,
            split,
            gaps: gaps.into(),
            free,
            body: self.add(body, seen),
        })
    }

    /// The term again, with `rename(c)` for each constant `c`.
    pub fn restore<'t, E>(
        &self,
        arena: &'t Bump,
        mut rename: impl FnMut(Constant) -> Result<Constant, E>,
    ) -> Result<Closed<'t>, E> {
        let mut terms: Vec<&'t Term<'t>> = Vec::with_capacity(self.0.len());
        for node in &self.0 {
            let binder = |stored: &StoredBinder| {
                let &StoredBinder { domain, split, ref gaps, free, body } = stored;
                let (domain, gaps) = (domain.map(|at| terms[at]), &*arena.alloc_slice_copy(gaps));
                &*arena.alloc(Binder { name: "", domain, split, gaps, free, body: terms[body] })
            };
            let term = match *node {
                Node::Type => Term::Type,
                Node::Constant(constant) => Term::Constant(rename(constant)?),
                Node::Dot => Term::Dot,
                Node::App { fun, split, arg } => {
                    Term::App { fun: terms[fun], split, arg: terms[arg] }
                }
                Node::Lam(ref stored) => Term::Lam(binder(stored)),
                Node::Pi(ref stored) => Term::Pi(binder(stored)),
            };
            terms.push(arena.alloc(term));
        }
        Ok(Closed(terms[terms.len() - 1]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Builder;

    fn constant(index: usize) -> Constant {
        Constant::from_index(index).unwrap()
    }

    /// `Πx:a. λy. b y x`
    fn example<'t>(builder: &mut Builder<'t>, a: Constant, b: Constant) -> Closed<'t> {
        let (domain, x, y) = (builder.constant(a), builder.open(), builder.open());
        let (head, y, x) = (builder.constant(b), builder.variable(y), builder.variable(x));
        let partial = builder.app(head, y);
        let body = builder.app(partial, x);
        let function = builder.lam("y", None, body);
        builder.pi("x", domain, function).closed().unwrap()
    }

    #[test]
    fn a_restored_term_differs_only_in_its_constants() {
        let arena = Bump::new();
        let mut builder = Builder::new(&arena);
        let stored = StoredTerm::new(example(&mut builder, constant(0), constant(1)));
        let restored = stored.restore(&arena, |it| Constant::from_index(7 - it.index())).unwrap();
        assert_eq!(restored, example(&mut builder, constant(7), constant(6)));
        assert_eq!(restored.constants(), [constant(6), constant(7)]);
    }

    #[test]
    fn a_shared_term_is_not_written_out() {
        let arena = Bump::new();
        let mut builder = Builder::new(&arena);
        let leaf = builder.constant(constant(3));
        let tower = (0..100).fold(leaf, |half, _| builder.app(half, half)).closed().unwrap();
        let restored = StoredTerm::new(tower).restore(&arena, |_| Constant::from_index(5));
        assert_eq!(restored.unwrap().constants(), [constant(5)]);
    }
}
