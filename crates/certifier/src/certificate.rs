//! Certificates: the choices that a proof makes. Nothing in them is trusted.
//!
//! A *position* counts the Πs of a clause's type from the outermost, and a *place* counts the
//! parameters of a block.

use ordelf_core::Constant;
use rustc_hash::FxHashMap;

use crate::claim::ClaimId;

#[derive(Clone, Debug)]
pub struct Certificate {
    pub proof: Proof,
    /// For a cited claim and a block of this one: the instances that its parameters form.
    pub subsumptions: FxHashMap<(ClaimId, Constant), Vec<Fit>>,
    /// For a reduction, this claim or a cited one, and a clause or assumption: why it keeps it.
    pub kept: FxHashMap<(ClaimId, Rule), Keeping>,
}

impl Certificate {
    pub fn new(proof: Proof) -> Self {
        Certificate { proof, subsumptions: FxHashMap::default(), kept: FxHashMap::default() }
    }
}

#[derive(Clone, Debug)]
pub enum Proof {
    Covers(Cover),
    Total(Cover, Bodies<Body>),
    /// An input at which most clauses have different constants, and each clause's premises.
    Unique(Option<usize>, Bodies<Vec<Agreement>>),
    /// All of it is in [`Certificate::kept`].
    Reduces,
}

pub type Bodies<T> = FxHashMap<Rule, T>;

/// What can head a derivation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rule {
    Constant(Constant),
    /// The parameter at this place in any instance of this block.
    Assumed(Constant, usize),
}

/// Why every instance of a goal matches a pattern.
///
/// Variables are numbered in the order in which they are made on the way from the root. For inputs,
/// the first are the family's arguments. For a premise's outputs they are the `some` variables of
/// an assumed clause's block, the clause's variables, and the premise's arguments. A case adds the
/// `some` variables of its head's block, if it has one, and then its head's arguments.
#[derive(Clone, Debug)]
pub enum Cover {
    /// The goal has no instance: the step before this one has met a clash.
    Absurd,
    Match(Pattern),
    /// The cases are sorted by head. One that is left out is [`Cover::Absurd`].
    Split {
        variable: usize,
        cases: Vec<(Head, Cover)>,
    },
    Contract(Vec<Contraction>, Box<Cover>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Rule(Rule),
    /// One of the binders around the variable, counted from the outermost.
    Bound(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// The premise whose outputs are being covered.
    Premise,
    Clause(Constant),
    /// Instances of blocks are numbered as variables are.
    Assumed {
        instance: usize,
        place: usize,
    },
}

/// Two variables that are derivations of a unique family, with equal inputs.
#[derive(Clone, Copy, Debug)]
pub struct Contraction {
    pub claim: ClaimId,
    pub variables: [usize; 2],
}

/// How a clause's variables get their values, once its inputs are matched.
#[derive(Clone, Debug, Default)]
pub struct Body {
    pub calls: Vec<Call>,
    /// By position: a term for a variable that neither an input nor an output provides.
    pub witnesses: Vec<(usize, Witness)>,
}

/// An instance of a block among some assumptions.
#[derive(Clone, Debug)]
pub struct Fit {
    pub block: Constant,
    /// For each of the block's parameters, the position of the assumption that it is.
    pub positions: Vec<usize>,
}

/// A premise, derived by a claim of totality.
#[derive(Clone, Debug)]
pub struct Call {
    pub position: usize,
    pub claim: ClaimId,
    /// The instances of the callee's blocks that the premise's assumptions form.
    pub context: Vec<Fit>,
    /// For a call within the recursion: why it is smaller.
    pub decrease: Option<Reason>,
    pub outputs: Cover,
    /// The facts that it adds for later calls.
    pub lemma: Lemma,
}

/// An η-long term without its λs, as far as its type does not fix it.
#[derive(Clone, Debug)]
pub struct Witness {
    pub head: WitnessHead,
    /// `None` for one that the type fixes.
    pub arguments: Vec<Option<Witness>>,
}

#[derive(Clone, Copy, Debug)]
pub enum WitnessHead {
    Constant(Constant),
    /// The clause's variable at this position.
    Variable(usize),
    /// For a clause that a block assumes: the block's variable at this position.
    Block(usize),
    /// One of the witness's own binders, counted from the outermost.
    Bound(usize),
    /// Zero, false or the empty string.
    Literal,
}

/// A premise whose unique outputs are equal in two derivations, if its inputs are.
#[derive(Clone, Debug)]
pub struct Agreement {
    pub position: usize,
    pub claim: ClaimId,
    /// The instances of the callee's blocks that the premise's assumptions form.
    pub context: Vec<Fit>,
}

/// Why a clause keeps a reduction.
#[derive(Clone, Debug)]
pub struct Keeping {
    /// The facts that premises give, by their positions.
    pub lemmas: Vec<(usize, Lemma)>,
    pub reason: Reason,
}

/// Reductions, taken as facts about a premise.
#[derive(Clone, Debug, Default)]
pub struct Lemma {
    pub claims: Vec<ClaimId>,
    /// For the premise's assumption at a position, and a reduction: why it keeps it.
    pub hypotheses: Vec<(usize, ClaimId, Keeping)>,
}

/// Why a comparison follows from the facts, which are numbered as they are learnt.
#[derive(Clone, Debug)]
pub enum Reason {
    /// A reason for each case of a fact. What a case says joins the facts.
    Cases { fact: usize, cases: Vec<Reason> },
    /// A reason for each part of an order; for a lexicographic one, only up to the strict part.
    Parts { strict: Option<usize>, parts: Vec<Reason> },
    /// The way from the larger term down to the smaller.
    Path(Vec<Hop>),
    /// The smaller term's family is of a lower level than the other's.
    Lower,
    /// The terms are equal as they stand, or are the two sides of this equation.
    Same(Option<usize>),
}

#[derive(Clone, Copy, Debug)]
pub enum Hop {
    Argument(usize),
    /// From a fact's larger side to its smaller.
    Fact(usize),
    /// From the first side of an equation, or of a likeness, to the second.
    Reversed(usize),
}
