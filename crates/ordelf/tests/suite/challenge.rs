//! `check --challenge`.
