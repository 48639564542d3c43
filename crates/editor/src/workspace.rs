//! Which signature each open file belongs to, and the checks that follow from a change.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::Uri;

use crate::checked::Checked;
use crate::diagnostics::Board;
use crate::files::{Files, path_of};
use crate::project::{Context, Project};
use crate::snapshot::Snapshot;

const FOLDER_CONFIGURATION: &str = "sources.cfg";

pub(crate) struct Workspace {
    pub context: Context,
    /// The folders that the editor has open.
    pub folders: Vec<PathBuf>,
    pub files: Files,
    /// By root. Each has an open file.
    pub projects: BTreeMap<PathBuf, Project>,
    /// Whether something has changed since the last refresh.
    pub is_stale: bool,
    board: Board,
}

/// The signatures loaded in one go, by root.
type Loads = HashMap<PathBuf, Arc<Snapshot>>;

impl Workspace {
    pub fn new(context: Context) -> Workspace {
        let (folders, projects, is_stale, board) = Default::default();
        let files = Files::new(Arc::clone(context.host()));
        Workspace { context, folders, files, projects, is_stale, board }
    }

    pub fn look_at_disk(&mut self) {
        self.is_stale = self.is_stale || self.files.may_be_stale();
    }

    /// Gives each open file its signature, and checks those that have changed.
    pub fn refresh(&mut self) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        let (mut loads, mut open) = (Loads::new(), BTreeMap::<PathBuf, Vec<_>>::new());
        let documents: Vec<_> = self.files.documents.values().map(|it| it.file.clone()).collect();
        for file in documents {
            let root = self.root_of(&file.path, &file.identity, &mut loads);
            let position = loads[&root].position_of(&file.identity);
            let Some(document) = self.files.documents.get_mut(&file.identity) else { continue };
            document.is_owed |= document.root != root;
            document.root.clone_from(&root);
            open.entry(root).or_default().push((position, document.is_owed));
        }
        self.files.sweep();
        self.projects.retain(|root, _| open.contains_key(root));
        self.board.withdraw(&self.context.client, &self.files, |root| open.contains_key(root));
        for (root, open) in open {
            let snapshot = &loads[&root];
            let project = self.projects.entry(root).or_insert_with(|| Project::new(&self.context));
            let has_news = !project.is_busy() && open.iter().any(|&(_, is_owed)| is_owed);
            if has_news || !project.snapshot.is_same_as(snapshot) {
                let sources = open.into_iter().filter_map(|(file, is_owed)| Some((file?, is_owed)));
                project.check(Arc::clone(snapshot), sources.collect());
            }
        }
    }

    /// Publishes the news, unless an edit has overtaken them.
    pub fn receive(&mut self, checked: Checked) {
        self.refresh();
        let mut projects = self.projects.iter_mut();
        if let Some((root, project)) =
            projects.find(|(_, it)| Arc::ptr_eq(&it.snapshot, &checked.snapshot))
        {
            self.board.publish(&self.context.client, &mut self.files, root, &checked);
            project.receive(checked);
        }
    }

    /// The signature of a file, open or not, its position there, and its project if it has one.
    pub fn find(&mut self, uri: &Uri) -> Option<(Arc<Snapshot>, u32, Option<&mut Project>)> {
        self.is_stale |= self.files.focus(uri);
        self.refresh();
        let identity = self.files.identity_of(uri);
        let mut loads = Loads::new();
        let root = match self.files.documents.get(&identity) {
            Some(document) => document.root.clone(),
            None if self.context.host().stamp(&identity).is_some() => {
                self.root_of(&path_of(uri), &identity, &mut loads)
            }
            None => return None,
        };
        let project = self.projects.get_mut(&root);
        let snapshot =
            project.as_ref().map(|it| Arc::clone(&it.snapshot)).or(loads.remove(&root))?;
        let file = snapshot.position_of(&identity)?;
        Some((snapshot, file, project))
    }

    /// Those of the open files, of the configuration that is set, and of the editor's folders.
    pub fn signatures(&mut self) -> Vec<Arc<Snapshot>> {
        let mut all: Vec<_> = self.projects.values().map(|it| Arc::clone(&it.snapshot)).collect();
        let usual = self.folders.iter().map(|folder| folder.join(FOLDER_CONFIGURATION));
        for root in self.context.options.configurations.iter().cloned().chain(usual) {
            if !self.projects.contains_key(&root) && self.files.exists(&root) {
                all.push(Arc::new(self.files.load(&root)));
            }
        }
        all
    }

    /// The first configuration that names the file, or else the file. It is in `loads` afterwards.
    fn root_of(&mut self, path: &Path, identity: &Path, loads: &mut Loads) -> PathBuf {
        let folders = path.ancestors().skip(1).filter(|folder| folder.has_root());
        let nearest = folders.map(|folder| folder.join(FOLDER_CONFIGURATION));
        let has_extension = |name| path.extension().is_some_and(|it| it.eq_ignore_ascii_case(name));
        let candidates = self.context.options.configurations.iter().cloned().chain(nearest);
        let mut names_file = |files: &mut Files, root: &Path| {
            let load = || Arc::new(files.load(root));
            loads.entry(root.to_owned()).or_insert_with(load).position_of(identity).is_some()
        };
        for root in candidates.filter(|_| !has_extension("cfg")) {
            if self.files.exists(&root) && names_file(&mut self.files, &root) {
                return root;
            }
        }
        if has_extension("thm") {
            // LaTeX writes such files too, so one that no configuration names is left alone.
            loads.insert(path.to_owned(), Arc::new(Snapshot::new(Vec::new())));
        } else {
            names_file(&mut self.files, path);
        }
        path.to_owned()
    }
}
