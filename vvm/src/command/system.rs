//! The calls to the operating system behind the commands' streams and signals. All but [`handle`]
//! may be made in a signal handler, or with no memory left.

#![allow(unsafe_code)]

pub use platform::{ENDING_SIGNALS, ignore_file_size_signal};
pub(super) use platform::{die_soon_by, output_is_closed, read_input, write_all};

#[derive(Clone, Copy)]
pub enum Descriptor {
    Output = 1,
    Errors = 2,
}

/// Calls `action` on a signal, unless the process was started with that signal ignored.
///
/// # Safety
/// `action` must do only what a signal handler may.
pub unsafe fn handle(signal: i32, action: impl Fn() + Send + Sync + 'static) {
    if !platform::is_ignored(signal) {
        // SAFETY: the caller vouches for the action. Should this fail, the signal keeps its default.
        let _ = unsafe { signal_hook::low_level::register(signal, action) };
    }
}

/// Ends the process as the signal would have without a handler.
pub fn die_by(signal: i32) -> ! {
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    signal_hook::low_level::exit(128 + signal)
}

/// Makes Ctrl-C interrupt a machine instead of ending the process.
pub fn interrupt_on_control_c(interrupter: crate::machine::Interrupter) {
    // SAFETY: interrupting only stores to atomics.
    unsafe { handle(signal_hook::consts::SIGINT, move || interrupter.interrupt()) };
}

#[cfg(unix)]
mod platform {
    use super::Descriptor;
    use nix::errno::Errno;
    use nix::libc::{self, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU};
    use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
    use nix::sys::signal::{SigHandler, Signal, signal};
    use std::io;
    use std::os::fd::BorrowedFd;
    use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

    /// The signals that ask a process to end.
    pub const ENDING_SIGNALS: &[i32] = &[SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU];

    fn standard(number: i32) -> BorrowedFd<'static> {
        // SAFETY: the Rust runtime opens the three standard descriptors, and nothing closes them.
        unsafe { BorrowedFd::borrow_raw(number) }
    }

    fn wait(descriptor: BorrowedFd, event: PollFlags) -> nix::Result<()> {
        poll(&mut [PollFd::new(descriptor, event)], PollTimeout::NONE).map(drop)
    }

    pub fn write_all(descriptor: Descriptor, mut bytes: &[u8]) -> io::Result<()> {
        let descriptor = standard(descriptor as i32);
        while !bytes.is_empty() {
            let written = match nix::unistd::write(descriptor, bytes) {
                Err(Errno::EAGAIN) => wait(descriptor, PollFlags::POLLOUT).map(|()| 0),
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                written => written,
            };
            match written {
                Ok(count) => bytes = &bytes[count..],
                Err(Errno::EINTR) => {}
                Err(error) => return Err(error.into()),
            }
        }
        Ok(())
    }

    pub fn read_input(buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            // The system starts an interrupted `read` again, but never a `poll`.
            wait(standard(0), PollFlags::POLLIN)?;
            match nix::unistd::read(standard(0), buffer) {
                Err(Errno::EAGAIN) => {}
                read => return Ok(read?),
            }
        }
    }

    pub fn output_is_closed() -> bool {
        let mut output = [PollFd::new(standard(1), PollFlags::empty())];
        poll(&mut output, PollTimeout::ZERO) == Ok(1)
    }

    pub fn is_ignored(signal: i32) -> bool {
        let mut action = std::mem::MaybeUninit::<libc::sigaction>::zeroed();
        // SAFETY: with no new action the call only fills `action`, for which zeroes are valid too.
        unsafe {
            libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
            action.assume_init().sa_sigaction == libc::SIG_IGN
        }
    }

    /// Makes a write past `ulimit -f` fail like any other, instead of ending the process.
    pub fn ignore_file_size_signal() {
        // SAFETY: no handler is installed.
        let _ = unsafe { signal(Signal::SIGXFSZ, SigHandler::SigIgn) };
    }

    /// Ends the process by this signal in a second, whatever it is doing then.
    pub fn die_soon_by(fatal: i32) {
        static FATAL: AtomicI32 = AtomicI32::new(0);
        extern "C" fn on_alarm(_: i32) {
            super::die_by(FATAL.load(SeqCst));
        }
        FATAL.store(fatal, SeqCst);
        // SAFETY: the handler does only what one may.
        let _ = unsafe { signal(Signal::SIGALRM, SigHandler::Handler(on_alarm)) };
        nix::unistd::alarm::set(1);
    }
}

/// Here a signal handler runs on a thread of its own, so no signal flushes the output.
#[cfg(not(unix))]
mod platform {
    use super::Descriptor;
    use std::io::{self, Read, Write};

    pub const ENDING_SIGNALS: &[i32] = &[];

    pub fn write_all(descriptor: Descriptor, bytes: &[u8]) -> io::Result<()> {
        match descriptor {
            Descriptor::Output => io::stdout().write_all(bytes).and(io::stdout().flush()),
            Descriptor::Errors => io::stderr().write_all(bytes),
        }
    }

    pub fn read_input(buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }

    pub fn output_is_closed() -> bool {
        false
    }

    pub fn is_ignored(_: i32) -> bool {
        false
    }

    pub fn ignore_file_size_signal() {}

    pub fn die_soon_by(_: i32) {}
}
