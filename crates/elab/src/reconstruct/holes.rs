//! Holes: `?` and `?name`. Each is a metavariable, as `_` is, and is remembered with its context.

use ordelf_catalog::{self as catalog, Failure, Finding, Holes, Subject};
use ordelf_core::{Cells, Constant, Stop, Tag, Value};
use ordelf_syntax::Span;
use ordelf_unify::Quantifier;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Hole, Note, Reconstruction, Typed};

impl<'t> Reconstruction<'_, '_, 't> {
    pub(super) fn hole(&mut self, ty: Value, span: Span) -> Result<Typed, Failure> {
        if self.solver.target(ty)?.is_none() {
            return Err(self.hole_as_type(span));
        }
        let typed = Typed { value: self.solver.local(&self.context, ty)?, ty };
        self.solver.rename(typed.value, span.text(self.input.text));
        self.context.iter().try_for_each(|_| self.solver.budget().step())?;
        self.holes.push(Hole { span, typed, context: self.context.clone() });
        Ok(self.local(span, typed))
    }

    /// Whether this is the definition of an object, and has a hole.
    pub(super) fn loses_body(&mut self) -> Result<bool, Stop> {
        Ok(!self.holes.is_empty()
            && self.is_definition
            && self.solver.target(self.results[0])?.is_some())
    }

    /// Ends the work on a directive that has a hole.
    pub(super) fn refuse_holes(&mut self) -> Result<(), Failure> {
        if self.allows_holes || self.holes.is_empty() {
            return Ok(());
        }
        Err(if self.solver.settle()? { self.holes_as_failure()? } else { self.late_mismatch()? })
    }

