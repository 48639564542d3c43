//! The constructors and lemmas of a signature, indexed for search. All theorems share it.

use std::sync::OnceLock;

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Lookup, Origin, Role, domains, target_of};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Constant, Limits, Stop, Tag};
use ordelf_meta::goals::Claims;
use ordelf_unify::Solver;
use rustc_hash::FxHashMap;

use crate::shape::Shape;
use crate::types::{self, is_judgement};

pub struct Library<'c> {
    pub(crate) catalog: &'c dyn Lookup,
    pub(crate) claims: Claims,
    pub(crate) limits: Limits,
    /// In the order of their `%total`s.
    pub(crate) lemmas: Vec<Lemma>,
    /// By the family of its type: each input, and each output, of a lemma.
    inputs: FxHashMap<Constant, Vec<Slot>>,
    outputs: FxHashMap<Constant, Vec<Slot>>,
    /// By family: its constants, and the definitions of its terms.
    constructors: FxHashMap<Constant, [OnceLock<Vec<Constructor>>; 2]>,
    /// Every block that some `%worlds` has.
    pub(crate) blocks: Vec<Constant>,
}

/// An argument of a lemma.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot {
    pub lemma: usize,
    pub position: usize,
}

/// A family that is claimed to be total.
pub(crate) struct Lemma {
    pub family: Constant,
    pub directive: Origin,
    pub arguments: Vec<Argument>,
    /// Whether it has an input that no type mentions, so that a call must supply a term.
    pub has_premise: bool,
    /// Whether the types of those inputs mention every other input.
    pub is_determined: bool,
}

pub(crate) struct Argument {
    pub is_input: bool,
    pub is_explicit: bool,
    /// Whether the type of a later argument mentions it.
    pub is_dependent: bool,
    /// Whether the order of the induction has it.
    pub is_measure: bool,
    pub family: Constant,
    /// The families of the Πs in its type.
    pub binders: Vec<Constant>,
    pub shape: Shape,
}

pub(crate) struct Constructor {
    pub constant: Constant,
    pub premises: usize,
    pub shape: Shape,
}

impl Argument {
    pub fn is_premise(&self) -> bool {
        self.is_input && !self.is_dependent
    }
}

impl<'c> Library<'c> {
    /// `limits` bounds the work on any one type, and cancels every search.
    pub fn new(catalog: &'c dyn Lookup, claims: Claims, limits: Limits) -> Self {
        let (mut lemmas, mut blocks) = (Vec::new(), Vec::new());
        for family in claims.families() {
            blocks.extend(claims.blocks(family));
            let arena = Bump::new();
            let mut solver = Solver::new(catalog, &arena, limits.clone());
            lemmas.extend(read_lemma(&mut solver, &claims, family).ok().flatten());
        }
        lemmas.sort_by_key(|lemma| lemma.directive);
        blocks.sort_unstable();
        blocks.dedup();
        let [mut inputs, mut outputs] = [(); 2].map(|()| FxHashMap::<_, Vec<_>>::default());
        for (lemma, Lemma { arguments, .. }) in lemmas.iter().enumerate() {
            for (position, argument) in arguments.iter().enumerate() {
                let table = if argument.is_input { &mut inputs } else { &mut outputs };
                if argument.is_explicit {
                    table.entry(argument.family).or_default().push(Slot { lemma, position });
                }
            }
        }
        Library {
            lemmas,
            inputs,
            outputs,
            blocks,
            ..Library::without_lemmas(catalog, claims, limits)
        }
    }

    /// For work that only splits, and so need not wait for the index.
    pub fn without_lemmas(catalog: &'c dyn Lookup, claims: Claims, limits: Limits) -> Self {
        let constructors = claims.families().map(|family| (family, Default::default())).collect();
        let (lemmas, inputs, outputs, blocks) = Default::default();
        Library { catalog, claims, limits, lemmas, inputs, outputs, constructors, blocks }
    }

    pub fn claims(&self) -> &Claims {
        &self.claims
    }

