//! The cases that a proof has yet to cover.
