//! Replaces a clause by a copy for each case of one of its variables.

use ordelf_catalog::{Mend, Origin, Span, visible};
use ordelf_elab::Input;
use ordelf_syntax::{Cursor, DeclarationKind};

use super::clause::declaration_at;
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
        let copies = session.revisit(Place::start_of(clause), control, |loaded| {
            let copy = |(case, name): (&Case, String)| {
                let own = self.in_own_words(loaded, case, &name);
                own.unwrap_or_else(|| format!("{name} : {}.", case.clause))
            };
            cases.iter().zip(names).map(copy).collect::<Vec<_>>()
        });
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

    /// The user's text with the case's values put in, if that is well typed.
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
        let text = with_replacements(source, declaration.span, &replacements);

        let copy = parser.next(&mut Cursor::new(&text))?.ok()?;
        let DeclarationKind::Constant { ty, .. } = copy.kind else { return None };
        let input =
            Input { file: self.clause.file, text: &text, terms: &copy.terms, span: copy.span };
        loaded.elaborator.reconstruct(input, Some(ty), None).ok()?;
        Some(text)
    }
}
