//! What has been published for each file, and what has to be.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString,
    PublishDiagnosticsParams, Uri,
};

use crate::checked::Checked;
use crate::client::Client;
use crate::files::{Files, path_of};
use crate::host::{Place, Problem};
use crate::snapshot::Snapshot;

/// The files that have diagnostics, by identity.
#[derive(Default)]
pub(crate) struct Board(BTreeMap<PathBuf, Notice>);

struct Notice {
    /// Of the signature that they come from.
    root: PathBuf,
    uri: Uri,
    diagnostics: Vec<Diagnostic>,
}

impl Board {
    /// Publishes what is owed or has changed. An open file hears only from its own signature.
    pub fn publish(&mut self, client: &Client, files: &mut Files, root: &Path, checked: &Checked) {
        let only = checked.file.map(|file| &checked.snapshot.files[file as usize].identity);
        let mut news = self.news(client, files, root, checked);
        news.retain(|identity, _| only.is_none_or(|only| only == identity));
        let mut news: Vec<_> = news.into_iter().collect();
        news.sort_by_key(|(identity, _)| {
            !files.documents.get(identity).is_some_and(|it| it.is_owed)
        });
        for (identity, notice) in news {
            let (is_owed, version) = match files.documents.get_mut(&identity) {
                Some(document) if document.root != root => continue,
                Some(document) => (std::mem::take(&mut document.is_owed), document.file.version),
                None => (false, None),
            };
            let old = self.0.remove(&identity);
            let before = old.as_ref().map_or(&[][..], |old| &old.diagnostics);
            let moved = old.as_ref().filter(|old| path_of(&old.uri) != path_of(&notice.uri));
            if let Some(old) = moved {
                send(client, &old.uri, Vec::new(), None);
            }
            if is_owed || moved.is_some() || before != notice.diagnostics {
                send(client, &notice.uri, notice.diagnostics.clone(), version);
            }
            if !notice.diagnostics.is_empty() {
                self.0.insert(identity, notice);
            }
        }
    }

    /// Takes back what came from signatures that no longer have an open file.
    pub fn withdraw(&mut self, client: &Client, files: &Files, is_alive: impl Fn(&Path) -> bool) {
        self.0.retain(|identity, notice| {
            let stays = is_alive(&notice.root) || files.documents.contains_key(identity);
            if !stays {
                send(client, &notice.uri, Vec::new(), None);
            }
            stays
        });
    }

    /// For each file that has or had diagnostics from `root`, or is open in it.
    fn news(
        &self,
        client: &Client,
        files: &Files,
        root: &Path,
        checked: &Checked,
    ) -> BTreeMap<PathBuf, Notice> {
        let Checked { snapshot, problems, has_stopped, .. } = checked;
        let blank =
            |uri: &Uri| Notice { root: root.to_owned(), uri: uri.clone(), diagnostics: Vec::new() };
        let earlier = self.0.iter().filter(|(_, notice)| notice.root == root);
        let mut news: BTreeMap<_, _> =
            earlier.map(|(identity, old)| (identity.clone(), blank(&old.uri))).collect();
        for (identity, document) in files.documents.iter().filter(|(_, it)| it.root == root) {
            let notice =
                news.entry(identity.clone()).insert_entry(blank(&document.file.uri)).into_mut();
            let Some(position) = snapshot.position_of(identity) else { continue };
            let position_of =
                |it: &Problem| snapshot.position_of(&snapshot.file_of(&it.place)?.identity);
            let stop =
                problems.last().filter(|it| *has_stopped && position_of(it) < Some(position));
            let obstacles = snapshot.problems.iter().filter(|it| it.is_error).chain(stop);
            notice
                .diagnostics
                .extend(obstacles.take(1).filter_map(|it| pointer(snapshot, it, client)));
        }
        for problem in snapshot.problems.iter().chain(problems) {
            if let Some(file) = snapshot.file_of(&problem.place) {
                let notice = news.entry(file.identity.clone()).or_insert_with(|| blank(&file.uri));
                notice.diagnostics.extend(diagnostic(snapshot, problem, client));
            }
        }
        news
    }
}

fn send(client: &Client, uri: &Uri, diagnostics: Vec<Diagnostic>, version: Option<i32>) {
    client.notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
        uri.clone(),
        diagnostics,
        version,
    ));
}

fn location(snapshot: &Snapshot, place: &Place, client: &Client) -> Option<Location> {
    let file = snapshot.file_of(place)?;
    Some(Location::new(file.uri.clone(), file.text.range(place.range.clone(), client.can.encoding)))
}

/// As `name:line`.
fn spelt_out(snapshot: &Snapshot, place: &Place, client: &Client) -> Option<String> {
    let line = location(snapshot, place, client)?.range.start.line + 1;
    Some(format!("{}:{line}", place.file.path.file_name()?.display()))
}

pub(crate) fn diagnostic(
    snapshot: &Snapshot,
    problem: &Problem,
    client: &Client,
) -> Option<Diagnostic> {
    let (mut message, mut related) = (problem.message.clone(), Vec::new());
    for (place, label) in &problem.labels {
        if client.can.show_related_places {
            let about =
                |location| DiagnosticRelatedInformation { location, message: label.clone() };
            related.extend(location(snapshot, place, client).map(about));
        } else {
            message.extend(spelt_out(snapshot, place, client).map(|at| format!("\n{at}: {label}")));
        }
    }
    Some(Diagnostic {
        range: location(snapshot, &problem.place, client)?.range,
        severity: Some(if problem.is_error {
            DiagnosticSeverity::ERROR
        } else {
            DiagnosticSeverity::WARNING
        }),
        code: Some(NumberOrString::String(problem.code.to_owned())),
        source: Some("ordelf".to_owned()),
        message,
        related_information: Some(related).filter(|it| !it.is_empty()),
        ..Diagnostic::default()
    })
}

/// For the top of a file that would look verified, though a problem elsewhere keeps it from that.
fn pointer(snapshot: &Snapshot, problem: &Problem, client: &Client) -> Option<Diagnostic> {
    let cause = spelt_out(snapshot, &problem.place, client)?;
    let restated = Problem {
        message: format!("this file is not verified, because of {cause}: {}", problem.message),
        labels: vec![(problem.place.clone(), "the cause".to_owned())],
        ..problem.clone()
    };
    Some(Diagnostic { range: Default::default(), ..diagnostic(snapshot, &restated, client)? })
}
