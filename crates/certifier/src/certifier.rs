//! The check of one certificate.

use std::collections::BTreeSet;

use ordelf_core::{Cells, Constant, Engine, Limits, Signature, Value};
use rustc_hash::FxHashMap;

use crate::certificate::{Certificate, Proof, Rule};
use crate::claim::{Claim, ClaimId, Mode, Order, Relation, Statement};
use crate::families::Families;
use crate::refusal::{Checked, Fault, Refusal, require};
use crate::shape::Shape;
use crate::terms::{Kind, Telescope, Terms};
use crate::theory::{Entry, Theory};

/// A universal variable, with the type that it was made at. It is well typed at that type whatever
/// unification does to either, which is not true of the variables that pruning makes.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    /// The bound variables around it.
    pub context: Cells,
    /// It, applied to those of them that may occur in it.
    pub term: Value,
    /// The Π whose domain is its type.
    pub pi: Value,
    /// False for a `some` variable that may mention a phantom.
    pub has_value: bool,
}

/// A block of the claim's worlds, with a bound variable for each of its Πs.
pub(crate) struct OpenBlock {
    pub some: usize,
    /// The `some` variables and then the parameters. Their indices are consecutive.
    pub variables: Vec<Value>,
    pub places: Vec<Place>,
    /// For each variable, whether it has a value in every instance.
    pub is_present: Vec<bool>,
}

/// A parameter of a block.
pub(crate) struct Place {
    pub family: Constant,
    /// The rigid head `π` that stands for it.
    pub head: Value,
    /// The positions of the block's variables that occur strictly in its type.
    pub strict: Vec<usize>,
}

/// An instance of a block.
pub(crate) struct Instance {
    pub block: Constant,
    /// A variable for which instance it is, and then the block's `some` variables.
    pub naming: Vec<Value>,
    /// The positions of the variables that have values here, beyond those of every instance.
    pub present: BTreeSet<usize>,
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

pub(crate) struct Certifier<'c, 't> {
    pub theory: &'c Theory,
    pub families: &'c Families,
    pub certificate: &'c Certificate,
    pub id: ClaimId,
    pub claim: &'c Claim,
    pub terms: Terms<'c, 't>,
    pub path: Path<'t>,
    pub worlds: Worlds,
    cited: BTreeSet<ClaimId>,
}

/// What has been made and learnt on the way to the current step, in the certificate's numbering.
#[derive(Default)]
pub(crate) struct Path<'t> {
    /// `None` for a number that belongs to no universal variable.
    pub variables: Vec<Option<Variable>>,
    pub instances: Vec<Instance>,
    pub facts: Vec<Comparison<'t>>,
    /// The assumptions that the current call leaves out.
    pub omitted: Vec<Value>,
    within: Option<Rule>,
}

/// What is known about the claim's worlds.
#[derive(Default)]
pub(crate) struct Worlds {
    pub blocks: FxHashMap<Constant, OpenBlock>,
    /// The parameters of those blocks, by their families.
    pub rules: FxHashMap<Constant, Vec<Rule>>,
    /// For a block of any claim, which of its parameters are plain.
    pub plain: FxHashMap<(Constant, usize), Vec<bool>>,
    /// The cited claims whose worlds they lie in.
    pub subsuming: BTreeSet<ClaimId>,
    /// The reductions that they keep.
    pub kept: BTreeSet<ClaimId>,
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
    let mut certifier = Certifier {
        theory,
        families: &theory.families,
        certificate,
        id,
        claim: &entry.claim,
        terms: Terms::new(signature, limits),
        path: Path::default(),
        worlds: Worlds::default(),
        cited: BTreeSet::new(),
    };
    certifier.check().map_err(|fault| certifier.refusal(fault))?;
    entry.cited.get_or_init(|| certifier.cited.into_iter().collect());
    Ok(())
}

