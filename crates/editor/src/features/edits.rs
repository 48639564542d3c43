//! Replacements in a signature's texts, as the protocol's edits.

use std::collections::BTreeMap;

use lsp_types::TextEdit;
use ordelf_catalog::Origin;
use serde_json::{Map, Value, json};

use crate::client::Client;
use crate::snapshot::Snapshot;

/// With versions if the editor can take them, so that it refuses to edit a text that has changed.
pub(crate) fn workspace_edit(
    client: &Client,
    snapshot: &Snapshot,
    replacements: &[(Origin, String)],
) -> Value {
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    for (origin, new) in replacements {
        let text = &snapshot.files[origin.file as usize].text;
        let range = text.range(origin.span.range(), client.can.encoding);
        by_file.entry(origin.file).or_default().push(TextEdit::new(range, text.in_its_style(new)));
    }
    let edits = by_file.into_iter().map(|(file, edits)| (&snapshot.files[file as usize], edits));
    if client.can.edit_versions {
        let changes = edits.map(|(file, edits)| {
            json!({ "textDocument": { "uri": file.uri, "version": file.version }, "edits": edits })
        });
        json!({ "documentChanges": changes.collect::<Vec<_>>() })
    } else {
        let changes = edits.map(|(file, edits)| (file.uri.as_str().to_owned(), json!(edits)));
        json!({ "changes": changes.collect::<Map<_, _>>() })
    }
}
