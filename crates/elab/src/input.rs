//! A parsed declaration, and its places.

use ordelf_catalog::Origin;
use ordelf_syntax::{Declaration, Span, TermId, TermKind, Terms};

/// One declaration's terms, with the text that they were parsed from.
#[derive(Clone, Copy, Debug)]
pub struct Input<'d> {
    pub file: u32,
    /// The whole file.
    pub text: &'d str,
    pub terms: &'d Terms,
    /// The whole declaration.
    pub span: Span,
}

impl<'d> Input<'d> {
    pub fn of(file: u32, text: &'d str, declaration: &'d Declaration) -> Self {
        Input { file, text, terms: &declaration.terms, span: declaration.span }
    }

    pub fn origin(&self, span: Span) -> Origin {
        Origin::new(self.file, span.range())
    }

    /// Where the whole declaration is.
    pub fn whole(&self) -> Origin {
        self.origin(self.span)
    }

    /// The domains of a classifier as it is written, outermost first, then its end.
    pub fn parts(&self, classifier: TermId) -> impl Iterator<Item = (Span, TermId)> {
        let terms = self.terms;
        let mut next = Some(classifier);
        std::iter::from_fn(move || {
            let term = next.take()?;
            let span;
            (span, next) = match terms[term].kind {
                TermKind::Arrow(domain, codomain) => (terms[domain].span, Some(codomain)),
                TermKind::Pi(binder, body) => (terms[binder].span, Some(body)),
                _ => (terms[term].span, None),
            };
            Some((span, term))
        })
    }
}
