//! Constants. They never move, and point only to each other, so collectors pass them by.

use super::heap::fill;
use crate::word::{Header, Kind, Word};

const CHUNK_WORDS: usize = 1024;

#[derive(Default)]
pub struct Statics {
    /// Each is filled only up to its capacity, so it never reallocates.
    chunks: Vec<Vec<Word>>,
}

impl Statics {
    fn take(&mut self, words: usize) -> &mut [Word] {
        if self
            .chunks
            .last()
            .is_none_or(|chunk| chunk.capacity() - chunk.len() < words)
        {
            self.chunks.push(Vec::with_capacity(words.max(CHUNK_WORDS)));
        }
        let last = self.chunks.len() - 1;
        let chunk = &mut self.chunks[last];
        let start = chunk.len();
        chunk.resize(start + words, Word::default());
        &mut chunk[start..]
    }

    pub fn list(&mut self, elements: impl DoubleEndedIterator<Item = Word>, tail: Word) -> Word {
        elements.rfold(tail, |tail, head| {
            let cell = self.take(2);
            cell.copy_from_slice(&[head, tail]);
            Word::cell_at(cell.as_mut_ptr())
        })
    }

    pub fn object(&mut self, header: Header, contents: impl Fn(usize) -> Word) -> Word {
        fill(self.take(header.words()), header, contents)
    }

    /// Completes a closure from [`Self::object`], once its code has an address.
    pub fn set_code(&mut self, closure: Word, code: Word) {
        assert!(closure.as_kind(Kind::Closure).is_some() && code.is_int());
        // SAFETY: a closure's code is the word after its header, and nothing is running.
        unsafe { *closure.address().add(1) = code };
    }
}
