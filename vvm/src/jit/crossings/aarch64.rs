//! The crossings for aarch64.
//!
//! All code here and in compiled functions keeps the registers of the interpreter's handlers: `x1` is the
//! frame, `x2` the nursery's top and `x3` the machine. `x0` is the instruction, where there is one. The
//! return address of the interpreter's loop is on top of the native stack, and a handler wants it in `x30`.

use super::{CALLEE, EXIT, FLOATS, FRAME, TOP, WORDS, run_slow_path, stop};
use crate::memory::{Entrance, Link};
use std::arch::naked_asm;

#[unsafe(naked)]
pub unsafe extern "C" fn return_from_interpreter() {
    naked_asm!(
        "ldur w16, [x0, {to}]",
        "ldr x4, [x1, x16]",
        "ldur w16, [x0, {distance}]",
        "add x1, x1, x16",
        "ldur x16, [x0, {back}]",
        "br x16",
        to = const Link::TO, distance = const Link::DISTANCE, back = const Link::BACK,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn forward() {
    naked_asm!("ldr x0, [x0, 8]", "b {interpret}", interpret = sym interpret)
}

#[unsafe(naked)]
pub unsafe extern "C" fn return_to_interpreter() {
    naked_asm!(
        "ldur w16, [x0, {distance}]",
        "sub x1, x1, x16",
        "ldur w16, [x0, {to}]",
        "str x4, [x1, x16]",
        "b {interpret}",
        to = const Link::TO, distance = const Link::DISTANCE, interpret = sym interpret,
    )
}

pub use return_to_interpreter as return_to_host;

#[unsafe(naked)]
pub unsafe extern "C" fn call_interpreter() {
    naked_asm!(
        "ldur w17, [x0, {inputs}]",
        "ldur w16, [x0, {skip}]",
        "add x0, x0, x16",
        "b {enter}",
        inputs = const Entrance::INPUTS, skip = const Entrance::SKIP, enter = sym enter_interpreter,
    )
}

#[unsafe(naked)]
pub unsafe extern "C" fn apply_interpreter() {
    naked_asm!(
        "str x12, [x3, {callee}]",
        // The arity is the upper half of the closure's header.
        "ldur w17, [x12, 3]",
        "b {enter}",
        callee = const CALLEE, enter = sym enter_interpreter,
    )
}

/// Stores as many arguments as `w17` says, of those that are in registers.
#[unsafe(naked)]
unsafe extern "C" fn enter_interpreter() {
    naked_asm!(
        ".irp number, 4, 5, 6, 7, 8, 9, 10, 11",
        "cmp w17, \\number - 4",
        "b.eq 2f",
        "str x\\number, [x1, 8 * (\\number - 4)]",
        ".endr",
        "2:",
        "b {interpret}",
        interpret = sym interpret,
    )
}

#[unsafe(naked)]
unsafe extern "C" fn interpret() {
    naked_asm!("ldr x30, [sp]", "ldr x16, [x0]", "br x16")
}

#[unsafe(naked)]
pub unsafe extern "C" fn leave() {
    naked_asm!(
        "str w0, [x3, {exit}]",
        ".irp number, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28",
        "str x\\number, [x3, {words} + 8 * \\number]",
        ".endr",
        ".irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23",
        "str d\\number, [x3, {floats} + 8 * \\number]",
        ".endr",
        "str x1, [x3, {frame}]",
        "str x2, [x3, {top}]",
        "b {end}",
        exit = const EXIT, words = const WORDS, floats = const FLOATS,
        frame = const FRAME, top = const TOP, end = sym end_loop,
    )
}

/// The slow path is in `x17`.
#[unsafe(naked)]
pub unsafe extern "C" fn call_slow_path() {
    naked_asm!(
        "str x1, [x3, {frame}]",
        "str x2, [x3, {top}]",
        "mov x19, x3",
        "mov x20, x30",
        "mov x1, x17",
        "mov x2, x3",
        "bl {run}",
        "mov x3, x19",
        "mov x30, x20",
        "ldr x1, [x3, {frame}]",
        "ldr x2, [x3, {top}]",
        "cbz x0, 2f",
        "ret",
        "2:",
        "b {end}",
        frame = const FRAME, top = const TOP, run = sym run_slow_path, end = sym end_loop,
    )
}

#[unsafe(naked)]
unsafe extern "C" fn end_loop() {
    naked_asm!(
        "adrp x0, {stop}",
        "add x0, x0, :lo12:{stop}",
        "ldr x30, [sp]",
        "ret",
        stop = sym stop,
    )
}
