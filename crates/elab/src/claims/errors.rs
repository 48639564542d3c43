//! The failures that several kinds of directive share.

use ordelf_catalog::{Code, Failure, Finding, Origin};

pub(super) fn malformed(origin: Origin, message: impl Into<String>) -> Failure {
    Finding::error(Code::MalformedDirective, origin, message)
}

pub(super) fn wrong_count(origin: Origin, family: &str, wanted: usize, given: usize) -> Failure {
    let plural = if wanted == 1 { "" } else { "s" };
    malformed(origin, format!("`{family}` takes {wanted} explicit argument{plural}, not {given}"))
}
