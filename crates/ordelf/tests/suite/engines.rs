//! The differential test: all engines agree on generated signatures and their mutants.

use fastrand::Rng;
use ordelf_engines::Kind;
use ordelf_workloads::appel::Recipe;

use crate::support::Folder;

const MUTANTS: usize = 150;

/// `line` with one name of its body replaced by another of the same initial, which often has the
/// same simple type.
fn mutant(rng: &mut Rng, line: &str) -> String {
    let (head, body) = line.split_once(" = ").unwrap();
    let mut words: Vec<_> = body.split_inclusive([' ', '(', ')', '[', ']', ':', '.']).collect();
    let name = |word: &str| word.trim_end_matches(|it: char| !it.is_alphanumeric()).to_owned();
    let is_use = |word: &str| !name(word).is_empty() && !word.ends_with(':');
    let uses: Vec<_> = (0..words.len()).filter(|&at| is_use(words[at])).collect();
    let at = *rng.choice(&uses).unwrap();
    let is_alike = |word: &&str| word.chars().next() == words[at].chars().next();
    let alike: Vec<_> = uses.iter().map(|&other| words[other]).filter(is_alike).collect();
    let replaced = words[at].replacen(&name(words[at]), &name(rng.choice(alike).unwrap()), 1);
    words[at] = &replaced;
    format!("{} = {}", head.replacen("lemma", "mutant", 1), words.concat())
}

#[test]
fn engines_agree_on_generated_signatures_and_their_mutants() {
    for seed in 1..=3 {
        let mut rng = Rng::with_seed(seed);
        let sound = Recipe { bytes: 300_000, seed, error_line: None }.text();
        let lemmas: Vec<_> =
            sound.split_inclusive('\n').filter(|line| line.starts_with("lemma")).collect();
        let mut mutated = sound.clone();
        for _ in 0..MUTANTS {
            let lemma = *rng.choice(&lemmas).unwrap();
            mutated += &mutant(&mut rng, lemma);
        }
        let folder = Folder::with(&[("sound.elf", &sound), ("mutated.elf", &mutated)]);
        let faults = Kind::ALL.map(|kind| {
            let check = format!("check --format json --engine {}", kind.name());
            assert_eq!(folder.run(&format!("{check} sound.elf")).code, 0, "{kind:?}");
            let mut records = folder.run(&format!("{check} mutated.elf")).records();
            records.retain(|it| it["type"] == "diagnostic" && it["severity"] != "warning");
            records
        });
        assert!(faults.iter().all(|found| *found == faults[0]), "seed {seed}");
        assert!(faults[0].iter().all(|fault| fault["severity"] == "error"), "seed {seed}");
        let rejected = faults[0].len();
        assert!((MUTANTS / 10..MUTANTS).contains(&rejected), "{rejected} mutants are rejected");
    }
}
