use ordelf_syntax::{DeclarationKind as Kind, Definition, Keyword, Parser};

use crate::{fault, first_error, last, outline};

#[test]
fn definitions_may_leave_out_their_type_and_their_name() {
    let parts = |text| match last(text).kind {
        Kind::Definition(Definition { name, ty, .. }) => (name.is_some(), ty.is_some()),
        kind => panic!("{kind:?}"),
    };
    assert_eq!(parts("c : a = m."), (true, true));
    assert_eq!(parts("c = m."), (true, false));
    assert_eq!(parts("_ : a = m."), (false, true));
    assert_eq!(fault("_ : a."), ("syntax", "."));
    assert_eq!(fault("c d."), ("syntax", "d"));
}

#[test]
fn abbreviations_and_clauses_are_told_from_definitions() {
    assert!(matches!(last("%abbrev c = m.").kind, Kind::Abbreviation(_)));
    assert!(matches!(last("%clause c : a = m.").kind, Kind::Clause(_)));
    assert!(matches!(last("%abbrev c : a.").kind, Kind::Constant { .. }));
}

#[test]
fn a_declaration_spans_from_its_first_word_to_its_dot() {
    let text = "a : t.\n% c\n%trustme %total M (p M) .\n";
    let declaration = last(text);
    assert_eq!(declaration.span.text(text), "%trustme %total M (p M) .");
    assert_eq!(declaration.keyword, Some(Keyword::Total));
    assert_eq!(declaration.trusted.unwrap().text(text), "%trustme");
}

#[test]
fn parsing_goes_on_after_an_error() {
    assert_eq!(outline("a : t. b : ((t. c : t. . d : t"), ["a", "!", "c", "!", "!"]);
}

#[test]
fn a_missing_dot_does_not_swallow_the_next_directive() {
    let text = "a : t u\n%name a A.";
    assert_eq!(fault(text), ("syntax", "u"));
    let next = Parser::new().declarations(text).nth(1).unwrap().unwrap();
    assert_eq!(next.keyword, Some(Keyword::Name));
}

#[test]
fn a_mistyped_comment_does_not_swallow_the_next_declaration() {
    assert_eq!(outline("%natural numbers\nnat : type.\n-- zero\nz : nat."), ["!", "nat", "!", "z"]);
    assert_eq!(outline("c : ) {\n  x : t} u.\nd : t."), ["!", "d"]);
}

#[test]
fn an_error_tells_what_its_declaration_would_have_declared() {
    let text = "%abbrev c : f (a a.";
    let error = first_error(text);
    let words = |names: &[ordelf_syntax::Name]| -> Vec<_> {
        names.iter().map(|name| name.span.text(text)).collect()
    };
    assert_eq!(words(&error.declared), ["c"]);
    assert_eq!(words(&error.mentioned), ["c", "f", "a"]);
    assert_eq!(error.skipped.text(text), text);
}

#[test]
fn fixities_carry_over_to_the_next_file() {
    let mut parser = Parser::new();
    assert!(parser.declarations("%infix left 1 +.").all(|it| it.is_ok()));
    assert_eq!(
        parser.declarations("c : + a.").next().unwrap().unwrap_err().finding.code.name(),
        "missing-operand"
    );
}

#[test]
fn a_module_is_one_declaration() {
    assert_eq!(outline("%sig S = { a : t. b : {x} t. }. c : S.a."), ["c"]);
}

#[test]
fn any_run_of_tokens_is_read_with_spans_inside_the_text() {
    let words = "a X _ -> <- = : . ( ) [ ] { } % %{ }% \" \n é +M -1 | * 3 type some block true";
    let keywords = Keyword::ALL.iter().map(|keyword| keyword.text());
    let words: Vec<&str> = words.split(' ').chain([" "; 12]).collect();
    let keywords: Vec<&str> = keywords.collect();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20_000 {
        let mut text = format!("{} ", random.choice(&keywords).unwrap());
        text.extend((0..random.usize(..24)).map(|_| words[random.usize(..words.len())]));
        for parsed in Parser::new().declarations(&text) {
            let span = parsed
                .map_or_else(|error| error.finding.origin.span, |declaration| declaration.span);
            assert!(text.get(span.range()).is_some(), "{text:?}");
        }
    }
}
