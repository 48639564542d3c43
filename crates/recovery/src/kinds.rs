//! A family that was declared without `-> type`. That is a good declaration of an object, so the
//! mistake shows only at its first use.

use ordelf_catalog::{Code, Entry, Finding, Mend, Origin, Role, Subject};
use ordelf_syntax::{
    Declaration, DeclarationKind as Kind, ModeDeclaration, Name, TermId, TermKind, Terms, Token,
    TokenKind,
};

use crate::case::{Case, Guess, Reading, arity, sets_notation};
use crate::words::quoted;

pub(crate) fn guess(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let declaration = case.parse()?;
    let mut uses = uses_as_family(&declaration).into_iter();
    let bound = case.bound();
    let is_directive = matches!(declaration.kind, Kind::Mode(_) | Kind::Worlds { .. });
    let (name, arguments, entry) = uses.find_map(|(name, arguments)| {
        let entry = case.elaborator.catalog().get(case.elaborator.named(name.symbol)?);
        let is_object = !entry.is_family && entry.role == Role::Declared;
        // A last argument that is a function reads as several.
        let is_bracketed = || {
            let own = case.text.get(entry.origin.span.range());
            entry.origin.file == case.file && own.is_some_and(|text| text.ends_with(")."))
        };
        let fits = arguments == arity(entry) + 1
            || (1..=arity(entry)).contains(&arguments) && is_directive && is_bracketed();
        (is_object && fits && bound.binary_search(&name.symbol).is_err())
            .then_some((name, arguments, entry))
    })?;
    if !is_confirmed(case, (name, arguments), entry) || !case.is_unused(name.symbol, entry) {
        return None;
    }
    let (shown, Origin { file, span }) = (quoted(entry.name), entry.origin);
    // The dot may be one that was only assumed.
    let has_dot = file != case.file || case.text[..span.end as usize].ends_with('.');
    let end = span.end as usize - usize::from(has_dot);
    let title = "end the kind of a type family with `-> type`";
    let message = format!("{shown} is declared as an object, but used as a type family");
    let error = Finding::error(Code::NotAFamily, entry.origin, message)
        .with_label(case.origin(name.span), "it is used here")
        .with_mend(Mend::new(title, Origin::new(file, end..end), " -> type"))
        .about(Subject::Misread(entry.origin));
    case.elaborator.mark_broken(name);
    Some(Guess::new(error, Reading::Unchanged))
}

/// One use may be a mistake of its own. So the next must be as a family too, or else this one must
/// come straight after the declaration, in a directive or a clause that is named after it.
fn is_confirmed(
    case: &mut Case<'_, '_, '_>,
    (name, arguments): (Name, usize),
    entry: &Entry<'_>,
) -> bool {
    /// How many later declarations are searched.
    const REACH: usize = 200;
    let mut at = case.span.end;
    for _ in 0..REACH {
        let tokens = case.parser.tokens(case.text, at as usize);
        let is_use = |it: &Token| it.names(name.symbol);
        let (first, last) = (tokens[0], tokens[tokens.len() - 1]);
        // After a fixity, the text cannot be parsed from here.
        if is_use(&first) || first.kind.is_fixity() || last.kind == TokenKind::End {
            break;
        }
        if !sets_notation(&first) && tokens.iter().any(is_use) {
            let next = case.parser.mended(case.text, first.span.to(last.span), &[]);
            let is_same =
                |&(other, count): &(Name, usize)| (other.symbol, count) == (name.symbol, arguments);
            return next.is_some_and(|next| uses_as_family(&next).iter().any(is_same));
        }
        at = last.span.end;
    }
    let catalog = case.elaborator.catalog();
    let is_latest = case.elaborator.named(name.symbol).map(|it| it.index() + 1)
        == Some(catalog.signature().len());
    let first = case.word(&case.tokens[0]);
    is_latest && (first.starts_with('%') || first != entry.name && first.starts_with(entry.name))
}

/// The names that stand where a family must, each with the number of its arguments.
fn uses_as_family(declaration: &Declaration) -> Vec<(Name, usize)> {
    let terms = &declaration.terms;
    let mut types: Vec<_> = terms.binders().iter().filter_map(|binder| binder.domain).collect();
    for node in terms.nodes() {
        match node.kind {
            TermKind::Arrow(domain, codomain) => types.extend([domain, codomain]),
            TermKind::Pi(_, ty) | TermKind::Ascription(_, ty) => types.push(ty),
            _ => {}
        }
    }
    let mut uses = Vec::new();
    match &declaration.kind {
        Kind::Constant { ty, .. } => types.push(*ty),
        Kind::Definition(it) | Kind::Abbreviation(it) | Kind::Clause(it) => types.extend(it.ty),
        Kind::Query { query, .. } => types.push(query.goal),
        Kind::Solve { goal, .. } => types.push(*goal),
        Kind::Worlds { patterns, .. } => {
            uses.extend(patterns.iter().map(|call| (call.family, call.arguments.len())));
        }
        Kind::Mode(modes) => modes.iter().for_each(|mode| match mode {
            ModeDeclaration::Short { family, arguments, .. } => {
                uses.push((*family, arguments.len()));
            }
            ModeDeclaration::Full { head, .. } => types.push(*head),
        }),
        _ => {}
    }
    uses.extend(types.into_iter().filter_map(|ty| head(terms, ty)));
    uses
}

fn head(terms: &Terms, mut term: TermId) -> Option<(Name, usize)> {
    let mut arguments = 0;
    loop {
        match terms[term].kind {
            TermKind::App(fun, _) => (term, arguments) = (fun, arguments + 1),
            TermKind::Name { symbol, .. } => {
                return Some((Name { symbol, span: terms[term].span }, arguments));
            }
            _ => return None,
        }
    }
}
