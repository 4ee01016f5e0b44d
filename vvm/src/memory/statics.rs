//! Constants. They never move, and point only to each other, so collectors pass them by.

use super::Outcome;
use super::allocate::Allocate;
use super::code::Code;
use super::live::Fixed;
use crate::word::{Kind, Word};
use std::cell::RefCell;

const CHUNK_WORDS: usize = 1024;

pub struct Statics {
    /// Each is filled only up to its capacity, so it never reallocates.
    chunks: RefCell<Vec<Vec<Word>>>,
}

// SAFETY: only `Memory::clear` gives the chunks up, and its caller forgets every constant.
unsafe impl Allocate<'static> for &Statics {
    fn take(self, words: usize) -> Outcome<*mut Word> {
        let mut chunks = self.chunks.borrow_mut();
        if chunks
            .last()
            .is_none_or(|chunk| chunk.capacity() - chunk.len() < words)
        {
            chunks.push(Vec::with_capacity(words.max(CHUNK_WORDS)));
        }
        let last = chunks.len() - 1;
        let chunk = &mut chunks[last];
        let start = chunk.len();
        chunk.resize(start + words, Word::default());
        Ok(chunk.as_mut_ptr().wrapping_add(start))
    }
}

impl Statics {
    pub(super) fn new() -> Self {
        Self {
            chunks: RefCell::default(),
        }
    }

    /// Gives a constant closure its code, once that has an address.
    ///
    /// # Safety
    /// No slice of the closure's fields may be held.
    pub unsafe fn set_code(&self, closure: Fixed, code: Code) {
        assert!(closure.as_kind(Kind::Closure).is_some());
        // SAFETY: a closure's code is the word after its header.
        unsafe { *closure.address().add(1) = code.word() };
    }
}
