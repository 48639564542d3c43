//! `ordelf prove`.
