//! Finds what is unfinished, has the prover search, and gathers the edits for each theorem.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use bumpalo::Bump;
use ordelf_catalog::{Lookup, Origin, Role};
use ordelf_core::{Constant, Limits, Stop, Value};
use ordelf_meta::goals::Claims;
use ordelf_prover::{Completion, Holes, Library, Task};
use ordelf_unify::Solver;
use rayon::iter::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use rustc_hash::FxHashMap;

use super::edits::{Edit, Unfinished, insertions};
use super::{Request, Target, reading};
use crate::{Control, Loaded, Place, Session, Text};

/// The edits for one `%total`, or for a declaration with holes that belongs to none.
pub(super) struct Proposal {
    pub origin: Origin,
    pub names: Vec<String>,
    /// Those that the `%total` names.
    pub families: Vec<Constant>,
    /// In order.
    pub edits: Vec<Edit>,
}

/// One search: for the holes of a constant, or else for the missing cases of the task's family.
#[derive(Clone, Copy)]
struct Job {
    /// That of its proposal.
    origin: Origin,
    task: Task,
    unfinished: Option<Constant>,
}

pub(super) fn contains(whole: Origin, place: Place) -> bool {
    whole.file == place.file && (whole.span.start..whole.span.end).contains(&place.offset)
}

pub(super) fn find(
    session: &mut Session,
    request: &Request<'_>,
    control: &Control,
) -> Vec<Proposal> {
    let claims = session.with(control, reading::claims);
    let theorems = theorems(&claims);
    let jobs = jobs(session.catalog(), &claims, &theorems, request);
    let (limits, texts) = (control.over(&session.settings().limits), session.texts().to_vec());
    let in_hand =
        |job: &Job| Some((job.unfinished?, in_hand(session, job.unfinished?, &limits).ok()?));
    let (in_hand, done) =
        (jobs.iter().filter_map(in_hand).collect::<FxHashMap<_, _>>(), AtomicUsize::new(0));
    let found: Vec<_> = session.on_threads(|catalog, is_parallel| {
        let library = Library::new(catalog, claims.clone(), limits);
        let search = |&job: &Job| {
            let found = match job.unfinished {
                None => library
                    .prove(job.task)
                    .map(|it| Completion { clauses: Some(it), ..Completion::default() }),
                Some(constant) => {
                    let text = unfinished(catalog, &texts, constant);
                    let in_hand = in_hand.get(&constant).map_or(&[][..], Vec::as_slice);
                    let may_call = &|hole| text.place_for_premise(hole).is_some();
                    library.complete(job.task, Holes { constant, in_hand, may_call })
                }
            };
            (request.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, jobs.len());
            (job, found.ok())
        };
        match is_parallel {
            true => jobs.par_iter().with_max_len(1).map(search).collect(),
            false => jobs.iter().map(search).collect(),
        }
    });
    let is_covered = |(_, found): &(Job, Option<Completion>)| {
        found.as_ref().is_some_and(|it| it.clauses.as_ref().is_some_and(Vec::is_empty))
    };
    let groups = found.chunk_by(|one, other| one.0.origin == other.0.origin);
    let groups = groups.filter(|group| !group.iter().all(is_covered) && !control.is_cancelled());
    session.with(control, |loaded| {
        let propose = |group: &[(Job, Option<Completion>)]| {
            let Job { origin, unfinished, .. } = group[0].0;
            let families = theorems.get(&origin).cloned().unwrap_or_default();
            let named = families.iter().copied().chain(unfinished.filter(|_| families.is_empty()));
            let names = named.map(|it| loaded.catalog.get(it).name.to_owned()).collect();
            let place = place_for_clauses(&claims, &families).unwrap_or(origin);
            Proposal {
                origin,
                names,
                families,
                edits: edits(loaded, &claims, &texts, place, group),
            }
        };
        groups.map(propose).collect()
    })
}

/// For each hole of `constant`, the positions of the declaration's variables that are in hand
/// there.
fn in_hand(
    session: &Session,
    constant: Constant,
    limits: &Limits,
) -> Result<Vec<Vec<usize>>, Stop> {
    let arena = Bump::new();
    let mut solver = Solver::new(session.catalog(), &arena, limits.clone());
    let open = solver.open_holes(constant)?;
    let position = |value: &Value| open.variables.iter().position(|it| it == value);
    let in_hand = session.meta().in_hand(&mut solver, constant, &open)?;
    Ok(in_hand.iter().map(|values| values.iter().filter_map(position).collect()).collect())
}

fn unfinished<'t>(catalog: &dyn Lookup, texts: &'t [Text], constant: Constant) -> Unfinished<'t> {
    Unfinished::new(catalog, constant, &texts[catalog.entry(constant).origin.file as usize].content)
}

/// The families of each `%total`, unless it is trusted or a declaration about them has failed.
pub(super) fn theorems(claims: &Claims) -> BTreeMap<Origin, Vec<Constant>> {
    let mut theorems = BTreeMap::<_, Vec<_>>::new();
    for family in claims.families().filter(|&family| !claims.is_trusted(family)) {
        if let Some(induction) = claims.induction(family) {
            theorems.entry(induction.directive).or_default().push(family);
        }
    }
    let is_whole = |&it: &Constant| !claims.is_damaged(it) && claims.worlds(it).is_some();
    theorems.retain(|_, families| families.iter().all(is_whole));
    theorems
}

