//! Values with variables, on the core's evaluator.
//!
//! A *bound* variable ([`Tag::Variable`]) stands for the variable of a binder that has been opened.
//! Every other variable is a [`Tag::Metavariable`]. Its value mentions no bound variable, so it is
//! applied to those that it may depend on. Values need be neither η-long nor free of definitions.

use ordelf_core::domain::{Literal, Primitive};
use ordelf_core::{
    Budget, Cells, Closure, Constant, Engine, HeapMark, Limits, Ordered, Signature, Stop, Tag,
    Value, bounded,
};

use crate::shape::Shape;

#[derive(Clone, Copy)]
pub(crate) enum Kind<'t> {
    /// It stands for any term, which the proof has in hand. Unification may refine it.
    Universal,
    /// It has no value yet. Matching may find one.
    Existential,
    /// A parameter of the context. Its first `naming` arguments tell which instance of a block it
    /// belongs to, and `shape` is its type after those.
    Parameter { shape: Shape<'t>, naming: usize },
}

struct Metavariable<'t> {
    kind: Kind<'t>,
    /// Bound variables, and its value at them.
    solution: Option<(Cells, Value)>,
    /// The last traversal that met it.
    visit: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    heap: HeapMark,
    bound: usize,
    metavariables: usize,
    literals: usize,
    trail: usize,
    has_unsolved_operation: bool,
}

/// A type whose Πs have been opened.
pub(crate) struct Telescope {
    /// Each variable, with its Π.
    pub variables: Vec<(Value, Value)>,
    pub atom: Value,
}

pub(crate) struct Terms<'s, 't> {
    pub signature: &'s Signature<'t>,
    pub engine: Ordered<'t>,
    /// The type of each bound variable. That of a λ is not known.
    bound: Vec<Option<Value>>,
    metavariables: Vec<Metavariable<'t>>,
    /// The metavariables that have changed, each with the kind that it had, unsolved.
    trail: Vec<(usize, Kind<'t>)>,
    /// The values of [`Tag::Literal`], which the signature need not have.
    pub literals: Vec<Literal>,
    stack: Vec<Value>,
    /// The number of the current traversal.
    pub visits: u64,
    /// Whether an equation of a domain has been left unsolved. It only words a refusal.
    pub has_unsolved_operation: bool,
}

impl<'s, 't> Terms<'s, 't> {
    pub fn new(signature: &'s Signature<'t>, limits: Limits) -> Self {
        Terms {
            signature,
            engine: Ordered::new(Budget::new(limits)),
            bound: Vec::new(),
            metavariables: Vec::new(),
            trail: Vec::new(),
            literals: Vec::new(),
            stack: Vec::new(),
            visits: 0,
            has_unsolved_operation: false,
        }
    }

    pub fn mark(&self) -> Mark {
        Mark {
            heap: self.engine.heap().mark(),
            bound: self.bound.len(),
            metavariables: self.metavariables.len(),
            literals: self.literals.len(),
            trail: self.trail.len(),
            has_unsolved_operation: self.has_unsolved_operation,
        }
    }

    /// Takes back every change since `mark`, and frees all that was made since.
    pub fn rollback(&mut self, mark: Mark) {
        for (index, kind) in self.trail.drain(mark.trail..).rev() {
            self.metavariables[index].kind = kind;
            self.metavariables[index].solution = None;
        }
        self.engine.heap_mut().release(mark.heap);
        self.bound.truncate(mark.bound);
        self.metavariables.truncate(mark.metavariables);
        self.literals.truncate(mark.literals);
        self.has_unsolved_operation = mark.has_unsolved_operation;
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.engine.heap_mut().budget
    }

    /// How many changes have been made to metavariables.
    pub fn changes(&self) -> usize {
        self.trail.len()
    }

    pub fn bound_count(&self) -> usize {
        self.bound.len()
    }

    pub fn metavariable_count(&self) -> usize {
        self.metavariables.len()
    }

    pub fn bind(&mut self, ty: Option<Value>) -> Result<Value, Stop> {
        self.bound.push(ty);
        Value::variable(self.bound.len() - 1)
    }

    pub fn type_of(&self, bound: Value) -> Result<Value, Stop> {
        self.bound[bound.index()].ok_or(Stop::IllTyped)
    }

    pub fn family_of(&self, bound: Value) -> Result<Constant, Stop> {
        self.family(self.type_of(bound)?)
    }

    pub fn literal(&mut self, literal: Literal) -> Result<Value, Stop> {
        self.engine.heap_mut().charge(size_of::<Literal>() / size_of::<Value>())?;
        self.literals.push(literal);
        Value::literal(self.literals.len() - 1)
    }

    pub fn metavariable(&mut self, kind: Kind<'t>) -> Result<Value, Stop> {
        self.metavariables.push(Metavariable { kind, solution: None, visit: 0 });
        Value::metavariable(self.metavariables.len() - 1)
    }

