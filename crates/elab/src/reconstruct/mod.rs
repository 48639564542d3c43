//! Type reconstruction, in two passes over a declaration's terms.
//!
//! `approximate` finds the simple type of everything, and `exact` the objects that types depend
//! on. What neither determines becomes an implicit parameter, when the declaration is closed.
//! `holes` keeps the goal of each `?`, and `locals` the types that an editor asks for.

mod application;
mod approximate;
mod close;
mod entry;
mod errors;
mod exact;
mod holes;
mod locals;
mod omitted;
mod simple;
pub(crate) mod tables;

use indexmap::IndexMap;
use ordelf_catalog::Failure;
use ordelf_core::Value;
use ordelf_syntax::{Binder, Definition, Name, Span, Symbol, TermId};
use ordelf_unify::{Quantifier, Solver};
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use self::locals::Local;
use self::simple::{Simple, SimpleTypes};
use self::tables::{Note, Tables};
use crate::{Elaborator, Input};

/// Room for the free or the bound variables of most declarations.
const USUAL_SIZE: usize = 24;

/// A value and its classifier.
#[derive(Clone, Copy, Debug)]
pub struct Typed {
    pub value: Value,
    pub ty: Value,
}

#[derive(Clone, Copy)]
struct FreeVariable {
    /// Its first occurrence.
    name: Name,
    class: Simple,
    /// Set when the second pass first meets it.
    typed: Option<Typed>,
}

#[derive(Clone)]
struct Hole {
    span: Span,
    typed: Typed,
    context: Vec<Value>,
}

/// The reconstruction of one declaration's terms, which share their free variables.
pub struct Reconstruction<'s, 'c, 't> {
    pub solver: Solver<'s>,
    elaborator: &'s mut Elaborator<'c, 't>,
    input: Input<'s>,
    /// Whether free variables may be instantiated, as those of a goal may.
    is_query: bool,
    free: IndexMap<Symbol, FreeVariable, FxBuildHasher>,
    /// The simple types of the binders that have none written, by where they start.
    omitted: FxHashMap<u32, Simple>,
    /// Where simple types first failed to fit.
    first_clash: Option<Span>,
    /// How many compound terms the first pass has met.
    compounds: u32,
    /// Γ in the first pass, and in the second.
    bound: Vec<Simple>,
    context: Vec<Value>,
    /// The arguments of the spines under way: those still to be read, and the values of the rest.
    operands: Vec<TermId>,
    values: Vec<Value>,
    /// The binders' variables, blanks and holes met so far, if an editor has asked for them.
    locals: Option<Vec<(Span, Typed)>>,
    /// The declaration's classifier and body, as far as they are done; `type` before that.
    results: [Value; 2],
    /// Whether the classifier is well typed whatever equations the body leaves.
    has_settled_classifier: bool,
    /// Only a declaration that makes a constant can keep its holes.
    allows_holes: bool,
    holes: Vec<Hole>,
    is_definition: bool,
    is_type_written: bool,
    /// Each `_` that stands for an object, in a definition or under a binder.
    blanks: Vec<(Span, Value)>,
}

impl<'s, 'c, 't> Reconstruction<'s, 'c, 't> {
    pub(crate) fn new(
        elaborator: &'s mut Elaborator<'c, 't>,
        solver: Solver<'s>,
        input: Input<'s>,
    ) -> Self {
        let Tables { types, notes } = &mut elaborator.tables;
        types.clear();
        notes.clear();
        notes.resize(input.terms.nodes().len(), Note::None);
        let (omitted, first_clash) = Default::default();
        let free = IndexMap::with_capacity_and_hasher(USUAL_SIZE, FxBuildHasher);
        let (bound, operands) = (Vec::with_capacity(USUAL_SIZE), Vec::with_capacity(USUAL_SIZE));
        let [context, values] = [(); 2].map(|()| Vec::with_capacity(4 * USUAL_SIZE));
        Reconstruction {
            solver,
            elaborator,
            input,
            is_query: false,
            free,
            omitted,
            first_clash,
            compounds: 0,
            bound,
            context,
            operands,
            values,
            locals: None,
            results: [Value::TYPE; 2],
            has_settled_classifier: false,
            allows_holes: false,
            holes: Vec::new(),
            is_definition: false,
            is_type_written: false,
            blanks: Vec::new(),
        }
    }

