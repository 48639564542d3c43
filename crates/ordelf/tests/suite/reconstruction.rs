//! What reconstruction infers can be read again.

use crate::support::Folder;

const PRELUDE: &str = "
    bool : type.  is : nat -> type.  it : is N.  eq : nat -> nat -> type.  refl : eq N N.
    exp : type.  lam : (exp -> exp) -> exp.  ok : exp -> type.  ok/lam : ({x} ok (E x)) -> ok (lam E).
";

#[test]
fn elaborated_text_is_explicit_and_stable() {
    let text = format!(
        "{PRELUDE} z : nat. + : nat -> nat -> nat. %infix left 5 +. c : ok (lam [z] z) <- is (z + N)."
    );
    let folder = Folder::after_nat(&text);
    let once = folder.run("elaborate a.elf").out;
    assert!(once.ends_with("c : {N:nat} is (+ z#1 N) -> ok (lam ([z1:exp] z1)).\n"), "{once}");
    assert_eq!(folder.feed("elaborate -", &once).out, once);
}
