//! The crossings for x86-64.
//!
//! All code here and in compiled functions keeps the registers of the interpreter's handlers: `rsi` is
//! the frame, `rdx` the nursery's top and `rcx` the machine. `rdi` is the instruction, where there is one.
//! Between calls, the native stack holds only the return address of the interpreter's loop.

use super::{CALLEE, EXIT, FLOATS, FRAME, PC, TOP, WORDS, run_slow_path, stop};
use crate::memory::{Entrance, Link};
use std::arch::naked_asm;

#[unsafe(naked)]
pub unsafe extern "C" fn return_from_interpreter() {
    naked_asm!(
        "mov eax, [rdi + {to}]",
        "mov r8, [rsi + rax]",
        "mov eax, [rdi + {distance}]",
        "add rsi, rax",
        "jmp [rdi + {back}]",
        to = const Link::TO, distance = const Link::DISTANCE, back = const Link::BACK,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn forward() {
    naked_asm!("mov rdi, [rdi + 8]", "jmp [rdi]")
}

#[unsafe(naked)]
pub unsafe extern "C" fn return_to_interpreter() {
    naked_asm!(
        "mov eax, [rdi + {distance}]",
        "sub rsi, rax",
        "mov eax, [rdi + {to}]",
        "mov [rsi + rax], r8",
        "jmp [rdi]",
        to = const Link::TO, distance = const Link::DISTANCE,
    )
}

/// The function that returns here was not entered by a call, so its return has used up the processor's prediction
/// for the loop's. Another return would make all those above it mispredicted too, so this jumps.
#[unsafe(naked)]
pub unsafe extern "C" fn return_to_host() {
    naked_asm!(
        "mov eax, [rdi + {distance}]",
        "sub rsi, rax",
        "mov eax, [rdi + {to}]",
        "mov [rsi + rax], r8",
        "mov [rcx + {pc}], rdi",
        "mov [rcx + {frame}], rsi",
        "mov [rcx + {top}], rdx",
        "lea rax, [rip + {stop}]",
        "pop rdi",
        "jmp rdi",
        to = const Link::TO, distance = const Link::DISTANCE,
        pc = const PC, frame = const FRAME, top = const TOP, stop = sym stop,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn call_interpreter() {
    naked_asm!(
        "mov ebp, [rdi + {inputs}]",
        "mov eax, [rdi + {skip}]",
        "add rdi, rax",
        "jmp {enter}",
        inputs = const Entrance::INPUTS, skip = const Entrance::SKIP, enter = sym enter_interpreter,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn apply_interpreter() {
    naked_asm!(
        "mov [rcx + {callee}], rbx",
        // The arity is the upper half of the closure's header.
        "mov ebp, [rbx + 3]",
        "jmp {enter}",
        callee = const CALLEE, enter = sym enter_interpreter,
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
        exit = const EXIT, words = const WORDS, floats = const FLOATS,
        frame = const FRAME, top = const TOP, stop = sym stop,
    )
}

/// The slow path is in `rax`.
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
        frame = const FRAME, top = const TOP, run = sym run_slow_path, stop = sym stop,
    )
}
