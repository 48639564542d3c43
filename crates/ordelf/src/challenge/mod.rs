//! Checks that a solution proves what a challenge asks. `ordelf_challenge` decides that.
//!
//! | file | its job |
//! |---|---|
//! | `development` | hands a checked session to the comparison; it is trusted too |
//! | `guesses` | finds what error recovery had a part in |
//! | `assignment` | reads a challenge, and finds its faults |
//! | `grading` | checks a solution, and adds its goals to the report |
//! | `wording` | says why a goal is not met |

mod assignment;
mod development;
mod grading;
mod guesses;
mod wording;

use std::fmt;
use std::path::Path;

use ordelf_session::{Control, Session};

pub(crate) use self::assignment::Assignment;
use crate::checker::Checker;
use crate::report::{Goal, Report};
use crate::source::Loader;

/// A signature with holes and unproved claims, against which solutions are checked.
///
/// ```
/// use ordelf::{Challenge, Checker, Verdict};
///
/// let logic = "o : type.  imp : o -> o -> o.  pf : o -> type.
///              imp-i : (pf A -> pf B) -> pf (imp A B).";
/// let asked = format!("{logic}  refl : pf (imp A A) = ?.");
/// let mut challenge = Challenge::from_text(Checker::new(), "challenge.elf", asked).unwrap();
/// assert_eq!(challenge.goals()[0].name, "refl");
///
/// let honest = format!("{logic}  refl : pf (imp A A) = imp-i [x] x.");
/// assert_eq!(challenge.check_text("honest.elf", honest).verdict, Verdict::Verified);
///
/// let cheat = format!("{logic}  any : pf A.  refl : pf (imp A A) = any.");
/// let report = challenge.check_text("cheat.elf", cheat);
/// assert_eq!(report.verdict, Verdict::Error);
/// assert!(!report.goals[0].is_met);
/// ```
///
/// Each solution is a whole signature, and no other has a part in its report. Yet it is checked
/// only from the first declaration in which it differs from the one before it, or from the
/// challenge. So a base that they all start with is checked once.
pub struct Challenge {
    assignment: Assignment,
    session: Session,
}

impl Challenge {
    /// Reads a challenge from one text. Solutions are checked with the options of `checker` too.
    ///
    /// # Errors
    /// If the challenge has no goal or has another fault, or if only types are to be checked. The
    /// report says which.
    pub fn from_text(
        checker: Checker,
        name: &str,
        text: impl AsRef<[u8]>,
    ) -> Result<Challenge, Box<Report>> {
        Challenge::new(checker, &Loader::of_text(name, text.as_ref()))
    }

    /// Reads a challenge from source files, configurations and folders, as one signature.
    ///
    /// # Errors
    /// As for [`from_text`](Self::from_text), and if a file cannot be read.
    pub fn from_paths(
        checker: Checker,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<Challenge, Box<Report>> {
        Challenge::new(checker, &Loader::of_paths(paths))
    }

    fn new(checker: Checker, files: &Loader) -> Result<Challenge, Box<Report>> {
        let mut session = Assignment::start(&checker);
        let assignment = Assignment::read(checker, &mut session, files, &Control::default())?;
        Ok(Challenge { assignment, session })
    }

    /// What a solution must prove, in source order. None of them is met here.
    pub fn goals(&self) -> &[Goal] {
        &self.assignment.goals
    }

    /// Checks a solution that is one text. It is [verified](crate::Verdict::Verified) only if it
    /// meets every goal.
    pub fn check_text(&mut self, name: &str, text: impl AsRef<[u8]>) -> Report {
        self.check(&Loader::of_text(name, text.as_ref()))
    }

    /// Checks a solution that consists of source files, configurations and folders.
    pub fn check_paths(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Report {
        self.check(&Loader::of_paths(paths))
    }

    fn check(&mut self, files: &Loader) -> Report {
        self.assignment.grade(&mut self.session, files, &Control::default())
    }
}

impl fmt::Debug for Challenge {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Challenge").field(&self.goals()).finish()
    }
}
