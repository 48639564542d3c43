//! Finds the first faulty declaration.
//!
//! A finding need not lie in it: a `%mode` or a `%total` blames the clauses before it. So it is the
//! last declaration of the shortest beginning of the texts that has a fault.

use std::ops::Range;
use std::sync::Arc;

use ordelf_catalog::Severity;
use ordelf_session::{Control, Outcome, Place, Reported, Session, Text};
use ordelf_syntax::extents;

pub(super) fn is_fault(reported: &Reported) -> bool {
    reported.finding.severity != Severity::Warning
}

pub(super) fn has_fault(outcome: &Outcome) -> bool {
    outcome.findings.iter().any(is_fault)
}

/// Goes back to `place`. Nothing is read, so there is nothing to interrupt.
pub(super) fn outcome_before(session: &mut Session, place: Place) -> Outcome {
    session.rollback_to(place);
    session.extend(&[], &Control::default())
}

/// The outcome up to and with that declaration, and where it starts. `whole` is the outcome of
/// adding `texts`, of which the first has the number `first`. `None` if it has no fault, or if the
/// search is cancelled.
pub(super) fn first(
    session: &mut Session,
    whole: &Outcome,
    (first, texts): (usize, &[Text]),
    control: &Control,
) -> Option<(Outcome, Place)> {
    let faults = whole.findings.iter().filter(|it| is_fault(it) && !whole.is_cancelled);
    let earliest = faults.map(|it| Place::start_of(it.finding.origin)).min()?;
    let files = (first..).zip(texts).skip((earliest.file as usize).saturating_sub(first));
    let declarations = files.flat_map(|(file, text)| {
        extents(&text.content).map(move |extent| {
            let Range { start, end } = extent.span().range();
            Place::new(file, start)
                ..Place::new(file, if extent.has_dot { end } else { text.content.len() })
        })
    });
    let mut unseen = declarations.skip_while(|declaration| declaration.end < earliest);
    let mut suspects = vec![unseen.next()?];
    let before = session.texts().get(..first)?.to_vec();

    // Mostly it is the one that holds the finding, and this checks nothing again.
    let outcome = outcome_before(session, suspects[0].end);
    if has_fault(&outcome) {
        return Some((outcome, suspects[0].start));
    }
    let mut check_up_to = |end: Place| {
        let mut texts = [&before, &texts[..=end.file as usize - first]].concat();
        let last = texts.last_mut()?;
        last.content = Arc::new(last.content[..end.offset as usize].to_owned());
        Some(session.update(&texts, control)).filter(|outcome| !outcome.is_cancelled)
    };
    let mut outcome = loop {
        let outcome = check_up_to(suspects.last()?.end)?;
        if has_fault(&outcome) {
            break outcome;
        }
        suspects = unseen.by_ref().take(2 * suspects.len()).collect();
    };
    let mut suspects = &suspects[..];
    while suspects.len() > 1 {
        let (earlier, later) = suspects.split_at(suspects.len() / 2);
        let shorter = check_up_to(earlier.last()?.end)?;
        (suspects, outcome) =
            if has_fault(&shorter) { (earlier, shorter) } else { (later, outcome) };
    }
    Some((outcome, suspects[0].start))
}
