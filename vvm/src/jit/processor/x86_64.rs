//! The assembler for x86-64. It keeps `rax` and `xmm15` for itself.

mod numbers;

use super::{Assemble, Label};
use crate::interpreter::Sequel;
use crate::jit::crossings::{self, address};
use crate::jit::operand::{Address, Condition, Destination, Operand, Operation, Register, Shift};
use crate::memory::{Code, Link, MAX_OPERANDS};
use bytecode_spec::Comparison;
use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynasmApi, DynasmLabelApi, VecAssembler};
use std::collections::BTreeMap;

pub const MACHINE: Register = Register(1);
pub const TOP: Register = Register(2);
pub const FRAME: Register = Register(6);
pub const TEMPORARY: Register = Register(7);
pub const GENERAL: [Register; 10] = Register::all([8, 9, 10, 11, 12, 13, 14, 15, 3, 5]);
pub const CALLEE: Register = GENERAL[MAX_OPERANDS];
pub const FLOATS: u8 = 15;

const SCRATCH: Register = Register(0);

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
    /// The words that are put after the code.
    pool: BTreeMap<u64, Label>,
}

impl Assembler {
    fn pooled(&mut self, word: u64) -> Label {
        let entry = self.pool.entry(word);
        *entry.or_insert_with(|| self.code.new_dynamic_label())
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

    fn jump_if(&mut self, test: Condition, label: Label) {
        use Comparison::*;
        use Condition::*;
        match test {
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
}

impl Assemble for Assembler {
    fn new() -> Self {
        let mut code = VecAssembler::new(0);
        Self {
            leave: code.new_dynamic_label(),
            code,
            pool: BTreeMap::new(),
        }
    }

    fn finish(mut self) -> Option<Vec<u8>> {
        let leave = self.leave;
        emit!(self; =>leave; mov rax, QWORD address(crossings::leave) as i64; jmp rax);
        for (word, label) in self.pool {
            emit!(self; .align 8; =>label; .u64 word);
        }
        self.code.finalize().ok()
    }

    fn offset(&self) -> usize {
        self.code.offset().0
    }

    fn label(&mut self) -> Label {
        self.code.new_dynamic_label()
    }

    fn place(&mut self, label: Label) {
        emit!(self; =>label);
    }

    fn align(&mut self) {
        const LONG_NOTHING: [u8; 8] = [0x0F, 0x1F, 0x84, 0, 0, 0, 0, 0];
        while self.offset().wrapping_neg() % 32 >= LONG_NOTHING.len() {
            self.code.extend(LONG_NOTHING);
        }
        emit!(self; .align 8);
    }

    fn jump(&mut self, label: Label) {
        emit!(self; jmp =>label);
    }

    fn load(&mut self, to: Register, from: impl Into<Operand>) {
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

    fn load_half(&mut self, to: Register, from: Address) {
        emit_at!(self, from, (mov Rd(to.0),) [] ());
    }

    fn load_byte(&mut self, to: Register, from: Address) {
        emit_at!(self, from, (movzx Rd(to.0), BYTE) [] ());
    }

    fn store(&mut self, to: Address, from: impl Into<Operand>) {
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

    fn load_address(&mut self, to: Register, address: Address) {
        emit_at!(self, address, (lea Rq(to.0),) [] ());
    }

    fn load_indexed_address(&mut self, to: Register, address: Address, index: Register) {
        emit!(self; lea Rq(to.0), [Rq(address.base.0) + Rq(index.0) * 4 + address.offset]);
    }

    fn load_indexed(&mut self, to: Register, address: Address, index: Register) {
        emit!(self; mov Rq(to.0), [Rq(address.base.0) + Rq(index.0) * 4 + address.offset]);
    }

    fn apply(&mut self, operation: Operation, to: Register, right: impl Into<Operand>) {
        let right = right.into();
        match operation {
            Operation::Add => emit_with!(self, add, to, right),
            Operation::Subtract => emit_with!(self, sub, to, right),
            Operation::And => emit_with!(self, and, to, right),
            Operation::Or => emit_with!(self, or, to, right),
            Operation::Xor => emit_with!(self, xor, to, right),
        }
    }

    fn shift(&mut self, shift: Shift, to: Register, bits: u32) {
        match shift {
            Shift::Left => emit!(self; shl Rq(to.0), bits as i8),
            Shift::Right => emit!(self; sar Rq(to.0), bits as i8),
            Shift::UnsignedRight => emit!(self; shr Rq(to.0), bits as i8),
        }
    }

    fn branch(&mut self, left: Register, test: Condition, right: impl Into<Operand>, label: Label) {
        emit_with!(self, cmp, left, right.into());
        self.jump_if(test, label);
    }

    fn branch_on_memory(&mut self, left: Address, test: Condition, right: i64, label: Label) {
        if let Ok(short) = i32::try_from(right) {
            emit_at!(self, left, (cmp QWORD) [] (, short));
        } else {
            self.load(SCRATCH, right);
            emit_at!(self, left, (cmp) [] (, rax));
        }
        self.jump_if(test, label);
    }

    fn branch_on_half(
        &mut self,
        left: impl Into<Operand>,
        test: Condition,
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
        self.jump_if(test, label);
    }

    fn branch_on_byte(&mut self, left: Address, test: Condition, right: u8, label: Label) {
        emit_at!(self, left, (cmp BYTE) [] (, right as i8));
        self.jump_if(test, label);
    }

    fn branch_on_tag(&mut self, word: Register, test: Condition, tag: u64, label: Label) {
        emit!(self; lea eax, [BYTE Rq(word.0) + -(tag as i8)]; test al, 7);
        self.jump_if(test, label);
    }

    fn branch_on_bits(&mut self, word: Register, mask: u8, test: Condition, label: Label) {
        emit!(self; test Rb(word.0), mask as i8);
        self.jump_if(test, label);
    }

    fn branch_on_limit(&mut self, address: Register, test: Condition, limit: usize, label: Label) {
        self.load(SCRATCH, limit as i64);
        self.branch(address, test, SCRATCH.at(0), label);
    }

    fn prologue(&mut self) {
        emit!(self; pop rax);
    }

    fn call(&mut self, destination: Destination) {
        match destination {
            Destination::Own(label) => emit!(self; call =>label),
            Destination::Entrance(field) => emit!(self; call QWORD [BYTE rdi + field as i8]),
        }
    }

    fn tail_call(&mut self, destination: Destination) {
        emit!(self; push rax);
        match destination {
            Destination::Own(label) => self.jump(label),
            Destination::Entrance(field) => emit!(self; jmp QWORD [BYTE rdi + field as i8]),
        }
    }

    fn give_back(&mut self) {
        emit!(self; mov rdi, [rsi - 8]; push QWORD [BYTE rdi + Link::BACK as i8]; ret);
    }

    fn exit(&mut self, number: u32) {
        let leave = self.leave;
        emit!(self; mov edi, number as i32; jmp =>leave);
    }

    fn call_slow_path(&mut self, code: Code, slow: Sequel) {
        emit!(self;
            mov rdi, QWORD code.address() as i64;
            mov rax, QWORD slow as usize as i64;
            mov r8, QWORD address(crossings::call_slow_path) as i64;
            call r8
        );
    }

    fn interpret(&mut self) {
        emit!(self; jmp QWORD [rdi]);
    }
}
