//! Turns a value back into a closed term, with its unsolved metavariables bound in front.

use std::ops::Range;

use ordelf_core::domain::Literal;
use ordelf_core::{Builder, Closed, Constant, Level, Open, Stop, Tag, Value, bounded};
use rustc_hash::FxHashMap;

use super::collect::LARGE;
use super::{Metavariable, Quantifier, Solver};

/// Gives the constant for a computed literal of a family.
pub type Declare<'d, 't> =
    dyn FnMut(&mut Builder<'t>, (Constant, Literal)) -> Result<Constant, Stop> + 'd;

impl Solver<'_> {
    /// The β-normal term for `value` under binders for `metavariables`, which come from
    /// [`metavariables_of`](Self::metavariables_of). `value` mentions no parameter. No λ is
    /// annotated.
    pub fn generalize<'t>(
        &mut self,
        builder: &mut Builder<'t>,
        quantifier: Quantifier,
        metavariables: &[Value],
        value: Value,
    ) -> Result<Closed<'t>, Stop> {
        self.generalize_with(
            builder,
            &mut |_, _| Err(Stop::IllTyped),
            quantifier,
            metavariables,
            value,
        )
    }

    /// Like [`generalize`](Self::generalize), for a value that may hold computed literals.
    pub fn generalize_with<'t>(
        &mut self,
        builder: &mut Builder<'t>,
        declare: &mut Declare<'_, 't>,
        quantifier: Quantifier,
        metavariables: &[Value],
        value: Value,
    ) -> Result<Closed<'t>, Stop> {
        let (known, dots, depth, met) = Default::default();
        let mut quoter = Quoter { solver: self, builder, declare, known, dots, depth, met };
        let term = quoter.under_metavariables(quantifier, metavariables, value);
        for metavariable in metavariables {
            self.metavariables[metavariable.index()].bound_at = None;
        }
        if term.is_err() {
            builder.abandon();
            self.parameters.iter_mut().for_each(|parameter| parameter.quoted = None);
        }
        term?.closed().ok_or(Stop::IllTyped)
    }
}

struct Quoter<'q, 'a, 't> {
    solver: &'q mut Solver<'a>,
    builder: &'q mut Builder<'t>,
    declare: &'q mut Declare<'q, 't>,
    /// The values that were read since the term became [`LARGE`], and the variable and binder of
    /// each dot that was made since.
    known: FxHashMap<Value, Known<'t>>,
    dots: Vec<(Value, Level)>,
    /// One more than the level of the innermost binder.
    depth: usize,
    met: usize,
}

/// An ordered term does not depend on its place, so it serves wherever its dots are made again.
#[derive(Clone)]
struct Known<'t> {
    term: Open<'t>,
    /// Those of these dots whose levels are below `depth` are free in it.
    dots: Range<u32>,
    depth: u32,
}

