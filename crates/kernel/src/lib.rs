//! The trusted LF type checker of ordelf.
