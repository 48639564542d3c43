//! Recursion that moves to a new stack segment before it can overflow the old one.

use std::cell::Cell;

use corosensei::stack::DefaultStack;

use crate::Stop;

/// Some recursions look at the stack only every 32 frames, which unoptimised code makes large.
const RED_ZONE: usize = 1 << 20;
const SEGMENT: usize = 16 << 20;
const MOST_SEGMENTS: usize = 128;

#[derive(Clone, Copy)]
struct Segment {
    /// Stacks grow down, so a call from above this address has room. At first none is above it.
    floor: usize,
    /// How many segments lie under this one.
    depth: usize,
}

thread_local! {
    static CURRENT: Cell<Segment> = const { Cell::new(Segment { floor: usize::MAX, depth: 0 }) };
    /// The segment that was left last. Recursion near an edge crosses it again and again.
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
}

/// Runs a recursive call whose depth the input's size bounds.
#[inline(always)]
pub fn deeper<T>(call: impl FnOnce() -> T) -> T {
    if has_room() { call() } else { with_room(call) }
}

/// Like [`deeper`], for recursion that follows a computation: it stops at 2 GiB of stack.
#[inline(always)]
pub fn bounded<T, E: From<Stop>>(call: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    if has_room() {
        call()
    } else if CURRENT.get().depth < MOST_SEGMENTS {
        with_room(call)
    } else {
        Err(Stop::Depth.into())
    }
}

#[inline(always)]
fn position() -> usize {
    let local = std::mem::MaybeUninit::<u8>::uninit();
    local.as_ptr().addr()
}

#[inline(always)]
fn has_room() -> bool {
    position() > CURRENT.get().floor
}

/// Notes that the stack has `left` bytes below here.
fn measure(left: usize, depth: usize) {
    CURRENT.set(Segment { floor: position().saturating_sub(left) + RED_ZONE, depth });
}

#[cold]
#[inline(never)]
fn with_room<T>(call: impl FnOnce() -> T) -> T {
    /// Returns to the old segment, also after a panic.
    struct Return(Segment);
    impl Drop for Return {
        fn drop(&mut self) {
            CURRENT.set(self.0);
        }
    }

    if CURRENT.get().floor == usize::MAX
        && let Some(left) = stacker::remaining_stack()
    {
        measure(left, 0);
        if has_room() {
            return call();
        }
    }
    let old = Return(CURRENT.get());
    let new = || DefaultStack::new(SEGMENT).expect("there is memory for a stack segment");
    let mut segment = SPARE.take().unwrap_or_else(new);
    let result = corosensei::on_stack(&mut segment, || {
        measure(SEGMENT, old.0.depth + 1);
        call()
    });
    SPARE.set(Some(segment));
    result
}
