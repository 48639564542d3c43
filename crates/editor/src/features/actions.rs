//! What can be done on some lines: the mends of their diagnostics.

use lsp_types::{Diagnostic, Range};
use ordelf_catalog::Origin;
use serde_json::{Value, json};

use super::edits::workspace_edit;
use super::spot::Spot;
use crate::client::Client;
use crate::diagnostics::diagnostic;
use crate::host::{Place, Problem};

pub(crate) const QUICK_FIX: &str = "quickfix";

/// The command that applies its argument, for an editor whose actions cannot hold an edit.
pub(crate) const APPLY: &str = "ordelf.apply";

pub(crate) struct Action {
    title: String,
    kind: &'static str,
    /// The problem that it mends.
    diagnostic: Option<Diagnostic>,
    is_preferred: bool,
    edit: Value,
}

impl Action {
    /// `None` if the editor could not carry it out.
    pub fn for_client(mut self, client: &Client) -> Option<Value> {
        self.title.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        if !client.can.take_action_literals {
            let command =
                json!({ "title": self.title, "command": APPLY, "arguments": [self.edit] });
            return client.can.apply_edits.then_some(command);
        }
        let mut action = json!({ "title": self.title, "kind": self.kind, "edit": self.edit });
        if let Some(diagnostic) = self.diagnostic {
            action["diagnostics"] = json!([diagnostic]);
        }
        if client.can.prefer_actions {
            action["isPreferred"] = self.is_preferred.into();
        }
        Some(action)
    }
}

pub(crate) fn mends(spot: &Spot, lines: Range, problems: &[Problem]) -> Vec<Action> {
    let (snapshot, client) = (&*spot.snapshot, &spot.client);
    let replacement = |(place, text): &(Place, String)| {
        let file = snapshot.position_of(&snapshot.file_of(place)?.identity)?;
        Some((Origin::new(file, place.range.clone()), text.clone()))
    };
    let is_there = |at: Range| at.start.line <= lines.end.line && lines.start.line <= at.end.line;
    let has_mends =
        |it: &&Problem| !it.mends.is_empty() && it.place.file.path == spot.source().path;
    let mut actions = Vec::new();
    for problem in problems.iter().filter(has_mends) {
        let diagnostic = diagnostic(snapshot, problem, client).filter(|it| is_there(it.range));
        let Some(diagnostic) = diagnostic else { continue };
        for (number, mend) in problem.mends.iter().enumerate() {
            let replacements: Option<Vec<_>> = mend.replacements.iter().map(replacement).collect();
            actions.extend(replacements.map(|replacements| Action {
                title: mend.title.clone(),
                kind: QUICK_FIX,
                diagnostic: Some(diagnostic.clone()),
                is_preferred: number == 0,
                edit: workspace_edit(client, snapshot, &replacements),
            }));
        }
    }
    actions
}
