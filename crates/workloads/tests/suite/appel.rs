use ordelf_workloads::appel::Recipe;

const RECIPE: Recipe = Recipe { bytes: 100_000, seed: 3, error_line: None };

#[test]
fn the_seed_decides_the_text() {
    assert_eq!(RECIPE.text(), RECIPE.text());
    assert_ne!(RECIPE.text(), Recipe { seed: 4, ..RECIPE }.text());
}

#[test]
fn the_last_line_reaches_the_size() {
    let lines: Vec<_> = RECIPE.lines().collect();
    let (last, earlier) = lines.split_last().unwrap();
    let before = earlier.concat().len() as u64;
    assert!(before < RECIPE.bytes && RECIPE.bytes <= before + last.len() as u64);
}

#[test]
fn a_smaller_signature_is_a_prefix() {
    assert!(RECIPE.text().starts_with(&Recipe { bytes: 30_000, ..RECIPE }.text()));
}

#[test]
fn a_planted_error_adds_one_line_and_changes_no_other() {
    let sound: Vec<_> = RECIPE.lines().collect();
    for line in [1, 20, 39, 500, sound.len()] {
        let mut planted: Vec<_> =
            Recipe { error_line: Some(line as u64), ..RECIPE }.lines().collect();
        assert!(planted.remove(line - 1).contains("planted : "));
        assert_eq!(planted, sound);
    }
}
