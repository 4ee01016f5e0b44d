//! The minor collection: Cheney's breadth-first copy from the nursery to the end of the old space.

use super::outside::{Age, Block};
use super::store::Store;
use crate::word::{Header, Kind, Word};
use std::ops::Range;

/// Replaces the head of a cell that has been copied; its tail then holds the copy. An object that
/// has been copied holds the copy in place of its header.
const MOVED_CELL: Word = Header::new(Kind::Tuple, 0, 0).word();

pub struct Scavenger {
    nursery: u64,
    nursery_bytes: u64,
    first: *mut Word,
    free: *mut Word,
}

impl Scavenger {
    /// `space` must be as large as the nursery, and stay in place until [`Self::finish`].
    pub fn new(nursery: Range<*mut Word>, space: &mut [Word]) -> Self {
        let nursery_bytes = nursery.end as u64 - nursery.start as u64;
        assert!(nursery_bytes <= size_of_val(space) as u64);
        let first = space.as_mut_ptr();
        Self {
            nursery: nursery.start as u64,
            nursery_bytes,
            first,
            free: first,
        }
    }

    #[inline(always)]
    pub fn forward(&mut self, root: &mut Word) {
        if self.is_young(*root) {
            *root = self.copy(*root);
        }
    }

    pub fn forward_all(&mut self, roots: &mut [Word]) {
        for root in roots {
            self.forward(root);
        }
    }

    /// Copies all that the copies reach, and gives the number of words copied.
    pub fn finish(mut self) -> usize {
        let mut scan = self.first;
        while scan < self.free {
            // SAFETY: everything between `first` and `free` was written by `copy`.
            let word = unsafe { &mut *scan };
            if self.is_young(*word) {
                *word = self.copy(*word);
            } else if let Some(header) = Header::of_bytes(*word) {
                // SAFETY: the header is followed by the rest of its object.
                unsafe { self.promote_block(header, *scan.add(1)) };
                scan = scan.wrapping_add(header.raw_words());
            }
            scan = scan.wrapping_add(1);
        }
        (self.free as usize - self.first as usize) / size_of::<Word>()
    }

    /// Makes the block of an object old, if it has one.
    ///
    /// # Safety
    /// `first` must be the word after the header.
    #[inline]
    unsafe fn promote_block(&mut self, header: Header, first: Word) {
        // SAFETY: these kinds start with the address of such a block, and nothing else is running.
        unsafe {
            if header.is(Kind::LongArray) {
                let store = &*(first.bits() as *const Block<Store>);
                if store.age.replace(Age::Old) == Age::Young {
                    store
                        .contents
                        .state()
                        .visit_recent(|word| self.forward(word));
                }
            } else if header.is(Kind::LongText) || header.is(Kind::Bytes) {
                (*(first.bits() as *const Block<Vec<u8>>)).age.set(Age::Old);
            }
        }
    }

    #[inline(always)]
    fn is_young(&self, word: Word) -> bool {
        word.is_pointer() & (word.bits().wrapping_sub(self.nursery) < self.nursery_bytes)
    }

    #[inline(always)]
    fn copy(&mut self, word: Word) -> Word {
        let (from, to) = (word.address(), self.free);
        let moved = word.moved_to(to);
        // SAFETY: `word` points to a whole cell or object in the nursery. Each is copied at most once,
        // so the copies fit in a space of the nursery's size.
        unsafe {
            let first = *from;
            if word.is_cell() {
                if first == MOVED_CELL {
                    return *from.add(1);
                }
                (*to, *to.add(1)) = (first, *from.add(1));
                (*from, *from.add(1)) = (MOVED_CELL, moved);
                self.free = to.add(2);
            } else {
                if first.is_pointer() {
                    return first;
                }
                let header = Header::from_word(first);
                for index in 0..header.words() {
                    // Volatile, or the short loop becomes a slower call of `memcpy`.
                    to.add(index).write_volatile(*from.add(index));
                }
                *from = moved;
                self.free = to.add(header.words());
            }
        }
        moved
    }
}
