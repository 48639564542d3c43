use ordelf_syntax::{
    Associativity, DeclarationKind as Kind, Fixity, MAX_ORDER_NESTING, Mode, ModeDeclaration,
    OrderKind, Relation, Termination,
};

use crate::{fault, first_error, last, outline};

#[test]
fn each_directive_has_a_form_that_reads_and_one_that_does_not() {
    let cases = [
        ("%infix none 9999 ==.", "%infix none 10000 ==.", "10000"),
        ("%infix left 1 +.", "%infix 1 +.", "1"),
        ("%prefix 0 ~.", "%prefix -1 ~.", "-1"),
        ("%postfix 3 !.", "%postfix 3.", "."),
        ("%name nat N n.", "%name nat n.", "n"),
        ("%name nat (M N) (m n).", "%name nat N n m.", "m"),
        ("%use word32.", "%use.", "."),
        ("%block b : some {A:tp} block {x:exp} {u:of x A}.", "%block b : some {A:tp}.", "."),
        ("%block b = (c | d).", "%block b = (c d).", "d"),
        ("%mode p +M *N -P.", "%mode p +M N.", "N"),
        ("%mode (p +M) (q -N).", "%mode p +m.", "+m"),
        ("%mode +{M:nat} -{N:nat} p M N.", "%mode ?{M:nat} p M.", "?"),
        ("%unique p +M -1N.", "%unique.", "."),
        ("%covers p +M -N.", "%covers p _.", "_"),
        ("%worlds () (p _ _) (q _).", "%worlds () (p z).", "z"),
        ("%total {M [N P]} (p M N P).", "%total m (p m).", "m"),
        ("%terminates (M N) (p M) (q N).", "%terminates (M N) p M.", "p"),
        ("%reduces N < M (p M N).", "%reduces N > M (p M N).", ">"),
        ("%theorem t : forall* {A} forall {M} exists {D} true.", "%theorem t : forall {M}.", "."),
        (
            "%theorem t : forallG (some {A} pi {x}) true.",
            "%theorem t : forallG (block) true.",
            "block",
        ),
        ("%prove 3 M (t M _).", "%prove M (t M _).", "M"),
        ("%establish 3 M (t M).", "%establish * M (t M).", "*"),
        ("%assert (t _).", "%assert t.", "t"),
        ("%freeze a b.", "%freeze (a).", "("),
        ("%thaw a b.", "%thaw _.", "_"),
        ("%subord (a b) (c d).", "%subord (a b c).", "c"),
        ("%query 1 * D : p X.", "%query 1 p X.", "p"),
        ("%querytabled * 2 p X.", "%querytabled p X.", "p"),
        ("%fquery D : p X.", "%fquery.", "."),
        ("%solve d : p X.", "%solve p X.", "X"),
        ("%define x = X %solve _ : p X.", "%define x = X.", "."),
        ("%tabled p.", "%tabled p q.", "q"),
        ("%keepTable p.", "%keepTable.", "."),
        ("%deterministic p q.", "%deterministic type.", "type"),
        ("%compile p.", "%compile =.", "="),
    ];
    for (good, bad, blamed) in cases {
        assert_eq!(last(good).keyword.map(|it| it.text()), good.split(' ').next());
        assert_eq!(fault(bad), ("syntax", blamed), "{bad}");
    }
}

#[test]
fn a_fixity_keeps_its_associativity_and_precedence() {
    let Kind::Fixity { fixity, .. } = last("%infix right 12 ^.").kind else { panic!() };
    assert_eq!(fixity, Fixity::Infix(Associativity::Right, 12));
}

#[test]
fn a_short_mode_is_split_from_its_variable() {
    let text = "%unique p +A -B -1C *D.";
    let Kind::Unique(modes) = last(text).kind else { panic!() };
    let [ModeDeclaration::Short { arguments, .. }] = &modes[..] else { panic!() };
    let read: Vec<_> = arguments.iter().map(|(mode, name)| (*mode, name.span.text(text))).collect();
    let modes = [Mode::Input, Mode::Output, Mode::UniqueOutput, Mode::Unrestricted];
    assert_eq!(read, modes.into_iter().zip(["A", "B", "C", "D"]).collect::<Vec<_>>());
}

#[test]
fn braces_are_lexicographic_and_square_brackets_simultaneous() {
    let Kind::Total(Termination { order, patterns }) = last("%total {[M] N} (p M _ N).").kind
    else {
        panic!()
    };
    let OrderKind::Lexicographic(parts) = order.kind else { panic!() };
    assert!(matches!(parts[0].kind, OrderKind::Simultaneous(_)));
    assert!(matches!(parts[1].kind, OrderKind::Subterm(_)));
    let is_named: Vec<_> = patterns[0].arguments.iter().map(Option::is_some).collect();
    assert_eq!(is_named, [true, false, true]);
}

#[test]
fn reductions_and_queries_keep_their_operands_in_order() {
    let text = "%reduces N <= M (p M N).";
    let Kind::Reduces { smaller, relation, larger, .. } = last(text).kind else { panic!() };
    let read = (smaller.span.text(text), relation, larger.span.text(text));
    assert_eq!(read, ("N", Relation::LessOrEqual, "M"));

    let Kind::Query { expected, tries, query } = last("%query 2 * D : p.").kind else { panic!() };
    assert_eq!((expected, tries, query.proof.is_some()), (Some(2), None, true));
}

#[test]
fn a_solve_declares_its_definitions_first() {
    assert_eq!(outline("%define x = X %define y : t = Y %solve d : p X Y."), ["x", "y", "d"]);
}

#[test]
fn orders_nest_only_so_deep() {
    let total = |depth| format!("%total {}M{} (p M).", "{".repeat(depth), "}".repeat(depth));
    assert!(matches!(last(&total(MAX_ORDER_NESTING)).kind, Kind::Total(_)));
    assert!(
        first_error(&total(MAX_ORDER_NESTING + 1)).finding.severity
            == ordelf_diagnostic::Severity::Unverified
    );
}
