//! The assembler for aarch64. It keeps `x16` for operands, `x17` for addresses and `d31` for floats.

mod numbers;

use super::{Assemble, Label};
use crate::interpreter::Sequel;
use crate::jit::crossings::{self, address};
use crate::jit::operand::{Address, Condition, Destination, Operand, Operation, Register, Shift};
use crate::memory::{Code, Link, MAX_OPERANDS};
use bytecode_spec::Comparison;
use dynasmrt::aarch64::{Aarch64Relocation, encode_logical_immediate_64bit};
use dynasmrt::{DynasmApi, DynasmLabelApi, VecAssembler};

pub const TEMPORARY: Register = Register(0);
pub const FRAME: Register = Register(1);
pub const TOP: Register = Register(2);
pub const MACHINE: Register = Register(3);
pub const GENERAL: [Register; 22] = Register::all([
    4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28,
]);
pub const CALLEE: Register = GENERAL[MAX_OPERANDS];
pub const FLOATS: u8 = 24;

const SCRATCH: Register = Register(16);
const POINTER: Register = Register(17);

/// What an instruction can add to a register, and what any load or store can add to an address.
const ADDENDS: std::ops::Range<i64> = 0..4096;
const OFFSETS: std::ops::Range<i32> = -256..256;

macro_rules! emit {
    ($out:expr; $($code:tt)*) => { dynasmrt::dynasm!($out.code; .arch aarch64; $($code)*) };
}
use emit;

/// Emits a load or a store, of the sort whose offset is not scaled.
macro_rules! emit_at {
    ($out:expr, $address:expr, $($instruction:tt)*) => {{
        let Address { base, offset } = $out.near($address);
        emit!($out; $($instruction)*, [XSP(base.0), offset]);
    }};
}
use emit_at;

pub struct Assembler {
    code: VecAssembler<Aarch64Relocation>,
    leave: Label,
}

/// The offset, if a load or store of a word can scale it.
fn scaled(address: Address) -> Option<u32> {
    let offset = u32::try_from(address.offset).ok()?;
    (offset % 8 == 0 && offset < 8 * 4096).then_some(offset)
}

impl Assembler {
    /// The same address, with an offset that fits in an instruction.
    fn near(&mut self, address: Address) -> Address {
        if OFFSETS.contains(&address.offset) {
            return address;
        }
        self.load_address(POINTER, address);
        POINTER.at(0)
    }

    fn load_constant(&mut self, to: Register, value: i64) {
        let parts = [0, 16, 32, 48].map(|shift| (shift, (value >> shift) as u32 & 0xFFFF));
        let filler = if value < 0 { 0xFFFF } else { 0 };
        let mut needed = parts.into_iter().filter(|part| part.1 != filler);
        let (shift, first) = needed.next().unwrap_or((0, filler));
        if value < 0 {
            emit!(self; movn X(to.0), first ^ 0xFFFF, LSL shift);
        } else {
            emit!(self; movz X(to.0), first, LSL shift);
        }
        for (shift, part) in needed {
            emit!(self; movk X(to.0), part, LSL shift);
        }
    }

    /// The operand's register, or else `spare` with its value.
    fn in_register(&mut self, operand: Operand, spare: Register) -> Register {
        if let Operand::Register(register) = operand {
            return register;
        }
        self.load(spare, operand);
        spare
    }

    /// `left` is not `POINTER`.
    fn compare(&mut self, left: Register, right: Operand) {
        match right {
            Operand::Constant(value) if ADDENDS.contains(&value) => {
                emit!(self; cmp XSP(left.0), value as u32);
            }
            _ => {
                let right = self.in_register(right, POINTER);
                emit!(self; cmp X(left.0), X(right.0));
            }
        }
    }

