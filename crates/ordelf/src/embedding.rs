//! `check`'s decoding, loading and wording, for the hosts of the language server. It is no part of
//! the library's stable interface.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use ordelf_editor::{File, Known, Loaded, Mend, Place, Problem};
use ordelf_session::Outcome;

use crate::source::{Loader, Source};
use crate::{Checker, Diagnostic, Location, Report, Severity};

/// Made once, since counting the cores reads several files.
pub(crate) static DEFAULTS: LazyLock<Checker> = LazyLock::new(Checker::new);

/// Enough of a buffer to tell a binary file from text.
const SAMPLE: usize = 8000;

/// The text of a file, however it was saved, or why it has none.
pub fn decode(bytes: Vec<u8>) -> Result<Arc<String>, String> {
    Source::decode("", bytes).map(|source| Arc::clone(&source.text)).map_err(|fault| fault.message)
}

/// The files that a source or a configuration stands for. `known` is asked before each read.
pub fn load(path: &Path, known: Known<'_>) -> Loaded {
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

/// Words what a session has found in `files`.
pub fn report(files: &[File], outcome: Outcome) -> Report {
    let mut loader = Loader::default();
    let source = |file: &File| {
        Source::of_file(
            file.path.to_string_lossy(),
            Arc::clone(&file.text),
            Some(file.path.clone()),
        )
    };
    loader.sources.extend(files.iter().map(source));
    DEFAULTS.report(outcome, &loader)
}

/// The diagnostics of a report, as the server takes them.
pub fn problems(report: Report) -> Vec<Problem> {
    report.diagnostics.into_iter().map(problem).collect()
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
