//! Narrows a mode error from its premise to its variable, or to the `_` that stands for it.

use ordelf_catalog::{Finding, Lookup, Span, Subject, declared_at};
use ordelf_elab::reparse;
use ordelf_syntax::{Term, TermId, TermKind, Terms};

/// `texts` holds each file's text. The finding stays as it is if its place is not a term.
pub(crate) fn narrow(finding: &mut Finding, catalog: &dyn Lookup, texts: &[&str]) -> Option<()> {
    let (name, path) = match &finding.subject {
        Subject::Variable { name, argument, .. } => (name, argument.as_slice()),
        Subject::Hole { name, path } => (name, &path[..]),
        _ => return None,
    };
    let (place, text) = (finding.origin.span, *texts.get(finding.origin.file as usize)?);
    let whole = catalog.entry(declared_at(catalog, finding.origin)?).origin;
    let terms = reparse(catalog, text, whole)?.terms;
    let argument = terms.find(place).map_or(place, |premise| follow(&terms, premise, path));
    let within = |span: Span, is_wanted: &dyn Fn(&Term) -> bool| {
        let inside = |it: &&Term| span.start <= it.span.start && it.span.end <= span.end;
        let nodes = terms.nodes().iter().filter(inside).filter(|&it| is_wanted(it));
        nodes.map(|it| it.span).collect::<Vec<_>>()
    };
    if let Subject::Variable { is_in_output, .. } = finding.subject {
        let is_named =
            |it: &Term| matches!(it.kind, TermKind::Name { .. }) && it.span.text(text) == name;
        let mut found = [argument, place].into_iter().map(|span| within(span, &is_named));
        let found = found.find(|it| !it.is_empty())?.into_iter();
        // Inputs mostly come before outputs.
        finding.origin.span = if is_in_output { found.max() } else { found.min() }?;
    } else if let [blank] = within(argument, &|it| it.kind == TermKind::Hole)[..] {
        finding.message = finding.message.replacen(&format!("`{name}`"), "this `_`", 1);
        finding.notes.insert(0, format!("the `_` is called `{name}` here"));
        finding.origin.span = blank;
    }
    Some(())
}

/// The subterm at the end of `path`, or the last one on the way that is written as `path` expects.
fn follow(terms: &Terms, mut term: TermId, path: &[(usize, usize)]) -> Span {
    for &(position, count) in path {
        let (mut head, mut arguments) = (term, Vec::new());
        loop {
            head = match terms[head].kind {
                TermKind::App(fun, argument) => {
                    arguments.push(argument);
                    fun
                }
                TermKind::Arrow(_, inner)
                | TermKind::Pi(_, inner)
                | TermKind::Lam(_, inner)
                | TermKind::Ascription(inner, _) => inner,
                _ => break,
            };
        }
        if arguments.len() != count || position >= count {
            break;
        }
        term = arguments[count - 1 - position];
    }
    terms[term].span
}
