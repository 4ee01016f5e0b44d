//! The machine's memory: a stack of frames, a generational heap, constants, globals and code.
//!
//! Only the stores of arrays and `Ref`s ever change, so only they need a write barrier.
//! The nursery is emptied by copying (`scavenge`); the old space is compacted in place (`compact`).
//!
//! Whatever borrows a [`Memory`] may read and make values. Only what has it to itself may collect, or
//! move the stack.

#![allow(unsafe_code)]

mod allocate;
mod array;
mod buffer;
mod code;
mod compact;
mod heap;
mod held;
mod kept;
mod live;
mod outside;
mod region;
mod roots;
mod scavenge;
mod stack;
mod statics;
mod store;

pub use allocate::{Allocate, fill};
pub use array::Array;
pub use code::{
    Chunk, Code, Crossings, Entrance, FrameSize, Link, MAX_OPERANDS, Note, ReturnAddress, Slot,
    Stubs,
};
pub use heap::Heap;
pub use kept::Root;
pub use live::{Fixed, Live, Object};
pub use region::{address_space_is_limited, ensure_available};
pub use stack::{Signals, Stack};
pub use statics::Statics;
pub use store::offsets as store_offsets;

use crate::error::Cause;
use crate::word::Word;
use buffer::Buffer;
use roots::{Roots, Variables};
use std::cell::Cell;
use std::mem::offset_of;

/// Why an operation did not finish. After a want of room it is run again from its start, so it must
/// have changed nothing that a program can see.
#[derive(Debug)]
pub enum Stop {
    /// It needs this many words of the heap.
    Heap(usize),
    /// It needs memory outside the heap as well.
    Outside(Request),
    /// It needs a frame this many slots above the running one, or an interrupt is waiting.
    Stack(usize),
    Failure(Cause),
}

#[derive(Clone, Copy, Debug)]
pub struct Request {
    /// In the nursery.
    pub words: usize,
    /// Outside the heap.
    pub bytes: usize,
}

impl From<Cause> for Stop {
    fn from(cause: Cause) -> Self {
        Self::Failure(cause)
    }
}

pub type Outcome<T = ()> = Result<T, Stop>;

/// In bytes.
#[derive(Clone, Copy)]
pub struct Limits {
    pub stack: usize,
    pub heap: usize,
    pub nursery: usize,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        stack: 1 << 30,
        heap: 2 << 30,
        nursery: 2 << 20,
    };
}

pub struct Memory {
    /// The instruction to run next; on a slow path, the one that is running.
    pub pc: Code,
    pub limits: Limits,
    pub stubs: &'static Stubs,
    heap: Heap,
    stack: Stack,
    statics: Statics,
    variables: Variables,
    chunks: Vec<Chunk>,
    /// The closure being entered. A collection forgets it.
    callee: Cell<Word>,
}

/// The code that a memory held, with its constants and globals.
pub struct Image {
    globals: Buffer<Word>,
    statics: Statics,
    chunks: Vec<Chunk>,
    frame: FrameSize,
}

impl Memory {
    // Where machine code finds the registers, and the address of the first global.
    pub const FRAME: usize = offset_of!(Self, stack) + Stack::FRAME;
    pub const TOP: usize = offset_of!(Self, heap) + Heap::TOP;
    pub const NURSERY: usize = offset_of!(Self, heap) + Heap::NURSERY;
    pub const END: usize = offset_of!(Self, heap) + Heap::END;
    pub const CALLEE: usize = offset_of!(Self, callee);
    pub const GLOBALS: usize = offset_of!(Self, variables) + Variables::GLOBALS;

    pub fn new(stubs: &'static Stubs) -> Self {
        Self {
            pc: stubs.halt.code(),
            limits: Limits::DEFAULT,
            stubs,
            heap: Heap::new(),
            stack: Stack::new(),
            statics: Statics::new(),
            variables: Variables::default(),
            chunks: Vec::new(),
            callee: Cell::new(Word::UNIT),
        }
    }

    #[inline(always)]
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    #[inline(always)]
    pub fn stack(&self) -> &Stack {
        &self.stack
    }

    pub fn statics(&self) -> &Statics {
        &self.statics
    }

    /// Drops every value, and gives up all code.
    ///
    /// # Safety
    /// No constant or address of code from before may be used again, unless the image is restored.
    pub unsafe fn clear(&mut self) -> Image {
        self.pc = self.stubs.halt.code();
        self.callee.set(Word::UNIT);
        self.stack.release();
        self.heap.clear();
        Image {
            globals: std::mem::take(&mut self.variables).globals,
            statics: std::mem::replace(&mut self.statics, Statics::new()),
            chunks: std::mem::take(&mut self.chunks),
            frame: self.stack.longest_frame(),
        }
    }

    /// # Safety
    /// This memory must have just been cleared, and the image's globals must all be constants.
    pub unsafe fn restore(&mut self, image: Image) {
        (self.variables.globals, self.statics) = (image.globals, image.statics);
        self.chunks = image.chunks;
        self.stack.allow(&image.frame);
    }

