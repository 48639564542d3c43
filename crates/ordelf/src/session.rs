//! A checked signature that a program keeps, adds to and returns to.

use std::fmt;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ordelf_session::{Control, Place};

use crate::answer::Answer;
use crate::checker::Checker;
use crate::report::Report;
use crate::source::Loader;

/// A signature that is checked once, and then has one text after another checked on top of it.
///
/// ```
/// use ordelf::{Checker, Session, Verdict};
///
/// let mut session = Session::new(Checker::new());
/// let base = "nat : type.  z : nat.  s : nat -> nat.  even : nat -> type.  even/z : even z.";
/// assert_eq!(session.extend_text("base.elf", base).verdict, Verdict::Verified);
/// let loaded = session.mark();
///
/// let proofs = [("p : even z = even/z.", true), ("p : even (s z) = even/z.", false)];
/// for (proof, holds) in proofs {
///     let report = session.extend_text("proof.elf", proof);
///     assert_eq!(report.verdict == Verdict::Verified, holds);
///     session.go_back(&loaded);
/// }
/// ```
///
/// Each report is on the whole signature, and is the one that the [`Checker`] would give for all
/// its texts at once. A text stays in the signature even if it has errors. It is not added if a
/// file cannot be read, or if the check is cancelled or meets its [timeout](Checker::timeout).
pub struct Session {
    pub(crate) checker: Checker,
    pub(crate) checked: ordelf_session::Session,
    /// The signature. `checked` may lag behind it, and catches up at the next check.
    pub(crate) files: Loader,
    pub(crate) canceller: Canceller,
}

/// The texts that a [`Session`] had at some time.
#[derive(Clone)]
pub struct Mark(Loader);

/// Stops a [`Session`]'s check from another thread.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Arc<Mutex<Control>>);

impl Session {
    /// An empty signature, to be checked with the options of `checker`.
    pub fn new(checker: Checker) -> Session {
        let (checked, files, canceller) = (checker.start(true), Loader::default(), <_>::default());
        Session { checker, checked, files, canceller }
    }

    /// Checks one more text, as [`Checker::check_text`] does, on top of what is there.
    pub fn extend_text(&mut self, name: &str, text: impl AsRef<[u8]>) -> Report {
        self.extend(|files| files.add_bytes(name, text.as_ref().to_vec()))
    }

    /// Checks more files, as [`Checker::check_paths`] does. Those that are there already are not
    /// read again.
    pub fn extend_paths(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Report {
        self.extend(|files| paths.into_iter().for_each(|path| files.add_path(path.as_ref())))
    }

    /// Remembers the signature as it is now.
    pub fn mark(&self) -> Mark {
        Mark(self.files.clone())
    }

    /// Makes the signature what it was at `mark`, and frees what came after. Any mark will do: what
    /// this session no longer has of it is checked again with the next text.
    pub fn go_back(&mut self, mark: &Mark) {
        self.files = mark.0.clone();
        self.checked.rollback_to(Place::new(self.files.sources.len(), 0));
    }

    /// What the name or `_` at a place means, or `None` if none is there. The place is given as a
    /// [`Location`](crate::Location) gives it. Of several files with that name, the last counts.
    ///
    /// ```
    /// use ordelf::{Checker, Session};
    ///
    /// let mut session = Session::new(Checker::new());
    /// session.extend_text("nat.elf", "nat : type.\nz : nat.\nle : nat -> nat -> type.");
    /// session.extend_text("le.elf", "le/z : le z N.\nd = le/z : le z z.");
    ///
    /// let constant = session.ask("le.elf", 2, 5).unwrap();
    /// assert_eq!(constant.ty.unwrap(), "{N:nat} le z N");
    /// assert_eq!(constant.definition.unwrap().to_string(), "le.elf:1:1");
    /// assert_eq!(constant.uses.len(), 2);
    /// assert_eq!(session.ask("le.elf", 1, 13).unwrap().ty.unwrap(), "nat");
    /// assert!(session.ask("le.elf", 1, 6).is_none());
    /// ```
    pub fn ask(&mut self, file: &str, line: usize, column: usize) -> Option<Answer> {
        let control = Control::default();
        self.checker.update(&mut self.checked, &self.files, &control);
        Answer::find(&mut self.checked, &self.files.sources, (file, line, column), &control)
    }

    /// A handle that stops this session's checks.
    pub fn canceller(&self) -> Canceller {
        self.canceller.clone()
    }

    fn extend(&mut self, add: impl FnOnce(&mut Loader)) -> Report {
        let mut files = self.files.clone();
        add(&mut files);
        if let Some(refusal) = files.refusal() {
            return refusal;
        }
        let control = self.canceller.control().clone();
        let outcome = self.checker.update(&mut self.checked, &files, &control);
        *self.canceller.control() = Control::default();
        let is_added = !outcome.is_cancelled;
        let report = self.checker.report(outcome, &files);
        if is_added {
            self.files = files;
        }
        report
    }
}

impl Canceller {
    /// Ends the check that is running, or else the next one, as unverified.
    pub fn cancel(&self) {
        self.control().cancel();
    }

    pub(crate) fn control(&self) -> MutexGuard<'_, Control> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Session").field(&self.mark()).finish()
    }
}

impl fmt::Debug for Mark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.0.sources.iter().map(|source| &source.name)).finish()
    }
}
