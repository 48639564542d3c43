//! Replaces a clause by a copy for each case of one of its variables.

use bumpalo::Bump;
use ordelf_catalog::{Mend, Origin, Span, visible};
use ordelf_core::{Closed, Stop};
use ordelf_elab::Input;
use ordelf_syntax::{Cursor, DeclarationKind, comments};
use ordelf_unify::Solver;

use super::clause::{declaration_at, target};
use super::layout::indentation;
use super::substitute::{Source, with_replacements};
use crate::ask::{Index, Meaning, Sort};
use crate::control::Control;
use crate::loaded::Loaded;
use crate::proving::Case;
use crate::record::Place;
use crate::session::Session;

/// A variable in a clause. It is found from the texts alone.
#[derive(Clone, Copy)]
pub struct ClauseVariable<'a> {
    name: &'a str,
    clause: Origin,
    clause_name: Span,
    text: &'a str,
}

impl<'a> ClauseVariable<'a> {
    pub fn at(index: Index<'a>, file: u32, offset: usize) -> Option<ClauseVariable<'a>> {
        let clause = declaration_at(index, file, offset)?;
        let occurrence = index.at(file, offset)?;
        let is_variable = matches!(occurrence.meaning, Meaning::Variable(_));
        (is_variable && clause.declared.sort == Sort::Object).then(|| ClauseVariable {
            name: occurrence.name,
            clause: clause.origin().at(clause.declared.whole),
            clause_name: clause.declared.span,
            text: index.0[file as usize].text(),
        })
    }

    /// The session has checked the clause and its family's `%mode`. `None` unless this is an input
    /// that can be split.
    pub fn split(self, session: &mut Session, control: &Control) -> Option<Mend> {
        let ClauseVariable { name, clause, text, .. } = self;
        let cases = session.split(clause, name, control)?;
        let title = match cases.len() {
            0 => format!("remove this clause, since `{name}` has no case"),
            1 => format!("invert `{name}`"),
            count => format!("split `{name}` into {count} cases"),
        };
        let names = self.clause_names(session).take(cases.len()).collect::<Vec<_>>();
        let own: Vec<_> = session.revisit(Place::start_of(clause), control, |loaded| {
            cases
                .iter()
                .zip(&names)
                .map(|(case, name)| self.in_own_words(loaded, case, name))
                .collect()
        });
        let mut copies = Vec::new();
        if own.iter().all(Option::is_none) {
            copies.extend(comments(text, clause.span).map(|it| it.span.text(text).to_owned()));
        }
        for ((own, case), name) in own.into_iter().zip(&cases).zip(names) {
            copies.push(own.unwrap_or_else(|| format!("{name} : {}.", case.clause)));
        }
        // A line comment must not swallow what follows the clause.
        copies.extend((cases.is_empty() && !copies.is_empty()).then(String::new));
        let line = format!("\n{}", indentation(text, clause.span));
        Some(Mend::new(title, clause, copies.join(&line)))
    }

    /// The first copy keeps the clause's name, and the others get numbers unless it is `-`.
    fn clause_names(self, session: &Session) -> impl Iterator<Item = String> {
        let own = self.clause_name.text(self.text);
        let numbered = (2..).map(move |number| match own {
            "-" => own.to_owned(),
            _ => format!("{own}-{number}"),
        });
        let is_free =
            |name: &str| name == "-" || visible(session.catalog(), name, Origin::END).is_none();
        [own.to_owned()].into_iter().chain(numbered.filter(move |name| is_free(name)))
    }

    /// The user's text with the case's values put in, if that means the same as the case.
    fn in_own_words(self, loaded: &mut Loaded<'_, '_>, case: &Case, name: &str) -> Option<String> {
        let (parser, source) = (&mut *loaded.parser, self.clause.span.text(self.text));
        let declaration = parser.next(&mut Cursor::new(source))?.ok()?;
        let DeclarationKind::Constant { name: old, ty } = declaration.kind else { return None };
        let tokens = parser.tokens(source, 0);
        let clause = Source { text: source, terms: declaration.terms, root: ty, tokens };
        let values = case.bindings.iter();
        let values =
            values.map(|(name, value)| Some((parser.intern(name), Source::parse(parser, value)?)));
        let values: Vec<_> = values.collect::<Option<_>>()?;
        let mut replacements = clause.substitute(&values).filter(|it| !it.is_empty())?;
        replacements.insert(0, (old.span, name.to_owned()));
        let substituted = with_replacements(source, declaration.span, &replacements);

        // What is left implicit may come out more general than the case has it. The case's own
        // conclusion then has the ascriptions that prevent it.
        let printed = Source::parse(parser, &case.clause)?;
        let [head, printed_head] =
            [&clause, &printed].map(|it| it.terms[target(&it.terms, it.root)].span);
        replacements.retain(|(span, _)| span.end <= head.start || head.end <= span.start);
        replacements.push((head, printed_head.text(&case.clause).to_owned()));
        replacements.sort();
        let ascribed = with_replacements(source, declaration.span, &replacements);

        let meant = reconstruct(loaded, self.clause.file, &format!("- : {}.", case.clause))?;
        [substituted, ascribed].into_iter().find(|text| {
            let own = reconstruct(loaded, self.clause.file, text);
            own.and_then(|own| are_equal(loaded, own, meant).ok()) == Some(true)
        })
    }
}

fn are_equal<'t>(
    loaded: &Loaded<'_, 't>,
    one: Closed<'t>,
    other: Closed<'t>,
) -> Result<bool, Stop> {
    let arena = Bump::new();
    let mut solver = Solver::new(loaded.catalog, &arena, loaded.elaborator.limits().clone());
    let (one, other) = (solver.eval(one)?, solver.eval(other)?);
    solver.convertible(one, other)
}

/// The type that `text` declares.
fn reconstruct<'t>(loaded: &mut Loaded<'_, 't>, file: u32, text: &str) -> Option<Closed<'t>> {
    let declaration = loaded.parser.next(&mut Cursor::new(text))?.ok()?;
    let DeclarationKind::Constant { ty, .. } = declaration.kind else { return None };
    let input = Input { file, text, terms: &declaration.terms, span: declaration.span };
    Some(loaded.elaborator.reconstruct(input, Some(ty), None).ok()?.classifier)
}
