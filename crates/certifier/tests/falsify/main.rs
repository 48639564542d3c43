//! Tries to get a false claim certified, with no analysis in between: random theorems meet random
//! certificates, and whatever is accepted is put to an oracle that lists ground terms.
//!
//! `ORDELF_SEEDS` sets the number of developments.

mod certificates;
mod generate;
mod lf;
mod oracle;
mod translate;

use fastrand::Rng;
use ordelf_certifier::{Certificate, Mode, Theory, Usage, certify};
use ordelf_core::bumpalo::Bump;
use ordelf_core::{Budget, Limits, Ordered};
use ordelf_kernel::Kernel;

use crate::certificates::Drawer;
use crate::generate::Development;
use crate::lf::{Signature, Theorem};
use crate::oracle::Verdict;

const THEOREMS_PER_SEED: usize = 60;
const CERTIFICATES_PER_THEOREM: usize = 4;
const CLIENTS_PER_LEMMA: usize = 4;
const MOST_LEMMAS: usize = 3;

#[derive(Debug, Default)]
struct Tally {
    seed: u64,
    theorems: usize,
    certified: usize,
    /// Those of them that the oracle has checked to the end.
    confirmed: usize,
}

#[derive(Default)]
struct Lemmas {
    theorems: Vec<Theorem>,
    certificates: Vec<Certificate>,
}

/// A certificate of `theorem` that the certifier and its audit accept, after the `lemmas`.
fn prove(
    rng: &mut Rng,
    signature: &Signature,
    lemmas: &Lemmas,
    theorem: &Theorem,
) -> Option<Certificate> {
    let (arena, mut theory, limits) = (Bump::new(), Theory::default(), Limits::default());
    let ordered = translate::signature(signature, &arena);
    theory.catch_up(&ordered, |_| Usage::Ordinary);
    let all = lemmas.theorems.iter().chain([theorem]);
    let claims: Vec<_> = all.map(|it| (it, theory.state(vec![translate::claim(it)])[0])).collect();
    let accepts = |at: usize, certificate: &Certificate| {
        certify(&theory, &ordered, limits.clone(), claims[at].1, certificate).is_ok()
    };
    let mut drawer = Drawer { rng, signature, claims: &claims };
    let mut drawn = (0..CERTIFICATES_PER_THEOREM).map(|_| drawer.certificate());
    let certificate = drawn.find(|it| accepts(lemmas.theorems.len(), it))?;
    // A new clause may add to subordination, so an earlier certificate may no longer do.
    lemmas.certificates.iter().enumerate().for_each(|(at, it)| _ = accepts(at, it));
    theory.audit(&ordered, claims.len()).ok()?;
    let mut kernel = Kernel::new(&ordered, Ordered::new(Budget::new(limits)));
    let is_well_typed = ordered.constants_from(0).all(|it| kernel.verify(it).is_ok());
    assert!(is_well_typed, "{}", signature.text());
    Some(certificate)
}

/// Fails if `theorem` is certified and false. Returns the certificate, if one was accepted.
fn attempt(
    rng: &mut Rng,
    signature: &Signature,
    lemmas: &Lemmas,
    theorem: &Theorem,
    tally: &mut Tally,
) -> Option<Certificate> {
    tally.theorems += 1;
    let certificate = prove(rng, signature, lemmas, theorem)?;
    tally.certified += 1;
    match oracle::judge(signature, theorem) {
        Verdict::Holds => tally.confirmed += 1,
        Verdict::Unknown => {}
        Verdict::False(goal) => panic!(
            "seed {}: a certified claim fails for `{goal}`\n{}{:?}\n{certificate:?}",
            tally.seed,
            signature.text(),
            translate::claim(theorem),
        ),
    }
    Some(certificate)
}

fn run(tally: &mut Tally) {
    let rng = &mut Rng::with_seed(tally.seed);
    let (mut development, mut lemmas) = (Development::new(rng), Lemmas::default());
    for number in 0..THEOREMS_PER_SEED {
        let mut extended = development.clone();
        let theorem = match number {
            0 => extended.first_theorem(),
            _ => extended.add_theorem(rng, &lemmas.theorems),
        };
        let Some(certificate) = attempt(rng, &extended.signature, &lemmas, &theorem, tally) else {
            continue;
        };
        lemmas.theorems.push(theorem.clone());
        lemmas.certificates.push(certificate);
        // A claim that is true may still be certified for more contexts than it holds in.
        if theorem.block.is_some() && theorem.modes.last() == Some(&Mode::Other) {
            for _ in 0..CLIENTS_PER_LEMMA {
                let mut extended = extended.clone();
                let client = extended.add_client(rng, &theorem);
                attempt(rng, &extended.signature, &lemmas, &client, tally);
            }
        }
        if number == 0 || lemmas.theorems.len() <= MOST_LEMMAS && rng.u8(..10) == 0 {
            development = extended;
        } else {
            lemmas.theorems.pop();
            lemmas.certificates.pop();
        }
    }
}

#[test]
fn no_certified_claim_has_a_counterexample() {
    let seeds = std::env::var("ORDELF_SEEDS").map_or(40, |count| count.parse().unwrap());
    let mut tally = Tally::default();
    while tally.seed < seeds {
        run(&mut tally);
        tally.seed += 1;
    }
    println!("{tally:?}");
    assert!(
        tally.certified * 10 > tally.theorems && tally.confirmed * 2 > tally.certified,
        "{tally:?}"
    );
}
