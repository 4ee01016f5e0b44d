//! Code, as far as frames, closures and the collector know it. What an instruction looks like is up to
//! the engine that made it.

use crate::word::{WORD_BYTES, Word};
use bytecode_spec::{Module, SiteId};
use std::cell::Cell;
use std::mem::offset_of;

/// The most operands that an instruction lists; longer runs are taken from consecutive slots.
pub const MAX_OPERANDS: usize = 8;

/// The address of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(transparent)]
pub struct Code(*const u32);

// SAFETY: only the stubs are shared between threads, and they never change.
unsafe impl Send for Code {}
// SAFETY: as for `Send`.
unsafe impl Sync for Code {}

impl Code {
    /// # Safety
    /// An instruction must start there, and stay until `Memory::clear`.
    #[inline(always)]
    pub unsafe fn new(address: *const u32) -> Self {
        Self(address)
    }

    /// # Safety
    /// The word must come from [`Self::word`].
    #[inline(always)]
    pub unsafe fn from_word(word: Word) -> Self {
        Self(word.bits() as *const u32)
    }

    #[inline(always)]
    pub fn address(self) -> *const u32 {
        self.0
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        Word::from_bits(self.0 as u64)
    }
}

/// An instruction that a call returns to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ReturnAddress(Code);

impl ReturnAddress {
    /// # Safety
    /// A [`Link`] must stand just before the instruction.
    #[inline(always)]
    pub unsafe fn new(code: Code) -> Self {
        Self(code)
    }

    #[inline(always)]
    pub fn code(self) -> Code {
        self.0
    }

    #[inline(always)]
    pub fn link(self) -> Link {
        // SAFETY: the promise made to `new`.
        unsafe { *self.0.0.cast::<Link>().sub(1) }
    }

    /// The instruction of the interpreter that it stands for.
    pub fn origin(self) -> Code {
        if self.link().is_stand_in == 0 {
            return self.0;
        }
        // SAFETY: the promise made to `Link::stand_in`.
        unsafe { self.0.0.cast::<Code>().add(1).read_unaligned() }
    }

    /// The slots of the waiting frame that are known never to be read again.
    pub fn dead_slots(self) -> impl Iterator<Item = usize> {
        let link = self.link();
        let count = if link.is_stand_in == 0 {
            0
        } else {
            link.distance().index() - 1
        };
        (0..count).filter(move |slot| {
            // SAFETY: the promise made to `Link::stand_in`.
            let bits = unsafe { self.0.0.cast::<u64>().add(2 + slot / 64).read_unaligned() };
            bits >> (slot % 64) & 1 == 0
        })
    }
}

/// The offset of a field from the code that a `T` stands just before.
const fn before<T>(field: usize) -> isize {
    field as isize - size_of::<T>() as isize
}

/// How a callee's frame hangs on its caller's.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Link {
    /// Where machine code returns to.
    pub back: usize,
    is_stand_in: u32,
    to: Slot,
    distance: Slot,
}

impl Link {
    /// The link of a return address that stays in the frame that returns to it.
    pub const NONE: Self = Self {
        back: 0,
        is_stand_in: 0,
        to: Slot::FIRST,
        distance: Slot::FIRST,
    };

    // Where machine code finds the fields, from the return address.
    pub const BACK: isize = before::<Self>(offset_of!(Self, back));
    pub const TO: isize = before::<Self>(offset_of!(Self, to));
    pub const DISTANCE: isize = before::<Self>(offset_of!(Self, distance));

    /// The link for a call in machine code, which stands in for one in the interpreter.
    ///
    /// # Safety
    /// It must be followed by a handler, the interpreter's return address, and words with a bit for each
    /// slot of the frame, set if it is read after the call.
    pub unsafe fn stand_in(self) -> Self {
        Self {
            is_stand_in: 1,
            ..self
        }
    }

    /// Where the result goes.
    #[inline(always)]
    pub fn to(self) -> Slot {
        self.to
    }

    /// Where the callee's frame starts.
    #[inline(always)]
    pub fn distance(self) -> Slot {
        self.distance
    }
}

