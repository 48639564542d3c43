//! What each word of a file is, as semantic tokens.

use ordelf_catalog::{Origin, Span};
use ordelf_session::ask::{Meaning, Occurrence, Sort};
use ordelf_syntax::{TokenKind, comments, tokens};
use serde_json::{Value, json};

use super::spot::Spot;

/// Editors ask after each edit, so for a longer text they must name a range.
const LONGEST_WHOLE: usize = 1 << 18;

/// In the order of the legend.
#[derive(Clone, Copy)]
enum Class {
    Comment,
    Keyword,
    Operator,
    String,
    Family,
    Object,
    Definition,
    Block,
    Variable,
    Hole,
}

pub(crate) fn legend() -> Value {
    let types = [
        "comment",
        "keyword",
        "operator",
        "string",
        "type",
        "enumMember",
        "function",
        "struct",
        "variable",
        "macro",
    ];
    json!({ "tokenTypes": types, "tokenModifiers": ["declaration"] })
}

/// For those that start in `range`, or else in the whole file.
pub(crate) fn semantic_tokens(spot: &Spot, range: Option<lsp_types::Range>) -> Value {
    let (source, encoding) = (&spot.source().text, spot.client.can.encoding);
    let text = source.content();
    let wanted = match range {
        Some(range) => Span::from(source.offsets(range, encoding)),
        None if text.len() > LONGEST_WHOLE => return Value::Null,
        None => Span::between(0, text.len()),
    };
    // Only from the start can the lexer tell what lies in a comment.
    let all = Span::between(0, text.len());
    let marks = tokens(text, all).take_while(|it| it.span.start < wanted.end).filter_map(|token| {
        let class = match token.kind {
            TokenKind::Keyword(_) | TokenKind::Type => Class::Keyword,
            TokenKind::Arrow | TokenKind::BackArrow | TokenKind::Equal => Class::Operator,
            TokenKind::String => Class::String,
            _ => return None,
        };
        Some((token.span, class, false))
    });
    let comments = comments(text, all).take_while(|it| it.span.start < wanted.end);
    let names = spot.index().occurrences(spot.file, wanted).map(classify);
    let words = marks.chain(comments.map(|it| (it.span, Class::Comment, false))).chain(names);
    let mut words: Vec<_> =
        words.filter(|it| wanted.start < it.0.end && it.0.start < wanted.end).collect();
    words.sort_by_key(|word| word.0);
    words.dedup_by_key(|word| word.0.start);

    let (mut data, mut last) = (Vec::new(), lsp_types::Position::default());
    for (span, class, is_declaration) in words {
        // Not every editor takes a token of several lines.
        let mut start = span.start as usize;
        for line in span.text(text).split_inclusive('\n') {
            let at = spot.range(Origin::new(spot.file, start..start + line.trim_end().len()));
            start += line.len();
            if at.start != at.end {
                let lines = at.start.line - last.line;
                let columns = at.start.character - if lines == 0 { last.character } else { 0 };
                let length = at.end.character - at.start.character;
                data.extend([lines, columns, length, class as u32, is_declaration.into()]);
                last = at.start;
            }
        }
    }
    json!({ "data": data })
}

fn classify(Occurrence { origin, meaning, .. }: Occurrence<'_>) -> (Span, Class, bool) {
    let Meaning::Constant(global) = meaning else {
        let class = if matches!(meaning, Meaning::Hole) { Class::Hole } else { Class::Variable };
        return (origin.span, class, false);
    };
    let class = match global.declared.sort {
        Sort::Family => Class::Family,
        Sort::Object | Sort::Builtin => Class::Object,
        Sort::Definition => Class::Definition,
        Sort::Block => Class::Block,
    };
    (origin.span, class, global.origin() == origin)
}
