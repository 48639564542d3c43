//! Edits that help to write a proof.
