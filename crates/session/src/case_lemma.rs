//! The mend of a premise that does not take every output: its case analysis moves into a new lemma.
//!
//! [`CaseLemma`] says what goes where. What moves is copied from the text, with its comments.

use ordelf_catalog::{Code, Entry, Finding, Lookup, Mend, Origin, Span, visible};
use ordelf_core::Limits;
use ordelf_elab::reparse;
use ordelf_meta::Meta;
use ordelf_meta::case_lemma::{Argument, CaseLemma, Member};
use ordelf_syntax::{
    Bracket, DeclarationKind, TermId, TermKind, Terms, Token, TokenKind, comments, starts_line,
    tokens,
};

/// Each plan reads all the clauses of a theorem, so only so many findings get one.
const MOST_MENDED: usize = 50;

/// Adds the mend to the `findings` that it suits. `texts` holds each file's text.
pub(crate) fn mend_outputs(
    findings: &mut [Finding],
    catalog: &dyn Lookup,
    meta: &Meta,
    limits: &Limits,
    texts: &[&str],
) {
    let uncovered = findings.iter_mut().filter(|finding| finding.code == Code::OutputNotCovered);
    for finding in uncovered.take(MOST_MENDED) {
        let lemma = meta.case_lemma(catalog, limits, finding.origin);
        finding.mends.extend(lemma.and_then(|lemma| mend(&lemma, catalog, texts)));
    }
}

fn mend(lemma: &CaseLemma, catalog: &dyn Lookup, texts: &[&str]) -> Option<Mend> {
    let read = |member: &Member| Clause::read(catalog, texts, catalog.entry(member.clause));
    let clauses = lemma.members.iter().map(read).collect::<Option<Vec<_>>>()?;
    let (last, others) = clauses.split_last()?;
    let name = |suffix: &str| match last.entry.name {
        "-" => "-".to_owned(),
        _ => format!("{}/{suffix}", lemma.name),
    };
    let mut lines = lemma.declarations.clone();
    for (index, (member, clause)) in lemma.members.iter().zip(&clauses).enumerate() {
        let name = name(&(index + 1).to_string());
        lines.push(format!("{name} : {}.", clause.for_lemma(&lemma.name, member)?));
    }
    lines.extend(lemma.other_cases.iter().map(|head| format!("{} : {head}.", name("other"))));
    let mut replacements: Vec<_> =
        others.iter().map(|it| (it.whole_lines(), String::new())).collect();
    replacements.push(insertion(last.text, last.entry.origin, &lines));
    replacements.extend(last.calling(lemma)?);
    replacements.push(insertion(
        texts.get(lemma.worlds.file as usize)?,
        lemma.worlds,
        &lemma.directives,
    ));
    replacements.sort_by_key(|&(origin, _)| origin);
    let title = format!("move the case analysis into a new lemma, `{}`", lemma.name);
    Some(Mend { title, replacements })
}

/// Puts `lines` before `declaration`, with its indentation.
fn insertion(text: &str, declaration: Origin, lines: &[String]) -> (Origin, String) {
    let indentation = indentation(text, declaration.span);
    let lines = lines.iter().map(|line| format!("{line}\n{indentation}"));
    (declaration.at(declaration.span.before()), lines.collect())
}

fn indentation(text: &str, declaration: Span) -> &str {
    let before = &text[..declaration.start as usize];
    match starts_line(text, declaration) {
        true => &before[before.trim_end_matches([' ', '\t']).len()..],
        false => "",
    }
}

/// A clause that is written with arrows of one direction, and no binder outside its premises.
struct Clause<'c> {
    catalog: &'c dyn Lookup,
    entry: &'c Entry<'c>,
    text: &'c str,
    tokens: Vec<Token>,
    terms: Terms,
    /// The head, and then the premises in the order in which they run.
    parts: Vec<TermId>,
    /// Whether the head comes first.
    is_backward: bool,
}

