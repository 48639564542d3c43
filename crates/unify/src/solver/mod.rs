//! The solver's state: its parameters and metavariables.

mod abstraction;
mod backtrack;
mod bounds;
mod cases;
mod collect;
mod dependence;
mod discharge;
mod domains;
mod evaluate;
mod generalize;
mod holes;
mod local;
mod occurs;
mod pattern;
mod printing;
mod prune;
mod records;
mod reduce;
mod resolution;
mod strict;
mod strict_term;
mod unify;

use ordelf_catalog::{Entry, Lookup};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{
    Budget, Builder, Cells, Constant, Engine, Limits, Open, Ordered, Stop, Tag, Value,
};
use rustc_hash::{FxHashMap, FxHashSet};

pub use backtrack::Mark;
pub use collect::Circular;
pub use domains::{Carrier, Watches};
pub use holes::{OpenHole, OpenHoles};
pub use records::Quantifier;
pub use strict::NonStrict;
pub use unify::{Clash, ClashKind, Equation};

use bounds::{ContextLevel, Mentions, Scope};
use records::{Change, DEFERRED, Metavariable, Parameter};

/// Most solvers live for one clause, and would spend a good part of that on growing their tables.
const USUAL_SIZE: usize = 64;

pub struct Solver<'a> {
    catalog: &'a dyn Lookup,
    engine: Ordered<'a>,
    /// Builds the terms of the closures that abstraction makes.
    builder: Builder<'a>,
    /// The term `• → •`, once it is needed.
    arrow: Option<Open<'a>>,
    parameters: Vec<Parameter<'a>>,
    metavariables: Vec<Metavariable<'a>>,
    /// Every equation that was postponed, with those since woken.
    equations: Vec<Equation>,
    trail: Vec<Change>,
    /// The metavariables before this one count as rigid.
    frozen: usize,
    /// No solution and no scanned value mentions the metavariables from this one on.
    uncaptured: usize,
    /// What large values mention, each with the traversal that last found it to fit.
    mentions: FxHashMap<Value, (Mentions, u64)>,
    /// How many values were scanned, not counting those inside one that is remembered.
    scanned: u32,
    /// Where in the trail a metavariable was first raised without waking its equations.
    unwoken: usize,
    /// The context around the parameters that are being abstracted.
    outside: ContextLevel,
    /// The step limit that it was made with, whatever its budget is now.
    step_limit: u64,
    /// Values that wait to go into a spine or an environment.
    stack: Vec<Value>,
    /// Storage that is used again and again.
    spare: Vec<Value>,
    /// By closure: the parameter and the body that generalisation opened it with.
    opened: Vec<Option<(Value, Value)>>,
    /// Pairs of defined constants that were found equal.
    equal_constants: FxHashSet<(Value, Value)>,
    /// How many pairs the unification under way has met, and those found equal since it grew long.
    pairs_met: u32,
    equal_pairs: FxHashSet<(Value, Value)>,
    clash: Option<Clash>,
    visits: u64,
    met_opaque: Option<Constant>,
    keeps_abbreviations: bool,
    domains: domains::Domains,
}

impl<'a> Solver<'a> {
    /// `arena` takes the terms that the solver makes. Rolling back does not free those.
    pub fn new(catalog: &'a dyn Lookup, arena: &'a Bump, limits: Limits) -> Self {
        Solver {
            catalog,
            step_limit: limits.steps,
            engine: Ordered::new(Budget::new(limits)),
            builder: Builder::new(arena),
            arrow: None,
            parameters: Vec::with_capacity(USUAL_SIZE),
            metavariables: Vec::with_capacity(USUAL_SIZE),
            equations: Vec::new(),
            trail: Vec::with_capacity(USUAL_SIZE),
            frozen: 0,
            uncaptured: 0,
            mentions: FxHashMap::default(),
            scanned: 0,
            unwoken: usize::MAX,
            outside: ContextLevel::LOOSE,
            stack: Vec::with_capacity(USUAL_SIZE),
            spare: Vec::new(),
            opened: Vec::new(),
            equal_constants: FxHashSet::default(),
            pairs_met: 0,
            equal_pairs: FxHashSet::default(),
            clash: None,
            visits: 0,
            met_opaque: None,
            keeps_abbreviations: false,
            domains: domains::Domains {
                has_operators: catalog.has_operators(),
                ..Default::default()
            },
        }
    }

