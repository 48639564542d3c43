//! The check of one certificate.

use std::collections::BTreeSet;

use ordelf_core::{Cells, Constant, Engine, Limits, Signature, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::certificate::{Certificate, Proof, Rule};
use crate::claim::{Claim, ClaimId, Order, Relation, Statement};
use crate::refusal::{Checked, Fault, Refusal, require};
use crate::shape::Shape;
use crate::terms::{Telescope, Terms};
use crate::theory::{Entry, Theory};
use crate::unify::Equation;

/// A variable of a goal, with the type that it was made at. It has a well-typed value.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    /// The bound variables around it, with `type` for each that a call has done without.
    pub context: Cells,
    /// It, applied to those of them that may occur in it.
    pub term: Value,
    /// The Π whose domain is its type.
    pub pi: Value,
}

/// An instance of a block.
pub(crate) struct Instance {
    pub block: Constant,
    /// A variable for which instance it is, and then the block's `some` variables.
    pub naming: Vec<Value>,
}

#[derive(Clone, Copy)]
pub(crate) struct Typed<'t> {
    pub value: Value,
    pub shape: Shape<'t>,
}

#[derive(Clone)]
pub(crate) struct Comparison<'t> {
    pub smaller: Order<Typed<'t>>,
    pub relation: Relation,
    pub larger: Order<Typed<'t>>,
}

pub(crate) struct Checker<'c, 't> {
    pub theory: &'c Theory,
    pub certificate: &'c Certificate,
    pub id: ClaimId,
    pub claim: &'c Claim,
    pub terms: Terms<'c, 't>,
    pub path: Path<'t>,
    pub worlds: Worlds,
    pub cited: BTreeSet<ClaimId>,
}

/// What has been made and learnt on the way to the current step, in the certificate's numbering.
#[derive(Default)]
pub(crate) struct Path<'t> {
    /// `None` for one that may have no value.
    pub variables: Vec<Option<Variable>>,
    pub instances: Vec<Instance>,
    pub facts: Vec<Comparison<'t>>,
    within: Option<Rule>,
}

/// What is known about the claim's worlds.
#[derive(Default)]
pub(crate) struct Worlds {
    /// For each block, the family and the head of the parameter at each place.
    pub places: FxHashMap<Constant, Vec<(Constant, Value)>>,
    /// For a place of a block, which `some` variables have values if that parameter exists.
    pub shown: FxHashMap<(Constant, usize), Vec<bool>>,
    /// Whether a `some` variable that may have no value can stand in a goal, under another variable.
    pub matches_strictly: bool,
    /// The cited claims that hold in them.
    pub in_force: FxHashSet<ClaimId>,
}

/// Checks that `certificate` proves the claim `id`, and records that in `theory` and its clones.
pub fn certify(
    theory: &Theory,
    signature: &Signature<'_>,
    limits: Limits,
    id: ClaimId,
    certificate: &Certificate,
) -> Result<(), Refusal> {
    let entry = theory.entry(id).map_err(|fault| Refusal { fault, within: None })?;
    let (terms, (path, worlds, cited)) = (Terms::new(signature, limits), Default::default());
    let mut checker =
        Checker { theory, certificate, id, claim: &entry.claim, terms, path, worlds, cited };
    checker.check().map_err(|fault| Refusal { fault, within: checker.path.within })?;
    entry.cited.get_or_init(|| checker.cited.into_iter().collect());
    Ok(())
}

impl<'c> Checker<'c, '_> {
    fn check(&mut self) -> Checked {
        let (claim, signature) = (self.claim, self.terms.signature);
        let is_known = self.theory.families.has_seen(claim.family)
            && self.theory.families.is_sealed(claim.family);
        require(is_known, "claim", "the family is not sealed")?;
        let kind = Shape::of_constant(signature, claim.family);
        let is_family = kind.family(signature).is_err() && !signature.has_literals(claim.family);
        let is_defined = signature.get(claim.family).definiens.is_some();
        require(is_family && !is_defined, "claim", "its subject is not a family of clauses")?;
        let has_modes = claim.modes.len() == kind.domains(signature).count()
            || matches!(claim.statement, Statement::Reduces { .. });
        require(has_modes, "claim", "the modes do not fit the family")?;
        self.enter_worlds()?;
        match (&claim.statement, &self.certificate.proof) {
            (Statement::Covers, Proof::Covers(cover)) => self.cover_inputs(cover).map(drop),
            (Statement::Total(order), Proof::Total(cover, bodies)) => {
                self.total(order, cover, bodies)
            }
            (Statement::Unique, Proof::Unique(key, bodies)) => self.unique(*key, bodies),
            (Statement::Reduces { .. }, Proof::Reduces) => self.reduces(),
            _ => Err(Fault::Step("claim", "the proof is of another kind")),
        }
    }

    /// Runs `work`, and then takes back all that it did to terms and variables.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let (mark, Path { variables, instances, facts, .. }) = (self.terms.mark(), &self.path);
        let lengths = (variables.len(), instances.len(), facts.len());
        let result = work(self)?;
        self.terms.rollback(mark);
        self.path.variables.truncate(lengths.0);
        self.path.instances.truncate(lengths.1);
        self.path.facts.truncate(lengths.2);
        Ok(result)
    }

    /// Runs `work` on a clause or an assumption, which has a path and a budget of its own.
    pub fn about(&mut self, rule: Rule, work: impl FnOnce(&mut Self) -> Checked) -> Checked {
        self.terms.budget().renew();
        let own = Path { within: Some(rule), ..Path::default() };
        let outer = std::mem::replace(&mut self.path, own);
        self.aside(work).map(|()| self.path = outer)
    }

    /// The variable of `clause` at `position`, and its type.
    pub fn binding(&mut self, clause: &Telescope, position: usize) -> Checked<(Value, Value)> {
        let missing = Fault::Step("claim", "the clause has no such variable");
        let &(variable, pi) = clause.variables.get(position).ok_or(missing)?;
        Ok((variable, self.terms.engine.domain(pi)?))
    }

    /// Matches so that each variable that is solved has a value.
    pub fn find_values(&mut self, first: usize, equations: &[Equation]) -> Checked<bool> {
        let matches =
            if self.worlds.matches_strictly { Terms::matches_strictly } else { Terms::matches };
        Ok(matches(&mut self.terms, first, equations)?)
    }

    /// The claim `id`, which must be about the family of `atom`, for use in the proof of `user`.
    pub fn cite(&mut self, user: ClaimId, id: ClaimId, atom: Value) -> Checked<&'c Entry> {
        let entry = self.theory.may_cite(user, id)?;
        let is_about = self.terms.spine(atom).0 == Value::constant(entry.claim.family);
        require(is_about, "cite", "the claim is about another family")?;
        self.cited.insert(id);
        Ok(entry)
    }
}
