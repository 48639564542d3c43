//! Values with variables, on the core's evaluator.
//!
//! A *bound* variable ([`Tag::Variable`]) stands for the variable of a binder that has been opened.
//! Every other variable is a [`Tag::Metavariable`]. Its value mentions no bound variable, so it is applied
//! to those that it may depend on. Values need be neither η-long nor free of definitions.

use ordelf_core::domain::Literal;
use ordelf_core::{
    Budget, Cells, Closure, Constant, Engine, HeapMark, Limits, Ordered, Signature, Stop, Tag,
    Value, bounded,
};

use crate::shape::Shape;

#[derive(Clone, Copy)]
pub(crate) enum Kind<'t> {
    /// It stands for any term, which the proof has in hand. Unification may refine it.
    Given,
    /// It has no value yet. Matching may find one.
    Wanted,
    /// A parameter of the context. Its first `naming` arguments tell which instance of a block it
    /// belongs to, and `shape` is its type after those.
    Parameter { shape: Shape<'t>, naming: usize },
}

struct Unknown<'t> {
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
    unknowns: usize,
    literals: usize,
    trail: usize,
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
    /// The type of each bound variable; `type` for that of a λ, which nobody asks for.
    bound: Vec<Value>,
    unknowns: Vec<Unknown<'t>>,
    /// The unknowns that have changed, each with the kind that it had, unsolved.
    trail: Vec<(usize, Kind<'t>)>,
    /// The values of [`Tag::Literal`], which the signature need not have.
    pub literals: Vec<Literal>,
    stack: Vec<Value>,
    /// The number of the current traversal.
    pub visits: u64,
}

impl<'s, 't> Terms<'s, 't> {
    pub fn new(signature: &'s Signature<'t>, limits: Limits) -> Self {
        let (bound, unknowns, trail, literals, stack, visits) = Default::default();
        let engine = Ordered::new(Budget::new(limits));
        Terms { signature, engine, bound, unknowns, trail, literals, stack, visits }
    }

    pub fn mark(&self) -> Mark {
        let (heap, bound) = (self.engine.heap().mark(), self.bound.len());
        Mark {
            heap,
            bound,
            unknowns: self.unknowns.len(),
            literals: self.literals.len(),
            trail: self.trail.len(),
        }
    }

    /// Takes back every change since `mark`, and frees all that was made since.
    pub fn rollback(&mut self, mark: Mark) {
        for (index, kind) in self.trail.drain(mark.trail..).rev() {
            (self.unknowns[index].kind, self.unknowns[index].solution) = (kind, None);
        }
        self.engine.heap_mut().release(mark.heap);
        self.bound.truncate(mark.bound);
        self.unknowns.truncate(mark.unknowns);
        self.literals.truncate(mark.literals);
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.engine.heap_mut().budget
    }

    /// How many changes have been made to unknowns.
    pub fn changes(&self) -> usize {
        self.trail.len()
    }

    pub fn bound_count(&self) -> usize {
        self.bound.len()
    }

    pub fn unknown_count(&self) -> usize {
        self.unknowns.len()
    }

    pub fn bind(&mut self, ty: Value) -> Result<Value, Stop> {
        self.bound.push(ty);
        Value::variable(self.bound.len() - 1)
    }

    pub fn type_of(&self, bound: Value) -> Value {
        self.bound[bound.index()]
    }

    pub fn unknown(&mut self, kind: Kind<'t>) -> Result<Value, Stop> {
        self.unknowns.push(Unknown { kind, solution: None, visit: 0 });
        Value::metavariable(self.unknowns.len() - 1)
    }

    pub fn parameter(&mut self, shape: Shape<'t>) -> Result<Value, Stop> {
        self.unknown(Kind::Parameter { shape, naming: 0 })
    }