impl<'c> Certifier<'c, '_> {
    fn check(&mut self) -> Checked {
        self.check_claim()?;
        self.enter_worlds()?;
        match (&self.claim.statement, &self.certificate.proof) {
            (Statement::Covers, Proof::Covers(cover)) => self.cover_inputs(cover).map(drop),
            (Statement::Total(order), Proof::Total(cover, bodies)) => {
                self.total(order, cover, bodies)
            }
            (Statement::Unique, Proof::Unique(key, bodies)) => self.unique(*key, bodies),
            (Statement::Reduces { .. }, Proof::Reduces) => self.reduces(),
            _ => Err(Fault::Step("claim", "the proof is of another kind")),
        }
    }

    /// A step that fails after an equation of a domain was left unsolved may need its solutions.
    fn refusal(&self, fault: Fault) -> Refusal {
        let fault = match fault {
            Fault::Step(rule, _) if self.terms.has_unsolved_operation => {
                Fault::Unsupported(rule, "an equation between operations is left unsolved")
            }
            _ => fault,
        };
        Refusal { fault, within: self.path.within }
    }

    /// The rule `claim`.
    fn check_claim(&mut self) -> Checked {
        let Claim { family, modes, statement, .. } = self.claim;
        let signature = self.terms.signature;
        let is_sealed = self.families.has_seen(*family) && self.families.is_sealed(*family);
        require(is_sealed, "claim", "the family is not sealed")?;
        let kind = Shape::of_constant(signature, *family);
        let is_family = kind.family(signature).is_err() && !signature.has_literals(*family);
        let is_defined = signature.get(*family).definiens.is_some();
        require(is_family && !is_defined, "claim", "its subject is not a family of clauses")?;
        if matches!(statement, Statement::Reduces { .. }) {
            return Ok(());
        }
        let arity = kind.domains(signature).count();
        require(modes.len() == arity, "claim", "the modes do not fit the family")?;
        if let Statement::Total(order) = statement {
            order.try_map(&mut |&position| {
                let is_input = modes.get(position) == Some(&Mode::Input);
                require(is_input, "claim", "the order is on an argument that is no input")
            })?;
        }
        self.aside(|this| {
            let call = this.most_general_call()?;
            this.claim.positions(Mode::Input).try_for_each(|position| {
                let ty = this.binding(&call, position)?.1;
                let is_fixed = this.terms.find(ty, Terms::is_existential)?.is_none();
                require(is_fixed, "claim", "an input's type mentions an argument that is none")
            })
        })
    }

    /// The family's kind, with universal variables for the inputs and existential ones for the
    /// rest.
    pub fn most_general_call(&mut self) -> Checked<Telescope> {
        let kind = self.terms.classifier(self.claim.family)?;
        let call = self.terms.open(kind, |terms, position, _| {
            let is_input = self.claim.modes[position] == Mode::Input;
            terms.metavariable(if is_input { Kind::Universal } else { Kind::Existential })
        });
        Ok(call?)
    }

    /// Runs `work`, and then takes back all that it did to terms and to the path.
    pub fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> Checked<T>) -> Checked<T> {
        let mark = self.terms.mark();
        let variables = self.path.variables.len();
        let instances = self.path.instances.len();
        let facts = self.path.facts.len();
        let omitted = self.path.omitted.len();
        let result = work(self)?;
        self.terms.rollback(mark);
        self.path.variables.truncate(variables);
        self.path.instances.truncate(instances);
        self.path.facts.truncate(facts);
        self.path.omitted.truncate(omitted);
        Ok(result)
    }

    /// Runs `work` on `rule`, with a path of its own. A constant also has its own budget.
    pub fn about(&mut self, rule: Rule, work: impl FnOnce(&mut Self) -> Checked) -> Checked {
        if let Rule::Constant(_) = rule {
            self.terms.budget().renew();
        }
        self.terms.budget().step()?;
        let own = Path { within: Some(rule), ..Path::default() };
        let outer = std::mem::replace(&mut self.path, own);
        self.aside(work)?;
        self.path = outer;
        Ok(())
    }

    /// The variable of `clause` at `position`, and its type.
    pub fn binding(&mut self, clause: &Telescope, position: usize) -> Checked<(Value, Value)> {
        let missing = Fault::Step("claim", "the clause has no such variable");
        let &(variable, pi) = clause.variables.get(position).ok_or(missing)?;
        Ok((variable, self.terms.engine.domain(pi)?))
    }

    /// Gives the variables of `telescope` the next numbers.
    pub fn number(&mut self, telescope: &Telescope) {
        let variables = telescope.variables.iter().map(|&(term, pi)| {
            let variable = Variable { context: Cells::EMPTY, term, pi, has_value: true };
            (!self.terms.is_existential(term)).then_some(variable)
        });
        self.path.variables.extend(variables);
    }

    /// `variable` under all its binders.
    pub fn open_variable(&mut self, variable: Variable) -> Checked<Opened> {
        let mut binders = self.terms.cells(variable.context).to_vec();
        let ty = self.terms.engine.domain(variable.pi)?;
        let atom = self.terms.open_bound(ty, &mut binders)?;
        let term = self.terms.engine.apply(variable.term, &binders[variable.context.len()..])?;
        Ok(Opened { binders, term, atom })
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

/// `binders ⊢ term : atom`
pub(crate) struct Opened {
    pub binders: Vec<Value>,
    pub term: Value,
    pub atom: Value,
}
