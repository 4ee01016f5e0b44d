//! Calls and returns, in the eval/apply style: the caller checks the callee's arity.
//!
//! A call copies its arguments from any slots into a new frame. A function's captured values are
//! further arguments: a direct call passes them itself, and a closure's code unpacks them first.

use super::dispatch::Dispatch;
use super::*;

operands! {
    Call<const N: usize> { target: Offset, arguments: [Slot; N], link: Link }
    TailCall<const N: usize> { target: Offset, arguments: [Slot; N] }
    Apply<const N: usize> { function: Slot, arguments: [Slot; N], link: Link }
    TailApply<const N: usize> { function: Slot, arguments: [Slot; N] }

    /// Starts a frame for a call with too many arguments for the forms above, and jumps to the code
    /// that finishes the call. The `count` values from the link's distance less one are its slots.
    WideFrame { target: Offset, count: u32, link: Link }

    /// Applies the value in slot 0 to the `count` slots after it, in place of the frame.
    WideApply { count: u32 }

    /// The first instruction of a closure's code: stores its `N` captures from `first` on.
    Enter<const N: usize> { first: u32 }
    WideEnter { first: u32 }

    /// The code of a partial application, whose captures are a function and its first arguments.
    Resume {}

    Return { from: Slot }
    ReturnConstant { value: Word }

    /// Where the frame at the stack's watermark returns to.
    Barrier {}
    /// Where the bottom frame returns to.
    Halt {}
}

impl<const N: usize> Op for Call<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        if !cursor.admits(self.link.distance) {
            return cursor.slow::<Self>();
        }
        let arguments = cursor.get_all(self.arguments);
        cursor.push_frame::<Self>(self.link.distance);
        cursor.set_first(&arguments);
        cursor.jump::<K>(self.target)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.admit(self.link.distance.index())
    }
}

impl<const N: usize> Op for TailCall<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        if !cursor.admits(Slot::new(0)) {
            return cursor.slow::<Self>();
        }
        let arguments = cursor.get_all(self.arguments);
        cursor.set_first(&arguments);
        cursor.jump::<K>(self.target)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.admit(0)
    }
}

/// The code of `function`, if it takes exactly `arity` arguments.
#[inline(always)]
fn exact_entry(function: Word, arity: usize) -> Option<Code> {
    function
        .as_object()
        .filter(|object| object.header().is_closure_of(arity as u32))
        .map(Code::of)
}

impl<const N: usize> Op for Apply<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let function = cursor.get(self.function);
        let entry = or_slow!(cursor, exact_entry(function, N));
        if !cursor.admits(self.link.distance) {
            return cursor.slow::<Self>();
        }
        cursor.vm.callee = function;
        let arguments = cursor.get_all(self.arguments);
        cursor.push_frame::<Self>(self.link.distance);
        cursor.set_first(&arguments);
        cursor.go_to::<Dispatch>(entry)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let (function, mut arguments) = (
            vm.get(self.function),
            self.arguments.map(|slot| vm.get(slot)),
        );
        vm.push_frame(self.link.distance.index(), vm.pc.after::<Self>())?;
        vm.apply(function, &mut arguments)
    }
}

impl<const N: usize> Op for TailApply<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let function = cursor.get(self.function);
        let entry = or_slow!(cursor, exact_entry(function, N));
        if !cursor.admits(Slot::new(0)) {
            return cursor.slow::<Self>();
        }
        cursor.vm.callee = function;
        let arguments = cursor.get_all(self.arguments);
        cursor.set_first(&arguments);
        cursor.go_to::<Dispatch>(entry)
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.poll()?;
        vm.apply(
            vm.get(self.function),
            &mut self.arguments.map(|slot| vm.get(slot)),
        )
    }
}

impl Op for WideFrame {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        cursor.slow::<Self>()
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        let distance = self.link.distance.index();
        vm.slots()
            .copy_within(distance - 1..distance - 1 + self.count as usize, distance);
        vm.push_frame(distance, vm.pc.after::<Self>())?;
        vm.branch::<Self>(true, self.target)
    }
}

impl Op for WideApply {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        cursor.slow::<Self>()
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.poll()?;
        let mut arguments = vm.slots()[1..=self.count as usize].to_vec();
        vm.apply(vm.get(Slot::new(0)), &mut arguments)
    }
}

impl<const N: usize> Op for Enter<N> {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let closure = or_slow!(cursor, cursor.vm.callee.as_object());
        for index in 0..N {
            cursor.set(
                Slot::new(self.first + index as u32),
                closure.field(1 + index),
            );
        }
        cursor.next::<Self, K>()
    }
}

impl Op for WideEnter {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let closure = or_slow!(cursor, cursor.vm.callee.as_object());
        for (slot, &capture) in (self.first..).zip(closure.fields().iter().skip(1)) {
            cursor.set(Slot::new(slot), capture);
        }
        cursor.next::<Self, K>()
    }
}

impl Op for Resume {
    #[inline(always)]
    fn run<K: Next>(&self, mut cursor: Cursor) -> Flow {
        let partial = or_slow!(cursor, cursor.vm.callee.as_object());
        let [_, function, held @ ..] = partial.fields() else {
            return cursor.slow::<Self>();
        };
        let entry = Code::of(or_slow!(cursor, function.as_object()));
        for index in (0..partial.header().info()).rev() {
            cursor.set(
                Slot::new(index + held.len() as u32),
                cursor.get(Slot::new(index)),
            );
        }
        cursor.set_first(held);
        cursor.vm.callee = *function;
        cursor.go_to::<Dispatch>(entry)
    }
}

impl Op for Return {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        let value = cursor.get(self.from);
        cursor.return_value(value)
    }
}

impl Op for ReturnConstant {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        cursor.return_value(self.value)
    }
}

impl Op for Barrier {
    #[inline(always)]
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        cursor.slow::<Self>()
    }

    fn slow(&self, vm: &mut Vm) -> Outcome {
        vm.stack.lower_barrier(vm.stubs.barrier);
        vm.pc = vm.stubs.return_first;
        Ok(())
    }
}

impl Op for Halt {
    fn run<K: Next>(&self, cursor: Cursor) -> Flow {
        cursor.stop()
    }
}
