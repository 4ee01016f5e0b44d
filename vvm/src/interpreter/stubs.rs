//! The machine's own small pieces of code, which belong to no program.

#![allow(unsafe_code)]

use super::assemble::Assembler;
use super::call::{Apply, Barrier, Halt, Resume, Return, TailApply};
use super::data::{Build, Constant};
use super::dispatch::Op;
use super::encode::sized;
use super::proven::Layout;
use crate::memory::{FrameSize, Link, Live, MAX_OPERANDS, ReturnAddress, Slot, Stubs};
use crate::word::{Header, Kind};
use std::array::from_fn;
use std::sync::OnceLock;

pub fn stubs() -> &'static Stubs {
    static STUBS: OnceLock<Stubs> = OnceLock::new();
    STUBS.get_or_init(assemble)
}

/// Emits a link, and under a new label the first instruction of a stub. No stub runs on into the next.
fn stub(out: &mut Assembler, link: Link, op: impl Op) {
    // SAFETY: what comes before is another stub, or nothing.
    unsafe { out.emit_data(link, None) };
    let label = out.new_label();
    out.place(label);
    out.emit(op);
}

/// Calls slot 0 on `()`, and gives `True` and the result. Makes labels for its start and its call's return.
fn attempt(out: &mut Assembler, frame: &FrameSize) {
    let (first, second, link) = (frame.slot(0), frame.slot(1), frame.link(0, 2));
    stub(
        out,
        Link::NONE,
        Constant {
            to: second,
            value: Live::UNIT,
        },
    );
    out.emit_call(
        None,
        Apply {
            function: first,
            arguments: [second],
        },
        link,
    );
    let returned = out.new_label();
    out.place(returned);
    out.emit(Constant {
        to: second,
        value: true.into(),
    });
    let layout = Layout::new(Header::new(Kind::Tuple, 0, 2));
    out.emit(Build {
        to: first,
        layout,
        fields: [second, first],
    });
    out.emit(Return { from: first });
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
    attempt(&mut out, &frame);
    let addresses = out.leak(&frame);
    // SAFETY: each stub follows a link.
    let address = |number: usize| unsafe { ReturnAddress::new(addresses[number]) };
    Stubs {
        halt: address(0),
        barrier: address(1),
        resume: address(2).code(),
        return_first: address(3).code(),
        apply_result: from_fn(|index| address(4 + index)),
        attempt: address(4 + MAX_OPERANDS).code(),
        attempted: address(5 + MAX_OPERANDS),
    }
}
