//! Finds what error recovery had a part in.
//!
//! That is more than the declarations which it mended. Reconstruction unfolds an abbreviation, so a
//! term does not show that it uses a guessed one. Nor does a claim show which directives gave it
//! its modes and worlds. Only the text does.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use ordelf_catalog::{Origin, Role, Subject, declared_at};
use ordelf_certifier::{Claim, ClaimId};
use ordelf_core::Constant;
use ordelf_session::ask::{Index, Outline};
use ordelf_session::{Outcome, Reported, Session};
use ordelf_syntax::Keyword;

pub(super) struct Guesses<'s> {
    session: &'s Session,
    /// The constants whose text uses a guessed definition or a guessed fixity, to any depth.
    users: HashSet<Constant>,
    /// The families with a guessed `%mode` or `%worlds`.
    families: HashSet<Constant>,
}

impl<'s> Guesses<'s> {
    /// `outcome` is that of `session`. Its findings can only add to the guesses.
    pub fn new(session: &'s Session, outcome: &Outcome) -> Self {
        let mut guesses = Guesses { session, users: HashSet::new(), families: HashSet::new() };
        let mut operators = HashMap::new();
        for Reported { finding, .. } in &outcome.findings {
            if let Subject::Operator(operator) = finding.subject {
                operators.entry(operator).or_insert(finding.origin);
            }
        }
        if !session.guessed().is_empty() {
            guesses.follow_names(&operators);
        }
        guesses
    }

    /// Each of `operators` has a guessed fixity from its place on.
    fn follow_names(&mut self, operators: &HashMap<Constant, Origin>) {
        let (catalog, texts) = (self.session.catalog(), self.session.texts().iter());
        let outlines: Vec<_> = texts.map(|it| Arc::new(Outline::new(it.content.clone()))).collect();
        for reference in Index(&outlines).references() {
            let Some(used) = declared_at(catalog, reference.target.origin()) else { continue };
            if self.has_constant(used) && catalog.entry(used).definiens.is_some()
                || operators.get(&used).is_some_and(|&start| start <= reference.place)
            {
                self.users.extend(declared_at(catalog, reference.place));
            }
            if matches!(reference.keyword, Some(Keyword::Mode | Keyword::Worlds))
                && self.has_place(reference.place)
            {
                self.families.insert(used);
            }
        }
    }

    /// A literal is placed at its first use, but is the same for all.
    pub fn has_constant(&self, constant: Constant) -> bool {
        let entry = self.session.catalog().entry(constant);
        entry.role != Role::Literal
            && (self.has_place(entry.origin) || self.users.contains(&constant))
    }

    /// Whether `constant` is read by a guess that was made at another declaration.
    pub fn is_indirect(&self, constant: Constant) -> bool {
        self.users.contains(&constant)
            && !self.has_place(self.session.catalog().entry(constant).origin)
    }

    pub fn has_claim(&self, id: ClaimId, claim: &Claim) -> bool {
        self.has_place(self.session.meta().claim_origin(id))
            || self.families.contains(&claim.family)
    }

    fn has_place(&self, place: Origin) -> bool {
        let mended = self.session.guessed();
        let next =
            mended.partition_point(|it| (it.file, it.span.end) <= (place.file, place.span.start));
        mended.get(next).is_some_and(|&it| overlap(it, place))
    }
}

pub(super) fn overlap(one: Origin, other: Origin) -> bool {
    one.file == other.file && one.span.start < other.span.end && other.span.start < one.span.end
}
