//! Arithmetic, and the natives that have machine code of their own.

use super::Compiler;
use super::values::field_of;
use crate::jit::operand::{
    EQUAL, FloatFunction, FloatOperation, Operand, Operation, Register, Shift,
};
use crate::jit::processor::{Assemble, Calculate, TEMPORARY};
use crate::jit::state::Held;
use crate::runtime::integer::{Arithmetic, reciprocal};
use crate::runtime::profile::Fact;
use crate::word::{Header, Small};
use bytecode_spec::Native;

impl Compiler<'_, '_> {
    /// An operand that is a small integer.
    pub(super) fn int(&mut self, operand: usize) -> Register {
        self.checked(self.step().reads[operand], Fact::Int)
    }

    fn int_operand(&mut self, operand: usize) -> Operand {
        match self.held(self.step().reads[operand]).constant {
            Some(constant) if constant.is_int() => (*constant).into(),
            _ => self.int(operand).into(),
        }
    }

    pub(super) fn calculate(&mut self, operation: Arithmetic, constant: Option<Small>) {
        let left = self.int(0);
        let right = constant.map_or_else(|| self.int_operand(1), |constant| constant.word().into());
        match operation {
            Arithmetic::Add => return self.add_or_subtract(Operation::Add, left, right),
            Arithmetic::Subtract => return self.add_or_subtract(Operation::Subtract, left, right),
            _ => {}
        }
        let (to, wants_remainder) = (self.register(), matches!(operation, Arithmetic::Remainder));
        match (operation, right) {
            (Arithmetic::Multiply, _) => {
                let overflow = self.fail();
                self.out.multiply(to, left, right, overflow);
            }
            (_, Operand::Constant(divisor @ 1..)) => {
                self.divide_by(to, left, divisor);
                if wants_remainder {
                    self.out.take_multiple(to, left, divisor);
                } else {
                    self.out.shift(Shift::Left, to, 1);
                }
            }
            _ => {
                let (right, quotient) = (self.int(1), self.register());
                let fail = self.fail();
                self.out.branch(right, EQUAL, 0, fail);
                if wants_remainder {
                    self.out.divide(to, left, right, true);
                } else {
                    self.out.divide(quotient, left, right, false);
                    self.out
                        .apply_checked(Operation::Add, to, quotient, quotient.into(), fail);
                }
            }
        }
        self.give(Held::in_register(to, Fact::Int));
    }

    /// Whether a value that passes a test is wanted after this step.
    fn is_needed(&self, is_it: impl Fn(&Held) -> bool) -> bool {
        let (after, written) = (self.liveness.before[self.at + 1], self.step().writes[0]);
        let mut holders = self.state.slots.iter().filter(|entry| is_it(&entry.1));
        holders.any(|entry| entry.0 != written && after.contains(entry.0))
    }

    /// The result replaces an operand that is not needed again. An overflow then puts that back.
    fn add_or_subtract(&mut self, operation: Operation, mut left: Register, mut right: Operand) {
        let is_spent = |register| !self.is_needed(|held| held.word == Some(register));
        let adds = matches!(operation, Operation::Add);
        if let Operand::Register(other) = right
            && adds
            && !is_spent(left)
        {
            (left, right) = (other, left.into());
        }
        let is_in_place = is_spent(left) && right != left.into();
        let to = if is_in_place { left } else { self.register() };
        let fail = self.fail();
        let overflow = if is_in_place { self.out.label() } else { fail };
        self.out.apply_checked(operation, to, left, right, overflow);
        self.give(Held::in_register(to, Fact::Int));
        if is_in_place {
            let undo = if adds {
                Operation::Subtract
            } else {
                Operation::Add
            };
            self.later(move |Compiler { out, .. }| {
                out.place(overflow);
                out.apply(undo, to, right);
                out.jump(fail);
            });
        }
    }

