//! Calls and returns, in the eval/apply style: the caller checks the callee's arity.
//!
//! A call copies its arguments from any slots into a new frame. A function's captured values are
//! further arguments: a direct call passes them itself, and a closure's code unpacks them first.

use super::dispatch::{Control, Cursor, Flow, Next, Op, Place};
use super::{operands, or_slow};
use crate::error::Cause;
use crate::memory::{Code, Fixed, Live, Outcome, Slot, Stop};
use crate::runtime::Vm;
use crate::runtime::apply::apply;
use std::cell::Cell;

operands! {
    Call<const N: usize> { arguments: [Slot; N] }
    TailCall<const N: usize> { arguments: [Slot; N] }
    Apply<const N: usize> { function: Slot, arguments: [Slot; N] }
    TailApply<const N: usize> { function: Slot, arguments: [Slot; N] }

    /// Starts a frame for a call with too many arguments for the forms above, and jumps to the code
    /// that finishes the call. The `count` values from the link's distance less one are its slots.
    WideFrame { count: u32 }

    /// Applies the value in slot 0 to the `count` slots after it, in place of the frame.
    WideApply { count: u32 }

    /// The code of a partial application, whose captures are a function and its first arguments.
    Resume {}

    Return { from: Slot }
    ReturnConstant { value: Fixed }

    /// Where the frame at the stack's watermark returns to.
    Barrier {}
    /// Where the bottom frame returns to.
    Halt {}

    Burn {}
}

operands! {
    aligned:
    /// The first instruction of a closure's code: stores its captures.
    Enter<const N: usize> { captures: [Slot; N] }
    WideEnter { first: u32 }
}

impl<const N: usize> Op for Call<N> {
    const CONTROL: Control = Control::Transfer;
    const CALLS: bool = true;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        or_slow!(cursor, cursor.push_frame(self.arguments));
        cursor.jump()
    }

    fn slow(&self, _: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        Err(Stop::Stack(at.return_address().link().distance().index()))
    }
}

impl<const N: usize> Op for TailCall<N> {
    const CONTROL: Control = Control::Transfer;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        if !cursor.may_loop() {
            return cursor.slow();
        }
        cursor.set_first(cursor.get_all(self.arguments));
        cursor.jump()
    }

    fn slow(&self, _: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        Err(Stop::Stack(0))
    }
}

impl<const N: usize> Op for Apply<N> {
    const CALLS: bool = true;

    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let function = cursor.get(self.function);
        let entry = or_slow!(cursor, function.entry(N as u32));
        or_slow!(cursor, cursor.push_frame(self.arguments));
        cursor.set_callee(function);
        cursor.go_to(entry)
    }

    fn slow(&self, Vm { memory, .. }: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        let arguments = self.arguments.map(|slot| memory.get(slot));
        apply(
            memory,
            memory.get(self.function),
            &arguments,
            Some(at.return_address()),
        )
    }
}

impl<const N: usize> Op for TailApply<N> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let function = cursor.get(self.function);
        let entry = or_slow!(cursor, function.entry(N as u32));
        if !cursor.may_loop() {
            return cursor.slow();
        }
        cursor.set_callee(function);
        cursor.set_first(cursor.get_all(self.arguments));
        cursor.go_to(entry)
    }

    fn slow(&self, Vm { memory, .. }: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        let arguments = self.arguments.map(|slot| memory.get(slot));
        apply(memory, memory.get(self.function), &arguments, None)
    }
}

impl Op for WideFrame {
    const CONTROL: Control = Control::Transfer;
    const CALLS: bool = true;

    fn slow(&self, vm: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        let (stack, address) = (vm.memory.stack(), at.return_address());
        let distance = address.link().distance().index();
        stack.ensure_room(distance)?;
        for pair in stack.slots()[distance - 1..][..=self.count as usize]
            .windows(2)
            .rev()
        {
            pair[1].set(pair[0].get());
        }
        stack.push_frame(address);
        Ok(at.target())
    }
}

impl Op for WideApply {
    fn slow(&self, Vm { memory, .. }: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        let slots = &memory.stack().slots()[1..=self.count as usize];
        let arguments: Vec<Live> = slots.iter().map(Cell::get).collect();
        apply(memory, memory.get(Slot::FIRST), &arguments, None)
    }
}

impl<const N: usize> Op for Enter<N> {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let closure = or_slow!(cursor, cursor.callee().as_object());
        let captures = or_slow!(cursor, closure.fields().get(1..N + 1));
        for (&slot, &capture) in self.captures.iter().zip(captures) {
            cursor.set(slot, capture);
        }
        cursor.next()
    }
}

impl Op for WideEnter {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let closure = or_slow!(cursor, cursor.callee().as_object());
        let slots = cursor.slots().iter().skip(self.first as usize);
        for (slot, &capture) in slots.zip(closure.fields().iter().skip(1)) {
            slot.set(capture);
        }
        cursor.next()
    }
}

impl Op for Resume {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let partial = or_slow!(cursor, cursor.callee().as_object());
        let [_, function, held @ ..] = partial.fields() else {
            return cursor.slow();
        };
        let entry = or_slow!(cursor, function.any_entry());
        let given = partial.header().info() as usize;
        let slots = or_slow!(cursor, cursor.slots().get(..held.len() + given));
        for (to, from) in slots.iter().skip(held.len()).zip(slots).rev() {
            to.set(from.get());
        }
        for (slot, &argument) in slots.iter().zip(held) {
            slot.set(argument);
        }
        cursor.set_callee(*function);
        cursor.go_to(entry)
    }
}

impl Op for Return {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let caller = cursor.pop_frame(cursor.get(self.from));
        cursor.go_to(caller)
    }
}

impl Op for ReturnConstant {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        let caller = cursor.pop_frame(self.value);
        cursor.go_to(caller)
    }
}

impl Op for Barrier {
    fn slow(&self, vm: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        vm.memory.lower_barrier();
        Ok(vm.memory.stubs.return_first)
    }
}

impl Op for Halt {
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        cursor.stop()
    }
}

impl Op for Burn {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor<Self, K>) -> Flow {
        cursor
            .fuel()
            .set(or_slow!(cursor, cursor.fuel().get().checked_sub(1)));
        cursor.next()
    }

    fn slow(&self, _: &mut Vm, _: Place<Self>) -> Outcome<Code> {
        Err(Cause::OutOfFuel.into())
    }
}
