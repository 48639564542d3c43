//! Modes, worlds, termination and coverage for LF signatures.
