mod configurations;
mod declarations;
mod directives;
mod terms;
mod tokens;

use ordelf_syntax::{Declaration, Parser, SyntaxError, TermId, TermKind, Terms};

/// The last declaration of a text that has no error.
fn last(text: &str) -> Declaration {
    let all: Result<Vec<_>, _> = Parser::new().declarations(text).collect();
    all.unwrap().pop().unwrap()
}

fn first_error(text: &str) -> SyntaxError {
    *Parser::new().declarations(text).find_map(Result::err).expect(text)
}

/// The first error's code, and the text that it marks.
fn fault(text: &str) -> (&'static str, &str) {
    let error = first_error(text);
    (error.finding.code.name(), error.finding.origin.span.text(text))
}

/// The names that a text declares, with `!` for each faulty declaration.
fn outline(text: &str) -> Vec<&str> {
    let names = |parsed: Result<Declaration, _>| match parsed {
        Ok(declaration) => declaration.kind.declared_names().map(|it| it.span.text(text)).collect(),
        Err(_) => vec!["!"],
    };
    Parser::new().declarations(text).flat_map(names).collect()
}

/// The term with every parenthesis, and without operators.
fn shown(terms: &Terms, id: TermId, text: &str) -> String {
    let show = |id| shown(terms, id, text);
    let bound = |binder| {
        let binder: &ordelf_syntax::Binder = &terms[binder];
        let name = binder.name.map_or("_", |name| name.span.text(text));
        binder.domain.map_or(name.to_owned(), |domain| format!("{name}:{}", show(domain)))
    };
    match terms[id].kind {
        TermKind::Type | TermKind::Hole | TermKind::Name { .. } => terms[id].span.text(text).into(),
        TermKind::App(function, argument) => format!("({} {})", show(function), show(argument)),
        TermKind::Arrow(domain, codomain) => format!("({} -> {})", show(domain), show(codomain)),
        TermKind::Pi(binder, body) => format!("({{{}}} {})", bound(binder), show(body)),
        TermKind::Lam(binder, body) => format!("([{}] {})", bound(binder), show(body)),
        TermKind::Ascription(term, ty) => format!("({} : {})", show(term), show(ty)),
    }
}
