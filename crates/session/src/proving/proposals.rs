//! Finds what is unfinished, has the prover search, and turns its clauses into edits.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use ordelf_catalog::{Lookup, Origin};
use ordelf_core::Constant;
use ordelf_meta::goals::Claims;
use ordelf_prover::{Clause, Library, Task, Writer, clause_name, lay_out};
use rayon::iter::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};

use super::reading::Reading;
use super::{Request, Target};
use crate::{Control, Place, Session};

/// The edits for one `%total`.
pub(super) struct Proposal {
    pub origin: Origin,
    pub families: Vec<Constant>,
    /// In order.
    pub edits: Vec<Edit>,
}

pub(super) struct Edit {
    pub place: Origin,
    pub text: String,
    /// The edits of one unit, such as a clause and its new lemmas, stand or fall together.
    pub unit: usize,
    pub has_holes: bool,
}

pub(super) fn contains(whole: Origin, place: Place) -> bool {
    whole.file == place.file && (whole.span.start..whole.span.end).contains(&place.offset)
}

pub(super) fn find(
    session: &mut Session,
    request: &Request<'_>,
    control: &Control,
) -> Vec<Proposal> {
    let claims = session.meta().claims();
    let theorems = theorems(session.catalog(), &claims, &request.target);
    let steps = u64::from(request.effort) * 1_000_000;
    let mut tasks = Vec::new();
    for (&origin, families) in &theorems {
        let place =
            families.iter().filter_map(|&it| claims.first_freeze(it)).min().unwrap_or(origin);
        let place = place.at(place.span.before());
        let open = families.iter().filter(|&&family| !claims.is_certified(family));
        tasks.extend(open.map(|&family| (origin, Task { family, place, steps })));
    }
    let (limits, done) = (control.over(&session.settings().limits), AtomicUsize::new(0));
    let found: Vec<Option<Vec<Clause>>> = session.on_threads(|catalog, is_parallel| {
        let library = Library::new(catalog, claims.clone(), limits);
        let search = |&(_, task): &(Origin, Task)| {
            let clauses = library.prove(task);
            (request.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, tasks.len());
            clauses.ok()
        };
        match is_parallel {
            true => tasks.par_iter().with_max_len(1).map(search).collect(),
            false => tasks.iter().map(search).collect(),
        }
    });
    let found: Vec<_> = tasks.into_iter().zip(found).collect();
    let mut proposals = Vec::new();
    for group in found.chunk_by(|one, other| one.0.0 == other.0.0) {
        let ((origin, Task { place, .. }), _) = group[0];
        if control.is_cancelled() || group.iter().all(|it| it.1.as_ref().is_some_and(Vec::is_empty))
        {
            continue;
        }
        let clauses = group.iter().flat_map(|((_, task), clauses)| {
            clauses.iter().flatten().map(|clause| (task.family, clause))
        });
        let edits = insertions(session, &claims, place, &clauses.collect::<Vec<_>>(), control);
        proposals.push(Proposal { origin, families: theorems[&origin].clone(), edits });
    }
    proposals
}

/// The families of each `%total` that is asked for, unless a declaration about them has failed.
fn theorems(
    catalog: &dyn Lookup,
    claims: &Claims,
    target: &Target,
) -> BTreeMap<Origin, Vec<Constant>> {
    let mut theorems = BTreeMap::<_, Vec<_>>::new();
    for family in claims.families().filter(|&family| !claims.is_trusted(family)) {
        if let Some(induction) = claims.induction(family) {
            theorems.entry(induction.directive).or_default().push(family);
        }
    }
    theorems.retain(|&origin, families| {
        let is_whole = |&it: &Constant| !claims.is_damaged(it) && claims.worlds(it).is_some();
        families.iter().all(is_whole)
            && match target {
                Target::All => true,
                Target::Named(name) => families.iter().any(|&it| catalog.entry(it).name == name),
                Target::At(place) => contains(origin, *place),
            }
    });
    theorems
}

/// The text for `clauses` at `place`, after that for the new lemmas which they call.
fn insertions(
    session: &mut Session,
    claims: &Claims,
    place: Origin,
    clauses: &[(Constant, &Clause)],
    control: &Control,
) -> Vec<Edit> {
    if clauses.iter().all(|(_, clause)| clause.has_holes()) {
        return Vec::new();
    }
    session.revisit(Place::start_of(place), control, |loaded| {
        let (catalog, mut reading) = (loaded.catalog, Reading::new(loaded));
        let mut writer = Writer::new(catalog, place, &mut reading);
        let (mut lemmas, mut own) = (Vec::new(), Vec::new());
        for (unit, &(family, clause)) in clauses.iter().enumerate() {
            let (known, name) = (writer.lemmas.len(), clause_name(catalog, family, place));
            let Some(parts) = writer.clause(family, clause) else {
                writer.forget_lemmas_from(known);
                continue;
            };
            let edit = |text: String| Edit {
                place,
                text: text + "\n",
                unit,
                has_holes: clause.has_holes(),
            };
            let blocks: Vec<_> =
                claims.blocks(family).iter().map(|&it| catalog.entry(it).name).collect();
            let new = writer.lemmas[known..].iter();
            lemmas.extend(new.map(|lemma| edit(lemma.lay_out(&name, &blocks.join(" | ")))));
            own.push(edit(lay_out(&name, &parts)));
        }
        lemmas.into_iter().chain(own).collect()
    })
}
