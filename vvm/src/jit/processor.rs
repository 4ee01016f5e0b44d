//! What the compiler asks of a processor's assembler, and the one for this processor.
//!
//! Each also names its registers:
//!
//! | name | holds |
//! |---|---|
//! | `MACHINE`, `FRAME`, `TOP` | the machine, the running frame, and the nursery's next free word |
//! | `TEMPORARY` | anything within a step, but never a slot's value beyond it |
//! | `GENERAL` | values. The first ones carry a call's arguments, and the first its result |
//! | `CALLEE` | the closure that is being called |
//! | the first `FLOATS` float registers | values |
//!
//! Tests compile the assemblers of the other processors too, so that none falls behind.

#![allow(
    clippy::useless_conversion,
    reason = "`dynasm!` converts every operand"
)]

#[cfg(any(target_arch = "aarch64", test))]
#[cfg_attr(not(target_arch = "aarch64"), allow(dead_code))]
mod aarch64;
#[cfg(any(target_arch = "x86_64", test))]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
mod x86_64;

#[cfg(target_arch = "aarch64")]
use aarch64 as native;
#[cfg(target_arch = "x86_64")]
use x86_64 as native;

pub use dynasmrt::DynamicLabel as Label;
pub use native::{Assembler, CALLEE, FLOATS, FRAME, GENERAL, MACHINE, TEMPORARY, TOP};

use super::operand::{
    Address, Condition, Destination, FloatFunction, FloatOperation, FloatRegister, Operand,
    Operation, Register, Shift,
};
use crate::interpreter::Sequel;
use crate::memory::Code;
use bytecode_spec::Comparison;

/// Labels, moves, branches and calls.
pub trait Assemble {
    fn new() -> Self;
    /// Gives nothing if a jump cannot reach its label.
    fn finish(self) -> Option<Vec<u8>>;
    fn offset(&self) -> usize;
    fn label(&mut self) -> Label;
    fn place(&mut self, label: Label);
    /// Pads the code to where a loop is best started.
    fn align(&mut self);

    fn load(&mut self, to: Register, from: impl Into<Operand>);
    /// Loads 32 bits.
    fn load_half(&mut self, to: Register, from: Address);
    fn load_byte(&mut self, to: Register, from: Address);
    fn store(&mut self, to: Address, from: impl Into<Operand>);
    fn load_address(&mut self, to: Register, address: Address);
    /// Adds four times `index` to an address: so a word for each unit of a tagged integer.
    fn load_indexed_address(&mut self, to: Register, address: Address, index: Register);
    /// Loads from where [`Self::load_indexed_address`] would point.
    fn load_indexed(&mut self, to: Register, address: Address, index: Register);
    fn apply(&mut self, operation: Operation, to: Register, right: impl Into<Operand>);
    fn shift(&mut self, shift: Shift, to: Register, bits: u32);

    fn jump(&mut self, label: Label);
    fn branch(&mut self, left: Register, test: Condition, right: impl Into<Operand>, label: Label);
    fn branch_on_memory(&mut self, left: Address, test: Condition, right: i64, label: Label);
    /// Compares 32 bits: the lower half of a register, or those at an address.
    fn branch_on_half(
        &mut self,
        left: impl Into<Operand>,
        test: Condition,
        right: u32,
        label: Label,
    );
    fn branch_on_byte(&mut self, left: Address, test: Condition, right: u8, label: Label);
    /// Compares the lowest three bits.
    fn branch_on_tag(&mut self, word: Register, test: Condition, tag: u64, label: Label);
    /// Compares the bits under a mask with zero.
    fn branch_on_bits(&mut self, word: Register, mask: u8, test: Condition, label: Label);
    /// Compares an address with the one that is kept at `limit`.
    fn branch_on_limit(&mut self, address: Register, test: Condition, limit: usize, label: Label);

    /// What a function starts with. The return address is in the frame, and the processor's own copy has
    /// served once it is on its stack of predictions.
    fn prologue(&mut self);
    fn call(&mut self, destination: Destination);
    fn tail_call(&mut self, destination: Destination);
    fn give_back(&mut self);
    fn exit(&mut self, number: u32);
    /// Runs an instruction's slow path, which keeps no value's register. The instruction that is next
    /// comes back in `TEMPORARY`.
    fn call_slow_path(&mut self, code: Code, slow: Sequel);
    /// Goes on at the interpreter's instruction in `TEMPORARY`.
    fn interpret(&mut self);
}

/// Arithmetic on tagged integers and on floats. A sum, a difference or a float result may replace the left
/// operand. Any other result's register differs from those of the operands, which are left as they were.
pub trait Calculate {
    /// Adds or subtracts.
    fn apply_checked(
        &mut self,
        operation: Operation,
        to: Register,
        left: Register,
        right: Operand,
        overflow: Label,
    );
    fn multiply(&mut self, to: Register, left: Register, right: Operand, overflow: Label);
    /// Divides one word by another that is even and not zero, toward zero. It may change `TEMPORARY`.
    fn divide(&mut self, to: Register, left: Register, right: Register, wants_remainder: bool);
    /// The upper 64 bits of a signed product. It may change `TEMPORARY`.
    fn multiply_high(&mut self, to: Register, left: Register, right: i64);
    /// Makes `to` into `left - to * factor`.
    fn take_multiple(&mut self, to: Register, left: Register, factor: i64);

    fn move_float(&mut self, to: FloatRegister, from: FloatRegister);
    fn swap_floats(&mut self, first: FloatRegister, second: FloatRegister);
    fn load_float(&mut self, to: FloatRegister, bits: impl Into<Operand>);
    fn store_float(&mut self, to: Address, from: FloatRegister);
    /// Reads a word that has the tag of a float, and jumps for any other.
    fn untag_float(&mut self, to: FloatRegister, word: Register, other: Label);
    /// The word has the tag of a float only if the float fits in one.
    fn tag_float(&mut self, to: Register, from: FloatRegister);
    fn int_to_float(&mut self, to: FloatRegister, word: Register);
    fn apply_float(
        &mut self,
        operation: FloatOperation,
        to: FloatRegister,
        left: FloatRegister,
        right: FloatRegister,
    );
    fn float_function(&mut self, function: FloatFunction, to: FloatRegister, from: FloatRegister);
    /// Jumps to `unordered` if either is NaN.
    fn branch_on_floats(
        &mut self,
        floats: [FloatRegister; 2],
        test: Comparison,
        label: Label,
        unordered: Label,
    );
}
