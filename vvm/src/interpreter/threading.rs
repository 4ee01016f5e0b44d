//! Passes control from one handler to the next, without the native stack ever growing.
//!
//! Rust does not promise to turn a tail call into a jump, and whether it does depends on the settings
//! of whoever links this crate. So the jump is written out. It first drops the handler's own frame,
//! which owns nothing, and leaves the loop's return address for whichever handler returns.
//!
//! Where there is no such jump, every handler returns to the loop.

#![allow(unsafe_code, improper_ctypes_definitions)]

use crate::memory::Code;
use crate::runtime::Vm;
use crate::word::Word;

/// It takes the registers: the instruction, the frame and the nursery's next free word. It calls
/// nothing that may unwind.
pub type Handler = unsafe extern "C" fn(Code, *mut Word, *mut Word, &mut Vm) -> Flow;

/// What a handler leaves for the loop to do, once it has stored the registers in the machine.
#[repr(transparent)]
pub struct Flow(Sequel);

/// It gives whether to go on.
pub type Sequel = unsafe fn(&mut Vm) -> bool;

/// Ends a handler.
///
/// # Safety
/// The registers must be the machine's own, and it must be safe to call `sequel` with them.
#[inline(always)]
pub unsafe fn leave(
    pc: Code,
    frame: *mut Word,
    top: *mut Word,
    vm: &mut Vm,
    sequel: Sequel,
) -> Flow {
    vm.memory.pc = pc;
    // SAFETY: the caller's promise.
    unsafe {
        vm.memory.stack().set_frame(frame);
        vm.memory.heap().set_top(top);
    }
    Flow(sequel)
}

/// Runs instructions until a sequel says to stop.
///
/// # Safety
/// The machine must have been started.
#[inline(always)]
pub unsafe fn repeat(vm: &mut Vm) {
    loop {
        let memory = &vm.memory;
        // SAFETY: these are the machine's registers, and `leave` was promised that the sequel is safe.
        unsafe {
            let Flow(sequel) = enter(memory.pc, memory.stack().frame(), memory.heap().top(), vm);
            if !sequel(vm) {
                return;
            }
        }
    }
}

#[cfg(threaded)]
#[inline(always)]
unsafe fn enter(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow {
    let sequel;
    // SAFETY: this calls the instruction's handler. A handler that jumps restores no register, so
    // all are given up here, or saved where Rust does not allow that.
    unsafe {
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!(
            "stp x19, x29, [sp, -16]!",
            "adr x30, 2f",
            "str x30, [sp, -16]!",
            "mov x16, sp",
            "str x16, [x3, {base}]",
            "ldr x16, [x0]",
            "blr x16",
            "2:",
            "add sp, sp, 16",
            "ldp x19, x29, [sp], 16",
            base = const std::mem::offset_of!(Vm, native_stack),
            inout("x0") pc.address() => sequel, in("x1") frame, in("x2") top, in("x3") vm,
            out("x20") _, out("x21") _, out("x22") _, out("x23") _, out("x24") _,
            out("x25") _, out("x26") _, out("x27") _, out("x28") _,
            clobber_abi("C"),
        );
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!(
            "push rbx",
            "push rbp",
            "lea rax, [rsp - 8]",
            "mov [rcx + {base}], rax",
            "call [rdi]",
            "pop rbp",
            "pop rbx",
            base = const std::mem::offset_of!(Vm, native_stack),
            in("rdi") pc.address(), in("rsi") frame, in("rdx") top, in("rcx") vm,
            out("rax") sequel, out("r12") _, out("r13") _, out("r14") _, out("r15") _,
            clobber_abi("C"),
        );
    }
    Flow(sequel)
}

#[cfg(not(threaded))]
#[inline(always)]
unsafe fn enter(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow {
    // SAFETY: every instruction starts with the address of its handler.
    unsafe { pc.address().cast::<Handler>().read_unaligned()(pc, frame, top, vm) }
}

/// Ends a handler, and goes on with any instruction.
///
/// # Safety
/// The registers must be the machine's own.
#[cfg(threaded)]
#[inline(always)]
pub unsafe fn jump(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow {
    let sequel;
    // SAFETY: this leaves the stack as `enter` did when it called the first handler. It never comes
    // back, but saying so would make the compiler lay the fast path out as the unlikely one.
    unsafe {
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!(
            "ldr x16, [x3, {base}]",
            "mov sp, x16",
            "ldr x30, [sp]",
            "ldr x16, [x0]",
            "br x16",
            base = const std::mem::offset_of!(Vm, native_stack),
            inout("x0") pc.address() => sequel, in("x1") frame, in("x2") top, in("x3") vm,
            options(nostack),
        );
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!(
            "mov rsp, [rcx + {base}]",
            "jmp [rdi]",
            base = const std::mem::offset_of!(Vm, native_stack),
            in("rdi") pc.address(), in("rsi") frame, in("rdx") top, in("rcx") vm,
            lateout("rax") sequel,
            options(nostack),
        );
    }
    Flow(sequel)
}

/// Ends a handler, and goes on with any instruction.
///
/// # Safety
/// The registers must be the machine's own.
#[cfg(not(threaded))]
#[inline(always)]
pub unsafe fn jump(pc: Code, frame: *mut Word, top: *mut Word, vm: &mut Vm) -> Flow {
    // SAFETY: the caller's promise.
    unsafe { leave(pc, frame, top, vm, |_| true) }
}
