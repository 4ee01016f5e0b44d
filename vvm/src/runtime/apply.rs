//! Applying a function to fewer or more arguments than it takes.

use crate::error::OrInvalid;
use crate::memory::{Allocate, Code, Live, MAX_OPERANDS, Memory, Outcome, ReturnAddress, Slot};
use crate::word::Kind;
use smallvec::SmallVec;

/// Applies a function in a new frame that returns to `caller`, or else in place of the running frame.
/// Gives the code to go on with.
#[inline]
pub fn apply<'m>(
    memory: &'m Memory,
    function: Live<'m>,
    arguments: &[Live<'m>],
    caller: Option<ReturnAddress>,
) -> Outcome<Code> {
    let closure = function.as_kind(Kind::Closure).or_invalid()?;
    let arity = closure.header().info();
    let Some((taken, surplus)) = arguments.split_at_checked(arity as usize) else {
        let mut captures = SmallVec::<[Live; 8]>::from_slice(&[function]);
        captures.extend_from_slice(arguments);
        let missing = arity - arguments.len() as u32;
        let partial = memory
            .heap()
            .closure(memory.stubs.resume, missing, &captures)?;
        memory.set(
            caller.map_or(Slot::FIRST, |caller| caller.link().to()),
            partial,
        );
        return Ok(caller.map_or(memory.stubs.return_first, ReturnAddress::code));
    };

    // Surplus arguments wait in frames that apply the result to them.
    let (stack, waiting) = (memory.stack(), surplus.chunks(MAX_OPERANDS));
    let distance = caller.map_or(0, |caller| caller.link().distance().index());
    stack.ensure_room(distance + surplus.len() + waiting.len())?;
    let set_first = |values: &[Live<'m>]| {
        for (slot, &value) in stack.slots().iter().zip(values) {
            slot.set(value);
        }
    };
    if let Some(caller) = caller {
        stack.push_frame(caller);
    }
    for values in waiting.rev() {
        set_first(values);
        stack.push_frame(memory.stubs.apply_result[values.len() - 1]);
    }
    set_first(taken);
    memory.set_callee(function);
    Ok(function.entry(arity).or_invalid()?)
}
