//! Allocation, and the policy of when to collect and how far to grow.

use super::{compact::Marks, region::Region, scavenge::Scavenger};
use crate::Cause;
use crate::word::{Header, WORD_BYTES, Word};

const DEFAULT_NURSERY_BYTES: usize = 2 << 20;
/// How much may be promoted before the first major collection, and at least between any two.
const LEAST_GROWTH_WORDS: usize = (8 << 20) / WORD_BYTES;

/// How many times what it needs the old space maps, once it has had to grow.
const AMPLE: usize = 128;

/// Everything outside the heap that points into it.
pub trait Roots {
    /// Visits the roots that may have changed since the last collection.
    fn recent(&mut self, visit: &mut dyn FnMut(&mut [Word]));
    fn all(&mut self, visit: &mut dyn FnMut(&mut [Word]));
}

pub struct Heap {
    /// The next free word of the nursery.
    pub top: *mut Word,
    /// The end of the nursery.
    pub end: *mut Word,
    pub max_bytes: usize,
    pub nursery_bytes: usize,
    pub minor_collections: u64,
    pub major_collections: u64,
    nursery: Region,
    /// Always has room for a full nursery.
    old: Region,
    old_words: usize,
    /// The size of the old space that calls for a major collection.
    threshold: usize,
    collected_words: u64,
}

impl Heap {
    pub fn new(max_bytes: usize) -> Self {
        let nursery = Region::default();
        Self {
            top: nursery.base(),
            end: nursery.base(),
            max_bytes,
            nursery_bytes: DEFAULT_NURSERY_BYTES,
            minor_collections: 0,
            major_collections: 0,
            nursery,
            old: Region::default(),
            old_words: 0,
            threshold: 0,
            collected_words: 0,
        }
    }

    #[inline]
    pub fn has_room(&self, words: usize) -> bool {
        words <= (self.end as usize - self.top as usize) / WORD_BYTES
    }

    pub fn allocated_bytes(&self) -> u64 {
        (self.collected_words + self.young_words() as u64) * WORD_BYTES as u64
    }

    fn young_words(&self) -> usize {
        (self.top as usize - self.nursery.base() as usize) / WORD_BYTES
    }

    #[inline]
    fn take(&mut self, words: usize) -> &mut [Word] {
        assert!(self.has_room(words));
        // SAFETY: these words are inside the nursery, and nothing points to them yet.
        let taken = unsafe { std::slice::from_raw_parts_mut(self.top, words) };
        self.top = self.top.wrapping_add(words);
        taken
    }

    /// Needs room for two words.
    #[inline]
    pub fn cell(&mut self, head: Word, tail: Word) -> Word {
        let cell = self.take(2);
        cell.copy_from_slice(&[head, tail]);
        Word::cell_at(cell.as_mut_ptr())
    }

    /// Needs room for `header.words()`. `contents` gives each word after the header.
    #[inline]
    pub fn object(&mut self, header: Header, contents: impl Fn(usize) -> Word) -> Word {
        fill(self.take(header.words()), header, contents)
    }

    /// Empties the nursery and leaves room in it for `request` words. `outside_bytes` is memory that
    /// the program holds elsewhere and that counts against the limit. After an error the heap is
    /// still consistent.
    pub fn collect(
        &mut self,
        roots: &mut dyn Roots,
        request: usize,
        outside_bytes: usize,
    ) -> Result<(), Cause> {
        self.collect_young(roots);
        let limit = self.max_bytes.saturating_sub(outside_bytes) / WORD_BYTES;
        let nursery = (self.nursery_bytes.min(self.max_bytes / 4) / WORD_BYTES)
            .max(request)
            .max(2);
        self.end = self.top;
        if request > limit {
            return Err(Cause::HeapLimit);
        }
        if self.old_words + request > self.threshold.min(limit + limit / 8)
            || self.old_words + nursery > self.old.words()
        {
            self.collect_old(roots, request, nursery, limit)?;
        }
        if nursery != self.nursery.words() {
            self.nursery.resize(nursery)?;
        }
        self.top = self.nursery.base();
        self.end = self.top.wrapping_add(nursery);
        Ok(())
    }

    fn collect_young(&mut self, roots: &mut dyn Roots) {
        let young = self.young_words();
        if young == 0 {
            return;
        }
        self.minor_collections += 1;
        self.collected_words += young as u64;
        let free = &mut self.old.as_slice()[self.old_words..][..young];
        let mut scavenger = Scavenger::new(self.nursery.base()..self.top, free);
        roots.recent(&mut |words| scavenger.forward_all(words));
        self.old_words += scavenger.finish();
        self.top = self.nursery.base();
    }

    fn collect_old(
        &mut self,
        roots: &mut dyn Roots,
        request: usize,
        nursery: usize,
        limit: usize,
    ) -> Result<(), Cause> {
        let mut marks = Marks::new(self.old.base(), self.old_words);
        let mut root_words = 0;
        if self.old_words > 0 {
            self.major_collections += 1;
            roots.all(&mut |words| {
                root_words += words.len();
                marks.trace(words);
            });
        }
        let wanted = marks.count() + request;
        if wanted > limit {
            return Err(Cause::HeapLimit);
        }
        // Growing in proportion to the work just done keeps the total work linear.
        let least = LEAST_GROWTH_WORDS.min(64 * nursery);
        let threshold = (wanted + wanted.max(root_words).max(least)).min(limit + limit / 8);
        let (needed, before) = (
            (threshold + nursery).next_multiple_of(1 << 18),
            self.old.base(),
        );
        if self.old.words() < needed {
            // Address space costs nothing, and a space that stays put can skip compactions.
            let ample = if self.old_words > 0 {
                (AMPLE * needed).min(limit + limit / 4)
            } else {
                0
            };
            self.old
                .resize(ample.max(needed).next_multiple_of(1 << 18))
                .or_else(|_| self.old.resize(needed))?;
        }
        self.threshold = threshold;
        let (space, garbage) = (self.old.base(), self.old_words + request - wanted);
        let is_worthwhile =
            garbage > wanted / 16 || self.old_words + request > threshold || space != before;
        if self.old_words > 0 && is_worthwhile {
            roots.all(&mut |words| {
                words
                    .iter_mut()
                    .for_each(|root| *root = marks.relocate(*root, space))
            });
            self.old_words = marks.slide(self.old.as_slice());
        }
        Ok(())
    }
}

#[inline]
pub(super) fn fill(object: &mut [Word], header: Header, contents: impl Fn(usize) -> Word) -> Word {
    object[0] = header.word();
    for (index, word) in object[1..].iter_mut().enumerate() {
        *word = contents(index);
    }
    Word::object_at(object.as_mut_ptr())
}