    pub fn parameter(&mut self, shape: Shape<'t>) -> Result<Value, Stop> {
        self.metavariable(Kind::Parameter { shape, naming: 0 })
    }

    pub fn kind(&self, head: Value) -> Option<Kind<'t>> {
        (head.tag() == Tag::Metavariable).then(|| self.metavariables[head.index()].kind)
    }

    pub fn is_solved(&self, head: Value) -> bool {
        head.tag() == Tag::Metavariable && self.metavariables[head.index()].solution.is_some()
    }

    /// The body of the solution of `metavariable`, unless the current traversal has met it.
    pub fn visit(&mut self, metavariable: Value) -> Option<Value> {
        let known = &mut self.metavariables[metavariable.index()];
        let is_new = std::mem::replace(&mut known.visit, self.visits) != self.visits;
        known.solution.filter(|_| is_new).map(|(_, body)| body)
    }

    /// Whether `head` still lacks a value.
    pub fn is_existential(&self, head: Value) -> bool {
        matches!(self.kind(head), Some(Kind::Existential)) && !self.is_solved(head)
    }

    /// Whether every instance of an application of `head`, which is expanded, keeps it.
    pub fn is_rigid(&self, head: Value) -> bool {
        match head.as_constant() {
            Some(constant) => !self.signature.is_operator(constant),
            None if head.tag() == Tag::Literal => false,
            None => matches!(self.kind(head), None | Some(Kind::Parameter { .. })),
        }
    }

    /// Gives the unsolved `metavariable` the value `λ variables. body`.
    pub fn solve(&mut self, metavariable: Value, variables: Cells, body: Value) {
        let known = &mut self.metavariables[metavariable.index()];
        self.trail.push((metavariable.index(), known.kind));
        known.solution = Some((variables, body));
    }

    /// Notes that the existential `metavariable` has some value, of which nothing more is known.
    pub fn grant(&mut self, metavariable: Value) {
        let kind =
            std::mem::replace(&mut self.metavariables[metavariable.index()].kind, Kind::Universal);
        self.trail.push((metavariable.index(), kind));
    }

    pub fn spine(&self, value: Value) -> (Value, Cells) {
        self.engine.heap().spine(value)
    }

    pub fn cells(&self, cells: Cells) -> &[Value] {
        self.engine.heap().cells(cells)
    }

    pub fn argument(&self, atom: Value, position: usize) -> Result<Value, Stop> {
        self.cells(self.spine(atom).1).get(position).copied().ok_or(Stop::IllTyped)
    }

    pub fn classifier(&mut self, constant: Constant) -> Result<Value, Stop> {
        self.engine.eval_closed(self.signature.get(constant).classifier)
    }

