//! The assembler for x86-64. It keeps `rax` and `xmm15` for itself.

#![allow(
    clippy::useless_conversion,
    reason = "`dynasm!` converts every operand"
)]

mod crossings;
mod numbers;

pub use crossings::{crossings, forward, return_from_interpreter};
pub use dynasmrt::DynamicLabel as Label;

use super::operand::{Address, Condition, Destination, Operand, Operation, Register, Shift};
use crate::interpreter::Sequel;
use crate::memory::{Code, Link, MAX_OPERANDS};
use crate::word::{FLOAT, FLOAT_BIAS, FLOAT_TURN};
use bytecode_spec::Comparison;
use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynasmApi, DynasmLabelApi, VecAssembler};

const SCRATCH: Register = Register(0);
pub const MACHINE: Register = Register(1);
pub const TOP: Register = Register(2);
pub const FRAME: Register = Register(6);
/// Free for use within a step, and never the home of a value.
pub const TEMPORARY: Register = Register(7);

/// The homes of values. The first ones carry a call's arguments, and the first its result.
pub const GENERAL: [Register; MAX_OPERANDS + 2] = {
    use Register as R;
    [
        R(8),
        R(9),
        R(10),
        R(11),
        R(12),
        R(13),
        R(14),
        R(15),
        R(3),
        R(5),
    ]
};
/// The closure that is being called.
pub const CALLEE: Register = GENERAL[MAX_OPERANDS];
/// How many float registers, from 0, are homes of values.
pub const FLOATS: u8 = 15;

macro_rules! emit {
    ($out:expr; $($code:tt)*) => { dynasmrt::dynasm!($out.code; .arch x64; $($code)*) };
}
use emit;

/// Emits an instruction whose operand `[]` is an address, in the short form if that fits.
macro_rules! emit_at {
    ($out:expr, $address:expr, ($($before:tt)*) [] ($($after:tt)*)) => {{
        let Address { base, offset } = $address;
        match i8::try_from(offset) {
            Ok(short) => emit!($out; $($before)* [BYTE Rq(base.0) + short] $($after)*),
            Err(_) => emit!($out; $($before)* [Rq(base.0) + offset] $($after)*),
        }
    }};
}
use emit_at;

/// Emits an instruction on a register and any operand.
macro_rules! emit_with {
    ($out:expr, $name:ident, $left:expr, $right:expr) => {
        match $out.narrow($right) {
            Operand::Register(right) => emit!($out; $name Rq($left.0), Rq(right.0)),
            Operand::Memory(address) => emit_at!($out, address, ($name Rq($left.0),) [] ()),
            Operand::Constant(value) => match i8::try_from(value) {
                Ok(_) => emit!($out; $name Rq($left.0), BYTE value as _),
                Err(_) => emit!($out; $name Rq($left.0), DWORD value as i32),
            },
        }
    };
}

pub struct Assembler {
    code: VecAssembler<X64Relocation>,
    leave: Label,
    /// Where [`FLOAT_BIAS`] is kept, and then the same for a word without its tag.
    biases: [Label; 2],
}

impl Assembler {
    pub fn new() -> Self {
        let mut code = VecAssembler::new(0);
        let [leave, biases @ ..] = [(); 3].map(|()| code.new_dynamic_label());
        Self {
            code,
            leave,
            biases,
        }
    }

    pub fn finish(mut self) -> Option<Vec<u8>> {
        let (leave, [tagged, untagged]) = (self.leave, self.biases);
        emit!(self; =>leave; mov rax, QWORD crossings::leave as *const () as i64; jmp rax);
        emit!(self; .align 8; =>tagged; .u64 FLOAT_BIAS; =>untagged; .u64 FLOAT_BIAS - FLOAT.rotate_right(FLOAT_TURN));
        self.code.finalize().ok()
    }

    pub fn offset(&self) -> usize {
        self.code.offset().0
    }

    pub fn label(&mut self) -> Label {
        self.code.new_dynamic_label()
    }

    pub fn place(&mut self, label: Label) {
        emit!(self; =>label);
    }