/// How machine code calls a function. It stands just before the code of the function's closures.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Entrance {
    /// Where a direct call goes, and where a call of a closure does.
    pub direct: usize,
    pub closure: usize,
    pub inputs: u32,
    /// How many bytes further on the interpreter's direct calls enter.
    pub skip: u32,
}

impl Entrance {
    // Where machine code finds the fields, from the code.
    pub const DIRECT: isize = before::<Self>(offset_of!(Self, direct));
    pub const CLOSURE: isize = before::<Self>(offset_of!(Self, closure));
    pub const INPUTS: isize = before::<Self>(offset_of!(Self, inputs));
    pub const SKIP: isize = before::<Self>(offset_of!(Self, skip));
}

/// What links and entrances hold while their code is not compiled: ways back to the interpreter.
#[derive(Clone, Copy, Default)]
pub struct Crossings {
    pub back: usize,
    /// Like `back`, to an instruction that only stops the engine.
    pub halt: usize,
    pub direct: usize,
    pub closure: usize,
}

/// A place in the running frame, as a byte offset. Only a [`FrameSize`] makes one, so the stack has
/// room for it.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Slot(u32);

impl Slot {
    pub const FIRST: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize / WORD_BYTES
    }

    #[inline(always)]
    pub fn bytes(self) -> usize {
        self.0 as usize
    }
}

/// How many slots a frame needs, counted as they are named.
pub struct FrameSize(Cell<usize>);

impl FrameSize {
    /// What every frame has: enough for the arguments of any call, and a function beside them.
    pub const LEAST: usize = MAX_OPERANDS + 2;

    pub fn new() -> Self {
        Self(Cell::new(Self::LEAST))
    }

    pub fn slots(&self) -> usize {
        self.0.get()
    }

    pub fn include(&self, slots: u32) {
        self.0.set(self.slots().max(slots as usize));
    }

    pub fn slot(&self, index: u32) -> Slot {
        self.include(index + 1);
        Slot(index * WORD_BYTES as u32)
    }

    /// The link of a call whose return address goes in the slot `base`.
    pub fn link(&self, to: u32, base: u32) -> Link {
        Link {
            to: self.slot(to),
            distance: self.slot(base + 1),
            ..Link::NONE
        }
    }
}

/// What the collector and traces need to know about an instruction.
#[derive(Clone, Copy)]
pub struct Note {
    /// Where it starts, in 32-bit words.
    pub start: u32,
    /// How many slots are in use before it runs.
    pub depth: u32,
    pub site: SiteId,
}

/// The code of one module.
pub struct Chunk {
    pub code: Vec<u32>,
    pub notes: Vec<Note>,
    /// The module's names, files and sites.
    pub places: Module,
}

impl Chunk {
    /// The note of the instruction that covers an address.
    pub fn note(&self, address: *const u32) -> Option<Note> {
        let code = self.code.as_ptr_range();
        let offset = code
            .contains(&address)
            .then(|| (address as usize - code.start as usize) / 4)?;
        let after = self
            .notes
            .partition_point(|note| note.start as usize <= offset);
        Some(self.notes[after.checked_sub(1)?])
    }
}

/// The machine's own small pieces of code, which belong to no program.
pub struct Stubs {
    pub crossings: Crossings,
    /// Where the bottom frame returns to.
    pub halt: ReturnAddress,
    /// Where the frame at the stack's watermark returns to.
    pub barrier: ReturnAddress,
    /// The code of a partial application, whose captures are a function and its first arguments.
    pub resume: Code,
    /// Returns slot 0.
    pub return_first: Code,
    /// The code of the function that the native `catcher` gives.
    pub attempt: Code,
    /// Where the function that it calls returns to.
    pub attempted: ReturnAddress,
    /// The code of a host's function, which stops the engine. Its capture is the function's number.
    pub host_call: Code,
    /// Where a call that such a function makes returns to. That stops the engine too.
    pub called_back: ReturnAddress,
    /// Entry `n` applies the result to the `n + 1` slots of its frame.
    pub apply_result: [ReturnAddress; MAX_OPERANDS],
}
