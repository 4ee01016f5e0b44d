//! The major collection: mark, then slide the live words down in one pass.
//!
//! One bit marks each live word, so a word's new position is the number of marks before it and no
//! forwarding pointer is stored (Kermany and Petrank's Compressor). Unlike copying, this needs no
//! second space.

use super::array::Array;
use super::live::Live;
use super::outside::Age;
use super::region::ensure_available;
use crate::error::Cause;
use crate::word::{Header, Kind, WORD_BYTES, Word};

const BLOCK: usize = u64::BITS as usize;

pub struct Marks {
    /// Where the space was when it was marked.
    base: u64,
    words: usize,
    bits: Vec<u64>,
    /// For each block, the number of marks before it.
    before: Vec<usize>,
    /// Every word before this one is live, and so stays where it is.
    dense: usize,
    work: Vec<Word>,
    /// How many words outside the space have been looked at.
    pub outside_words: usize,
}

impl Marks {
    pub fn new(base: *mut Word, words: usize) -> Result<Self, Cause> {
        let blocks = words.div_ceil(BLOCK);
        ensure_available(2 * blocks * WORD_BYTES)?;
        Ok(Self {
            base: base as u64,
            words,
            bits: vec![0; blocks],
            before: Vec::with_capacity(blocks),
            dense: 0,
            work: Vec::new(),
            outside_words: 0,
        })
    }

    #[inline(always)]
    fn position(&self, word: Word) -> Option<usize> {
        let position = word.bits().wrapping_sub(self.base) as usize / WORD_BYTES;
        (word.is_pointer() && position < self.words).then_some(position)
    }

    pub fn trace(&mut self, roots: &[Word]) {
        self.outside_words += roots.len();
        for &root in roots {
            let mut next = Some(root);
            while let Some(word) = next {
                next = self.visit(word).or_else(|| self.work.pop());
            }
        }
    }

    /// Marks one value, and gives a child to visit next. A list's head goes before its tail, so that
    /// a long list does not pile up work.
    #[inline(always)]
    fn visit(&mut self, word: Word) -> Option<Word> {
        let position = self.position(word)?;
        if self.bits[position / BLOCK] >> (position % BLOCK) & 1 != 0 {
            return None;
        }
        // SAFETY: the collector reaches only values, and nothing moves while it marks.
        let value = unsafe { Live::new(word) };
        if let Some((head, tail)) = value.as_cell() {
            self.mark(position, 2);
            if !head.is_pointer() {
                return Some(*tail);
            }
            self.work.push(*tail);
            return Some(*head);
        }
        let object = value.as_object()?;
        self.mark(position, object.header().words());
        if Header::of_bytes(object.header().word()).is_some() {
            return self.visit_beyond(value);
        }
        let mut next = None;
        for &field in object
            .fields()
            .iter()
            .rev()
            .filter(|field| field.is_pointer())
        {
            self.work.extend(next.replace(*field));
        }
        next
    }

    /// Marks what an object without fields leads to.
    fn visit_beyond(&mut self, value: Live) -> Option<Word> {
        if let Some(Array::Long(version)) = value.as_array() {
            let store = version.block();
            // SAFETY: nothing else is running.
            let state = unsafe { store.contents.state() };
            if store.age.replace(Age::Marked) != Age::Marked {
                state.oldest = state.version;
                state.visit_all(|word| {
                    self.outside_words += 1;
                    self.work.extend(word.is_pointer().then_some(*word));
                });
            }
            state.oldest = state.oldest.min(version.number());
        } else if let Some(object) = value.as_kind(Kind::LongText).or(value.as_kind(Kind::Bytes)) {
            // SAFETY: these kinds start with the address of a block of bytes.
            unsafe { object.block::<Vec<u8>>() }.age.set(Age::Marked);
        }
        value.read_ref().map(|held| *held)
    }

    #[inline(always)]
    fn mark(&mut self, mut position: usize, mut words: usize) {
        while words > 0 {
            let run = words.min(BLOCK - position % BLOCK);
            self.bits[position / BLOCK] |= u64::MAX >> (BLOCK - run) << (position % BLOCK);
            position += run;
            words -= run;
        }
    }

    /// Ends marking, and gives the number of live words.
    pub fn count(&mut self) -> usize {
        let mut live = 0;
        for bits in &self.bits {
            self.before.push(live);
            live += bits.count_ones() as usize;
        }
        self.dense = self
            .bits
            .iter()
            .take_while(|&&bits| bits == u64::MAX)
            .count()
            * BLOCK;
        live
    }

    /// What a word becomes once the space, now at `space`, has been compacted.
    #[inline(always)]
    pub fn relocate(&self, word: Word, space: *mut Word) -> Word {
        let Some(mut position) = self.position(word) else {
            return word;
        };
        if position >= self.dense {
            let lower = self.bits[position / BLOCK] & !(u64::MAX << (position % BLOCK));
            position = self.before[position / BLOCK] + lower.count_ones() as usize;
        }
        word.moved_to(space.wrapping_add(position))
    }

    /// Compacts the space, and gives the number of words that it now holds.
    pub fn slide(&self, space: &mut [Word]) -> usize {
        let base = space.as_mut_ptr();
        let (mut free, mut raw_left) = (0, 0);
        for (block, &(mut bits)) in self.bits.iter().enumerate() {
            while bits != 0 {
                let mut word = space[block * BLOCK + bits.trailing_zeros() as usize];
                bits &= bits - 1;
                if raw_left > 0 {
                    raw_left -= 1;
                } else if let Some(header) = Header::of_bytes(word) {
                    raw_left = header.raw_words();
                } else {
                    word = self.relocate(word, base);
                }
                space[free] = word;
                free += 1;
            }
        }
        free
    }
}
