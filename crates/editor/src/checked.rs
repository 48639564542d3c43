//! What a check has found so far.

use std::sync::Arc;

use ordelf_catalog::{Goal, Origin};

use crate::host::Problem;
use crate::snapshot::Snapshot;

pub(crate) struct Checked {
    pub snapshot: Arc<Snapshot>,
    /// The file for which the problems are complete, or `None` at the end of the check.
    pub file: Option<u32>,
    pub problems: Vec<Problem>,
    /// Those of the holes among them.
    pub goals: Vec<(Origin, Goal)>,
    /// Whether the last problem has ended the reading.
    pub has_stopped: bool,
}