    fn jump_if(&mut self, test: Condition, label: Label) {
        use Comparison::*;
        use Condition::*;
        match test {
            Signed(Equal) | Unsigned(Equal) => emit!(self; b.eq =>label),
            Signed(NotEqual) | Unsigned(NotEqual) => emit!(self; b.ne =>label),
            Signed(Less) => emit!(self; b.lt =>label),
            Signed(LessEqual) => emit!(self; b.le =>label),
            Signed(Greater) => emit!(self; b.gt =>label),
            Signed(GreaterEqual) => emit!(self; b.ge =>label),
            Unsigned(Less) => emit!(self; b.lo =>label),
            Unsigned(LessEqual) => emit!(self; b.ls =>label),
            Unsigned(Greater) => emit!(self; b.hi =>label),
            Unsigned(GreaterEqual) => emit!(self; b.hs =>label),
        }
    }
}

impl Assemble for Assembler {
    fn new() -> Self {
        let mut code = VecAssembler::new(0);
        let leave = code.new_dynamic_label();
        Self { code, leave }
    }

    fn finish(mut self) -> Option<Vec<u8>> {
        self.place(self.leave);
        self.load(SCRATCH, address(crossings::leave) as i64);
        emit!(self; br x16);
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
        while !self.offset().is_multiple_of(16) {
            emit!(self; nop);
        }
    }

    fn load(&mut self, to: Register, from: impl Into<Operand>) {
        match from.into() {
            Operand::Register(from) if from == to => {}
            Operand::Register(from) => emit!(self; mov X(to.0), X(from.0)),
            Operand::Memory(from) => match scaled(from) {
                Some(offset) => emit!(self; ldr X(to.0), [XSP(from.base.0), offset]),
                None => emit_at!(self, from, ldur X(to.0)),
            },
            Operand::Constant(value) => self.load_constant(to, value),
        }
    }

    fn load_half(&mut self, to: Register, from: Address) {
        emit_at!(self, from, ldur W(to.0));
    }

    fn load_byte(&mut self, to: Register, from: Address) {
        emit_at!(self, from, ldurb W(to.0));
    }

    fn store(&mut self, to: Address, from: impl Into<Operand>) {
        let from = self.in_register(from.into(), SCRATCH);
        match scaled(to) {
            Some(offset) => emit!(self; str X(from.0), [XSP(to.base.0), offset]),
            None => emit_at!(self, to, stur X(from.0)),
        }
    }

    fn load_address(&mut self, to: Register, Address { base, offset }: Address) {
        let size = offset.unsigned_abs();
        if !ADDENDS.contains(&size.into()) {
            self.load_constant(POINTER, offset.into());
            emit!(self; add X(to.0), X(base.0), x17);
        } else if offset < 0 {
            emit!(self; sub XSP(to.0), XSP(base.0), size);
        } else {
            emit!(self; add XSP(to.0), XSP(base.0), size);
        }
    }

    fn load_indexed_address(&mut self, to: Register, address: Address, index: Register) {
        emit!(self; add X(to.0), X(address.base.0), X(index.0), LSL 2);
        if address.offset != 0 {
            self.load_address(to, to.at(address.offset));
        }
    }

    fn load_indexed(&mut self, to: Register, address: Address, index: Register) {
        self.load_indexed_address(SCRATCH, address.base.at(0), index);
        self.load(to, SCRATCH.at(address.offset));
    }

    fn apply(&mut self, operation: Operation, to: Register, right: impl Into<Operand>) {
        let right = match (operation, right.into()) {
            (Operation::Add, Operand::Constant(value)) if let Ok(offset) = i32::try_from(value) => {
                return self.load_address(to, to.at(offset));
            }
            (Operation::And, Operand::Constant(mask))
                if encode_logical_immediate_64bit(mask as u64).is_some() =>
            {
                return emit!(self; and XSP(to.0), X(to.0), mask as u64);
            }
            (_, right) => self.in_register(right, POINTER),
        };
        match operation {
            Operation::Add => emit!(self; add X(to.0), X(to.0), X(right.0)),
            Operation::Subtract => emit!(self; sub X(to.0), X(to.0), X(right.0)),
            Operation::And => emit!(self; and X(to.0), X(to.0), X(right.0)),
            Operation::Or => emit!(self; orr X(to.0), X(to.0), X(right.0)),
            Operation::Xor => emit!(self; eor X(to.0), X(to.0), X(right.0)),
        }
    }

