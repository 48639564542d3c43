//! The constants of the constraint domains, as search needs them.

use ordelf_catalog::{Entry, Role, head_of};
use ordelf_core::domain::{Literal, Number, Primitive, Relation};
use ordelf_core::{Constant, Stop, Term, Value};
use ordelf_unify::{Carrier, Solver};
use rustc_hash::FxHashMap;

/// A family whose goals are computed.
#[derive(Clone, Copy)]
pub enum Builtin {
    /// A domain's type, whose proofs are its literals.
    Values(Carrier),
    Relation(Relation, Carrier),
    /// `prove+` and its kin, whose fourth argument is the relation's proof; and its constructor.
    Prove(Relation, Carrier, Constant),
}

#[derive(Default)]
pub struct Builtins<'t> {
    /// The families and rules.
    by_name: FxHashMap<&'t str, Constant>,
    families: FxHashMap<Constant, Builtin>,
    /// The signature's literals, by family and value.
    literals: FxHashMap<(Constant, Literal), Constant>,
}

impl<'t> Builtins<'t> {
    /// Takes note of a constant, if it belongs to a domain.
    #[inline]
    pub fn read(&mut self, solver: &Solver<'_>, constant: Constant, entry: &Entry<'t>) {
        if let (Some(Primitive::Literal(literal)), Some(family)) =
            (entry.primitive.as_deref(), entry.target)
        {
            self.literals.insert((family, literal.clone()), constant);
        } else if entry.role == Role::Builtin {
            self.by_name.insert(entry.name, constant);
            let builtin = self.classify(solver, constant, entry);
            self.families.extend(entry.target.zip(builtin));
        }
    }

    /// What `constant` shows about its target family.
    fn classify(
        &self,
        solver: &Solver<'_>,
        constant: Constant,
        entry: &Entry<'_>,
    ) -> Option<Builtin> {
        match (entry.primitive.as_deref(), *entry.classifier.term()) {
            (Some(&Primitive::Relation(relation)), Term::Pi(binder)) => {
                Some(Builtin::Relation(relation, solver.carrier(head_of(binder.domain?)?)?))
            }
            (Some(_), _) => solver.carrier(constant).map(Builtin::Values),
            (None, _) => {
                match self.family(*self.by_name.get(entry.name.strip_prefix("proof")?)?)? {
                    Builtin::Relation(relation, carrier) => {
                        Some(Builtin::Prove(relation, carrier, constant))
                    }
                    _ => None,
                }
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.families.is_empty()
    }

    pub fn family(&self, family: Constant) -> Option<Builtin> {
        self.families.get(&family).copied()
    }

    /// The signature's constant for a literal of a family, if it has one.
    pub fn literal(&self, literal: &(Constant, Literal)) -> Option<Constant> {
        self.literals.get(literal).copied()
    }

    pub fn named(&self, name: &str) -> Result<Value, Stop> {
        self.by_name.get(name).copied().map(Value::constant).ok_or(Stop::IllTyped)
    }

    /// The proof constant for an instance of `relation`.
    pub fn fact(
        &self,
        solver: &mut Solver<'_>,
        relation: Relation,
        left: &Number,
        right: &Number,
    ) -> Result<Value, Stop> {
        let family = *self.by_name.get(relation.symbol()).ok_or(Stop::IllTyped)?;
        solver.literal(family, Literal::Fact(relation, left.clone(), right.clone()))
    }

    /// The normal form of an operation or a computed literal. If that is a literal of the
    /// signature, it is that constant.
    #[inline(never)]
    pub fn simplify(&self, solver: &mut Solver<'_>, mut value: Value) -> Result<Value, Stop> {
        if solver.is_operation(value) {
            value = solver.simplify(value)?;
        }
        let constant = solver.computed(value).and_then(|literal| self.literal(literal));
        Ok(constant.map_or(value, Value::constant))
    }
}
