//! Lets the passes recurse as deep as their input goes, on whatever stack they were called.
//!
//! Every recursive step is wrapped in [`deeper`], which runs it on a stack segment of our own and
//! moves to another when that runs low. Trees live in arenas, so dropping them does not recurse.

use corosensei::stack::{DefaultStack, Stack};
use std::cell::Cell;

const SEGMENT_BYTES: usize = 4 << 20;
/// The most that one step may use before it takes the next.
const RED_ZONE_BYTES: usize = 256 << 10;

thread_local! {
    /// The address below which a step needs a new segment. Outside ours, every step does.
    static FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
    /// The segment that was last left. Without it, a loop that happens to stand at the end of a
    /// segment would map and unmap one at every turn.
    static SPARE: Cell<Option<DefaultStack>> = const { Cell::new(None) };
}

#[inline(always)]
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    let marker = 0u8;
    if (&raw const marker).addr() > FLOOR.get() {
        return step();
    }
    let (mut step, mut result) = (Some(step), None);
    on_new_segment(&mut || result = step.take().map(|step| step()));
    result.expect("the step has run")
}

/// Restores the floor, also after a panic.
struct OuterFloor(usize);

impl Drop for OuterFloor {
    fn drop(&mut self) {
        FLOOR.set(self.0);
    }
}

#[cold]
fn on_new_segment(step: &mut dyn FnMut()) {
    let spare = SPARE.try_with(Cell::take).ok().flatten();
    let mut segment = spare
        .or_else(|| DefaultStack::new(SEGMENT_BYTES).ok())
        .unwrap_or_else(|| out_of_memory());
    let _outer = OuterFloor(FLOOR.replace(segment.limit().get() + RED_ZONE_BYTES));
    corosensei::on_stack(&mut segment, step);
    // A thread that is ending keeps no spare.
    let _ = SPARE.try_with(|spare| spare.set(Some(segment)));
}

/// Fails as any allocation would, so that the program's allocator reports it in its own way.
fn out_of_memory() -> ! {
    std::hint::black_box(Vec::<u8>::with_capacity(isize::MAX as usize));
    unreachable!("no system has that much memory")
}
