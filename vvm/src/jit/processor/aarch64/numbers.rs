//! Arithmetic for aarch64.

use super::{ADDENDS, Assembler, POINTER, SCRATCH, emit, emit_at};
use crate::jit::operand::{
    Address, Condition, FloatFunction, FloatOperation, FloatRegister, NOT_EQUAL, Operand,
    Operation, Register,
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
        let adds = matches!(operation, Operation::Add);
        match right {
            Operand::Constant(value) if ADDENDS.contains(&value) && adds => {
                emit!(self; adds X(to.0), XSP(left.0), value as u32);
            }
            Operand::Constant(value) if ADDENDS.contains(&value) => {
                emit!(self; subs X(to.0), XSP(left.0), value as u32);
            }
            _ => match self.in_register(right, SCRATCH) {
                right if adds => emit!(self; adds X(to.0), X(left.0), X(right.0)),
                right => emit!(self; subs X(to.0), X(left.0), X(right.0)),
            },
        }
        emit!(self; b.vs =>overflow);
    }

    fn multiply(&mut self, to: Register, left: Register, right: Operand, overflow: Label) {
        if let Operand::Constant(word) = right {
            self.load(SCRATCH, word >> 1);
        } else {
            let right = self.in_register(right, SCRATCH);
            emit!(self; asr x16, X(right.0), 1);
        }
        emit!(self;
            mul X(to.0), X(left.0), x16; smulh x16, X(left.0), x16;
            cmp x16, X(to.0), ASR 63; b.ne =>overflow
        );
    }

    fn divide(&mut self, to: Register, left: Register, right: Register, wants_remainder: bool) {
        emit!(self; sdiv X(to.0), X(left.0), X(right.0));
        if wants_remainder {
            emit!(self; msub X(to.0), X(to.0), X(right.0), X(left.0));
        }
    }

    fn multiply_high(&mut self, to: Register, left: Register, right: i64) {
        self.load(SCRATCH, right);
        emit!(self; smulh X(to.0), X(left.0), x16);
    }

    fn take_multiple(&mut self, to: Register, left: Register, factor: i64) {
        self.load(SCRATCH, factor);
        emit!(self; msub X(to.0), X(to.0), x16, X(left.0));
    }

    fn move_float(&mut self, to: FloatRegister, from: FloatRegister) {
        if to != from {
            emit!(self; fmov D(to.0), D(from.0));
        }
    }

    fn swap_floats(&mut self, first: FloatRegister, second: FloatRegister) {
        emit!(self; fmov d31, D(first.0); fmov D(first.0), D(second.0); fmov D(second.0), d31);
    }

    fn load_float(&mut self, to: FloatRegister, bits: impl Into<Operand>) {
        let bits = self.in_register(bits.into(), SCRATCH);
        emit!(self; fmov D(to.0), X(bits.0));
    }

    fn store_float(&mut self, to: Address, from: FloatRegister) {
        emit_at!(self, to, stur D(from.0));
    }

    fn untag_float(&mut self, to: FloatRegister, word: Register, other: Label) {
        self.branch_on_tag(word, NOT_EQUAL, FLOAT, other);
        self.load(POINTER, FLOAT_BIAS as i64);
        emit!(self; ror x16, X(word.0), FLOAT_TURN; sub x16, x16, x17; fmov D(to.0), x16);
    }

    fn tag_float(&mut self, to: Register, from: FloatRegister) {
        self.load(SCRATCH, FLOAT_BIAS as i64);
        emit!(self;
            fmov X(to.0), D(from.0); add X(to.0), X(to.0), x16; ror X(to.0), X(to.0), 64 - FLOAT_TURN
        );
    }

    fn int_to_float(&mut self, to: FloatRegister, word: Register) {
        emit!(self; asr x16, X(word.0), 1; scvtf D(to.0), x16);
    }

    fn apply_float(
        &mut self,
        operation: FloatOperation,
        to: FloatRegister,
        left: FloatRegister,
        right: FloatRegister,
    ) {
        match operation {
            FloatOperation::Add => emit!(self; fadd D(to.0), D(left.0), D(right.0)),
            FloatOperation::Subtract => emit!(self; fsub D(to.0), D(left.0), D(right.0)),
            FloatOperation::Multiply => emit!(self; fmul D(to.0), D(left.0), D(right.0)),
            FloatOperation::Divide => emit!(self; fdiv D(to.0), D(left.0), D(right.0)),
        }
    }

    fn float_function(&mut self, function: FloatFunction, to: FloatRegister, from: FloatRegister) {
        match function {
            FloatFunction::Negate => emit!(self; fneg D(to.0), D(from.0)),
            FloatFunction::Abs => emit!(self; fabs D(to.0), D(from.0)),
            FloatFunction::Sqrt => emit!(self; fsqrt D(to.0), D(from.0)),
        }
    }

    fn branch_on_floats(
        &mut self,
        [left, right]: [FloatRegister; 2],
        test: Comparison,
        label: Label,
        unordered: Label,
    ) {
        emit!(self; fcmp D(left.0), D(right.0); b.vs =>unordered);
        self.jump_if(Condition::Signed(test), label);
    }
}
