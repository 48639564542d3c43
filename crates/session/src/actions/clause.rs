//! The parts of a clause as it is written, and the clauses of a family.

use ordelf_syntax::{Cursor, DeclarationKind, Parser, TermId, TermKind, Terms};

use super::layout::on_one_line;
use crate::ask::{Global, Index, Meaning, Sort};

/// What a clause concludes.
pub struct Conclusion<'a> {
    pub family: Global<'a>,
    /// On one line, without comments.
    pub text: String,
}

/// It is found from the texts alone. `None` unless `clause` is `c : A.` for a declared family.
pub fn conclusion<'a>(index: Index<'a>, clause: Global<'a>) -> Option<Conclusion<'a>> {
    let Global { file, declared } = Some(clause).filter(|it| it.declared.sort == Sort::Object)?;
    let source = declared.whole.text(index.0[file as usize].text());
    let declaration = Parser::new().next(&mut Cursor::new(source))?.ok()?;
    let DeclarationKind::Constant { ty, .. } = declaration.kind else { return None };
    let (terms, target) = (&declaration.terms, target(&declaration.terms, ty));
    // No fixity is known here, so an operator may stand anywhere in the spine.
    let family = spine(terms, target).into_iter().find_map(|part| {
        let name = Some(terms[part]).filter(|it| matches!(it.kind, TermKind::Name { .. }))?;
        match index.at(file, (declared.whole.start + name.span.start) as usize)?.meaning {
            Meaning::Constant(global) if global.declared.sort == Sort::Family => Some(global),
            _ => None,
        }
    })?;
    Some(Conclusion { family, text: on_one_line(terms[target].span.text(source)) })
}

/// In the order of the texts.
pub fn clauses<'a>(index: Index<'a>, family: Global<'a>) -> Vec<Global<'a>> {
    let name = index.at(family.file, family.declared.span.start as usize);
    let uses = name.map_or(Vec::new(), |name| index.uses(name)).into_iter();
    let mut users: Vec<_> =
        uses.filter_map(|at| declaration_at(index, at.file, at.span.start as usize)).collect();
    users.dedup_by_key(|user| user.origin());
    users.retain(|&user| {
        conclusion(index, user).is_some_and(|it| it.family.origin() == family.origin())
    });
    users
}

/// The declaration that holds or touches `offset`, if it declares a name.
pub fn declaration_at(index: Index<'_>, file: u32, offset: usize) -> Option<Global<'_>> {
    let all = index.0.get(file as usize)?.declared();
    let declared = all[..all.partition_point(|it| it.whole.start as usize <= offset)].last()?;
    (offset <= declared.whole.end as usize).then_some(Global { file, declared })
}

/// What is left of `ty` after its binders and premises.
pub(super) fn target(terms: &Terms, mut ty: TermId) -> TermId {
    while let TermKind::Arrow(_, rest) | TermKind::Pi(_, rest) | TermKind::Ascription(rest, _) =
        terms[ty].kind
    {
        ty = rest;
    }
    ty
}

/// The head of `term`, and then its arguments.
pub(super) fn spine(terms: &Terms, mut term: TermId) -> Vec<TermId> {
    let mut parts = Vec::new();
    while let TermKind::App(function, argument) = terms[term].kind {
        parts.push(argument);
        term = function;
    }
    parts.push(term);
    parts.reverse();
    parts
}
