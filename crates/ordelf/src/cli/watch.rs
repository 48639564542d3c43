//! `--watch`: checks again whenever a file of the signature changes.
//!
//! It watches folders, since an editor that saves by renaming replaces the file. Some changes raise
//! no event: those on a network or WSL mount, and the replacement of a folder further up. So the
//! files are polled too.

use std::collections::BTreeSet;
use std::fs::Metadata;
use std::path::{self, Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};
use std::{io, thread};

use notify::{ErrorKind, Event, RecursiveMode, Watcher};
use ordelf_session::Control;

use super::{Ending, Exit, memory, output, threads};

/// Saving takes several steps. It is over after this long without an event, or at the latest
/// after `LONGEST_SAVE`.
const QUIET: Duration = Duration::from_millis(30);
const LONGEST_SAVE: Duration = Duration::from_millis(500);

/// The files are looked at after this long without an event.
const POLL: Duration = Duration::from_millis(500);

/// A check that takes this long may have taken much memory.
const LONG_CHECK: Duration = Duration::from_secs(1);

/// A chain of more links than this is a circle.
const MOST_LINKS: usize = 40;

const CLEAR_SCREEN: &[u8] = b"\x1b[2J\x1b[H";

/// What tells one version of a file from another, short of reading it.
#[derive(PartialEq)]
struct Stamp {
    modified: Option<SystemTime>,
    size: u64,
    #[cfg(unix)]
    inode: u64,
}

/// What one round of checks came to.
pub(super) struct Round {
    pub exit: Exit,
    /// The files that it read or missed.
    pub files: BTreeSet<PathBuf>,
    /// Standard output still has a reader.
    pub is_read: bool,
}

enum Signal {
    Touched(Vec<PathBuf>),
    StopWaiting,
}

/// `round` checks and reports. It gives `None`, and no summary, if a change cancels it.
/// `list` gives the files that it would read.
pub(super) fn run(
    list: impl Fn() -> BTreeSet<PathBuf>,
    is_for_people: bool,
    mut round: impl FnMut(&Control) -> Result<Option<Round>, Exit>,
) -> Ending {
    loop {
        let files = &list();
        // Watching starts before the check, so that a change during it is not lost.
        let (sender, signals) = mpsc::channel();
        // The watcher panics if it gets no thread, and must leave one for the waiting below.
        let watched = threads::are_available(2).then(|| watch(files, &sender).ok()).flatten();
        let (_watcher, spellings) = watched.unzip();
        let (spellings, signals) = (spellings.unwrap_or_default(), Mutex::new(signals));
        let (before, stale) = (stamps(files), &Control::default());
        let wait = || {
            let signals = signals.lock().unwrap_or_else(PoisonError::into_inner);
            wait_for_change(&signals, &spellings, || stamps(files) != before);
            stale.cancel();
        };
        if is_for_people && output::is_screen(&io::stdout()) {
            output::print(|out| out.write_all(CLEAR_SCREEN))?;
        }
        let ending = thread::scope(|scope| {
            let is_waiting = threads::spawn(scope, wait);
            let start = Instant::now();
            let ending = round(stale);
            if start.elapsed() > LONG_CHECK {
                memory::release();
            }
            match &ending {
                Ok(Some(round)) if round.is_read && round.files == *files => {
                    if is_for_people {
                        output::remark("watching for changes; press Ctrl-C to stop");
                    }
                    if !is_waiting {
                        wait();
                    }
                }
                _ => _ = sender.send(Signal::StopWaiting),
            }
            ending
        })?;
        if let Some(Round { exit, is_read: false, .. }) = ending {
            return Ok(exit);
        }
    }
}

/// A watcher for `files`, and the paths by which it may name them.
fn watch(
    files: &BTreeSet<PathBuf>,
    sender: &Sender<Signal>,
) -> notify::Result<(impl Watcher + use<>, BTreeSet<PathBuf>)> {
    let sender = sender.clone();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        if !event.as_ref().is_ok_and(|event| event.kind.is_access()) {
            _ = sender.send(Signal::Touched(event.map(|event| event.paths).unwrap_or_default()));
        }
    })?;
    let mut watched = BTreeSet::new();
    // Folders and links may come and go meanwhile, so it goes on until nothing is new.
    loop {
        let spellings: BTreeSet<_> = files.iter().flat_map(|file| spellings(file)).collect();
        let folders =
            spellings.iter().filter_map(|it| it.ancestors().skip(1).find(|it| it.is_dir()));
        let fresh: Vec<_> = folders.filter(|&folder| watched.insert(folder.to_owned())).collect();
        if fresh.is_empty() {
            return Ok((watcher, spellings));
        }
        for folder in fresh {
            match watcher.watch(folder, RecursiveMode::NonRecursive) {
                Err(error) if matches!(error.kind, ErrorKind::PathNotFound) || !folder.is_dir() => {
                    watched.remove(folder);
                }
                result => result?,
            }
        }
    }
}

/// Each link on the way to `file`, and where the way ends, whether or not something is there.
fn spellings(file: &Path) -> Vec<PathBuf> {
    let Ok(mut path) = path::absolute(file) else { return Vec::new() };
    let mut found = Vec::new();
    while found.len() < MOST_LINKS
        && let Some(link) = path.ancestors().filter(|it| it.is_symlink()).last()
        && let (Ok(target), Ok(rest)) = (link.read_link(), path.strip_prefix(link))
    {
        found.push(link.to_owned());
        path = link.with_file_name(target).components().chain(rest.components()).collect();
    }
    found.push(path);
    found
}

fn wait_for_change(
    signals: &Receiver<Signal>,
    spellings: &BTreeSet<PathBuf>,
    has_changed: impl Fn() -> bool,
) {
    // A missing file's folder may have appeared, and then needs a watch of its own.
    let matters = |path: &PathBuf| spellings.iter().any(|file| file.starts_with(path));
    loop {
        let mut touched = match signals.recv_timeout(POLL) {
            Ok(Signal::Touched(touched)) => touched,
            Err(RecvTimeoutError::Timeout) => Vec::new(),
            Ok(Signal::StopWaiting) | Err(RecvTimeoutError::Disconnected) => return,
        };
        let start = Instant::now();
        while start.elapsed() < LONGEST_SAVE {
            match signals.recv_timeout(QUIET) {
                Ok(Signal::Touched(more)) => touched.extend(more),
                Ok(Signal::StopWaiting) => return,
                Err(_) => break,
            }
        }
        if touched.iter().any(matters) || has_changed() {
            return;
        }
    }
}

fn stamps(files: &BTreeSet<PathBuf>) -> Vec<Option<Stamp>> {
    let stamp = |metadata: Metadata| Stamp {
        modified: metadata.modified().ok(),
        size: metadata.len(),
        #[cfg(unix)]
        inode: std::os::unix::fs::MetadataExt::ino(&metadata),
    };
    files.iter().map(|file| file.metadata().ok().map(stamp)).collect()
}
