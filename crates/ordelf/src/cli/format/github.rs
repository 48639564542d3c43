//! GitHub's workflow commands, which annotate the lines of a pull request.

use std::env;
use std::path::{self, Path};

use super::full_message;
use crate::{Diagnostic, Severity, escape};

pub(super) fn annotation(diagnostic: &Diagnostic) -> String {
    let Diagnostic { severity, code, location, .. } = diagnostic;
    // What is unverified fails the job, as an error does.
    let command = if *severity == Severity::Warning { "warning" } else { "error" };
    let path = in_repository(location.file());
    let (line, end_line) = (location.line(), location.end_line());
    // GitHub takes columns only within one line.
    let columns = match line == end_line {
        true => format!(",col={},endColumn={}", location.column(), location.end_column()),
        false => String::new(),
    };
    // The log shows only the message, and a step keeps only its first ten annotations.
    let start = format!("{}:{line}:{}", escape::line(&path), location.column());
    let message =
        data(&escape::lines(&format!("{start}: {}", full_message(diagnostic).join("\n"))));
    let file = property(&path);
    let place = format!("file={file},line={line},endLine={end_line}{columns}");
    format!("::{command} {place},title={severity}[{code}]::{message}")
}

/// GitHub resolves paths from the repository's root, whatever folder the step runs in.
pub(super) fn in_repository(file: &str) -> String {
    let relative = env::var_os("GITHUB_WORKSPACE").and_then(|root| {
        let file = Path::new(file).canonicalize().ok()?;
        Some(file.strip_prefix(Path::new(&root).canonicalize().ok()?).ok()?.to_owned())
    });
    let file = relative.as_deref().map_or(file.into(), Path::to_string_lossy);
    file.replace(path::MAIN_SEPARATOR, "/")
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(&escape::line(text)).replace(':', "%3A").replace(',', "%2C")
}