    /// Whether each postponed equation has a metavariable that only a hole's term can determine.
    pub(super) fn equations_await_holes(&mut self) -> Result<bool, Failure> {
        let of_holes: Vec<_> =
            self.holes.iter().flat_map(|hole| [hole.typed.ty, hole.typed.value]).collect();
        let free: Vec<_> = self.variables().into_iter().map(|(_, value)| value).collect();
        let mut awaited: FxHashSet<_> = self.unsolved_in(&of_holes)?.into_iter().collect();
        for variable in self.unsolved_in(&free)? {
            awaited.remove(&variable);
        }
        for equation in self.solver.constraints().collect::<Vec<_>>() {
            let variables = self.unsolved_in(&[equation.left, equation.right])?;
            if !variables.iter().any(|variable| awaited.contains(variable)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The goals of a declaration that makes no constant.
    pub(super) fn holes_as_failure(&mut self) -> Result<Failure, Stop> {
        let mut holes = std::mem::take(&mut self.holes);
        holes.sort_by_key(|hole| hole.span);
        let types: Vec<_> = holes.iter().flat_map(|it| [it.typed.ty, it.typed.value]).collect();
        let mut printer = self.declaration_printer(&types)?;
        let free: Vec<_> = self.variables().into_iter().map(|(_, value)| value).collect();
        let free = free.into_iter().filter(|&it| self.solver.solution_of(it).is_none());
        let (free, mut goals) = (free.collect::<Vec<_>>(), Vec::new());
        for Hole { span, typed, context } in holes {
            let value = self.open_variable(typed.value)?.is_none().then_some(typed.value);
            let (name, context) = (span.text(self.input.text), [&free[..], &context].concat());
            let goal = printer.goal(&mut self.solver, name, (typed.ty, value), &context)?;
            goals.push((self.input.origin(span), goal));
        }
        let (origin, first) = goals.first().cloned().ok_or(Stop::IllTyped)?;
        Ok(Finding::hole(origin, first).about(Subject::Goals(goals)))
    }

    /// What the constant keeps of its holes. `implicit` are its implicit parameters.
    pub(super) fn close_holes(
        &mut self,
        implicit: &[Value],
    ) -> Result<Option<&'t Holes<'t>>, Failure> {
        if self.holes.is_empty() {
            return Ok(None);
        }
        let mut holes = std::mem::take(&mut self.holes);
        holes.sort_by_key(|hole| hole.span);
        let mut parts = Vec::new();
        for Hole { typed, context, .. } in &holes {
            parts.push(self.solver.defer(&[], Quantifier::Pi, context, typed.ty)?);
            parts.push(self.solver.defer(&[], Quantifier::Lam, context, typed.value)?);
        }
        let variables = self.unsolved_in(&[implicit, &parts].concat())?;
        let positions: FxHashMap<_, u32> = variables.iter().copied().zip(0..).collect();
        let (arena, mut taken) = (self.elaborator.builder.arena(), FxHashSet::default());
        let mut list = Vec::new();
        for hole in &holes {
            let name = hole.span.text(self.input.text);
            let own = self.open_variable(hole.typed.value)?.filter(|&it| taken.insert(it));
            own.into_iter().for_each(|variable| self.solver.rename(variable, name));
            list.push(catalog::Hole {
                name: arena.alloc_str(name),
                span: hole.span,
                bound: hole.context.len() as u32,
                parameter: own.and_then(|variable| positions.get(&variable).copied()),
            });
        }
        let supplied = self.supplied(&parts, &taken)?;
        let supplied = (0..).zip(implicit).filter(|(_, variable)| supplied.contains(variable));
        let supplied: Vec<u32> = supplied.map(|(position, _)| position).collect();
        let slots = parts.into_iter().map(|part| self.solver.parameter("", part));
        let slots = slots.collect::<Result<Vec<_>, _>>()?;
        let goals = self.solver.defer(&[], Quantifier::Pi, &slots, Value::TYPE)?;
        Ok(Some(arena.alloc(Holes {
            list: arena.alloc_slice_copy(&list),
            variables: variables.len() as u32,
            goals: self.generalize(Quantifier::Pi, &variables, goals, false)?,
            supplied: arena.alloc_slice_copy(&supplied),
            mentions: arena.alloc_slice_copy(&self.mentions()),
        })))
    }

    /// The variables that terms for the holes may determine. Such a term can mention any free
    /// variable, and so solve what is inferred in that one's type, as in the `goals`. A named
    /// variable in those types may then become part of an input.
    fn supplied(
        &mut self,
        goals: &[Value],
        of_holes: &FxHashSet<Value>,
    ) -> Result<FxHashSet<Value>, Failure> {
        let free = self.free.values().filter_map(|variable| Some(variable.typed?.ty));
        let types: Vec<_> = free.chain(goals.iter().copied()).collect();
        let mut supplied = self.unsolved_in(&types)?;
        if supplied.iter().all(|it| of_holes.contains(it) || !self.solver.is_flexible(*it)) {
            supplied.retain(|variable| of_holes.contains(variable));
        }
        Ok(supplied.into_iter().collect())
    }

    /// The flexible metavariable that `value` is a pattern of, if nothing more is known about it.
    pub(super) fn open_variable(&mut self, value: Value) -> Result<Option<Value>, Stop> {
        let (head, args) = self.head_under_lambdas(value)?;
        let is_open = self.solver.is_flexible(head) && self.solver.as_pattern(args)?.is_some();
        Ok(is_open.then_some(head))
    }

    pub(super) fn head_under_lambdas(&mut self, value: Value) -> Result<(Value, Cells), Stop> {
        let mut value = self.solver.resolve(value)?;
        while value.tag() == Tag::Lam {
            value = self.solver.open(value).and_then(|(_, body)| self.solver.resolve(body))?;
        }
        Ok(self.solver.spine(value))
    }

    fn mentions(&self) -> Vec<Constant> {
        let constant = |note: &Note| match *note {
            Note::Constant(constant) => Some(constant),
            _ => None,
        };
        let mut mentions: Vec<_> =
            self.elaborator.tables.notes.iter().filter_map(constant).collect();
        mentions.sort_unstable();
        mentions.dedup();
        mentions
    }
}
