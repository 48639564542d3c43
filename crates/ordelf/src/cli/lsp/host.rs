//! The server's host: standard output, the clock, the disk, and `check`'s loading and wording.

use std::fs::Metadata;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use ordelf_editor::{File, Host, Known, Loaded, Problem, Stamp};
use ordelf_session::Outcome;

use super::framing;
use crate::embedding;

/// A file this young may change again without getting another time, on some file systems.
const SETTLING: Duration = Duration::from_secs(2);

pub(super) struct Process {
    pub started: Instant,
}

impl Host for Process {
    /// If the editor has gone, its side of the input ends too, and that ends the server.
    fn send(&self, message: &str) {
        let _ = framing::write(&mut io::stdout().lock(), message);
    }

    fn now(&self) -> Duration {
        self.started.elapsed()
    }

    fn load(&self, path: &Path, known: Known<'_>) -> Loaded {
        embedding::load(path, known)
    }

    fn problems(&self, files: &[File], outcome: Outcome) -> Vec<Problem> {
        embedding::problems(embedding::report(files, outcome))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        let (metadata, mut hasher) = (path.metadata().ok()?, DefaultHasher::new());
        let (changed, number) = last_change(&metadata)?;
        (changed, number, metadata.modified().ok(), metadata.created().ok(), metadata.len())
            .hash(&mut hasher);
        let is_young = changed.elapsed().is_ok_and(|age| age < SETTLING);
        Some(Stamp { digest: hasher.finish(), is_settled: !is_young })
    }

    fn current_folder(&self) -> PathBuf {
        std::env::current_dir().unwrap_or_default()
    }
}

/// With the file's number. A program can set back the time of modification, but not this one.
#[cfg(unix)]
fn last_change(metadata: &Metadata) -> Option<(SystemTime, u64)> {
    use std::os::unix::fs::MetadataExt;
    let seconds = Duration::from_secs(metadata.ctime().try_into().unwrap_or(0));
    let fraction = Duration::from_nanos(metadata.ctime_nsec().try_into().unwrap_or(0));
    Some((SystemTime::UNIX_EPOCH.checked_add(seconds + fraction)?, metadata.ino()))
}

#[cfg(not(unix))]
fn last_change(metadata: &Metadata) -> Option<(SystemTime, u64)> {
    Some((metadata.modified().ok()?, 0))
}
