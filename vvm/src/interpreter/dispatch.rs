//! What an instruction is, how it reaches its successor, and the unchecked accesses to frames.
//!
//! An instruction in memory is:
//!
//! | part | is there |
//! |---|---|
//! | the address of its handler | always |
//! | the distance in bytes to its target | unless its [`Control`] is `Straight` |
//! | its operands, the fields of the [`Op`] | always |
//! | a [`Link`] | if it `CALLS` |
//!
//! **Invariant.** `assemble` lays out all code so, and ends it with an instruction that stops. It
//! gives an instruction the handler for its own `Op`, alone or fused with that of its successor.

#![allow(unsafe_code)]

pub use super::threading::Flow;

use super::threading::{self, Handler, Sequel};
use crate::error::Cause;
use crate::memory::{
    Allocate, Code, FrameSize, Link, Live, Memory, Outcome, ReturnAddress, Slot, Stop,
};
use crate::runtime::Vm;
use crate::word::Word;
use std::cell::Cell;
use std::marker::PhantomData;

pub trait Op: Copy + 'static {
    const CONTROL: Control = Control::Straight;
    const CALLS: bool = false;

    /// The fast path. It ends by calling one of the cursor's consuming methods, and changes nothing
    /// before choosing [`Cursor::slow`].
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        cursor.slow()
    }

    /// The slow path, which gives the instruction to go on with.
    fn slow(&self, _: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        Err(Cause::InvalidBytecode.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    /// It has no target.
    Straight,
    /// It has a target, but its usual successor is the next instruction.
    Branch,
    /// Its usual successor is its target.
    Transfer,
}

/// The address of an `O`.
pub struct Place<O>(Code, PhantomData<O>);

impl<O: Op> Place<O> {
    const OPERANDS: usize = size_of::<Handler>()
        + if matches!(O::CONTROL, Control::Straight) {
            0
        } else {
            4
        };
    const LENGTH: usize =
        Self::OPERANDS + size_of::<O>() + if O::CALLS { size_of::<Link>() } else { 0 };

    #[inline(always)]
    fn operands(&self) -> &'static O {
        // SAFETY: by the module's invariant. No code is freed or changed while any runs.
        unsafe { &*self.0.address().byte_add(Self::OPERANDS).cast() }
    }

    #[inline(always)]
    pub fn again(&self) -> Code {
        self.0
    }

    #[inline(always)]
    pub fn next(&self) -> Code {
        // SAFETY: by the module's invariant, another instruction follows.
        unsafe { Code::new(self.0.address().byte_add(Self::LENGTH)) }
    }

    #[inline(always)]
    pub fn target(&self) -> Code {
        const { assert!(!matches!(O::CONTROL, Control::Straight)) };
        // SAFETY: by the module's invariant, the distance is there and leads to an instruction.
        unsafe {
            let distance = *self.0.address().byte_add(size_of::<Handler>()) as i32;
            Code::new(self.0.address().byte_offset(distance as isize))
        }
    }

    #[inline(always)]
    pub fn branch(&self, is_taken: bool) -> Code {
        if is_taken { self.target() } else { self.next() }
    }

    #[inline(always)]
    pub fn return_address(&self) -> ReturnAddress {
        const { assert!(O::CALLS) };
        // SAFETY: by the module's invariant, the instruction ends with a link.
        unsafe { ReturnAddress::new(self.next()) }
    }
}

/// A way to reach an instruction's usual successor.
pub trait Next: 'static {
    /// # Safety
    /// The registers must be the machine's own, and the instruction one that this way can reach.
    unsafe fn go(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow;
}

/// Through the handler stored with it, which reaches any instruction.
pub struct Far;

