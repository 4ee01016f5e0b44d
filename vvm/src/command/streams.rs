//! The standard streams of a command. They wait where a non-blocking stream would fail, and the
//! output's buffer can be written out at any moment: by a signal handler, or when memory runs out.

#![allow(unsafe_code)]

use super::system::{self, Descriptor};
use std::cell::UnsafeCell;
use std::io::{self, ErrorKind, Read, Write};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};

const BUFFER_BYTES: usize = 1 << 15;

/// Output that has yet to be written.
///
/// **Invariant.** Only the one [`StandardOutput`] changes `bytes` or raises `length`, and it changes
/// no byte below `length`. Whoever has set `is_draining` may read those bytes and empty the buffer.
/// The commands have one thread, so any other user is a signal handler that has interrupted it, and
/// that ends the process if it drains.
struct Pending {
    bytes: UnsafeCell<[u8; BUFFER_BYTES]>,
    length: AtomicUsize,
    is_draining: AtomicBool,
}

// SAFETY: the invariant keeps the readers and the writer of each byte apart.
unsafe impl Sync for Pending {}

static PENDING: Pending = Pending {
    bytes: UnsafeCell::new([0; BUFFER_BYTES]),
    length: AtomicUsize::new(0),
    is_draining: AtomicBool::new(false),
};

/// The signal that the process is to die by, or 0.
static FATAL_SIGNAL: AtomicI32 = AtomicI32::new(0);

/// Writes the buffer out, unless that is already under way. It neither allocates nor locks.
pub(super) fn drain() -> io::Result<()> {
    if PENDING.is_draining.swap(true, SeqCst) {
        return Ok(());
    }
    let length = PENDING.length.load(Acquire);
    // SAFETY: by the invariant, these bytes do not change while `is_draining` is set.
    let bytes = unsafe { std::slice::from_raw_parts(PENDING.bytes.get().cast(), length) };
    let written = system::write_all(Descriptor::Output, bytes);
    PENDING.length.store(0, Release);
    PENDING.is_draining.store(false, SeqCst);
    match FATAL_SIGNAL.load(SeqCst) {
        0 => written,
        signal => system::die_by(signal),
    }
}

/// Makes the signals that end a process do so only once the output is written, or a second has
/// passed without its reader taking it.
pub fn flush_before_dying(signals: &[i32]) {
    let on_signal = |signal: i32| {
        // `timeout` sends its signal twice, so a second one is no call to hurry.
        if FATAL_SIGNAL.compare_exchange(0, signal, SeqCst, SeqCst) == Ok(0) {
            system::die_soon_by(signal);
            // If this has interrupted a drain, that one ends the process when it is done.
            let _ = drain();
        }
    };
    for &signal in signals {
        // SAFETY: the handler uses only atomics and calls that are safe in a signal handler.
        unsafe { system::handle(signal, move || on_signal(signal)) };
    }
}

/// The buffered standard output of a running program.
pub(super) struct StandardOutput(());

impl StandardOutput {
    /// # Panics
    /// If there has been another.
    pub fn claim() -> Self {
        static IS_CLAIMED: AtomicBool = AtomicBool::new(false);
        assert!(!IS_CLAIMED.swap(true, SeqCst), "a command has one machine");
        Self(())
    }
}

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if PENDING.length.load(Relaxed) == BUFFER_BYTES {
            drain()?;
        }
        let length = PENDING.length.load(Acquire);
        let count = bytes.len().min(BUFFER_BYTES - length);
        // SAFETY: this is the only writer, and the bytes lie in the buffer, from `length` on.
        unsafe {
            let free = PENDING.bytes.get().cast::<u8>().add(length);
            free.copy_from_nonoverlapping(bytes.as_ptr(), count);
        }
        PENDING.length.store(length + count, Release);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        drain()
    }
}

/// Standard error. Its reader may leave without ending the program, as long as the output has one.
pub struct StandardError;

impl Write for StandardError {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match system::write_all(Descriptor::Errors, bytes) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe || system::output_is_closed() => {
                Err(error)
            }
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Standard input, without a buffer. A signal ends a wait with [`ErrorKind::Interrupted`].
pub struct StandardInput;

impl Read for StandardInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        system::read_input(buffer)
    }
}

/// Writes to standard output at once.
pub fn print(bytes: &[u8]) -> io::Result<()> {
    system::write_all(Descriptor::Output, bytes)
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
pub fn complain(message: impl std::fmt::Display) {
    let _ = StandardError.write_all(format!("{message}\n").as_bytes());
}
