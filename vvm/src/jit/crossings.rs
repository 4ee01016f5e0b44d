//! The fixed pieces of machine code between compiled functions and the rest of the machine.
//!
//! | piece | does |
//! |---|---|
//! | `return_to_interpreter` | puts a result in its slot, for a caller that is interpreted |
//! | `return_from_interpreter` | is the handler of a stand-in: it takes the result back to machine code |
//! | `forward` | is the handler of a stand-in whose code is retired |
//! | `call_interpreter`, `apply_interpreter` | store the arguments of a function that is not compiled |
//! | `leave` | saves the registers for an exit, whose number is in `TEMPORARY` |
//! | `call_slow_path` | runs the slow path of the instruction in `TEMPORARY`, and gives there the instruction that is next. After a failure it returns to the interpreter's loop instead |

#[cfg_attr(target_arch = "aarch64", path = "crossings/aarch64.rs")]
#[cfg_attr(target_arch = "x86_64", path = "crossings/x86_64.rs")]
mod native;

pub use native::{call_slow_path, forward, leave, return_from_interpreter};

use crate::interpreter::Sequel;
use crate::memory::{Code, Crossings, Memory};
use crate::runtime::{Handover, Vm};
use std::mem::offset_of;
use std::panic::{AssertUnwindSafe, catch_unwind};

// Where the machine keeps what the pieces save.
#[cfg(target_arch = "x86_64")]
const PC: usize = offset_of!(Vm, memory) + offset_of!(Memory, pc);
const FRAME: usize = offset_of!(Vm, memory) + Memory::FRAME;
const TOP: usize = offset_of!(Vm, memory) + Memory::TOP;
const CALLEE: usize = offset_of!(Vm, memory) + Memory::CALLEE;
const EXIT: usize = offset_of!(Vm, handover) + offset_of!(Handover, exit);
const WORDS: usize = offset_of!(Vm, handover) + offset_of!(Handover, words);
const FLOATS: usize = offset_of!(Vm, handover) + offset_of!(Handover, floats);

pub fn address(piece: unsafe extern "C" fn()) -> usize {
    piece as usize
}

pub fn crossings() -> Crossings {
    Crossings {
        back: address(native::return_to_interpreter),
        halt: address(native::return_to_host),
        direct: address(native::call_interpreter),
        closure: address(native::apply_interpreter),
    }
}

#[allow(improper_ctypes_definitions)]
unsafe extern "C" fn run_slow_path(code: Code, slow: Sequel, vm: &mut Vm) -> *const u32 {
    vm.memory.pc = code;
    // SAFETY: the compiler passes an instruction with its own slow path.
    match catch_unwind(AssertUnwindSafe(|| unsafe { slow(vm) })) {
        Ok(true) => return vm.memory.pc.address(),
        Ok(false) => {}
        Err(panic) => vm.handover.panic = Some(panic),
    }
    std::ptr::null()
}

/// The sequel that ends the interpreter's loop.
fn stop(_: &mut Vm) -> bool {
    false
}
