//! Allocation, and the policy of when to collect and how far to grow.

use super::allocate::Allocate;
use super::compact::Marks;
use super::region::{Region, address_space_is_limited};
use super::roots::Roots;
use super::scavenge::Scavenger;
use super::{Limits, Outcome, Stop};
use crate::error::Cause;
use crate::word::{WORD_BYTES, Word};
use std::cell::Cell;

const DEFAULT_NURSERY_WORDS: usize = Limits::DEFAULT.nursery / WORD_BYTES;
/// How much may be promoted before the first major collection, and at least between any two.
const LEAST_GROWTH_WORDS: usize = (8 << 20) / WORD_BYTES;

/// How many times what it needs the old space maps, once it has had to grow.
const AMPLE: usize = 128;

/// The old space is mapped in multiples of this many words.
const GRAIN: usize = 1 << 18;
/// The largest old space that is kept between runs whatever it holds.
const IDLE_WORDS: usize = 2 * LEAST_GROWTH_WORDS;

pub struct Heap {
    /// The next free word of the nursery.
    top: Cell<*mut Word>,
    /// The end of the nursery.
    end: *mut Word,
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

// SAFETY: the words are taken from the nursery, which is emptied only under a `&mut Heap`.
unsafe impl<'m> Allocate<'m> for &'m Heap {
    #[inline(always)]
    fn take(self, words: usize) -> Outcome<*mut Word> {
        self.ensure_room(words)?;
        Ok(self.top.replace(self.top().wrapping_add(words)))
    }
}

impl Heap {
    pub(super) fn new() -> Self {
        let nursery = Region::default();
        Self {
            top: Cell::new(nursery.base()),
            end: nursery.base(),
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

    #[inline(always)]
    pub fn top(&self) -> *mut Word {
        self.top.get()
    }

    #[inline(always)]
    pub fn end(&self) -> *mut Word {
        self.end
    }

    /// # Safety
    /// It must lie between the present top and the end.
    #[inline(always)]
    pub unsafe fn set_top(&self, top: *mut Word) {
        self.top.set(top);
    }

    /// The words that can be taken without a collection.
    #[inline(always)]
    pub fn room(&self) -> usize {
        (self.end as usize - self.top() as usize) / WORD_BYTES
    }

    /// Asks for a collection, unless there is room for `words`.
    #[inline(always)]
    pub fn ensure_room(&self, words: usize) -> Outcome {
        if words <= self.room() {
            Ok(())
        } else {
            Err(Stop::Heap(words))
        }
    }

    pub fn allocated_bytes(&self) -> u64 {
        (self.collected_words + self.young_words() as u64) * WORD_BYTES as u64
    }

    fn young_words(&self) -> usize {
        (self.top() as usize - self.nursery.base() as usize) / WORD_BYTES
    }

    /// Makes the nursery empty, with room for `words`.
    fn open_nursery(&mut self, words: usize) {
        self.top.set(self.nursery.base());
        self.end = self.nursery.base().wrapping_add(words);
    }

    /// Drops every value.
    pub(super) fn clear(&mut self) {
        self.collected_words += self.young_words() as u64;
        self.open_nursery(0);
        (self.old_words, self.threshold, self.trimmed_words) = (0, 0, 0);
        if self.old.words() > IDLE_WORDS {
            self.old = Region::default();
        }
    }

    /// Between runs: unmaps what a large run has used, apart from what the roots still reach. That
    /// costs a major collection, so it waits until the heap has doubled since the last time.
    pub(super) fn trim(&mut self, roots: &mut Roots) {
        if self.old.words().max(self.nursery.words()) <= IDLE_WORDS.max(2 * self.trimmed_words) {
            return;
        }
        self.collect_young(roots);
        self.nursery = Region::default();
        self.open_nursery(0);
        let Ok((mut marks, _)) = self.mark(roots) else {
            return;
        };
        let kept = (marks.count() + 2 * DEFAULT_NURSERY_WORDS).next_multiple_of(GRAIN);
        self.compact(roots, &marks);
        self.old.shrink(kept);
        (self.threshold, self.trimmed_words) = (kept - DEFAULT_NURSERY_WORDS, kept);
    }

    /// Empties the nursery and leaves room in it for `request` words. `outside_bytes` is memory that
    /// the program holds elsewhere and that counts against the limit. After an error the heap is
    /// still consistent.
    pub(super) fn collect(
        &mut self,
        roots: &mut Roots,
        request: usize,
        outside_bytes: usize,
        limits: Limits,
    ) -> Result<(), Cause> {
        self.collect_young(roots);
        let limit = limits.heap.saturating_sub(outside_bytes) / WORD_BYTES;
        let nursery = (limits.nursery.min(limits.heap / 4) / WORD_BYTES)
            .max(request)
            .max(2);
        self.open_nursery(0);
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
        self.open_nursery(nursery);
        Ok(())
    }

    fn collect_young(&mut self, roots: &mut Roots) {
        let young = self.young_words();
        if young == 0 {
            return;
        }
        self.minor_collections += 1;
        self.collected_words += young as u64;
        let nursery = self.nursery.base()..self.top();
        let free = &mut self.old.as_slice()[self.old_words..][..young];
        let mut scavenger = Scavenger::new(nursery, free);
        roots.recent(|words| scavenger.forward_all(words));
        self.old_words += scavenger.finish();
        self.top.set(self.nursery.base());
    }

    fn collect_old(
        &mut self,
        roots: &mut Roots,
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
    fn mark(&mut self, roots: &mut Roots) -> Result<(Marks, usize), Cause> {
        let (mut marks, mut root_words) = (Marks::new(self.old.base(), self.old_words)?, 0);
        if self.old_words > 0 {
            self.major_collections += 1;
            roots.all(|words| {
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

    fn compact(&mut self, roots: &mut Roots, marks: &Marks) {
        if self.old_words > 0 {
            let space = self.old.base();
            roots.all(|words| {
                for root in words {
                    *root = marks.relocate(*root, space);
                }
            });
            self.old_words = marks.slide(self.old.as_slice());
        }
    }
}