/// Before the first directive that freezes one of `families`.
pub(super) fn place_for_clauses(claims: &Claims, families: &[Constant]) -> Option<Origin> {
    let first = families.iter().filter_map(|&family| claims.first_freeze(family)).min()?;
    Some(first.at(first.span.before()))
}

/// The searches that `request` asks for, by their proposals.
fn jobs(
    catalog: &dyn Lookup,
    claims: &Claims,
    theorems: &BTreeMap<Origin, Vec<Constant>>,
    request: &Request<'_>,
) -> Vec<Job> {
    let is_asked = |origin: Origin, constants: &[Constant]| match &request.target {
        Target::All => true,
        Target::Named(name) => constants.iter().any(|&it| catalog.entry(it).name == name),
        Target::At(place) => contains(origin, *place),
    };
    let (steps, mut jobs) = (u64::from(request.effort) * 1_000_000, Vec::new());
    for (&origin, families) in theorems.iter().filter(|it| is_asked(*it.0, it.1)) {
        let place = place_for_clauses(claims, families).unwrap_or(origin);
        let open = families.iter().filter(|&&family| !claims.is_certified(family));
        let job = |&family| Job { origin, task: Task { family, place, steps }, unfinished: None };
        jobs.extend(open.map(job));
    }
    let has_holes = |&it: &Constant| catalog.entry(it).holes.is_some();
    for constant in (0..catalog.count()).flat_map(Constant::from_index).filter(has_holes) {
        let entry = catalog.entry(constant);
        let Some(family) = entry.target.filter(|&it| claims.knows(it)) else { continue };
        let is_clause = entry.role == Role::Declared && !entry.is_family;
        let theorem = claims.induction(family).filter(|_| is_clause);
        let theorem = theorem.and_then(|it| theorems.get_key_value(&it.directive));
        let named = if is_clause { &[constant, family][..] } else { &[constant] };
        if is_asked(entry.origin, named) || theorem.is_some_and(|it| is_asked(*it.0, it.1)) {
            // The clauses of a family share its effort.
            let rivals =
                claims.clauses(family).iter().filter(|it| is_clause && has_holes(it)).count();
            let is_alone =
                matches!(request.target, Target::At(place) if contains(entry.origin, place));
            let steps = if is_alone { steps } else { steps / rivals.max(1) as u64 };
            let (origin, place) = (theorem.map_or(entry.origin, |it| *it.0), entry.origin);
            jobs.push(Job {
                origin,
                task: Task { family, place, steps },
                unfinished: Some(constant),
            });
        }
    }
    jobs.sort_by_key(|job| job.origin);
    jobs
}

/// The edits for the results of one proposal's jobs. New clauses and lemmas go to `place`.
fn edits(
    loaded: &mut Loaded<'_, '_>,
    claims: &Claims,
    texts: &[Text],
    place: Origin,
    results: &[(Job, Option<Completion>)],
) -> Vec<Edit> {
    // For each clause that is inserted: its unit, if it shares one.
    let (mut edits, mut clauses, mut units) = (Vec::new(), Vec::new(), Vec::new());
    for (unit, (job, found)) in results.iter().enumerate() {
        let own = job.task.place;
        let removal =
            Edit { place: own, text: String::new(), unit, has_holes: false, within: None };
        let Some(Completion { filling, clauses: found }) = found else { continue };
        if let Some(constant) = job.unfinished.filter(|_| !filling.holes.is_empty()) {
            let new = unfinished(loaded.catalog, texts, constant).fill(loaded, filling);
            if !new.is_empty() {
                edits.extend(new.into_iter().map(|edit| Edit { unit, ..edit }));
                continue;
            }
        }
        let Some(found) = found else { continue };
        let found: Vec<_> = found.iter().map(|clause| (job.task.family, clause)).collect();
        // A new lemma may need blocks that are declared only after the clause.
        if job.unfinished.is_some() && !found.iter().any(|it| it.1.has_lemma()) {
            let new = insertions(loaded, claims, own, &found);
            let text: String = new.iter().map(|edit| edit.text.as_str()).collect();
            edits.extend(
                (new.len() == found.len())
                    .then(|| Edit { text: text.trim_end().into(), ..removal }),
            );
            continue;
        }
        edits.extend(job.unfinished.map(|_| removal));
        units.extend(found.iter().map(|_| job.unfinished.map(|_| unit)));
        clauses.extend(found);
    }
    if !edits.is_empty() || clauses.iter().any(|(_, clause)| !clause.has_holes()) {
        let new = insertions(loaded, claims, place, &clauses);
        let is_lost = |(at, _): &(usize, _)| new.iter().all(|edit| edit.unit != *at);
        let lost: Vec<_> =
            units.iter().enumerate().filter(is_lost).filter_map(|it| *it.1).collect();
        let unit = |edit: &Edit| units[edit.unit].unwrap_or(results.len() + edit.unit);
        edits.extend(new.into_iter().map(|edit| Edit { unit: unit(&edit), ..edit }));
        edits.retain(|edit| !lost.contains(&edit.unit));
    }
    edits.sort_by_key(|edit| edit.place);
    edits
}