    pub(crate) fn inputs(&self, family: Constant) -> &[Slot] {
        self.inputs.get(&family).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn outputs(&self, family: Constant) -> &[Slot] {
        self.outputs.get(&family).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn argument(&self, slot: Slot) -> &Argument {
        &self.lemmas[slot.lemma].arguments[slot.position]
    }

    /// The constants that build terms of `family`, in order. Whoever asks first does not pay.
    pub(crate) fn constructors(&self, family: Constant) -> &[Constructor] {
        let Some([known, _]) = self.constructors.get(&family) else { return &[] };
        let is_declared = |&it: &Constant| self.catalog.entry(it).role == Role::Declared;
        known.get_or_init(|| {
            self.read(self.claims.clauses(family).iter().copied().filter(is_declared))
        })
    }

    /// The definitions whose types end in `family`, the latest first.
    pub(crate) fn definitions(&self, family: Constant) -> &[Constructor] {
        let Some([_, known]) = self.constructors.get(&family) else { return &[] };
        let is_definition = |&constant: &Constant| {
            let entry = self.catalog.entry(constant);
            entry.target == Some(family) && !entry.is_family && entry.definiens.is_some()
        };
        let constants = (0..self.catalog.count()).rev().flat_map(Constant::from_index);
        known.get_or_init(|| self.read(constants.filter(is_definition)))
    }

    fn read(&self, constants: impl Iterator<Item = Constant>) -> Vec<Constructor> {
        let read = |constant| {
            let arena = Bump::new();
            let mut solver = Solver::new(self.catalog, &arena, self.limits.clone());
            read_constructor(&mut solver, constant).ok()
        };
        constants.filter_map(read).collect()
    }

    /// Whether only an assumption can be a term of `family`, and it says nothing else: falsehood.
    pub(crate) fn is_falsehood(&self, family: Constant) -> bool {
        self.catalog.entry(family).role == Role::Declared
            && !is_judgement(self.catalog, family)
            && self.claims.clauses(family).is_empty()
    }

    /// The families that the clauses of `family` call.
    pub(crate) fn callees(&self, family: Constant) -> impl Iterator<Item = Constant> {
        let classifier = |&clause: &Constant| self.catalog.entry(clause).classifier.term();
        let premises = self.claims.clauses(family).iter().map(classifier).flat_map(domains);
        premises.filter(|it| !it.0).filter_map(|(_, premise)| target_of(self.catalog, premise))
    }
}

fn read_constructor(solver: &mut Solver<'_>, constant: Constant) -> Result<Constructor, Stop> {
    let (mut ty, mut premises) = (solver.classifier(constant)?, 0);
    loop {
        ty = solver.expand(ty)?;
        if ty.tag() != Tag::Pi {
            return Ok(Constructor { constant, premises, shape: Shape::new(solver, &[], 0, ty)? });
        }
        premises += usize::from(!solver.is_dependent(ty));
        let domain = solver.domain(ty)?;
        let variable = solver.flexible("", &[], domain)?;
        ty = solver.codomain(ty, variable)?;
    }
}

fn read_lemma(
    solver: &mut Solver<'_>,
    claims: &Claims,
    family: Constant,
) -> Result<Option<Lemma>, Stop> {
    let (Some(induction), Some(modes), Some(_)) =
        (claims.induction(family), claims.modes(family), claims.worlds(family))
    else {
        return Ok(None);
    };
    if modes.contains(&Mode::Unrestricted) {
        return Ok(None);
    }
    let (mut kind, implicit) = (solver.classifier(family)?, solver.entry(family).implicit as usize);
    let (mut arguments, mut inputs, mut premises) = (Vec::new(), Vec::new(), Vec::new());
    for (position, &mode) in modes.iter().enumerate() {
        let (is_input, is_dependent) = (mode == Mode::Input, solver.is_dependent(kind));
        let (domain, mut binders) = (solver.domain(kind)?, Vec::new());
        let atom = types::open(solver, domain, &mut binders)?;
        let argument = Argument {
            is_input,
            is_explicit: position >= implicit,
            is_dependent,
            is_measure: types::positions(induction.order).contains(&position),
            family: types::family_of(solver, atom)?,
            binders: types::families(&binders),
            shape: Shape::new(solver, &types::values(&binders), 0, atom)?,
        };
        // The caller chooses the inputs, and the lemma the outputs.
        let variable =
            if is_input { solver.flexible("", &[], domain)? } else { solver.rigid("", domain)? };
        inputs.extend(is_input.then_some(variable));
        premises.extend(argument.is_premise().then_some(variable));
        arguments.push(argument);
        kind = solver.codomain(kind, variable)?;
    }
    let mentioned = solver.metavariables_of(&premises)?.unwrap_or_default();
    let is_determined = inputs.iter().all(|input| mentioned.contains(input));
    let (directive, has_premise) = (induction.directive, !premises.is_empty());
    Ok(Some(Lemma { family, directive, arguments, has_premise, is_determined }))
}
