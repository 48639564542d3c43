//! Has the prover write what proofs lack, and checks what it wrote.
//!
//! | file | its job |
//! |---|---|
//! | `proposals` | finds what is unfinished, and has the prover search |
//! | `edits` | turns what it finds into edits of the text |
//! | `reading` | tells the prover's writer what a text means |
//! | `trial` | checks the edited signature, and drops the edits that fail |
//! | `establish` | `%prove` and `%establish` |
//! | `missing` | the clauses that a `missing-case` finding offers |
//! | `splitting` | the cases of one variable in a clause |

mod edits;
mod establish;
mod missing;
mod proposals;
mod reading;
mod splitting;
mod trial;

pub(crate) use establish::establish;
pub use splitting::Case;

use ordelf_catalog::Origin;

use crate::{Control, Place, Session};

/// The effort for one family, in millions of steps.
pub const DEFAULT_EFFORT: u32 = 4;

/// What to prove.
#[derive(Clone, Debug)]
pub enum Target {
    All,
    /// The `%total` of the families, or the definitions, with this name.
    Named(String),
    /// The `%total`, or the declaration with holes, around this place.
    At(Place),
}

pub struct Request<'p> {
    pub target: Target,
    /// The most steps for one family or definition, in millions.
    pub effort: u32,
    /// Gets the numbers of finished searches and of all, from any thread.
    pub progress: &'p (dyn Fn(usize, usize) + Sync),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// With the replacements, the certifier accepts the claims, given those before them.
    Proved,
    /// Some cases are found. Others are written with holes, or are still missing.
    Partial,
    /// Nothing is found.
    Failed,
}

/// What came of one `%total`, or of one definition with holes.
#[derive(Clone, Debug)]
pub struct Proof {
    pub origin: Origin,
    pub names: Vec<String>,
    pub status: Status,
    /// In order. No two overlap, nor do those of two proofs.
    pub replacements: Vec<(Origin, String)>,
}

impl Session {
    /// Looks for missing cases and for the values of holes. The session stays as it is.
    /// If `control` is cancelled, there is no result.
    pub fn prove(&mut self, request: &Request<'_>, control: &Control) -> Vec<Proof> {
        let texts = self.texts().to_vec();
        let before = self.update(&texts, control);
        let proposals = proposals::find(self, request, control);
        let proofs = trial::judge(self, &before, proposals, control);
        if control.is_cancelled() { Vec::new() } else { proofs }
    }
}

/// `text` after those of the `replacements` that lie in `file`, which are in order.
pub fn replaced<'r>(
    file: usize,
    text: &str,
    replacements: impl IntoIterator<Item = (Origin, &'r str)>,
) -> String {
    let (mut edited, mut done) = (String::new(), 0);
    for (place, new) in replacements.into_iter().filter(|it| it.0.file as usize == file) {
        edited.extend([&text[done..place.span.start as usize], new]);
        done = place.span.end as usize;
    }
    edited + &text[done..]
}
