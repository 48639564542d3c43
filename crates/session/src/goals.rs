//! The directives of search: reconstructs their goals, and defines what `%solve` finds.

use std::ops::ControlFlow;

use ordelf_catalog::{Code, Failure, Finding, Role, Severity, Style};
use ordelf_elab::{Elaborator, Input, Reconstruction};
use ordelf_search::{Goal, Search, Solution, Strategy};
use ordelf_syntax::{Declaration, DeclarationKind as Kind, Definition, Name, Query, TermId};

use crate::loaded::Loaded;

/// Carries out a directive that concerns search, and does nothing for any other declaration.
/// `%solve` adds constants, which the kernel has yet to check.
pub(crate) fn directive<'c, 't>(
    search: &mut Search<'c, 't>,
    elaborator: &mut Elaborator<'c, 't>,
    input: Input<'_>,
    declaration: &Declaration,
) -> Result<(), Failure> {
    let mut count = |query, expected, tries| {
        elaborator.reconstructing(input, |reconstruction| {
            let goal = reconstruct(reconstruction, input, query, Strategy::DepthFirst)?;
            search.count(&mut reconstruction.solver, &goal, expected, tries)
        })
    };
    match declaration.kind {
        Kind::Query { expected, tries, query } => count(query, expected, tries),
        Kind::FQuery(query) => count(query, Some(1), Some(1)),
        Kind::QueryTabled { expected, stages, query } => {
            count_tabled(search, elaborator, input, query, (expected, stages)).map(drop)
        }
        Kind::Solve { ref defines, name, goal } => {
            solve(search, elaborator, input, defines, name, goal)
        }
        Kind::Deterministic(ref names) => names.iter().try_for_each(|&name| {
            elaborator.constant(input, name).map(|family| search.make_deterministic(family))
        }),
        // Tables are never kept from one query to the next, which could only save time.
        Kind::Tabled(name) | Kind::KeepTable(name) => {
            elaborator.constant(input, name).map(|family| search.make_tabled(family))
        }
        Kind::Compile(ref names) => {
            names.iter().try_for_each(|&name| elaborator.family(input, name).map(drop))?;
            let message = "not verified: ordelf does not support compilation to functional \
                           programs (`%compile`)";
            Err(Finding::new(Severity::Unverified, Code::Unsupported, input.whole(), message))
        }
        _ => Ok(()),
    }
}

/// Checks a `%querytabled`, and returns how many solutions it found.
fn count_tabled<'c, 't>(
    search: &mut Search<'c, 't>,
    elaborator: &mut Elaborator<'c, 't>,
    input: Input<'_>,
    query: Query,
    (expected, stages): (Option<u64>, Option<u64>),
) -> Result<u64, Failure> {
    elaborator.reconstructing(input, |reconstruction| {
        let goal = reconstruct(reconstruction, input, query, Strategy::Tabled { stages })?;
        match stages {
            Some(0) => Ok(0),
            _ => search.count_tabled(&mut reconstruction.solver, &goal, expected),
        }
    })
}

/// What a query that holds has searched for, and how many solutions it has found.
fn outcome<'c, 't>(
    search: &mut Search<'c, 't>,
    elaborator: &mut Elaborator<'c, 't>,
    input: Input<'_>,
    declaration: &Declaration,
) -> Option<(Query, Strategy, u64)> {
    match declaration.kind {
        Kind::Query { expected, tries, query } => {
            Some((query, Strategy::DepthFirst, expected.into_iter().chain(tries).min()?))
        }
        Kind::QueryTabled { expected, stages, query } => {
            let found = count_tabled(search, elaborator, input, query, (expected, stages)).ok()?;
            Some((query, Strategy::Tabled { stages }, found))
        }
        _ => None,
    }
}

impl Loaded<'_, '_> {
    /// [`solutions_by`](Self::solutions_by) depth-first search.
    pub fn solutions(
        &mut self,
        input: Input<'_>,
        query: Query,
        shown: (Style, bool),
        each: impl FnMut(Solution) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        self.solutions_by(Strategy::DepthFirst, input, query, shown, each)
    }