impl Next for Far {
    #[inline(always)]
    unsafe fn go(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow {
        // SAFETY: the caller's promise.
        unsafe { threading::jump(pc, frame, top, vm) }
    }
}

/// Directly, because it is known to be an `O`.
pub struct Then<O, K>(O, K);

impl<O: Op, K: Next> Next for Then<O, K> {
    #[inline(always)]
    unsafe fn go(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow {
        let at = Place::<O>(pc, PhantomData);
        let (frame, top) = (Cell::new(frame), Cell::new(top));
        at.operands().run(Cursor::<O, K> {
            at,
            frame,
            top,
            vm,
            next: PhantomData,
        })
    }
}

pub fn handler<K: Next>() -> Handler {
    #[allow(improper_ctypes_definitions)]
    unsafe extern "C" fn enter<K: Next>(
        pc: Code,
        frame: *mut Word,
        top: *mut Word,
        vm: &mut Vm,
    ) -> Flow {
        // SAFETY: by the module's invariant, this is the handler for the instruction.
        unsafe { K::go(pc, frame, top, vm) }
    }
    enter::<K>
}

/// The loop runs this, so it may call whatever it likes. It gives whether to go on.
///
/// # Safety
/// The machine must be at an `O`.
pub unsafe fn slow_path<O: Op>(vm: &mut Vm) -> bool {
    let at = Place::<O>(vm.memory.pc, PhantomData);
    match at.operands().slow(vm, at) {
        Ok(next) => vm.memory.pc = next,
        Err(stop) => return recover(stop, vm),
    }
    true
}

#[inline(never)]
fn recover(stop: Stop, vm: &mut Vm) -> bool {
    vm.failure = vm.recover(stop).err();
    vm.failure.is_none()
}

/// Goes on at the machine's `pc`, until it halts or fails. Whenever the interpreter stops short of a
/// failure, `goes_on` may set it right, and says whether it has.
#[inline(always)]
pub fn run(
    vm: &mut Vm,
    mut goes_on: impl FnMut(&mut Vm) -> Result<bool, Cause>,
) -> Result<(), Cause> {
    assert!(
        !vm.memory.stack().slots().is_empty(),
        "the machine has been started"
    );
    loop {
        // SAFETY: only a machine that has been started has slots.
        unsafe { threading::repeat(vm) };
        if vm.failure.is_some() {
            return vm.failure.take().map_or(Ok(()), Err);
        }
        if !goes_on(vm)? {
            return Ok(());
        }
    }
}

/// The registers at an `O`, which stay in processor registers from one handler to the next. Values
/// borrow the cursor, so none outlasts the instruction.
pub struct Cursor<'a, 'io, O, K> {
    pub at: Place<O>,
    frame: Cell<*mut Word>,
    top: Cell<*mut Word>,
    vm: &'a mut Vm<'io>,
    next: PhantomData<K>,
}

// SAFETY: the words are taken from the nursery, and no collection can start while the cursor lives.
unsafe impl<'m, O, K> Allocate<'m> for &'m Cursor<'_, '_, O, K> {
    #[inline(always)]
    fn take(self, words: usize) -> Outcome<*mut Word> {
        let end = self.top.get().wrapping_add(words);
        if end > self.vm.memory.heap().end() {
            return Err(Stop::Heap(words));
        }
        Ok(self.top.replace(end))
    }
}

impl<O: Op, K: Next> Cursor<'_, '_, O, K> {
    #[inline(always)]
    fn memory(&self) -> &Memory {
        &self.vm.memory
    }

    #[inline(always)]
    pub fn catalog(&self) -> &crate::runtime::catalog::Catalog {
        &self.vm.catalog
    }

    #[inline(always)]
    pub fn profile(&self) -> &crate::runtime::profile::Profile {
        &self.vm.profile
    }

    #[inline(always)]
    pub fn fuel(&self) -> &Cell<u64> {
        &self.vm.fuel
    }

    #[inline(always)]
    pub fn global(&self, number: u32) -> Option<Live<'_>> {
        self.memory().global(number as usize)
    }

