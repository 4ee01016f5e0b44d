//! Jumps, comparisons, and tests that unpack the value they test.

use super::data::Move;
use super::dispatch::{Control, Cursor, Flow, Next, Op, Place};
use super::operands;
use super::proven::Pattern;
use crate::memory::{Code, Live, Outcome, Slot, Stop};
use crate::runtime::{Vm, float, list};
use crate::word::Word;

operands! {
    /// Copies slots, in order, and jumps. Loops pass through here, so it notices interrupts.
    Jump<const N: usize> { moves: [Move; N] }

    /// Jumps if the two values are equal (or, without `EQUAL`, if they are not).
    IfEqual<const EQUAL: bool> { left: Slot, right: Slot }

    /// Jumps if `left < right` (or, without `LESS`, if not).
    IfLess<const LESS: bool> { left: Slot, right: Slot }

    /// [`IfEqual`] for a constant that is not a pointer.
    IfSame<const SAME: bool> { left: Slot, right: Word }

    /// [`IfLess`] for a constant integer or character, or one more than that as a raw word.
    IfBelow<const BELOW: bool> { left: Slot, bound: i64 }

    /// Jumps unless `from` is a list cell, and otherwise stores the parts that are asked for.
    Uncons<const HEAD: bool, const TAIL: bool> { from: Slot, head: Slot, tail: Slot }
}

operands! {
    aligned:
    /// Jumps unless `from` fits the pattern, and otherwise loads its fields.
    Unpack<const N: usize> { from: Slot, pattern: Pattern<N> }
}

impl<const N: usize> Op for Jump<N> {
    const CONTROL: Control = Control::Transfer;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        if !cursor.may_loop() {
            return cursor.slow();
        }
        for Move { to, from } in self.moves {
            cursor.set(to, cursor.get(from));
        }
        cursor.jump()
    }

    fn slow(&self, _: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        Err(Stop::Stack(0))
    }
}

impl<const EQUAL: bool> Op for IfEqual<EQUAL> {
    const CONTROL: Control = Control::Branch;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let (left, right) = (*cursor.get(self.left), *cursor.get(self.right));
        if !left.is_int() {
            std::hint::cold_path();
            if left.is_pointer() || left.is_float() {
                return cursor.slow();
            }
        }
        cursor.branch((left == right) == EQUAL)
    }

    #[inline(always)]
    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        let order = vm.compare(vm.memory.get(self.left), vm.memory.get(self.right))?;
        Ok(at.branch(order.is_eq() == EQUAL))
    }
}

impl<const LESS: bool> Op for IfLess<LESS> {
    const CONTROL: Control = Control::Branch;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let (left, right) = (*cursor.get(self.left), *cursor.get(self.right));
        if !left.both_ints(right) {
            std::hint::cold_path();
            if let (Some(left), Some(right)) = (left.as_word_float(), right.as_word_float()) {
                return cursor.branch(float::order(left, right).is_lt() == LESS);
            }
            if !left.both_chars(right) {
                return cursor.slow();
            }
        }
        cursor.branch((left.signed() < right.signed()) == LESS)
    }

    #[inline(always)]
    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        let order = vm.compare(vm.memory.get(self.left), vm.memory.get(self.right))?;
        Ok(at.branch(order.is_lt() == LESS))
    }
}

impl<const SAME: bool> Op for IfSame<SAME> {
    const CONTROL: Control = Control::Branch;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let is_same = *cursor.get(self.left) == { self.right };
        cursor.branch(is_same == SAME)
    }
}

impl<const BELOW: bool> Op for IfBelow<BELOW> {
    const CONTROL: Control = Control::Branch;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let left = *cursor.get(self.left);
        if left.is_object() {
            return cursor.slow();
        }
        cursor.branch((left.signed() < self.bound) == BELOW)
    }

    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        // A big integer lies beyond every small one, on the side of its sign.
        let order = vm.compare(vm.memory.get(self.left), 0.into())?;
        Ok(at.branch(order.is_lt() == BELOW))
    }
}

impl<const HEAD: bool, const TAIL: bool> Op for Uncons<HEAD, TAIL> {
    const CONTROL: Control = Control::Branch;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let list = cursor.get(self.from);
        let Some((head, tail)) = list.as_cell() else {
            return match list == Live::NIL {
                true => cursor.jump(),
                false if HEAD || TAIL => cursor.slow(),
                false => cursor.next(),
            };
        };
        if HEAD {
            cursor.set(self.head, head);
        }
        if TAIL {
            cursor.set(self.tail, tail);
        }
        cursor.next()
    }

    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        Ok(if list::unpack(&vm.memory, self.from)? {
            at.again()
        } else {
            at.target()
        })
    }
}

impl<const N: usize> Op for Unpack<N> {
    const CONTROL: Control = Control::Branch;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        match self.pattern.load(&cursor, cursor.get(self.from)) {
            Some(()) => cursor.next(),
            None => cursor.jump(),
        }
    }
}