    /// Pads the code to where a loop is best started.
    pub fn align(&mut self) {
        const LONG_NOTHING: [u8; 8] = [0x0F, 0x1F, 0x84, 0, 0, 0, 0, 0];
        while self.offset().wrapping_neg() % 32 >= LONG_NOTHING.len() {
            self.code.extend(LONG_NOTHING);
        }
        emit!(self; .align 8);
    }

    pub fn jump(&mut self, label: Label) {
        emit!(self; jmp =>label);
    }

    /// The operand, or a register with it if it is a constant that fits in no instruction.
    fn narrow(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Constant(value) if i32::try_from(value).is_err() => {
                self.in_register(operand).into()
            }
            _ => operand,
        }
    }

    fn in_register(&mut self, operand: Operand) -> Register {
        if let Operand::Register(register) = operand {
            return register;
        }
        self.load(SCRATCH, operand);
        SCRATCH
    }

    pub fn load(&mut self, to: Register, from: impl Into<Operand>) {
        match from.into() {
            Operand::Register(from) if from == to => {}
            Operand::Register(from) => emit!(self; mov Rq(to.0), Rq(from.0)),
            Operand::Memory(address) => emit_at!(self, address, (mov Rq(to.0),) [] ()),
            Operand::Constant(value) => match u32::try_from(value) {
                Ok(short) => emit!(self; mov Rd(to.0), short as i32),
                Err(_) => emit!(self; mov Rq(to.0), QWORD value),
            },
        }
    }

    /// Loads 32 bits.
    pub fn load_half(&mut self, to: Register, from: Address) {
        emit_at!(self, from, (mov Rd(to.0),) [] ());
    }

    pub fn load_byte(&mut self, to: Register, from: Address) {
        emit_at!(self, from, (movzx Rd(to.0), BYTE) [] ());
    }

    pub fn store(&mut self, to: Address, from: impl Into<Operand>) {
        match from.into() {
            Operand::Constant(value) if let Ok(short) = i32::try_from(value) => {
                emit_at!(self, to, (mov QWORD) [] (, short));
            }
            from => {
                let from = self.in_register(from);
                emit_at!(self, to, (mov) [] (, Rq(from.0)));
            }
        }
    }

    pub fn load_address(&mut self, to: Register, address: Address) {
        emit_at!(self, address, (lea Rq(to.0),) [] ());
    }

    /// Adds four times `index` to an address: so a word for each unit of a tagged integer.
    pub fn load_indexed_address(&mut self, to: Register, address: Address, index: Register) {
        emit!(self; lea Rq(to.0), [Rq(address.base.0) + Rq(index.0) * 4 + address.offset]);
    }

    /// Loads from where [`Self::load_indexed_address`] would point.
    pub fn load_indexed(&mut self, to: Register, address: Address, index: Register) {
        emit!(self; mov Rq(to.0), [Rq(address.base.0) + Rq(index.0) * 4 + address.offset]);
    }

    pub fn apply(&mut self, operation: Operation, to: Register, right: impl Into<Operand>) {
        let right = right.into();
        match operation {
            Operation::Add => emit_with!(self, add, to, right),
            Operation::Subtract => emit_with!(self, sub, to, right),
            Operation::And => emit_with!(self, and, to, right),
            Operation::Or => emit_with!(self, or, to, right),
            Operation::Xor => emit_with!(self, xor, to, right),
        }
    }

    pub fn shift(&mut self, shift: Shift, to: Register, bits: u32) {
        match shift {
            Shift::Left => emit!(self; shl Rq(to.0), bits as i8),
            Shift::Right => emit!(self; sar Rq(to.0), bits as i8),
            Shift::UnsignedRight => emit!(self; shr Rq(to.0), bits as i8),
        }
    }

    fn jump_if(&mut self, condition: Condition, label: Label) {
        use Comparison::*;
        use Condition::*;
        match condition {
            Signed(Equal) | Unsigned(Equal) => emit!(self; je =>label),
            Signed(NotEqual) | Unsigned(NotEqual) => emit!(self; jne =>label),
            Signed(Less) => emit!(self; jl =>label),
            Signed(LessEqual) => emit!(self; jle =>label),
            Signed(Greater) => emit!(self; jg =>label),
            Signed(GreaterEqual) => emit!(self; jge =>label),
            Unsigned(Less) => emit!(self; jb =>label),
            Unsigned(LessEqual) => emit!(self; jbe =>label),
            Unsigned(Greater) => emit!(self; ja =>label),
            Unsigned(GreaterEqual) => emit!(self; jae =>label),
        }
    }

    pub fn branch(
        &mut self,
        left: Register,
        condition: Condition,
        right: impl Into<Operand>,
        label: Label,
    ) {
        emit_with!(self, cmp, left, right.into());
        self.jump_if(condition, label);
    }

    pub fn branch_on_memory(
        &mut self,
        left: Address,
        condition: Condition,
        right: i64,
        label: Label,
    ) {
        if let Ok(short) = i32::try_from(right) {
            emit_at!(self, left, (cmp QWORD) [] (, short));
        } else {
            self.load(SCRATCH, right);
            emit_at!(self, left, (cmp) [] (, rax));
        }
        self.jump_if(condition, label);
    }

    /// Compares 32 bits: the lower half of a register, or those at an address.
    pub fn branch_on_half(
        &mut self,
        left: impl Into<Operand>,
        condition: Condition,
        right: u32,
        label: Label,
    ) {
        match left.into() {
            Operand::Memory(address) => emit_at!(self, address, (cmp DWORD) [] (, right as i32)),
            left => {
                let left = self.in_register(left);
                emit!(self; cmp Rd(left.0), right as i32);
            }
        }
        self.jump_if(condition, label);
    }

    pub fn branch_on_byte(&mut self, left: Address, condition: Condition, right: u8, label: Label) {
        emit_at!(self, left, (cmp BYTE) [] (, right as i8));
        self.jump_if(condition, label);
    }

    /// Compares the lowest three bits.
    pub fn branch_on_tag(&mut self, word: Register, condition: Condition, tag: u64, label: Label) {
        emit!(self; lea eax, [BYTE Rq(word.0) + -(tag as i8)]; test al, 7);
        self.jump_if(condition, label);
    }

    /// Compares the bits under a mask with zero.
    pub fn branch_on_bits(&mut self, word: Register, mask: u8, condition: Condition, label: Label) {
        emit!(self; test Rb(word.0), mask as i8);
        self.jump_if(condition, label);
    }

    /// Jumps if an address lies above the one that is kept at `limit`.
    pub fn branch_above_limit(&mut self, address: Register, limit: usize, label: Label) {
        emit!(self; mov rax, QWORD limit as i64; cmp Rq(address.0), [rax]; ja =>label);
    }

    /// What a function starts with. The return address is in the frame, and the processor's own copy has
    /// served once it is on its stack of predictions.
    pub fn prologue(&mut self) {
        emit!(self; pop rax);
    }

    pub fn call(&mut self, destination: Destination) {
        match destination {
            Destination::Own(label) => emit!(self; call =>label),
            Destination::Entrance(field) => emit!(self; call QWORD [BYTE rdi + field as i8]),
        }
    }

    pub fn tail_call(&mut self, destination: Destination) {
        emit!(self; push rax);
        match destination {
            Destination::Own(label) => self.jump(label),
            Destination::Entrance(field) => emit!(self; jmp QWORD [BYTE rdi + field as i8]),
        }
    }

    pub fn give_back(&mut self) {
        emit!(self; mov rdi, [rsi - 8]; push QWORD [BYTE rdi + Link::BACK as i8]; ret);
    }

    pub fn exit(&mut self, number: u32) {
        let leave = self.leave;
        emit!(self; mov edi, number as i32; jmp =>leave);
    }

    /// Runs an instruction's slow path, which keeps no value's register. The instruction that is next
    /// comes back in `TEMPORARY`.
    pub fn call_slow_path(&mut self, code: Code, slow: Sequel) {
        emit!(self;
            mov rdi, QWORD code.address() as i64;
            mov rax, QWORD slow as usize as i64;
            mov r8, QWORD crossings::call_slow_path as *const () as i64;
            call r8
        );
    }

    /// Goes on at the interpreter's instruction in `TEMPORARY`.
    pub fn interpret(&mut self) {
        emit!(self; jmp QWORD [rdi]);
    }
}