    #[inline(always)]
    pub fn callee(&self) -> Live<'_> {
        self.memory().callee()
    }

    #[inline(always)]
    pub fn set_callee<'m>(&'m self, function: Live<'m>) {
        self.memory().set_callee(function);
    }

    /// Changes what a `Ref` holds, if that needs no write barrier.
    #[inline(always)]
    pub fn write_ref<'m>(&'m self, reference: Live<'m>, value: Live<'m>) -> Option<()> {
        self.memory().heap().write_ref_quickly(reference, value)
    }

    #[inline(always)]
    fn address(&self, slot: Slot) -> *mut Word {
        self.frame.get().wrapping_byte_add(slot.bytes())
    }

    #[inline(always)]
    pub fn get(&self, slot: Slot) -> Live<'_> {
        // SAFETY: the stack has room for every `Slot` above the frame, and holds only values.
        unsafe { Live::new(*self.address(slot)) }
    }

    #[inline(always)]
    pub fn get_all<const N: usize>(&self, slots: [Slot; N]) -> [Live<'_>; N] {
        let mut values = [Live::UNIT; N];
        for (value, slot) in values.iter_mut().zip(slots) {
            *value = self.get(slot);
        }
        values
    }

    #[inline(always)]
    pub fn set<'m>(&'m self, slot: Slot, value: Live<'m>) {
        // SAFETY: as for `get`. Volatile, because merging stores into a vector store makes the next
        // instruction's loads wait.
        unsafe { self.address(slot).write_volatile(*value) }
    }

    #[inline(always)]
    pub fn set_first<'m, const N: usize>(&'m self, values: [Live<'m>; N]) {
        const { assert!(N <= FrameSize::LEAST) };
        for (index, value) in values.into_iter().enumerate() {
            // SAFETY: every frame has this many slots. Volatile as in `set`.
            unsafe { self.frame.get().add(index).write_volatile(*value) }
        }
    }

    /// All the slots of the frame.
    #[inline(always)]
    pub fn slots(&self) -> &[Cell<Live<'_>>] {
        let length = self.memory().stack().slots().len();
        // SAFETY: every frame has as many as the stack's own running frame.
        unsafe { std::slice::from_raw_parts(self.frame.get().cast(), length) }
    }

    /// Whether no interrupt is waiting.
    #[inline(always)]
    pub fn may_loop(&self) -> bool {
        self.memory().stack().admits(self.frame.get())
    }

    /// Starts the frame of a call with its arguments, unless there is no room or an interrupt is waiting.
    #[inline(always)]
    pub fn push_frame<const N: usize>(&self, arguments: [Slot; N]) -> Option<()> {
        let address = self.at.return_address();
        let frame = self.address(address.link().distance());
        self.memory().stack().admits(frame).then_some(())?;
        let arguments = self.get_all(arguments);
        self.frame.set(frame);
        // SAFETY: the frame is admitted, and `FrameSize::link` puts it above the caller's first slot.
        unsafe { *frame.sub(1) = address.code().word() };
        self.set_first(arguments);
        Some(())
    }

    /// Ends the frame with a result, and gives the instruction that it returns to.
    #[inline(always)]
    pub fn pop_frame<'m>(&'m self, result: Live<'m>) -> Code {
        // SAFETY: every frame follows its return address.
        let address = unsafe { ReturnAddress::new(Code::from_word(*self.frame.get().sub(1))) };
        let link = address.link();
        self.frame
            .set(self.frame.get().wrapping_byte_sub(link.distance().bytes()));
        self.set(link.to(), result);
        address.code()
    }

    /// # Safety
    /// `By` must be able to reach the instruction.
    #[inline(always)]
    unsafe fn go<By: Next>(self, pc: Code) -> Flow {
        // SAFETY: the caller's promise.
        unsafe { By::go(pc, self.frame.get(), self.top.get(), self.vm) }
    }

    #[inline(always)]
    pub fn go_to(self, pc: Code) -> Flow {
        // SAFETY: `Far` reaches any instruction.
        unsafe { self.go::<Far>(pc) }
    }

    #[inline(always)]
    pub fn next(self) -> Flow {
        const { assert!(!matches!(O::CONTROL, Control::Transfer)) };
        let next = self.at.next();
        // SAFETY: this is the usual successor.
        unsafe { self.go::<K>(next) }
    }

    #[inline(always)]
    pub fn jump(self) -> Flow {
        let target = self.at.target();
        if const { matches!(O::CONTROL, Control::Transfer) } {
            // SAFETY: this is the usual successor.
            return unsafe { self.go::<K>(target) };
        }
        self.go_to(target)
    }

    #[inline(always)]
    pub fn branch(self, is_taken: bool) -> Flow {
        if is_taken { self.jump() } else { self.next() }
    }

    /// # Safety
    /// It must be safe to call `sequel` at an `O`.
    #[inline(always)]
    unsafe fn leave(self, sequel: Sequel) -> Flow {
        // SAFETY: the caller's promise.
        unsafe { threading::leave(self.at.0, self.frame.get(), self.top.get(), self.vm, sequel) }
    }

    #[inline(always)]
    pub fn slow(self) -> Flow {
        std::hint::cold_path();
        // SAFETY: the cursor is at an `O`.
        unsafe { self.leave(slow_path::<O>) }
    }

    pub fn stop(self) -> Flow {
        // SAFETY: this sequel does nothing.
        unsafe { self.leave(|_| false) }
    }
}
