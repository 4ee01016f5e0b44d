//! Finds out whether handlers really pass control by jumps.
//!
//! Rust does not promise to turn a tail call into a jump. `build.rs` knows where LLVM does so, but the
//! final word may be with a host's link-time optimiser, whose settings this crate never sees. So each
//! process measures it once: if a few more instructions take more native stack, the loop is used.

use super::assemble::Assembler;
use super::data::Move;
use super::dispatch::{Dispatch, Op, Place, run};
use super::{operands, stubs};
use crate::memory::{Code, FrameSize, Outcome, Slot};
use crate::runtime::Vm;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static STACK_POSITION: AtomicUsize = AtomicUsize::new(0);

operands! {
    /// Notes the position of the native stack.
    Gauge {}
}

impl Op for Gauge {
    fn slow(&self, _: &mut Vm, at: Place<Self>) -> Outcome<Code> {
        let local = 0u8;
        STACK_POSITION.store(std::hint::black_box(&raw const local) as usize, Relaxed);
        Ok(at.next())
    }
}

pub fn dispatch() -> Dispatch {
    static FOUND: OnceLock<Dispatch> = OnceLock::new();
    *FOUND.get_or_init(|| {
        if Dispatch::MAY_THREAD && tail_calls_jump() {
            Dispatch::Threaded
        } else {
            Dispatch::Looped
        }
    })
}

fn tail_calls_jump() -> bool {
    let mut out = Assembler::new(Dispatch::Threaded, 0);
    for _ in 0..4 {
        let label = out.new_label();
        out.place(label);
        out.emit(Move {
            to: Slot::FIRST,
            from: Slot::FIRST,
        });
    }
    out.emit(Gauge {});
    let mut vm = Vm::new(stubs::get(Dispatch::Looped));
    let entries = out.leak(&FrameSize::new()).into_iter();
    let positions: Vec<Option<usize>> = entries
        .map(|entry| {
            run(&mut vm, entry)
                .ok()
                .map(|()| STACK_POSITION.load(Relaxed))
        })
        .collect();
    positions
        .iter()
        .all(|position| position.is_some() && *position == positions[0])
}
