//! Turns what the prover has found into edits of the text.

use ordelf_catalog::{Lookup, Origin, Span};
use ordelf_core::Constant;
use ordelf_meta::goals::Claims;
use ordelf_prover::{Clause, Filling, INDENT, Writer, clause_name, lay_out};
use ordelf_syntax::{Token, tokens};

use super::reading::{NOWHERE, Reading};
use super::replaced;
use crate::Loaded;

pub(super) struct Edit {
    pub place: Origin,
    pub text: String,
    /// The edits of one unit, such as a clause and its new lemmas, stand or fall together.
    pub unit: usize,
    pub has_holes: bool,
    /// The declaration whose holes it fills.
    pub within: Option<Origin>,
}

/// The text for `clauses` at `place`, after that for the new lemmas which they call. Each clause is
/// a unit. One that cannot be written is left out.
pub(super) fn insertions(
    loaded: &mut Loaded<'_, '_>,
    claims: &Claims,
    place: Origin,
    clauses: &[(Constant, &Clause)],
) -> Vec<Edit> {
    let (catalog, mut reading) = (loaded.catalog, Reading::new(loaded, place, NOWHERE));
    let mut writer = Writer::new(catalog, place, &mut reading);
    let (mut lemmas, mut own) = (Vec::new(), Vec::new());
    for (unit, &(family, clause)) in clauses.iter().enumerate() {
        let (known, name) = (writer.lemmas.len(), clause_name(catalog, family, place));
        let Some(parts) = writer.clause(family, clause) else { continue };
        let has_holes = clause.has_holes();
        let edit = |text: String| Edit { place, text: text + "\n", unit, has_holes, within: None };
        let blocks: Vec<_> =
            claims.blocks(family).iter().map(|&it| catalog.entry(it).name).collect();
        let new = writer.lemmas[known..].iter();
        lemmas.extend(new.map(|lemma| edit(lemma.lay_out(&name, &blocks.join(" | ")))));
        own.push(edit(lay_out(&name, &parts)));
    }
    lemmas.into_iter().chain(own).collect()
}

/// A declaration with holes, as it is written.
pub(super) struct Unfinished<'u> {
    origin: Origin,
    text: &'u str,
    tokens: Vec<Token>,
    holes: Vec<Span>,
    /// The premises and the head, as [`Entry::parts`](ordelf_catalog::Entry::parts) has them.
    parts: Vec<Span>,
}

impl<'u> Unfinished<'u> {
    pub fn new(catalog: &dyn Lookup, constant: Constant, text: &'u str) -> Self {
        let entry = catalog.entry(constant);
        let holes = entry.holes.iter().flat_map(|holes| holes.list).map(|hole| hole.span).collect();
        let (origin, parts) = (entry.origin, entry.parts.to_vec());
        Unfinished { origin, text, tokens: tokens(text, origin.span).collect(), holes, parts }
    }

    /// Where `<- premise` can go so that it runs before the hole of this number is needed.
    pub fn place_for_premise(&self, number: usize) -> Option<Span> {
        let (hole, (head, premises)) = (self.holes[number], self.parts.split_last()?);
        let is_binder = |part: &Span| self.text[part.range()].starts_with('{');
        if premises.iter().any(|part| part.start < head.start && !is_binder(part)) {
            return None;
        }
        let next = match premises.iter().find(|it| it.start <= hole.start && hole.end <= it.end) {
            Some(premise) => self.tokens.iter().rposition(|token| {
                token.span.end <= premise.start && token.span.text(self.text) == "<-"
            })?,
            None => self.tokens.len() - 1,
        };
        Some(self.tokens[next.checked_sub(1)?].span.after())
    }

    /// Whether a term in place of `hole` needs no parentheses.
    fn stands_alone(&self, hole: Span) -> bool {
        let at = self.tokens.iter().position(|token| token.span == hole).unwrap_or(0);
        let word = |at: usize| self.tokens.get(at).map_or("", |token| token.span.text(self.text));
        matches!(word(at.wrapping_sub(1)), "(" | "]" | "=") && matches!(word(at + 1), ")" | ".")
    }

    /// The replacements for the `parts` of `filling`, in order.
    fn replacements(&self, filling: &Filling, parts: &[String]) -> Vec<(Origin, String)> {
        let (terms, premises) = parts.split_at(filling.holes.len());
        let term = |(&number, term): (&usize, &String)| {
            let hole = self.holes[number];
            let bare = term.strip_prefix('(').and_then(|it| it.strip_suffix(')'));
            (hole, bare.filter(|_| self.stands_alone(hole)).unwrap_or(term).to_owned())
        };
        let premise = |(&number, premise)| {
            Some((self.place_for_premise(number)?, format!("\n{INDENT}<- {premise}")))
        };
        let premises = filling.premises.iter().zip(premises).filter_map(premise);
        let all = filling.holes.iter().zip(terms).map(term).chain(premises);
        let mut all: Vec<_> = all.map(|(span, text)| (self.origin.at(span), text)).collect();
        all.sort_by_key(|it| it.0);
        all
    }

    /// The edits that put `filling` in its place, as one unit.
    pub fn fill(&self, loaded: &mut Loaded<'_, '_>, filling: &Filling) -> Vec<Edit> {
        let (origin, start) = (self.origin, self.origin.span.start as usize);
        let whole = |parts: &[String]| {
            let replacements = self.replacements(filling, parts);
            let replacements = replacements.iter().map(|(place, text)| (*place, text.as_str()));
            let text = &self.text[..origin.span.end as usize];
            replaced(origin.file as usize, text, replacements).split_off(start)
        };
        let words = self.tokens.iter().filter(|token| token.is_identifier());
        let taken: Vec<_> = words.map(|token| token.span.text(self.text).to_owned()).collect();
        let (catalog, mut reading) = (loaded.catalog, Reading::new(loaded, origin, NOWHERE));
        let parts = Writer::new(catalog, origin, &mut reading).filling(filling, &taken, &whole);
        let edit =
            |(place, text)| Edit { place, text, unit: 0, has_holes: false, within: Some(origin) };
        parts.iter().flat_map(|parts| self.replacements(filling, parts)).map(edit).collect()
    }
}
