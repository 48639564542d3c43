//! Benchmarks of ordelf.
