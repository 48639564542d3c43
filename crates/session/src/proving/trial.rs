//! Checks the signature with all proposals made, and drops the edits that fail or do harm.

use std::sync::Arc;

use ordelf_catalog::{Code, Finding, Lookup, Origin, Severity, declared_at};
use ordelf_core::Constant;
use rustc_hash::FxHashSet;

use super::edits::Edit;
use super::proposals::{Proposal, contains};
use super::{Proof, Status, replaced};
use crate::{Control, Outcome, Place, Session, Settings, Text};

/// Where a place of the edited signature comes from.
enum Source {
    /// The edit of this number in the proposal of that one.
    Edit(usize, usize),
    Original(Place),
}

/// The edits of a trial in order: each with its place in the edited signature, and its numbers.
struct Layout(Vec<(Origin, Origin, (usize, usize))>);

struct Trial<'t> {
    original: &'t Session,
    edited: Session,
    control: &'t Control,
    /// What was wrong before any edit.
    known: FxHashSet<(Code, u32, u32)>,
}

/// What is wrong with an edited signature.
#[derive(Default)]
struct Faults {
    /// The units that have an error, by proposal.
    units: FxHashSet<(usize, usize)>,
    /// The proposals with an error in a clause or directive that they had before.
    proposals: FxHashSet<usize>,
    /// Whether there is a new error anywhere else.
    is_harmful: bool,
}

fn is_fault(finding: &Finding) -> bool {
    finding.severity != Severity::Warning && finding.code != Code::RestsOn
}

pub(super) fn judge(
    original: &Session,
    before: &Outcome,
    mut proposals: Vec<Proposal>,
    control: &Control,
) -> Vec<Proof> {
    let settings = Settings {
        max_errors: None,
        echo: false,
        offers_cases: false,
        marks_each_declaration: true,
        ..original.settings().clone()
    };
    let known = before.findings.iter().map(|it| &it.finding);
    let known = known.map(|it| (it.code, it.origin.file, it.origin.span.start)).collect();
    let mut trial = Trial { original, edited: Session::new(settings), control, known };
    while proposals.iter().any(|it| !it.edits.is_empty()) && !control.is_cancelled() {
        let (layout, faults) = trial.check(&proposals, proposals.len());
        for (number, proposal) in proposals.iter_mut().enumerate() {
            proposal.edits.retain(|edit| !faults.units.contains(&(number, edit.unit)));
            if proposal.edits.iter().all(|edit| edit.has_holes) {
                proposal.edits.clear();
            }
        }
        match faults.is_harmful {
            _ if !faults.units.is_empty() => {}
            true => {
                let culprit = trial.first_harmful(&proposals);
                proposals[culprit].edits.clear();
            }
            false => {
                let is_proved = |number, it: &Proposal| {
                    !faults.proposals.contains(&number) && trial.is_certified(it, &layout, number)
                };
                let numbered = proposals.iter().enumerate();
                return numbered.map(|(at, it)| trial.proof(it, is_proved(at, it))).collect();
            }
        }
    }
    proposals.iter().map(|proposal| trial.proof(proposal, false)).collect()
}

