//! What is known of the name or hole under the cursor.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};
use ordelf_catalog::Goal;
use ordelf_session::actions::clauses;
use ordelf_session::ask::{Global, Meaning, Occurrence, Sort};
use ordelf_session::holes::Standing;
use ordelf_syntax::Keyword;

use super::spot::{Knowledge, Spot};

/// Source text is cut after this many bytes.
const LONGEST_QUOTE: usize = 2000;

const MOST_RULES: usize = 30;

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

/// Whether the answer says if a theorem holds, or what is in hand at a hole.
pub(crate) fn needs_verdict(spot: &Spot) -> bool {
    match spot.occurrence().map(|it| it.meaning) {
        Some(Meaning::Constant(global)) => claims_totality(spot, global),
        _ => spot.hole().is_some(),
    }
}

pub(crate) fn hover(spot: &Spot, mut known: Knowledge<'_>) -> Option<Hover> {
    let hole = spot.hole();
    let (origin, parts) = match known.goals().iter().find(|(origin, _)| Some(*origin) == hole) {
        Some((origin, found)) => (*origin, goal(found)),
        None => {
            let occurrence = spot.occurrence()?;
            let parts = match occurrence.meaning {
                Meaning::Constant(global) => constant(spot, global, &mut known),
                _ => vec![local(spot, occurrence, &mut known)?],
            };
            (occurrence.origin, parts)
        }
    };
    let (kind, show): (_, fn(Part) -> String) = match spot.client.can.show_markdown {
        true => (MarkupKind::Markdown, Part::into_markdown),
        false => (MarkupKind::PlainText, Part::into_text),
    };
    let value = parts.into_iter().map(show).collect::<Vec<_>>().join("\n\n");
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Some(Hover { contents, range: Some(spot.range(origin)) })
}

fn typed(name: &str, ty: &str, value: Option<&str>) -> String {
    format!("{name} : {ty}{}", value.map(|value| format!(" = {value}")).unwrap_or_default())
}

fn goal(goal: &Goal) -> Vec<Part> {
    let mut parts = vec![Part::Code(typed(&goal.name, &goal.ty, goal.value.as_deref()))];
    if !goal.context.is_empty() {
        let lines: Vec<_> = goal.context.iter().map(|it| typed(&it.name, &it.ty, None)).collect();
        parts.extend([Part::Sentence("In hand:".to_owned()), Part::Code(lines.join("\n"))]);
    }
    parts
}

fn local(spot: &Spot, occurrence: Occurrence<'_>, known: &mut Knowledge<'_>) -> Option<Part> {
    let (session, control) = known.session()?;
    let local = session.describe_local(spot.index(), occurrence, control)?;
    Some(Part::Code(typed(occurrence.name, &local.ty, local.value.as_deref())))
}

/// The declaration with the directives about it, then the paragraphs that go with them.
fn constant(spot: &Spot, global: Global<'_>, known: &mut Knowledge<'_>) -> Vec<Part> {
    let session = known.session().filter(|_| global.declared.sort != Sort::Block);
    let described = session.and_then(|(it, control)| it.describe_constant(global, control));
    let mut code = described.map_or_else(|| quoted(written(spot, global)), |it| it.declaration);
    let mut has_modes = false;
    for (keyword, directive) in spot.index().directives(global) {
        has_modes |= keyword == Keyword::Mode;
        code = code + "\n" + &quoted(directive);
    }
    let verdict = verdict(spot, global, known).or(has_modes.then(|| "It has no `%total`.".into()));
    let outline = &spot.snapshot.files[global.file as usize].text.outline;
    let comment = outline.comment(global.declared).map(Part::Comment);
    let parts = [Some(Part::Code(code)), verdict.map(Part::Sentence), comment, rules(spot, global)];
    parts.into_iter().flatten().collect()
}

fn verdict(spot: &Spot, global: Global<'_>, known: &mut Knowledge<'_>) -> Option<String> {
    let has_theorems = known.has_theorems;
    let sentence = match known.session().and_then(|(session, _)| session.standing(global)) {
        Some(Standing::Proved) => "Proved total.",
        Some(Standing::Assumed) => "Assumed total, without proof.",
        Some(Standing::HasHoles) => "Not proved yet: its proof has a hole.",
        Some(Standing::RestsOn(cause)) => {
            let cause = inline_code(cause);
            return Some(format!("Not proved: its own proof is right, but rests on {cause}."));
        }
        None if !claims_totality(spot, global) => return None,
        None if !has_theorems => "Its `%total` has not been checked yet.",
        None | Some(Standing::Fails) => "Not proved: its `%total` fails.",
    };
    Some(sentence.to_owned())
}

/// The named clauses of a family, as they are written. Those of a proof seldom have names.
fn rules(spot: &Spot, family: Global<'_>) -> Option<Part> {
    let family = Some(family).filter(|it| it.declared.sort == Sort::Family)?;
    let mut rules = clauses(spot.index(), family);
    rules.retain(|rule| &*rule.declared.name != "-");
    let mut lines: Vec<_> =
        rules.iter().take(MOST_RULES).map(|&rule| quoted(written(spot, rule))).collect();
    if rules.len() > MOST_RULES {
        lines.push(format!("% and {} more", rules.len() - MOST_RULES));
    }
    (!lines.is_empty()).then(|| Part::Code(lines.join("\n")))
}

fn written<'s>(spot: &'s Spot, global: Global<'_>) -> &'s str {
    global.declared.whole.text(spot.snapshot.files[global.file as usize].text.content())
}

fn claims_totality(spot: &Spot, global: Global<'_>) -> bool {
    spot.index().directives(global).any(|(keyword, _)| keyword == Keyword::Total)
}

fn quoted(source: &str) -> String {
    let shown = &source[..source.floor_char_boundary(LONGEST_QUOTE)];
    shown.trim_end().replace('\r', "") + if shown.len() < source.len() { " …" } else { "" }
}

fn fenced(language: &str, code: &str) -> String {
    let fence = backquotes(code, 3);
    format!("{fence}{language}\n{code}\n{fence}")
}

fn inline_code(name: &str) -> String {
    let (marks, space) = (backquotes(name, 1), if name.contains('`') { " " } else { "" });
    format!("{marks}{space}{name}{space}{marks}")
}

/// A name may hold backquotes, so those around it are more than any run of them.
fn backquotes(code: &str, fewest: usize) -> String {
    let longest = code.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    "`".repeat(fewest.max(longest + 1))
}
