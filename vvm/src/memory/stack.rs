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

use super::code::{Code, FrameSize, ReturnAddress};
use super::live::Live;
use super::region::Region;
use super::{Outcome, Stop};
use crate::error::Cause;
use crate::word::{WORD_BYTES, Word};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};

/// How many words the limit and the watermark move at a time.
const STEP: usize = 256;
const FIRST_SIZE: usize = 1 << 15;

/// What another thread may touch. Running code compares its frame with `limit` at every call and
/// backward jump, so zeroing that is all it takes to get its attention.
#[derive(Debug, Default)]
pub struct Signals {
    limit: AtomicUsize,
    interrupted: AtomicBool,
    is_late: AtomicBool,
}

impl Signals {
    /// Where the highest address is kept at which a frame may start.
    pub fn limit_address(&self) -> usize {
        self.limit.as_ptr() as usize
    }

    pub fn interrupt(&self) {
        self.interrupted.store(true, SeqCst);
        self.limit.store(0, SeqCst);
    }

    /// Like an interrupt, for a run that has passed its time limit.
    pub fn expire(&self) {
        self.is_late.store(true, SeqCst);
        self.limit.store(0, SeqCst);
    }

    /// Consumes a pending interrupt, and gives whether there was one.
    pub fn take_interrupt(&self) -> bool {
        take(&self.interrupted)
    }

    pub fn take_expiry(&self) -> bool {
        take(&self.is_late)
    }

    /// Consumes whichever is pending.
    #[inline]
    pub fn check(&self) -> Result<(), Cause> {
        if self.take_interrupt() {
            Err(Cause::Interrupted)
        } else if self.take_expiry() {
            Err(Cause::TimeLimit)
        } else {
            Ok(())
        }
    }
}

fn take(flag: &AtomicBool) -> bool {
    flag.load(SeqCst) && flag.swap(false, SeqCst)
}

pub struct Stack {
    pub signals: Arc<Signals>,
    region: Region,
    /// The running frame.
    frame: Cell<*mut Word>,
    limit: usize,
    slack: usize,
    /// What `slack` must be for the code that has been loaded.
    longest_frame: usize,
    peak: usize,
    watermark: usize,
    /// The return address that the barrier stands in for.
    displaced: Option<ReturnAddress>,
}

impl Stack {
    const BOTTOM: usize = 1;
    pub(super) const FRAME: usize = std::mem::offset_of!(Self, frame);
    /// Once a frame has been admitted this many slots above the running one, or fewer, it stays so for
    /// as long as the running one lasts.
    pub const LASTING_ROOM: usize = STEP;

    pub(super) fn new() -> Self {
        let region = Region::default();
        Self {
            signals: Arc::default(),
            frame: Cell::new(region.base()),
            region,
            limit: 0,
            slack: 0,
            longest_frame: FrameSize::LEAST,
            peak: 0,
            watermark: 0,
            displaced: None,
        }
    }

    pub fn peak_bytes(&self) -> u64 {
        (self.peak * WORD_BYTES) as u64
    }

    #[inline(always)]
    pub fn frame(&self) -> *mut Word {
        self.frame.get()
    }

    /// # Safety
    /// It must be the running frame, one of its callers, or one that was admitted and has been given
    /// its return address.
    #[inline(always)]
    pub unsafe fn set_frame(&self, frame: *mut Word) {
        self.frame.set(frame);
    }

    /// The slots of the running frame.
    #[inline(always)]
    pub fn slots(&self) -> &[Cell<Live<'_>>] {
        // SAFETY: by the module's invariant, these words are inside the region and are values.
        unsafe { std::slice::from_raw_parts(self.frame().cast(), self.slack) }
    }

    /// Whether a frame may start at an address, and no interrupt is waiting.
    #[inline(always)]
    pub fn admits(&self, frame: *mut Word) -> bool {
        frame as usize <= self.signals.limit.load(Relaxed)
    }

