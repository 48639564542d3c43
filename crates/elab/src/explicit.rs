//! Translates a declaration that leaves nothing implicit. It is not checked: the kernel does that.

use ordelf_catalog::Draft;
use ordelf_core::{Closed, Level, Open, deeper};
use ordelf_syntax::{Name, TermId, TermKind};

use crate::scope::Meaning;
use crate::{Elaborator, Input};

impl<'t> Elaborator<'_, 't> {
    /// `None` if the declaration needs reconstruction, or has a name that is not in scope.
    pub fn explicit(
        &mut self,
        input: Input<'_>,
        classifier: TermId,
        body: Option<TermId>,
    ) -> Option<Draft<'t>> {
        let mut translation = Translation { elaborator: self, input, levels: Vec::new() };
        let classifier = translation.closed(classifier)?;
        let definiens = match body {
            Some(body) => Some(translation.closed(body)?),
            None => None,
        };
        Some(Draft::new(classifier, definiens, 0))
    }
}

struct Translation<'e, 'c, 't> {
    elaborator: &'e mut Elaborator<'c, 't>,
    input: Input<'e>,
    /// The builder's level for each binder in scope. An arrow takes a level and binds no name.
    levels: Vec<Level>,
}

impl<'t> Translation<'_, '_, 't> {
    fn closed(&mut self, term: TermId) -> Option<Closed<'t>> {
        let open = self.term(term, 0);
        self.elaborator.builder.abandon();
        self.elaborator.scope.unbind_all();
        open?.closed()
    }

    #[inline(always)]
    fn term(&mut self, id: TermId, depth: u32) -> Option<Open<'t>> {
        /// Frames are small, so the stack is looked at only this often.
        const STRIDE: u32 = 32;
        let term = &self.input.terms[id];
        match term.kind {
            TermKind::Name { symbol, .. } => self.name(Name { symbol, span: term.span }),
            _ if depth % STRIDE == STRIDE - 1 => self.on_fresh_stack(id, depth + 1),
            _ => self.compound(id, depth + 1),
        }
    }

    #[inline(never)]
    fn on_fresh_stack(&mut self, id: TermId, depth: u32) -> Option<Open<'t>> {
        deeper(|| self.compound(id, depth))
    }

    #[inline(always)]
    fn name(&mut self, name: Name) -> Option<Open<'t>> {
        let meaning = self.elaborator.meaning(self.input, name).ok()?;
        let builder = &mut self.elaborator.builder;
        match meaning {
            Meaning::Plain(constant) => Some(builder.constant(constant)),
            Meaning::Bound(depth) => Some(builder.variable(self.levels[depth as usize])),
            _ => None,
        }
    }

    fn compound(&mut self, id: TermId, depth: u32) -> Option<Open<'t>> {
        match self.input.terms[id].kind {
            TermKind::Type => Some(self.elaborator.builder.sort_type()),
            TermKind::App(fun, arg) => {
                let (fun, arg) = (self.term(fun, depth)?, self.term(arg, depth)?);
                Some(self.elaborator.builder.app(fun, arg))
            }
            TermKind::Arrow(domain, codomain) => {
                let domain = self.term(domain, depth)?;
                self.elaborator.builder.open();
                let codomain = self.term(codomain, depth)?;
                Some(self.elaborator.builder.pi("", domain, codomain))
            }
            kind @ (TermKind::Pi(binder, body) | TermKind::Lam(binder, body)) => {
                let binder = &self.input.terms[binder];
                let domain = self.term(binder.domain?, depth)?;
                self.levels.push(self.elaborator.builder.open());
                self.elaborator.scope.bind(binder.name);
                let body = self.term(body, depth)?;
                self.elaborator.scope.unbind();
                self.levels.pop();
                let name = binder.name.map_or("", |name| name.text(self.input.text));
                Some(match kind {
                    TermKind::Pi(..) => self.elaborator.builder.pi(name, domain, body),
                    _ => self.elaborator.builder.lam(name, Some(domain), body),
                })
            }
            TermKind::Name { .. } | TermKind::Hole | TermKind::Ascription(..) => None,
        }
    }
}
