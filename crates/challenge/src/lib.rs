//! Decides whether a signature proves what another one asks.

#![forbid(unsafe_code)]