    /// Asks for room, unless a frame may start `distance` slots above the running one.
    #[inline(always)]
    pub fn ensure_room(&self, distance: usize) -> Outcome {
        if self.admits(self.frame().wrapping_add(distance)) {
            Ok(())
        } else {
            Err(Stop::Stack(distance))
        }
    }

    /// Starts a frame for which there is room.
    #[inline]
    pub fn push_frame(&self, address: ReturnAddress) {
        let distance = address.link().distance().index();
        assert!(distance > 0 && self.position() + distance <= self.limit);
        self.frame.set(self.frame().wrapping_add(distance));
        // SAFETY: the word lies between the caller's frame and the limit.
        unsafe { *self.frame().sub(1) = address.code().word() };
    }

    /// Where the running frame is. That stays so when the stack moves.
    #[inline]
    pub fn position(&self) -> usize {
        (self.frame() as usize - self.region.base() as usize) / WORD_BYTES
    }

    fn address(&self, frame: usize) -> *mut Word {
        self.region.base().wrapping_add(frame)
    }

    fn words(&mut self) -> &mut [Word] {
        self.region.as_slice()
    }

    pub(super) fn allow(&mut self, frame: &FrameSize) {
        self.longest_frame = self.longest_frame.max(frame.slots());
    }

    /// Drops all frames, and starts one that returns to `halt`.
    pub(super) fn reset(&mut self, halt: ReturnAddress, max_bytes: usize) -> Result<(), Cause> {
        self.drop_frames();
        self.extend(Self::BOTTOM, self.longest_frame, max_bytes)?;
        self.words()[Self::BOTTOM - 1] = halt.code().word();
        self.frame.set(self.address(Self::BOTTOM));
        self.publish()
    }

    pub(super) fn longest_frame(&self) -> FrameSize {
        let frame = FrameSize::new();
        frame.include(self.longest_frame as u32);
        frame
    }

    /// Whether it is as a reset would leave it, but for what its free words hold.
    #[inline]
    pub(super) fn is_at_rest(&self, max_bytes: usize) -> bool {
        (self.position(), self.watermark, self.slack) == (Self::BOTTOM, 0, self.longest_frame)
            && self.limit <= max_bytes / WORD_BYTES
    }

    /// Drops all frames, and the memory of a stack that has grown.
    pub(super) fn release(&mut self) {
        if self.region.words() > FIRST_SIZE {
            self.region = Region::default();
        }
        self.drop_frames();
    }

    fn drop_frames(&mut self) {
        self.clear_from(0);
        (self.limit, self.slack, self.watermark, self.displaced) = (0, 0, 0, None);
        self.frame.set(self.region.base());
    }

    fn clear_from(&mut self, top: usize) {
        let end = self.limit + self.slack;
        if let Some(dead) = self.words().get_mut(top..end) {
            dead.fill(Word::default());
        }
    }

    /// Makes room for a frame `distance` slots above the running one, which may move the stack.
    pub(super) fn admit(&mut self, distance: usize, max_bytes: usize) -> Result<(), Cause> {
        let frame = self.position();
        if frame + distance > self.limit {
            self.extend(frame + distance, self.slack, max_bytes)?;
            self.frame.set(self.address(frame));
        }
        self.publish()
    }

    /// Raises the limit to `frame` at least. On failure nothing changes.
    fn extend(&mut self, frame: usize, slack: usize, max_bytes: usize) -> Result<(), Cause> {
        let most = (max_bytes / WORD_BYTES).max(Self::BOTTOM);
        if frame > most {
            return Err(Cause::StackLimit);
        }
        let limit = (frame + STEP).min(most);
        if limit + slack > self.region.words() {
            self.region
                .resize((limit + slack).next_power_of_two().max(FIRST_SIZE))?;
        }
        (self.limit, self.slack) = (limit, slack);
        self.peak = self.peak.max(limit);
        Ok(())
    }

    /// An interrupt sets its flag before it zeroes the limit, so checking last never loses one.
    fn publish(&self) -> Result<(), Cause> {
        self.signals
            .limit
            .store(self.address(self.limit) as usize, SeqCst);
        self.signals.check()
    }

