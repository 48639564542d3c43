//! Logic programming over LF signatures.
