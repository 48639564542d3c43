//! Finds the clauses that a proof lacks, and writes them as text.

#![forbid(unsafe_code)]
