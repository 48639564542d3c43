//! `--watch`: checks again whenever a file of the signature changes.
//!
//! It watches folders, since an editor that saves by renaming replaces the file. An event may name
//! a file by another path, so the times and sizes of the files are compared too.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{self, Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant, SystemTime};

use notify::{Event, RecursiveMode, Watcher};

use super::check::Round;
use super::{Ending, Exit, options, output};

/// Saving takes several steps. It is over after this long without an event, or at the latest
/// after `LONGEST_SAVE`.
const QUIET: Duration = Duration::from_millis(30);
const LONGEST_SAVE: Duration = Duration::from_millis(500);

const CLEAR_SCREEN: &[u8] = b"\x1b[2J\x1b[H";

/// Each file's time and size, if it exists.
type Stamps = BTreeMap<PathBuf, Option<(SystemTime, u64)>>;

pub(super) fn run(
    paths: &[PathBuf],
    is_for_people: bool,
    mut round: impl FnMut() -> Result<Round, Exit>,
) -> Ending {
    let fail = |error| output::refuse(format_args!("cannot watch the files: {error}"));
    let mut files = options::load(paths).paths;
    loop {
        // Watching starts before the check, so that a change during it is not lost.
        let (_watcher, events) = watch(&files).map_err(fail)?;
        let before = stamps(&files);
        if is_for_people && output::is_screen(&io::stdout()) {
            output::print(|out| out.write_all(CLEAR_SCREEN))?;
        }
        let Round { exit, files: read, is_read } = round()?;
        if !is_read {
            return Ok(exit);
        }
        if read == files {
            if is_for_people {
                output::remark("watching for changes; press Ctrl-C to stop");
            }
            wait_for_change(&events, &files, &before)?;
        }
        files = options::load(paths).paths;
    }
}

fn watch(files: &[PathBuf]) -> notify::Result<(impl Watcher + use<>, Receiver<Vec<PathBuf>>)> {
    let (sender, events) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        if !event.as_ref().is_ok_and(|event| event.kind.is_access()) {
            let _ = sender.send(event.map(|event| event.paths).unwrap_or_default());
        }
    })?;
    let spellings = spellings(files);
    let folders: BTreeSet<&Path> = spellings
        .iter()
        .filter_map(|file| file.ancestors().skip(1).find(|folder| folder.is_dir()))
        .collect();
    for folder in folders {
        watcher.watch(folder, RecursiveMode::NonRecursive)?;
    }
    Ok((watcher, events))
}

/// The absolute paths of the files, and of what they link to.
fn spellings(files: &[PathBuf]) -> BTreeSet<PathBuf> {
    files.iter().flat_map(|file| [path::absolute(file), file.canonicalize()]).flatten().collect()
}

fn wait_for_change(
    events: &Receiver<Vec<PathBuf>>,
    files: &[PathBuf],
    before: &Stamps,
) -> Result<(), Exit> {
    let spellings = spellings(files);
    // A missing file's folder may have appeared, and then needs a watch of its own.
    let matters = |path: &PathBuf| spellings.iter().any(|file| file.starts_with(path));
    loop {
        let mut touched = events.recv().map_err(|_| output::refuse("the watch has ended"))?;
        let start = Instant::now();
        while let Ok(more) = events.recv_timeout(QUIET) {
            touched.extend(more);
            if start.elapsed() > LONGEST_SAVE {
                break;
            }
        }
        if touched.iter().any(matters) || stamps(files) != *before {
            return Ok(());
        }
    }
}

fn stamps(files: &[PathBuf]) -> Stamps {
    let stamp = |file: &Path| file.metadata().and_then(|it| Ok((it.modified()?, it.len()))).ok();
    files.iter().map(|file| (file.clone(), stamp(file))).collect()
}