impl Trial<'_> {
    /// Checks the signature with the first `count` of the `proposals`.
    fn check(&mut self, proposals: &[Proposal], count: usize) -> (Layout, Faults) {
        let numbered = proposals[..count].iter().enumerate().flat_map(|(number, proposal)| {
            proposal.edits.iter().enumerate().map(move |(at, edit)| (edit, (number, at)))
        });
        let mut edits: Vec<_> = numbered.collect();
        edits.sort_by_key(|(edit, _)| edit.place);
        let edited = |(file, text): (usize, &Text)| {
            let edits = edits.iter().map(|(edit, _)| (edit.place, edit.text.as_str()));
            Text { content: Arc::new(replaced(file, &text.content, edits)), ..text.clone() }
        };
        let texts: Vec<_> = self.original.texts().iter().enumerate().map(edited).collect();
        let (outcome, layout) = (self.edited.update(&texts, self.control), Layout::of(&edits));
        let mut faults = Faults::default();
        for finding in outcome.findings.iter().map(|it| &it.finding).filter(|it| is_fault(it)) {
            let source = layout.source(Place::start_of(finding.origin));
            match source {
                Source::Edit(number, _) if finding.code == Code::Hole => {
                    faults.proposals.insert(number);
                }
                Source::Edit(number, at) => {
                    faults.units.insert((number, proposals[number].edits[at].unit));
                }
                Source::Original(place) => {
                    let owner = proposals.iter().position(|it| self.is_own(it, place));
                    faults.proposals.extend(owner);
                    // A missing case hides some errors of its theorem, but none about worlds.
                    let was_hidden = owner.is_some()
                        && !matches!(finding.code, Code::WorldNotSubsumed | Code::WorldViolation);
                    let is_new = !self.known.contains(&(finding.code, place.file, place.offset));
                    let is_filled =
                        |it: &&(&Edit, _)| it.0.within.is_some_and(|whole| contains(whole, place));
                    // A term in a hole may make its clause too special.
                    let is_narrowed = |it: &&(&Edit, (usize, _))| {
                        finding.code == Code::MissingCase
                            && it.0.within.is_some()
                            && Some(it.1.0) == owner
                    };
                    match edits.iter().find(is_filled).or(edits.iter().find(is_narrowed)) {
                        _ if !is_new || finding.code == Code::Hole => {}
                        Some((edit, (number, _))) => _ = faults.units.insert((*number, edit.unit)),
                        None => faults.is_harmful |= !was_hidden,
                    }
                }
            }
        }
        (layout, faults)
    }

    /// Whether `place` lies in the proposal's directive, or in a clause of its families.
    fn is_own(&self, proposal: &Proposal, place: Place) -> bool {
        let catalog = self.original.catalog();
        let family = declared_at(catalog, place.origin()).and_then(|it| catalog.entry(it).target);
        contains(proposal.origin, place) || family.is_some_and(|it| proposal.families.contains(&it))
    }

    /// The first proposal that, with those before it, causes an error elsewhere.
    fn first_harmful(&mut self, proposals: &[Proposal]) -> usize {
        let edited: Vec<_> =
            (0..proposals.len()).filter(|&at| !proposals[at].edits.is_empty()).collect();
        let (last, others) = edited.split_last().map_or((0, &[][..]), |it| (*it.0, it.1));
        let harmless = others.partition_point(|&at| !self.check(proposals, at + 1).1.is_harmful);
        others.get(harmless).copied().unwrap_or(last)
    }

    /// Whether the certifier has accepted the claims about the proposal's families and new lemmas.
    fn is_certified(&self, proposal: &Proposal, layout: &Layout, number: usize) -> bool {
        let (catalog, claims) = (self.edited.catalog(), self.edited.meta().claims());
        let counterpart = |&family: &Constant| {
            let place = layout.image(Place::start_of(self.original.catalog().entry(family).origin));
            family_at(catalog, place)
        };
        let own = layout.0.iter().filter(|it| it.2.0 == number);
        let lemmas = own.filter_map(|it| family_at(catalog, Place::start_of(it.1))).map(Some);
        let mut families = proposal.families.iter().map(counterpart).chain(lemmas);
        families.all(|family| family.is_some_and(|it| claims.knows(it) && claims.is_certified(it)))
    }

    fn proof(&self, proposal: &Proposal, is_proved: bool) -> Proof {
        let Proposal { origin, names, edits, .. } = proposal;
        let status = match (edits.is_empty(), is_proved) {
            (true, _) => Status::Failed,
            (false, true) => Status::Proved,
            (false, false) => Status::Partial,
        };
        let joined = |run: &[Edit]| {
            let text: String = run.iter().map(|edit| edit.text.as_str()).collect();
            let file = &self.original.texts()[run[0].place.file as usize].content;
            let has_returns = file.split_once('\n').is_some_and(|it| it.0.ends_with('\r'));
            (
                run[0].place,
                if has_returns { text.replace("\r\n", "\n").replace('\n', "\r\n") } else { text },
            )
        };
        let replacements =
            edits.chunk_by(|one, other| one.place == other.place).map(joined).collect();
        Proof { origin: *origin, names: names.clone(), status, replacements }
    }
}

/// The family whose declaration starts at `place`.
fn family_at(catalog: &dyn Lookup, place: Place) -> Option<Constant> {
    let starting = ordelf_catalog::declared_before(catalog, place.file, place.offset + 1);
    let mut starting =
        starting.take_while(|&it| Place::start_of(catalog.entry(it).origin) == place);
    starting.find(|&it| catalog.entry(it).is_family && catalog.entry(it).role.is_spelt_out())
}

impl Layout {
    fn of(edits: &[(&Edit, (usize, usize))]) -> Layout {
        let mut layout = Layout(Vec::new());
        for &(edit, numbers) in edits {
            let start = layout.image(Place::start_of(edit.place)).offset as usize;
            let image = Origin::new(edit.place.file, start..start + edit.text.len());
            layout.0.push((edit.place, image, numbers));
        }
        layout
    }

    /// Where a place that no edit replaces comes to lie.
    fn image(&self, place: Place) -> Place {
        let before =
            self.0.partition_point(|it| (it.0.file, it.0.span.end) <= (place.file, place.offset));
        let last = self.0[..before].last().filter(|it| it.0.file == place.file);
        last.map_or(place, |it| Place {
            offset: place.offset - it.0.span.end + it.1.span.end,
            ..place
        })
    }

    fn source(&self, place: Place) -> Source {
        let before = self.0.partition_point(|it| Place::start_of(it.1) <= place);
        match self.0[..before].last().filter(|it| it.1.file == place.file) {
            Some(&(_, image, (number, at))) if contains(image, place) => Source::Edit(number, at),
            Some((old, new, _)) => Source::Original(Place {
                offset: place.offset - new.span.end + old.span.end,
                ..place
            }),
            None => Source::Original(place),
        }
    }
}
