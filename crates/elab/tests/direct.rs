//! What is translated without the parser is what the parser would have read.

use fastrand::Rng;
use ordelf_catalog::{Catalog, Draft, Role};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Builder, Constant, Limits};
use ordelf_elab::{Elaborator, Input, Names, Pending, TablePool};
use ordelf_syntax::{Cursor, Declaration, DeclarationKind, Name, Parser, Sketch, Terms};

/// Nothing here is checked, so the types do not matter.
const PRELUDE: &str = "
    a : type.  b : a.  a-rather-long-name : a.  é : a.
    + : a.  - : a.  ^ : a.  == : a.  * : a.  ~ : a.  ! : a.
    %infix left 5 +.  %infix left 5 -.  %infix right 5 ^.  %infix none 0 ==.  %infix left 9999 *.
    %prefix 7 ~.  %postfix 7 !.";
const NAMES: [&str; 6] = ["a", "b", "a-rather-long-name", "é", "c", "x"];
const OPERATORS: [&str; 8] = ["+", "-", "^", "==", "*", "->", "->", "+"];
const ODDITIES: [&str; 22] = [
    "(", ")", "[", "]", "{", "}", ":", ".", "=", "_", "<-", "~", "!", "type", "X", "\"s\"", "%",
    "% c.\n", "%{ . }%", "%.", "\u{1}", "a.b",
];

fn term(rng: &mut Rng, depth: u32, out: &mut Vec<&'static str>) {
    let name = rng.choice(NAMES).unwrap();
    match if depth == 0 { 0 } else { rng.u8(..7) } {
        0 | 1 => out.push(name),
        2 => (0..2).for_each(|_| term(rng, depth - 1, out)),
        3 | 4 => {
            term(rng, depth - 1, out);
            out.push(rng.choice(OPERATORS).unwrap());
            term(rng, depth - 1, out);
        }
        5 => {
            out.push("(");
            term(rng, depth - 1, out);
            out.push(")");
        }
        _ => {
            let [open, close] = rng.choice([["[", "]"], ["{", "}"]]).unwrap();
            out.extend([open, name, ":"]);
            term(rng, depth - 1, out);
            out.push(close);
            term(rng, depth - 1, out);
        }
    }
}

fn definitions(rng: &mut Rng) -> String {
    let mut words = vec!["c : a = b. x : a = c."];
    for _ in 0..6 {
        words.extend((rng.u8(..5) == 0).then_some("%abbrev"));
        words.extend([rng.choice(["c", "d", "b", "x", "c", "d", "^"]).unwrap(), ":"]);
        term(rng, 2, &mut words);
        words.push("=");
        term(rng, 4, &mut words);
        words.push(".");
    }
    for _ in 0..rng.usize(..3) {
        words.insert(rng.usize(1..words.len()), rng.choice(ODDITIES).unwrap());
    }
    words.into_iter().flat_map(|word| [word, if rng.u8(..60) == 0 { "" } else { " " }]).collect()
}

fn input<'d>(text: &'d str, declaration: &'d Declaration) -> Input<'d> {
    Input { file: 0, text, terms: &declaration.terms, span: declaration.span }
}

/// With the names of its binders, which equality leaves out.
fn shown(draft: Option<Draft<'_>>) -> String {
    format!("{draft:?}")
}

/// How many definitions were translated directly.
fn compare(text: &str, start_of_second_piece: usize) -> usize {
    let (arena, catalog, mut parser) = (Bump::new(), Catalog::default(), Parser::new());
    let mut elaborator = Elaborator::new(&catalog, Names::default(), &arena, Limits::default());
    for declaration in parser.declarations(PRELUDE).map(Result::unwrap) {
        if let DeclarationKind::Constant { name, ty } = declaration.kind {
            let input = input(PRELUDE, &declaration);
            let draft = elaborator.explicit(input, ty, None).unwrap();
            elaborator.define(input, Some(name), draft, Role::Declared).unwrap();
        }
    }
    let mut cursor = Cursor::new(text);
    let sketches: Vec<_> = std::iter::from_fn(|| cursor.sketch()).collect();
    let (before, mut pending, mut tasks) = (parser.mark(), Pending::default(), Vec::new());
    for (&sketch, position) in sketches.iter().zip(catalog.signature().len()..) {
        let symbol = parser.declare_unread(sketch.name.text(text), None);
        // A window ends before a change of fixity.
        if !before.has_fixities_of(parser.mark()) {
            break;
        }
        let constant = Constant::from_index(position).unwrap();
        pending.declare(symbol, constant);
        tasks.push((sketch, Name { symbol, span: sketch.name }, constant));
    }
    parser.rollback_fixities(before);
    let (resolver, terms) = (elaborator.resolver(&pending, parser.vocabulary()), Terms::default());
    let batches = tasks.split_at(start_of_second_piece.min(tasks.len()));
    let drafts = [batches.0, batches.1].map(|batch| {
        resolver.task(&TablePool::default(), Builder::sharing(&arena), Limits::default(), |ahead| {
            let translate = |&(sketch, name, constant): &(Sketch, Name, _)| {
                let input = Input { file: 0, text, terms: &terms, span: sketch.span };
                let translated = ahead.translate(input, (sketch, name), constant);
                ahead.declare(name.text(text), constant);
                translated.map(|it| it.draft)
            };
            batch.iter().map(translate).collect::<Vec<_>>()
        })
    });

    let (mut cursor, mut translated) = (Cursor::new(text), 0);
    for (sketch, direct) in sketches.into_iter().zip(drafts.concat()) {
        let parsed = parser.next(&mut cursor).unwrap();
        let read = parsed.ok().and_then(|declaration| {
            let (DeclarationKind::Definition(it) | DeclarationKind::Abbreviation(it)) =
                declaration.kind
            else {
                return None;
            };
            let is_abbreviation = matches!(declaration.kind, DeclarationKind::Abbreviation(_));
            assert_eq!(
                (declaration.span, it.name?.span, is_abbreviation),
                (sketch.span, sketch.name, sketch.is_abbreviation),
            );
            let draft = elaborator.explicit(input(text, &declaration), it.ty?, Some(it.body))?;
            elaborator.define(input(text, &declaration), it.name, draft, Role::Defined).ok()?;
            Some(draft)
        });
        if direct.is_some() {
            assert_eq!(shown(direct), shown(read), "{} in {text}", sketch.span.text(text));
            translated += 1;
        }
        if read.is_none() {
            break;
        }
    }
    translated
}

#[test]
fn random_definitions_are_read_alike_or_left_to_the_parser() {
    let mut rng = Rng::with_seed(1);
    let rounds = 3000;
    let translated: usize =
        (0..rounds).map(|_| compare(&definitions(&mut rng), rng.usize(..8))).sum();
    assert!(translated > 3 * rounds, "only {translated} were translated");
}

#[test]
fn comments_and_operators_are_no_obstacle() {
    assert_eq!(
        compare("%{ . }% c : a % x.\n -> a = [x:a] b + x - b * b. %abbrev d:a = c b.", 1),
        2
    );
}

#[test]
fn a_declaration_without_a_body_is_left_to_the_parser() {
    assert!(Cursor::new("c : {x=y:type} type.").sketch().is_none());
}

#[test]
fn a_very_deep_term_is_left_to_the_parser() {
    let nested = |depth| format!("c : a = {}b{}.", "(b ".repeat(depth), ")".repeat(depth));
    assert_eq!([100, 20_000].map(|depth| compare(&nested(depth), 0)), [1, 0]);
}
