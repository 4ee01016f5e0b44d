//! How control passes from one instruction to the next, and the raw accesses that instructions make.
//!
//! **Invariant.** All code comes from the loader, which saw only verified bytecode. So a [`Code`]
//! points to an instruction, a [`Slot`] lies within the room that the stack keeps above every frame,
//! an [`Offset`] leads to an instruction, and a [`Link`] stands before every return address.

#![allow(unsafe_code)]

use crate::Cause;
use crate::runtime::state::{Outcome, Vm};
use crate::word::{Header, Object, WORD_BYTES, Word};
use std::sync::atomic::Ordering::Relaxed;

/// A place in the running frame, as a byte offset.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Slot(u32);

impl Slot {
    pub fn new(index: u32) -> Self {
        Self(index * WORD_BYTES as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize / WORD_BYTES
    }

    #[inline(always)]
    fn within(self, frame: *mut Word) -> *mut Word {
        frame.wrapping_byte_add(self.0 as usize)
    }
}

/// The distance in bytes from an instruction to its target. It is always the first operand, where
/// the assembler fills it in.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Offset(i32);

/// The last operands of a call, which a return reads from before its address.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Link {
    /// Where the result goes.
    pub to: Slot,
    /// Where the callee's frame starts.
    pub distance: Slot,
}

/// The address of an instruction.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
#[repr(transparent)]
pub struct Code(pub *const u32);

impl Code {
    #[inline(always)]
    pub fn word(self) -> Word {
        Word(self.0 as u64)
    }

    #[inline(always)]
    pub fn from_word(word: Word) -> Self {
        Self(word.0 as *const u32)
    }

    /// The entry of a function value.
    #[inline(always)]
    pub fn of(closure: Object) -> Self {
        Self::from_word(closure.field(0))
    }

    #[inline(always)]
    pub fn after<O: Op>(self) -> Self {
        Self(
            self.0
                .wrapping_byte_add(size_of::<Handler>() + size_of::<O>()),
        )
    }

    #[inline(always)]
    pub fn offset(self, offset: Offset) -> Self {
        Self(self.0.wrapping_byte_offset(offset.0 as isize))
    }

    #[inline(always)]
    pub fn link(self) -> Link {
        // SAFETY: only return addresses are asked, and each follows a link.
        unsafe { *self.0.cast::<Link>().sub(1) }
    }

    /// An element of the table that follows an instruction.
    #[inline(always)]
    pub fn entry<O: Op, T: Copy>(self, index: usize) -> T {
        // SAFETY: the instruction's operands bound `index` by the length of its table.
        unsafe { self.after::<O>().0.cast::<T>().add(index).read_unaligned() }
    }

    #[inline(always)]
    fn operands<'a, O: Op>(self) -> &'a O {
        // SAFETY: a handler for `O` is stored only before the operands of an `O`, or in a fused pair
        // whose second half is. Code is not freed or changed while the machine lives.
        unsafe { &*self.0.byte_add(size_of::<Handler>()).cast() }
    }

    #[inline(always)]
    fn handler(self) -> Handler {
        // SAFETY: every instruction starts with the address of a handler.
        unsafe { self.0.cast::<Handler>().read_unaligned() }
    }
}

pub enum Flow {
    /// The registers are in the [`Vm`], and the loop should run the instruction that they name.
    Continue,
    Stop,
}

pub type Handler = fn(Code, *mut Word, *mut Word, &mut Vm) -> Flow;

pub trait Op: Copy + 'static {
    /// The fast path. It ends by calling one of the cursor's consuming methods, and changes nothing
    /// before choosing [`Cursor::slow`].
    fn run<K: Next>(&self, cursor: Cursor) -> Flow;

    /// The slow path. Unless it moves `vm.pc`, the instruction is tried again.
    fn slow(&self, _: &mut Vm) -> Outcome {
        Err(Cause::InvalidBytecode)
    }
}

/// A way to reach an instruction's usual successor.
pub trait Next {
    fn go(cursor: Cursor) -> Flow;
}

/// Through the handler stored with it.
pub struct Dispatch;

impl Next for Dispatch {
    #[inline(always)]
    fn go(Cursor { pc, frame, top, vm }: Cursor) -> Flow {
        if cfg!(all(threaded, not(debug_assertions))) {
            return pc.handler()(pc, frame, top, vm);
        }
        (vm.pc, vm.frame, vm.heap.top) = (pc, frame, top);
        Flow::Continue
    }
}

