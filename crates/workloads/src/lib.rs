//! Seeded generators of LF signatures and evaluator workloads.
