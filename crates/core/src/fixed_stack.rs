//! Recursion where stacks cannot be switched, as in WebAssembly: its depth is counted instead.

use std::cell::Cell;

use crate::Stop;

/// Browsers give about a megabyte of stack.
const MOST_LEVELS: usize = 1500;

thread_local! {
    static DEPTH: Cell<usize> = const { Cell::new(0) };
}

/// Runs a recursive call whose depth the input's size bounds. The parser's limit is low here.
#[inline(always)]
pub fn deeper<T>(call: impl FnOnce() -> T) -> T {
    DEPTH.set(DEPTH.get() + 1);
    let result = call();
    DEPTH.set(DEPTH.get() - 1);
    result
}

/// Like [`deeper`], for recursion that follows a computation: it stops before the stack ends.
#[inline(always)]
pub fn bounded<T, E: From<Stop>>(call: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    if DEPTH.get() < MOST_LEVELS { deeper(call) } else { Err(Stop::Depth.into()) }
}
