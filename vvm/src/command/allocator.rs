//! The allocator of the commands. When memory runs out it keeps the output so far and ends the
//! process with a message, where Rust would abort.

#![allow(unsafe_code)]

use super::system::{self, Descriptor};
use super::{BAD_FILE, RUNTIME_ERROR, streams};
use crate::memory::address_space_is_limited;
use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static IS_RUNNING: AtomicBool = AtomicBool::new(false);

/// mimalloc is the faster, but reserves a gigabyte of addresses if it can. Under `ulimit -v` that
/// would be taken from the program, so that a higher limit could leave it with less.
static IS_FRUGAL: LazyLock<bool> = LazyLock::new(address_space_is_limited);

/// Does work during which running out of memory is a run-time error.
pub fn running<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_RUNNING.swap(true, Relaxed);
    let result = work();
    IS_RUNNING.store(before, Relaxed);
    result
}

#[cold]
fn out_of_memory() -> ! {
    let (message, status) = if IS_RUNNING.load(Relaxed) {
        let message = "runtime error: out of memory: the system has no more for this program\n";
        (message, RUNTIME_ERROR)
    } else {
        let message = "error: out of memory: the system has too little to load or compile this\n";
        (message, BAD_FILE)
    };
    // There is nothing left to do about a failure to write.
    let _ = streams::drain();
    let _ = system::write_all(Descriptor::Errors, message.as_bytes());
    signal_hook::low_level::exit(status.into())
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        out_of_memory();
    }
    block
}

pub struct Allocator;

/// Passes a call on to the allocator in use.
macro_rules! chosen {
    ($method:ident($($argument:expr),*)) => {
        // SAFETY: the caller keeps this method's contract, and the choice never changes.
        unsafe {
            if *IS_FRUGAL {
                System.$method($($argument),*)
            } else {
                MiMalloc.$method($($argument),*)
            }
        }
    };
}

// SAFETY: every block comes from one allocator, and goes back to it.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(chosen!(alloc(layout)))
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(chosen!(alloc_zeroed(layout)))
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(chosen!(realloc(block, layout, size)))
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        chosen!(dealloc(block, layout));
    }
}