    /// Keeps a module's code, and from the next [`Self::start`] on has room for its frames.
    pub fn install(&mut self, chunk: Chunk, frame: &FrameSize) {
        self.chunks.push(chunk);
        self.stack.allow(frame);
    }

    /// What was noted about the instruction that covers an address.
    pub fn note(&self, address: *const u32) -> Option<(&Chunk, Note)> {
        self.chunks
            .iter()
            .rev()
            .find_map(|chunk| Some((chunk, chunk.note(address)?)))
    }

    /// Drops all frames, and starts one that halts when it returns.
    pub fn start(&mut self, entry: Code) -> Result<(), Cause> {
        self.release_from(0);
        self.pc = self.stubs.halt.code();
        self.stack.reset(self.stubs.halt, self.limits.stack)?;
        self.pc = entry;
        Ok(())
    }

    /// Like [`Self::start`], for a call that is yet to be made. After one that returned, it is quick.
    #[inline(always)]
    pub fn start_call(&mut self) -> Result<(), Cause> {
        if !self.stack.is_at_rest(self.limits.stack) {
            return self.start(self.stubs.halt.code());
        }
        self.release_from(0);
        self.pc = self.stubs.halt.code();
        self.stack.slots()[..FrameSize::LEAST]
            .iter()
            .for_each(|slot| slot.set(Live::UNIT));
        self.stack.signals.check()
    }

    /// Starts a frame for a call that a host's function makes, above that function's own.
    pub fn start_callback(&mut self) -> Result<(), Cause> {
        let address = self.stubs.called_back;
        let distance = address.link().distance().index();
        if self.stack.ensure_room(distance).is_err() {
            self.admit(distance)?;
        }
        self.stack.push_frame(address);
        Ok(())
    }

    /// Drops the frames above the one at a position, and all that is held.
    #[inline]
    pub fn unwind_to(&mut self, position: usize) {
        self.release_from(0);
        self.pc = self.stubs.halt.code();
        if self.stack.position() != position {
            let Stubs { halt, barrier, .. } = *self.stubs;
            self.stack
                .unwind_to(|caller| caller.frame == position, halt, barrier);
        }
    }

    /// A slot of the running frame.
    #[inline(always)]
    pub fn get(&self, slot: Slot) -> Live<'_> {
        self.stack.slots()[slot.index()].get()
    }

    #[inline(always)]
    pub fn set<'m>(&'m self, slot: Slot, value: Live<'m>) {
        self.stack.slots()[slot.index()].set(value);
    }

    #[inline(always)]
    pub fn callee(&self) -> Live<'_> {
        // SAFETY: it was live when it was set, and there has been no collection since.
        unsafe { Live::new(self.callee.get()) }
    }

    #[inline(always)]
    pub fn set_callee<'m>(&'m self, function: Live<'m>) {
        self.callee.set(*function);
    }

    /// Makes room for a frame `distance` slots above the running one, and notices an interrupt.
    pub fn admit(&mut self, distance: usize) -> Result<(), Cause> {
        self.stack.admit(distance, self.limits.stack)
    }

    /// Moves the return barrier further down, when the frame that had it returns.
    pub fn lower_barrier(&mut self) {
        self.stack.lower_barrier(self.stubs.barrier);
    }

    /// Drops the frames above the innermost `attempt`, and gives whether there is one. None is looked for
    /// beyond a host's function.
    pub fn unwind_to_attempt(&mut self) -> bool {
        self.release_from(0);
        let Stubs {
            attempted,
            called_back,
            barrier,
            ..
        } = *self.stubs;
        self.stack
            .unwind_to(|caller| caller.address == attempted, called_back, barrier)
    }

    /// Collects, and makes the room that is asked for. `elsewhere` is the bytes that the program holds
    /// outside this memory, and that count against the limit.
    pub fn collect(&mut self, request: Request, elsewhere: usize) -> Result<(), Cause> {
        let limits = Limits {
            heap: self.limits.heap.saturating_sub(elsewhere),
            ..self.limits
        };
        let note = self.note(self.pc.address());
        let depth = note.map_or(FrameSize::LEAST, |(_, note)| note.depth as usize);
        self.callee.set(Word::UNIT);
        self.stack.clear_dead_slots();
        let mut roots = Roots::new(&mut self.stack, depth, &mut self.variables);
        let collected = self.heap.collect(&mut roots, request, limits);
        collected.and(self.stack.after_collection(depth, self.stubs.barrier))
    }

    /// Between runs: returns to the system what a large run has used and no longer needs.
    pub fn give_back(&mut self) {
        self.pc = self.stubs.halt.code();
        self.stack.release();
        self.callee.set(Word::UNIT);
        self.release_from(0);
        self.heap
            .trim(&mut Roots::new(&mut self.stack, 0, &mut self.variables));
    }
}