    pub fn kind(&self, head: Value) -> Option<Kind<'t>> {
        (head.tag() == Tag::Metavariable).then(|| self.unknowns[head.index()].kind)
    }

    pub fn is_solved(&self, head: Value) -> bool {
        head.tag() == Tag::Metavariable && self.unknowns[head.index()].solution.is_some()
    }

    /// The body of the solution of `unknown`, unless the current traversal has met it.
    pub fn visit(&mut self, unknown: Value) -> Option<Value> {
        let known = &mut self.unknowns[unknown.index()];
        let is_new = std::mem::replace(&mut known.visit, self.visits) != self.visits;
        known.solution.filter(|_| is_new).map(|(_, body)| body)
    }

    /// Whether `head` still lacks a value.
    pub fn is_wanted(&self, head: Value) -> bool {
        matches!(self.kind(head), Some(Kind::Wanted)) && !self.is_solved(head)
    }

    /// Whether every instance of an application of `head`, which is expanded, keeps it.
    pub fn is_rigid(&self, head: Value) -> bool {
        match head.as_constant() {
            Some(constant) => !self.signature.is_operator(constant),
            None if head.tag() == Tag::Literal => false,
            None => matches!(self.kind(head), None | Some(Kind::Parameter { .. })),
        }
    }

    /// Gives the unsolved `unknown` the value `λ variables. body`.
    pub fn solve(&mut self, unknown: Value, variables: Cells, body: Value) {
        let known = &mut self.unknowns[unknown.index()];
        self.trail.push((unknown.index(), known.kind));
        known.solution = Some((variables, body));
    }

    /// Notes that the wanted `unknown` has some value, of which nothing more is known.
    pub fn grant(&mut self, unknown: Value) {
        let kind = std::mem::replace(&mut self.unknowns[unknown.index()].kind, Kind::Given);
        self.trail.push((unknown.index(), kind));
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

    /// Opens the Πs of `ty`. `bind` gets each one's position and the Π, and gives its variable's value.
    pub fn open(
        &mut self,
        ty: Value,
        mut bind: impl FnMut(&mut Self, usize, Value) -> Result<Value, Stop>,
    ) -> Result<Telescope, Stop> {
        let mut atom = self.expand(ty)?;
        let mut variables = Vec::with_capacity(if atom.tag() == Tag::Pi { 32 } else { 0 });
        while atom.tag() == Tag::Pi {
            let variable = bind(self, variables.len(), atom)?;
            variables.push((variable, atom));
            let rest = self.engine.codomain(atom, variable)?;
            atom = self.expand(rest)?;
        }
        Ok(Telescope { variables, atom })
    }

    pub fn open_as(&mut self, ty: Value, kind: Kind<'t>) -> Result<Telescope, Stop> {
        self.open(ty, |terms, _, _| terms.unknown(kind))
    }

    /// Opens `ty` with bound variables, which are added to `context`, and returns its atom.
    pub fn open_bound(&mut self, ty: Value, context: &mut Vec<Value>) -> Result<Value, Stop> {
        let opened = self.open(ty, |terms, _, pi| terms.bind_domain(pi))?;
        context.extend(opened.variables.iter().map(|&(variable, _)| variable));
        Ok(opened.atom)
    }

    pub fn bind_domain(&mut self, pi: Value) -> Result<Value, Stop> {
        let domain = self.engine.domain(pi)?;
        self.bind(domain)
    }

    /// Opens `ty` with parameters, which any unknown may mention.
    pub fn open_with_parameters(&mut self, ty: Value) -> Result<Telescope, Stop> {
        self.open(ty, |terms, _, pi| terms.parameter(terms.domain_shape(pi)?))
    }

    pub fn domain_shape(&self, pi: Value) -> Result<Shape<'t>, Stop> {
        self.shape(pi)?.domains(self.signature).next().ok_or(Stop::IllTyped)
    }

    /// Replaces solved unknowns at the head, where they have enough arguments.
    #[inline]
    pub fn resolve(&mut self, mut value: Value) -> Result<Value, Stop> {
        while value.may_mention_metavariable() {
            let (head, args) = self.spine(value);
            let known = self.unknowns.get(head.index()).filter(|_| head.tag() == Tag::Metavariable);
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

    /// `value` with `values` for the bound `variables`. A closure's environment lists all that it
    /// mentions, so no term is touched.
    fn replace(&mut self, value: Value, variables: Cells, values: Cells) -> Result<Value, Stop> {
        if !value.may_mention_variable() {
            return Ok(value);
        }
        if value.tag() == Tag::Variable {
            let at = self.cells(variables).iter().position(|&variable| variable == value);
            return Ok(at.map_or(value, |at| self.cells(values)[at]));
        }
        self.budget().step()?;
        let (base, parts) = (self.stack.len(), self.parts(value));
        for at in 0..parts.len() {
            let part = bounded(|| self.replace(self.cells(parts)[at], variables, values))?;
            self.stack.push(part);
        }
        let replaced = if value.tag() == Tag::Application {
            let head = self.replace(self.spine(value).0, variables, values)?;
            self.engine.apply(head, &self.stack[base..])?
        } else {
            let heap = self.engine.heap_mut();
            let (binder, env) = (heap.closure(value).binder, heap.new_cells(&self.stack[base..])?);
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

    /// Replaces solved unknowns and definitions at the head.
    #[inline]
    pub fn expand(&mut self, mut value: Value) -> Result<Value, Stop> {
        while value.tag() != Tag::Pi {
            value = self.resolve(value)?;
            let Some(unfolded) = self.unfold(value)? else { break };
            value = unfolded;
        }
        Ok(value)
    }

    /// Whether the resolved `value` is a λ, or a solved unknown that waits for more arguments.
    pub fn is_function(&self, value: Value) -> bool {
        value.tag() == Tag::Lam || self.is_solved(self.spine(value).0)
    }

    /// The expanded body of `value` under its λs, whose variables are added to `variables`.
    pub fn body(&mut self, value: Value, variables: &mut Vec<Value>) -> Result<Value, Stop> {
        let mut body = self.expand(value)?;
        while self.is_function(body) {
            let variable = self.bind(Value::TYPE)?;
            variables.push(variable);
            body = self.engine.apply(body, &[variable])?;
            body = self.expand(body)?;
        }
        Ok(body)
    }
}
