//! The stack of frames.
//!
//! A frame is a return address followed by slots, and is named by the position of its slot 0. The
//! call instruction before a return address says how far below the caller's frame is, so the stack
//! holds no pointer into itself and may move.
//!
//! **Invariant.** Every word of the stack is a valid value or looks like an integer, whether or not
//! the running code has written it. So the collector needs no maps of frames, and no bytecode can
//! read a dangling pointer. To keep it so, a frame starts at or below `limit`, no frame is longer
//! than `slack`, and each collection zeroes what lies between the live top and `limit + slack`.
//!
//! A minor collection scans only the frames above `watermark`. The return address of the frame there
//! is replaced by a barrier, which lowers the watermark when that frame returns.

use super::region::Region;
use crate::Cause;
use crate::interpreter::Code;
use crate::word::{WORD_BYTES, Word};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

/// How many words the limit and the watermark move at a time.
const STEP: usize = 256;
const FIRST_SIZE: usize = 1 << 15;

/// What another thread may touch. Running code compares its frame with `limit` at every call and
/// backward jump, so zeroing that is all it takes to get its attention.
#[derive(Debug, Default)]
pub struct Signals {
    pub limit: AtomicUsize,
    interrupted: AtomicBool,
}

impl Signals {
    pub fn interrupt(&self) {
        self.interrupted.store(true, SeqCst);
        self.limit.store(0, SeqCst);
    }

    /// Consumes a pending interrupt.
    pub fn check(&self) -> Result<(), Cause> {
        let pending = self.interrupted.load(SeqCst) && self.interrupted.swap(false, SeqCst);
        if pending {
            Err(Cause::Interrupted)
        } else {
            Ok(())
        }
    }
}

pub struct Stack {
    pub signals: Arc<Signals>,
    pub max_bytes: usize,
    region: Region,
    limit: usize,
    slack: usize,
    peak: usize,
    watermark: usize,
    /// The return address that the barrier stands in for.
    displaced: Option<Code>,
}

impl Stack {
    pub const BOTTOM: usize = 1;

    pub fn new(max_bytes: usize) -> Self {
        Self {
            signals: Arc::default(),
            max_bytes,
            region: Region::default(),
            limit: 0,
            slack: 0,
            peak: 0,
            watermark: 0,
            displaced: None,
        }
    }

    pub fn peak_bytes(&self) -> u64 {
        (self.peak * WORD_BYTES) as u64
    }

    pub fn words(&mut self) -> &mut [Word] {
        self.region.as_slice()
    }

    pub fn address(&self, frame: usize) -> *mut Word {
        self.region.base().wrapping_add(frame)
    }

    pub fn position(&self, frame: *mut Word) -> usize {
        (frame as usize - self.region.base() as usize) / WORD_BYTES
    }

    /// Drops all frames, and prepares for ones of up to `longest_frame` words.
    pub fn reset(&mut self, longest_frame: usize) -> Result<(), Cause> {
        self.clear_from(0);
        (self.limit, self.watermark, self.displaced) = (0, 0, None);
        self.slack = self.slack.max(longest_frame);
        self.admit(Self::BOTTOM)
    }

    /// Drops all frames, and the memory of a stack that has grown.
    pub fn release(&mut self) {
        if self.region.words() > FIRST_SIZE {
            (self.region, self.slack) = (Region::default(), 0);
        }
        self.clear_from(0);
        (self.limit, self.watermark, self.displaced) = (0, 0, None);
    }

    fn clear_from(&mut self, top: usize) {
        let end = self.limit + self.slack;
        if let Some(dead) = self.words().get_mut(top..end) {
            dead.fill(Word::default());
        }
    }

    /// Makes room for a frame at `frame`, which may move the stack.
    pub fn admit(&mut self, frame: usize) -> Result<(), Cause> {
        if frame > self.limit {
            let most = (self.max_bytes / WORD_BYTES).max(Self::BOTTOM);
            if frame > most {
                return Err(Cause::StackLimit);
            }
            let limit = (frame + STEP).min(most);
            if limit + self.slack > self.region.words() {
                self.region
                    .resize((limit + self.slack).next_power_of_two().max(FIRST_SIZE))?;
            }
            self.limit = limit;
            self.peak = self.peak.max(limit);
        }
        self.publish()
    }

    /// An interrupt sets its flag before it zeroes the limit, so checking last never loses one.
    fn publish(&self) -> Result<(), Cause> {
        self.signals
            .limit
            .store(self.address(self.limit) as usize, SeqCst);
        self.signals.check()
    }

    /// The live words, when the running frame ends at `top`.
    pub fn live(&mut self, top: usize, recent_only: bool) -> &mut [Word] {
        let start = if recent_only { self.watermark } else { 0 };
        &mut self.words()[start..top]
    }

    /// Restores the invariant, and sets the watermark a little below the running frame.
    pub fn after_collection(
        &mut self,
        frame: usize,
        top: usize,
        barrier: Code,
    ) -> Result<(), Cause> {
        self.clear_from(top);
        self.limit = self.limit.min(frame + STEP);
        self.remove_barrier();
        self.place_barrier(frame, barrier);
        self.publish()
    }

    /// Gives the frame at the watermark its own return address back, and moves the barrier down.
    pub fn lower_barrier(&mut self, barrier: Code) {
        self.remove_barrier();
        self.place_barrier(self.watermark, barrier);
    }

    fn remove_barrier(&mut self) {
        if let Some(address) = self.displaced.take() {
            let slot = self.watermark - 1;
            self.words()[slot] = address.word();
        }
    }

    fn place_barrier(&mut self, above: usize, barrier: Code) {
        let lower = self
            .callers(above)
            .find(|&(frame, _)| frame + STEP <= above);
        self.watermark = lower.map_or(0, |(frame, _)| frame);
        if let Some((frame, _)) = lower {
            let address = std::mem::replace(&mut self.words()[frame - 1], barrier.word());
            self.displaced = Some(Code::from_word(address));
        }
    }

    /// The frames under `frame`, nearest first, each with the address at which it goes on.
    pub fn callers(&self, mut frame: usize) -> impl Iterator<Item = (usize, Code)> {
        std::iter::from_fn(move || {
            if frame <= Self::BOTTOM {
                return None;
            }
            // SAFETY: `frame` is a live frame, so the word before it is inside the region.
            let stored = Code::from_word(unsafe { *self.address(frame - 1) });
            let address = self
                .displaced
                .filter(|_| frame == self.watermark)
                .unwrap_or(stored);
            frame -= address.link().distance.index();
            Some((frame, address))
        })
    }
}
