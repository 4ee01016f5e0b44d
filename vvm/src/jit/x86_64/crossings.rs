//! The fixed pieces of machine code between compiled functions and the rest of the machine.
//!
//! All code here and in compiled functions keeps the registers of the interpreter's handlers: `rsi` is
//! the frame, `rdx` the nursery's top and `rcx` the machine. `rdi` is the instruction, where there is one.
//! Between calls, the native stack holds only the return address of the interpreter's loop.

use crate::interpreter::Sequel;
use crate::memory::{Code, Crossings, Entrance, Link, Memory};
use crate::runtime::{Handover, Vm};
use std::arch::naked_asm;
use std::mem::offset_of;
use std::panic::{AssertUnwindSafe, catch_unwind};

const MEMORY: usize = offset_of!(Vm, memory);
const HANDOVER: usize = offset_of!(Vm, handover);

pub fn crossings() -> Crossings {
    Crossings {
        back: return_to_interpreter as *const () as usize,
        direct: call_interpreter as *const () as usize,
        closure: apply_interpreter as *const () as usize,
    }
}

/// The handler of a stand-in.
pub fn return_from_interpreter() -> usize {
    #[unsafe(naked)]
    unsafe extern "C" fn code() {
        naked_asm!(
            "mov eax, [rdi + {to}]",
            "mov r8, [rsi + rax]",
            "mov eax, [rdi + {distance}]",
            "add rsi, rax",
            "jmp [rdi + {back}]",
            to = const Link::TO, distance = const Link::DISTANCE, back = const Link::BACK,
        )
    }
    code as *const () as usize
}

/// The handler of a stand-in whose code is retired.
pub fn forward() -> usize {
    #[unsafe(naked)]
    unsafe extern "C" fn code() {
        naked_asm!("mov rdi, [rdi + 8]", "jmp [rdi]")
    }
    code as *const () as usize
}

#[unsafe(naked)]
unsafe extern "C" fn return_to_interpreter() {
    naked_asm!(
        "mov eax, [rdi + {distance}]",
        "sub rsi, rax",
        "mov eax, [rdi + {to}]",
        "mov [rsi + rax], r8",
        "jmp [rdi]",
        to = const Link::TO, distance = const Link::DISTANCE,
    )
}

#[unsafe(naked)]
unsafe extern "C" fn call_interpreter() {
    naked_asm!(
        "mov ebp, [rdi + {inputs}]",
        "mov eax, [rdi + {skip}]",
        "add rdi, rax",
        "jmp {enter}",
        inputs = const Entrance::INPUTS, skip = const Entrance::SKIP, enter = sym enter_interpreter,
    )
}

#[unsafe(naked)]
unsafe extern "C" fn apply_interpreter() {
    naked_asm!(
        "mov [rcx + {callee}], rbx",
        // The arity is the upper half of the closure's header.
        "mov ebp, [rbx + 3]",
        "jmp {enter}",
        callee = const MEMORY + Memory::CALLEE, enter = sym enter_interpreter,
    )
}

/// Stores as many arguments as `ebp` says, of those that are in registers.
#[unsafe(naked)]
unsafe extern "C" fn enter_interpreter() {
    naked_asm!(
        "pop rax",
        ".irp number, 8, 9, 10, 11, 12, 13, 14, 15",
        "cmp ebp, \\number - 8",
        "je 2f",
        "mov [rsi + 8 * (\\number - 8)], r\\number",
        ".endr",
        "2:",
        "jmp [rdi]",
    )
}

/// Takes the exit whose number is in `edi`.
#[unsafe(naked)]
pub unsafe extern "C" fn leave() {
    naked_asm!(
        "mov [rcx + {exit}], edi",
        "mov [rcx + {words} + 8 * 3], rbx",
        "mov [rcx + {words} + 8 * 5], rbp",
        ".irp number, 8, 9, 10, 11, 12, 13, 14, 15",
        "mov [rcx + {words} + 8 * \\number], r\\number",
        ".endr",
        ".irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14",
        "movsd qword ptr [rcx + {floats} + 8 * \\number], xmm\\number",
        ".endr",
        "mov [rcx + {frame}], rsi",
        "mov [rcx + {top}], rdx",
        "lea rax, [rip + {stop}]",
        "ret",
        exit = const HANDOVER + offset_of!(Handover, exit),
        words = const HANDOVER + offset_of!(Handover, words),
        floats = const HANDOVER + offset_of!(Handover, floats),
        frame = const MEMORY + Memory::FRAME, top = const MEMORY + Memory::TOP, stop = sym stop,
    )
}

/// Runs the slow path `rax` of the instruction `rdi`, and gives in `rdi` the instruction that is next.
/// After a failure it returns to the interpreter's loop instead.
#[unsafe(naked)]
pub unsafe extern "C" fn call_slow_path() {
    naked_asm!(
        "mov [rcx + {frame}], rsi",
        "mov [rcx + {top}], rdx",
        "mov rbx, rcx",
        "mov rsi, rax",
        "mov rdx, rcx",
        "call {run}",
        "mov rcx, rbx",
        "mov rsi, [rcx + {frame}]",
        "mov rdx, [rcx + {top}]",
        "mov rdi, rax",
        "test rax, rax",
        "jz 2f",
        "ret",
        "2:",
        "pop rax",
        "lea rax, [rip + {stop}]",
        "ret",
        frame = const MEMORY + Memory::FRAME, top = const MEMORY + Memory::TOP,
        run = sym run_slow_path, stop = sym stop,
    )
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
