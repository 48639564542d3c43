//! A `_` or a free variable in a definition's body that nothing determines becomes an implicit
//! parameter. If the written type lacks it, the definition proves less than it seems to.

use std::sync::Arc;

use ordelf_catalog::{Code, Entry, Failure, Finding, Printer, Role, Severity, Style};
use ordelf_core::{Constant, Stop, Tag, Value};
use ordelf_unify::Solver;
use rustc_hash::FxHashSet;

use crate::modes::inhabitant_among;

/// The error if the well-typed definition `constant` is no more than one of its hidden parameters,
/// or else the warning if a short search finds no term for one.
pub fn hidden_assumption(solver: &mut Solver<'_>, constant: Constant) -> Option<Failure> {
    let entry = solver.entry(constant);
    if entry.hidden.sources.is_empty() {
        return None;
    }
    let found = solver.unmetered(|solver| Definition::open(solver, constant)?.check(solver));
    found.unwrap_or_else(|stop| Some(Finding::stopped(stop, entry.origin)))
}

struct Definition<'a> {
    constant: Constant,
    entry: &'a Entry<'a>,
    /// A rigid metavariable for each implicit parameter. The last ones are hidden.
    variables: Vec<Value>,
    /// The type as it is written.
    ty: Value,
}

impl<'a> Definition<'a> {
    fn open(solver: &mut Solver<'a>, constant: Constant) -> Result<Self, Stop> {
        let (entry, mut ty) = (solver.entry(constant), solver.classifier(constant)?);
        let mut variables = Vec::new();
        for _ in 0..entry.implicit {
            let domain = solver.domain(ty)?;
            let variable = solver.rigid(solver.binder_name(ty), domain)?;
            variables.push(variable);
            ty = solver.codomain(ty, variable)?;
        }
        Ok(Definition { constant, entry, variables, ty })
    }

    /// The parameters that the written type has, and the hidden ones.
    fn parameters(&self) -> (&[Value], &[Value]) {
        self.variables.split_at(self.variables.len() - self.entry.hidden.sources.len())
    }

    fn check(&self, solver: &mut Solver<'a>) -> Result<Option<Failure>, Stop> {
        // Twelf accepts any abbreviation.
        if self.entry.role != Role::Abbreviation
            && let Some(at) = self.hidden_head(solver)?
        {
            return self.assumed_conclusion(solver, at).map(Some);
        }
        // A definition without a type claims nothing. Whatever uses it gets the parameter in turn.
        if !self.entry.hidden.is_type_written {
            return Ok(None);
        }
        let mark = solver.mark();
        let assumed = self.uninhabited(solver)?;
        solver.rollback(mark);
        (!assumed.is_empty()).then(|| self.warning(solver, &assumed)).transpose()
    }

    /// The position among the hidden parameters of the one that heads the body.
    fn hidden_head(&self, solver: &mut Solver<'a>) -> Result<Option<usize>, Stop> {
        let function = solver.eval(self.entry.definiens.ok_or(Stop::IllTyped)?)?;
        let mut body = solver.apply(function, &self.variables).and_then(|it| solver.whnf(it))?;
        while body.tag() == Tag::Lam {
            body = solver.open(body).and_then(|(_, inner)| solver.whnf(inner))?;
        }
        Ok(self.parameters().1.iter().position(|&variable| variable == solver.spine(body).0))
    }

    /// The positions of the hidden parameters for which no term is found. Each of the others is
    /// solved by its term, so that one choice serves all the types that mention it.
    fn uninhabited(&self, solver: &mut Solver<'a>) -> Result<Vec<usize>, Stop> {
        let (catalog, (written, hidden)) = (solver.catalog(), self.parameters());
        let constructors = |family| Arc::new(catalog.constructors(family, self.constant));
        let (mut known, mut assumed) = (written.to_vec(), Vec::new());
        for (at, &variable) in hidden.iter().enumerate() {
            let ty = solver.type_of(variable)?;
            match inhabitant_among(solver, &constructors, &known, ty)? {
                Some(term) => solver.define(variable, term),
                None => {
                    known.push(variable);
                    assumed.push(at);
                }
            }
        }
        Ok(assumed)
    }

    fn assumed_conclusion(&self, solver: &mut Solver<'a>, at: usize) -> Result<Failure, Stop> {
        let (name, origin) = (self.entry.name, self.entry.origin.at(self.entry.hidden.sources[at]));
        let (cause, help) = self.cause(solver, at);
        let message = format!("`{name}` assumes what it claims: {cause}");
        Ok(Finding::error(Code::AssumedConclusion, origin, message)
            .with_note(self.real_type(solver, &mut self.printer())?)
            .with_help(help))
    }

    fn warning(&self, solver: &mut Solver<'a>, assumed: &[usize]) -> Result<Failure, Stop> {
        let (mut printer, mut places) = (self.printer(), Vec::new());
        for &at in assumed {
            let ty = solver.type_of(self.parameters().1[at])?;
            places.push((self.entry.hidden.sources[at], at, printer.term(solver, ty)?));
        }
        // One that the source shows explains the most.
        places.sort_by_key(|&(span, ..)| (span == self.entry.origin.span, span));
        let ((span, at, ty), origin) = (&places[0], self.entry.origin);
        let (cause, help) = self.cause(solver, *at);
        let message = format!("`{}` has a hidden assumption, `{ty}`: {cause}", self.entry.name);
        let mut warning =
            Finding::new(Severity::Warning, Code::HiddenAssumption, origin.at(*span), message);
        for (span, _, ty) in places[1..].iter().filter(|(span, ..)| *span != origin.span) {
            warning = warning.with_label(origin.at(*span), format!("this assumes `{ty}`"));
        }
        Ok(warning.with_note(self.real_type(solver, &mut printer)?).with_help(help))
    }

    /// Why the hidden parameter `at` is one, and what to do about it.
    fn cause(&self, solver: &Solver<'a>, at: usize) -> (String, &'static str) {
        let (name, span) = (solver.name(self.parameters().1[at]), self.entry.hidden.sources[at]);
        if !name.is_empty() {
            let help = "correct the name, or put the assumption in the type";
            (format!("`{name}` is not declared, so it becomes an implicit parameter"), help)
        } else if span != self.entry.origin.span {
            let help = "write a term here, or `?` to see the goal";
            ("nothing determines this `_`, so it becomes an implicit parameter".to_owned(), help)
        } else {
            let help = "determine it by an ascription, or put the assumption in the type";
            ("nothing determines an implicit argument in its body".to_owned(), help)
        }
    }

    fn printer(&self) -> Printer {
        Printer::for_declaration(self.entry, Style::BRIEF, &self.variables)
    }

    fn real_type(&self, solver: &mut Solver<'a>, printer: &mut Printer) -> Result<String, Stop> {
        let types = self.variables.iter().map(|&variable| solver.type_of(variable));
        let mut types = types.collect::<Result<Vec<_>, _>>()?;
        types.push(self.ty);
        let (mentioned, mut text) = (solver.metavariables_of(&types)?, String::new());
        let mentioned: FxHashSet<_> = mentioned.into_iter().flatten().collect();
        for (&variable, &ty) in self.variables.iter().zip(&types) {
            text += &match mentioned.contains(&variable) {
                true => {
                    let name = printer.variable(solver, variable)?;
                    format!("{{{name}:{}}} ", printer.term(solver, ty)?)
                }
                false => format!("{} -> ", printer.operand(solver, ty)?),
            };
        }
        Ok(format!("its type is really `{text}{}`", printer.term(solver, self.ty)?))
    }
}
