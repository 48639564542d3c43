//! An operator without its `%infix`, where the declaration was accepted all the same.
//!
//! `X ; L` then applies the variable `X` to `;` and `L`. That is well typed, and only a later check
//! objects to it.

use ordelf_catalog::{
    Code, Entry, Failure, Finding, Lookup, Mend, Origin, Severity, Subject, declared_at, visible,
};
use ordelf_core::Constant;

use crate::case::arity;
use crate::words::{mentions, occurrences, quoted, text_at};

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
        Subject::Cases(cases) => mentions(cases, name),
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
    let text = text_at(texts, whole)?;
    let mut groups =
        text.split('(').skip(1).map(|group| group.split(')').next().unwrap_or_default());
    groups.find_map(|group| {
        let [variable, name] = group.split_ascii_whitespace().take(2).collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let is_variable = variable.starts_with(|letter: char| letter.is_ascii_uppercase())
            && visible(catalog, variable, whole).is_none();
        let operator = visible(catalog, name, whole).filter(|_| is_variable)?;
        let is_plain = catalog.notation().fixity(operator, whole).is_none();
        let offset =
            group.as_ptr().addr() - text.as_ptr().addr() + occurrences(group, name).next()?;
        let start = whole.span.start as usize + offset;
        // In `(F app)`, the constant has nothing on its right.
        let goes_on = !text[offset + name.len()..].trim_start().starts_with(')');
        (is_plain && goes_on && arity(catalog.entry(operator)) >= 2)
            .then(|| (operator, Origin::new(whole.file, start..start + name.len())))
    })
}
