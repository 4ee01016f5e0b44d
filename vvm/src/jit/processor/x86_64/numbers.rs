//! Arithmetic for x86-64.

use super::{Assembler, emit, emit_at};
use crate::jit::operand::{
    Address, Condition, FloatFunction, FloatOperation, FloatRegister, Operand, Operation, Register,
};
use crate::jit::processor::{Assemble, Calculate, Label};
use crate::word::{FLOAT, FLOAT_BIAS, FLOAT_TURN};
use bytecode_spec::Comparison;
use dynasmrt::{DynasmApi, DynasmLabelApi};

impl Calculate for Assembler {
    fn apply_checked(
        &mut self,
        operation: Operation,
        to: Register,
        left: Register,
        right: Operand,
        overflow: Label,
    ) {
        self.load(to, left);
        self.apply(operation, to, right);
        emit!(self; jo =>overflow);
    }

    fn multiply(&mut self, to: Register, left: Register, right: Operand, overflow: Label) {
        match right {
            Operand::Constant(word) if let Ok(value) = i32::try_from(word >> 1) => {
                emit!(self; imul Rq(to.0), Rq(left.0), value);
            }
            _ => {
                self.load(to, right);
                emit!(self; sar Rq(to.0), 1; imul Rq(to.0), Rq(left.0));
            }
        }
        emit!(self; jo =>overflow);
    }

    fn divide(&mut self, to: Register, left: Register, right: Register, wants_remainder: bool) {
        emit!(self; mov rdi, rdx; mov rax, Rq(left.0); cqo; idiv Rq(right.0));
        self.load(to, Register(if wants_remainder { 2 } else { 0 }));
        emit!(self; mov rdx, rdi);
    }

    fn multiply_high(&mut self, to: Register, left: Register, right: i64) {
        emit!(self;
            mov rdi, rdx; mov rax, QWORD right; imul Rq(left.0); mov Rq(to.0), rdx; mov rdx, rdi
        );
    }

    fn take_multiple(&mut self, to: Register, left: Register, factor: i64) {
        match i32::try_from(-factor) {
            Ok(short) => emit!(self; imul Rq(to.0), Rq(to.0), short),
            Err(_) => emit!(self; mov rax, QWORD -factor; imul Rq(to.0), rax),
        }
        emit!(self; add Rq(to.0), Rq(left.0));
    }

    fn move_float(&mut self, to: FloatRegister, from: FloatRegister) {
        if to != from {
            emit!(self; movaps Rx(to.0), Rx(from.0));
        }
    }

    fn swap_floats(&mut self, first: FloatRegister, second: FloatRegister) {
        emit!(self; movaps xmm15, Rx(first.0); movaps Rx(first.0), Rx(second.0); movaps Rx(second.0), xmm15);
    }

    fn load_float(&mut self, to: FloatRegister, bits: impl Into<Operand>) {
        match bits.into() {
            Operand::Register(from) => emit!(self; movq Rx(to.0), Rq(from.0)),
            Operand::Memory(from) => emit_at!(self, from, (movsd Rx(to.0), QWORD) [] ()),
            Operand::Constant(bits) => {
                let place = self.pooled(bits as u64);
                emit!(self; movsd Rx(to.0), QWORD [=>place]);
            }
        }
    }

    fn store_float(&mut self, to: Address, from: FloatRegister) {
        emit_at!(self, to, (movsd QWORD) [] (, Rx(from.0)));
    }

    fn untag_float(&mut self, to: FloatRegister, word: Register, other: Label) {
        let bias = self.pooled(FLOAT_BIAS - FLOAT.rotate_right(FLOAT_TURN));
        emit!(self;
            lea rax, [BYTE Rq(word.0) + -(FLOAT as i8)]; test al, 7; jnz =>other;
            ror rax, FLOAT_TURN as i8; sub rax, [=>bias]; movq Rx(to.0), rax
        );
    }

    fn tag_float(&mut self, to: Register, from: FloatRegister) {
        let bias = self.pooled(FLOAT_BIAS);
        emit!(self; movq Rq(to.0), Rx(from.0); add Rq(to.0), [=>bias]; rol Rq(to.0), FLOAT_TURN as i8);
    }

    fn int_to_float(&mut self, to: FloatRegister, word: Register) {
        emit!(self; mov rax, Rq(word.0); sar rax, 1; xorps Rx(to.0), Rx(to.0); cvtsi2sd Rx(to.0), rax);
    }

    fn apply_float(
        &mut self,
        operation: FloatOperation,
        to: FloatRegister,
        left: FloatRegister,
        right: FloatRegister,
    ) {
        self.move_float(to, left);
        match operation {
            FloatOperation::Add => emit!(self; addsd Rx(to.0), Rx(right.0)),
            FloatOperation::Subtract => emit!(self; subsd Rx(to.0), Rx(right.0)),
            FloatOperation::Multiply => emit!(self; mulsd Rx(to.0), Rx(right.0)),
            FloatOperation::Divide => emit!(self; divsd Rx(to.0), Rx(right.0)),
        }
    }

    fn float_function(&mut self, function: FloatFunction, to: FloatRegister, from: FloatRegister) {
        match function {
            FloatFunction::Negate => {
                self.load_float(to, i64::MIN);
                emit!(self; xorps Rx(to.0), Rx(from.0));
            }
            FloatFunction::Abs => {
                self.load_float(to, i64::MAX);
                emit!(self; andps Rx(to.0), Rx(from.0));
            }
            FloatFunction::Sqrt => {
                emit!(self; movaps Rx(to.0), Rx(from.0); sqrtsd Rx(to.0), Rx(to.0))
            }
        }
    }

    fn branch_on_floats(
        &mut self,
        [left, right]: [FloatRegister; 2],
        test: Comparison,
        label: Label,
        unordered: Label,
    ) {
        emit!(self; ucomisd Rx(left.0), Rx(right.0); jp =>unordered);
        self.jump_if(Condition::Unsigned(test), label);
    }
}
