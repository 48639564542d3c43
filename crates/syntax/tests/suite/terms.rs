use ordelf_syntax::{DeclarationKind, MAX_NESTING, Parser};

use crate::{fault, first_error, last, shown};

const FIXITIES: &str = "%infix left 10 +. %infix left 20 *. %infix right 30 ^. %infix none 5 ==. \
                        %prefix 15 ~. %postfix 25 !. %infix right 10 ++. ";

fn read(term: &str) -> String {
    let text = format!("{FIXITIES} c : {term} .");
    let declaration = last(&text);
    let DeclarationKind::Constant { ty, .. } = declaration.kind else { panic!("{term}") };
    shown(&declaration.terms, ty, &text)
}

fn refused(term: &str) -> &'static str {
    first_error(&format!("{FIXITIES} c : {term} .")).finding.code.name()
}

#[test]
fn application_groups_to_the_left_and_most_tightly() {
    assert_eq!(read("f a (g b) _ -> type"), "((((f a) (g b)) _) -> type)");
}

#[test]
fn arrows_group_away_from_their_result() {
    assert_eq!(read("a -> b -> c"), "(a -> (b -> c))");
    assert_eq!(read("c <- b <- a"), "(a -> (b -> c))");
    assert_eq!(refused("a -> b <- c"), "ambiguous-operators");
}

#[test]
fn a_binder_reaches_as_far_as_it_can() {
    assert_eq!(read("{x:a} {y} p x -> q"), "({x:a} ({y} ((p x) -> q)))");
    assert_eq!(read("lam [x] [_:a -> b] f x"), "(lam ([x] ([_:(a -> b)] (f x))))");
    assert_eq!(read("a -> {x} b <- c"), "(a -> ({x} (c -> b)))");
}

#[test]
fn ascription_binds_least_tightly() {
    assert_eq!(read("f (x : a -> b) : c : d"), "(((f (x : (a -> b))) : c) : d)");
}

#[test]
fn operators_follow_precedence_and_associativity() {
    assert_eq!(read("a + b + c"), read("(a + b) + c"));
    assert_eq!(read("a ^ b ^ c"), read("a ^ (b ^ c)"));
    assert_eq!(read("f a + b * c"), "((+ (f a)) ((* b) c))");
    assert_eq!(read("~ a * b + c"), "((+ (~ ((* a) b))) c)");
    assert_eq!(read("a * b ^ c ! -> d"), "(((* a) (! ((^ b) c))) -> d)");
    assert_eq!(read("f ~ a"), "(f (~ a))");
}

#[test]
fn operators_of_one_precedence_must_associate() {
    assert_eq!(refused("a == b == c"), "ambiguous-operators");
    assert_eq!(refused("a + b ++ c"), "ambiguous-operators");
}

#[test]
fn an_operator_needs_its_operands_and_cannot_be_bound() {
    for term in ["+ a", "a +", "(~)", "! a", "a -> -> b"] {
        assert_eq!(refused(term), "missing-operand", "{term}");
    }
    assert_eq!(refused("[+] a"), "bound-operator");
}

#[test]
fn redeclaring_an_operator_drops_its_fixity() {
    let text = "%infix left 1 +. + : t. c : + a b.";
    let declaration = last(text);
    let DeclarationKind::Constant { ty, .. } = declaration.kind else { panic!() };
    assert_eq!(shown(&declaration.terms, ty, text), "((+ a) b)");
}

#[test]
fn brackets_must_match() {
    assert_eq!(fault("c : f (g [x:a) b)."), ("unclosed-bracket", "["));
    assert_eq!(fault("c : f a)."), ("syntax", ")"));
    assert_eq!(fault("c : {x y} a."), ("syntax", "y"));
    assert_eq!(fault("c : ()."), ("syntax", ")"));
}

#[test]
fn a_span_leaves_out_the_enclosing_parentheses() {
    let text = "((f a) (b))";
    let (terms, root) = Parser::new().term(text).unwrap();
    assert_eq!(terms[root].span.text(text), "(f a) (b)");
}

#[test]
fn a_lone_term_may_end_with_a_dot_and_nothing_more() {
    assert!(Parser::new().term("f a.").is_ok());
    assert!(Parser::new().term("f a. b").is_err());
    assert!(Parser::new().term("").is_err());
}

#[test]
fn deep_terms_need_no_stack() {
    let depth = 200_000;
    let text = format!("c : {}z{}.", "(s [x] ".repeat(depth), ")".repeat(depth));
    assert_eq!(last(&text).terms.binders().len(), depth);
}

#[test]
fn nesting_past_the_limit_is_refused_as_a_limit() {
    for opening in ["(", "a -> ", "[x] "] {
        let error = first_error(&format!("c : {}z.", opening.repeat(MAX_NESTING + 1)));
        assert_eq!(
            (error.finding.code.name(), error.finding.severity),
            ("nesting-limit", ordelf_diagnostic::Severity::Unverified),
            "{opening}"
        );
    }
}

/// A term with as few parentheses as its operators allow, the same with all of them, and its
/// precedence.
fn random_term(random: &mut fastrand::Rng, depth: u32) -> (String, String, u32) {
    if depth == 0 || random.usize(..5) == 0 {
        let name = random.lowercase().to_string();
        return (name.clone(), name, u32::MAX);
    }
    let operators =
        [("->", 1, false), ("+", 10, true), ("*", 20, true), ("^", 30, false), ("", 99, true)];
    let (operator, precedence, groups_left) = random.choice(operators).unwrap();
    let [(left, full_left), (right, full_right)] = [groups_left, !groups_left].map(|may_tie| {
        let (text, full, inner) = random_term(random, depth - 1);
        let is_bare = inner > precedence || (inner == precedence && may_tie);
        (if is_bare { text } else { format!("({text})") }, full)
    });
    let full = match operator {
        "" => format!("({full_left} {full_right})"),
        "->" => format!("({full_left} -> {full_right})"),
        _ => format!("(({operator} {full_left}) {full_right})"),
    };
    (format!("{left} {operator} {right}"), full, precedence)
}

#[test]
fn random_terms_read_as_they_were_built() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..500 {
        let (text, full, _) = random_term(&mut random, 6);
        assert_eq!(read(&text), full, "{text}");
    }
}
