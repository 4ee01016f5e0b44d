//! Integer arithmetic on tagged words. Overflow, big integers and zero divisors take the slow path.

use super::*;
use crate::runtime::Arithmetic;

/// An operation on two slots, or on a slot and a small constant. `$fast` works on doubled values.
macro_rules! arithmetic {
    ($($name:ident $($constant:ident)?: $operation:ident, $fast:expr;)*) => {$(
        operands! { $name { to: Slot, left: Slot, right: Slot } }

        impl Op for $name {
            #[inline(always)]
            fn run<K: Next>(&self, cursor: Cursor) -> Flow {
                let (left, right) = (cursor.get(self.left), cursor.get(self.right));
                if !left.both_ints(right) {
                    return cursor.slow::<Self>();
                }
                let result = or_slow!(cursor, $fast(left.signed(), right.signed()));
                cursor.give::<Self, K>(self.to, Word(result as u64))
            }

            fn slow(&self, vm: &mut Vm) -> Outcome {
                let result = vm.calculate(Arithmetic::$operation, vm.get(self.left), vm.get(self.right))?;
                vm.give::<Self>(self.to, result)
            }
        }

        arithmetic!(@constant $($constant)?: $operation, $fast);
    )*};
    (@constant : $operation:ident, $fast:expr) => {};
    (@constant $name:ident: $operation:ident, $fast:expr) => {
        operands! { $name { to: Slot, left: Slot, right: Word } }

        impl Op for $name {
            #[inline(always)]
            fn run<K: Next>(&self, cursor: Cursor) -> Flow {
                let left = cursor.get(self.left);
                if !left.is_int() {
                    return cursor.slow::<Self>();
                }
                let result = or_slow!(cursor, $fast(left.signed(), { self.right }.signed()));
                cursor.give::<Self, K>(self.to, Word(result as u64))
            }

            fn slow(&self, vm: &mut Vm) -> Outcome {
                let result = vm.calculate(Arithmetic::$operation, vm.get(self.left), self.right)?;
                vm.give::<Self>(self.to, result)
            }
        }
    };
}

arithmetic! {
    Add AddConstant: Add, i64::checked_add;
    Subtract: Subtract, i64::checked_sub;
    Multiply MultiplyConstant: Multiply, multiply;
    Divide: Divide, divide;
    Remainder: Remainder, i64::checked_rem;
}

#[inline(always)]
fn multiply(left: i64, right: i64) -> Option<i64> {
    left.checked_mul(right >> 1)
}

#[inline(always)]
fn divide(left: i64, right: i64) -> Option<i64> {
    left.checked_div(right)?.checked_mul(2)
}

operands! {
    /// Division by a positive constant, done by multiplying with its reciprocal (Granlund and
    /// Montgomery, 1994).
    DivideConstant<const REMAINDER: bool> {
        to: Slot,
        left: Slot,
        divisor: Word,
        reciprocal: u64,
        shift: u32,
    }
}

impl<const REMAINDER: bool> DivideConstant<REMAINDER> {
    pub fn new(to: Slot, left: Slot, divisor: Word) -> Self {
        let bits = divisor.0.next_power_of_two().ilog2();
        let reciprocal = ((1u128 << (63 + bits)) / u128::from(divisor.0) + 1) as u64;
        Self {
            to,
            left,
            divisor,
            reciprocal,
            shift: bits - 1,
        }
    }

    /// Exact for every dividend up to 2^63.
    #[inline(always)]
    fn quotient(&self, dividend: u64) -> u64 {
        (((u128::from(dividend) * u128::from(self.reciprocal)) >> 64) as u64)
            .wrapping_shr(self.shift)
    }
}

impl<const REMAINDER: bool> Op for DivideConstant<REMAINDER> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let left = cursor.get(self.left);
        if !left.is_int() {
            return cursor.slow::<Self>();
        }
        let quotient = if left.signed() >= 0 {
            self.quotient(left.0)
        } else {
            std::hint::cold_path();
            self.quotient(left.0.wrapping_neg()).wrapping_neg()
        };
        let result = if REMAINDER {
            left.0.wrapping_sub(quotient.wrapping_mul(self.divisor.0))
        } else {
            quotient.wrapping_mul(2)
        };
        cursor.give::<Self, K>(self.to, Word(result))
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let operation = if REMAINDER {
            Arithmetic::Remainder
        } else {
            Arithmetic::Divide
        };
        let result = vm.calculate(operation, vm.get(self.left), self.divisor)?;
        vm.give::<Self>(self.to, result)
    }
}
