//! Scoping and type reconstruction for LF signatures.
