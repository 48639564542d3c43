//! `ordelf deps`.
