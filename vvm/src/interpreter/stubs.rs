//! The machine's own small pieces of code, which belong to no program.

use super::assemble::Assembler;
use super::encode::sized;
use crate::interpreter::*;
use crate::load::MAX_OPERANDS;
use std::array::from_fn;

pub struct Stubs {
    pub halt: Code,
    pub barrier: Code,
    pub resume: Code,
    /// Returns slot 0.
    pub return_first: Code,
    /// Entry `n` is a return address that applies the result to the `n + 1` slots of its frame.
    pub apply_result: [Code; MAX_OPERANDS],
    _code: Vec<u32>,
}

/// Emits an instruction after a link, so that it can be a return address, and gives its position.
fn stub(out: &mut Assembler, to: usize, distance: usize, op: impl Op) -> usize {
    out.code
        .extend([to, distance].map(|slot| (slot * crate::word::WORD_BYTES) as u32));
    let start = out.code.len();
    out.emit(op);
    start
}

impl Stubs {
    pub fn new() -> Self {
        let mut out = Assembler::default();
        let halt = stub(&mut out, 0, 0, Halt {});
        let barrier = stub(&mut out, 0, 0, Barrier {});
        let resume = stub(&mut out, 0, 0, Resume {});
        let return_first = stub(&mut out, 0, 0, Return { from: Slot::new(0) });
        let apply_result: [usize; MAX_OPERANDS] = from_fn(|index| {
            sized!(index + 1, {
                let arguments = from_fn(|slot| Slot::new(slot as u32));
                stub(
                    &mut out,
                    N,
                    N + 1,
                    TailApply::<N> {
                        function: Slot::new(N as u32),
                        arguments,
                    },
                )
            })
        });
        let address = |start: usize| Code(&raw const out.code[start]);
        Self {
            halt: address(halt),
            barrier: address(barrier),
            resume: address(resume),
            return_first: address(return_first),
            apply_result: apply_result.map(address),
            _code: out.code,
        }
    }
}
