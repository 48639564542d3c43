//! After any edits, returns and cancellations, the outcome is that of a fresh run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use fastrand::Rng;
use ordelf_session::{Control, Mark, Outcome, Session, Settings, Text};

use crate::support::{development, fresh, resumable, shown};

const SNIPPETS: [&str; 16] = [
    ".",
    " ",
    "(",
    "x",
    "é",
    "% ",
    "%.",
    "%{",
    "\n%infix left 5 app.\n",
    "\n%name tm T y.\n",
    "\n%freeze nat.\n",
    "\nmore : + z z (s z).\n",
    "\n%mode size +E +N.\n",
    "\n%sig m = {}.\n",
    "\n%thaw +.\n",
    "\n%query * 3 + M N P.\n",
];

/// So many explicit declarations that they join the signature before the kernel has seen them.
fn long_run(rng: &mut Rng) -> String {
    let faulty = rng.usize(..1200);
    let body = |number| if number == faulty { "s" } else { "s (s z)" };
    (0..800).map(|number| format!("\nlong{number} : nat = {}.", body(number))).collect()
}

/// So many clauses that threads share them.
fn clauses(rng: &mut Rng) -> String {
    let faulty = rng.usize(..60);
    let premise = |number| if number == faulty { "+ M z" } else { "+ M z N" };
    let clause = |number| format!("- : few (s (s M)) (s N) <- {} <- few M N.\n", premise(number));
    std::iter::once("\nfew : nat -> nat -> type.\n".to_owned()).chain((0..40).map(clause)).collect()
}

fn edit(rng: &mut Rng, texts: &mut Vec<Text>) {
    let (whole, file) = (development(), rng.usize(..texts.len()));
    let mut content = texts[file].content.to_string();
    let at = content.floor_char_boundary(rng.usize(..=content.len()));
    let line_start = content[..at].rfind('\n').map_or(0, |end| end + 1);
    let line = line_start..content[at..].find('\n').map_or(content.len(), |end| at + end + 1);
    match rng.u8(..20) {
        0..3 => content.replace_range(line, ""),
        3..5 => content.replace_range(at..content.ceil_char_boundary(at + 1), ""),
        5..8 => content.insert_str(at, rng.choice(SNIPPETS).unwrap()),
        8..10 => content.insert_str(line.start, rng.choice(SNIPPETS).unwrap()),
        10..12 => {
            let lines: Vec<_> = whole.iter().flat_map(|text| text.content.lines()).collect();
            content.insert_str(line.start, &format!("{}\n", rng.choice(lines).unwrap()));
        }
        12 => content.truncate(at),
        13 if content.len() < 5000 => content.insert_str(line.start, &long_run(rng)),
        16 if content.len() < 5000 => content.insert_str(line.start, &clauses(rng)),
        14 => texts[file].is_trusted ^= true,
        15 => return texts.truncate(file + 1),
        _ => return *texts = whole,
    }
    texts[file].content = content.into();
}

/// Cancels from another thread, once `bytes` have been read.
fn cancelled(session: &mut Session, texts: &[Text], bytes: u64) -> Outcome {
    let (control, is_over) = (Control::default(), AtomicBool::new(false));
    thread::scope(|scope| {
        scope.spawn(|| {
            while control.progress() < bytes && !is_over.load(Ordering::Relaxed) {
                thread::yield_now();
            }
            control.cancel();
        });
        let outcome = session.update(texts, &control);
        is_over.store(true, Ordering::Relaxed);
        outcome
    })
}

fn wander(seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let settings = Settings {
        marks_each_declaration: !seed.is_multiple_of(4),
        max_errors: seed.is_multiple_of(5).then_some(2),
        ..resumable(1 + rng.usize(..2))
    };
    let (mut session, mut texts) = (Session::new(settings.clone()), development());
    let (mut marks, control) = (Vec::<Mark>::new(), Control::default());
    for step in 0..40 {
        let outcome = match rng.u8(..8) {
            0 => {
                edit(&mut rng, &mut texts);
                let bytes = texts.iter().map(|text| text.content.len() as u64).sum::<u64>();
                let outcome = cancelled(&mut session, &texts, rng.u64(..=bytes));
                let says_so = outcome.findings.iter().any(|it| it.finding.code.name() == "timeout");
                assert!(says_so == outcome.is_cancelled || outcome.is_cut_short, "seed {seed}");
                if rng.bool() {
                    session.extend(&[], &control)
                } else {
                    session.update(&texts, &control)
                }
            }
            1 => {
                _ = rng.choice(&marks).is_some_and(|&mark| session.rollback(mark));
                session.extend(&development()[rng.usize(..4)..][..1], &control)
            }
            _ => {
                edit(&mut rng, &mut texts);
                session.update(&texts, &control)
            }
        };
        let expected = fresh(&settings, session.texts());
        assert!(
            shown(&outcome) == shown(&expected),
            "seed {seed}, step {step}: {:#?}\nfound {:#?}\nexpected {:#?}",
            session.texts(),
            outcome.findings,
            expected.findings,
        );
        marks.push(session.mark());
    }
}

#[test]
fn the_development_is_verified() {
    let outcome = fresh(&resumable(1), &development());
    assert!(outcome.findings.is_empty(), "{:#?}", outcome.findings);
    assert_eq!(outcome.assumed.len(), 2);
}

/// `ORDELF_SEEDS` asks for a longer run.
#[test]
fn every_outcome_is_that_of_a_fresh_run() {
    let seeds = std::env::var("ORDELF_SEEDS").map_or(20, |seeds| seeds.parse().unwrap());
    (0..seeds).for_each(wander);
}
