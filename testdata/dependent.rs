//! The program of `scripts/try-dependent`.

use ordelf::{Checker, Verdict};

const BASE: &str = "nat : type. z : nat. s : nat -> nat. lam : (nat -> nat) -> nat.
    p : nat -> type. p/z : p z. p/s : p (s N) <- p N.";

fn check_at(depth: usize) {
    let nested = |open: &str, leaf: &str| open.repeat(depth) + leaf + &")".repeat(depth);
    let (ground, open) = (nested("(s ", "z"), nested("(s ", "N"));
    let explicit = "one : nat = s z. ".repeat(3000);
    let texts = [
        (format!("c : nat = {ground}."), Verdict::Verified),
        (format!("{explicit} c : nat = {ground}."), Verdict::Verified),
        (format!("c : nat = {}.", nested("(lam [x:nat] ", "x")), Verdict::Verified),
        (format!("c = {}.", nested("(lam [x] ", "x")), Verdict::Verified),
        (format!("%solve d : p {ground}."), Verdict::Verified),
        (format!("c : p {open} <- p N. %mode p +N. %terminates N (p N)."), Verdict::Verified),
        (format!("c : p {open}. d : p z = c."), Verdict::Error),
    ];
    for (number, (text, expected)) in texts.into_iter().enumerate() {
        let report = Checker::new().jobs(1).check_text("deep.elf", format!("{BASE} {text}"));
        assert_eq!(report.verdict, expected, "text {number}, {depth} deep");
    }
}

fn main() {
    for depth in [150, 1000, 12_000] {
        std::thread::spawn(move || check_at(depth)).join().expect("no panic");
    }
    println!("deep terms check in a debug build");
}
