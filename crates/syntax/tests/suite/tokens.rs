use ordelf_syntax::{Cursor, Parser, TermKind, has_declarations};

use crate::{fault, first_error, last, outline};

#[test]
fn an_identifier_is_any_run_of_unreserved_characters() {
    let text = "a->b : t. 0 : t. =>' : t. même : t. type1 : t. __ : t. \\/ : t.";
    assert_eq!(outline(text), ["a->b", "0", "=>'", "même", "type1", "__", "\\/"]);
}

#[test]
fn only_ascii_capitals_and_the_underscore_start_a_variable() {
    let declaration = last("c : X _x x É 1 'X.");
    let cases = declaration.terms.nodes().iter().filter_map(|term| match term.kind {
        TermKind::Name { upper, .. } => Some(upper),
        _ => None,
    });
    assert_eq!(cases.collect::<Vec<_>>(), [true, true, false, false, false, false]);
}

#[test]
fn comments_are_skipped() {
    let text = "% x : t.\na : %% y\n t.\n%\nb %{ z : t. %{ inner }% w : t. }% : t. %\tv : t.\n%";
    assert_eq!(outline(text), ["a", "b"]);
}

#[test]
fn a_block_comment_must_be_closed() {
    assert_eq!(fault("a : t. %{ %{ }% b : t."), ("unclosed-comment", "%{"));
    assert_eq!(fault("%{ %. }%"), ("unclosed-comment", "%{"));
}

#[test]
fn percent_dot_ends_the_file() {
    assert_eq!(outline("a : t. %. ((( anything"), ["a"]);
    assert_eq!(outline("a : t %. ."), ["!"]);
}

#[test]
fn an_end_inside_a_line_comment_is_noted_if_text_follows() {
    let accidental_end = |text| {
        let (mut parser, mut cursor) = (Parser::new(), Cursor::new(text));
        while parser.next(&mut cursor).is_some() {}
        cursor.accidental_end().map(|span| span.text(text))
    };
    assert_eq!(accidental_end("% sure to 100%.\na : t."), Some("%."));
    assert_eq!(accidental_end("% sure to 100%.\n"), None);
    assert_eq!(accidental_end("%.\na : t."), None);
}

#[test]
fn what_is_no_token_is_marked() {
    assert_eq!(fault("a : \u{1} t."), ("illegal-character", "\u{1}"));
    assert_eq!(fault("a : \"open\n t."), ("syntax", "\""));
    assert_eq!(fault("%( a : t."), ("syntax", "%"));
    assert_eq!(fault("a : t.b : t."), ("qualified-name", "t.b"));
}

#[test]
fn a_misspelt_directive_gets_a_suggestion() {
    let error = first_error("%totla M (p M).");
    assert_eq!(error.finding.code.name(), "unknown-directive");
    assert_eq!(error.finding.help.as_deref(), Some("did you mean `%total`?"));
}

#[test]
fn a_text_of_comments_has_no_declarations() {
    for text in ["", " \n", "%", "% a : t.\n%{ b : t. }%\n", "%. a : t."] {
        assert!(!has_declarations(text), "{text:?}");
    }
    for text in ["a", "% c\n%name a A.", "%{ open", "%{ c }% ."] {
        assert!(has_declarations(text), "{text:?}");
    }
}

#[test]
fn tokens_comments_and_white_space_are_the_whole_text() {
    const PIECES: [&str; 16] = [
        "a", "Xé", " ", "\n", "\r\n", ".", ":", "(", "]", "<-", "\"s %\"", "% c ", "%%", "%{ a. ",
        "}%", "%mode",
    ];
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let text: String = (0..12).map(|_| rng.choice(PIECES).unwrap()).collect();
        let whole = ordelf_syntax::Span::between(0, text.len());
        let tokens: Vec<_> = ordelf_syntax::tokens(&text, whole).collect();
        let is_invalid =
            |it: &ordelf_syntax::Token| matches!(it.kind, ordelf_syntax::TokenKind::Invalid(_));
        if text.contains("%.") || tokens.iter().any(is_invalid) {
            continue;
        }
        let mut spans: Vec<_> = tokens.iter().map(|token| token.span).collect();
        spans.extend(ordelf_syntax::comments(&text, whole).map(|comment| comment.span));
        spans.sort();
        let pieces: String = spans.iter().map(|span| span.text(&text)).collect();
        let visible = |text: &str| text.split_whitespace().collect::<String>();
        assert_eq!(visible(&pieces), visible(&text));
    }
}
