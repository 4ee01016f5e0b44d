//! Integer arithmetic on tagged words. Overflow, big integers and zero divisors take the slow path.

use super::dispatch::{Cursor, Flow, Next, Op, Place};
use super::{give, operands, or_slow};
use crate::memory::{Code, Outcome, Slot};
use crate::runtime::Vm;
use crate::runtime::integer::{Arithmetic, calculate, reciprocal};
use crate::word::Small;

/// The right operand of a slow path.
enum Right {
    Slot(Slot),
    Constant(Small),
}

fn slowly(vm: &mut Vm, operation: Arithmetic, to: Slot, left: Slot, right: Right) -> Outcome {
    let memory = &vm.memory;
    let right = match right {
        Right::Slot(slot) => memory.get(slot),
        Right::Constant(value) => value.into(),
    };
    let answer = calculate(operation, memory.get(left), right, memory.limits.heap)?;
    Ok(vm.deliver(to, answer)?)
}

/// An operation on two slots, or on a slot and a small constant.
macro_rules! arithmetic {
    ($($name:ident $($constant:ident)?: $fast:ident;)*) => {$(
        operands! { $name { to: Slot, left: Slot, right: Slot } }

        impl Op for $name {
            #[inline(always)]
            fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
                let (left, right) = or_slow!(cursor, cursor.get(self.left).both_small(*cursor.get(self.right)));
                give!(cursor, self.to, or_slow!(cursor, left.$fast(right)).into())
            }

            fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
                slowly(vm, Arithmetic::$name, self.to, self.left, Right::Slot(self.right))?;
                Ok(at.next())
            }
        }

        arithmetic!(@constant $($constant)?: $name, $fast);
    )*};
    (@constant : $operation:ident, $fast:ident) => {};
    (@constant $name:ident: $operation:ident, $fast:ident) => {
        operands! { $name { to: Slot, left: Slot, right: Small } }

        impl Op for $name {
            #[inline(always)]
            fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
                let left = or_slow!(cursor, cursor.get(self.left).as_small());
                give!(cursor, self.to, or_slow!(cursor, left.$fast(self.right)).into())
            }

            fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
                slowly(vm, Arithmetic::$operation, self.to, self.left, Right::Constant(self.right))?;
                Ok(at.next())
            }
        }
    };
}

arithmetic! {
    Add AddConstant: checked_add;
    Subtract: checked_sub;
    Multiply MultiplyConstant: checked_mul;
    Divide: checked_div;
    Remainder: checked_rem;
}

operands! {
    /// Division by a positive constant, done by multiplying with its reciprocal (Granlund and
    /// Montgomery, 1994). It works on the words, which both hold twice their value.
    DivideConstant<const REMAINDER: bool> {
        to: Slot,
        left: Slot,
        divisor: Small,
        reciprocal: u64,
        shift: u32,
    }
}

impl<const REMAINDER: bool> DivideConstant<REMAINDER> {
    pub fn new(to: Slot, left: Slot, divisor: Small) -> Self {
        let (reciprocal, shift) = reciprocal(divisor.word().bits());
        Self {
            to,
            left,
            divisor,
            reciprocal,
            shift,
        }
    }

    /// Exact for every dividend up to 2^63.
    #[inline(always)]
    fn quotient(&self, dividend: i64) -> i64 {
        let product = u128::from(dividend as u64) * u128::from(self.reciprocal);
        ((product >> 64) as u64).wrapping_shr(self.shift) as i64
    }
}

impl<const REMAINDER: bool> Op for DivideConstant<REMAINDER> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let left = or_slow!(cursor, cursor.get(self.left).as_small());
        let dividend = left.word().signed();
        let quotient = if dividend >= 0 {
            self.quotient(dividend)
        } else {
            std::hint::cold_path();
            self.quotient(dividend.wrapping_neg()).wrapping_neg()
        };
        let result = if REMAINDER {
            left.less(quotient, self.divisor)
        } else {
            Small::wrapping(quotient)
        };
        give!(cursor, self.to, result.into())
    }

    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        let operation = if REMAINDER {
            Arithmetic::Remainder
        } else {
            Arithmetic::Divide
        };
        slowly(
            vm,
            operation,
            self.to,
            self.left,
            Right::Constant(self.divisor),
        )?;
        Ok(at.next())
    }
}
