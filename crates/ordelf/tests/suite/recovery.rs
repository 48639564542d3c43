//! One mistake gives one error, in its place, that names the cause and carries the mend.

use ordelf::{Checker, Diagnostic, Location, Mend, Report, Severity, Verdict};

use crate::support::NAT;

const PROOFS: &str = include_str!("../../../../testdata/first-proofs.elf");

fn check(text: &str) -> Report {
    Checker::new().jobs(1).search_limit(100_000).check_text("a.elf", text)
}

fn errors(text: &str) -> Vec<Diagnostic> {
    check(text).diagnostics.into_iter().filter(|it| it.severity == Severity::Error).collect()
}

#[track_caller]
fn only_error(text: &str) -> Diagnostic {
    let mut errors = errors(text);
    let shown: Vec<_> = errors.iter().map(Diagnostic::to_string).collect();
    assert_eq!(errors.len(), 1, "{}", shown.join("\n"));
    errors.remove(0)
}

fn offset(text: &str, location: &Location) -> usize {
    let line: usize = text.split_inclusive('\n').take(location.line() - 1).map(str::len).sum();
    line + text[line..].chars().take(location.column() - 1).map(char::len_utf8).sum::<usize>()
}

fn mended(text: &str, mend: &Mend) -> String {
    let mut mended = text.to_owned();
    for replacement in mend.replacements.iter().rev() {
        let start = offset(text, &replacement.location);
        mended.replace_range(start..start + replacement.location.text().len(), &replacement.text);
    }
    mended
}

