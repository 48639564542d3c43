//! Why a goal is not met.

use ordelf_certifier::ClaimId;
use ordelf_core::{Constant, Stop};

use crate::development::Flaw;

/// A constant or a claim of the challenge. One without this mark is the solution's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Asked<T = Constant>(pub T);

/// In a *path*, the first is the goal, and each rests on the next.
#[derive(Clone, Debug)]
pub enum Unmet {
    /// The solution has nothing to compare with this constant.
    Missing(Asked),
    /// No constant is the same as `asked`, and `found` is the nearest.
    Differs {
        asked: Asked,
        found: Constant,
        difference: Difference,
    },
    /// The solution gives `family` one more constant.
    Extra {
        family: Asked,
        found: Constant,
    },
    /// The path ends in a constant that is not to be relied on.
    Flawed(Vec<Constant>, Flaw),
    /// The path ends in an undefined constant that is not the challenge's.
    Axiom(Vec<Constant>),
    /// The path ends in an undefined constant that the challenge declares only after the goal.
    LaterAxiom(Vec<Constant>, Asked),
    /// The family has no claim of the goal's kind.
    NotClaimed(Constant),
    /// The claim has other modes or, if it is a reduction, another relation.
    OtherStatement(ClaimId),
    /// The claim's worlds lack this block.
    SmallerWorlds(ClaimId, Asked),
    /// The path ends in a claim without an accepted certificate.
    Unproved(Vec<ClaimId>),
    /// The path ends in an assumption that the challenge does not make before the goal.
    Assumed(Vec<ClaimId>),
    /// The statement is about the goal at this position, which is not met.
    Awaits(usize),
    Stopped(Stop),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    /// Only one of the two is a definition, or belongs to a constraint domain.
    Role,
    Classifier,
    Definiens,
}

impl From<Stop> for Unmet {
    fn from(stop: Stop) -> Self {
        Unmet::Stopped(stop)
    }
}
