//! What is known of the name or hole under the cursor.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};
use ordelf_session::ask::{Global, Meaning, Occurrence, Sort, Totality};
use ordelf_syntax::Keyword;

use super::spot::{Knowledge, Spot};

/// Source text is cut after this many bytes.
const LONGEST_QUOTE: usize = 2000;

/// A paragraph of the answer.
enum Part {
    Code(String),
    /// The user's own words, which are never read as markup.
    Comment(String),
    /// Ours, with names in backquotes.
    Sentence(String),
}

impl Part {
    fn into_text(self) -> String {
        let (Part::Code(text) | Part::Comment(text) | Part::Sentence(text)) = self;
        text
    }

    fn into_markdown(self) -> String {
        match self {
            Part::Code(code) => fenced("twelf", &code),
            Part::Comment(comment) => fenced("text", &comment),
            Part::Sentence(sentence) => sentence,
        }
    }
}

/// Whether the answer says if a theorem holds.
pub(crate) fn needs_verdict(spot: &Spot) -> bool {
    matches!(spot.occurrence().map(|it| it.meaning), Some(Meaning::Constant(it)) if claims_totality(spot, it))
}

pub(crate) fn hover(spot: &Spot, knowledge: Option<Knowledge<'_>>) -> Option<Hover> {
    let occurrence = spot.occurrence()?;
    let parts = match occurrence.meaning {
        Meaning::Constant(global) => constant(spot, global, knowledge),
        _ => vec![Part::Code(local(spot, occurrence, knowledge?)?)],
    };
    let (kind, show): (_, fn(Part) -> String) = match spot.client.can.show_markdown {
        true => (MarkupKind::Markdown, Part::into_markdown),
        false => (MarkupKind::PlainText, Part::into_text),
    };
    let value = parts.into_iter().map(show).collect::<Vec<_>>().join("\n\n");
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Some(Hover { contents, range: Some(spot.range(occurrence.origin)) })
}

fn local(spot: &Spot, occurrence: Occurrence<'_>, known: Knowledge<'_>) -> Option<String> {
    let local = known.session.describe_local(spot.index(), occurrence, known.control)?;
    let value = local.value.map(|value| format!(" = {value}")).unwrap_or_default();
    Some(format!("{} : {}{value}", occurrence.name, local.ty))
}

/// The declaration with the directives about it, then the paragraphs that go with them.
fn constant(spot: &Spot, global: Global<'_>, knowledge: Option<Knowledge<'_>>) -> Vec<Part> {
    let outline = &spot.snapshot.files[global.file as usize].text.outline;
    let has_theorems = knowledge.as_ref().is_some_and(|known| known.has_theorems);
    let totality = knowledge.as_ref().and_then(|known| known.session.totality(global));
    let described =
        knowledge.and_then(|known| known.session.describe_constant(global, known.control));
    let declaration =
        described.filter(|_| global.declared.sort != Sort::Block).map(|it| it.declaration);
    let mut code =
        declaration.unwrap_or_else(|| quoted(&outline.text()[global.declared.whole.range()]));
    let mut has_modes = false;
    for (keyword, directive) in spot.index().directives(global) {
        has_modes |= keyword == Keyword::Mode;
        code = code + "\n" + &quoted(directive);
    }
    let verdict = match (totality, claims_totality(spot, global)) {
        (Some(Totality::Proved), _) => Some("Proved total."),
        (Some(Totality::Assumed), _) => Some("Assumed total, without proof."),
        (None, true) if !has_theorems => Some("Its `%total` has not been checked yet."),
        (None, true) => Some("Not proved: its `%total` fails."),
        (None, false) => has_modes.then_some("It has no `%total`."),
    };
    let verdict = verdict.map(|sentence| Part::Sentence(sentence.to_owned()));
    let comment = outline.comment(global.declared).map(Part::Comment);
    [Some(Part::Code(code)), verdict, comment].into_iter().flatten().collect()
}

fn claims_totality(spot: &Spot, global: Global<'_>) -> bool {
    spot.index().directives(global).any(|(keyword, _)| keyword == Keyword::Total)
}

fn quoted(source: &str) -> String {
    let shown = &source[..source.floor_char_boundary(LONGEST_QUOTE)];
    shown.trim_end().replace('\r', "") + if shown.len() < source.len() { " …" } else { "" }
}

/// A name may hold backquotes, so the fence is longer than any run of them.
fn fenced(language: &str, code: &str) -> String {
    let longest = code.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}{language}\n{code}\n{fence}")
}
