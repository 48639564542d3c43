//! From paths to the files of a signature, through folders and configurations.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use ordelf_catalog::Code;
use ordelf_syntax::{MAX_TEXT_BYTES, has_declarations};

use super::configuration::{self, Line};
use super::{FOLDER_CONFIGURATION, Source, too_large, whole_file};
use crate::{Diagnostic, Location, Report, Severity, Verdict};

/// The path that stands for standard input on the command line.
pub(crate) const STANDARD_INPUT: &str = "-";

/// Gathers the files of one signature, each once.
#[derive(Clone, Default)]
pub(crate) struct Loader {
    pub sources: Vec<Arc<Source>>,
    /// Each with the number of sources that were loaded before it.
    pub warnings: Vec<(usize, Diagnostic)>,
    /// Every file and configuration that was asked for, even in vain.
    pub paths: Vec<PathBuf>,
    faults: Vec<Diagnostic>,
    seen: HashSet<PathBuf>,
    is_unreadable: bool,
}

/// What a configuration names, in order.
#[cfg(feature = "cli")]
pub(crate) struct Listing {
    /// Itself, and those nested in it.
    pub configurations: Vec<PathBuf>,
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

/// A path, and the configuration line that names it.
struct Request {
    path: PathBuf,
    line: Option<Line>,
}

/// Gives the text that takes the place of a file or configuration on disk, if there is one.
pub(crate) type Overlay<'a> = &'a mut dyn FnMut(&Path) -> Option<Arc<String>>;

impl Loader {
    pub fn of_text(name: &str, text: &[u8]) -> Loader {
        let mut loader = Loader::default();
        loader.add_bytes(name, text.to_vec());
        loader
    }