    fn shift(&mut self, shift: Shift, to: Register, bits: u32) {
        match shift {
            _ if bits == 0 => {}
            Shift::Left => emit!(self; lsl X(to.0), X(to.0), bits),
            Shift::Right => emit!(self; asr X(to.0), X(to.0), bits),
            Shift::UnsignedRight => emit!(self; lsr X(to.0), X(to.0), bits),
        }
    }

    fn jump(&mut self, label: Label) {
        emit!(self; b =>label);
    }

    fn branch(&mut self, left: Register, test: Condition, right: impl Into<Operand>, label: Label) {
        self.compare(left, right.into());
        self.jump_if(test, label);
    }

    fn branch_on_memory(&mut self, left: Address, test: Condition, right: i64, label: Label) {
        self.load(SCRATCH, left);
        self.branch(SCRATCH, test, right, label);
    }

    fn branch_on_half(
        &mut self,
        left: impl Into<Operand>,
        test: Condition,
        right: u32,
        label: Label,
    ) {
        let left = match left.into() {
            Operand::Memory(address) => {
                self.load_half(SCRATCH, address);
                SCRATCH
            }
            left => self.in_register(left, SCRATCH),
        };
        if ADDENDS.contains(&right.into()) {
            emit!(self; cmp WSP(left.0), right);
        } else {
            self.load_constant(POINTER, right.into());
            emit!(self; cmp W(left.0), w17);
        }
        self.jump_if(test, label);
    }

    fn branch_on_byte(&mut self, left: Address, test: Condition, right: u8, label: Label) {
        self.load_byte(SCRATCH, left);
        self.branch(SCRATCH, test, i64::from(right), label);
    }

    fn branch_on_tag(&mut self, word: Register, test: Condition, tag: u64, label: Label) {
        emit!(self; and x16, X(word.0), 7);
        self.branch(SCRATCH, test, tag as i64, label);
    }

    fn branch_on_bits(&mut self, word: Register, mask: u8, test: Condition, label: Label) {
        if encode_logical_immediate_64bit(mask.into()).is_some() {
            emit!(self; tst X(word.0), u64::from(mask));
        } else {
            self.load_constant(SCRATCH, mask.into());
            emit!(self; tst X(word.0), x16);
        }
        self.jump_if(test, label);
    }

    fn branch_on_limit(&mut self, address: Register, test: Condition, limit: usize, label: Label) {
        self.load_constant(SCRATCH, limit as i64);
        emit!(self; ldr x16, [x16]; cmp X(address.0), x16);
        self.jump_if(test, label);
    }

    fn prologue(&mut self) {}

    fn call(&mut self, destination: Destination) {
        match destination {
            Destination::Own(label) => emit!(self; bl =>label),
            Destination::Entrance(field) => emit!(self; ldur x16, [x0, field as i32]; blr x16),
        }
    }

    fn tail_call(&mut self, destination: Destination) {
        match destination {
            Destination::Own(label) => self.jump(label),
            Destination::Entrance(field) => emit!(self; ldur x16, [x0, field as i32]; br x16),
        }
    }

    fn give_back(&mut self) {
        emit!(self; ldur x0, [x1, -8]; ldur x30, [x0, Link::BACK as i32]; ret);
    }

    fn exit(&mut self, number: u32) {
        self.load_constant(TEMPORARY, number.into());
        self.jump(self.leave);
    }

    fn call_slow_path(&mut self, code: Code, slow: Sequel) {
        self.load(TEMPORARY, code.word());
        self.load(POINTER, slow as usize as i64);
        self.load(SCRATCH, address(crossings::call_slow_path) as i64);
        emit!(self; blr x16);
    }

    fn interpret(&mut self) {
        emit!(self; ldr x30, [sp]; ldr x16, [x0]; br x16);
    }
}
