//! The policy of when to collect and how far to grow.

use super::Heap;
use crate::error::Cause;
use crate::memory::compact::Marks;
use crate::memory::outside::Outside;
use crate::memory::region::{Region, address_space_is_limited};
use crate::memory::roots::Roots;
use crate::memory::scavenge::Scavenger;
use crate::memory::{Limits, Request};
use crate::word::WORD_BYTES;

const DEFAULT_NURSERY_WORDS: usize = Limits::DEFAULT.nursery / WORD_BYTES;
/// How much may be promoted before the first major collection, and at least between any two.
pub const LEAST_GROWTH_WORDS: usize = (8 << 20) / WORD_BYTES;

/// How many times what it needs the old space maps, once it has had to grow.
const AMPLE: usize = 128;

/// The old space is mapped in multiples of this many words.
const GRAIN: usize = 1 << 18;
/// The largest old space that is kept between runs whatever it holds.
const IDLE_WORDS: usize = 2 * LEAST_GROWTH_WORDS;

impl Heap {
    /// Drops every value.
    pub(in crate::memory) fn clear(&mut self) {
        self.collected_words += self.young_words() as u64;
        self.open_nursery(0);
        (self.old_words, self.threshold, self.trimmed_words) = (0, 0, 0);
        self.outside = Outside::default();
        self.remembered.get_mut().clear();
        if self.old.words() > IDLE_WORDS {
            self.old = Region::default();
        }
    }

    /// Between runs: unmaps what a large run has used, apart from what the roots still reach. That
    /// costs a major collection, so it waits until the heap has doubled since the last time.
    pub(in crate::memory) fn trim(&mut self, roots: &mut Roots) {
        let size = self.old.words().max(self.nursery.words()) + self.outside.bytes() / WORD_BYTES;
        if size <= IDLE_WORDS.max(2 * self.trimmed_words) {
            return;
        }
        self.collect_young(roots);
        self.nursery = Region::default();
        self.open_nursery(0);
        let Ok(mut marks) = self.mark(roots) else {
            return;
        };
        let kept = (marks.count() + 2 * DEFAULT_NURSERY_WORDS).next_multiple_of(GRAIN);
        self.compact(roots, &marks);
        self.old.shrink(kept);
        (self.threshold, self.trimmed_words) = (
            kept - DEFAULT_NURSERY_WORDS,
            kept + self.outside.bytes() / WORD_BYTES,
        );
    }

    /// Empties the nursery and makes the room that was asked for. After an error the heap is still
    /// consistent.
    pub(in crate::memory) fn collect(
        &mut self,
        roots: &mut Roots,
        request: Request,
        limits: Limits,
    ) -> Result<(), Cause> {
        self.collect_young(roots);
        let limit = limits.heap / WORD_BYTES;
        let usual = limits.nursery.min(limits.heap / 4);
        let nursery = (usual / WORD_BYTES).max(request.words).max(2);
        self.open_nursery(0);
        if request.words + request.bytes / WORD_BYTES > limit {
            return Err(Cause::HeapLimit);
        }
        let (inside, outside) = (
            self.old_words + request.words,
            self.outside.bytes() + request.bytes,
        );
        if inside > self.threshold
            || outside > self.outside_threshold.get()
            || inside + outside / WORD_BYTES > limit + limit / 8
            || self.old_words + nursery > self.old.words()
        {
            self.collect_old(roots, request, nursery, limit)?;
        }
        if nursery != self.nursery.words() {
            self.nursery.resize(nursery)?;
        }
        self.open_nursery(nursery);
        self.allowance.set(usual + request.bytes);
        Ok(())
    }

    fn collect_young(&mut self, roots: &mut Roots) {
        let young = self.young_words();
        self.minor_collections += u64::from(young > 0);
        self.collected_words += young as u64;
        let nursery = self.nursery.base()..self.top();
        let free = &mut self.old.as_slice()[self.old_words..][..young];
        let mut scavenger = Scavenger::new(nursery, free);
        roots.recent(|words| scavenger.forward_all(words));
        for place in self.remembered.get_mut().drain(..) {
            // SAFETY: the old space has not moved since the place was remembered.
            scavenger.forward(unsafe { &mut *place });
        }
        for store in self.outside.dirty.get_mut().drain(..) {
            // SAFETY: no old store has been freed since it was listed, and nothing else is running.
            unsafe { store.as_ref().state() }.visit_recent(|word| scavenger.forward(word));
        }
        self.old_words += scavenger.finish();
        self.outside.buffers.sweep_young();
        self.outside.stores.sweep_young();
        self.top.set(self.nursery.base());
    }

    fn collect_old(
        &mut self,
        roots: &mut Roots,
        request: Request,
        nursery: usize,
        limit: usize,
    ) -> Result<(), Cause> {
        let mut marks = self.mark(roots)?;
        let (wanted, outside) = (
            marks.count() + request.words,
            self.outside.bytes() + request.bytes,
        );
        if wanted + outside / WORD_BYTES > limit {
            return Err(Cause::HeapLimit);
        }
        // Growing in proportion to the work just done keeps the total work linear.
        let growth = wanted
            .max(self.outside_work)
            .max(LEAST_GROWTH_WORDS.min(64 * nursery));
        let threshold = (wanted + growth).min(limit + limit / 8);
        let before = self.old.base();
        self.grow((threshold + nursery).next_multiple_of(GRAIN), limit)?;
        self.threshold = threshold;
        self.outside_threshold
            .set(outside + (outside / 4).max(growth * WORD_BYTES));
        let garbage = self.old_words + request.words - wanted;
        if garbage > wanted / 16 || wanted + garbage > threshold || self.old.base() != before {
            self.compact(roots, &marks);
        }
        Ok(())
    }

    /// Finds what is live in the old space, and frees the blocks outside it that are not.
    fn mark(&mut self, roots: &mut Roots) -> Result<Marks, Cause> {
        let mut marks = Marks::new(self.old.base(), self.old_words)?;
        if self.old_words > 0 {
            self.major_collections += 1;
            roots.all(|words| marks.trace(words));
        }
        self.outside_work = marks.outside_words;
        self.outside.buffers.sweep_old();
        self.outside.stores.sweep_old();
        for store in self.outside.stores.old() {
            // SAFETY: nothing else is running.
            unsafe { store.state() }.trim_log();
        }
        Ok(marks)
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
            for store in self.outside.stores.old() {
                // SAFETY: nothing else is running.
                unsafe { store.state() }.visit_all(|word| *word = marks.relocate(*word, space));
            }
            self.old_words = marks.slide(self.old.as_slice());
        }
    }
}