    /// The type or kind `{binders} end`, or `{binders} type` if there is no `end`.
    /// It is [deferred](Solver::defer), since closing it does not need it built.
    pub fn telescope(&mut self, binders: &[Binder], end: Option<TermId>) -> Result<Value, Failure> {
        for binder in binders {
            self.approximate_binder(binder)?;
        }
        end.map(|end| self.approximate_classifier(end)).transpose()?;
        binders.iter().for_each(|_| self.leave_binder());
        for binder in binders {
            self.assume(binder)?;
        }
        let end = end.map(|end| self.deferred_classifier(end)).transpose()?;
        let end = end.map_or(Value::TYPE, |end| end.value);
        let parameters = std::mem::take(&mut self.context);
        self.results[0] = self.solver.defer(&[], Quantifier::Pi, &parameters, end)?;
        self.refuse_holes()?;
        Ok(self.results[0])
    }

    /// An object or a family, with its classifier, which may be written or left to be inferred.
    pub fn term(&mut self, body: TermId, classifier: Option<TermId>) -> Result<Typed, Failure> {
        self.approximate_typed(body, classifier)?;
        let typed = self.exact_term(body, classifier)?;
        self.results = [typed.ty, typed.value];
        self.refuse_holes()?;
        Ok(typed)
    }

    /// A goal's type, and the terms of the `%define`s that go with it. Free variables are flexible.
    pub fn goal(
        &mut self,
        goal: TermId,
        defines: &[Definition],
    ) -> Result<(Value, Vec<Typed>), Failure> {
        self.is_query = true;
        self.approximate_classifier(goal)?;
        for define in defines {
            self.approximate_typed(define.body, define.ty)?;
        }
        let goal = self.domain(goal)?;
        let defines = defines.iter().map(|define| self.exact_term(define.body, define.ty));
        let defines = defines.collect::<Result<_, _>>()?;
        self.results[0] = goal;
        self.refuse_holes()?;
        Ok((goal, defines))
    }

    /// The free variables, in the order in which they were met.
    pub fn variables(&self) -> Vec<(Name, Value)> {
        let typed = |variable: &FreeVariable| Some((variable.name, variable.typed?.value));
        self.free.values().filter_map(typed).collect()
    }

    /// Fails unless every postponed equation has come to hold.
    pub fn settle(&mut self) -> Result<(), Failure> {
        self.require_solved(None)
    }

    /// Given the `results`, metavariables that they do not mention may be guessed.
    fn require_solved(&mut self, results: Option<&[Value]>) -> Result<(), Failure> {
        if !self.solver.settle()? {
            return Err(self.late_mismatch()?);
        }
        match results {
            _ if self.solver.constraints().next().is_none() => Ok(()),
            Some(results) if self.solver.discharge(results)? => Ok(()),
            _ if self.loses_body()? && self.has_settled_classifier => Ok(()),
            _ if self.equations_await_holes()? => Err(self.holes_as_failure()?),
            _ => Err(self.unsolved()?),
        }
    }

    fn exact_term(&mut self, body: TermId, classifier: Option<TermId>) -> Result<Typed, Failure> {
        let Some(classifier) = classifier else { return self.infer_term(body) };
        let ty = self.classifier(classifier)?.value;
        (self.results[0], self.is_type_written) = (ty, true);
        self.has_settled_classifier = self.solver.constraints().next().is_none();
        Ok(Typed { value: self.check(body, ty)?, ty })
    }

    #[inline]
    fn types(&mut self) -> &mut SimpleTypes {
        &mut self.elaborator.tables.types
    }

    #[inline]
    fn note(&self, id: TermId) -> Note {
        self.elaborator.tables.notes[id.index()]
    }
}