    pub fn catalog(&self) -> &'a dyn Lookup {
        self.catalog
    }

    #[inline]
    pub fn entry(&self, constant: Constant) -> &'a Entry<'a> {
        self.catalog.entry(constant)
    }

    pub fn arena(&self) -> &'a Bump {
        self.builder.arena()
    }

    #[inline]
    pub fn budget(&mut self) -> &mut Budget {
        &mut self.engine.heap_mut().budget
    }

    /// A definition without its body, if one was met. A failure may then not be the user's.
    pub fn met_opaque(&self) -> Option<Constant> {
        self.met_opaque
    }

    #[inline]
    pub fn parameter(&mut self, name: &'a str, ty: Value) -> Result<Value, Stop> {
        self.new_parameter(name, Some(ty))
    }

    /// A parameter whose type nobody will ask for.
    pub fn untyped_parameter(&mut self) -> Result<Value, Stop> {
        self.new_parameter("", None)
    }

    #[inline]
    fn new_parameter(&mut self, name: &'a str, ty: Option<Value>) -> Result<Value, Stop> {
        let parameter = Value::variable(self.parameters.len())?;
        self.parameters.push(Parameter {
            name,
            ty,
            outer: ContextLevel::LOOSE,
            needs_dot: false,
            bound_at: None,
            quoted: None,
        });
        Ok(parameter)
    }

    /// A new flexible metavariable of type `ty`, applied to `context`: typed parameters, each after
    /// those that its type mentions, and among them all that `ty` mentions.
    #[inline]
    pub fn flexible(&mut self, name: &'a str, context: &[Value], ty: Value) -> Result<Value, Stop> {
        self.applied_metavariable(name, ContextLevel::CLOSED, context, ty)
    }

    /// A new rigid metavariable: in effect a constant, of a type that mentions no parameter.
    pub fn rigid(&mut self, name: &'a str, ty: Value) -> Result<Value, Stop> {
        let value = self.flexible(name, &[], ty)?;
        let metavariable = &mut self.metavariables[value.index()];
        (metavariable.is_rigid, metavariable.is_constant) = (true, true);
        Ok(value)
    }

    #[inline]
    fn applied_metavariable(
        &mut self,
        name: &'a str,
        level: ContextLevel,
        context: &[Value],
        ty: Value,
    ) -> Result<Value, Stop> {
        let head = self.new_metavariable(name, level, ty)?;
        if context.is_empty() {
            return Ok(head);
        }
        let value = self.apply(head, context)?;
        self.metavariables[head.index()].context = self.spine(value).1;
        Ok(value)
    }

    #[inline]
    fn new_metavariable(
        &mut self,
        name: &'a str,
        level: ContextLevel,
        ty: Value,
    ) -> Result<Value, Stop> {
        self.budget().step()?;
        let value = match level {
            ContextLevel::CLOSED => Value::metavariable(self.metavariables.len())?,
            _ => Value::local_metavariable(self.metavariables.len())?,
        };
        self.metavariables.push(Metavariable {
            name,
            level,
            context: Cells::EMPTY,
            ty,
            is_rigid: false,
            is_constant: false,
            binder: None,
            solution: None,
            mentions: Mentions::within(level),
            instance: None,
            bound_at: None,
            watcher: unify::NONE,
            visit: 0,
        });
        Ok(value)
    }

    /// Whether `head` is a metavariable that unification may solve, or has solved.
    #[inline]
    pub fn is_flexible(&self, head: Value) -> bool {
        head.tag() == Tag::Metavariable
            && head.index() >= self.frozen
            && !self.metavariables[head.index()].is_rigid
    }

    /// The name of a constant, parameter or metavariable; empty if it has none.
    pub fn name(&self, head: Value) -> &'a str {
        match head.tag() {
            Tag::Variable => self.parameters[head.index()].name,
            Tag::Metavariable => self.metavariables[head.index()].name,
            Tag::Literal => {
                self.arena().alloc_str(&self.domains.literals[head.index()].1.to_string())
            }
            _ => head.as_constant().map_or("", |constant| self.entry(constant).name),
        }
    }

    /// A rollback does not take this back.
    pub fn rename(&mut self, metavariable: Value, name: &'a str) {
        self.metavariables[metavariable.index()].name = name;
    }

    /// The classifier of a constant, typed parameter or metavariable.
    pub fn type_of(&mut self, head: Value) -> Result<Value, Stop> {
        match head.tag() {
            Tag::Variable => self.parameters[head.index()].ty.ok_or(Stop::IllTyped),
            Tag::Metavariable => {
                let Metavariable { context, ty, .. } = self.metavariables[head.index()];
                self.abstract_over(Quantifier::Pi, context, ty)
            }
            Tag::Literal => Ok(Value::constant(self.carrier_of(head).ok_or(Stop::IllTyped)?.ty)),
            _ => self.classifier(head.as_constant().ok_or(Stop::IllTyped)?),
        }
    }
}