    pub fn of_paths(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Loader {
        let mut loader = Loader::default();
        paths.into_iter().for_each(|path| loader.add_path(path.as_ref()));
        loader
    }

    /// The report on a signature that cannot be checked, because a file is missing or unfit.
    pub fn refusal(&self) -> Option<Report> {
        let mut report = Report::new(self.faults.clone());
        if self.is_unreadable {
            report.verdict = Verdict::Unreadable;
        }
        (!self.faults.is_empty()).then_some(report)
    }

    pub fn add_path(&mut self, path: &Path) {
        self.add_path_with(path, &mut |_| None);
    }

    pub fn add_path_with(&mut self, path: &Path, overlay: Overlay<'_>) {
        self.walk(path, overlay, false);
    }

    /// Reads `path` as a configuration, whatever its name, and none of the source files.
    #[cfg(feature = "cli")]
    pub fn list(path: &Path) -> Result<Listing, Vec<Diagnostic>> {
        let (mut loader, mut files) = (Loader::default(), Vec::new());
        let mut is_first = true;
        let mut note = |file: &Path| {
            let is_source = !std::mem::take(&mut is_first) && !is_configuration(file);
            is_source.then(|| files.push(file.to_owned())).map(|()| Arc::default())
        };
        loader.walk(path, &mut note, true);
        let Loader { mut paths, warnings, faults, .. } = loader;
        let mut sources = files.iter().peekable();
        paths.retain(|path| sources.next_if_eq(&path).is_none());
        let warnings = warnings
            .into_iter()
            .map(|it| it.1)
            .filter(|it| it.code != Code::EmptyFile.name())
            .collect();
        if faults.is_empty() {
            Ok(Listing { configurations: paths, files, warnings })
        } else {
            Err(faults)
        }
    }

    /// Reads `path` as a source file, whatever its name, and calls it just that.
    #[cfg(feature = "cli")]
    pub fn read_source(path: &Path) -> Result<Arc<Source>, Vec<Diagnostic>> {
        let mut loader = Loader::default();
        let text = loader.read(path, None).ok_or(loader.faults)?.text.clone();
        Ok(Source::of_file(path.to_string_lossy(), text, Some(identity_of(path))))
    }

    fn walk(&mut self, path: &Path, overlay: Overlay<'_>, starts_at_configuration: bool) {
        let mut pending = vec![Request { path: path.to_owned(), line: None }];
        let mut wordy_lines = Vec::new();
        while let Some(mut request) = pending.pop() {
            let wordy = request.line.clone().filter(|line| line.has_later_words());
            wordy_lines.extend(wordy.map(|line| (self.sources.len(), line)));
            if request.path.is_dir() {
                request.path = configuration_of(&request.path);
            }
            let identity = identity_of(&request.path);
            let path = tidied(&request.path, &identity);
            if !self.seen.insert(identity.clone()) {
                continue;
            }
            self.paths.push(path.clone());
            let names_files =
                is_configuration(&path) || starts_at_configuration && request.line.is_none();
            let read = || self.read(&path, request.line).map(|source| source.text.clone());
            let Some(text) = overlay(&path).or_else(read) else { continue };
            let source = Source::of_file(path.to_string_lossy(), text, Some(identity));
            if names_files {
                pending.extend(self.entries(&path, &source).into_iter().rev());
            } else {
                self.add_source(source);
            }
        }
        for (before, line) in wordy_lines {
            self.warnings.extend(line.unread_files(&self.seen).into_iter().map(|it| (before, it)));
        }
    }

    pub fn add_standard_input(&mut self) {
        let name = "<stdin>";
        match read_bounded(io::stdin().lock(), 0) {
            Ok(bytes) => self.add_bytes(name, bytes),
            Err(error) => self.fail(unreadable(name, &error, None)),
        }
    }

    pub fn add_bytes(&mut self, name: &str, bytes: Vec<u8>) {
        match Source::decode_with_warning(name, bytes) {
            Ok((source, warning)) => {
                self.warnings.extend(warning.map(|it| (self.sources.len(), it)));
                self.add_source(source);
            }
            Err(fault) => self.faults.push(*fault),
        }
    }

    fn add_source(&mut self, source: Arc<Source>) {
        if !has_declarations(&source.text) {
            self.warn_empty(&source, "this file has no declarations");
        }
        self.sources.push(source);
    }

    fn read(&mut self, path: &Path, line: Option<Line>) -> Option<Arc<Source>> {
        let name = path.to_string_lossy();
        let decoded = File::open(path).and_then(|file| match file.metadata()?.len() {
            size if size > MAX_TEXT_BYTES as u64 => Ok(Err(too_large(&name))),
            size => Ok(Source::decode_with_warning(&name, read_bounded(file, size as usize)?)),
        });
        match decoded {
            Ok(Ok((source, warning))) => {
                self.warnings.extend(warning.map(|it| (self.sources.len(), it)));
                return Some(source);
            }
            Ok(Err(fault)) => self.faults.push(*fault),
            Err(error) => {
                let is_missing = error.kind() == io::ErrorKind::NotFound;
                let may_advise = is_missing && self.faults.len() < MOST_ADVICE;
                let help = may_advise
                    .then(|| line.as_ref().and_then(Line::advice).or_else(|| advice(path)))
                    .flatten();
                let entry = line.map(|line| line.location);
                self.fail(Diagnostic { help, ..unreadable(&name, &error, entry) });
            }
        }
        None
    }

    fn entries(&mut self, path: &Path, configuration: &Arc<Source>) -> Vec<Request> {
        let lines = configuration::lines(path, configuration);
        if lines.is_empty() {
            self.warn_empty(configuration, "this configuration names no files");
        }
        lines.into_iter().map(|line| Request { path: line.path(), line: Some(line) }).collect()
    }

    fn warn_empty(&mut self, source: &Source, message: &str) {
        let location = whole_file(&source.name);
        let warning = Diagnostic::new(Severity::Warning, Code::EmptyFile, location, message);
        self.warnings.push((self.sources.len(), warning));
    }

    fn fail(&mut self, fault: Diagnostic) {
        self.faults.push(fault);
        self.is_unreadable = true;
    }
}

fn identity_of(path: &Path) -> PathBuf {
    if cfg!(all(target_family = "wasm", target_os = "unknown")) {
        // There is no disk, and so no link.
        return without_dots(path);
    }
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn is_configuration(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cfg"))
}

/// Reads one byte more than a text may hold, so that an endless stream is refused.
fn read_bounded(reader: impl Read, size: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(size)?;
    reader.take(MAX_TEXT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unreadable(name: &str, error: &io::Error, entry: Option<Location>) -> Diagnostic {
    let reason = error.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
    let location = entry.unwrap_or_else(|| whole_file(name));
    let message = format!("cannot read `{name}`: {reason}");
    Diagnostic::new(Severity::Error, Code::UnreadableFile, location, message)
}

fn configuration_of(folder: &Path) -> PathBuf {
    let usual = folder.join(FOLDER_CONFIGURATION);
    if usual.exists() {
        return usual;
    }
    let other_case = names_in(folder).filter(|it| it.eq_ignore_ascii_case(FOLDER_CONFIGURATION));
    other_case.min().map_or(usual, |name| folder.join(name))
}

/// Advice lists a folder, which is too slow to do for every line of a wrong configuration.
const MOST_ADVICE: usize = 20;

fn advice(missing: &Path) -> Option<String> {
    let wanted = missing.file_name()?.to_string_lossy().to_lowercase();
    let folder = missing.parent()?;
    let distance = |name: &str| match name.to_lowercase() {
        name if name.strip_suffix(".elf") == Some(&wanted) => 0,
        name if name.len().abs_diff(wanted.len()) > 2 => usize::MAX,
        name => strsim::osa_distance(&name, &wanted),
    };
    match names_in(folder).map(|name| (distance(&name), name)).min() {
        Some((distance, name)) if distance <= wanted.len() / 6 && !missing.is_symlink() => {
            Some(format!("did you mean `{}`?", folder.join(name).display()))
        }
        _ if wanted == FOLDER_CONFIGURATION => {
            Some(format!("name the files to check, or list them in `{FOLDER_CONFIGURATION}`"))
        }
        _ => None,
    }
}

fn names_in(folder: &Path) -> impl Iterator<Item = String> {
    let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok())
}

/// Without `.` and `name/..`, so that editors and code hosts know the file, unless a symbolic link
/// makes that another file than `identity`.
fn tidied(path: &Path, identity: &Path) -> PathBuf {
    let plain: PathBuf = path.components().filter(|&it| it != Component::CurDir).collect();
    let tidy = without_dots(&plain);
    if tidy == plain || identity_of(&tidy) == identity { tidy } else { plain }
}

fn without_dots(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components() {
        match (component, tidy.components().next_back()) {
            (Component::ParentDir, Some(Component::Normal(_))) => drop(tidy.pop()),
            _ => tidy.push(component),
        }
    }
    tidy
}
