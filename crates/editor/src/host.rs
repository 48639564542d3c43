//! What the server needs from the program around it.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use ordelf_session::Outcome;

/// The text of a file that need not be read.
pub type Known<'a> = &'a mut dyn FnMut(&Path) -> Option<Arc<String>>;

/// The default methods are those of a host that has no disk.
pub trait Host: Send + Sync {
    /// Gives the editor one JSON-RPC message. It is called from the threads that run jobs, too.
    fn send(&self, message: &str);

    /// The time since any fixed moment.
    fn now(&self) -> Duration;

    /// The files that a source or a configuration stands for. `known` is asked before each read.
    fn load(&self, path: &Path, known: Known<'_>) -> Loaded;

    /// Words what a session has found in `files`.
    fn problems(&self, files: &[File], outcome: Outcome) -> Vec<Problem>;

    /// One spelling for all the paths of a file, even of one that has yet to be saved.
    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    /// `None` if nothing is on the disk at `path`.
    fn stamp(&self, _path: &Path) -> Option<Stamp> {
        None
    }

    /// What relative paths start from, if the editor has no folder open.
    fn current_folder(&self) -> PathBuf {
        PathBuf::new()
    }
}

/// Tells one state of a file from another, without reading it.
#[derive(Clone, Copy)]
pub struct Stamp {
    pub digest: u64,
    /// Whether any change from now on gives the file another digest.
    pub is_settled: bool,
}

pub struct Loaded {
    pub sources: Vec<File>,
    pub problems: Vec<Problem>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct File {
    pub path: PathBuf,
    pub text: Arc<String>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Place {
    pub file: File,
    pub range: Range<usize>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Problem {
    pub is_error: bool,
    pub code: &'static str,
    /// With its notes and its help.
    pub message: String,
    pub place: Place,
    pub labels: Vec<(Place, String)>,
    pub mends: Vec<Mend>,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Mend {
    pub title: String,
    pub replacements: Vec<(Place, String)>,
}
