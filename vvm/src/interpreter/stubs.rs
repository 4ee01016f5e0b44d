//! The machine's own small pieces of code, which belong to no program.

#![allow(unsafe_code)]

use super::assemble::Assembler;
use super::call::{Barrier, Halt, Resume, Return, TailApply};
use super::dispatch::Op;
use super::encode::sized;
use crate::memory::{FrameSize, Link, MAX_OPERANDS, ReturnAddress, Slot, Stubs};
use std::array::from_fn;
use std::sync::OnceLock;

pub fn stubs() -> &'static Stubs {
    static STUBS: OnceLock<Stubs> = OnceLock::new();
    STUBS.get_or_init(assemble)
}

/// Emits a link, and under a new label an instruction that never goes on at the next.
fn stub(out: &mut Assembler, link: Link, op: impl Op) {
    // SAFETY: what comes before is another stub, or nothing.
    unsafe { out.emit_data(link, None) };
    let label = out.new_label();
    out.place(label);
    out.emit(op);
}

fn assemble() -> Stubs {
    let (mut out, frame) = (Assembler::new(0), FrameSize::new());
    stub(&mut out, Link::NONE, Halt {});
    stub(&mut out, Link::NONE, Barrier {});
    stub(&mut out, Link::NONE, Resume {});
    stub(&mut out, Link::NONE, Return { from: Slot::FIRST });
    for count in 1..=MAX_OPERANDS as u32 {
        sized!(count, {
            let arguments = from_fn(|index| frame.slot(index as u32));
            let apply = TailApply::<N> {
                function: frame.slot(count),
                arguments,
            };
            stub(&mut out, frame.link(count, count), apply);
        });
    }
    let addresses = out.leak(&frame);
    // SAFETY: each stub follows a link.
    let address = |number: usize| unsafe { ReturnAddress::new(addresses[number]) };
    Stubs {
        halt: address(0),
        barrier: address(1),
        resume: address(2).code(),
        return_first: address(3).code(),
        apply_result: from_fn(|index| address(4 + index)),
    }
}
