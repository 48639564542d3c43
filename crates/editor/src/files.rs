//! The editor's buffers, in front of a cache of the disk.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::Uri;

use crate::host::{self, Host};
use crate::snapshot::{File, Snapshot};
use crate::text::Text;
use crate::uri;

/// An open buffer.
pub(crate) struct Document {
    pub file: File,
    /// Whether this version has no diagnostics yet.
    pub is_owed: bool,
    /// The configuration that names it, or else its own path.
    pub root: PathBuf,
}

pub(crate) struct Files {
    host: Arc<dyn Host>,
    /// By identity. Of the buffers that links make one file, it has the one that changed last.
    pub documents: BTreeMap<PathBuf, Document>,
    /// The other buffers of those files, the latest last.
    shadowed: Vec<Document>,
    /// Every path that was looked at, even in vain, as it was spelt.
    disk: HashMap<PathBuf, OnDisk>,
}

#[derive(Default)]
struct OnDisk {
    digest: Option<u64>,
    /// Whether any change from now on gives it another digest.
    is_settled: bool,
    identity: PathBuf,
    text: Option<Arc<Text>>,
    /// Whether `text` was read after `digest` was taken.
    is_current: bool,
    is_used: bool,
}

/// A buffer that is no file goes by its URI, which is never an absolute path.
pub(crate) fn path_of(uri: &Uri) -> PathBuf {
    uri::to_path(uri.as_str()).unwrap_or_else(|| uri.as_str().into())
}

impl Files {
    pub fn new(host: Arc<dyn Host>) -> Files {
        Files { host, documents: BTreeMap::new(), shadowed: Vec::new(), disk: HashMap::new() }
    }

    pub fn open(&mut self, uri: Uri, version: i32, text: String) {
        self.close(&uri);
        let path = path_of(&uri);
        let (identity, root) = (self.host.identity(&path), path.clone());
        let text = Text::new(Arc::new(text));
        let file = File { uri, path, identity, text, version: Some(version) };
        self.bring_forward(Document { file, is_owed: true, root });
    }

    /// Lets `edit` change the text of a buffer, if it is open.
    pub fn change(&mut self, uri: &Uri, version: i32, edit: impl FnOnce(&mut Arc<Text>)) {
        if let Some(mut document) = self.take(uri) {
            document.file.version = Some(version);
            edit(&mut document.file.text);
            self.bring_forward(document);
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        let Some(Document { file: File { identity, .. }, .. }) = self.take(uri) else { return };
        if !self.documents.contains_key(&identity)
            && let Some(at) = self.shadowed.iter().rposition(|it| it.file.identity == identity)
        {
            let document = self.shadowed.remove(at);
            self.bring_forward(document);
        }
    }

    /// A request is about the text of the buffer that it names, even if a link's is newer.
    /// Returns whether that changes anything.
    pub fn focus(&mut self, uri: &Uri) -> bool {
        let path = path_of(uri);
        let at = self.shadowed.iter().position(|it| it.file.path == path);
        at.map(|at| self.shadowed.remove(at)).map(|it| self.bring_forward(it)).is_some()
    }

    fn take(&mut self, uri: &Uri) -> Option<Document> {
        let path = path_of(uri);
        if let Some(at) = self.shadowed.iter().position(|it| it.file.path == path) {
            return Some(self.shadowed.remove(at));
        }
        self.documents.extract_if(.., |_, it| it.file.path == path).next().map(|(_, it)| it)
    }

    fn bring_forward(&mut self, mut document: Document) {
        document.is_owed = true;
        self.shadowed.extend(self.documents.insert(document.file.identity.clone(), document));
    }

    /// A document keeps the identity that it was opened with.
    pub fn identity_of(&self, uri: &Uri) -> PathBuf {
        let open = self.documents.values().find(|document| document.file.uri == *uri);
        open.map_or_else(|| self.host.identity(&path_of(uri)), |it| it.file.identity.clone())
    }

    /// Whether a buffer or a file is at `path`.
    pub fn exists(&mut self, path: &Path) -> bool {
        let on_disk = look(&*self.host, &mut self.disk, path);
        on_disk.digest.is_some() || self.documents.contains_key(&on_disk.identity)
    }

    /// The signature that `root` stands for. It shares the unchanged texts with earlier ones.
    pub fn load(&mut self, root: &Path) -> Snapshot {
        let Files { host, documents, disk, .. } = self;
        let loaded = host.load(root, &mut |path| {
            let on_disk = look(&**host, disk, path);
            let cached = on_disk.text.as_ref().filter(|_| on_disk.is_current);
            let text = documents.get(&on_disk.identity).map(|it| &it.file.text).or(cached);
            text.map(|text| Arc::clone(text.content()))
        });
        let files = loaded.sources.into_iter().map(|file| self.file(file)).collect();
        let mut snapshot = Snapshot::new(files);
        for problem in &loaded.problems {
            let host::File { path, text } = problem.place.file.clone();
            let identity = self.host.identity(&path);
            let file = match self.documents.get(&identity) {
                Some(document) => File { path, ..document.file.clone() },
                None => File::closed(path, identity, Text::new(text)),
            };
            snapshot.add_problem(problem.clone(), file);
        }
        snapshot
    }

    /// Whether something that was looked at may have changed since.
    pub fn may_be_stale(&self) -> bool {
        let digest = |path| self.host.stamp(path).map(|stamp| stamp.digest);
        self.disk.iter().any(|(path, it)| !it.is_settled || digest(path) != it.digest)
    }

    /// The editor has seen this file change, so it is read again whatever its stamp says.
    pub fn invalidate(&mut self, uri: &Uri) {
        let identity = self.host.identity(&path_of(uri));
        let same = self.disk.values_mut().filter(|it| it.identity == identity);
        same.for_each(|it| it.is_settled = false);
    }

    /// Forgets the paths that nobody has looked at since the last sweep.
    pub fn sweep(&mut self) {
        self.disk.retain(|_, it| std::mem::take(&mut it.is_used));
    }

    fn file(&mut self, host::File { path, text }: host::File) -> File {
        let on_disk = match self.disk.get_mut(&path) {
            Some(on_disk) => on_disk,
            None => look(&*self.host, &mut self.disk, &path),
        };
        if let Some(document) = self.documents.get(&on_disk.identity) {
            on_disk.text = None;
            return File { path, ..document.file.clone() };
        }
        let text = on_disk
            .text
            .take()
            .filter(|it| *it.content() == text)
            .unwrap_or_else(|| Text::new(text));
        (on_disk.text, on_disk.is_current) = (Some(Arc::clone(&text)), true);
        File::closed(path, on_disk.identity.clone(), text)
    }
}

/// Brings the entry for `path` up to date, before the file is read.
fn look<'d>(
    host: &dyn Host,
    disk: &'d mut HashMap<PathBuf, OnDisk>,
    path: &Path,
) -> &'d mut OnDisk {
    let (stamp, on_disk) = (host.stamp(path), disk.entry(path.to_owned()).or_default());
    let digest = stamp.map(|stamp| stamp.digest);
    if !on_disk.is_settled || on_disk.digest != digest {
        (on_disk.digest, on_disk.identity) = (digest, host.identity(path));
        (on_disk.is_settled, on_disk.is_current) = (stamp.is_none_or(|it| it.is_settled), false);
    }
    on_disk.is_used = true;
    on_disk
}
