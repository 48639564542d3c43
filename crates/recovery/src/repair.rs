//! The order of the guesses, and how checking goes on after one.

use ordelf_catalog::{Code, Failure, Finding, Severity};
use ordelf_syntax::{Mend, ParserMark, Span};

use crate::case::{Case, Guess, Reading, Scene};
use crate::dots::{self, Ending};
use crate::words::{is_reserved, mentions};
use crate::{brackets, comments, form, kinds, names, terms};

/// What to report of a failed declaration, and how to go on.
pub struct Repair {
    /// One for each mistake.
    pub findings: Vec<Failure>,
    /// The parser has taken note of it.
    pub reading: Reading,
    /// The offset at which to look for the next declaration, if that has changed.
    pub resume: Option<usize>,
}

/// From the guesses that the text alone suggests to those that take many trials.
const GUESSES: [fn(&mut Case<'_, '_, '_>) -> Option<Guess>; 10] = [
    comments::guess,
    own_mend,
    dots::surplus,
    form::declaration,
    form::directive,
    brackets::guess,
    names::guess,
    kinds::guess,
    terms::guess,
    names::lower_case,
];

/// Only the latest doubts are looked at, so that each failure costs little.
const MOST_DOUBTS: usize = 20;

/// Looks for the cause of `failure` in the declaration at `span`, before which the parser stood at
/// `before`. It reads up to the first dot from there, or the second if it doubts the first.
pub fn repair(
    scene: Scene<'_, '_, '_>,
    before: ParserMark,
    span: Span,
    failure: Failure,
) -> Repair {
    let Scene { elaborator, parser, file, text, errors } = scene;
    let (mut findings, guess) = parser.revisit(before, |parser| {
        let scene = Scene { elaborator: &mut *elaborator, parser, file, text, errors };
        investigate(&mut Case::new(scene, span, failure))
    });
    let Guess { finding, reading, resume, fixity } = guess;
    if !matches!(reading, Reading::Unchanged) {
        parser.rollback_fixities(before);
    }
    if let Some((name, fixity)) = fixity {
        parser.set_fixity(name.symbol, Some(fixity));
    }
    if let Reading::Mended(declaration) | Reading::Failed(declaration) = &reading {
        parser.record(&declaration.kind);
    }
    findings.push(finding);
    Repair { findings, reading, resume: resume.map(|offset| offset as usize) }
}

/// The error for a missing dot, if there is another one besides, and the guess.
fn investigate(case: &mut Case<'_, '_, '_>) -> (Vec<Failure>, Guess) {
    if let Some(guess) = form::reserved_name(case) {
        return (Vec::new(), guess);
    }
    match dots::ending(case) {
        Ending::AsParsed => {
            case.end_at(case.span.end);
            (Vec::new(), explain(case))
        }
        Ending::Settled(guess) => (Vec::new(), guess),
        Ending::Faulty { missing_dot, declaration, failure } => {
            case.failure = failure;
            case.end_at(declaration.span.end);
            let mut guess = explain(case);
            if matches!(guess.reading, Reading::Unchanged) {
                guess.reading = Reading::Failed(declaration);
            }
            guess.resume.get_or_insert(case.span.end);
            (vec![missing_dot], guess)
        }
    }
}

fn explain(case: &mut Case<'_, '_, '_>) -> Guess {
    let guess = if case.failure.severity != Severity::Error {
        None
    } else if follows_from_doubt(case) {
        case.failure = Finding::follow_on(case.failure.origin);
        None
    } else if case.trials == 0 || is_explained(&case.failure) || passes_trial(case) {
        None
    } else {
        GUESSES.iter().find_map(|guess| guess(case))
    };
    let mut guess = guess.unwrap_or_else(|| Guess::new(case.failure.clone(), Reading::Unchanged));
    if case.kind(0).is_fixity() && !matches!(guess.reading, Reading::Mended(_)) {
        let operator = case.tokens.last().filter(|token| token.is_identifier());
        operator.into_iter().for_each(|token| case.elaborator.doubt(token.symbol));
        if guess.finding.code == Code::FixityArity {
            guess.reading = Reading::Nothing;
        }
    }
    guess
}

/// Reconstruction knows why an equation is left. A guess that merely checks could change the
/// meaning.
fn is_explained(failure: &Finding) -> bool {
    failure.code == Code::UnsolvedEquations && !failure.mends.is_empty()
}

/// A trial proves nothing about a failure that it cannot see, such as a goal without a solution.
fn passes_trial(case: &mut Case<'_, '_, '_>) -> bool {
    case.parse().is_some_and(|declaration| match case.attempt(&declaration) {
        Ok(()) => true,
        Err(failure) => failure.severity == Severity::Unverified,
    })
}

fn follows_from_doubt(case: &Case<'_, '_, '_>) -> bool {
    let is_independent = matches!(
        case.failure.code,
        Code::Undeclared | Code::Syntax | Code::UnclosedBracket | Code::UnknownDirective
    );
    let after_name = case.tokens.first().map_or(case.span.end, |first| first.span.end);
    let text = Span { start: after_name, ..case.span }.text(case.text);
    case.elaborator.doubted().iter().rev().take(MOST_DOUBTS).any(|&symbol| {
        let word = case.parser.text(symbol);
        mentions(text, word) && (!is_independent || word.contains(is_reserved))
    })
}

/// The mend that came with the error.
fn own_mend(case: &mut Case<'_, '_, '_>) -> Option<Guess> {
    let own = case.failure.mends.first()?;
    let replacements = own.replacements.iter().map(|(place, text)| (place.span, text.clone()));
    let mend = Mend { title: own.title.clone(), replacements: replacements.collect() };
    let mended = case.fits(&mend)?;
    Some(Guess::sure(case.failure.clone(), mended))
}
