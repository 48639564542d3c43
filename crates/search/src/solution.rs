//! Goals, and their solutions as text.

use std::fmt;

use ordelf_catalog::{Origin, Printer, Style};
use ordelf_core::{Stop, Tag, Value};
use ordelf_unify::{Equation, Solver};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    DepthFirst,
    /// With tables for the tabled families, for at most so many stages, which are not 0.
    Tabled {
        stages: Option<u64>,
    },
}

/// A type to find proofs of, as a value of some solver.
#[derive(Clone, Debug)]
pub struct Goal<'g> {
    pub ty: Value,
    /// The whole directive.
    pub origin: Origin,
    /// Its free variables, in the order of the text.
    pub variables: Vec<(&'g str, Value)>,
    /// The name under which a solution shows its proof, if it is to.
    pub proof: Option<&'g str>,
    pub strategy: Strategy,
}

/// What a solution has beside the values of the goal's variables.
#[derive(Clone)]
pub(crate) struct Found {
    pub proof: Option<Value>,
    pub lemmas: Vec<Lemma>,
    pub equations: Vec<Equation>,
    /// The goals of a domain that still wait.
    pub waiting: Vec<Value>,
}

/// A part of a proof that is used more than once.
#[derive(Clone, Copy)]
pub(crate) struct Lemma {
    /// The variable that stands for it, applied to those that it holds for every value of.
    pub name: Value,
    pub ty: Value,
    pub proof: Value,
}

/// One solution of a query, in the source's notation.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// The names of all the goal's variables, in the order of the text.
    pub variables: Vec<String>,
    /// The name and value of each variable that the solution says something about, then those of
    /// the proof and of its lemmas, if it was asked for.
    pub bindings: Vec<(String, String)>,
    /// The equations and goals that are still postponed. The solution holds if they do.
    pub constraints: Vec<String>,
}

/// `X = s z; Y = z` on one line, or with `{:#}` on one line each.
impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bindings = self.bindings.iter().map(|(name, value)| format!("{name} = {value}"));
        let yes = self.bindings.is_empty().then(|| "yes".to_owned());
        let constraints = self.constraints.iter().map(|it| format!("provided that {it}"));
        let parts: Vec<_> = bindings.chain(yes).chain(constraints).collect();
        f.write_str(&parts.join(if f.alternate() { "\n" } else { "; " }))
    }
}

impl Goal<'_> {
    /// A value for a message about this goal.
    pub(crate) fn show(&self, solver: &mut Solver<'_>, value: Value) -> Result<String, Stop> {
        Printer::new(self.origin, Style::BRIEF).term(solver, value)
    }

    /// The goal itself for a message, with braces wherever search takes a Π as a quantifier.
    pub(crate) fn text(&self, solver: &mut Solver<'_>) -> Result<String, Stop> {
        let ty = solver.with_exact_binders(self.ty, true)?.unwrap_or(self.ty);
        self.show(solver, ty)
    }

    /// Why a solution may be missing, if the goal has braces that could have been an arrow.
    pub(crate) fn note_on_braces(&self, solver: &mut Solver<'_>) -> Result<Option<String>, Stop> {
        let mut ty = solver.resolve(self.ty)?;
        while ty.tag() == Tag::Pi {
            let (name, is_dependent) = (solver.binder_name(ty), solver.is_dependent(ty));
            let (parameter, body) = solver.open(ty)?;
            if !name.is_empty() && !is_dependent {
                let domain = solver.type_of(parameter)?;
                let domain = Printer::new(self.origin, Style::BRIEF).operand(solver, domain)?;
                return Ok(Some(format!(
                    "braces give no assumption, so search does not use `{name}`; \
                     `{domain} -> …` would give one"
                )));
            }
            ty = solver.resolve(body)?;
        }
        Ok(None)
    }

    /// The solution that the solver holds.
    pub(crate) fn solution(
        &self,
        found: Found,
        solver: &mut Solver<'_>,
        style: Style,
    ) -> Result<Solution, Stop> {
        let (mut printer, mut solution) = (Printer::new(self.origin, style), Solution::default());
        // The query's names are taken before any is invented.
        for &(_, variable) in &self.variables {
            printer.variable(solver, variable)?;
        }
        for &(name, variable) in &self.variables {
            solution.variables.push(name.to_owned());
            if solver.resolve(variable)? != variable {
                let ty = solver.type_of(variable).ok();
                solution
                    .bindings
                    .push((name.to_owned(), printer.typed_term(solver, variable, ty)?));
            }
        }
        if let Some((name, proof)) = self.proof.zip(found.proof) {
            let proof = printer.typed_term(solver, proof, Some(self.ty))?;
            solution.bindings.push((name.to_owned(), proof));
            for Lemma { name, ty, proof } in found.lemmas {
                let name = printer.term(solver, name)?;
                solution.bindings.push((name, printer.typed_term(solver, proof, Some(ty))?));
            }
        }
        for equation in found.equations {
            let (left, right) =
                (printer.term(solver, equation.left)?, printer.term(solver, equation.right)?);
            solution.constraints.push(format!("{left} = {right}"));
        }
        for goal in found.waiting {
            solution.constraints.push(printer.term(solver, goal)?);
        }
        Ok(solution)
    }
}
