//! Tabled search.
