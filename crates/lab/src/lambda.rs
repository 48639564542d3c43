//! Reads an untyped λ-term: `λx y. x`, `\x y. x` or `[x] [y] x`. Free variables become constants.

use std::collections::HashMap;

use indexmap::IndexSet;
use ordelf_catalog::{Code, Failure, Finding, Origin, Span};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Builder, Closed, Constant, Level, Open, bounded};

pub struct Lambda<'t> {
    pub term: Closed<'t>,
    /// The names of its constants, by their index.
    pub free: IndexSet<&'t str>,
}

const PUNCTUATION: [char; 10] = ['λ', '\\', '.', '(', ')', '[', ']', '{', '}', ':'];

/// `origin` names the file that `text` is.
pub fn parse<'t>(text: &'t str, origin: Origin, arena: &'t Bump) -> Result<Lambda<'t>, Failure> {
    let (builder, bound, free) = (Builder::new(arena), HashMap::new(), IndexSet::new());
    let mut reader =
        Reader { length: text.len(), rest: text.trim_start(), origin, builder, bound, free };
    let term = reader.term()?;
    if !reader.rest.is_empty() {
        return Err(reader.expected("the end of the term"));
    }
    Ok(Lambda { term: term.closed().expect("every dot has its binder"), free: reader.free })
}

struct Reader<'t> {
    length: usize,
    /// Never starts with white space.
    rest: &'t str,
    origin: Origin,
    builder: Builder<'t>,
    /// The binders of each name, the innermost last.
    bound: HashMap<&'t str, Vec<Level>>,
    free: IndexSet<&'t str>,
}

impl<'t> Reader<'t> {
    fn term(&mut self) -> Result<Open<'t>, Failure> {
        let mut term = self.operand()?.ok_or_else(|| self.expected("a term"))?;
        while let Some(arg) = self.operand()? {
            term = self.builder.app(term, arg);
        }
        Ok(term)
    }

    fn operand(&mut self) -> Result<Option<Open<'t>>, Failure> {
        bounded(|| {
            if self.takes('(') {
                let term = self.term()?;
                return if self.takes(')') { Ok(Some(term)) } else { Err(self.expected("`)`")) };
            }
            if self.takes('λ') || self.takes('\\') {
                return self.abstraction('.').map(Some);
            }
            if self.takes('[') {
                return self.abstraction(']').map(Some);
            }
            let Some(name) = self.name() else { return Ok(None) };
            Ok(Some(match self.bound.get(name).and_then(|levels| levels.last()) {
                Some(&level) => self.builder.variable(level),
                None => self.builder.constant(Constant::from_index(self.free.insert_full(name).0)?),
            }))
        })
    }

    /// Names up to `end`, and a body that reaches as far as it can.
    fn abstraction(&mut self, end: char) -> Result<Open<'t>, Failure> {
        let names: Vec<_> = std::iter::from_fn(|| self.name()).collect();
        if names.is_empty() {
            return Err(self.expected("a variable"));
        }
        if !self.takes(end) {
            return Err(self.expected(&format!("`{end}`")));
        }
        for &name in &names {
            self.bound.entry(name).or_default().push(self.builder.open());
        }
        let body = self.term()?;
        Ok(names.iter().rfold(body, |body, &name| {
            self.bound.entry(name).or_default().pop();
            self.builder.lam(name, None, body)
        }))
    }

    fn takes(&mut self, sign: char) -> bool {
        self.rest.strip_prefix(sign).inspect(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn name(&mut self) -> Option<&'t str> {
        let ends = |letter: char| letter.is_whitespace() || PUNCTUATION.contains(&letter);
        let (name, rest) = self.rest.split_at(self.rest.find(ends).unwrap_or(self.rest.len()));
        self.rest = rest.trim_start();
        (!name.is_empty()).then_some(name)
    }

    fn expected(&self, what: &str) -> Failure {
        let (start, next) = (self.length - self.rest.len(), self.rest.chars().next());
        let span =
            Span { start: start as u32, end: (start + next.map_or(0, char::len_utf8)) as u32 };
        let found = next.map_or("the end".to_owned(), |sign| format!("`{sign}`"));
        let help = match next {
            Some(':' | '{') => "a term with types needs `--signature`",
            _ => "write a function as `λx. x`, `\\x. x` or `[x] x`",
        };
        let message = format!("expected {what}, found {found}");
        Finding::error(Code::Syntax, self.origin.at(span), message).with_help(help)
    }
}
