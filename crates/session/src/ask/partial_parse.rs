//! Parses one declaration again, or as much of it as makes sense.

use std::borrow::Cow;

use ordelf_syntax::{
    Cursor, Declaration, DeclarationKind, Definition, Parser, Span, TermKind, TokenKind,
    finishings, is_aligned,
};
use rustc_hash::FxHashSet;

pub(super) struct PartialParse<'a> {
    /// What was parsed. Its first `kept` bytes are the user's.
    pub text: Cow<'a, str>,
    pub kept: usize,
    pub declaration: Declaration,
}

/// The declaration that fills `text[start..]`. A faulty one is finished at its end or at its fault.
pub(super) fn parse_partly<'a>(
    parser: &mut Parser,
    text: &'a str,
    start: usize,
) -> Option<PartialParse<'a>> {
    let fault = match parser.next(&mut Cursor::resume(text, start))? {
        Ok(declaration) => {
            return Some(PartialParse { text: text.into(), kept: text.len(), declaration });
        }
        Err(error) => error.finding.origin.span.start as usize,
    };
    let end = text.strip_suffix('.').unwrap_or(text).len();
    [end, fault.max(start)].into_iter().find_map(|kept| {
        finishings(&text[start..kept]).find_map(|finished| {
            let text = text[..start].to_owned() + &finished;
            let declaration = parser.next(&mut Cursor::resume(&text, start))?.ok()?;
            Some(PartialParse { text: text.into(), kept, declaration })
        })
    })
}

/// A declaration that the one before it has run into, for want of a dot.
pub(super) struct Swallowed {
    pub name: Span,
    /// Where the one before it ends.
    pub after: u32,
}

/// Such a run often parses, with the next name as its last argument. The layout gives it away: that
/// name starts a line, without indentation, and `:` or `=` follows it.
pub(super) fn swallowed(
    parser: &mut Parser,
    text: &str,
    declaration: &Declaration,
) -> Vec<Swallowed> {
    let nodes = declaration.terms.nodes();
    let is_typed =
        matches!(declaration.kind, DeclarationKind::Definition(Definition { ty: Some(_), .. }));
    if !is_typed && !nodes.iter().any(|it| matches!(it.kind, TermKind::Ascription(..))) {
        return Vec::new();
    }
    let (mut found, mut depth) = (Vec::new(), 0_usize);
    for &[before, name, next] in
        parser.tokens(text, declaration.span.start as usize).array_windows()
    {
        match name.kind {
            TokenKind::Open(_) => depth += 1,
            TokenKind::Close(_) => depth = depth.saturating_sub(1),
            _ if depth > 0 || !matches!(next.kind, TokenKind::Colon | TokenKind::Equal) => {}
            _ if name.is_identifier() && is_aligned(text, declaration.span, name.span) => {
                found.push(Swallowed { name: name.span, after: before.span.end });
            }
            _ => {}
        }
    }
    if !found.is_empty() {
        let compound = nodes.iter().filter(|it| !matches!(it.kind, TermKind::Name { .. }));
        let ends: FxHashSet<_> = compound.map(|it| it.span.end).collect();
        found.retain(|it| ends.contains(&it.name.end));
    }
    found
}
