//! Starts a proof by induction: writes the directives that a family lacks, and its missing cases.

use std::sync::Arc;

use ordelf_catalog::{Code, Mend, Origin, domains, target_of};
use ordelf_syntax::{
    Cursor, Declaration, DeclarationKind, Keyword, Mode, ModeDeclaration, Parser, TermKind, extents,
};

use super::clause::{clauses, declaration_at};
use super::layout::{end_of_line, indentation, on_one_line};
use crate::ask::{Global, Index, Sort};
use crate::control::Control;
use crate::session::Session;
use crate::settings::Text;

/// A family with arguments, of which nothing is claimed but perhaps its modes.
pub struct Statement<'a> {
    index: Index<'a>,
    family: Global<'a>,
    /// The text of its `%mode`.
    mode: Option<&'a str>,
    /// The explicit ones.
    pub arguments: Vec<Argument>,
}

pub struct Argument {
    /// As it is written.
    pub ty: String,
    /// If the family has no `%mode`, all are inputs but the last of several.
    pub is_input: bool,
    /// That of its binder, or in the `%mode`.
    name: Option<String>,
}

impl<'a> Statement<'a> {
    /// The one whose declaration holds `offset`. It is found from the texts alone.
    pub fn at(index: Index<'a>, file: u32, offset: usize) -> Option<Statement<'a>> {
        let family = declaration_at(index, file, offset)?;
        if family.declared.sort != Sort::Family {
            return None;
        }
        let source = family.declared.whole.text(index.0[file as usize].text());
        let mut arguments = arguments(source).filter(|it| !it.is_empty())?;
        if let [_, .., last] = &mut arguments[..] {
            last.is_input = false;
        }
        let mut mode = None;
        for (keyword, directive) in index.directives(family) {
            match keyword {
                Keyword::Mode => {
                    mode = Some(directive);
                    read_modes(directive, &family.declared.name, &mut arguments);
                }
                Keyword::Worlds | Keyword::Total | Keyword::Terminates => return None,
                _ => {}
            }
        }
        Some(Statement { index, family, mode, arguments })
    }

    /// The edit for an induction on the argument at `position`. `texts` are those of the index, and
    /// the session is left with others. `None` if the family's declaration fails.
    pub fn start_induction(
        &self,
        position: usize,
        session: &mut Session,
        texts: &[Text],
        control: &Control,
    ) -> Option<Mend> {
        let family = self.family.origin().at(self.family.declared.whole);
        session.update(&up_to(texts, family, &[]), control);
        let names = self.names(session)?;
        let (name, order) = (&self.family.declared.name, names.get(position)?);
        let pattern = |named: Option<usize>| {
            let word = |at| if Some(at) == named { order.as_str() } else { "_" };
            format!("({name} {})", (0..names.len()).map(word).collect::<Vec<_>>().join(" "))
        };
        let text_of = |origin: Origin| texts[origin.file as usize].content.as_str();
        let after = |origin: Origin| {
            let end = end_of_line(text_of(origin), origin.span);
            Origin::new(origin.file, end..end)
        };
        let line = format!("\n{}", indentation(text_of(family), family.span));

        let mut replacements = Vec::new();
        if self.mode.is_none() {
            let moded = self.arguments.iter().zip(&names);
            let moded =
                moded.map(|(it, name)| format!(" {}{name}", if it.is_input { '+' } else { '-' }));
            let mode = format!("{line}%mode {name}{}.", moded.collect::<String>());
            replacements.push((after(family), mode));
        }
        let end = after(self.last_part().unwrap_or(family));
        let (worlds, total) = (pattern(None), pattern(Some(position)));
        let claims = format!("\n{line}%worlds () {worlds}.{line}%total {order} {total}.");
        match replacements.last_mut() {
            Some((place, mode)) if *place == end => *mode += &claims,
            _ => replacements.push((end, claims)),
        }

        let outcome = session.update(&up_to(texts, end, &replacements), control);
        let read = session.texts().last()?.content.len();
        let (_, last) = replacements.last_mut()?;
        let start = read.checked_sub(last.len()).filter(|_| !outcome.is_cancelled)?;
        let is_in_last = |at: Origin| at.file == end.file && at.span.start as usize >= start;
        let mut findings = outcome.findings.iter().map(|it| &it.finding);
        let missing = findings.find(|it| it.code == Code::MissingCase && is_in_last(it.origin));
        let cases = missing.and_then(|finding| finding.mends.first());
        for (at, cases) in cases.iter().flat_map(|mend| mend.replacements.iter().rev()) {
            if is_in_last(*at) {
                let range = at.span.range();
                last.replace_range(range.start - start..range.end - start, cases);
            }
        }
        if cases.is_some() {
            last.insert(last.rfind(&format!("{line}%worlds"))?, '\n');
        }
        Some(Mend { title: format!("start a proof by induction on `{order}`"), replacements })
    }

    /// The last of the family's clauses and its `%mode`.
    fn last_part(&self) -> Option<Origin> {
        let Statement { index, family, .. } = *self;
        let clause = clauses(index, family).pop().map(|it| it.origin().at(it.declared.whole));
        let name = index.at(family.file, family.declared.span.start as usize)?;
        let mode = index.uses(name).into_iter().find_map(|used| {
            let (text, start) = (index.0[used.file as usize].text(), used.span.start as usize);
            let (mode, rest) = (self.mode?, extents(&text[start..]).next()?);
            let end = start + rest.span().end as usize;
            text[..end].ends_with(mode).then(|| Origin::new(used.file, end - mode.len()..end))
        });
        clause.max(mode)
    }

    /// One for each argument, all different: its own, or one after its type's `%name`.
    fn names(&self, session: &Session) -> Option<Vec<String>> {
        let catalog = session.catalog();
        let entry = catalog.entry(session.constant(self.family)?);
        let stem = |domain| {
            let family = target_of(catalog, domain)?;
            let preferred = catalog.notation().preference(family, entry.origin);
            let family = catalog.entry(family);
            let is_judgement = domains(family.classifier.term()).next().is_some();
            let initial = family.name.chars().next().filter(|it| it.is_ascii_alphabetic());
            let initial = initial.filter(|_| !is_judgement).map(|it| it.to_uppercase().collect());
            preferred.map(|it| it.existential).or(initial).filter(|it| is_variable(it))
        };
        let explicit = domains(entry.classifier.term()).skip(entry.implicit as usize);
        let stems = self.arguments.iter().zip(explicit).map(|(argument, (_, domain))| {
            argument.name.clone().or_else(|| stem(domain)).unwrap_or_else(|| "D".to_owned())
        });
        let (stems, mut names): (Vec<String>, Vec<String>) = (stems.collect(), Vec::new());
        for stem in &stems {
            let is_free = |name: &String| !stems.contains(name) && !names.contains(name);
            names.push(match stems.iter().filter(|&it| it == stem).count() {
                1 => stem.clone(),
                _ => (1..).map(|number| format!("{stem}{number}")).find(is_free)?,
            });
        }
        Some(names)
    }
}

fn parse(source: &str) -> Option<Declaration> {
    Parser::new().next(&mut Cursor::new(source))?.ok()
}

fn is_variable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
}

