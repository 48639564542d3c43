//! Offers the missing cases of a `%total` as clauses that check.
//!
//! The coverage checker cannot try a text. So it only says that cases are missing, and sketches
//! them for when they cannot be written here.

use ordelf_catalog::claim::Mode;
use ordelf_catalog::{Code, Finding, Mend, Origin, Subject};
use ordelf_core::Constant;
use ordelf_prover::{Library, Task};

use super::edits::insertions;
use super::proposals::{place_for_clauses, theorems};
use super::reading;
use crate::{Control, Loaded, Outcome, Session};

/// The steps for the cases of one family, and the most cases that are offered.
const STEPS: u64 = 2_000_000;
const MOST_CASES: usize = 200;

/// The family whose inputs `finding` finds not covered.
fn uncovered(finding: &Finding) -> Option<Constant> {
    let Subject::Cases { family, .. } = finding.subject else { return None };
    (finding.code == Code::MissingCase).then_some(family)
}

impl Session {
    /// Rewrites the cases in each `missing-case` finding of `outcome`, and its mend.
    pub(crate) fn offer_missing_cases(&mut self, outcome: &mut Outcome, control: &Control) {
        let findings = outcome.findings.iter_mut().map(|reported| &mut reported.finding);
        let findings: Vec<_> = findings.filter_map(|it| Some((uncovered(it)?, it))).collect();
        if findings.is_empty() || outcome.is_cancelled {
            return;
        }
        self.with(control, |loaded| {
            let (catalog, limits) = (loaded.catalog, loaded.elaborator.limits().clone());
            let library = Library::without_lemmas(catalog, reading::claims(loaded), limits);
            let theorems = theorems(library.claims());
            for (family, finding) in findings {
                let families = theorems.get(&finding.origin);
                if let Some(place) = families.and_then(|it| place_for_clauses(library.claims(), it))
                {
                    offer(loaded, &library, (family, place), finding);
                }
            }
        });
    }
}

fn offer(
    loaded: &mut Loaded<'_, '_>,
    library: &Library<'_>,
    (family, place): (Constant, Origin),
    finding: &mut Finding,
) {
    // Without a mend, the checker has blamed a clause or a block. That holds only of a begun proof.
    let claims = library.claims();
    if finding.mends.is_empty() && !claims.clauses(family).is_empty() {
        return;
    }
    // A clause with no output has no place for a hole, and a bare head would break the reduction.
    let has_output = claims.modes(family).unwrap_or_default().iter().any(|&it| it != Mode::Input);
    if !has_output && claims.reductions(family).next().is_some() {
        finding.help = Some("add these clauses, with premises that keep the `%reduces`".to_owned());
        return finding.mends.clear();
    }
    let cases = library.outline(Task { family, place, steps: STEPS }).unwrap_or_default();
    if cases.is_empty() || cases.len() > MOST_CASES {
        return;
    }
    let cases: Vec<_> = cases.iter().map(|case| (family, case)).collect();
    let edits = insertions(loaded, claims, place, &cases);
    if (0..cases.len()).any(|unit| edits.iter().all(|edit| edit.unit != unit)) {
        return;
    }
    let text: String = edits.iter().map(|edit| edit.text.as_str()).collect();
    let clauses: String = edits[edits.len() - cases.len()..].iter().map(|it| &*it.text).collect();
    let (name, count) = (loaded.catalog.get(family).name, cases.len());
    let plural = if count == 1 { "" } else { "s" };
    // A sketch with a comment tells why a variable has no cases.
    if !matches!(&finding.subject, Subject::Cases { text, .. } if text.contains("  % ")) {
        finding.message =
            format!("`{name}` does not cover its inputs: it misses {count} case{plural}");
        finding.notes.splice(..1, [format!("no clause matches\n{}", clauses.trim_end())]);
    }
    let title = if edits.len() > count {
        let note = "a case that calls a new lemma is empty, which the coverage checker sees only \
                    once a clause has split it";
        finding.notes.push(note.to_owned());
        "add these clauses before the `%worlds`, with a lemma for each empty case"
    } else {
        "add these clauses before the `%worlds`, and fill in their outputs"
    };
    if !finding.mends.is_empty() {
        finding.help = Some(title.to_owned());
    }
    finding.mends = vec![Mend::new(title, place, text)];
}
