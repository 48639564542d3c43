//! What each operation keeps, and what it does again.

use std::time::Duration;

use ordelf_session::{Control, Place, Session, Settings, Text};

use crate::support::{codes, development, resumable};

const ENDLESS: &str = "loop : type.\nagain : loop <- loop.\n%query 1 * loop.\n";

fn checked(texts: &[Text]) -> Session {
    let mut session = Session::new(resumable(1));
    session.update(texts, &Control::default());
    session
}

#[test]
fn an_update_reads_from_the_first_changed_declaration() {
    let (mut texts, control) = (development(), Control::default());
    let mut session = checked(&texts);
    assert_eq!(session.update(&texts, &control).rechecked, 0);
    texts[3].content = texts[3].content.replace("unit : tp", "one : tp").into();
    assert_eq!(session.update(&texts, &control).rechecked, 3);
    assert_eq!(session.update(&texts[..2], &control).rechecked, 0);
}

#[test]
fn a_dot_that_comes_to_stand_in_a_name_is_read_again() {
    let mut session = checked(&[Text::new("a : type. b : type.")]);
    let outcome = session.update(&[Text::new("a : type.b : type.")], &Control::default());
    assert_eq!(outcome.rechecked, outcome.declarations);
}

#[test]
fn only_a_mark_on_the_way_to_the_present_can_be_returned_to() {
    let (mut session, control) = (checked(&[Text::new("a : type.")]), Control::default());
    let early = session.mark();
    session.extend(&[Text::new("b : type.")], &control);
    let late = session.mark();
    assert!(!checked(&development()).rollback(late));
    assert!(session.rollback(early));
    assert!(!session.rollback(late));
    assert_eq!(codes(&session.extend(&[Text::new("c : b.")], &control)), ["undeclared"]);
}

#[test]
fn a_return_into_a_file_keeps_the_text_before_the_place() {
    let (mut session, control) = (checked(&[Text::new("a : type. b : type.")]), Control::default());
    session.rollback_to(Place::new(0, 12));
    assert_eq!(codes(&session.extend(&[Text::new("c : a. d : b.")], &control)), ["undeclared"]);
    assert_eq!(*session.texts()[0].content, "a : type.");
}

#[test]
fn a_time_limit_blames_the_declaration_that_was_running() {
    for jobs in [1, 2] {
        let settings = Settings { search_steps: u64::MAX, ..resumable(jobs) };
        let (mut session, control) = (Session::new(settings), Control::default());
        let outcome = std::thread::scope(|scope| {
            scope.spawn(|| {
                while control.progress() < ENDLESS.rfind("\n%").unwrap() as u64 {
                    std::thread::yield_now();
                }
                let wait = || {
                    while !control.is_cancelled() {
                        std::thread::yield_now()
                    }
                };
                control.within(Some(Duration::from_millis(100)), wait);
            });
            session.extend(&[Text::new(ENDLESS)], &control)
        });
        assert_eq!(codes(&outcome), ["timeout"]);
        let finding = &outcome.findings[0].finding;
        assert!(finding.message.contains("100ms"), "{}", finding.message);
        assert_eq!(&ENDLESS[finding.origin.span.range()], "%query 1 * loop.");
        assert!(outcome.is_cancelled && !outcome.is_well_typed());
    }
}

#[test]
fn a_cancellation_that_comes_first_is_not_lost() {
    let control = Control::default();
    control.cancel();
    let mut session = Session::new(resumable(1));
    assert_eq!(codes(&session.extend(&development(), &control.part())), ["timeout"]);
    assert_eq!(session.catalog().count(), 0);
}

#[test]
fn a_visit_sees_the_fixities_of_its_place_and_leaves_no_trace() {
    let (mut session, control) = (checked(&development()), Control::default());
    let mut is_operator_at = |place| {
        session.revisit(place, &control, |loaded| {
            let symbol = loaded.parser.intern("=>");
            loaded.parser.fixity(symbol).is_some()
        })
    };
    assert!(!is_operator_at(Place::new(1, 0)));
    assert!(is_operator_at(Place::new(2, 0)));
    assert!(session.extend(&[Text::new("t : tp = o => o.")], &control).findings.is_empty());
}

#[test]
fn a_directive_has_a_name_in_the_statistics() {
    let mut session = Session::new(Settings { stats: true, ..resumable(1) });
    let outcome = session.extend(&[Text::new("a : type. %query 0 * a.")], &Control::default());
    let mut names: Vec<_> = outcome.stats.slowest.into_iter().map(|(_, name, _)| name).collect();
    names.sort();
    assert_eq!(names, ["%query", "a"]);
}
