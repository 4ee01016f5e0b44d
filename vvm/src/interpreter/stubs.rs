//! The machine's own small pieces of code, which belong to no program.

#![allow(unsafe_code)]

use super::assemble::Assembler;
use super::call::{Apply, Barrier, Halt, Resume, Return, TailApply};
use super::data::{Build, Constant};
use super::dispatch::Op;
use super::encode::sized;
use super::proven::Layout;
use crate::memory::{Crossings, FrameSize, Link, Live, MAX_OPERANDS, ReturnAddress, Slot, Stubs};
use crate::word::{Header, Kind};
use std::array::from_fn;
use std::sync::OnceLock;

/// Every call must give the same crossings.
pub fn stubs(crossings: Crossings) -> &'static Stubs {
    static STUBS: OnceLock<Stubs> = OnceLock::new();
    STUBS.get_or_init(|| assemble(crossings))
}

/// Emits a link, and under a new label the first instruction of a stub. No stub runs on into the next.
fn stub(out: &mut Assembler, link: Link, op: impl Op) {
    // SAFETY: what comes before is another stub, or nothing.
    unsafe { out.emit_link(link) };
    labelled(out, op);
}

/// Like [`stub`], for the code of a closure.
fn closure_stub(out: &mut Assembler, op: impl Op) {
    out.emit_entrance(0, |_| ());
    labelled(out, op);
}

fn labelled(out: &mut Assembler, op: impl Op) {
    let label = out.new_label();
    out.place(label);
    out.emit(op);
}

/// Calls slot 0 on `()`, and gives `True` and the result. Makes labels for its start and its call's return.
fn attempt(out: &mut Assembler, frame: &FrameSize) {
    let (first, second, link) = (frame.slot(0), frame.slot(1), frame.link(0, 2));
    closure_stub(
        out,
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
    labelled(
        out,
        Constant {
            to: second,
            value: true.into(),
        },
    );
    let layout = Layout::new(Header::new(Kind::Tuple, 0, 2));
    out.emit(Build {
        to: first,
        layout,
        fields: [second, first],
    });
    out.emit(Return { from: first });
}

fn assemble(crossings: Crossings) -> Stubs {
    let (mut out, frame) = (Assembler::new(0, crossings), FrameSize::new());
    // SAFETY: nothing comes before.
    unsafe { out.emit_halt(Link::NONE) };
    stub(&mut out, Link::NONE, Barrier {});
    closure_stub(&mut out, Resume {});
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
    closure_stub(&mut out, Halt {});
    // SAFETY: what comes before has stopped.
    unsafe { out.emit_halt(frame.link(0, 0)) };
    let addresses = out.leak(&frame);
    // SAFETY: this is asked only of the stubs that follow a link.
    let address = |number: usize| unsafe { ReturnAddress::new(addresses[number]) };
    Stubs {
        crossings,
        halt: address(0),
        barrier: address(1),
        resume: addresses[2],
        return_first: address(3).code(),
        apply_result: from_fn(|index| address(4 + index)),
        attempt: addresses[4 + MAX_OPERANDS],
        attempted: address(5 + MAX_OPERANDS),
        host_call: addresses[6 + MAX_OPERANDS],
        called_back: address(7 + MAX_OPERANDS),
    }
}