/// Directly, because it is known to be an `O`.
pub struct Then<O, K = Dispatch>(O, K);

impl<O: Op, K: Next> Next for Then<O, K> {
    #[inline(always)]
    fn go(cursor: Cursor) -> Flow {
        cursor.pc.operands::<O>().run::<K>(cursor)
    }
}

pub fn chain<K: Next>(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow {
    K::go(Cursor { pc, frame, top, vm })
}

pub fn handler<O: Op>() -> Handler {
    chain::<Then<O>>
}

/// Always returns to the loop, so it may call whatever it likes.
#[cold]
#[inline(never)]
fn slow_path<O: Op>(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow {
    (vm.pc, vm.frame, vm.heap.top) = (pc, frame, top);
    match pc.operands::<O>().slow(vm) {
        Ok(()) => Flow::Continue,
        Err(cause) => {
            vm.failure = Some(cause);
            Flow::Stop
        }
    }
}

/// Runs until the bottom frame returns or something fails.
pub fn run(vm: &mut Vm) {
    while let Flow::Continue = vm.pc.handler()(vm.pc, vm.frame, vm.heap.top, vm) {}
}

/// Appends an instruction's operands to code.
pub fn write_op<O: Op>(code: &mut Vec<u32>, op: &O) {
    const { assert!(size_of::<O>().is_multiple_of(4) && (size_of::<O>() == 0 || align_of::<O>() == 4)) };
    if size_of::<O>() > 0 {
        // SAFETY: operands are packed 32-bit words without padding, as just checked and as `operands!`
        // declares them.
        let words =
            unsafe { std::slice::from_raw_parts((&raw const *op).cast(), size_of::<O>() / 4) };
        code.extend_from_slice(words);
    }
}

/// The registers, which stay in processor registers from one handler to the next.
pub struct Cursor<'a, 'io> {
    pub pc: Code,
    frame: *mut Word,
    /// The nursery's next free word.
    top: *mut Word,
    pub vm: &'a mut Vm<'io>,
}

impl Cursor<'_, '_> {
    #[inline(always)]
    pub fn get(&self, slot: Slot) -> Word {
        // SAFETY: by the module's invariant the slot is inside the stack.
        unsafe { *slot.within(self.frame) }
    }

    #[inline(always)]
    pub fn get_all<const N: usize>(&self, slots: [Slot; N]) -> [Word; N] {
        let mut words = [Word::UNIT; N];
        for (word, slot) in words.iter_mut().zip(slots) {
            *word = self.get(slot);
        }
        words
    }

    #[inline(always)]
    pub fn set(&mut self, slot: Slot, value: Word) {
        // SAFETY: as for `get`. Volatile, because merging stores into a vector store makes the next
        // instruction's loads wait.
        unsafe { slot.within(self.frame).write_volatile(value) }
    }

    #[inline(always)]
    pub fn set_first(&mut self, values: &[Word]) {
        for (index, &value) in values.iter().enumerate() {
            self.set(Slot::new(index as u32), value);
        }
    }

    #[inline(always)]
    pub fn global(&self, index: u32) -> Word {
        debug_assert!((index as usize) < self.vm.globals.len());
        // SAFETY: the loader made room for every global that its code names.
        unsafe { *self.vm.globals.get_unchecked(index as usize) }
    }

    /// Takes words from the nursery, which the caller must fill with [`Self::store`].
    #[inline(always)]
    fn allocate(&mut self, words: usize) -> Option<*mut Word> {
        let (start, end) = (self.top, self.top.wrapping_add(words));
        (end <= self.vm.heap.end).then(|| {
            self.top = end;
            start
        })
    }

    #[inline(always)]
    fn store(place: *mut Word, index: usize, value: Word) {
        // SAFETY: callers pass a fresh allocation and an index within it. Volatile as in `set`.
        unsafe { place.add(index).write_volatile(value) }
    }

    #[inline(always)]
    pub fn new_cell(&mut self, head: Word, tail: Word) -> Option<Word> {
        let cell = self.allocate(2)?;
        Self::store(cell, 0, head);
        Self::store(cell, 1, tail);
        Some(Word::cell_at(cell))
    }

    /// An object with the fields `first`, then those in `slots`. The header must count them all.
    #[inline(always)]
    pub fn new_object(&mut self, header: Header, first: &[Word], slots: &[Slot]) -> Option<Word> {
        debug_assert_eq!(header.fields(), first.len() + slots.len());
        let object = self.allocate(1 + first.len() + slots.len())?;
        Self::store(object, 0, header.word());
        for (index, &word) in first.iter().enumerate() {
            Self::store(object, 1 + index, word);
        }
        for (index, &slot) in slots.iter().enumerate() {
            Self::store(object, 1 + first.len() + index, self.get(slot));
        }
        Some(Word::object_at(object))
    }

    /// A copy of a record with some fields replaced. The caller has checked the indices.
    #[inline(always)]
    pub fn new_copy(&mut self, record: Object, changes: &[super::Change]) -> Option<Word> {
        let header = record.header();
        let copy = self.allocate(1 + header.fields())?;
        Self::store(copy, 0, header.word());
        for (index, &field) in record.fields().iter().enumerate() {
            Self::store(copy, 1 + index, field);
        }
        for &super::Change { index, value } in changes {
            debug_assert!((index as usize) < header.fields());
            Self::store(copy, 1 + index as usize, self.get(value));
        }
        Some(Word::object_at(copy))
    }

    /// Whether a frame may start at `distance`, and no interrupt is waiting.
    #[inline(always)]
    pub fn admits(&self, distance: Slot) -> bool {
        distance.within(self.frame) as usize <= self.vm.stack.signals.limit.load(Relaxed)
    }

    /// Starts a frame, which returns to the instruction after this `O`.
    #[inline(always)]
    pub fn push_frame<O: Op>(&mut self, distance: Slot) {
        self.frame = distance.within(self.frame);
        // SAFETY: `distance` is at least one slot, and `admits` has allowed it.
        unsafe { *self.frame.sub(1) = self.pc.after::<O>().word() };
    }

    #[inline(always)]
    pub fn return_value(mut self, value: Word) -> Flow {
        // SAFETY: every frame follows its return address.
        let address = Code::from_word(unsafe { *self.frame.sub(1) });
        let link = address.link();
        self.frame = self.frame.wrapping_byte_sub(link.distance.0 as usize);
        self.set(link.to, value);
        self.go_to::<Dispatch>(address)
    }

    #[inline(always)]
    pub fn go_to<K: Next>(mut self, pc: Code) -> Flow {
        self.pc = pc;
        K::go(self)
    }

    #[inline(always)]
    pub fn jump<K: Next>(self, offset: Offset) -> Flow {
        let target = self.pc.offset(offset);
        self.go_to::<K>(target)
    }

    #[inline(always)]
    pub fn next<O: Op, K: Next>(self) -> Flow {
        let next = self.pc.after::<O>();
        self.go_to::<K>(next)
    }

    /// Stores a result and goes on.
    #[inline(always)]
    pub fn give<O: Op, K: Next>(mut self, to: Slot, value: Word) -> Flow {
        self.set(to, value);
        self.next::<O, K>()
    }

    #[inline(always)]
    pub fn branch<O: Op, K: Next>(self, taken: bool, target: Offset) -> Flow {
        if taken {
            self.jump::<Dispatch>(target)
        } else {
            self.next::<O, K>()
        }
    }

    #[inline(always)]
    pub fn slow<O: Op>(self) -> Flow {
        slow_path::<O>(self.pc, self.frame, self.top, self.vm)
    }

    pub fn stop(self) -> Flow {
        (self.vm.pc, self.vm.frame, self.vm.heap.top) = (self.pc, self.frame, self.top);
        Flow::Stop
    }
}

impl Vm<'_> {
    #[inline(always)]
    pub fn get(&self, slot: Slot) -> Word {
        // SAFETY: by the module's invariant the slot is inside the stack.
        unsafe { *slot.within(self.frame) }
    }

    /// Ends the slow path of an `O` with a result.
    #[inline(always)]
    pub fn give<O: Op>(&mut self, to: Slot, value: Word) -> Outcome {
        // SAFETY: as for `get`.
        unsafe { *to.within(self.frame) = value };
        self.pc = self.pc.after::<O>();
        Ok(())
    }

    /// Ends the slow path of a conditional `O`.
    #[inline(always)]
    pub fn branch<O: Op>(&mut self, taken: bool, target: Offset) -> Outcome {
        self.pc = if taken {
            self.pc.offset(target)
        } else {
            self.pc.after::<O>()
        };
        Ok(())
    }
}
