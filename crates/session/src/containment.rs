//! Goes on after a declaration has failed, without errors that only follow from it.

use ordelf_catalog::claim::Unresolved;
use ordelf_catalog::{Finding, Origin};
use ordelf_core::Constant;
use ordelf_elab::Input;
use ordelf_syntax::{
    Declaration, DeclarationKind as Kind, Definition, SyntaxError, TermId, TermKind,
};

use crate::dispatch::Dispatcher;
use crate::kinds::{is_claim, subject};
use crate::loaded::Loaded;

impl Dispatcher<'_, '_, '_> {
    /// Keeps a declaration that does not parse from causing further errors.
    pub fn contain_unparsed(&mut self, file: u32, text: &str, error: &SyntaxError) {
        if let Some(name) = error.declared.last() {
            let origin = Origin::new(file, error.skipped.range());
            self.record.names.push((origin, name.text(text).to_owned()));
        }
        set_aside_unparsed(&mut self.loaded, error);
    }

    /// Keeps a declaration that failed its check from causing further errors.
    pub fn contain(&mut self, input: Input<'_>, declaration: &Declaration) {
        let kind = &declaration.kind;
        self.note_name(input, subject(kind).or(kind.declared_names().last()));
        if !is_claim(kind) {
            set_aside(&mut self.loaded, input, kind);
        } else if !self.settings.types_only {
            let mut directive = self.loaded.elaborator.directive(input, declaration);
            let (failure, is_total) =
                (Finding::follow_on(input.whole()), matches!(kind, Kind::Total(_)));
            directive.claim = Err(Unresolved { failure, is_total });
            directive.is_trusted = false;
            self.hand_over(directive);
        }
    }
}

fn set_aside_unparsed(loaded: &mut Loaded<'_, '_>, error: &SyntaxError) {
    let elaborator = &mut *loaded.elaborator;
    let families: Vec<_> =
        error.mentioned.iter().filter_map(|name| elaborator.family_named(name.symbol)).collect();
    error.declared.iter().for_each(|&name| elaborator.mark_broken(name));
    spoil(loaded, &families);
}

fn set_aside(loaded: &mut Loaded<'_, '_>, input: Input<'_>, kind: &Kind) {
    let elaborator = &mut *loaded.elaborator;
    let family_at = |term: TermId| match input.terms[term].kind {
        TermKind::Name { symbol, .. } => elaborator.family_named(symbol),
        _ => None,
    };
    let families: Vec<_> = match kind {
        Kind::Constant { ty, .. } | Kind::Clause(Definition { ty: Some(ty), .. }) => {
            let mut head = input.parts(*ty).last().map_or(*ty, |(_, end)| end);
            while let TermKind::App(fun, _) | TermKind::Ascription(fun, _) = input.terms[head].kind
            {
                head = fun;
            }
            family_at(head).into_iter().collect()
        }
        _ => Vec::new(),
    };
    let stands_in = match kind {
        Kind::Definition(definition)
        | Kind::Abbreviation(definition)
        | Kind::Clause(definition) => elaborator.declare_opaque(input, definition),
        _ => false,
    };
    kind.declared_names().filter(|_| !stands_in).for_each(|name| elaborator.mark_broken(name));
    spoil(loaded, &families);
}

fn spoil(loaded: &mut Loaded<'_, '_>, families: &[Constant]) {
    loaded.meta.declaration_failed(families);
    loaded.search.declaration_failed(families);
}
