//! Proofs that the prover wrote.
