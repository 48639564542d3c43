//! Has the prover write what proofs lack.
