//! The ways into reconstruction.

use ordelf_catalog::{Code, Draft, Failure, Role, Severity, Subject, end_of};
use ordelf_core::Term;
use ordelf_syntax::{Binder, Definition, TermId};
use ordelf_unify::Solver;

use super::Reconstruction;
use crate::elaborator::Elaborator;
use crate::input::Input;

impl<'c, 't> Elaborator<'c, 't> {
    /// Runs `work` with a fresh solver, in which it can reconstruct the terms of `input`.
    pub fn reconstructing<T>(
        &mut self,
        input: Input<'_>,
        work: impl FnOnce(&mut Reconstruction<'_, 'c, 't>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let solver = Solver::new(self.catalog, &scratch, self.limits().clone());
        let mut reconstruction = Reconstruction::new(self, solver, input);
        let result = work(&mut reconstruction).map_err(|mut failure| {
            failure.place_by_default(input.whole());
            if let Some(opaque) = reconstruction.solver.met_opaque()
                && !matches!(failure.code, Code::Undeclared | Code::Hole)
            {
                failure.severity = Severity::FollowOn;
                if reconstruction.solver.entry(opaque).holes.is_some() {
                    failure.subject = Subject::Unfinished(opaque);
                }
            }
            failure
        });
        drop(reconstruction);
        self.scope.unbind_all();
        scratch.reset();
        self.scratch = scratch;
        result
    }

    /// Reconstructs `c : classifier.`, `c : classifier = body.` or `c = body.`
    pub fn reconstruct(
        &mut self,
        input: Input<'_>,
        classifier: Option<TermId>,
        body: Option<TermId>,
    ) -> Result<Draft<'t>, Failure> {
        self.reconstructing(input, |reconstruction| {
            (reconstruction.allows_holes, reconstruction.is_definition) = (true, body.is_some());
            match body {
                Some(body) => {
                    let typed = reconstruction.term(body, classifier)?;
                    reconstruction.close(typed.ty, Some(typed.value))
                }
                None => {
                    let classifier = reconstruction.telescope(&[], classifier)?;
                    reconstruction.close(classifier, None)
                }
            }
        })
    }

    /// Reconstructs the classifier `{binders} end`, or `{binders} type` if there is no `end`.
    pub fn telescope(
        &mut self,
        input: Input<'_>,
        binders: &[Binder],
        end: Option<TermId>,
    ) -> Result<Draft<'t>, Failure> {
        self.reconstructing(input, |reconstruction| {
            let classifier = reconstruction.telescope(binders, end)?;
            reconstruction.close(classifier, None)
        })
    }

    /// Declares an object whose definition failed with its type alone, if that much is right.
    pub fn declare_opaque(&mut self, input: Input<'_>, definition: &Definition) -> bool {
        let draft = definition.ty.and_then(|ty| self.reconstruct(input, Some(ty), None).ok());
        let draft = draft.filter(|draft| *end_of(draft.classifier.term()) != Term::Type);
        draft.is_some_and(|draft| self.define(input, definition.name, draft, Role::Opaque).is_ok())
    }
}
