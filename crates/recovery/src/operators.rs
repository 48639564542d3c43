//! An operator without its `%infix`, where the declaration was accepted all the same.
//!
//! `X ; L` then applies the variable `X` to `;` and `L`. That is well typed, and only a later check
//! objects to it.

use ordelf_catalog::{
    Code, Entry, Failure, Finding, Lookup, Mend, Origin, Severity, Subject, declared_at, visible,
};
use ordelf_core::Constant;
use ordelf_elab::reparse;
use ordelf_syntax::{TermId, TermKind};

use crate::case::arity;
use crate::words::{mentions, quoted, text_at};

/// The error for `operator`, which stands between its arguments at `place`.
pub(crate) fn no_fixity(
    code: Code,
    place: Origin,
    (operator, entry): (Constant, &Entry<'_>),
    fixity: &str,
) -> Failure {
    let directive = format!("%infix {fixity} {}.", entry.name);
    let end = entry.origin.span.end as usize;
    let title = format!("make it one, for example with `{directive}`");
    let message =
        format!("{} stands between its arguments, but is no operator", quoted(entry.name));
    Finding::error(code, place, message)
        .with_mend(Mend::new(
            title,
            Origin::new(entry.origin.file, end..end),
            format!("  {directive}"),
        ))
        .about(Subject::Operator(operator))
}

/// If the finding at `at` is due to such an operator, it says so, and its like are dropped.
pub(crate) fn blame(findings: &mut Vec<Finding>, at: usize, catalog: &dyn Lookup, texts: &[&str]) {
    let finding = &findings[at];
    let operator = match finding.subject {
        Subject::Operator(operator) => operator,
        Subject::Variable { .. } | Subject::Hole { .. } => {
            let Some((operator, place)) = misplaced(catalog, texts, finding.origin) else { return };
            findings[at] =
                *no_fixity(finding.code, place, (operator, catalog.entry(operator)), "right 10");
            operator
        }
        _ => return,
    };
    let name = catalog.entry(operator).name;
    let follows = |finding: &mut Finding| match &finding.subject {
        _ if finding.severity != Severity::Error => false,
        Subject::Operator(other) => *other == operator,
        Subject::Cases { text, .. } => mentions(text, name),
        Subject::Variable { .. } | Subject::Hole { .. } => {
            misplaced(catalog, texts, finding.origin).is_some_and(|it| it.0 == operator)
        }
        _ => {
            let is_search = matches!(finding.code, Code::WrongSolutionCount | Code::NoSolution);
            is_search && text_at(texts, finding.origin).is_some_and(|it| mentions(it, name))
        }
    };
    findings.extract_if(at + 1.., follows).for_each(drop);
}

/// A constant of two arguments that is the first argument of a variable, in the declaration around
/// `place`.
fn misplaced(catalog: &dyn Lookup, texts: &[&str], place: Origin) -> Option<(Constant, Origin)> {
    let whole = catalog.entry(declared_at(catalog, place)?).origin;
    let text = texts.get(whole.file as usize)?;
    let terms = reparse(catalog, text, whole)?.terms;
    let name = |term: TermId| match terms[term].kind {
        TermKind::Name { upper, .. } => Some((terms[term].span.text(text), upper)),
        _ => None,
    };
    let uses = terms.nodes().iter().filter_map(|node| {
        let TermKind::App(partial, _) = node.kind else { return None };
        let TermKind::App(head, first) = terms[partial].kind else { return None };
        name(head).filter(|&(head, upper)| upper && visible(catalog, head, whole).is_none())?;
        let operator = visible(catalog, name(first)?.0, whole)?;
        let is_plain = catalog.notation().fixity(operator, whole).is_none();
        (is_plain && arity(catalog.entry(operator)) >= 2)
            .then_some((operator, whole.at(terms[first].span)))
    });
    uses.min_by_key(|&(_, place)| place)
}
