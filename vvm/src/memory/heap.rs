//! Allocation, and the policy of when to collect and how far to grow.

use super::compact::Marks;
use super::region::{Region, address_space_is_limited};
use super::scavenge::Scavenger;
use crate::Cause;
use crate::word::{Header, WORD_BYTES, Word};

const DEFAULT_NURSERY_BYTES: usize = 2 << 20;
/// How much may be promoted before the first major collection, and at least between any two.
const LEAST_GROWTH_WORDS: usize = (8 << 20) / WORD_BYTES;

/// How many times what it needs the old space maps, once it has had to grow.
const AMPLE: usize = 128;

/// The old space is mapped in multiples of this many words.
const GRAIN: usize = 1 << 18;
/// The largest old space that is kept between runs whatever it holds.
const IDLE_WORDS: usize = 2 * LEAST_GROWTH_WORDS;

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
    /// The size of the old space after it was last trimmed.
    trimmed_words: usize,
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
            trimmed_words: 0,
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

    /// Drops every value.
    pub fn clear(&mut self) {
        self.collected_words += self.young_words() as u64;
        (self.top, self.end) = (self.nursery.base(), self.nursery.base());
        (self.old_words, self.threshold, self.trimmed_words) = (0, 0, 0);
        if self.old.words() > IDLE_WORDS {
            self.old = Region::default();
        }
    }

    /// Between runs: unmaps what a large run has used, apart from what the roots still reach. That
    /// costs a major collection, so it waits until the heap has doubled since the last time.
    pub fn trim(&mut self, roots: &mut dyn Roots) {
        if self.old.words().max(self.nursery.words()) <= IDLE_WORDS.max(2 * self.trimmed_words) {
            return;
        }
        self.collect_young(roots);
        self.nursery = Region::default();
        (self.top, self.end) = (self.nursery.base(), self.nursery.base());
        let Ok((mut marks, _)) = self.mark(roots) else {
            return;
        };
        let kept = (marks.count() + 2 * DEFAULT_NURSERY_BYTES / WORD_BYTES).next_multiple_of(GRAIN);
        self.compact(roots, &marks);
        self.old.shrink(kept);
        (self.threshold, self.trimmed_words) = (kept - DEFAULT_NURSERY_BYTES / WORD_BYTES, kept);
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
        let (mut marks, root_words) = self.mark(roots)?;
        let wanted = marks.count() + request;
        if wanted > limit {
            return Err(Cause::HeapLimit);
        }
        // Growing in proportion to the work just done keeps the total work linear.
        let least = LEAST_GROWTH_WORDS.min(64 * nursery);
        let threshold = (wanted + wanted.max(root_words).max(least)).min(limit + limit / 8);
        let before = self.old.base();
        self.grow((threshold + nursery).next_multiple_of(GRAIN), limit)?;
        self.threshold = threshold;
        let garbage = self.old_words + request - wanted;
        if garbage > wanted / 16
            || self.old_words + request > threshold
            || self.old.base() != before
        {
            self.compact(roots, &marks);
        }
        Ok(())
    }

    /// Finds what is live in the old space. Also gives the number of roots.
    fn mark(&mut self, roots: &mut dyn Roots) -> Result<(Marks, usize), Cause> {
        let (mut marks, mut root_words) = (Marks::new(self.old.base(), self.old_words)?, 0);
        if self.old_words > 0 {
            self.major_collections += 1;
            roots.all(&mut |words| {
                root_words += words.len();
                marks.trace(words);
            });
        }
        Ok((marks, root_words))
    }

    /// Makes the old space hold at least `needed` words, which may move it.
    fn grow(&mut self, needed: usize, limit: usize) -> Result<(), Cause> {
        if self.old.words() >= needed {
            return Ok(());
        }
        // A space that stays put can skip compactions. But where addresses are rationed, taking spare
        // ones whenever they are to be had would let a higher ration starve the stack.
        if self.old_words > 0 && !address_space_is_limited() {
            let ample = (AMPLE * needed).min(limit + limit / 4).max(needed);
            if self.old.resize(ample.next_multiple_of(GRAIN)).is_ok() {
                return Ok(());
            }
        }
        self.old.resize(needed)
    }

    fn compact(&mut self, roots: &mut dyn Roots, marks: &Marks) {
        if self.old_words > 0 {
            let space = self.old.base();
            roots.all(&mut |words| {
                for root in words {
                    *root = marks.relocate(*root, space);
                }
            });
            self.old_words = marks.slide(self.old.as_slice());
        }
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