impl<'t> Quoter<'_, '_, 't> {
    fn under_metavariables(
        &mut self,
        quantifier: Quantifier,
        metavariables: &[Value],
        value: Value,
    ) -> Result<Open<'t>, Stop> {
        let mut domains = Vec::with_capacity(metavariables.len());
        for metavariable in metavariables {
            let Metavariable { context, ty, .. } = self.solver.metavariables[metavariable.index()];
            domains.push(match quantifier {
                Quantifier::Pi if context.is_empty() => Some(self.quote(ty)?),
                Quantifier::Pi => {
                    let context = self.solver.cells(context).to_vec();
                    Some(self.under_parameters(Quantifier::Pi, &context, ty)?)
                }
                Quantifier::Lam => None,
            });
            self.solver.metavariables[metavariable.index()].bound_at = Some(self.open());
        }
        let mut term = self.quote(value)?;
        for (&metavariable, domain) in metavariables.iter().zip(domains).rev() {
            term = self.close(metavariable, domain, term);
        }
        Ok(term)
    }

    fn under_parameters(
        &mut self,
        quantifier: Quantifier,
        parameters: &[Value],
        body: Value,
    ) -> Result<Open<'t>, Stop> {
        let Some((&parameter, rest)) = parameters.split_first() else { return self.quote(body) };
        let domain = match quantifier {
            Quantifier::Pi => Some(self.solver.type_of(parameter).and_then(|ty| self.quote(ty))?),
            Quantifier::Lam => None,
        };
        let level = self.open();
        let hidden = self.solver.parameters[parameter.index()].quoted.replace(level);
        let body = bounded(|| self.under_parameters(quantifier, rest, body))?;
        self.solver.parameters[parameter.index()].quoted = hidden;
        Ok(self.close(parameter, domain, body))
    }

    #[inline]
    fn open(&mut self) -> Level {
        let level = self.builder.open();
        self.depth = level.index() + 1;
        level
    }

    fn close(&mut self, variable: Value, domain: Option<Open<'t>>, body: Open<'t>) -> Open<'t> {
        self.depth -= 1;
        let name = self.solver.name(variable);
        match domain {
            Some(domain) => self.builder.pi(name, domain, body),
            None => self.builder.lam(name, None, body),
        }
    }

    #[inline]
    fn quote(&mut self, value: Value) -> Result<Open<'t>, Stop> {
        let value = self.solver.follow(value);
        match value.tag() {
            Tag::Sort | Tag::Constant | Tag::Variable | Tag::Literal => self.head(value),
            Tag::Metavariable if self.solver.solution_of(value).is_none() => self.head(value),
            _ if self.met > LARGE => bounded(|| self.once(value)),
            _ => bounded(|| self.compound(value)),
        }
    }

    fn once(&mut self, value: Value) -> Result<Open<'t>, Stop> {
        if let Some(Known { term, dots, depth }) = self.known.get(&value).cloned() {
            for at in dots {
                self.solver.budget().step()?;
                let (variable, level) = self.dots[at as usize];
                if level.index() < depth as usize {
                    self.head(variable)?;
                }
            }
            return Ok(term);
        }
        let start = self.dots.len();
        let term = self.compound(value)?;
        let end = if term.closed().is_some() { start } else { self.dots.len() };
        if end > Value::CAPACITY {
            return Err(Stop::Memory);
        }
        let known = Known { term, dots: start as u32..end as u32, depth: self.depth as u32 };
        self.known.insert(value, known);
        Ok(term)
    }

    fn compound(&mut self, value: Value) -> Result<Open<'t>, Stop> {
        self.solver.budget().step()?;
        self.met += 1;
        if value.tag() == Tag::Metavariable
            && let Some((quantifier, parameters, body)) = self.solver.deferred(value)
        {
            let parameters = self.solver.cells(parameters).to_vec();
            return self.under_parameters(quantifier, &parameters, body);
        }
        let value = self.solver.normal_head(value)?;
        if matches!(value.tag(), Tag::Lam | Tag::Pi) {
            let (parameter, body) = self.solver.open_once(value)?;
            return self.under_parameters(Quantifier::of(value), &[parameter], body);
        }
        let (head, args) = self.solver.spine(value);
        let mut term = self.head(head)?;
        for at in 0..args.len() {
            let arg = self.quote(self.solver.cell(args, at))?;
            term = self.builder.app(term, arg);
        }
        Ok(term)
    }

    #[inline]
    fn head(&mut self, head: Value) -> Result<Open<'t>, Stop> {
        let level = match (head.tag(), head.as_constant()) {
            (_, Some(constant)) => return Ok(self.builder.constant(constant)),
            _ if head == Value::TYPE => return Ok(self.builder.sort_type()),
            (Tag::Literal, _) => {
                let literal = self.solver.domains.literals[head.index()].clone();
                let constant = (self.declare)(self.builder, literal)?;
                return Ok(self.builder.constant(constant));
            }
            (Tag::Variable, _) => self.solver.parameters[head.index()].quoted,
            (Tag::Metavariable, _) => self.solver.metavariables[head.index()].bound_at,
            _ => None,
        };
        let level = level.ok_or(Stop::IllTyped)?;
        if self.met > LARGE {
            self.dots.push((head, level));
        }
        Ok(self.builder.variable(level))
    }
}
