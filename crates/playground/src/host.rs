//! The language server's host: a disk in memory, and the page.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use ordelf::{Severity, Verdict, embedding};
use ordelf_catalog::Code;
use ordelf_editor::{File, Host, Known, Loaded, Problem, Stamp};
use ordelf_session::Outcome;
use serde_json::{Value, json};

use crate::page;

#[derive(Default)]
pub(crate) struct Browser(Mutex<State>);

#[derive(Default)]
struct State {
    /// Each text with the count of writes that made it.
    disk: HashMap<PathBuf, (Arc<String>, u64)>,
    writes: u64,
    /// The errors of the latest load. With one open file, that is the load of its signature.
    loading_errors: usize,
    latest: Option<Summary>,
}

struct Summary {
    verdict: Verdict,
    files: Vec<PathBuf>,
    declarations: usize,
    certified: usize,
    assumed: usize,
    errors: usize,
    unverified: usize,
}

impl Browser {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self, path: PathBuf, text: Option<&str>) {
        let State { disk, writes, .. } = &mut *self.state();
        *writes += 1;
        match text {
            Some(text) => disk.insert(path, (Arc::new(text.to_owned()), *writes)),
            None => disk.remove(&path),
        };
    }

    pub fn read(&self, path: &Path) -> Option<Arc<String>> {
        self.state().disk.get(&self.identity(path)).map(|(text, _)| Arc::clone(text))
    }

    /// That of the latest check, or `null`.
    pub fn verdict(&self) -> Value {
        let State { latest: Some(latest), loading_errors, .. } = &*self.state() else {
            return Value::Null;
        };
        let verdict = match latest.verdict {
            _ if *loading_errors > 0 => "error",
            Verdict::Verified if latest.files.is_empty() => "unchecked",
            Verdict::Verified => "verified",
            Verdict::Unverified => "unverified",
            _ => "error",
        };
        json!({
            "verdict": verdict,
            "files": latest.files,
            "declarations": latest.declarations,
            "certified": latest.certified,
            "assumed": latest.assumed,
            "errors": latest.errors + loading_errors,
            "unverified": latest.unverified,
        })
    }
}

impl Host for Browser {
    fn send(&self, message: &str) {
        page::send(message);
    }

    fn now(&self) -> Duration {
        page::now()
    }

    fn load(&self, path: &Path, known: Known<'_>) -> Loaded {
        let mut loaded = embedding::load(path, &mut |path| known(path).or_else(|| self.read(path)));
        // The system's reason would be that it has no files at all.
        for problem in &mut loaded.problems {
            if problem.code == Code::UnreadableFile.name() {
                let unsupported = "operation not supported on this platform";
                problem.message = problem.message.replace(unsupported, "no such file");
            }
        }
        self.state().loading_errors = loaded.problems.iter().filter(|it| it.is_error).count();
        loaded
    }

    fn problems(&self, files: &[File], outcome: Outcome) -> Vec<Problem> {
        let report = embedding::report(files, outcome);
        self.state().latest = Some(Summary {
            verdict: report.verdict,
            files: files.iter().map(|file| file.path.clone()).collect(),
            declarations: report.declarations,
            certified: report.certified,
            assumed: report.assumptions.len(),
            errors: report.count(Severity::Error),
            unverified: report.count(Severity::Unverified),
        });
        embedding::problems(report)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for component in path.components() {
            match component {
                Component::ParentDir => drop(plain.pop()),
                _ => plain.push(component),
            }
        }
        plain
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        let digest = self.state().disk.get(&self.identity(path))?.1;
        Some(Stamp { digest, is_settled: true })
    }
}
