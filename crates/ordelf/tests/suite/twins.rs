//! Checks a proof together with its nearest false one.

use ordelf::{Checker, Diagnostic, Report, Verdict};

/// What every proof here may use.
const PRELUDE: &str = "
    nat : type.  z : nat.  s : nat -> nat.
    tp : type.  o : tp.  arr : tp -> tp -> tp.
    exp : type.  app : exp -> exp -> exp.  lam : (exp -> exp) -> exp.
";

pub fn check_with(checker: Checker, text: &str) -> Report {
    checker.check_text("proof.elf", format!("{PRELUDE}{text}"))
}

pub fn check(text: &str) -> Report {
    check_with(Checker::new(), text)
}

pub fn codes(report: &Report) -> Vec<&str> {
    report.diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

/// Each `«true¦false»` in `text` is a choice. With the first of each, the text must be verified;
/// with the second, it must get just one error, which has this `code` and is returned.
#[track_caller]
pub fn twins(code: &str, text: &str) -> Diagnostic {
    let choose = |side: usize| -> String {
        let pieces = text.split(['«', '»']).enumerate();
        pieces.map(|(at, piece)| piece.split('¦').nth(at % 2 * side).unwrap()).collect()
    };
    let (sound, mut unsound) = (check(&choose(0)), check(&choose(1)));
    assert_eq!((sound.verdict, codes(&sound)), (Verdict::Verified, vec![]), "the true one");
    assert_eq!((unsound.verdict, codes(&unsound)), (Verdict::Error, vec![code]), "the false one");
    unsound.diagnostics.remove(0)
}
