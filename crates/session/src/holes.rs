//! Reports each hole with its goal, and each definition that rests on one.

use bumpalo::Bump;
use ordelf_catalog::{Code, Finding, Goal, Lookup, Printer, Severity, Style, Subject};
use ordelf_core::{Constant, Limits, Stop};
use ordelf_meta::Meta;
pub use ordelf_meta::Standing;
pub use ordelf_meta::holes::{Fit, hidden_assumption};
use ordelf_meta::holes::{Unfinished, rests_on_hole};
use ordelf_unify::Solver;

/// How well the names that can be written at a place fit the type that is wanted there.
#[derive(Clone, Debug)]
pub struct Fits {
    pub goal: String,
    /// One for each of the candidates' variables, and for each of their constants.
    pub variables: Vec<Fit>,
    pub constants: Vec<Fit>,
}

/// Adds the findings about holes to the others of a signature.
pub fn report(catalog: &dyn Lookup, meta: &Meta, limits: &Limits, findings: &mut Vec<Finding>) {
    let has_goals = |finding: &mut Finding| matches!(finding.subject, Subject::Goals(_));
    for finding in findings.extract_if(.., has_goals).collect::<Vec<_>>() {
        if let Subject::Goals(goals) = finding.subject {
            findings.extend(goals.into_iter().map(|(origin, goal)| *Finding::hole(origin, goal)));
        }
    }
    let unfinished = Unfinished::of(catalog);
    findings.iter_mut().for_each(|finding| excuse(catalog, &unfinished, finding));
    for (constant, dependence) in unfinished.iter() {
        let entry = catalog.entry(constant);
        match dependence.through {
            None => report_holes(catalog, meta, limits, constant, findings),
            Some(cause) if entry.definiens.is_some() => {
                let subject = (constant, entry.origin);
                findings.push(*rests_on_hole(catalog, subject, cause, dependence.hole));
            }
            // A constant without a body claims nothing. The claims about its family do.
            Some(_) => {}
        }
    }
}

/// A check that needed the body of an unfinished definition is undecided.
fn excuse(catalog: &dyn Lookup, unfinished: &Unfinished, finding: &mut Finding) {
    if let Subject::Unfinished(cause) = finding.subject
        && let Some(dependence) = unfinished.get(cause)
    {
        let name = catalog.entry(cause).name;
        let message = format!("this cannot be checked until `{name}` is finished");
        *finding = *Finding::new(Severity::Unverified, Code::RestsOn, finding.origin, message)
            .with_label(dependence.hole, "this hole is open")
            .with_note(format!("without the body of `{name}`: {}", finding.message));
    }
}

fn report_holes(
    catalog: &dyn Lookup,
    meta: &Meta,
    limits: &Limits,
    constant: Constant,
    findings: &mut Vec<Finding>,
) {
    let (entry, arena) = (catalog.entry(constant), Bump::new());
    let mut solver = Solver::new(catalog, &arena, limits.clone());
    let mut goals = goals(&mut solver, meta, constant).unwrap_or_default().into_iter();
    for hole in entry.holes.iter().flat_map(|holes| holes.list) {
        let origin = entry.origin.at(hole.span);
        findings.push(*match goals.next() {
            Some(goal) => Finding::hole(origin, goal),
            None => {
                let message = format!("`{}` is a hole", hole.name);
                Finding::new(Severity::Unverified, Code::Hole, origin, message)
                    .with_note("a limit was reached before its goal was printed")
            }
        });
    }
}

fn goals(solver: &mut Solver<'_>, meta: &Meta, constant: Constant) -> Result<Vec<Goal>, Stop> {
    let (entry, open) = (solver.entry(constant), solver.open_holes(constant)?);
    let contexts = meta.in_hand(solver, constant, &open)?;
    let mut printer = Printer::for_declaration(entry, Style::GOAL, &open.variables);
    let holes = entry.holes.iter().flat_map(|holes| holes.list).zip(&open.holes).zip(contexts);
    let goals = holes.map(|((hole, open), context)| {
        let value = hole.parameter.is_none().then_some(open.value);
        printer.goal(solver, hole.name, (open.goal, value), &context)
    });
    goals.collect()
}