fn line_of(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

/// Writes `wrong` for `right`. The error is on the line of `place`, and one of its mends works.
#[track_caller]
fn mistake_shows_at(right: &str, wrong: &str, place: &str, cause: &str) {
    let text = PROOFS.replacen(right, wrong, 1);
    let error = only_error(&text);
    assert_eq!(error.location.line(), line_of(PROOFS, PROOFS.find(place).unwrap()), "{error}");
    assert!(error.to_string().contains(cause), "{error}");
    let works = |mend| check(&mended(&text, mend)).verdict == Verdict::Verified;
    assert!(error.mends.iter().any(works), "{error}");
}

#[track_caller]
fn mistake(right: &str, wrong: &str, cause: &str) {
    mistake_shows_at(right, wrong, right, cause);
}

#[test]
fn any_dot_may_be_missing_in_any_layout() {
    let code: Vec<_> =
        PROOFS.lines().filter(|it| !it.starts_with("% ") && !it.starts_with("%%")).collect();
    for separator in ["\n", " ", "\r\n\t", " % a remark\n"] {
        let text = code.join(separator);
        assert_eq!(check(&text).verdict, Verdict::Verified);
        let declarations = check(&text).declarations;
        for (dot, _) in text.match_indices('.') {
            let wrong = format!("{}{}", &text[..dot], &text[dot + 1..]);
            let report = check(&wrong);
            let [error] = &report.diagnostics[..] else { panic!("{:#?}", report.diagnostics) };
            assert_eq!(error.location.line(), line_of(&text, dot), "{error}");
            assert_eq!(mended(&wrong, &error.mends[0]), text, "{error}");
            assert_eq!((report.verdict, report.declarations), (Verdict::Error, declarations));
        }
    }
}

#[test]
fn a_skipped_directive_swallows_nothing() {
    let text = format!("{NAT}%query 1 * nat\none : nat.\ntwo : nat = s one.");
    let report = Checker::new().types_only(true).check_text("a.elf", text);
    let lines: Vec<_> = report.diagnostics.iter().map(|it| it.location.line()).collect();
    assert_eq!(lines, [4]);
}

#[test]
fn dots_may_be_misplaced() {
    mistake("(plus/s D) <- plus-z", "(plus/s D). <- plus-z", "too early");
    mistake("[n] [m] plus", "[n]. [m] plus", "too early");
    mistake("z : nat.", "z : nat..", "ends no declaration");
    mistake("z : nat.", "z : nat;", "not with `;`");
    mistake("z : nat.\ns", "z : nat.s", "space");
}

#[test]
fn each_mistake_of_a_run_is_reported() {
    let text = format!("{NAT}a : nat\nb : nta\nc : nat\nd : nat = s a a.\ne : nat = s b.");
    let found: Vec<_> = errors(&text).iter().map(|it| (it.location.line(), it.code)).collect();
    let expected = [(4, "syntax"), (5, "syntax"), (5, "undeclared"), (6, "syntax")];
    assert_eq!(found, [&expected[..], &[(7, "too-many-arguments")]].concat());
    let long: String = (0..5000).map(|number| format!("c{number} : nat\n")).collect();
    let error = only_error(&format!("{NAT}{long}d : nat = s c7."));
    assert_eq!(error.mends[0].replacements.len(), 5000);
}

#[test]
fn what_only_looks_like_a_mistake_is_left_alone() {
    let fine = "a = s\nz : nat.\n- : nat.\nb = z :-nat.";
    assert_eq!(check(&format!("{NAT}-nat = nat. {fine}")).verdict, Verdict::Verified);
    for wrong in [
        "p : nat -> nat -> type. c : p M N P.",
        "c : nat z = z.",
        "c : nat = s nat.",
        "o : nat. c : o z.",
        "o : nat. c : o z. p : nat -> type. %postfix 1 p. d : o p.",
    ] {
        let error = only_error(&format!("{NAT}{wrong}"));
        assert!(error.mends.is_empty(), "{error}");
    }
}

#[test]
fn a_guess_is_not_blamed_for_extending_a_frozen_family() {
    assert_eq!(only_error(&format!("{NAT}%freeze nat.  c : nut.")).code, "undeclared");
}

#[test]
fn brackets_are_paired() {
    mistake("plus (s M) N", "plus (s M N", "not closed");
    mistake("plus (s M) N", "plus s M) N", "closes nothing");
    mistake("plus (s M) N", "plus (s M] N", "close the `(` with `)`");
    mistake("(exp -> exp) -> exp.", "(exp -> exp -> exp.", "not closed");
    mistake("{N:nat} plus N z", "{N:nat plus N z", "not closed");
    mistake("less z (s N).", "less z (s N", "and end the declaration");
    mistake("size triv (s z).", "size triv (s z", "not closed");
}

#[test]
fn names_are_mended() {
    mistake("plus z N N.", "plus z n n.", "capital");
    mistake("plus (s M) N (s P) <- plus M N P", "plus (s m) n (s p) <- plus m n p", "capital");
    mistake("plus (s M) N", "pluss (s M) N", "did you mean `plus`");
    mistake("%total M (plus M", "%total M (plsu M", "did you mean `plus`");
    mistake("%mode plus +M +N", "%mode plus +m +n", "capital");
    mistake("two = s one", "two = S one", "write `s`");
    mistake("list : type.", "list : Type.", "`type`");
    mistake("s : nat -> nat.", "s : nat->nat.", "space");
    mistake("s : nat -> nat.", "s : nat => nat.", "`->`");
    mistake("(X ; L1) L2", "(X ;L1) L2", "; L1");
    mistake_shows_at("nat : type.  %name nat N.", "nta : type.", "z : nat", "nta");
}

#[test]
fn a_declaration_that_comes_too_late_is_pointed_out() {
    let error = only_error(&format!("{NAT}p : nat -> type.\nc : p one.\none : nat."));
    assert_eq!((error.location.line(), error.labels[0].location.line()), (5, 6));
}

#[test]
fn types_tell_what_a_term_lacks() {
    mistake("plus (s M) N", "plus s M N", "(s M)");
    mistake("plus (s M) N (s P)", "plus s M N s P", "parentheses");
    mistake("append (X ; L1) L2", "append X ; L1 L2", "(X ; L1)");
    mistake("({x} size x", "([x] size x", "{x}");
    mistake("= [n] [m] plus", "= {n} {m} plus", "[n]");
    mistake("of (E x) T2)", "of E T2)", "E x");
    mistake_shows_at("%infix right 6 =>.", "", "of/lam :", "%infix");
    mistake_shows_at("%infix right 5 ;.", "", "append/cons :", "%infix");
    mistake("list : type.  %name list L.", "list : type.  %name lsit L.", "`list`");
    mistake("ok : exp -> type.", "ok : exp. %name ok O.", "-> type");
    mistake("value : exp -> type.", "value : exp.", "-> type");
    mistake("plus : nat -> nat -> nat -> type.", "plus : nat -> nat -> nat.", "-> type");
}

#[test]
fn an_error_stands_at_its_mistake_though_it_shows_on_another_line() {
    for (text, line) in [
        ("p : [n:nat]\n nat -> type.", 4),
        ("f : (nat -> nat) -> type. c : f M\n <- f ({x} M x).", 5),
        ("p : nat -> type. f : (nat -> nat) -> type. c : f M\n <- ({x:nat} p M).", 5),
        ("p : nat -> type. c : p (s n)\n <- p n.", 4),
    ] {
        let error = only_error(&format!("{NAT}{text}"));
        assert_eq!((error.location.line(), error.mends.len()), (line, 1), "{error}");
    }
}

#[test]
fn the_forms_of_other_languages_are_recognised() {
    mistake("(s P) <- plus M N P.", "(s P) :- plus M N P.", "<-");
    mistake("<- value V <- step E2", ":- value V, step E2", "Prolog");
    mistake("plus/z : plus z N N.", "plus z N N.", "the name `plus/z`");
    mistake("plus/z : plus", "plus/z plus", "colon");
    mistake("s : nat", "s :: nat", "one colon");
    mistake("two = s", "two := s", "`=`");
    mistake("%mode plus", "mode plus", "`%mode`");
    for comment in
        ["%Lists. Of numbers", "// Lists. Of numbers", "-- Lists\n-- of numbers", "(* Lists *)"]
    {
        mistake("%% Lists", comment, "comment");
    }
    mistake("<- comm D E", "<- comm D E %by induction.", "comment");
}

#[test]
fn directives_are_completed() {
    mistake("%worlds () (plus _", "%worlds (plus _", "`()`");
    mistake("%worlds (bind) (of", "%worlds bind (of", "(bind)");
    mistake("%total M (plus M _ _).", "%total M plus M _ _.", "(plus M _ _)");
    mistake("%total M (plus M", "%total (plus M", "order");
    mistake("%total M (plus M", "%totl M (plus M", "`%total`");
    mistake("some {T:tp} block", "block", "some {T:tp}");
}

#[test]
fn what_follows_from_a_failed_operator_or_directive_is_not_reported() {
    let error = only_error(&PROOFS.replace(';', "::"));
    assert!(error.message.contains("`::` cannot be a name"), "{error}");
    only_error(&format!("{NAT}p : nat -> type. %infix left 5 p. c : p z. d : z p z."));
    only_error(&PROOFS.replace("%infix right 5 ;", "%infix 5 ;"));
    only_error(&PROOFS.replace("%worlds () (plus-s _ _).", ""));
}

#[test]
fn missing_clauses_can_be_pasted() {
    let clause = "prog/lam : prog (of/lam _) (ok/value value/lam).";
    let operator = "- : nat -> nat -> nat. %infix left 1 -. p : nat -> type. %mode p +N.
        p/z : p z. p/s : p (s N). %worlds () (p _). %total {} (p _).";
    for text in [PROOFS.replace(clause, ""), format!("{NAT}{operator}")] {
        let error = only_error(&text);
        let after = errors(&mended(&text, &error.mends[0]));
        assert!(after.iter().all(|it| it.code == "output-not-ground"), "{after:#?}");
    }
}

#[test]
fn random_edits_are_survived_and_mends_are_well_formed() {
    let pieces =
        ["", "(", ")", "[", "}", ".", ":", "::", "%", "%.", "\"", "é", "->", "=", ",", "_"];
    let (mut random, mut mends) = (fastrand::Rng::with_seed(14), 0);
    for _ in 0..400 {
        let mut text = PROOFS.to_owned();
        let mut at = random.usize(..text.len());
        for _ in 0..random.usize(1..4) {
            at = text.floor_char_boundary(at + random.usize(..12));
            let end = text.floor_char_boundary(at + random.usize(..4));
            text.replace_range(at..end, pieces[random.usize(..pieces.len())]);
        }
        for diagnostic in check(&text).diagnostics {
            assert_ne!(diagnostic.code, "internal", "{text}");
            assert!(diagnostic.to_string().contains(diagnostic.code));
            for mend in &diagnostic.mends {
                assert_ne!(mended(&text, mend), text, "{diagnostic}");
                mends += 1;
            }
        }
    }
    assert!(mends > 50);
}
