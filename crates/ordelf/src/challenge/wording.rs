//! Says why a goal is not met, at the place in the solution.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::sync::Arc;

use bumpalo::Bump;
use ordelf_catalog::{Code, Lookup, Origin, Printer, Style};
use ordelf_certifier::ClaimId;
use ordelf_challenge::{Asked, Difference, Flaw, Provenance, Unmet};
use ordelf_core::Constant;
use ordelf_unify::Solver;

use super::assignment::{Assignment, constants};
use super::development::Checked;
use crate::diagnostic::{Diagnostic, Label, Location, Severity};
use crate::report::{Goal, GoalKind};
use crate::source::Source;

/// A longer path is shown by its two ends.
const LONGEST_PATH: usize = 12;

pub(super) struct Wording<'w> {
    assignment: &'w Assignment,
    solution: &'w Checked<'w>,
    catalog: &'w dyn Lookup,
    sources: &'w [Arc<Source>],
    /// The solution's constants of each name, in order.
    namesakes: OnceCell<HashMap<&'w str, Vec<Constant>>>,
}

/// What is wrong, where in the solution, and what in the challenge it falls short of.
struct Reason {
    place: Origin,
    text: String,
    labels: Vec<Label>,
    notes: Vec<String>,
}

impl Reason {
    fn new(place: Origin, text: impl Into<String>) -> Reason {
        Reason { place, text: text.into(), labels: Vec::new(), notes: Vec::new() }
    }

    fn label(mut self, location: Location, message: impl Into<String>) -> Reason {
        self.labels.push(Label { location, message: message.into() });
        self
    }

    fn notes(mut self, notes: impl IntoIterator<Item = String>) -> Reason {
        self.notes.extend(notes);
        self
    }
}

impl<'w> Wording<'w> {
    pub fn new(
        assignment: &'w Assignment,
        solution: &'w Checked<'w>,
        sources: &'w [Arc<Source>],
    ) -> Self {
        let (catalog, namesakes) = (solution.session.catalog(), Default::default());
        Wording { assignment, solution, catalog, sources, namesakes }
    }

    pub fn diagnostic(&self, goal: &Goal, unmet: &Unmet) -> Diagnostic {
        let Reason { place, text, labels, notes } = self.reason(goal, unmet);
        let message = format!("the goal `{}` is not met: {text}", goal.name);
        let location = Location::of(place, self.sources);
        let diagnostic = Diagnostic::new(Severity::Error, Code::GoalNotMet, location, message);
        Diagnostic { declaration: Some(goal.name.clone()), labels, notes, ..diagnostic }
    }

    fn reason(&self, goal: &Goal, unmet: &Unmet) -> Reason {
        let own = self.namesakes(&goal.name).last().map_or(Origin::END, |&it| self.origin(it));
        let as_asked = |reason: Reason| reason.label(goal.location.clone(), "this is asked");
        match *unmet {
            Unmet::Missing(asked) => self.missing(asked, own),
            Unmet::Differs { asked, found, difference } => match self.assignment.name(asked) {
                "-" => self.missing(asked, own),
                _ => self.differs(asked, found, difference),
            },
            Unmet::Extra { family, found } => {
                let (name, family) = (self.name(found), self.assignment.name(family));
                let text = format!("it is about `{family}`, to which the solution adds `{name}`");
                Reason::new(self.origin(found), text)
            }
            Unmet::Flawed(ref path, Flaw::Hole) => self.rests_on(goal, path, "has a hole"),
            Unmet::Flawed(ref path, Flaw::Error) => match path.last() {
                Some(&end) if self.solution.guesses.is_indirect(end) => {
                    self.rests_on(goal, path, "checks only by a guess at an earlier error")
                }
                _ => self.rests_on(goal, path, "has an error"),
            },
            Unmet::Axiom(ref path) => match path.last().and_then(|&it| self.changed(it)) {
                Some(asked) => self
                    .rests_on(goal, path, "is not as the challenge declares it")
                    .label(self.assignment.location(asked), "the challenge declares this"),
                None => self.rests_on(goal, path, "is an axiom that the challenge does not have"),
            },
            Unmet::LaterAxiom(ref path, asked) => self
                .rests_on(goal, path, "the challenge declares only after the goal")
                .label(self.assignment.location(asked), "the challenge declares it here"),
            Unmet::NotClaimed(family) => {
                let text = format!("the solution has no `%{}` for it", goal.kind);
                as_asked(Reason::new(self.origin(family), text))
            }
            Unmet::OtherStatement(claim) => {
                let text = match goal.kind {
                    GoalKind::Reduces => "the solution claims another reduction",
                    _ => "the solution claims it for other modes",
                };
                as_asked(Reason::new(self.directive(claim), text))
            }
            Unmet::SmallerWorlds(claim, block) => {
                let name = self.assignment.name(block);
                let text = format!("its worlds lack the challenge's block `{name}`");
                Reason::new(self.directive(claim), text)
                    .label(self.assignment.location(block), "the challenge declares this")
            }
            Unmet::Unproved(ref path) => self.cites(path, "is not proved"),
            Unmet::Assumed(ref path) => self
                .cites(path, "is only assumed")
                .notes(["a proof may use only what the challenge assumes before it".to_owned()]),
            Unmet::Awaits(position) => {
                let other = self.assignment.challenge.goals()[position].subject();
                let name = self.assignment.name(Asked(other));
                Reason::new(own, format!("it is about `{name}`, whose own goal is not met"))
            }
            Unmet::Stopped(stop) => Reason::new(own, format!("in the comparison, {stop}")),
        }
    }

