//! The goals of holes.
