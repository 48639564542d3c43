//! What can be written at a place where the user is typing.

use ordelf_catalog::{Origin, Span};
use ordelf_syntax::{Keyword, Parser, TokenKind, finishings, word_at};
use rustc_hash::FxHashSet;

use super::index::{Global, Index, Meaning, Variable};
use super::mentions::{Mention, Role, mentions};
use super::outline::Sort;
use super::partial_parse::parse_partly;

pub struct Candidates<'a> {
    /// What has been typed of the word, with its `%` if it has one.
    pub typed: Origin,
    /// Whether a directive may start here.
    pub allows_directive: bool,
    /// The innermost first.
    pub variables: Vec<Variable<'a>>,
    /// The latest first.
    pub constants: Vec<Global<'a>>,
    /// The declaration around the word, or an empty span before it.
    pub(super) declaration: Span,
}

impl<'a> Index<'a> {
    /// `None` in a comment or a string.
    pub fn candidates(self, file: u32, offset: usize) -> Option<Candidates<'a>> {
        let outline = self.0.get(file as usize)?;
        let text = outline.text();
        let word = word_at(text, offset).start as usize;
        let start = text[..word].strip_suffix('%').map_or(word, str::len);
        let before = start.checked_sub(1).and_then(|at| outline.item_from(at));
        let is_open = |span: Span| start < span.end as usize || !outline.at(span).ends_with('.');
        let around = before.filter(|item| is_open(item.span));
        let from = around.map_or(before.map_or(0, |it| it.span.end), |item| item.span.start);
        let begun = format!("{} _", &text[from as usize..start]);
        finishings(&begun).next().filter(|_| !text[..start].ends_with('%'))?;
        let mut candidates = Candidates {
            typed: Origin::new(file, start..offset),
            allows_directive: start < word || around.is_none(),
            variables: Vec::new(),
            constants: Vec::new(),
            declaration: around.map_or((start..start).into(), |item| item.span),
        };
        if start < word {
            return Some(candidates);
        }
        let mut seen = FxHashSet::default();
        let wants_block = around.is_some_and(|item| wants_block(item.keyword, &begun));
        if let Some(item) = around.filter(|_| !wants_block) {
            let partial = parse_partly(&mut Parser::new(), &begun, 0);
            let earlier = partial.map_or(Vec::new(), |it| mentions(&it.declaration, from));
            let hole = Span::from(start + 1..start + 2);
            let is_bound = |it: &Mention| it.binding().is_some_and(|binding| binding.covers(hole));
            let is_free = |it: &Mention| {
                matches!(it.role, Role::Unbound | Role::Label) && it.span.start as usize != start
            };
            let bound = earlier.into_iter().rev().filter(is_bound);
            for mention in bound.chain(outline.mentions(item).into_iter().filter(is_free)) {
                if let Some(Meaning::Variable(variable)) = self.meaning(file, item, mention)
                    && seen.insert(variable.name)
                {
                    candidates.variables.push(variable);
                }
            }
        }
        for at in (0..=file).rev() {
            let all =
                self.file(at).declared().iter().rev().map(|declared| Global { file: at, declared });
            let earlier = all.filter(|it| at < file || it.declared.whole.end <= from);
            let visible =
                earlier.filter(|&it| self.takes_effect(it) && seen.insert(&it.declared.name));
            // By custom, `-` names what is never mentioned.
            let named =
                visible.filter(|it| &*it.declared.name != "-" || it.declared.sort == Sort::Builtin);
            candidates
                .constants
                .extend(named.filter(|it| (it.declared.sort == Sort::Block) == wants_block));
        }
        Some(candidates)
    }
}

/// Whether the directive that is `begun` has come to a list of blocks.
fn wants_block(keyword: Option<Keyword>, begun: &str) -> bool {
    let mut kinds = Parser::new().tokens(begun, 0).into_iter().map(|token| token.kind);
    match keyword {
        Some(Keyword::Worlds) => !kinds.any(|kind| matches!(kind, TokenKind::Close(_))),
        Some(Keyword::Block) => kinds.any(|kind| kind == TokenKind::Equal),
        _ => false,
    }
}
