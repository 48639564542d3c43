//! A table whose positions any thread can fill, each once, while others read.

use std::ops::Range;
use std::sync::OnceLock;

/// The size of the first chunk. Each further one is twice as large, so no value ever moves.
const FIRST_CHUNK: usize = 32;

pub struct Slots<T> {
    chunks: [OnceLock<Box<[OnceLock<T>]>>; 32],
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Slots { chunks: std::array::from_fn(|_| OnceLock::new()) }
    }
}

impl<T> Slots<T> {
    #[inline]
    pub fn get(&self, position: usize) -> Option<&T> {
        let (chunk, offset) = locate(position);
        self.chunks.get(chunk)?.get()?.get(offset)?.get()
    }

    /// A position that is filled already keeps its value.
    pub fn fill(&self, position: usize, value: T) {
        let (chunk, offset) = locate(position);
        let empty = || (0..FIRST_CHUNK << chunk).map(|_| OnceLock::new()).collect();
        self.chunks[chunk].get_or_init(empty)[offset].get_or_init(|| value);
    }

    pub fn clear(&mut self, positions: Range<usize>) {
        for (chunk, offset) in positions.map(locate) {
            if let Some(chunk) = self.chunks[chunk].get_mut() {
                chunk[offset].take();
            }
        }
    }
}

/// The chunk of a position, and its offset there.
#[inline]
fn locate(position: usize) -> (usize, usize) {
    let shifted = position.wrapping_add(FIRST_CHUNK);
    let magnitude = (shifted | FIRST_CHUNK).ilog2();
    (magnitude.wrapping_sub(FIRST_CHUNK.ilog2()) as usize, shifted ^ 1 << magnitude)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_position_keeps_its_first_value_until_it_is_cleared() {
        let mut slots = Slots::default();
        (0..1000).rev().for_each(|position| slots.fill(position, position));
        slots.fill(7, 0);
        slots.clear(500..5000);
        assert!((0..500).all(|position| slots.get(position) == Some(&position)));
        assert!((500..5000).all(|position| slots.get(position).is_none()));
    }
}