    /// The live words, when the running frame uses `depth` slots.
    pub(super) fn in_use(&mut self, depth: usize) -> &mut [Word] {
        let top = self.position() + depth.min(self.slack);
        &mut self.words()[..top]
    }

    /// Those of the live words that may have changed since the last collection.
    pub(super) fn recent(&mut self, depth: usize) -> &mut [Word] {
        let start = self.watermark;
        &mut self.in_use(depth)[start..]
    }

    /// Machine code leaves a slot alone while its value is in a register, so it may hold one from long
    /// ago. This drops those from the frames that have waited only since the last collection.
    pub(super) fn clear_dead_slots(&mut self) {
        for caller in self
            .callers()
            .take_while(|caller| caller.frame >= self.watermark)
        {
            for slot in caller.address.dead_slots() {
                // SAFETY: the slot lies in a live frame, below the return address of its call.
                unsafe { *self.address(caller.frame + slot) = Word::default() };
            }
        }
    }

    /// Restores the invariant, and sets the watermark a little below the running frame.
    pub(super) fn after_collection(
        &mut self,
        depth: usize,
        barrier: ReturnAddress,
    ) -> Result<(), Cause> {
        let frame = self.position();
        self.clear_from(frame + depth);
        self.limit = self.limit.min(frame + STEP);
        self.remove_barrier();
        self.place_barrier(frame, barrier);
        self.publish()
    }

    /// Gives the frame at the watermark its own return address back, and moves the barrier down.
    pub(super) fn lower_barrier(&mut self, barrier: ReturnAddress) {
        self.remove_barrier();
        self.place_barrier(self.watermark, barrier);
    }

    /// Makes the nearest frame that `is_wanted` the running one, and gives whether there is one. The search
    /// ends at a frame that waits at `floor`.
    pub(super) fn unwind_to(
        &mut self,
        is_wanted: impl Fn(&Caller) -> bool,
        floor: ReturnAddress,
        barrier: ReturnAddress,
    ) -> bool {
        let mut above = self.callers().take_while(|caller| caller.address != floor);
        let found = above.find(is_wanted);
        drop(above);
        let Some(Caller { frame, .. }) = found else {
            return false;
        };
        self.frame.set(self.address(frame));
        if frame < self.watermark {
            self.remove_barrier();
            self.place_barrier(frame, barrier);
        }
        true
    }

    fn remove_barrier(&mut self) {
        if let Some(address) = self.displaced.take() {
            let slot = self.watermark - 1;
            self.words()[slot] = address.code().word();
        }
    }

    fn place_barrier(&mut self, above: usize, barrier: ReturnAddress) {
        let lower = self
            .callers_of(above)
            .find(|caller| caller.frame + STEP <= above);
        self.watermark = lower.map_or(0, |caller| caller.frame);
        if let Some(Caller { frame, .. }) = lower {
            self.displaced = Some(self.stored_address(frame));
            self.words()[frame - 1] = barrier.code().word();
        }
    }

    /// The frames under the running one, nearest first.
    pub fn callers(&self) -> impl Iterator<Item = Caller> {
        self.callers_of(self.position())
    }

    fn callers_of(&self, mut frame: usize) -> impl Iterator<Item = Caller> {
        std::iter::from_fn(move || {
            if frame <= Self::BOTTOM {
                return None;
            }
            let displaced = self.displaced.filter(|_| frame == self.watermark);
            let address = displaced.unwrap_or(self.stored_address(frame));
            frame -= address.link().distance().index();
            Some(Caller { frame, address })
        })
    }

    fn stored_address(&self, frame: usize) -> ReturnAddress {
        // SAFETY: only live frames are asked, and each follows its return address.
        unsafe { ReturnAddress::new(Code::from_word(*self.address(frame - 1))) }
    }
}

/// A frame that waits for a call to return.
#[derive(Clone, Copy)]
pub struct Caller {
    pub(super) frame: usize,
    /// Where it goes on.
    pub address: ReturnAddress,
}
