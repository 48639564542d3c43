//! Gives a constant or a variable another name.

use lsp_types::Range;
use serde_json::Value;

use super::edits::workspace_edit;
use super::spot::Spot;
use crate::message::{Code, Error};

pub(crate) fn prepare(spot: &Spot) -> Option<Range> {
    spot.occurrence().filter(|it| it.can_be_renamed()).map(|it| spot.range(it.origin))
}

pub(crate) fn rename(spot: &Spot, new: &str) -> Result<Value, Error> {
    let refuse = |reason: &str| Code::RequestFailed.because(format!("cannot rename: {reason}"));
    let occurrence = spot.occurrence().ok_or_else(|| refuse("no constant or variable is here"))?;
    if spot.snapshot.problems.iter().any(|problem| problem.is_error) {
        return Err(refuse("a file of the signature cannot be read"));
    }
    let places = spot.index().rename(occurrence, new).map_err(|refusal| {
        let place = refusal.origin.map(|origin| {
            let file =
                spot.snapshot.files[origin.file as usize].path.file_name().unwrap_or_default();
            format!(" ({}:{})", file.display(), spot.range(origin).start.line + 1)
        });
        refuse(&(refusal.reason + &place.unwrap_or_default()))
    })?;
    let replacements: Vec<_> = places.into_iter().map(|origin| (origin, new.to_owned())).collect();
    Ok(workspace_edit(&spot.client, &spot.snapshot, &replacements))
}