    pub fn shape(&self, ty: Value) -> Result<Shape<'t>, Stop> {
        if ty.tag() == Tag::Pi {
            return Ok(Shape::Arrow(self.engine.heap().closure(ty).binder));
        }
        let head = self.spine(ty).0.as_constant().ok_or(Stop::IllTyped)?;
        let definiens = self.signature.get(head).definiens;
        Ok(definiens.map_or(Shape::Family(head), |it| Shape::of(self.signature, it.term())))
    }

    /// The family that the type `ty` ends in.
    pub fn family(&self, ty: Value) -> Result<Constant, Stop> {
        self.shape(ty)?.family(self.signature)
    }

    /// Opens the Πs of `ty`. `bind` gets each position and Π, and gives its variable's value.
    pub fn open(
        &mut self,
        ty: Value,
        mut bind: impl FnMut(&mut Self, usize, Value) -> Result<Value, Stop>,
    ) -> Result<Telescope, Stop> {
        let mut atom = self.expand(ty)?;
        let mut variables = Vec::with_capacity(if atom.tag() == Tag::Pi { 32 } else { 0 });
        while atom.tag() == Tag::Pi {
            self.budget().step()?;
            let variable = bind(self, variables.len(), atom)?;
            variables.push((variable, atom));
            let rest = self.engine.codomain(atom, variable)?;
            atom = self.expand(rest)?;
        }
        Ok(Telescope { variables, atom })
    }

    pub fn open_as(&mut self, ty: Value, kind: Kind<'t>) -> Result<Telescope, Stop> {
        self.open(ty, |terms, _, _| terms.metavariable(kind))
    }

    /// Opens `ty` with bound variables, which are added to `context`, and returns its atom.
    pub fn open_bound(&mut self, ty: Value, context: &mut Vec<Value>) -> Result<Value, Stop> {
        let opened = self.open(ty, |terms, _, pi| terms.bind_domain(pi))?;
        context.extend(opened.variables.iter().map(|&(variable, _)| variable));
        Ok(opened.atom)
    }

    pub fn bind_domain(&mut self, pi: Value) -> Result<Value, Stop> {
        let domain = self.engine.domain(pi)?;
        self.bind(Some(domain))
    }

    /// Opens `ty` with parameters, which any metavariable may mention.
    pub fn open_with_parameters(&mut self, ty: Value) -> Result<Telescope, Stop> {
        self.open(ty, |terms, _, pi| terms.parameter(terms.domain_shape(pi)?))
    }

    pub fn domain_shape(&self, pi: Value) -> Result<Shape<'t>, Stop> {
        self.shape(pi)?.domains(self.signature).next().ok_or(Stop::IllTyped)
    }

    /// Replaces solved metavariables at the head, where they have enough arguments.
    #[inline]
    pub fn resolve(&mut self, mut value: Value) -> Result<Value, Stop> {
        while value.may_mention_metavariable() {
            let (head, args) = self.spine(value);
            let known =
                self.metavariables.get(head.index()).filter(|_| head.tag() == Tag::Metavariable);
            value = match known.and_then(|known| known.solution) {
                Some((variables, body)) if variables.len() <= args.len() => {
                    let (own, rest) = args.split(variables.len() as u32);
                    let is_at_home = self.cells(own) == self.cells(variables);
                    let body = if is_at_home { body } else { self.replace(body, variables, own)? };
                    self.engine.apply_spine(body, rest)?
                }
                _ => break,
            };
        }
        Ok(value)
    }

    /// `value` with `values` for the bound `variables`.
    pub fn replace(
        &mut self,
        value: Value,
        variables: Cells,
        values: Cells,
    ) -> Result<Value, Stop> {
        self.substitute(value, &|terms: &mut Self, variable| {
            let at = terms.cells(variables).iter().position(|&known| known == variable);
            Ok(at.map_or(variable, |at| terms.cells(values)[at]))
        })
    }

    /// `value` with the `value_of` each bound variable for it. A closure's environment lists all
    /// that it mentions, so no term is touched.
    pub fn substitute(
        &mut self,
        value: Value,
        value_of: &impl Fn(&mut Self, Value) -> Result<Value, Stop>,
    ) -> Result<Value, Stop> {
        if !value.may_mention_variable() {
            return Ok(value);
        }
        if value.tag() == Tag::Variable {
            return value_of(self, value);
        }
        self.budget().step()?;
        let base = self.stack.len();
        let parts = self.parts(value);
        for at in 0..parts.len() {
            let part = bounded(|| self.substitute(self.cells(parts)[at], value_of))?;
            self.stack.push(part);
        }
        let replaced = if value.tag() == Tag::Application {
            let head = self.substitute(self.spine(value).0, value_of)?;
            self.engine.apply(head, &self.stack[base..])?
        } else {
            let heap = self.engine.heap_mut();
            let binder = heap.closure(value).binder;
            let env = heap.new_cells(&self.stack[base..])?;
            heap.new_closure_over(value.tag(), Closure { binder, env }, env)?
        };
        self.stack.truncate(base);
        Ok(replaced)
    }

    /// The environment of a closure, or else the arguments.
    pub fn parts(&self, value: Value) -> Cells {
        match value.tag() {
            Tag::Lam | Tag::Pi => self.engine.heap().closure(value).env,
            _ => self.spine(value).1,
        }
    }

    pub fn is_defined(&self, head: Value) -> bool {
        head.as_constant().is_some_and(|it| self.signature.get(it).definiens.is_some())
    }

    /// `value` with its head replaced by its definition, if it has one.
    pub fn unfold(&mut self, value: Value) -> Result<Option<Value>, Stop> {
        let (head, args) = self.spine(value);
        let definiens = head.as_constant().and_then(|it| self.signature.get(it).definiens);
        let Some(definiens) = definiens else { return Ok(None) };
        self.budget().step()?;
        let definiens = self.engine.eval_closed(definiens)?;
        self.engine.apply_spine(definiens, args).map(Some)
    }

    /// Replaces solved metavariables and definitions at the head.
    #[inline]
    pub fn expand(&mut self, mut value: Value) -> Result<Value, Stop> {
        while value.tag() != Tag::Pi {
            value = self.resolve(value)?;
            let Some(unfolded) = self.unfold(value)? else { break };
            value = unfolded;
        }
        Ok(value)
    }

    /// Whether the resolved `value` is a λ, or has a head that computes once it has more arguments:
    /// a solved metavariable or an operator.
    pub fn is_function(&self, value: Value) -> bool {
        let (head, args) = self.spine(value);
        match head.as_constant().and_then(|constant| self.signature.primitive(constant)) {
            Some(Primitive::Operator(operator)) => args.len() < operator.arity(),
            _ => value.tag() == Tag::Lam || self.is_solved(head),
        }
    }

    /// The expanded body of `value` under its λs, whose variables are added to `variables`.
    pub fn body(&mut self, value: Value, variables: &mut Vec<Value>) -> Result<Value, Stop> {
        let mut body = self.expand(value)?;
        while self.is_function(body) {
            let variable = self.bind(None)?;
            variables.push(variable);
            body = self.engine.apply(body, &[variable])?;
            body = self.expand(body)?;
        }
        Ok(body)
    }
}