    /// Divides a word by a constant of at least 2, toward zero.
    fn divide_by(&mut self, to: Register, left: Register, divisor: i64) {
        let out = &mut self.out;
        if divisor.count_ones() == 1 {
            out.load(to, left);
            out.shift(Shift::Right, to, 63);
            out.shift(Shift::UnsignedRight, to, 64 - divisor.ilog2());
            out.apply(Operation::Add, to, left);
            return out.shift(Shift::Right, to, divisor.ilog2());
        }
        // An integer has one bit fewer than a word, so half the factor is exact enough, and that is positive.
        let (factor, shift) = reciprocal(divisor as u64);
        out.multiply_high(to, left, factor.div_ceil(2) as i64);
        out.shift(Shift::Right, to, shift - 1);
        out.load(TEMPORARY, left);
        out.shift(Shift::Right, TEMPORARY, 63);
        out.apply(Operation::Subtract, to, TEMPORARY);
    }

    pub(super) fn native(&mut self, native: Native) {
        match native {
            Native::FloatAdd => self.float_operation(FloatOperation::Add),
            Native::FloatSubtract => self.float_operation(FloatOperation::Subtract),
            Native::FloatMultiply => self.float_operation(FloatOperation::Multiply),
            Native::FloatDivide => self.float_operation(FloatOperation::Divide),
            Native::FloatNegate => self.float_function(FloatFunction::Negate),
            Native::Abs => self.float_function(FloatFunction::Abs),
            Native::Sqrt => self.float_function(FloatFunction::Sqrt),
            Native::ToFloat => {
                let (word, to) = (self.int(0), self.float_register());
                self.out.int_to_float(to, word);
                self.give(Held::in_float(to));
            }
            Native::BitAnd => self.bitwise(Operation::And),
            Native::BitOr => self.bitwise(Operation::Or),
            Native::BitXor => self.bitwise(Operation::Xor),
            Native::Shift => self.shift(),
            Native::CharCode | Native::CharClass => self.character(native == Native::CharClass),
            Native::IsText => self.is_text(),
            Native::TextKey => self.text_key(),
            Native::ArraySize => self.array_size(),
            Native::ArrayGet => self.array_get(),
            Native::ArraySet => self.array_set(),
            Native::ArrayPush => self.array_push(),
            Native::RefRead => {
                let (cell, to) = (
                    self.checked(self.step().reads[0], Fact::Header(Header::REF)),
                    self.register(),
                );
                self.out.load(to, field_of(cell, 0));
                self.give(Held::in_register(to, Fact::Unknown));
            }
            Native::RefWrite => {
                // Any other value may need the write barrier.
                let (cell, value) = (
                    self.checked(self.step().reads[0], Fact::Header(Header::REF)),
                    self.int(1),
                );
                self.out.store(field_of(cell, 0), value);
                self.give(Held::constant(crate::memory::Live::UNIT));
            }
            _ => self.only_slowly(),
        }
    }

    fn float_operation(&mut self, operation: FloatOperation) {
        let [left, right] = [0, 1].map(|index| self.float(self.step().reads[index]));
        let is_needed = self.is_needed(|held| held.float == Some(left));
        let to = if is_needed {
            self.float_register()
        } else {
            left
        };
        self.out.apply_float(operation, to, left, right);
        self.give(Held::in_float(to));
    }

    fn float_function(&mut self, function: FloatFunction) {
        let (from, to) = (self.float(self.step().reads[0]), self.float_register());
        self.out.float_function(function, to, from);
        self.give(Held::in_float(to));
    }

    fn bitwise(&mut self, operation: Operation) {
        let (left, right) = (self.int(0), self.int_operand(1));
        let is_needed = self.is_needed(|held| held.word == Some(left));
        let to = if is_needed { self.register() } else { left };
        self.out.load(to, left);
        self.out.apply(operation, to, right);
        self.give(Held::in_register(to, Fact::Int));
    }

    fn shift(&mut self) {
        let count = self
            .held(self.step().reads[1])
            .constant
            .and_then(|constant| constant.as_int());
        let Some(count @ -62..=61) = count else {
            return self.only_slowly();
        };
        let (left, to) = (self.int(0), self.register());
        if count >= 0 {
            let overflow = self.fail();
            self.out
                .multiply(to, left, (2i64 << count).into(), overflow);
        } else {
            self.out.load(to, left);
            self.out.shift(Shift::Right, to, -count as u32);
            self.out.apply(Operation::And, to, !1);
        }
        self.give(Held::in_register(to, Fact::Int));
    }
}