impl<'c> Clause<'c> {
    fn read(catalog: &'c dyn Lookup, texts: &[&'c str], entry: &'c Entry<'c>) -> Option<Self> {
        let text = *texts.get(entry.origin.file as usize)?;
        let declaration = reparse(catalog, text, entry.origin)?;
        let DeclarationKind::Constant { mut ty, .. } = declaration.kind else { return None };
        let (terms, mut parts) = (declaration.terms, Vec::new());
        while let TermKind::Arrow(premise, rest) = terms[ty].kind {
            parts.push(premise);
            ty = rest;
        }
        parts.push(ty);
        parts.reverse();
        let is_backward = terms[ty].span.start < terms[*parts.get(1)?].span.start;
        let tokens = tokens(text, entry.origin.span).collect();
        let clause = Clause { catalog, entry, text, tokens, terms, parts, is_backward };
        let arrow = if is_backward { TokenKind::BackArrow } else { TokenKind::Arrow };
        let is_plain =
            |part| ordelf_syntax::tokens(text, clause.gap(part)).map(|it| it.kind).eq([arrow]);
        let is_atom = !matches!(clause.terms[ty].kind, TermKind::Pi(..) | TermKind::Ascription(..));
        (is_atom && (1..clause.parts.len()).all(is_plain)).then_some(clause)
    }

    /// The span of `term`, with its parentheses.
    fn outer(&self, term: TermId) -> Span {
        let span = self.terms[term].span;
        let before = self.tokens.iter().rev().skip_while(|token| token.span.start >= span.start);
        let after = self.tokens.iter().skip_while(|token| token.span.end <= span.end);
        let pairs = before.zip(after).take_while(|(open, close)| {
            (open.kind, close.kind)
                == (TokenKind::Open(Bracket::Round), TokenKind::Close(Bracket::Round))
        });
        pairs.last().map_or(span, |(open, close)| open.span.to(close.span))
    }

    /// The text between the part of this number and the one that runs before it.
    fn gap(&self, part: usize) -> Span {
        let (one, other) = (self.outer(self.parts[part - 1]), self.outer(self.parts[part]));
        let (start, end) = (one.end.min(other.end), one.start.max(other.start));
        Span { start, end: end.max(start) }
    }

    /// The explicit argument at `position` of the atom that a part ends in.
    fn argument(&self, part: usize, position: usize) -> Option<TermId> {
        let (mut term, mut arguments) = (*self.parts.get(part)?, Vec::new());
        loop {
            term = match self.terms[term].kind {
                TermKind::Arrow(_, rest) | TermKind::Pi(_, rest) => rest,
                TermKind::App(function, argument) => {
                    arguments.insert(0, argument);
                    function
                }
                _ => break,
            };
        }
        // A definition may take other arguments than the family that it stands for.
        let head = visible(self.catalog, self.terms[term].span.text(self.text), self.entry.origin)?;
        arguments.get(position).copied().filter(|_| self.catalog.entry(head).definiens.is_none())
    }

    /// `first`, and then each premise with the arrow that leads to it, in this clause's direction.
    fn join<'t>(&self, first: &'t str, rest: impl Iterator<Item = [&'t str; 2]>) -> String {
        let mut pieces: Vec<_> = [first].into_iter().chain(rest.flatten()).collect();
        if !self.is_backward {
            pieces.reverse();
        }
        pieces.concat()
    }

    /// The type of the clause that it gives to the lemma `name`.
    fn for_lemma(&self, name: &str, member: &Member) -> Option<String> {
        let mut head = name.to_owned();
        for argument in &member.arguments {
            head += &match argument {
                Argument::Name(name) => format!(" {name}"),
                Argument::Written { premise, position, binders } => {
                    let term =
                        self.terms[self.argument(premise.map_or(0, |it| it + 1), *position)?];
                    let binders: String = binders.iter().map(|name| format!("[{name}] ")).collect();
                    let text = term.span.text(self.text);
                    match term.kind {
                        TermKind::Name { .. } | TermKind::Hole if binders.is_empty() => {
                            format!(" {text}")
                        }
                        _ => format!(" ({binders}{text})"),
                    }
                }
            };
        }
        let moved = member.premises.iter().map(|&premise| {
            [self.gap(premise + 1), self.outer(self.parts[premise + 1])]
                .map(|it| it.text(self.text))
        });
        Some(self.join(&head, moved))
    }

    /// The changes that make it call the lemma.
    fn calling(&self, lemma: &CaseLemma) -> Option<Vec<(Origin, String)>> {
        let mut changes = Vec::new();
        for (position, variable) in &lemma.results {
            changes.push((self.outer(self.argument(0, *position)?), variable.clone()));
        }
        let part = lemma.premise + 1;
        let first = self.outer(*self.parts.get(part)?);
        let last = if lemma.keeps_rest { first } else { self.outer(*self.parts.last()?) };
        let arrow = match comments(self.text, self.gap(part)).last() {
            None => self.gap(part).text(self.text),
            Some(comment) if self.is_backward => {
                Span { start: comment.span.end, end: self.gap(part).end }.text(self.text)
            }
            Some(_) => " -> ",
        };
        let arrow = if arrow.trim().is_empty() { " <- " } else { arrow };
        let (call, calls) = lemma.calls.split_first()?;
        let calls = self.join(call, calls.iter().map(|call| [arrow, call]));
        changes.push((if self.is_backward { first.to(last) } else { last.to(first) }, calls));
        Some(changes.into_iter().map(|(span, text)| (self.entry.origin.at(span), text)).collect())
    }

    /// The declaration, with its lines if nothing else stands on them.
    fn whole_lines(&self) -> Origin {
        let Origin { file, span } = self.entry.origin;
        let rest = self.text[span.end as usize..].split_inclusive('\n').next().unwrap_or_default();
        if !starts_line(self.text, span) || !rest.trim().is_empty() {
            return self.entry.origin;
        }
        let start = span.start as usize - indentation(self.text, span).len();
        Origin::new(file, start..span.end as usize + rest.len())
    }
}
