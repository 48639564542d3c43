//! The cases of one variable in a clause, for an editor.

use ordelf_catalog::{Origin, Role, declared_at};
use ordelf_prover::{Library, Task, Writer};
use ordelf_syntax::tokens;

use super::reading::{self, NOWHERE, Reading};
use crate::{Control, Session};

/// The steps for one split.
const STEPS: u64 = 1_000_000;

/// A clause in one case of a variable.
#[derive(Clone, Debug)]
pub struct Case {
    /// Each of the user's variables that the case instantiates, with the text of its value. The
    /// variables in those texts are the user's, or new to the clause.
    pub bindings: Vec<(String, String)>,
    /// The whole type of the clause, with the ascriptions that it needs.
    pub clause: String,
}

impl Session {
    /// The cases of `variable` in the clause that starts at `clause`. `None` unless it is an input
    /// that can be split, and each case can be written.
    pub fn split(
        &mut self,
        clause: Origin,
        variable: &str,
        control: &Control,
    ) -> Option<Vec<Case>> {
        let constant = declared_at(self.catalog(), clause)?;
        let entry = self.catalog().entry(constant);
        let family = entry.target.filter(|_| entry.role == Role::Declared && !entry.is_family)?;
        let (place, text) = (entry.origin, &self.texts()[entry.origin.file as usize].content);
        let words = tokens(text, place.span).filter(|token| token.is_identifier());
        let taken: Vec<_> = words.map(|token| token.span.text(text).to_owned()).collect();
        self.with(control, |loaded| {
            let (catalog, limits) = (loaded.catalog, loaded.elaborator.limits().clone());
            let library = Library::without_lemmas(catalog, reading::claims(loaded), limits);
            let task = Task { family, place, steps: STEPS };
            let refinements = library.refine(task, constant, variable).ok()??;
            let mut reading = Reading::new(loaded, place, NOWHERE);
            let mut writer = Writer::new(catalog, place, &mut reading);
            let case = |refinement: ordelf_prover::Refinement| {
                let (clause, values) = writer.refinement(&refinement, &taken)?;
                Some(Case { bindings: refinement.names.into_iter().zip(values).collect(), clause })
            };
            refinements.into_iter().map(case).collect()
        })
    }
}