/// Those of the family that `source` declares, all as inputs.
fn arguments(source: &str) -> Option<Vec<Argument>> {
    let Declaration { kind: DeclarationKind::Constant { mut ty, .. }, terms, .. } = parse(source)?
    else {
        return None;
    };
    let mut arguments = Vec::new();
    loop {
        let (written, name, rest) = match terms[ty].kind {
            TermKind::Arrow(domain, rest) => (terms[domain].span, None, rest),
            TermKind::Pi(binder, rest) => (terms[binder].span, terms[binder].name, rest),
            _ => return Some(arguments),
        };
        let name = name.map(|it| it.text(source).to_owned()).filter(|it| is_variable(it));
        arguments.push(Argument { ty: on_one_line(written.text(source)), is_input: true, name });
        ty = rest;
    }
}

/// A mode in the full form may name the arguments in any order, so each then counts as an input.
fn read_modes(directive: &str, family: &str, arguments: &mut [Argument]) {
    arguments.iter_mut().for_each(|argument| argument.is_input = true);
    let Some(Declaration { kind: DeclarationKind::Mode(modes), .. }) = parse(directive) else {
        return;
    };
    for mode in modes {
        if let ModeDeclaration::Short { family: head, arguments: written, .. } = mode
            && head.text(directive) == family
        {
            for (argument, (mode, name)) in arguments.iter_mut().zip(written) {
                argument.is_input = mode == Mode::Input;
                argument.name = Some(name.text(directive).to_owned()).filter(|it| is_variable(it));
            }
        }
    }
}

/// The texts as far as the end of `last`, with the `insertions`.
fn up_to(texts: &[Text], last: Origin, insertions: &[(Origin, String)]) -> Vec<Text> {
    let mut texts = texts[..=last.file as usize].to_vec();
    Arc::make_mut(&mut texts[last.file as usize].content).truncate(last.span.end as usize);
    for (at, new) in insertions.iter().rev() {
        Arc::make_mut(&mut texts[at.file as usize].content).insert_str(at.span.start as usize, new);
    }
    texts
}
