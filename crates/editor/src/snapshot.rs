//! A signature's texts at one moment. It never changes, so any thread may hold on to it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{Location, Uri};
use ordelf_catalog::Origin;
use ordelf_session::ask::{Index, Outline};

use crate::host::{Place, Problem};
use crate::text::{Encoding, Text};
use crate::uri;

#[derive(Clone)]
pub(crate) struct File {
    /// As the editor spells it, if the file is open.
    pub uri: Uri,
    /// As the loader spells it.
    pub path: PathBuf,
    pub identity: PathBuf,
    pub text: Arc<Text>,
    /// Of its buffer, if it is open.
    pub version: Option<i32>,
}

impl File {
    pub fn closed(path: PathBuf, identity: PathBuf, text: Arc<Text>) -> File {
        File { uri: uri::from_path(&path), path, identity, text, version: None }
    }
}

pub(crate) struct Snapshot {
    pub files: Vec<File>,
    /// What loading has found.
    pub problems: Vec<Problem>,
    outlines: Vec<Arc<Outline>>,
    /// The sources, and the other files that have a problem.
    by_path: HashMap<PathBuf, File>,
}

impl Snapshot {
    pub fn new(files: Vec<File>) -> Snapshot {
        let outlines = files.iter().map(|file| Arc::clone(&file.text.outline)).collect();
        let by_path = files.iter().map(|file| (file.path.clone(), file.clone())).collect();
        Snapshot { files, problems: Vec::new(), outlines, by_path }
    }

    pub fn add_problem(&mut self, problem: Problem, file: File) {
        self.by_path.entry(file.path.clone()).or_insert(file);
        self.problems.push(problem);
    }

    pub fn index(&self) -> Index<'_> {
        Index(&self.outlines)
    }

    pub fn position_of(&self, identity: &Path) -> Option<u32> {
        self.files.iter().position(|file| file.identity == identity).map(|at| at as u32)
    }

    pub fn file_of(&self, place: &Place) -> Option<&File> {
        self.by_path.get(&place.file.path)
    }

    pub fn location(&self, origin: Origin, encoding: Encoding) -> Location {
        let file = &self.files[origin.file as usize];
        Location::new(file.uri.clone(), file.text.range(origin.span.range(), encoding))
    }

    pub fn is_same_as(&self, other: &Snapshot) -> bool {
        let is_same = |(a, b): (&File, &File)| {
            a.path == b.path && a.version == b.version && Arc::ptr_eq(&a.text, &b.text)
        };
        self.files.len() == other.files.len()
            && self.files.iter().zip(&other.files).all(is_same)
            && self.problems == other.problems
    }
}
