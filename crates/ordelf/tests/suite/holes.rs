//! Holes and their goals.
