//! The generators' promises that need no checker. The `ordelf` crate's tests check what they
//! generate.

mod appel;