    fn missing(&self, asked: Asked, goal: Origin) -> Reason {
        let name = self.assignment.name(asked);
        let reason = match self.namesakes(name).last() {
            _ if name == "-" => Reason::new(goal, "the solution lacks a clause that it is about"),
            Some(&found) => {
                let text = format!("`{name}` is not as the challenge declares it");
                Reason::new(self.origin(found), text).notes(self.reading(found))
            }
            None => Reason::new(goal, format!("the solution has no `{name}`")),
        };
        reason.label(self.assignment.location(asked), "the challenge declares this")
    }

    fn differs(&self, asked: Asked, found: Constant, difference: Difference) -> Reason {
        let (entry, name) = (self.catalog.entry(found), self.name(found));
        let is_definition = entry.definiens.is_some() || self.solution.is_stand_in(found);
        let how = match difference {
            _ if self.solution.flaw(found) == Some(Flaw::Error) => "has an error",
            Difference::Role if is_definition => "is defined, where the challenge only declares it",
            Difference::Role if entry.primitive.is_some() => "belongs to a constraint domain",
            Difference::Role => "is only declared, unlike the challenge's",
            Difference::Classifier if entry.is_family => "has another kind than in the challenge",
            Difference::Classifier => "has another type than in the challenge",
            Difference::Definiens => "has another definition than in the challenge",
        };
        let mut reason = Reason::new(entry.origin, format!("`{name}` {how}"))
            .label(self.assignment.location(asked), "the challenge declares this");
        if difference == Difference::Role {
            return reason;
        }
        // The two may read alike, if a name has come to mean something else.
        let part = entry.definiens.filter(|_| difference == Difference::Definiens);
        let mentions = part.unwrap_or(entry.classifier).constants().into_iter();
        let hides = |it: &Constant| self.namesakes(self.name(*it)).first() != Some(it);
        for other in mentions.filter(hides).take(3) {
            let message = format!("this hides an earlier `{}`", self.name(other));
            reason = reason.label(Location::of(self.origin(other), self.sources), message);
        }
        reason.notes(self.reading(found))
    }

    /// `path` leads from the goal, or from a lemma of it, to a constant with this `fault`.
    fn rests_on(&self, goal: &Goal, path: &[Constant], fault: &str) -> Reason {
        let Some(&end) = path.last() else { return Reason::new(Origin::END, fault) };
        let name = self.name(end);
        let text = match path {
            [_] if name == goal.name => format!("it {fault}"),
            [.., family, _] if name == "-" => {
                format!("a clause of `{}` {fault}", self.name(*family))
            }
            _ => format!("it rests on `{name}`, which {fault}"),
        };
        Reason::new(self.origin(end), text).notes(way(path.iter().map(|&it| self.name(it))))
    }

    /// `path` leads from the goal to a claim with this `fault`.
    fn cites(&self, path: &[ClaimId], fault: &str) -> Reason {
        let family = |&id| self.solution.theory.claim(id).map_or("", |it| self.name(it.family));
        match path {
            [] => Reason::new(Origin::END, fault),
            [claim] => Reason::new(self.directive(*claim), format!("it {fault}")),
            [.., end] => {
                let text = format!("it rests on `{}`, which {fault}", family(end));
                Reason::new(self.directive(*end), text).notes(way(path.iter().map(family)))
            }
        }
    }

    /// The challenge's constant with the name of `found`.
    fn changed(&self, found: Constant) -> Option<Asked> {
        Some(self.name(found)).filter(|&name| name != "-").and_then(|it| self.assignment.find(it))
    }

    /// The declaration of `found` as it was reconstructed, which shows its implicit parameters.
    fn reading(&self, found: Constant) -> Option<String> {
        let (arena, entry) = (Bump::new(), self.catalog.entry(found));
        let limits = self.assignment.checker.settings.limits.clone();
        let mut solver = Solver::new(self.catalog, &arena, limits);
        let mut printer = Printer::new(entry.origin, Style::BRIEF);
        let text = entry.role.is_spelt_out().then(|| printer.declaration(&mut solver, found).ok());
        text.flatten().map(|text| format!("in full, the solution declares\n{text}"))
    }

    fn namesakes(&self, name: &str) -> &[Constant] {
        let all = self.namesakes.get_or_init(|| {
            let mut all = HashMap::<_, Vec<_>>::new();
            constants(self.catalog).for_each(|it| all.entry(self.name(it)).or_default().push(it));
            all
        });
        all.get(name).map_or(&[], Vec::as_slice)
    }

    fn name(&self, constant: Constant) -> &'w str {
        self.catalog.entry(constant).name
    }

    fn origin(&self, constant: Constant) -> Origin {
        self.catalog.entry(constant).origin
    }

    fn directive(&self, claim: ClaimId) -> Origin {
        self.solution.session.meta().claim_origin(claim)
    }
}

/// The names on a path, if any lie between its ends.
fn way<'n>(names: impl Iterator<Item = &'n str>) -> Option<String> {
    let mut names: Vec<_> = names.filter(|&it| it != "-").map(|it| format!("`{it}`")).collect();
    if names.len() > LONGEST_PATH {
        let middle = LONGEST_PATH / 2..names.len() - LONGEST_PATH / 2;
        let gap = format!("({} more)", middle.len());
        names.splice(middle, [gap]);
    }
    (names.len() > 2).then(|| format!("each rests on the next: {}", names.join(", ")))
}
