//! The server's host: standard output, the clock, the disk, and `check`'s loading and wording.

use std::fs::Metadata;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

use ordelf_editor::{File, Host, Known, Loaded, Mend, Place, Problem, Stamp};
use ordelf_session::Outcome;

use super::framing;
use crate::cli::options::DEFAULTS;
use crate::source::{Loader, Source};
use crate::{Diagnostic, Location, Severity};

/// A file this young may change again without getting another time, on some file systems.
const SETTLING: Duration = Duration::from_secs(2);

/// Enough of a buffer to tell a binary file from text.
const SAMPLE: usize = 8000;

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
        let mut loader = Loader::default();
        loader.add_path_with(path, known);
        let mut faults = loader.refusal().map_or(Vec::new(), |report| report.diagnostics);
        let mut sources = Vec::new();
        for source in &loader.sources {
            // A buffer has not been through the decoder, which is what refuses a binary file.
            let sample = source.text.bytes().take(SAMPLE).collect();
            match Source::decode(&source.name, sample) {
                Ok(_) => sources.push(file(source)),
                Err(fault) => faults.push(*fault),
            }
        }
        let warnings = loader.warnings.into_iter().map(|(_, warning)| warning);
        Loaded { sources, problems: faults.into_iter().chain(warnings).map(problem).collect() }
    }

    fn problems(&self, files: &[File], outcome: Outcome) -> Vec<Problem> {
        let mut loader = Loader::default();
        let source = |file: &File| {
            Source::of_file(
                file.path.to_string_lossy(),
                Arc::clone(&file.text),
                Some(file.path.clone()),
            )
        };
        loader.sources.extend(files.iter().map(source));
        DEFAULTS.report(outcome, &loader).diagnostics.into_iter().map(problem).collect()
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

/// The name keeps the editor's way through links, unless the path is not Unicode.
fn file(source: &Source) -> File {
    let exact = source.file.clone().filter(|_| source.name.contains(char::REPLACEMENT_CHARACTER));
    File {
        path: exact.unwrap_or_else(|| source.name.clone().into()),
        text: Arc::clone(&source.text),
    }
}

fn place(location: Location) -> Place {
    Place { file: file(&location.source), range: location.range }
}

fn problem(diagnostic: Diagnostic) -> Problem {
    let notes = diagnostic.notes.iter().map(|note| format!("\nnote: {note}"));
    let help = diagnostic.help.iter().map(|help| format!("\nhelp: {help}"));
    let mend = |mend: crate::Mend| Mend {
        title: mend.title,
        replacements: mend
            .replacements
            .into_iter()
            .map(|it| (place(it.location), it.text))
            .collect(),
    };
    Problem {
        is_error: diagnostic.severity == Severity::Error,
        code: diagnostic.code,
        message: [diagnostic.message].into_iter().chain(notes).chain(help).collect(),
        place: place(diagnostic.location),
        labels: diagnostic.labels.into_iter().map(|it| (place(it.location), it.message)).collect(),
        mends: diagnostic.mends.into_iter().map(mend).collect(),
    }
}