    /// Hands each solution of `query` to `each` as it is found, until that breaks or there are no
    /// more. A solution has its proof term if `wants_proof` or if the query names it.
    pub fn solutions_by(
        &mut self,
        strategy: Strategy,
        input: Input<'_>,
        query: Query,
        (style, wants_proof): (Style, bool),
        each: impl FnMut(Solution) -> ControlFlow<()>,
    ) -> Result<(), Failure> {
        self.elaborator.reconstructing(input, |reconstruction| {
            let mut goal = reconstruct(reconstruction, input, query, strategy)?;
            goal.proof = goal.proof.or(wants_proof.then_some("proof"));
            self.search.solutions(&mut reconstruction.solver, &goal, style, each)
        })
    }

    /// All the solutions that a query which holds has counted; `None` for another declaration.
    pub(crate) fn counted_solutions(
        &mut self,
        input: Input<'_>,
        declaration: &Declaration,
        style: Style,
    ) -> Option<Vec<Solution>> {
        let (query, strategy, count) = outcome(self.search, self.elaborator, input, declaration)?;
        let mut found = Vec::new();
        if count > 0 {
            // Printing is no part of the check. At a limit, the solutions so far are shown.
            let _ = self.solutions_by(strategy, input, query, (style, false), |solution| {
                found.push(solution);
                if (found.len() as u64) < count {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                }
            });
        }
        Some(found)
    }
}

/// The first solutions of a query that holds, as comments; `None` if there is none to show.
pub(crate) fn answers<'c, 't>(
    search: &mut Search<'c, 't>,
    elaborator: &mut Elaborator<'c, 't>,
    input: Input<'_>,
    declaration: &Declaration,
) -> Option<String> {
    let outcome = outcome(search, elaborator, input, declaration);
    let (query, strategy, found) = outcome.filter(|&(_, _, found)| found > 0)?;
    let solutions = elaborator.reconstructing(input, |reconstruction| {
        let goal = reconstruct(reconstruction, input, query, strategy)?;
        Ok(search.first_solutions(&mut reconstruction.solver, &goal, found))
    });
    let goal: Vec<_> = input.text[input.span.range()].split_whitespace().collect();
    Some(format!("% {}\n% {}", goal.join(" "), solutions.ok()?.join("\n% ")))
}

/// Defines `name` as the first proof of `goal`, and each of `defines` as it then stands.
fn solve<'c, 't>(
    search: &mut Search<'c, 't>,
    elaborator: &mut Elaborator<'c, 't>,
    input: Input<'_>,
    defines: &[Definition],
    name: Option<Name>,
    goal: TermId,
) -> Result<(), Failure> {
    let place = input.origin(input.terms[goal].span);
    let drafts = elaborator.reconstructing(input, |reconstruction| {
        let (ty, defined) = reconstruction.goal(goal, defines)?;
        let (origin, strategy) = (input.whole(), Strategy::DepthFirst);
        let goal = Goal { ty, origin, variables: Vec::new(), proof: None, strategy };
        let proof = search.prove(&mut reconstruction.solver, &goal, place)?;
        let terms = defined.iter().map(|typed| (typed.ty, typed.value)).chain([(ty, proof)]);
        let drafts = terms.map(|(ty, term)| reconstruction.close(ty, Some(term)));
        drafts.collect::<Result<Vec<_>, _>>().map_err(|failure| search.blame(failure))
    })?;
    let names = defines.iter().map(|define| define.name).chain([name]);
    for (name, draft) in names.zip(drafts) {
        elaborator.define(input, name, draft, Role::Defined)?;
    }
    Ok(())
}

fn reconstruct<'d>(
    reconstruction: &mut Reconstruction<'_, '_, '_>,
    input: Input<'d>,
    query: Query,
    strategy: Strategy,
) -> Result<Goal<'d>, Failure> {
    let (ty, _) = reconstruction.goal(query.goal, &[])?;
    let mut variables = reconstruction.variables();
    variables.sort_by_key(|(name, _)| name.span);
    if let Some(proof) = query.proof
        && let Some((inner, _)) = variables.iter().find(|(name, _)| name.symbol == proof.symbol)
    {
        let message = format!("the proof `{}` occurs in its own goal", proof.text(input.text));
        return Err(Finding::error(Code::ProofInGoal, input.origin(inner.span), message)
            .with_label(input.origin(proof.span), "it names the proof here"));
    }
    let variables = variables.iter().map(|&(name, value)| (name.text(input.text), value)).collect();
    let proof = query.proof.map(|name| name.text(input.text));
    Ok(Goal { ty, origin: input.whole(), variables, proof, strategy })
}
