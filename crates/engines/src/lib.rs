//! Other term representations for ordelf's kernel.
