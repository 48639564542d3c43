//! The count of certified claims.

use crate::support::Folder;

const COPY: &str = "copy : nat -> nat -> type. %mode copy +M -N.
    copy/z : copy z z. copy/s : copy (s M) (s N) <- copy M N. %worlds () (copy _ _).";

#[test]
fn the_summary_counts_each_kind_of_claim() {
    let claims = "%total M (copy M _). %covers copy +M -N. %unique copy +M -1N.
                  %reduces N = M (copy M N). %terminates M (copy M _).";
    let folder = Folder::after_nat(&format!("{COPY} {claims}"));
    assert_eq!(folder.run("check --format json a.elf").summary()["certified"], 4);
    let run = folder.run("check a.elf");
    assert!((run.out + &run.err).contains("4 claims certified"));
    assert_eq!(folder.run("check --types-only --format json a.elf").summary()["certified"], 0);
}
