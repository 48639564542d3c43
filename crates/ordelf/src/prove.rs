//! Proofs that the prover wrote.

use std::fmt;
use std::sync::Arc;

use ordelf_session::proving::{self, DEFAULT_EFFORT, Request, Status, Target};
use ordelf_session::{Control, Session as Checked};

use crate::source::{Loader, Source};
use crate::{Checker, Location, Replacement, Session};

/// What [`Session::prove`] looks for, and how long. By default: all that is unfinished.
#[derive(Clone, Debug)]
#[must_use]
pub struct Prover {
    only: Option<String>,
    effort: u32,
}

/// What came of one `%total`, or of one definition with holes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The whole directive or definition.
    pub location: Location,
    /// The families that it is about, or the definition's name.
    pub names: Vec<String>,
    /// How far the prover got.
    pub status: ProofStatus,
    /// What it wrote. No two replacements of one run overlap.
    pub replacements: Vec<Replacement>,
}

/// How far the prover got with a [`Proof`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProofStatus {
    /// With these replacements, the certifier accepts its claims, given the earlier ones.
    Proved,
    /// Some cases are found, and the others are written with holes.
    Partial,
    /// Nothing is found.
    Failed,
}

impl Default for Prover {
    fn default() -> Prover {
        Prover { only: None, effort: DEFAULT_EFFORT }
    }
}

impl Prover {
    /// A prover with the default options.
    pub fn new() -> Prover {
        Prover::default()
    }

    /// Works only on the families and definitions with this name.
    pub fn only(self, name: impl Into<String>) -> Prover {
        Prover { only: Some(name.into()), ..self }
    }

    /// Gives up on a family or a definition after this many million steps.
    pub fn effort(self, effort: u32) -> Prover {
        Prover { effort, ..self }
    }

    pub(crate) fn run(
        &self,
        (checker, checked, files): (&Checker, &mut Checked, &Loader),
        control: &Control,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Vec<Proof> {
        let target = self.only.clone().map_or(Target::All, Target::Named);
        let request = Request { target, effort: self.effort, progress };
        let found = control.within(checker.timeout, || {
            checked.update(&checker.texts(&files.sources), control);
            checked.prove(&request, control)
        });
        found.into_iter().map(|proof| Proof::of(proof, &files.sources)).collect()
    }
}

impl Proof {
    fn of(proof: proving::Proof, sources: &[Arc<Source>]) -> Proof {
        let proving::Proof { origin, names, status, replacements } = proof;
        let status = match status {
            Status::Proved => ProofStatus::Proved,
            Status::Partial => ProofStatus::Partial,
            Status::Failed => ProofStatus::Failed,
        };
        let replacement =
            |(place, text)| Replacement { location: Location::of(place, sources), text };
        let replacements = replacements.into_iter().map(replacement).collect();
        Proof { location: Location::of(origin, sources), names, status, replacements }
    }
}

impl fmt::Display for ProofStatus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            ProofStatus::Proved => "proved",
            ProofStatus::Partial => "partial",
            ProofStatus::Failed => "failed",
        })
    }
}

impl Session {
    /// Looks for the missing cases of each `%total`, and for the value of each hole. It changes
    /// neither the session nor a file. If it is cancelled or meets the timeout, there is no result.
    ///
    /// ```
    /// use ordelf::{Checker, ProofStatus, Prover, Session};
    ///
    /// let mut session = Session::new(Checker::new());
    /// let _ = session.extend_text(
    ///     "le.elf",
    ///     "nat : type.  %name nat N.  z : nat.  s : nat -> nat.
    ///      le : nat -> nat -> type.  le/z : le z N.  le/s : le M N -> le (s M) (s N).
    ///      refl : {N} le N N -> type.  %mode refl +N -D.
    ///      %worlds () (refl _ _).  %total N (refl N _).",
    /// );
    /// let proofs = session.prove(&Prover::new());
    /// assert_eq!(proofs[0].status, ProofStatus::Proved);
    /// assert!(proofs[0].replacements[0].text.contains("- : refl (s N) (le/s D) <- refl N D."));
    /// ```
    pub fn prove(&mut self, prover: &Prover) -> Vec<Proof> {
        let control = self.canceller.control().clone();
        let proofs =
            prover.run((&self.checker, &mut self.checked, &self.files), &control, &|_, _| {});
        *self.canceller.control() = Control::default();
        proofs
    }
}

/// The replacements of `proofs` that lie in `source`, in order.
#[cfg(feature = "cli")]
pub(crate) fn replacements_in<'p>(
    source: &Arc<Source>,
    proofs: &'p [Proof],
) -> Vec<&'p Replacement> {
    let all = proofs.iter().flat_map(|proof| &proof.replacements);
    let mut own: Vec<_> = all.filter(|it| Arc::ptr_eq(&it.location.source, source)).collect();
    own.sort_by_key(|it| (it.location.range.start, it.location.range.end));
    own
}

/// The files as the `proofs` leave them, and the report on those.
#[cfg(feature = "cli")]
pub(crate) fn edited(
    checker: &Checker,
    files: &Loader,
    proofs: &[Proof],
) -> (Loader, crate::Report) {
    let mut edited = files.clone();
    for source in &mut edited.sources {
        let place = |it: &Replacement| ordelf_catalog::Origin::new(0, it.location.range.clone());
        let own = replacements_in(source, proofs);
        let text = proving::replaced(0, &source.text, own.iter().map(|it| (place(it), &*it.text)));
        *source = Source::of_file(&source.name, Arc::new(text), source.file.clone());
    }
    let report = checker.check(&mut checker.start(false), &edited, &Control::default());
    (edited, report)
}
